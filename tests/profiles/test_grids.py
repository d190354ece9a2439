"""A grid's profiles, and our power flow over them against the one of a single moment."""

import tracemalloc

import numpy as np
import pytest
from scipy.stats import spearmanr

from app.electrical.consumers import PHASE_SHARES
from app.electrical.powerflow import solve
from app.profiles import grids, powerflow
from tests.electrical.grids import PAIR, SINGLE, bushy, chain, comb, star
from tests.profiles.grids import BUSY, profiled


def arrays(profiles, place=slice(None)):
    return [kw[:, place] for kw in profiles.kw.values()] + [
        values[place] for values in vars(profiles.steps).values()
    ]


def same(these, those):
    return all(np.array_equal(a, b, equal_nan=True) for a, b in zip(these, those, strict=True))


@pytest.mark.parametrize("tree", [SINGLE, PAIR, star(9), chain(300), comb(70), bushy(40)], ids=len)
def test_each_step_is_the_power_flow_of_that_moment(tree):
    batch = profiled([PAIR, tree], BUSY | {"source_pu": 1.03}, start="2025-05-01", step_minutes=60)
    wired, profiles = batch.electrical.wired, batch.profiles[1]
    consumers, own, steps = wired.consumers, wired.forest.tree == 1, profiles.steps
    for step in range(24):
        kva = np.zeros(len(own), complex)
        kva[own & wired.forest.is_leaf] = profiles.kw["load"][:, step] * (1 + 0.328684j)
        kva[own & consumers.has_pv] -= profiles.kw["pv"][:, step]
        kva[own & consumers.has_ev] += profiles.kw["ev"][:, step]
        flow = solve(wired, 1000 * kva[:, None] * PHASE_SHARES[consumers.phases])
        for name in ("min_voltage_pu", "max_voltage_pu"):
            assert getattr(steps, name)[step] == pytest.approx(getattr(flow, name)[1], abs=1.1e-4)
        for name in ("cable_loading_percent", "transformer_loading_percent"):
            assert getattr(steps, name)[step] == pytest.approx(getattr(flow, name)[1], abs=0.11)
        current, branches = flow.current_a[own], wired.branches
        heat_kw = (
            branches.z1_ohm[own].real * (abs(current) ** 2).sum(axis=1)
            + branches.mutual_ohm[own].real * abs(current.sum(axis=1)) ** 2
        ) / 1000
        assert steps.losses_kw[step] == pytest.approx(heat_kw.sum(), abs=0.002)
        through = kva.real.sum() + heat_kw[1:].sum()
        assert steps.transformer_kw[step] == pytest.approx(through, abs=0.003)


def test_a_day_is_the_same_in_any_span_batch_and_block(monkeypatch):
    tree = bushy(12)
    [day] = profiled([tree], indices=[5], start="2024-03-01").profiles
    monkeypatch.setattr(grids, "_BLOCK_CONSUMER_DAYS", 12 * 7)
    monkeypatch.setattr(powerflow, "_CELLS", 700)
    other, year = profiled([tree, tree], indices=[2, 5], start="2024-01-01", days=70).profiles
    assert all(kw.any() for kw in day.kw.values())
    assert same(arrays(day), arrays(year, slice(60 * 48, 61 * 48)))
    assert not np.array_equal(other.kw["load"], year.kw["load"])


def test_more_pv_and_cars_leave_the_other_profiles_as_they_were():
    few, many = (profiled([bushy(30)], {"pv_share": s, "ev_share": s}, days=5) for s in (0.3, 0.9))
    before, after = few.profiles[0].kw, many.profiles[0].kw
    assert np.array_equal(before["load"], after["load"])
    for kind in ("pv", "ev"):
        had, has = (getattr(b.electrical.wired.consumers, f"has_{kind}") for b in (few, many))
        assert np.array_equal(after[kind][had[has]], before[kind])


