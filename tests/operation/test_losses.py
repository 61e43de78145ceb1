import numpy as np
import pytest

from stgp_core.topics.operation.losses import energy_losses
from tests.cleaning.farms import ONE_THREAD, clean, clean_raw, healthy, raw_farm


def test_losses_match_what_was_taken_away(store):
    rows = healthy()
    free = rows["power"].copy()
    rows.loc[200:499, "power"] = -4.0
    rows.loc[1000:1399, "power"] = free.clip(upper=600)
    rows.loc[2000:2199, "power"] = free * np.random.default_rng(2).uniform(0.3, 0.6, len(free))
    rows["temperature"] = rows["temperature"] / 100 + np.where(rows.index // 200 == 10, 0, 2)
    taken_mwh = (free - rows["power"].clip(lower=0)) / 6000
    losses = energy_losses(clean({"T1": rows}, store), executor=ONE_THREAD).loc["T1"]
    assert losses["potential_mwh"] == pytest.approx(free.sum() / 6000, rel=0.01)
    assert losses["stopped_mwh"] == pytest.approx(taken_mwh[200:500].sum(), rel=0.02)
    assert losses["curtailed_mwh"] == pytest.approx(taken_mwh[1000:1400].sum(), rel=0.06)
    assert losses["icing_mwh"] == pytest.approx(taken_mwh[2000:2200].sum(), rel=0.15)
    assert losses["total_pct"] == pytest.approx(6e5 * taken_mwh.sum() / free.sum(), rel=0.05)


def test_the_standard_error_is_calibrated(store):
    frames, truth = {}, []
    for n in range(30):
        frames[f"T{n}"] = rows = healthy(n, rows=2000)
        stop = rows.index.isin(range(500, 800)) & (rows["wind_speed"] > 6)
        truth.append(rows["power"][stop].sum() / 6000)
        rows.loc[stop, "power"] = 0.0
    losses = energy_losses(clean(frames, store), executor=ONE_THREAD)
    scores = (losses["stopped_mwh"] - truth) / losses["stopped_se_mwh"]
    assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.5


def test_a_steady_derating_and_a_storm_stop_are_no_loss(store):
    rows = healthy(rated=1840)
    rows.loc[100:103, ["wind_speed", "power"]] = [[26, 0], [29, 0], [27, 0], [31, 0]]
    farm = clean({"T1": rows}, store, rated_power_kw=2000)
    assert farm.turbines["T1"].dropped["stopped"] == 4
    assert energy_losses(farm, executor=ONE_THREAD).loc["T1", "total_pct"] < 0.02


def test_what_cannot_be_known_is_blank(store):
    rows = healthy(rated=100)
    rows.loc[200:499, "power"] = 0.0
    raw = raw_farm({"T1": rows, "T2": rows.assign(power=np.nan)}, store, power_unit="%")
    losses = energy_losses(clean_raw(raw, store), executor=ONE_THREAD)
    assert losses.loc["T1", "stopped_pct"] > 3
    assert losses.filter(like="mwh").isna().all(axis=None)
    assert losses.loc["T2"].isna().all()
