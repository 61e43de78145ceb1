"""One farm, written in any mix of the layouts that exports have, reads back the same."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from tests.ingest.samples import assert_farm, measured, zipped

HOUR = pd.Timedelta("1h")
IDS = [("T01", "T02", "T03"), ("A4", "CM2", "WTG1"), ("KWF-1", "KWF-2", "KWF-10")]
WINDS = {"Wind speed (m/s)": 1, "Spd 80m [m/s]": 1, "WNAC_WSpd_Ra_F32": 1, "Wind (0.1 m/s)": 10}
POWERS = {
    "Grid power (kW)": lambda rows: rows["power"],
    "Active power (MW)": lambda rows: rows["power"] / 1000,
    "Power (kW)": lambda rows: -rows["power"],
    "Energy (kWh)": lambda rows: rows["power"] / 6,
    "Energy counter (kWh)": lambda rows: 4e6 + rows.groupby("turbine")["power"].cumsum() / 6,
}
TIMES = [
    lambda t: {"time": t},
    lambda t: {"Timestamp": t.dt.strftime("%d/%m/%Y %I:%M %p")},
    lambda t: {"Date": t.dt.strftime("%d.%m.%Y"), "Time": t.dt.strftime("%H:%M")},
    lambda t: {"Time (UTC+01:00)": t + HOUR},
    lambda t: {"time": (t - 5 * HOUR).dt.strftime("%Y-%m-%dT%H:%M:%S-05:00")},
    lambda t: {"Interval end": t + HOUR / 6},
]
DICTIONARY = (
    "Name,Meaning,Min,Max\nWspd,Wind speed,0,40\nPatv,Active power,-50,2100\nEtmp,Air,-30,50\n"
)


def long(rows, signals):
    return {"all": rows}


def by_time(rows, signals):
    return {"all": rows.sort_values("when", kind="stable").rename(columns={"turbine": "Equipment"})}


def shuffled(rows, signals):
    return {"all": rows.sample(frac=1, random_state=0).rename(columns={"turbine": "Objekt"})}


def first_row_only(rows, signals):
    return {"all": rows.assign(turbine=rows["turbine"].mask(rows["turbine"].duplicated()))}


def by_turbine(rows, signals):
    return {i: own.drop(columns="turbine") for i, own in rows.groupby("turbine")}


def blocks(rows, signals):
    tables = by_turbine(rows.drop(columns="when"), signals)
    return {"all": "\n".join(f"Turbine: {i}\n{t.to_csv(index=False)}" for i, t in tables.items())}


def wide(rows, signals, form="{1}.{0}"):
    table = rows.pivot(index=stamps(rows, signals), columns="turbine", values=signals)
    table.columns = [form.format(*names) for names in table.columns]
    return {"all": table.reset_index().sort_values("when")}


def wide_by_signal(rows, signals):
    return {
        f"export_{n}": wide(rows.drop(columns=set(signals) - {name}), [name], "{1} {0}")["all"]
        for n, name in enumerate(signals)
    }


def tags(rows, signals):
    table = rows.melt([*stamps(rows, signals), "turbine"], signals, "Tag", "Value")
    return {"all": table.assign(Tag=table.pop("turbine") + "." + table["Tag"], Quality="Good")}


def stamps(rows, signals):
    return [name for name in rows if name not in ("turbine", *signals)]


@given(
    ids=st.sampled_from(IDS),
    wind=st.sampled_from(list(WINDS)),
    power=st.sampled_from(list(POWERS)),
    time=st.sampled_from(TIMES),
    layouts=st.lists(
        st.sampled_from(
            [
                long,
                by_time,
                shuffled,
                first_row_only,
                by_turbine,
                blocks,
                wide,
                wide_by_signal,
                tags,
            ]
        ),
        min_size=1,
        max_size=2,
    ),
    extras=st.sets(st.sampled_from(["total", "possible", "dictionary", "zip"])),
)
def test_any_mix_of_layouts_gives_the_same_farm(read, ids, wind, power, time, layouts, extras):
    expected = rows = measured(ids, 160)
    if "total" in extras and {by_turbine, blocks}.isdisjoint(layouts):
        total = rows.groupby("time").agg(
            {"wind_speed": "median", "temperature": "median", "power": "sum"}
        )
        rows = pd.concat([rows, total.reset_index().assign(turbine="Fellside")], ignore_index=True)
    signals = {
        wind: (rows["wind_speed"] * WINDS[wind]).round(1),
        "Ambient temperature (°C)": rows["temperature"],
        power: POWERS[power](rows),
    }
    if (
        "possible" in extras
        and power.startswith("Grid")
        and {wide_by_signal, tags}.isdisjoint(layouts)
    ):
        signals = {"Ideal power (kW)": np.minimum(2000, 1.5 * rows["wind_speed"] ** 3), **signals}
    table = pd.DataFrame(
        {"turbine": rows["turbine"], "when": rows["time"], **time(rows["time"]), **signals}
    )
    # A second export, in a layout of its own, starts two hours before the first one ends.
    middle = table["when"].median()
    exports = [table[table["when"] < middle + HOUR], table[table["when"] > middle - HOUR]]
    files = {"signals.csv": DICTIONARY} if "dictionary" in extras else {}
    for n, layout in enumerate(layouts):
        for name, content in layout(
            exports[n] if len(layouts) > 1 else table, list(signals)
        ).items():
            is_text = isinstance(content, str)
            files[f"2024-0{n + 3}/{name}.csv"] = (
                content if is_text else content.drop(columns="when")
            )
    if "counter" in power:
        expected = expected.assign(power=expected["power"].where(expected["turbine"].duplicated()))
    assert_farm(read({"farm.zip": zipped(files)} if "zip" in extras else files), expected)
