"""Site columns that a table of records repeats on every row."""

from dataclasses import replace

import pandas as pd

from stgp_core.ingest.files import limits
from stgp_core.ingest.files.table import Chunk, Table
from stgp_core.ingest.options import ReadOptions
from stgp_core.ingest.scada.layout import Layout
from stgp_core.ingest.sites.columns import site_roles
from stgp_core.ingest.sites.site_table import SiteTable, SmallTable, read_site_table
from stgp_core.ingest.spelling import words
from stgp_core.ingest.vocabulary import NAMINGS


def embedded_sites(table: Table, layout: Layout, options: ReadOptions) -> SiteTable | None:
    """The known site columns that hold one value for each turbine, if there are any."""
    free = {h: label for h, label in table.labels.items() if h not in layout.shared.values()}
    # Among records, a plain "Power" or "Wind speed" is a signal, not a rating or a climate.
    headers = [h for h in site_roles(free).values() if not _is_signal(free[h])]
    turbine = layout.shared.get("turbine")
    if (
        turbine is None
        or turbine not in table.labels
        or not (headers := _constant(table.head, turbine, headers))
    ):
        return None
    keys = [layout.shared[role] for role in ("park", "turbine") if role in layout.shared]
    rows = pd.DataFrame()
    for chunk in table.chunks([*keys, *headers]):
        rows = pd.concat([rows, chunk.cells.drop(list(chunk.ragged)).drop_duplicates()])
        rows = rows.drop_duplicates()
        if len(rows) > limits.MAX_TURBINES:
            return None
    rows = rows.astype(str).fillna("")
    rows = rows[rows[turbine].str.strip() != ""]
    if rows.drop_duplicates(keys)[turbine].duplicated().any():  # parks share ids
        rows[turbine] = rows[keys[0]].str.strip() + " " + rows[turbine].str.strip()
    labels = {
        header: table.labels[header] for header in (turbine, *_constant(rows, turbine, headers))
    }
    listing = replace(table, labels=labels, chunks=lambda _: iter([Chunk(rows[list(labels)])]))
    sites = read_site_table(SmallTable(listing, replace(options, columns={"turbine": turbine})))
    return None if sites.values.columns.empty else sites


def _is_signal(label: str) -> bool:
    text = words(label)
    namings = (NAMINGS["power"], NAMINGS["wind_speed"])
    return any(n.sure.search(text) and not (n.never and n.never.search(text)) for n in namings)


def _constant(rows: pd.DataFrame, turbine: str, headers: list[str]) -> list[str]:
    return [
        h for h in headers if rows[h].replace("", None).groupby(rows[turbine]).nunique().max() == 1
    ]
