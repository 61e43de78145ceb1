"""What kind of thing a log entry is, guessed from its words.

The categories are those of IEC 61400-26-1, merged to the ones that an analyst acts on apart.
"""

import re
from collections.abc import Sequence

from stgp_core.ingest.spelling import words
from stgp_core.ingest.vocabulary import any_of

FAULT, MAINTENANCE, ROUTINE, GRID = "fault", "maintenance", "routine", "grid"
WEATHER, ICING, CURTAILMENT, OTHER, NO_STOP = "weather", "icing", "curtailment", "other", "no stop"
CATEGORIES = (FAULT, MAINTENANCE, ROUTINE, GRID, WEATHER, ICING, CURTAILMENT, OTHER, NO_STOP)

_FAULT = any_of(
    "faults?|faulty|errors?|err|fail~|defe[ck]t~|trip~|broken|breakdown|emergency|forced|timeout",
    "unscheduled|unplanned|over ?(speed|temp~|heat~|load|current)|too (high|low|hot)|safety chain",
    "~sto(e)?rung~|~fehler~|not ?(aus|halt)|panne|defaut|averia|avaria|fall[oa]|falha|guasto",
    "storing|fejl|fel|awaria",
)
_PART = any_of(
    "sensors?|detectors?|heat(er|ing)|converter|inverter|~umrichter|relay|contactor|filter|pump"
)
# The standard's own mnemonics, which some availability reports give alone.
_MNEMONICS = {
    "iaogfp": NO_STOP,
    "iaogpp": CURTAILMENT,
    "iaongts": ROUTINE,
    "iaongen": WEATHER,
    "iaongrs": CURTAILMENT,
    "iaongel": GRID,
    "ianosm": MAINTENANCE,
    "ianopca": MAINTENANCE,
    "ianofo": FAULT,
}
# In the order that they are tried: "grid curtailment" is curtailment, "grid fault" the grid's.
_MEANINGS = {
    NO_STOP: any_of(
        "full performance|system ok|no (errors?|faults?|alarms?)|fehlerfrei|kein~ (fehler|storung)"
    ),
    ICING: any_of("ice|iced|(de)?icing|eis(ansatz|erkennung)?|vereis~|givre|hielo|gelo|ghiaccio"),
    CURTAILMENT: any_of(
        "curtail~|de ?rat(e|ed|ing)|(power|output) (limit~|reduc~)",
        "(reduced|limited) (power|output)|partial performance",
        "noise|shadow|flicker|bats?|birds?|sector management|requested shutdown",
        "negative prices?|dispatch~|redispatch|eins ?man|~drossel~|abregel~|~begrenzung|~reduzier~",
        "schatten~|schall~|fledermaus~|bridage|chiropt~|limitacion|limitazione|limitacao",
    ),
    GRID: any_of(
        "(grid|mains|network|utility) (loss|lost|fault|failure|error|outage|drop~|down|trip~)",
        "(grid|mains) (over|under)? ?(voltage|frequency)|(loss of|no|external) grid|^grid$|^netz$",
        "electrical spec~|substation|power (cut|outage)|blackout|netz(ausfall|fehler|sto(e)?rung)",
        "reseau|(de|da|di) (red|rede|rete)",
    ),
    WEATHER: any_of(
        "environment~|weather|storm|sturm~|tempete|tormenta|lightning|calm|flaute|windmangel",
        "(high|low|no|max|maximum|lack of|waiting for|start) wind|wind (speed )?(too )?(high|low)",
        "cut out|vent (fort|faible)|viento (alto|bajo)|(ambient|outdoor) temp~",
    ),
    MAINTENANCE: any_of(
        "mainten~|service|servicing|repair~|inspect~|retrofit|(?<!un)(scheduled|planned)",
        "(manual|local) (stop|pause)|~wartung~|reparatur|manuell~|entretien|mantenim~|manuten~",
        "onderhoud",
    ),
    ROUTINE: any_of(
        "technical standby|untwist~|unwind~|cable (auto)?(unwind|twist~)|(self|battery|brake) test",
        "lubricat~|calibrat~|~entdrill~|devrillage|desenroll~",
    ),
    FAULT: _FAULT,
}
_RUNNING = any_of(
    "ok|run|running|normal|operating|(in|mains|normal) operation|operational|^operation$|ready",
    "production|producing|generating|start ?up|restart~|started|online|(in )?betrieb|marche|marcha",
)
_MILD = any_of("info~|warn~|notice|note|hinweis|avertissement|aviso|avviso")
_SEVERE = any_of("alarm[ea]?|critical")
_STOP = any_of("stop~|shut ?down|paus~|halt~|not|arret|parad[ao]|fermo|stillstand")


def guess_category(code: str, text: str, classes: Sequence[str]) -> str:
    """One of `CATEGORIES`. `classes` are the log's own categories and severities for the entry."""
    said, stated = words(text), [words(cell) for cell in classes if cell]
    if known := [cell for cell in (code.lower(), said, *stated) if cell in _MNEMONICS]:
        return _MNEMONICS[known[0]]
    own = _meaning(said)
    if own in (ICING, GRID, WEATHER) and _PART.search(said) and _FAULT.search(said):
        own = FAULT  # a broken ice detector is no ice
    told = [meaning for meaning in map(_meaning, stated) if meaning]
    # "Fault" as a severity says less than a text that names the grid, and no standard has ice.
    specific = next((meaning for meaning in told if meaning not in (FAULT, NO_STOP)), None)
    found = own if own == ICING else specific or own
    if any(_MILD.match(cell) for cell in stated):
        return found if found in (ICING, CURTAILMENT, WEATHER) else NO_STOP
    if "forced outage" in stated:
        return FAULT
    if found or told:
        return found or told[0]
    everything = " ".join([said, *stated])
    if _MILD.search(said) or (_RUNNING.search(everything) and not _STOP.search(everything)):
        return NO_STOP
    if _SEVERE.search(everything):
        return FAULT
    return NO_STOP if not said and re.fullmatch(r"0+([:./ ]0+)?", code) else OTHER


def _meaning(text: str) -> str | None:
    return next((name for name, pattern in _MEANINGS.items() if pattern.search(text)), None)
