"""Drawing from learned wiring."""

import copy
import random
from collections import Counter

import numpy as np
import pytest

from app.core.forest import Forest
from app.electrical import Options
from app.electrical.learned.drawing import draw_wiring
from app.services.presets import PRESETS
from benchmarks import solvers
from benchmarks.wiring import LEARNED, gap_to_solvers
from tests.calls import refusal
from tests.electrical.grids import PAIR, SINGLE, bushy, chain, comb, star
from tests.electrical.wired_examples import grids


def test_equipment_is_learned_unless_a_design_limit_is_set(api):
    learned, designed = grids(api, "brazil-lv-2"), grids(api, "brazil-lv")
    assert grids(api, "brazil-lv-2", equipment="learned") == learned != designed
    assert grids(api, "brazil-lv-2", equipment="designed") == designed
    assert grids(api, "brazil-lv-2", max_drop_percent=6) == designed
    assert grids(api, "brazil-lv", equipment="brazil-lv-2") == learned


@pytest.mark.parametrize(
    ("model", "electrical", "status", "words"),
    [
        ("brazil-lv-2", {"equipment": "learned", "max_parallel": 2}, 422, "max_parallel"),
        ("danish-lv", {"equipment": "learned"}, 422, "no learned wiring"),
        ("brazil-lv-2", {"equipment": "spain-lv"}, 422, "'spain-lv' has no learned wiring"),
        ("brazil-lv-2", {"equipment": "lerned"}, 404, '"learned" or "designed"'),
    ],
)
def test_equipment_that_cannot_be_had_is_refused(api, model, electrical, status, words):
    problem = refusal(
        api.post("/simulate", json={"model": model, "electrical": electrical}), status
    )
    assert words in problem["msg"]
    assert problem["loc"][:2] == ["body", "electrical"]


def test_options_override_the_model_and_change_no_cable(api):
    options = {"voltage_v": 400, "frequency_hz": 50, "peak_kw": 1, "three_phase_share": 1}
    for own, other in zip(
        grids(api, "brazil-lv-2"), grids(api, "brazil-lv-2", **options), strict=True
    ):
        assert (own["voltage_v"], own["frequency_hz"], other["voltage_v"]) == (380, 60, 400)
        assert (other["lines"], other["transformer"]) == (own["lines"], own["transformer"])
        assert {load["phases"] for load in other["loads"]} == {"abc"}
        assert sum(load["p_kw"] for load in other["loads"]) == pytest.approx(
            3 + 0.9 * 30**0.5, abs=0.02
        )
        reactances = [grid["cables"][0]["x1_ohm_per_km"] for grid in (own, other)]
        assert reactances[0] / reactances[1] == pytest.approx(1.2, rel=1e-4)
    for grid in grids(api, "brazil-lv-2", three_phase_share=0, phasing="rotating"):
        counts = Counter(load["phases"] for load in grid["loads"])
        assert np.ptp([counts[phase] for phase in "abc"]) <= 1


def test_a_grid_far_beyond_the_sizes_seen_says_so(api):
    for model, consumers, said in (
        ("brazil-lv-2", 2000, 1),
        ("england-lv-2", 5, 1),
        ("spain-lv-2", 200, 0),
    ):
        [grid] = grids(api, model, count=1, consumers=consumers)
        assert sum("far beyond the" in w and "learned" in w for w in grid["warnings"]) == said


@pytest.mark.parametrize("preset", LEARNED)
def test_a_grid_is_the_same_in_any_batch(preset):
    trees = [bushy(150), SINGLE, comb(300), PAIR, chain(40), star(30), bushy(9)]
    wiring = PRESETS[preset].wiring.to_core()
    whole = draw_wiring(wiring, Forest.from_parents(trees), 3, np.arange(len(trees)), Options())
    for row, tree in enumerate(trees):
        alone = draw_wiring(wiring, Forest.from_parents([tree]), 3, np.array([row]), Options())
        within = whole.take(np.array([row]))
        for part in "lengths_m", "cable", "supply":
            assert np.array_equal(getattr(alone, part), getattr(within, part))
        assert np.array_equal(alone.consumers.net_va(), within.consumers.net_va())


def test_the_solvers_agree_with_us_on_weak_grids_with_two_phase_loads():
    model = PRESETS["brazil-lv-2"]
    forest = model.build().sampler(None, 10**6).sample(1, np.arange(200))
    wired = draw_wiring(model.wiring.to_core(), forest, 1, np.arange(200), Options(pv_share=0.2))
    lowest = solvers.Electrical(wired).power_flow.min_voltage_pu
    weak = wired.take(np.argsort(lowest)[:2])
    assert lowest.min() < 0.9
    assert weak.consumers.phases.max() > 3
    assert gap_to_solvers(weak) < 0.002


def test_an_edited_model_gives_grids_or_a_refusal(api):
    def places(value, path=()):
        yield path
        if isinstance(value, dict | list):
            for key in value if isinstance(value, dict) else range(min(len(value), 2)):
                yield from places(value[key], (*path, key))

    original, rng, statuses = PRESETS["spain-lv-2"].model_dump(), random.Random(1), Counter()
    for *path, last in rng.sample(list(places(original["wiring"]))[1:], 120):
        model = copy.deepcopy(original)
        holder = model["wiring"]
        for key in path:
            holder = holder[key]
        holder[last] = rng.choice([0, 1, -1, 0.99, 20, -20, 1000, 1e300, None, [], {}, "x"])
        request = {"model": model, "consumers": 20, "seed": 1, "format": "summary"}
        statuses[api.post("/simulate", json=request).status_code] += 1
    assert statuses.keys() == {200, 422}
