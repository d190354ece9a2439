"""How the solver formats write loads, PV and chargers."""

from typing import Literal

from app.schemas.base import Schema
from app.writers.batch import Export
from app.writers.formats import FILE_FORMATS

SOLVER_FORMATS = [name for name, known in FILE_FORMATS.items() if known.needs_electrical]


class ExportOptions(Schema):
    balanced: bool | None = None
    """Spreads each load, PV unit and charger evenly over the three phases, and writes it as a
    balanced element. pandapower's optimal and DC power flows, and power-grid-model-ds, see no
    other kind. False by default, but `matpower` is always balanced."""
    chargers: Literal["loads", "generators"] | None = None
    """As `loads`, which also makes PV an OpenDSS `PVSystem`, or as `generators` of negative power.
    The default is `loads` with `balanced` or `profiles`, and otherwise `generators`."""

    def check(self, format_name: str) -> None:
        """For a request's validator: refuses what its format would ignore."""
        if format_name not in SOLVER_FORMATS and (self.balanced or self.chargers):
            raise ValueError(
                f'"export" shapes the files of solvers, and the format is {format_name}. Leave '
                f"it out, or choose one of {', '.join(SOLVER_FORMATS)}."
            )
        if format_name == "matpower" and (self.balanced is False or self.chargers == "generators"):
            raise ValueError(
                'A matpower case is always balanced, with its chargers as loads. Leave "export" '
                "out, or choose another format."
            )

    def to_core(self, *, profiles: bool = False) -> Export:
        default = "loads" if self.balanced or profiles else "generators"
        return Export(bool(self.balanced), (self.chargers or default) == "loads")
