"""Exports of test grids, in each variant, loaded into the real solvers."""

import io
from dataclasses import replace

import numpy as np
import pandapower
import pytest
from opendssdirect import dss

from app.electrical import Electrical
from app.electrical.equipment import CableTable
from app.writers.batch import Export
from app.writers.formats import FILE_FORMATS
from tests.electrical.grids import bushy, comb, equip

RELEASED = Export()
BALANCED = Export(balanced=True, chargers_as_loads=True)
CHARGERS_AS_LOADS = Export(chargers_as_loads=True)
VARIANTS = {
    "default": RELEASED,
    "balanced": BALANCED,
    "chargers as loads": CHARGERS_AS_LOADS,
    "balanced, chargers as generators": Export(balanced=True),
}
each_variant = pytest.mark.parametrize("export", VARIANTS.values(), ids=VARIANTS)
solvers_may_warn = pytest.mark.filterwarnings("ignore")


def street():
    """20 homes, 8 with 5 kW of PV and 4 with a charger of 7.4 kW."""
    return equip([bushy(20)], pv_share=0.4, ev_share=0.2)


def with_parallels():
    batch = equip([comb(25)], peak_kw=400, pv_share=0.4, ev_share=0.2, source_pu=1.03)
    wired = batch.electrical.wired
    assert wired.supplies[wired.supply[0]].parallel > 1
    assert wired.cables.bundles[wired.cable[1]].parallel > 1
    return batch


def rewired(batch, **changes):
    return replace(batch, electrical=Electrical(replace(batch.electrical.wired, **changes)))


def with_cable_names(batch, names):
    """The first of the cables in use get these names."""
    wired = batch.electrical.wired
    bundles = list(wired.cables.bundles)
    for at, name in zip(np.unique(wired.cable[1:]), names, strict=False):
        bundles[at] = replace(bundles[at], cable=replace(bundles[at].cable, name=name))
    return rewired(batch, cables=CableTable(tuple(bundles)))


def kilowatts(batch):
    """Of all loads, all PV and all chargers."""
    units = batch.electrical.wired.consumers
    pv, ev = units.has_pv.sum() * units.pv_kw, units.has_ev.sum() * units.ev_kw
    return units.load_w.sum() / 1000, pv, ev


def net_kw(batch):
    load, pv, ev = kilowatts(batch)
    return load - pv + ev


def written(format_name, batch, export=RELEASED):
    (content,) = FILE_FORMATS[format_name].write(replace(batch, export=export))
    return content


def in_pandapower(batch, export=RELEASED):
    return pandapower.from_json(io.StringIO(written("pandapower", batch, export).decode()))


def in_opendss(batch, export=RELEASED):
    dss.Text.Commands(written("opendss", batch, export).decode())
    return dss


def balanced_voltages(batch):
    """Of each vertex, by our own power flow with every unit spread over the phases."""
    consumers = batch.electrical.wired.consumers
    spread = replace(consumers, phases=np.full_like(consumers.phases, 3))
    return rewired(batch, consumers=spread).electrical.power_flow.voltage_pu[:, 0]
