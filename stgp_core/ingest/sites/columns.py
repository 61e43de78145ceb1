"""What the columns of a site table hold."""

import re
from collections.abc import Mapping

from stgp_core.ingest.spelling import words
from stgp_core.ingest.vocabulary import MEAN, NAMINGS, TURBINE_WORDS, any_of

_DRESSING = any_of(
    "weighted|wtd|terrain|site|ground|base|tower|turbine|wtg|pct|percent|deg~|grad|dd|decimal",
    "m|km|(us )?(survey )?(ft|feet|foot)( us)?|dms|ddm|d?ddmm( m+)?",
    "meters?|metres?|a s l|a m s l|masl|nn|nhn|u",
    "wgs( 84)?|etrs( 89)?|coord~|~koordinate",
    "pos|position|in|de|du|del|of",
)
_PLACES = {
    "latitude": any_of(
        "^(lat|latitud[e]?|latitudine|breite~|breedte~|bredde~|szerokosc~|ylat)"
        "( ([ns]|north|south))?$"
    ),
    "longitude": any_of(
        "^(lon|long|lng|longitud[e]?|longitudine|la[e]?nge~|lengte~|dlugosc~|xlong)"
        "( ([ew]|east|west))?$"
    ),
    "x_m": any_of(
        r"^((utm|osgb|bng|gk|lambert) (\d+ n? )?)?(x|e|east~|ost~|rechtswert)( utm( \d+)?)?$"
    ),
    "y_m": any_of(
        r"^((utm|osgb|bng|gk|lambert) (\d+ n? )?)?(y|north~|nord~|hochwert)( utm( \d+)?)?$|^utm n$"
    ),
    "slope": any_of(
        "^(slope( angle)?|~neigung|pente|pendiente|pendenza|declive|helling|nachylenie)$"
    ),
    "rix": any_of("^(rix|ruggedness( index)?( rix)?|rix index)$"),
    "ridge": any_of("^ridge( height)?$"),
    "elevation": any_of(
        "^(ele|elev~|alt|altitud~|z|height above sea level|gelande~|ho[e]?he|cota|quota|hoogte)$"
    ),
}
_MACHINE = {
    "hub_height_m": any_of(
        "hub (height|ht|h)|^(t )?hh|nabenho~|hauteur (de |du )?moyeu",
        "altura (de |del )?buje|ashoogte|navho~|altezza mozzo",
    ),
    "rotor_diameter_m": any_of("diam~|~durchmesser|rotor ?d~|^(t rd|rd|d|rotor)( m)?$|srednica"),
    "rated_power_kw": any_of(
        "(rated|nominal|installed|max) (power|capacity|output|[km]w)",
        "rating|capacity( [km]?w)?$|p (nom|rated)|t cap",
        "nennleistung|(puissance|potencia|potenza|power) (nominale?|rated)",
        "moc znamionowa|^power( [km]?w)?$|^rated$",
    ),
    "mean_wind_speed": any_of(
        "(mean|avg|average|annual|long term) (wind|ws|speed)|wind speed|mws|v (mean|avg|ave)|ws",
        "~windgeschw~",
    ),
}
TERRAIN = ("slope", "rix", "ridge", "elevation")
COORDINATES = ("x_m", "y_m", "latitude", "longitude")

NOT_TERRAIN = any_of(
    "unnamed|index|idx|row|id|ids|fid|objectid|no|nr|number|serial~|code|zone|epsg|date|year|jahr",
    "commission~|cod|time~|minutes|model|type|cut (in|out)|rated|hub|rotor|swept|tip|capacity",
    "lat~|lon|longitude|easting|northing|utm",
    "phase|string|feeder|zip|postcode|^[xy]",
)
_ID = any_of(
    rf"^(\w+\s)?({TURBINE_WORDS}|station|site|candidate|location|point)(\s\w+)?$",
    "id|name|title|label|ident~",
)


def site_roles(labels: Mapping[str, str]) -> dict[str, str]:
    """Our name -> header, for the columns with a known meaning."""
    roles: dict[str, str] = {}
    for header, label in labels.items():
        if role := site_role(label):
            roles.setdefault(role, header)
    return roles


def site_role(label: str) -> str | None:
    text = words(label)
    bare = " ".join(MEAN.sub(" ", _DRESSING.sub(" ", text)).split())
    places = (role for role, pattern in _PLACES.items() if pattern.search(bare))
    machine = (role for role, pattern in _MACHINE.items() if pattern.search(text))
    role = next(places, None) or next(machine, None)
    return None if role == "mean_wind_speed" and re.search(r"rated|cut|sd|std", text) else role


def names_an_id(label: str) -> bool:
    naming, text = NAMINGS["turbine"], words(label)
    if naming.never and naming.never.search(text):
        return False
    patterns = (naming.sure, naming.possible, _ID)
    return not site_role(label) and any(p and p.search(text) for p in patterns)
