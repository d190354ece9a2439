"""Whatever figures a network has, a fit, a check and a conversion give a result or a refusal."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from app.core.forest import Forest
from app.electrical import Electrical, Options
from app.electrical.learned.drawing import draw_wiring
from app.schemas.fit import WiringOptions
from app.schemas.networks import CleaningOptions, NetworkInput
from app.schemas.wiring import WiringDocument
from app.services import networks as service
from app.services.network_listing import listed_networks
from app.services.wiring import learn_wiring
from app.settings import Settings
from app.writers.batch import Batch
from app.writers.formats import FILE_FORMATS
from tests.electrical.grids import PAIR, SINGLE, bushy, chain, star

SETTINGS = Settings()


def some(*values):
    return st.sampled_from([None, *values])


CABLE = st.fixed_dictionaries(
    dict.fromkeys(
        (f"{z}_ohm_per_km" for z in ("r1", "x1", "r0", "x0")), some(0, 1e-12, 0.3, 0.9, 1e5)
    )
    | {"rating_a": some(1e-9, 100, 1e5), "area_mm2": some(1e-9, 50, 1e6), "parallel": some(1, 1000)}
)
TRANSFORMER = st.fixed_dictionaries(
    {
        "kva": some(1e-9, 100, 400, 1e6),
        "voltage_v": some(1e-3, 127, 400, 1e6),
        "medium_voltage_kv": some(1e-3, 11, 1e4),
        "frequency_hz": some(16.7, 60),
        "uk_percent": some(1e-9, 4, 100),
        "load_loss_w": some(0, 1000, 1e6),
        "no_load_loss_w": some(0, 200, 1e6),
        "no_load_current_percent": some(0, 100),
        "source_pu": some(1e-3, 1.05),
        "phases": some(1, 3),
        "parallel": some(2, 1000),
    }
)


@st.composite
def network(draw):
    parents = draw(st.sampled_from([SINGLE, PAIR, chain(3), star(12), bushy(6), bushy(14)]))

    def each(*values):
        few = draw(st.lists(some(*values), min_size=1, max_size=3))
        return [few[vertex % len(few)] for vertex in range(len(parents))]

    return NetworkInput.model_validate(
        {
            "parents": parents,
            "lengths_m": each(0, 1e-9, 0.5, 17, 40, 1e7),
            "cables": each("", "b"),
            "cable_types": {"": draw(CABLE), "b": draw(CABLE)},
            "load_kw": each(0, -5, 1e-9, 2, 1e6),
            "load_phases": each("a", "bc", "abc"),
            "transformer": draw(st.none() | TRANSFORMER),
        }
    )


def assert_writable(wired):
    forest = wired.forest
    batch = Batch("odd", 0, np.arange(len(forest)), forest, Electrical(wired))
    for name in "opendss", "power_grid_model", "pandapower", "matpower":
        text = b"".join(FILE_FORMATS[name].write(batch))
        assert b"=nan" not in text
        assert b"=inf" not in text


@settings(max_examples=40)
@given(
    st.lists(network(), min_size=1, max_size=3),
    st.sampled_from([1, 6]),
    st.booleans(),
    some("peak", "mean"),
)
def test_odd_figures_give_a_model_that_draws_and_networks_that_can_be_written(
    inputs, copies, clean, meaning
):
    real = service.from_json(inputs * copies, CleaningOptions(clean=clean), SETTINGS).real
    assert_writable(real.wired(Options()))
    for listed in listed_networks(real):
        NetworkInput.model_validate_json(listed.model_dump_json())
    if learned := learn_wiring(real, WiringOptions(load_meaning=meaning)):
        wiring = WiringDocument.model_validate_json(learned.document.model_dump_json()).to_core()
        trees = Forest.from_parents([SINGLE, bushy(30)])
        assert_writable(draw_wiring(wiring, trees, 1, np.arange(2), Options()))


def test_a_figure_in_the_wrong_unit_is_warned_of():
    fields = {"parents": PAIR, "lengths_m": [0, 20, 30], "cables": [None, "c", "c"]}
    fields |= {"cable_types": {"c": {"r1_ohm_per_km": 0.0006}}, "transformer": {"kva": 0.4}}
    real = service.from_json(
        [NetworkInput.model_validate(fields)], CleaningOptions(), SETTINGS
    ).real
    resistance, rating = learn_wiring(real, WiringOptions()).warnings[:2]
    assert "2 cable(s) have a resistance that is hard to believe, such as 0.0006 Ω/km" in resistance
    assert "0.4 kVA" in rating


def test_kilometres_and_kilovolts_are_warned_of_and_spoil_no_peak():
    def learned(metres, voltage_v):
        fields = {"parents": star(4), "lengths_m": [0, *[metres] * 4], "cables": [None, *"cccc"]}
        fields |= {"cable_types": {"c": {"r1_ohm_per_km": 0.6}}}
        fields |= {"transformer": {"kva": 100, "voltage_v": voltage_v}}
        data = service.from_json([NetworkInput.model_validate(fields)], CleaningOptions(), SETTINGS)
        return learn_wiring(data.real, WiringOptions())

    assert "If the lengths are in km" in learned(0.02, 400).warnings[0]
    assert "such as 0.4 V" in learned(20, 0.4).warnings[0]
    assert learned(20, 0.4).document.defaults.peak_kw == learned(20, 400).document.defaults.peak_kw
    assert "only 1 network(s)" in learned(20, 400).warnings[0]
