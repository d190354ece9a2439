"""Nameplates from a file's numbers. One that no equipment could have counts as not stated."""

import math
from collections.abc import Mapping
from contextlib import suppress

from app.core.nameplates import CableData, LoadData, TransformerData
from app.core.rounding import significant

_LARGEST = 1e9


def finite(value: object, scale: float = 1.0) -> float | None:
    """To 7 digits, as many files have been through single precision: 1.14999997616 is 1.15."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        return None
    return significant(value * scale, 7) if abs(value * scale) < _LARGEST else None


def not_negative(value: object, scale: float = 1.0) -> float | None:
    found = finite(value, scale)
    return found if found is not None and found >= 0 else None


def positive(value: object, scale: float = 1.0) -> float | None:
    return not_negative(value, scale) or None


def units_in_parallel(value: object) -> int:
    count = positive(value)
    return round(count) if count and 1 <= count <= 1000 else 1


def cable(
    name: object,
    impedances: tuple[object, ...],
    *,
    scale: float = 1.0,
    per_km: bool = True,
    rating_a: float | None = None,
    area_mm2: float | None = None,
    phases: int | None = None,
    parallel: int = 1,
) -> CableData | None:
    """`impedances` are R1, X1, R0 and X0, which `scale` turns into ohms or ohms per km."""
    r1, x1, r0, x0 = (not_negative(value, scale) for value in impedances)
    if r1 and not r0:
        r0, x0 = None, x0 or None  # A column that was never filled in.
    data = CableData(
        name=name[:200] if isinstance(name, str) and name else None,
        r1=r1,
        x1=x1,
        r0=r0,
        x0=x0,
        per_km=per_km or (r1, x1) == (None, None),
        rating_a=rating_a,
        area_mm2=area_mm2,
        phases=phases,
        parallel=parallel,
    )
    return None if data == CableData() else data


def three_phase_load(
    kw: list[float | None], kvar: list[float | None], *, delta: bool = False
) -> LoadData:
    """From the powers on each phase, or in `delta` between each phase and the next."""
    used = [at for at in range(3) if kw[at] or kvar[at]]
    phases = {"abc"[(at + step) % 3] for at in used for step in range(1 + delta)}
    return LoadData(kw=_total(kw), kvar=_total(kvar), phases="".join(sorted(phases)) or None)


def _total(powers: list[float | None]) -> float | None:
    known = [power for power in powers if power is not None]
    return finite(math.fsum(known)) if known else None


def watts(percent: float | None, kva: float | None) -> float | None:
    """A transformer's loss, from its share of the rating."""
    return None if percent is None or kva is None else not_negative(percent, 10 * kva)


def transformer_of_graph(attributes: Mapping[str, object]) -> TransformerData | None:
    """From the attributes that our own exports give a graph as a whole."""

    def value(name: str) -> float | None:
        return not_negative(attributes.get(name))

    data = TransformerData(
        kva=value("transformer_rating_kva") or None,
        voltage_v=value("voltage_v") or None,
        medium_voltage_kv=value("source_voltage_kv") or None,
        frequency_hz=value("frequency_hz") or None,
        uk_percent=value("transformer_short_circuit_percent") or None,
        load_loss_w=value("transformer_load_loss_w"),
        no_load_loss_w=value("transformer_no_load_loss_w"),
        no_load_current_percent=value("transformer_no_load_current_percent"),
        source_pu=value("source_voltage_pu") or None,
        parallel=units_in_parallel(value("transformer_parallel")),
    )
    return None if data == TransformerData() else data
