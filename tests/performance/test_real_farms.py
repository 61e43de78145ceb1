"""Verdicts on the public farms, as they are and with faults planted in their files."""

import pytest

from benchmarks import verdicts as planted
from stgp_core.topics.performance.verdicts import OVERPERFORMING, TO_INSPECT


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("planted")


@pytest.fixture(scope="module")
def sdwpf24(shared_data):
    return planted.sdwpf24(shared_data)


def test_sdwpf24_as_it_is(sdwpf24, folder):
    table = planted.judged(sdwpf24, folder)
    assert table.loc["7", "verdict"] == "anemometer" and table.loc["7", "real_pct"] < 3
    assert table["verdict"].isin([*TO_INSPECT, OVERPERFORMING]).mean() <= 0.15


def test_sdwpf24_with_a_fault_of_each_kind(sdwpf24, folder):
    faults = {"3": planted.reads_high, "10": planted.part_load(0.15), "14": planted.capped}

    def plant(farm, rows):
        return faults[str(rows["TurbID"].iloc[0])](farm, rows)

    table = planted.judged(sdwpf24, folder, plant, list(faults))
    assert table.loc[list(faults), "verdict"].isin(TO_INSPECT).tolist() == [False, True, True]
    assert table.loc["10", "real_pct"] == pytest.approx(table.loc["10", "planted_pct"], rel=0.3)


def test_four_turbines_send_no_crew_to_the_best_producer(shared_data, folder):
    table = planted.judged(planted.la_haute_borne(shared_data), folder)
    assert not table["verdict"].isin(TO_INSPECT).any()
    assert table["detectable_pct"].min() > 10