def test_options_scale_their_own_units():
    changes = {"load_scale": 2, "pv_kw": 10, "ev_kw": 11}
    base, scaled = (
        profiled([star(20)], BUSY | options, start="2025-06-01", days=4).profiles[0].kw
        for options in ({}, changes)
    )
    for kind in ("load", "pv"):
        assert scaled[kind] == pytest.approx(2 * base[kind], abs=0.0016)
    assert (base["ev"].max(), scaled["ev"].max()) == (7.4, 11)


def test_a_larger_consumer_uses_more_energy_in_a_year():
    batch = profiled([star(40)], {}, start="2025-01-01", days=365, step_minutes=60)
    kwh = batch.profiles[0].kw["load"].sum(axis=1)
    assert spearmanr(kwh, batch.electrical.wired.consumers.load_w[1:]).statistic > 0.97
    assert 2500 < np.median(kwh) < 4500


def test_extremes_and_hours_are_those_of_the_series():
    stress = {"pv_share": 1, "pv_kw": 14, "ev_share": 1, "ev_kw": 30, "peak_kw": 3}
    options = {"start": "2025-06-01", "days": 2, "clear_sky_index": 1}
    [profiles] = profiled([comb(25)], stress, **options).profiles
    steps, found = profiles.steps, profiles.extremes
    times = np.datetime64("2025-06-01T00:00:00") + np.arange(96) * np.timedelta64(30, "m")
    assert found.min_voltage_pu == np.nanmin(steps.min_voltage_pu) < 0.9
    assert found.min_voltage_at == str(times[np.nanargmin(steps.min_voltage_pu)])
    assert found.max_voltage_pu == np.nanmax(steps.max_voltage_pu) > 1.1
    assert found.max_voltage_at == str(times[np.nanargmax(steps.max_voltage_pu)])
    assert found.cable_loading_at == str(times[np.nanargmax(steps.cable_loading_percent)])
    inside = (steps.min_voltage_pu >= 0.9) & (steps.max_voltage_pu <= 1.1)
    assert 0 < found.hours_outside_band == 48 - inside.sum() / 2 < 48
    worst = np.maximum(steps.cable_loading_percent, steps.transformer_loading_percent)
    assert 0 < found.hours_overloaded == (worst > 100).sum() / 2
    assert found.losses_kwh == pytest.approx(np.nansum(steps.losses_kw) / 2, abs=0.001)
    text = " ".join(profiles.warnings())
    assert f"At {found.min_voltage_at} the lowest voltage is {found.min_voltage_pu:.4f}" in text
    assert f"At {found.transformer_loading_at} the transformer" in text


def test_steps_that_do_not_converge_are_counted_and_spoil_no_other():
    calm, [wild] = (
        profiled([comb(20)], {"ev_share": share, "ev_kw": 500, "peak_kw": 1}).profiles
        for share in (0, 1)
    )
    failed, idle = np.isnan(wild.steps.min_voltage_pu), ~wild.kw["ev"].any(axis=0)
    assert 0 < wild.extremes.hours_unsolved == failed.sum() / 2 <= wild.extremes.hours_outside_band
    assert "does not converge" in wild.warnings()[0]
    assert idle.any()
    assert same(arrays(wild, idle)[3:], arrays(calm[0], idle)[3:])


def test_a_grid_that_never_converges_has_no_extremes():
    weak = {"peak_kw": 0.5, "load_scale": 10, "max_parallel": 1}
    found = profiled([comb(400)], weak, step_minutes=60).profiles[0].extremes
    assert (found.min_voltage_pu, found.min_voltage_at, found.hours_unsolved) == (None, None, 24)


def test_without_the_series_memory_does_not_grow_with_the_days(monkeypatch):
    monkeypatch.setattr(grids, "_BLOCK_CONSUMER_DAYS", 200)

    def peak(days, keep):
        tracemalloc.start()
        extremes = profiled([star(200)], keep=keep, days=days).profiles[0].extremes
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size, extremes

    (short, _), (long, lean), (held, whole) = peak(2, False), peak(20, False), peak(20, True)
    assert lean == whole
    assert long - short < (held - short) / 5
