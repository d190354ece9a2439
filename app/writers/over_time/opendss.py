"""Load shapes, for the end of an OpenDSS script."""

from collections.abc import Iterable, Iterator

import orjson

from app.core.arrays import Floats
from app.core.budget import checkpoint
from app.profiles.grids import GridProfiles
from app.writers.grid import Units, WiredGrid
from app.writers.over_time.series import charges, reactive_ratio, signed_kw


def load_shapes(
    grid: WiredGrid, profiles: GridProfiles, elements: Iterable[tuple[str, Units]]
) -> list[str]:
    """From each group of units with its class, such as "Load". It ends in yearly mode at time 0."""
    timeline = profiles.scenario.timeline
    return [
        f"! Profiles from {timeline.time_of(0)}. Each Solve is the next of {timeline.steps} steps.",
        *(f"! {warning}" for warning in profiles.warnings()),
        *(
            f"! Charge at {name}: {charge['arrival']} to {charge['departure']}, {charge['kwh']} kWh"
            for name, own in charges(profiles, grid.ev).items()
            for charge in own
        ),
        *(line for kind, units in elements for line in _shapes(profiles, kind, units)),
        f"Set Mode=Yearly StepSize={timeline.step_minutes}m Number=1 Hour=0 Sec=0",
    ]


def _shapes(profiles: GridProfiles, kind: str, units: Units) -> Iterator[str]:
    """A shape multiplies its unit's own power, so the snapshot stays and `LoadMult` still works."""
    timeline = profiles.scenario.timeline
    points = f"npts={timeline.steps} minterval={timeline.step_minutes}"
    rows = zip(units.names(), units.p_w / 1000, signed_kw(profiles, units), strict=True)
    for name, base_kw, kw in rows:
        checkpoint()
        if base_kw:
            values = f"mult={_array(kw / base_kw)}"
        else:
            kvar = kw * reactive_ratio(profiles, units)
            values = f"useactual=yes mult={_array(kw)} qmult={_array(kvar)}"
        yield f"New LoadShape.{name} {points} {values}"
        yield f"Edit {kind}.{name} yearly={name}"


def _array(values: Floats) -> str:
    return orjson.dumps(values.round(6) + 0.0, option=orjson.OPT_SERIALIZE_NUMPY).decode()
