from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.core.budget import AbandonedError, Budget
from app.core.cleaning import clean_networks
from app.core.forest import Forest
from app.core.layout import Layout
from app.core.lengths import LengthLaw, Lengths, fit_lengths
from app.electrical import Electrical, Options, design
from app.electrical.catalogue import ladder, transformers
from app.electrical.consumers import THREE_PHASE
from app.electrical.designed.sizing import size
from app.electrical.sums import TreeSums
from app.readers import ReadLimits, ReadOptions, Upload, read_files
from app.schemas.electrical import ElectricalGrid, ElectricalOptions
from app.writers.electrical_json import electrical_json
from tests.electrical.grids import PAIR, SINGLE, bushy, chain, comb, equip, star
from tests.realdata import COUNTRIES, country_files, needs_data

MIXED = [bushy(80), SINGLE, comb(40), PAIR, chain(9), star(300), bushy(500, 1, most=2)]


def grids(trees, **options):
    return list(electrical_json(equip(trees, **options)))


def fixed(mains_m, services_m):
    return Lengths(LengthLaw(mains_m, 0, mains_m), LengthLaw(services_m, 0, services_m))


def test_tree_sums_agree_with_sums_by_generation():
    forest = Forest.from_parents(MIXED)
    sums = TreeSums(Layout(forest))
    values = np.random.default_rng(0).normal(size=(len(forest.parents), 3)) * (1 + 2j)
    assert sums.below(values) == pytest.approx(forest.sum_below(values), abs=1e-4)
    assert sums.above(values) == pytest.approx(forest.sum_above(values), abs=1e-4)


@pytest.mark.parametrize("options", [{}, {"pv_share": 0.5, "ev_share": 0.9, "phasing": "random"}])
def test_a_grid_is_the_same_in_any_batch(options):
    together = grids(MIXED, **options)
    assert grids(MIXED[::-1], indices=range(len(MIXED))[::-1], **options)[::-1] == together
    for index, tree in enumerate(MIXED):
        assert grids([tree], indices=[index], **options) == [together[index]]


def test_grids_with_other_indices_differ():
    first, second = grids([bushy(30), bushy(30)])
    assert first["lines"] != second["lines"]
    assert first["loads"] != second["loads"]


def test_an_empty_batch_has_no_grids():
    assert grids([]) == []


@pytest.mark.parametrize(("consumers", "total_kw"), [(1, 10), (9, 36), (100, 190), (900, 1170)])
def test_loads_add_up_to_the_coincident_peak(consumers, total_kw):
    (grid,) = grids([bushy(consumers)])
    assert len(grid["loads"]) == consumers
    p, q = (sum(load[key] for load in grid["loads"]) for key in ("p_kw", "q_kvar"))
    assert p == pytest.approx(total_kw, rel=1e-4)
    assert p / np.hypot(p, q) == pytest.approx(0.95, abs=1e-4)


def test_rotation_balances_every_branch():
    batch = equip([bushy(200, seed) for seed in range(5)])
    phases, forest = batch.electrical.wired.consumers.phases, batch.forest
    counts = np.array([forest.sum_below(1.0 * (phases == phase)) for phase in range(3)])
    assert np.ptp(counts, axis=0).max() == 1
    assert (phases[forest.is_leaf] == THREE_PHASE).sum() == 5 * 60


def test_random_phases_are_even_on_average_only():
    phases = equip(
        [star(30)] * 200, phasing="random", three_phase_share=0
    ).electrical.wired.consumers.phases
    counts = np.array([(phases.reshape(200, 31) == phase).sum(axis=1) for phase in range(3)])
    assert counts.mean(axis=1) == pytest.approx(10, abs=0.6)
    assert counts.var() == pytest.approx(30 * 2 / 9, rel=0.2)


def test_the_operating_point_stresses_one_and_the_same_grid():
    (base,) = grids([bushy(100)])
    earlier = base
    for share in (0.1, 0.35, 1.0):
        (grid,) = grids([bushy(100)], pv_share=share, ev_share=share)
        for part in ("buses", "lines", "cables", "transformer", "loads"):
            assert grid[part] == base[part]
        for kind in ("pv", "ev"):
            assert len(grid[kind]) == 100 * share
            assert all(unit in grid[kind] for unit in earlier[kind])
        earlier = grid
    (midday,) = grids([bushy(100)], load_scale=0.2, source_pu=1.03)
    assert (midday["lines"], midday["transformer"]) == (base["lines"], base["transformer"])
    assert sum(load["p_kw"] for load in midday["loads"]) == pytest.approx(38, rel=1e-3)


def test_shares_hold_on_average_in_small_grids():
    assert equip(
        [PAIR] * 2000, pv_share=0.2
    ).electrical.wired.consumers.has_pv.sum() == pytest.approx(800, abs=70)


@pytest.mark.parametrize(
    ("length_m", "cable"), [(80, "NAYY_4x35"), (100, "NAYY_4x50"), (200, "NAYY_4x95")]
)
def test_a_service_cable_is_sized_as_by_hand(length_m, cable):
    """45.6 A out and back at 0.95 may drop 6.93 V: 89 m of 35 mm², or 120 m of 50 mm²."""
    (grid,) = grids([chain(1)], lengths=fixed(1, length_m), three_phase_share=0)
    assert grid["lines"][0]["cable"] == cable


