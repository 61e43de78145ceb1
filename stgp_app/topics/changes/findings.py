"""What changed, in words."""

from stgp_app.presentation.wording import count, estimate
from stgp_core.ids import name_some
from stgp_core.topics.changes.drift import Drift


def drift_finding(drift: Drift) -> str:
    if drift.table.empty:
        return drift.note
    if not drift.flagged:
        return f"None of the {count(len(drift.table), 'anemometer')} checked shows drift."
    flagged = drift.table.loc[list(drift.flagged)]
    worst = flagged["change_pct"].abs().idxmax()
    row = flagged.loc[worst]
    size = estimate(abs(row["change_pct"]), (row["high_pct"] - row["low_pct"]) / 2, "%")
    change = (
        f"came to read {size} {'higher' if row['change_pct'] > 0 else 'lower'} against its "
        f"neighbours, from about {row['start']:%Y-%m-%d}"
    )
    if len(flagged) == 1:
        return f"The anemometer of turbine {worst} has drifted: it {change}."
    return (
        f"{len(flagged)} anemometers have drifted: {name_some(drift.flagged)}. "
        f"That of turbine {worst} moved most: it {change}."
    )
