"""The words that vendors use for each signal, in the common European languages.

Patterns match a label's `spelling.words`.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from stgp_core.ingest.spelling import words


def any_of(*choices: str) -> re.Pattern[str]:
    """Matches any of the choices as whole words. A space in one is optional; `~` is any letters."""
    pattern = "|".join(choices).replace(" ", " ?").replace("~", "[a-z]*")
    return re.compile(rf"\b(?:{pattern})\b")


@dataclass(frozen=True)
class Naming:
    """How a role is named: surely, possibly, and with words that rule it out."""

    sure: re.Pattern[str]
    possible: re.Pattern[str] | None = None
    never: re.Pattern[str] | None = None


TURBINE_WORDS = (
    "wind turbine|turbin[ea]?s?|turb|wtgs?|wec|wea|wka|wt|~anlage|eolienne|aerogenera[dt]ore?|aeg"
    "|aerogerador|aero|~molle|~molen|vindkraftverk|verk|elektrownia|unit|asset|machine|maquina"
)
TURBINE_CODE = re.compile(r"(?i)(?<![a-z\d])((?:wtg?|wea|wec|wka)[ _-]?\d+|t\d+)[a-z]?(?![a-z\d])")
TURBINE_IN_TITLE = re.compile(
    r"(?im)^\W*(?:(?:wind ?)?turbine|wtg|wea|wec|anlage|asset)(?: name| id)?"
    r"\s*[:=]\s*(\S.{0,39}?)\s*$"
)
_ID = (
    "id|ids|identifier|name|no|nr|num|number|nummer|numero|code|label|nom|nombre|nome|naam|navn"
    "|namn|nazwa"
)
_WIND = "wind|vent|viento|vento|vind|wiatru?"
_A_WORD = r"(\s\w+\b)?"
_OF = "(de |du |del |do |della |van )?"
_AMBIENT = (
    "amb~|outdoor|outside|ext|exter~|esterna|env~|air|aire|ar|aria|au?e?ssen~|umgebung~|luft~"
    "|buiten~|omgeving~|ude~|ute~|omgiv~|zewn~|otoczenia|powietrza|ulko~|ortam|venkov~"
)
_TEMPERATURE = "~temp|~temperat~|tmp|lampotila|teplota|sicakli~"

SPREAD = any_of("sd|std~|st dev|stdv|dev|deviation|sigma|stabw|~abweichung|ecart type|desv~|odch~")
NOT_A_MEAN = any_of(
    SPREAD.pattern,
    "min|max|minim~|maxim~|maks~|mini|maxi|peak|gust|variance|count~|samples|quality|flag|valid~",
    "error|delta|diff~|cumul~|accum~|~zahler~|end value|forecast~|predict~|prognos~|prevision",
    "theor~|teor~|expect~|potential|possible|poss|capab~|reanalysis|era 5|merra|nwp|long term",
    "alarm|time on|manufacturer~|warrant~|guarant~|garant~|contract~",
    "mo[e]?glich~|erwart~|attendu~|esperad~|attes[ao]|previst~|posible|possibile|possivel|dispon~",
    "productible|producib~|mogelijk~|beschikba~|verwacht~|mulig~|mojlig~|forvent~|dostepn~",
)
MEAN = any_of(
    "avg|ave|average|mean|mittel~|moy~|medi[ao]|gem~|middel|medel|sredni~|value|val|act|actual"
)
UNIT_WORDS = any_of(
    "m s|ms|mps|km h|kmh|kph|mph|knots?|kts?|[kmg]?wh?|deg~|grad~|rad|[cfk]|celsius|kelvin|pct",
    "fahrenheit|percent|[hk]?pa|m?bar|kg m 3|rpm|pu|utc|m|ft|yyyy|hh",
)
IEC_POWER = r"w(?:tur|gen|grd|cnv)(?: \d+)? w"  # in IEC 61400-25, W names active power and no unit
COUNTER = any_of(
    "count~|cumul~|accum~|~zahler~|meter reading|running total|totali[sz]er|lifetime|compteur",
    "contador|contatore|~teller~",
)
QUALITY = any_of("quality|qualitat|qualite|calidad|qc|qual|valid(ity)?|invalid|flags?|questionable")
PARK = any_of(rf"^((wind )?(farm|park)|site|plant|project|parc|parque|parco|standort)( ({_ID}))?$")
_SETPOINT = "set point|setp|~soll~|consigne|consigna|limit~|ref|reference|demand|derat~|curtail~"

NAMINGS = {
    "turbine": Naming(
        any_of(rf"^(\w+\s)?({TURBINE_WORDS}|station|device|system|plant)( ({_ID}))?$"),
        any_of(
            rf"^({_ID}|t id|site|site ({_ID})|title|ident~|serial( ({_ID}))?|serien~|bezeichnung)$",
            rf"^({_ID}) {_OF}({TURBINE_WORDS}|turbiny)$",
            "^wind (number|no|id)$",
        ),
        any_of("type|model|status|state|power|speed|count|farm|park|record|row|rated"),
    ),
    "time": Naming(
        any_of(
            "~time stamp|date (and )?time|tm stamp|~zeit~|horodat~|date heure|fecha (y )?hora",
            "data (e )?h?ora|~tijd~|~tid|tids~|czas~|^time|^ts$|pc time",
        ),
        any_of(
            "time|heure|hora|ora|hour|stunde|uur|stamp|klokke~|klocka~|godzina|periode?|temps|dt"
        ),
        any_of("zone|span|format|duration|dauer|down ?time|run|operat~|commission~|~laufzeit|ok"),
    ),
    "date": Naming(
        any_of("^(date|datum|fecha|data|dato)"),
        any_of("date|datum|fecha|dato"),
        any_of("commission~|commercial|operation~|install~|cod|availab~|quality"),
    ),
    "day": Naming(any_of("^(day|tag|jour|dia|giorno|dag|dzien|doy)( (no|nr|number|of year))?$")),
    "year": Naming(any_of("^(year|yr|jahr|annee|ano|anno|jaar|rok)$")),
    "month": Naming(any_of("^(month|monat|mois|mes|mese|maand|miesiac)$")),
    "minute": Naming(any_of("^(minutes?|minuto|minuut|minuta)$")),
    "wind_speed": Naming(
        any_of(
            "wind (speed|spd|sp|vel~)|w spd|wnd spd|wd spd|ws|~windgeschw~|wind geschw~|v wind",
            rf"(vitesse|vit|velocidade?|velocita|vel|predkosc) {_OF}({_WIND})|ac wind sp",
            "windsnelheid|vindhast~|vindstyrke|ruzgar hizi|tuulen nopeus|rychlost vetru",
            "nac(elle)? wind",
        ),
        any_of(
            rf"{_WIND}|anemo~|^(spd|speed|vitesse|velocity|velocidade?|velocita|v hub)",
            r"^v(?! \d)",
        ),
        any_of(
            "dir~|~richtung|~richting|~retning|~riktning|kierunek|rotor|gen|generator|rpm|shear",
            "farm|park|turbine (name|id)|cut|rated|w$|power|energy|turbul~|vane|angle|sector|temp~",
            "^wind number$",
        ),
    ),
    "power": Naming(
        any_of(
            "(active|act|real) (power|pwr)|power|pwr|patv|~leistung|puissance|potencia|potenza",
            "~vermogen|~effekt|moc|vykon|guc|teho|p (avg|mean|act~|out|[km]?w)|^p$|pact|pow",
            IEC_POWER,
        ),
        any_of(
            "energy|energi[ea]?|production|produc~|produktion|produzione|produkcja|prod|ertrag",
            "output|generation|yield|[km]wh?|tot wh|zahlerstand",
        ),
        any_of(
            _SETPOINT,
            "rea[ck]t~|~blind~|reatt~|reativ~|bierna|jalov~|appar~|aparente|schein~|k?var?h?|factor|cos",
            "rated|rating|nominal~|nenn~|capacity|install~|avail~|verfug~|curve|lost|loss~|import",
            "consum~|budget|target|default|virtual|est|estim~|coeff~|freq~|supply|status|state",
            "temp~|volt~|current|wind speed|class|mode|reduc~|gen [012]|ok",
        ),
    ),
    "temperature": Naming(
        any_of(
            rf"({_AMBIENT}){_A_WORD} ({_TEMPERATURE})|({_TEMPERATURE}){_A_WORD} ({_AMBIENT})",
            "etmp|exl? tmp|ot|oat|air tc?|ta? (amb~|ext~|air|out~|aussen)|amb[ie]* tmp",
            rf"^({_AMBIENT})( c)?$",
        ),
        any_of(_TEMPERATURE, "^t( avg| mean)?( [cfk])?$"),
        any_of(
            "gear~|~getriebe~|gen|gener~|bear~|brg|~lager~|oil|ol|huile|aceite|olio|stator~|rotor~",
            "wind(ing|g)~|transf~|trafo~|conv~|inv~|cab~|cool~|water|hyd~|brake|motor|batt~|spin~",
            "phase|cont|control~|top box|tower|turm~|panel|int|intern~|inside|innen~|slip|busbar",
            "dew|palier|roulement|multiplic~|cojinete|blade|pitch|yaw|grid|cpu|igbt",
        ),
    ),
    "wind_direction": Naming(
        any_of(
            "wind dir~|wn?d dir|w dir|wd|wa|~windricht~|vindre[tk]~|vindrikt~|ruzgar yonu",
            rf"(dir|direction|direccion|direzione|direc?cao|kierunek) {_OF}({_WIND})",
        ),
        any_of("^(dir|direction|direccion|direzione|direc?cao|richtung|kierunek)"),
        any_of("rel~|vane|w$|offset|misalign~|girouette|wzgl~|spd|speed"),
    ),
    "nacelle_heading": Naming(
        any_of(
            "(nacelle|nacel|nac|yaw) "
            "(position|pos|direction|direc|dir|angle|ang|heading|orientation)",
            "^yaw( avg)?$|ya|ndir|gondel(position|richtung|positie)|azimut(winkel|position)",
            "(position|orientation|posicion) (de la )?(nacelle|gondola)",
        ),
        never=any_of(_SETPOINT, "wind|rel~|offset|misalign~|rate|speed"),
    ),
    "vane": Naming(
        any_of(
            "vane|va|girouette|veleta|windfahne|yaw (misalign~|offset)",
            "rel~ (wind )?(dir~|~richtung)|(dir~|~richtung) (du vent )?rel~",
        ),
        never=any_of("heat~|status|state|abs~"),
    ),
    "pitch": Naming(
        any_of(
            "pitch~|pitc|blade angle|pab|ba|~blattwinkel~|angle de (pale|calage)|calage|bladhoek",
            "angulo (de )?(la )?(pala|paso|pa|passo)|angolo (di )?(pal[ae]|passo)|bladvinkel",
            "kat (natarcia|lopat~)|pth ang",
        ),
        never=any_of(_SETPOINT, "temp~|motor|current|speed|rate|pressure|batt~|status|state"),
    ),
    "status": Naming(
        any_of(
            "~status|state|~zustand|etat|statut|estado|stato|toestand|tilstand|stan|operati~ mode"
        ),
        never=any_of("time|duration|country|comm~|data|yaw|brake|pitch|grid|temp~|heat~"),
    ),
    "setpoint": Naming(
        any_of(
            rf"(power|pwr|~leistungs?|puissance|potencia|potenza){_A_WORD} ({_SETPOINT})",
            rf"p ({_SETPOINT})",
            rf"({_SETPOINT}) {_OF}(active )?(power|puissance|potencia|potenza|mocy)",
            "sollleistung|leistungs(vorgabe|begrenzung)|^set point( [km]?w)?$",
        ),
        never=any_of("rea[ck]t~|factor|k?var|lost|loss~|time|status|[km]?wh|flag|active$"),
    ),
    "turbulence": Naming(any_of("turbulen~|ti")),
    "air_density": Naming(
        any_of("air dens~|density|~dichte|densi[td][ea]~|rho|~dichtheid|gestosc"),
        never=any_of("wind|power|adjust~|correct~"),
    ),
    "pressure": Naming(
        any_of(
            rf"({_AMBIENT}|atm~|baro~) press~|luftdruck|luchtdruk|lufttry[ck]+",
            "(pression|presion|pressione|pressao|cisnienie) atm~",
        ),
        any_of(
            r"^(pressure|press|pression|presion|pressione|pressao|cisnienie)( [hkm]?(pa|bar))?$"
        ),
        any_of("oil|hyd~|gear~|brake|cool~"),
    ),
    "humidity": Naming(
        any_of("humid~|rh|~feucht~|humedad|umid~|~vochtig~|~fugtig~|~fuktig~|wilgot~"),
        never=any_of("nac~|tower|cab~|inside|conv~|hub"),
    ),
    "shear": Naming(any_of("shear|~scherung|cisaillement|cizalladura")),
}

# A nacelle's thermometer is indoors unless it says otherwise.
INDOORS = any_of("nac~|gondel~|gondol~|navicella|hub|nabe~")
SECOND_BEST = any_of(
    "sensor|latest|est|estim~|adjust~|correct~|normali[sz]ed|mast|met|secondary|backup|raw|local",
    "ref|reference|lidar|sodar",
)
# Where a turbine's id is expected, these stand for all of them together.
WHOLE_FARM = any_of(
    "^(grand )?(totale?s?|totaal|sum|summe|gesamt|average|all|(wind )?(farm|park))( total)?$"
)
_PLACE_WORDS = any_of(
    "lat|latitude|lon|long|longitude|[xy]|easting|northing|ele|elev~|altitude|slope|rix|ridge",
    "sector|start|end|from|to|hub|rotor|rated|variable|description|definition|meaning",
)


@lru_cache(maxsize=2**14)
def names_a_signal(label: str) -> bool:
    text = words(label)
    return any(
        naming.sure.search(text) or (naming.possible and naming.possible.search(text))
        for role, naming in NAMINGS.items()
        if role != "turbine"
    )


@lru_cache(maxsize=2**14)
def is_known(label: str) -> bool:
    """Whether the label has a word that headers use."""
    text = words(label)
    if re.fullmatch(r"[a-z]{0,2} ?\d*", text) and text not in ("x", "y", "id", "ws", "p", "wt"):
        return False  # T01 and V1 are turbines, not a temperature and a speed
    turbine = NAMINGS["turbine"]
    patterns = (turbine.sure, turbine.possible, _PLACE_WORDS)
    return names_a_signal(label) or any(p and p.search(text) for p in patterns)


def is_qualifier(cell: str) -> bool:
    """Whether the cell is a unit or a statistic, as in a row under the header."""
    text = words(cell)
    patterns = (UNIT_WORDS, MEAN, SPREAD)
    return cell.strip("[]() ") in ("%", "°") or any(p.fullmatch(text) for p in patterns)


def only_qualifies(label: str) -> bool:
    """Whether the label has nothing but units and statistics, as in `Standard deviation (m/s)`."""
    text = words(label)
    for pattern in (NOT_A_MEAN, MEAN, UNIT_WORDS):
        text = pattern.sub(" ", text)
    return bool(label) and text != words(label) and text.strip() in ("", "standard")