def test_a_block_of_flats_is_sized_as_by_hand():
    """400 flats peak at 580 kW, or 611 kVA and 881 A. At 80% that needs 763 kVA and 1,102 A."""
    (grid,) = grids([[-1, 0, *[1] * 400]], lengths=fixed(10, 1), three_phase_share=1)
    assert (grid["lines"][0]["cable"], grid["lines"][0]["parallel"]) == ("NAYY_4x240", 4)
    assert (grid["transformer"]["rating_kva"], grid["transformer"]["parallel"]) == (800, 1)


def test_catalogues_ascend():
    rungs = ladder(50, 12)
    assert (np.diff(rungs.rating_a) > 0).all()
    assert (np.diff(rungs.z1_ohm_per_m.real) < 0).all()
    assert (np.diff(rungs.z1_ohm_per_m.imag) < 0).all()
    assert (np.diff([unit.rating_kva for unit in transformers()]) > 0).all()
    assert ladder(60, 12).z0_ohm_per_m.imag == pytest.approx(1.2 * rungs.z0_ohm_per_m.imag)


def assert_sound(electrical):
    flow, forest, rung = electrical.power_flow, electrical.wired.forest, electrical.wired.cable
    assert [w for row in range(len(forest)) for w in electrical.warnings(row)] == []
    assert flow.min_voltage_pu.min() > 0.9
    assert max(flow.cable_loading_percent.max(), flow.transformer_loading_percent.max()) < 90
    assert (rung <= rung[forest.up])[forest.generation > 1].all(), "cables taper"


def test_many_seeds_keep_their_limits_without_being_oversized():
    electrical = equip([bushy(100, seed, most=2 + seed % 4) for seed in range(300)]).electrical
    assert_sound(electrical)
    assert 0.03 < np.median(1 - electrical.power_flow.min_voltage_pu) < 0.06
    assert electrical.power_flow.transformer_loading_percent.min() > 45


@needs_data
@pytest.mark.parametrize("country", COUNTRIES)
def test_real_trees_keep_their_limits_with_their_own_lengths(country):
    uploads = [Upload(path.name, path.read_bytes()) for path in country_files(country)]
    cleaned = clean_networks(read_files(uploads, ReadOptions(), ReadLimits()).networks)
    forest, lengths = cleaned.forest, fit_lengths(cleaned.forest, cleaned.lengths_m)
    electrical = Electrical(design(forest, 1, np.arange(len(forest)), Options(), lengths))
    assert_sound(electrical)
    real_m = np.nansum(cleaned.lengths_m.clip(min=1))
    assert electrical.wired.lengths_m.sum() == pytest.approx(real_m, rel=0.05)


@pytest.mark.parametrize(
    ("tree", "options", "expected"),
    [
        (comb(3000), {}, "The design voltage drop is"),
        (star(100_000), {"max_parallel": 4}, "The design transformer loading is"),
        ([-1, 0, *[1] * 400], {"max_parallel": 1}, "The design cable loading is"),
        (bushy(100), {"source_pu": 0.91}, "The lowest voltage is"),
        (bushy(100), {"pv_share": 1, "pv_kw": 9, "load_scale": 0}, "The highest voltage is"),
        (bushy(100), {"ev_share": 0.4}, "The transformer carries"),
        (star(3), {"ev_share": 1, "ev_kw": 30, "three_phase_share": 0}, "A cable carries"),
        (bushy(100), {"ev_share": 1, "ev_kw": 500}, "The power flow does not converge"),
    ],
)
def test_a_grid_says_which_limit_it_misses(tree, options, expected):
    warnings = equip([tree], **options).electrical.warnings(0)
    assert any(warning.startswith(expected) for warning in warnings), warnings


def test_a_long_chain_is_sized_for_its_drop():
    electrical = equip([chain(3000)], lengths=fixed(1, 1)).electrical
    assert_sound(electrical)
    wired = electrical.wired
    assert 4 < size(wired.layout, wired.lengths_m, wired.consumers, Options()).drop_percent[0] <= 6


def test_abandoned_work_stops():
    budget = Budget()
    budget.abandoned = True
    with budget.running(), pytest.raises(AbandonedError):
        equip([PAIR]).electrical.warnings(0)


def test_the_request_defaults_are_the_library_defaults():
    assert ElectricalOptions().to_options() == Options()
    assert [*ElectricalOptions.model_fields, "chosen"] == ["equipment", *asdict(Options())]


def extremes(field):
    if "enum" in field:
        return st.sampled_from(field["enum"])
    return st.sampled_from([field["minimum"], field["default"], field["maximum"]])


FIELDS = ElectricalOptions.model_json_schema()["properties"]
del FIELDS["equipment"]


@given(
    st.fixed_dictionaries({name: extremes(field) for name, field in FIELDS.items()}),
    st.sampled_from([None, fixed(1, 1), fixed(10_000, 10_000)]),
)
def test_any_options_give_finite_grids_of_the_documented_form(request, lengths):
    options = ElectricalOptions.model_validate(request).model_dump()
    for grid in grids([SINGLE, bushy(20), comb(10)], lengths=lengths, **options):
        assert ElectricalGrid.model_validate(grid).model_dump() == grid
        assert grid["power_flow"] or grid["warnings"]
