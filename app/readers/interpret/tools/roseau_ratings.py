"""The cables, transformers, sources and loads of Roseau Load Flow, from its volts and ohms."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from app.core.nameplates import CableData, LoadData, TransformerData
from app.readers.interpret.nameplates import cable, finite, not_negative, positive, watts
from app.readers.interpret.sequence import sequence_impedances

Values = Mapping[str, Any]

_MODELS = ("power", "current", "impedance")
_SINGLE_PHASE = ("single", "center", "ii")


def _complex(pair: object) -> complex | None:
    if isinstance(pair, list) and len(pair) == 2 and None not in map(finite, pair):
        return complex(*(finite(part) or 0 if isinstance(part, str) else part for part in pair))
    return None


def _phasors(values: Values, key: str) -> list[complex]:
    """One for each phase, or just the one of the single-phase equivalent. Empty if any is bad."""
    found = values.get(f"{key}s", [values.get(key)])
    found = list(found.values()) if isinstance(found, dict) else found
    phasors = list(map(_complex, found[:3])) if isinstance(found, list) else []
    return [] if None in phasors else [phasor or 0j for phasor in phasors]


def _first(kind: Values, *keys: str) -> float | None:
    """Of the first phase, where there is a value for each."""
    value = next((kind[key] for key in keys if key in kind), None)
    return positive(value[0] if isinstance(value, list) and value else value)


def line(name: str, kind: Values, phases: str | None) -> CableData | None:
    ohms: tuple[float | None, ...] = (None,) * 4
    conductors = None
    if (z1 := _complex(kind.get("z_line"))) is not None:
        ohms = (z1.real, z1.imag, None, None)
    elif (matrix := _matrix(kind.get("z_line"))) is not None:
        phases = phases or "abcn"[: len(matrix)]
        roles = "".join("n" if phase == "n" else "p" for phase in phases[:5])
        if len(roles) == len(matrix) and roles.count("n") <= 1 and "p" in roles:
            z1, z0 = sequence_impedances(np.array(matrix), roles)
            ohms, conductors = (z1.real, z1.imag, z0.real, z0.imag), min(roles.count("p"), 3)
    return cable(
        name,
        ohms,
        rating_a=_first(kind, "ampacities", "ampacity", "max_current"),
        area_mm2=_first(kind, "sections", "section"),
        phases=conductors,
    )


def _matrix(parts: Any) -> list[list[complex]] | None:
    """From the matrix of its real parts and that of its imaginary ones."""

    def has(items: Any, length: int) -> bool:
        return isinstance(items, list) and len(items) == length

    for size in range(1, 5) if has(parts, 2) else ():
        if all(has(part, size) and all(has(row, size) for row in part) for part in parts):
            cells = [[_complex([p[i][j] for p in parts]) for j in range(size)] for i in range(size)]
            if not any(None in row for row in cells):
                return [[cell or 0j for cell in row] for row in cells]
    return None


def rated_kv(kind: Values) -> tuple[float | None, float | None]:
    high, low = kind.get("uhv", kind.get("up")), kind.get("ulv", kind.get("us"))
    return positive(high, 0.001), positive(low, 0.001)


def transformer(kind: Values) -> TransformerData:
    """From its tests, or else from the series impedance and the admittance that they give."""
    kva, (high, low) = positive(kind.get("sn"), 0.001), rated_kv(kind)
    group = kind.get("vg", kind.get("type"))
    group = group[:10].lower() if isinstance(group, str) else ""
    uk, load_loss = positive(kind.get("vsc"), 100), not_negative(kind.get("psc"))
    idle_current, idle_loss = not_negative(kind.get("i0"), 100), not_negative(kind.get("p0"))
    if uk is None and kva and low and (z2 := _complex(kind.get("z2"))):
        is_delta = group.rstrip("0123456789")[1:].endswith("d")
        percent = z2 / (3 if is_delta else 1) * kva / (10 * low * low)
        uk, load_loss = positive(abs(percent)), watts(not_negative(percent.real), kva)
    if idle_loss is None and kva and high and (ym := _complex(kind.get("ym"))) is not None:
        volt_amperes = ym * (3 if group.startswith("d") else 1) * (1000 * high) ** 2
        idle_loss = not_negative(volt_amperes.real)
        idle_current = not_negative(abs(volt_amperes) / (10 * kva))
    return TransformerData(
        kva=kva,
        frequency_hz=positive(kind.get("fn")),
        uk_percent=uk,
        load_loss_w=load_loss,
        no_load_loss_w=idle_loss,
        no_load_current_percent=idle_current,
        phases=1 if group.startswith(_SINGLE_PHASE) else 3,
    )


def source_kv(source: Values, phases: str | None) -> float | None:
    """Line to line. A source with a neutral gives its voltages against that, as in version 0."""
    if not (phasors := _phasors(source, "voltage")):
        return None
    is_star = "n" in phases if phases else "voltages" in source
    return positive(sum(map(abs, phasors)) / len(phasors), (math.sqrt(3) if is_star else 1) / 1000)


def load(values: Values, phases: str | None) -> LoadData:
    """One of constant current or impedance states no power."""
    powers = _phasors(values, "power")
    own = "".join(sorted(set(phases or "abc") & set("abc")))
    if phases and "n" in phases and len(powers) == len(own) and any(powers):
        in_order = (phase for phase in phases if phase in "abc")
        own = "".join(sorted({p for p, power in zip(in_order, powers, strict=False) if power}))
    if not powers:
        return LoadData(phases=own or None)
    total = sum(powers)
    return LoadData(
        kw=finite(total.real, 0.001), kvar=finite(total.imag, 0.001), phases=own or None
    )


def model(values: Values) -> str:
    return next((name for name in _MODELS if name in values or f"{name}s" in values), "")
