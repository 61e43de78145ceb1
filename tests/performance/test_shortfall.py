"""On farms whose answers are known."""

import pandas as pd
import pytest

from stgp_core.store import Store
from stgp_core.study import Study
from stgp_core.topics.performance.shortfall import underperformance, with_verdicts
from stgp_core.topics.performance.turbine_detail import turbine_detail
from tests.farms import toy_farm, with_power_scaled, with_records


@pytest.fixture(scope="module")
def study():
    return Study(toy_farm(Store(), turbines=24, rows=800))


def test_a_derated_turbine_heads_the_list_with_its_loss_and_value(study):
    derated = Study(with_power_scaled(study.farm, "T6", 0.92))
    worst = underperformance(derated, "terrain", price_per_mwh=50).iloc[0]
    assert (worst.name, worst["verdict"]) == ("T6", "underperforming")
    assert worst["adjusted_pct"] == pytest.approx(8, abs=0.7)
    healthy_mwh = study.pseudo_set("terrain").only(["T6"]).outputs.mean() / 100 * 2 * 8760
    assert worst["lost_mwh"] == pytest.approx(0.08 * healthy_mwh, rel=0.1)
    assert worst["lost_value"] == pytest.approx(50 * worst["lost_mwh"])


def test_the_detail_adds_up_and_finds_the_month_of_a_fault(study):
    def low_in_march(records):
        return records.assign(
            power_pct=records["power_pct"] * (1 - 0.2 * (records["time"].dt.month == 3))
        )

    detail = turbine_detail(Study(with_records(study.farm, "T6", low_in_march)), "terrain", "T6")
    naive, *parts = detail.waterfall.values()
    assert sum(parts) == pytest.approx(naive)
    months = detail.by_month.set_index("month")["gap"]
    assert months["2024-03"] == pytest.approx(20, abs=2)
    assert months.drop("2024-03").abs().max() < 2


@pytest.mark.parametrize(
    ("naive", "adjusted", "margin", "verdict"),
    [
        (8, 7, 2, "underperforming"),
        (-1, 5, 2, "masked"),
        (6, 0.5, 2, "terrain-driven"),
        (6, 0.5, 8, "no clear difference"),
        (-5, -4, 2, "overperforming"),
        (5, 4, 6, "no clear difference"),
        (1.5, 1.5, 0.1, "no clear difference"),
    ],
)
def test_a_verdict_needs_a_gap_beyond_interval_and_tolerance(naive, adjusted, margin, verdict):
    row = {
        "naive_pct": naive,
        "naive_margin_pct": 0.5,
        "terrain_pct": naive - adjusted,
        "adjusted_pct": adjusted,
        "adjusted_low_pct": adjusted - margin,
        "adjusted_high_pct": adjusted + margin,
    }
    assert with_verdicts(pd.DataFrame([row]), 2.0)["verdict"].item() == verdict
