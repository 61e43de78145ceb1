"""Advice that names a flag, reworded for the dashboard."""

import re

# The core's messages name command-line flags. These say where the dashboard has the same choice.
_COLUMNS = "under Columns on the Data page"
_IN_THE_DASHBOARD = {
    r"give --(unit|column) \w+=[A-Z]*\.?": f"correct it {_COLUMNS}.",
    r"with --column \w+=NAME": _COLUMNS,
    r"Give --day-first or --month-first": f"Choose the order {_COLUMNS}",
    r": --decimal \. or --decimal ,": f" {_COLUMNS}.",
    r"\(--(exclude|descriptors)\)": "in Settings",
    r"Give --crs a code": "Give a code",
    r"with --crs": "on the Data page",
    r"(--(hub-height|rotor-diameter)( and )?)+": "the size on the Data page,",
}


def without_flags(message: object) -> str:
    text = str(message)
    for pattern, place in _IN_THE_DASHBOARD.items():
        text = re.sub(pattern, place, text)
    return text
