"""What a file says about a network's cables, loads and transformer. None means that it is silent.

Readers only report. Gaps are filled once, in `app.electrical`, which says what it assumed.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class CableData:
    """Of one edge. Edges of one type may share an instance.

    Numbers are finite and not negative. Impedances and the rating are those of one cable, of
    `parallel` equal ones. An ideal link, such as a closed switch, has `r1=0` and `x1=0`.
    """

    name: str | None = None
    r1: float | None = None
    """Positive-sequence resistance, in ohms per km. Of a single-phase cable: one conductor's."""
    x1: float | None = None
    r0: float | None = None
    x0: float | None = None
    per_km: bool = True
    """False where the file gives the ohms of the whole edge, whatever its length."""
    rating_a: float | None = None
    area_mm2: float | None = None
    phases: int | None = None
    """The number of phase conductors."""
    parallel: int = 1


@dataclass(frozen=True, kw_only=True)
class LoadData:
    """Of one consumer. Powers are totals over its phases."""

    kw: float | None = None
    kvar: float | None = None
    phases: str | None = None
    """One of a, b, c, ab, bc, ac and abc."""


@dataclass(frozen=True, kw_only=True)
class TransformerData:
    """What feeds a network's root. Numbers are those of one unit, of `parallel` equal ones."""

    kva: float | None = None
    voltage_v: float | None = None
    """On the low-voltage side, line to line."""
    medium_voltage_kv: float | None = None
    frequency_hz: float | None = None
    uk_percent: float | None = None
    """The short-circuit voltage: the magnitude of the impedance, in percent."""
    load_loss_w: float | None = None
    no_load_loss_w: float | None = None
    no_load_current_percent: float | None = None
    phases: int | None = None
    source_pu: float | None = None
    parallel: int = 1
