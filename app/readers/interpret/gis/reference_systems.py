"""Bring layers into one space in which distances are metres, whatever their CRS.

A projection that is true to scale is used as it is, in its own unit. Degrees, and projections that
stretch the ground as Web Mercator does, are put on the ellipsoid, in three dimensions.
"""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from app.core.budget import checkpoint
from app.core.errors import InputError, quoted
from app.readers.context import ReadContext
from app.readers.interpret.gis.layers import Layer
from app.readers.interpret.gis.shapes import LINE, Floats
from app.readers.interpret.units import METRES

_CODE = re.compile(r"(?i)(?:.*[:/])?(EPSG|ESRI)(?:[:/][\d.]*)?[:/#](\d{1,7})|(\d{1,7})")
_OWN_CODE = re.compile(r'(?:AUTHORITY|ID)\["(EPSG|ESRI)", ?"?(\d{1,7})"?\]\s*\]$')
_NAMES_A_FILE = re.compile(
    r"(?i)FILE|EXTENSION|PROJ4|PROJ[ -]|GEOIDMODEL|\b(proj|init|\w*grids)\s*="
)
"""WKT can make PROJ open a file of the user's choice, so such WKT is never given to it."""
_LONGEST_WKT = 20_000
_MOST_SYSTEMS = 20
_TRUE_TO_SCALE = 0.003
"""UTM and national grids stay within this share of the distance on the ground."""
_LONGEST_IN_DEGREES = 0.05
"""The median segment. That is some kilometres, but as metres it would be too short for a cable."""
_WGS84 = "EPSG:4326"
_FIX = 'Export the layer with its CRS, or set "crs" to a code such as "EPSG:27700".'


@dataclass(frozen=True)
class Frame:
    """How to measure coordinates that are in the CRS of the first layer."""

    metres: float = 1.0
    """In one unit of a plane."""
    crs: CRS | None = None
    ellipsoid: Geod | None = None
    """Only if distances are measured on it."""
    doubt: str | None = None
    """What was assumed, if the unit is not known."""

    @property
    def decimals(self) -> int:
        """Enough to find a place within a centimetre or so."""
        return 7 if self.crs and self.crs.is_geographic else 2 if self.metres <= 1 else 5

    def names(self, xy: Floats) -> list[str]:
        form = f"%.{self.decimals}f %.{self.decimals}f"
        return [form % place for place in zip(*xy.T.tolist(), strict=True)]

    def name(self, xy: Floats) -> str:
        return self.names(xy[None])[0]

    def measured(self, xy: Floats) -> tuple[Floats, Floats]:
        """Each vertex's place in metres, and the distance from it to the next."""
        if self.crs is None or self.ellipsoid is None:
            places = xy * self.metres
            return places, np.linalg.norm(np.diff(places, axis=0), axis=1)
        lon, lat = _degrees(self.crs, xy).T
        steps = self.ellipsoid.line_lengths(lon, lat) if len(xy) > 1 else []
        lon, lat = np.radians(lon), np.radians(lat)
        normal = self.ellipsoid.a / np.sqrt(1 - self.ellipsoid.es * np.sin(lat) ** 2)
        out, up = normal * np.cos(lat), normal * (1 - self.ellipsoid.es) * np.sin(lat)
        return np.column_stack([out * np.cos(lon), out * np.sin(lon), up]), np.asarray(steps)


def common_frame(layers: list[Layer], context: ReadContext) -> Frame:
    """Move every layer into the CRS of the first, which is one of lines."""
    if len({layer.shapes.crs for layer in layers}) > _MOST_SYSTEMS:
        message = f"the layers are in over {_MOST_SYSTEMS} CRSs. Export them in one."
        raise layers[0].table.file.error(message, "mixed_crs")
    systems = _systems(layers, context)
    target = systems[0]
    for layer, crs in zip(layers, systems, strict=True):
        if crs is not None and crs.is_geographic:
            _check_placed(layer, crs, _degrees(crs, layer.shapes.xy))
        if crs != target:
            _reproject(layer, crs, layers[0], target)
    if target is None:
        unit = context.options.length_unit
        doubt = f"The coordinates state no CRS, and were taken as {unit or 'metres'}. {_FIX}"
        return Frame(METRES[unit or "m"], doubt=doubt)
    metres = target.axis_info[0].unit_conversion_factor
    if target.is_engineering or (target.is_projected and _is_true(layers[0], target, metres)):
        unit_name = target.axis_info[0].unit_name
        layers[0].table.note(f"Measured in {quoted(target.name)}, in units of {quoted(unit_name)}.")
        return Frame(metres, target)
    for layer in layers:
        _check_placed(layer, target, _degrees(target, layer.shapes.xy))
    layers[0].table.note(f"Measured along the ellipsoid, from {quoted(target.name)}.")
    return Frame(crs=target, ellipsoid=target.get_geod())


def _systems(layers: list[Layer], context: ReadContext) -> list[CRS | None]:
    """A layer that states no CRS has that of a layer with coordinates like its own."""
    stated = [_stated(layer, context.options.crs) for layer in layers]
    lenders = {crs.is_geographic: crs for crs in reversed(stated) if crs is not None}
    # Points with small coordinates are not degrees if they lie among lines in a local plane.
    is_local = not _in_degrees(layers[0]) and bool((np.abs(layers[0].shapes.xy) < 1e4).all())
    systems = []
    for layer, crs in zip(layers, stated, strict=True):
        if crs is None and not is_local and _in_degrees(layer):
            crs = lenders.get(True) or _parsed(_WGS84)
            if not layer.says_degrees and True not in lenders:
                layer.table.note(
                    f"Its coordinates were taken as longitude and latitude. {_FIX}", warn=True
                )
        elif crs is None and (crs := lenders.get(False)):
            layer.table.note(f"It states no CRS, and was taken to be in {quoted(crs.name)}.")
        systems.append(crs)
    return systems


