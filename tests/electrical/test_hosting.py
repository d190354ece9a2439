"""Our hosting capacity against a bisection over power flows in power-grid-model."""

import numpy as np
import pytest
from power_grid_model import PowerGridModel, initialize_array
from power_grid_model.utils import json_deserialize

from app.electrical.hosting import LIMITS, HostingStudy, hosting_capacity
from app.writers.formats import FILE_FORMATS
from tests.electrical.grids import PAIR, SINGLE, bushy, comb, equip, star

TREES = [SINGLE, PAIR, [-1, 0], star(30), comb(12), bushy(8), bushy(40, 1), bushy(120, 2)]


def by_bisection(content, study):
    data = json_deserialize(content.decode())
    solver, units = PowerGridModel(data), data["asym_gen"]
    shares = units["p_specified"] / units["p_specified"].sum(axis=1, keepdims=True)
    pv = initialize_array("update", "asym_gen", len(units))
    pv["id"] = units["id"]

    def broken(kw):
        pv["p_specified"] = 1000 * kw * shares
        solver.update(update_data={"asym_gen": pv})
        result = solver.calculate_power_flow(symmetric=study.balanced)
        phases = 1 if study.balanced else 3
        currents = np.reshape(result["line"]["i_to"], (-1, phases)) if "line" in result else 0
        ratings = data["line"]["i_n"][:, None] if "line" in data else 1
        used = {
            "voltage": result["node"]["u_pu"].max() / study.max_voltage_pu,
            "cable": np.max(currents / ratings),
            "transformer": phases
            * result["transformer"]["s_to"].max()
            / data["transformer"]["sn"][0],
        }
        return next((limit for limit, share in used.items() if share > 1), None)

    low, high = 0.0, 0.25
    while not broken(high):
        low, high = high, 1.5 * high
    while high - low > 1e-4 * high:
        middle = (low + high) / 2
        low, high = (low, middle) if broken(middle) else (middle, high)
    return low, broken(high)


@pytest.mark.parametrize("balanced", [True, False])
def test_it_agrees_with_power_grid_model(balanced):
    seen = set()
    for limit, source_pu, peak_kw in (1.03, 1.0, 10), (1.1, 1.02, 10), (1.2, 1.0, 45):
        study = HostingStudy(limit, balanced)
        batch = equip(TREES, pv_share=1, load_scale=0, source_pu=source_pu, peak_kw=peak_kw)
        ours = hosting_capacity(batch.electrical.wired, study)
        files = FILE_FORMATS["power_grid_model"].write(batch)
        kw, limits = zip(*(by_bisection(content, study) for content in files), strict=True)
        assert ours.kw == pytest.approx(kw, rel=0.005)
        assert tuple(LIMITS[index] for index in ours.limit) == limits
        seen.update(limits)
    assert seen == set(LIMITS)


def test_it_depends_on_neither_the_batch_nor_the_operating_point():
    together = hosting_capacity(equip(TREES).electrical.wired, HostingStudy()).kw
    for index, tree in enumerate(TREES):
        alone = equip([tree], indices=[index], load_scale=2, pv_share=0.5, ev_share=0.5)
        assert hosting_capacity(alone.electrical.wired, HostingStudy()).kw == together[index]


@pytest.mark.parametrize("source_pu", [1.03, 1.05])
def test_a_source_at_the_limit_leaves_no_room(source_pu):
    found = hosting_capacity(equip(TREES, source_pu=source_pu).electrical.wired, HostingStudy())
    assert not found.kw.any()
    assert {LIMITS[index] for index in found.limit} == {"voltage"}
