"""PyPSA's standard types at low voltage. Its exports name them, and leave out their values.

The figures are those of PyPSA 1.4, which has them from pandapower.
"""

from typing import NamedTuple

from app.core.nameplates import CableData, TransformerData
from app.readers.interpret.nameplates import not_negative, positive, watts


class TransformerType(NamedTuple):
    """The fields are the columns of a table `transformer_types`."""

    s_nom: float | None
    vsc: float | None
    vscr: float | None
    pfe: float | None
    i0: float | None
    tap_side: float | None = 0
    tap_neutral: float | None = 0
    tap_step: float | None = 2.5

    @property
    def nameplate(self) -> TransformerData:
        kva = positive(self.s_nom, 1000)
        return TransformerData(
            kva=kva,
            uk_percent=positive(self.vsc),
            load_loss_w=watts(self.vscr, kva),
            no_load_loss_w=not_negative(self.pfe, 1000),
            no_load_current_percent=not_negative(self.i0),
            phases=3,
        )


LINE_TYPES: dict[str, CableData | None] = {
    name: CableData(name=name, r1=r, x1=x, rating_a=amperes, area_mm2=mm2)
    for name, r, x, amperes, mm2 in [
        ("NAYY 4x50 SE", 0.642, 0.083, 142.0, 50.0),
        ("NAYY 4x120 SE", 0.225, 0.08, 242.0, 120.0),
        ("NAYY 4x150 SE", 0.208, 0.08, 270.0, 150.0),
        ("15-AL1/3-ST1A 0.4", 1.8769, 0.35, 105.0, 16.0),
        ("24-AL1/4-ST1A 0.4", 1.2012, 0.335, 140.0, 24.0),
        ("48-AL1/8-ST1A 0.4", 0.5939, 0.3, 210.0, 48.0),
        ("94-AL1/15-ST1A 0.4", 0.306, 0.29, 350.0, 94.0),
    ]
}
TRANSFORMER_TYPES = {
    "0.25 MVA 10/0.4 kV": TransformerType(0.25, 4, 1.2, 0.6, 0.24),
    "0.25 MVA 20/0.4 kV": TransformerType(0.25, 6, 1.44, 0.8, 0.32),
    "0.4 MVA 10/0.4 kV": TransformerType(0.4, 4, 1.325, 0.95, 0.2375),
    "0.4 MVA 20/0.4 kV": TransformerType(0.4, 6, 1.425, 1.35, 0.3375),
    "0.63 MVA 10/0.4 kV": TransformerType(0.63, 4, 1.0794, 1.18, 0.1873),
    "0.63 MVA 20/0.4 kV": TransformerType(0.63, 6, 1.206, 1.65, 0.2619),
}