def _stated(layer: Layer, option: str | None) -> CRS | None:
    text = layer.shapes.crs
    if text and (crs := _parsed(text[: _LONGEST_WKT + 1])):
        return crs
    if text and not option:
        message = f"its CRS {quoted(text)} is not a known one for maps. {_FIX}"
        raise layer.table.file.error(message, "unknown_crs")
    if not option:
        return None
    if (crs := _parsed(option)) is None:
        message = f'"crs" is {quoted(option)}, which is not known. Give a code like "EPSG:27700".'
        raise layer.table.file.error(message, "unknown_crs")
    return None if layer.says_degrees and not crs.is_geographic and _in_degrees(layer) else crs


@lru_cache(maxsize=64)
def _parsed(text: str) -> CRS | None:
    text = _WGS84 if text.upper().endswith("CRS84") else text.strip()
    codes = [_CODE.fullmatch(text[:200]) if len(text) <= 200 else None, _OWN_CODE.search(text)]
    try:
        if code := codes[0] or (codes[1] if _NAMES_A_FILE.search(text) else None):
            crs = CRS.from_authority((code[1] or "EPSG").upper(), code[2] or code[3])
        elif len(text) > _LONGEST_WKT or _NAMES_A_FILE.search(text) or "{" in text:
            return None
        else:
            crs = CRS.from_wkt(text)
        crs = crs.sub_crs_list[0] if crs.is_compound else crs
        crs = (crs.source_crs or crs) if crs.is_bound else crs
        is_map = crs.is_geographic or crs.is_projected or crs.is_engineering
        return crs if is_map and 1e-6 < crs.axis_info[0].unit_conversion_factor < 1e4 else None
    except (ProjError, UnicodeError, IndexError):
        return None


def _in_degrees(layer: Layer) -> bool:
    shapes = layer.shapes
    if (np.abs(shapes.xy) > [360, 90]).any():
        return False
    lines = shapes.of_parts(shapes.kinds == LINE)
    if not len(lines.rows):
        return True
    ways = (np.diff(lines.xy, axis=0) + 180) % 360 - 180
    steps = np.delete(np.linalg.norm(ways, axis=1), lines.starts[1:-1] - 1)
    return bool(np.median(steps) < _LONGEST_IN_DEGREES)


def _transformed(source: CRS, target: CRS, xy: Floats) -> Floats:
    """What cannot be transformed is infinite."""
    checkpoint()
    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
        return np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    except ProjError:
        return np.full_like(xy, math.inf)


def _degrees(crs: CRS, xy: Floats) -> Floats:
    base = crs if crs.is_geographic else crs.geodetic_crs
    if base is None:
        return np.full_like(xy, math.inf)
    angles = xy if crs.is_geographic else _transformed(crs, base, xy)
    return angles * math.degrees(base.axis_info[0].unit_conversion_factor)


def _is_true(layer: Layer, crs: CRS, metres: float) -> bool:
    """Whether steps of 100 m east and north, in the midst of the layer, are that on the ground."""
    middle = np.median(layer.shapes.xy, axis=0)
    lon, lat = _degrees(crs, middle + np.array([[100, 0], [0, 0], [0, 100]]) / metres).T
    if (ellipsoid := crs.get_geod()) is None or not np.isfinite([lon, lat]).all():
        return True
    return all(abs(step / 100 - 1) < _TRUE_TO_SCALE for step in ellipsoid.line_lengths(lon, lat))


def _check_placed(layer: Layer, crs: CRS, degrees: Floats) -> None:
    if not (is_placed := (np.abs(degrees) <= [360.001, 90]).all(axis=1)).all():
        raise _misplaced(layer, int(np.argmin(is_placed)), crs)


def _misplaced(layer: Layer, vertex: int, crs: CRS) -> InputError:
    x, y = layer.shapes.xy[vertex]
    return layer.error_at(
        vertex,
        f"({x:.10g}, {y:.10g}) is no place in {quoted(crs.name)}. Most likely the layer is in "
        "another CRS than it states, or has x and y swapped. Export it again.",
        "wrong_crs",
    )


def _reproject(layer: Layer, crs: CRS | None, first: Layer, target: CRS | None) -> None:
    if crs is None or target is None or crs.is_engineering or target.is_engineering:
        names = [quoted(system.name) if system else "no stated CRS" for system in (crs, target)]
        raise layer.table.file.error(
            f"it is in {names[0]}, but {quoted(first.table.title)} is in {names[1]}, so the two "
            f"cannot be laid over each other. {_FIX}",
            "mixed_crs",
        )
    xy = _transformed(crs, target, layer.shapes.xy)
    if not (is_placed := np.isfinite(xy).all(axis=1)).all():
        raise _misplaced(layer, int(np.argmin(is_placed)), crs)
    layer.move_to(xy)
    if crs.name != target.name:
        is_shifted = crs.ellipsoid != target.ellipsoid
        doubt = " Their datums differ, so it may lie a few metres off." if is_shifted else ""
        message = f"Moved from {quoted(crs.name)} to {quoted(target.name)}.{doubt}"
        layer.table.note(message, warn=is_shifted)
