"""What the geometry leaves in doubt: gaps, near misses, stray points and a missing transformer."""

import numpy as np

from app.core.errors import InputError, listed, quoted
from app.readers.interpret.gis.cables import Cables
from app.readers.interpret.gis.junctions import EXACT_M, Junctions
from app.readers.interpret.gis.layers import Layer
from app.readers.interpret.gis.points import Placed, near_misses
from app.readers.interpret.gis.proximity import Hits
from app.readers.interpret.gis.reference_systems import Frame
from app.readers.interpret.gis.shapes import Floats, Indices
from app.readers.options import ReadOptions

_NEAR_MISS_M = 10.0
_ADD_TRANSFORMERS = (
    'Add a layer of points named "transformers", or set "root" to the transformer\'s x and y.'
)


class Doubts:
    def __init__(self, cables: Cables, frame: Frame, options: ReadOptions) -> None:
        self._cables, self._drawing, self._frame = cables, cables.drawing, frame
        self._options = options

    def warn(self, message: str) -> None:
        self._cables.layers[0].table.file.warn(message)

    def of_junctions(self, junctions: Junctions) -> None:
        if len(gaps := junctions.gaps):
            self.warn(
                f"Joined lines across {len(gaps):,} gap(s) of up to {gaps.max():.2f} m, as "
                f'"tolerance_m" is {self._options.tolerance_m:g}.'
            )
        if len(ends := junctions.kept_apart):
            self.warn(
                f"Left {len(ends):,} loose end(s) unjoined within the tolerance, as the lines "
                f"are connected already, and joining would close a loop. See {self._end(ends[0])}."
            )

    def of_feeders(self, gaps: Floats) -> None:
        if (gaps > EXACT_M).any():
            self.warn(
                f"Joined {len(gaps):,} more line(s) to a transformer that they stop short of, by "
                f"up to {gaps.max():.2f} m."
            )

    def of_open_points(self, xy: Floats) -> None:
        if len(xy):
            self.warn(
                f"{len(xy):,} open point(s) lie where three or more lines meet, as at "
                f"({self._frame.name(xy[0])}), and all those lines were parted. Move each onto "
                "the line that it opens."
            )

    def of_points(self, layer: Layer, placed: Placed, reach: float) -> None:
        is_lost = placed.marks < 0
        what = layer.use.removesuffix("s") + "(s)"
        fix = (
            "Move them onto" if layer.use == "open points" else 'Raise "point_tolerance_m", or draw'
        )
        layer.say(
            np.flatnonzero(is_lost & np.isinf(placed.gaps)),
            f"Left out {{}} {what} with no low-voltage line within {reach:g} m. {fix} their lines.",
        )
        layer.say(
            np.flatnonzero(is_lost & np.isfinite(placed.gaps)),
            f"Left out {{}} {what} near lines that another transformer stands on, or beside one.",
            warn=layer.use == "transformers",
        )
        off = np.flatnonzero(~is_lost & (placed.gaps > self._drawing.tolerance))
        if len(off):
            layer.say(
                off[np.argsort(-placed.gaps[off])],
                f"Put {{}} {what} on a line up to {placed.gaps[off].max():.3g} m away, without "
                "adding cable for that.",
            )

    def of_islands(self, supplies: Indices, ids: Indices) -> None:
        """Assembling says which buses have no supply. This says what they nearly touch."""
        misses = self._misses(supplies)
        misses = misses[ids[misses.points] < 0]
        if names := self._other_names(misses):
            self.warn(f"Some lines have no supply, as {names}")
        if len((misses := misses[misses.gaps > self._drawing.tolerance]).gaps):
            self.warn(
                f"{len(misses.gaps):,} group(s) of lines have no supply, but come within "
                f"{misses.gaps[-1]:.3g} m of a line that has. The nearest miss is "
                f'{misses.gaps[0]:.3g} m, at {self._end(misses.points[0])}. Raise "tolerance_m" '
                "if they are meant to meet."
            )

    def of_missing_transformers(self, starts: Indices, ends: Indices, lines: Indices) -> None:
        """With no transformer, the pieces of each network must all point away from one bus."""
        drawing, island = self._drawing, self._drawing.islands()
        is_top = ~np.isin(starts, ends) & drawing.is_live[lines]
        tops = lines[is_top][np.unique(starts[is_top], return_index=True)[1]]
        zones = len(np.unique(drawing.zones[drawing.is_live]))
        if len(tops) == zones or self._options.split_roots:
            self.warn(
                "No transformer is marked, so each network starts where its lines are drawn from. "
                f"If that is wrong: {_ADD_TRANSFORMERS}"
            )
            return
        live = np.flatnonzero(drawing.is_live)
        order = live[np.lexsort((-np.bincount(island)[island[2 * live]], drawing.zones[live]))]
        largest = order[np.diff(drawing.zones[order], prepend=-1) != 0]
        groups = len(np.unique(island[2 * live]))
        misses = self._misses(2 * largest)
        if groups <= zones:
            cause = "its lines are not all drawn away from one place."
        elif names := self._other_names(misses):
            cause = names
        elif len(misses.gaps):
            cause = (
                f"its lines form {groups:,} groups, most likely because of gaps such as that of "
                f'{misses.gaps[0]:.3g} m at {self._end(misses.points[0])}. Raise "tolerance_m" '
                "above that if they are meant to meet."
            )
        else:
            cause = f"its lines form {groups:,} groups that do not touch."
        file = self._cables.layers[0].table.file
        lost = "".join(f" {warning}" for warning in file.warnings if "no geometry" in warning)
        raise file.error(
            f"no transformer is marked, and {cause}{lost} {_ADD_TRANSFORMERS}", "no_root"
        )

    def all_lost(self, layer: Layer) -> InputError:
        return layer.table.error(
            f"none of the {layer.use} lies within {self._options.point_tolerance_m:g} m of a line. "
            f"This one is at ({self._frame.name(layer.shapes.xy[0])}), and a line starts at "
            f"({self._frame.name(self._drawing.xy[0])}). If those are far apart, the layers are in "
            'different CRSs, or x and y are swapped. If not, raise "point_tolerance_m".',
            "points_off_lines",
            0,
        )

    def _other_names(self, misses: Hits) -> str | None:
        """Lines that do touch were kept apart by the names of their networks."""
        if not len(misses.gaps) or misses.gaps[0] > self._drawing.tolerance:
            return None
        lines = [misses.points[0] // 2, self._drawing.segment_lines[misses.segments[0]]]
        one, other = self._drawing.zones[lines]
        if one == other:
            return None
        return (
            f"lines of the networks {listed([self._cables.labels[z] for z in (one, other)])} meet "
            f"at {self._end(misses.points[0])}, and were kept apart. Correct the name, or set "
            '"columns" to {"network": null}.'
        )

    def _misses(self, marks: Indices) -> Hits:
        return near_misses(self._drawing, marks, max(_NEAR_MISS_M, 4 * self._drawing.tolerance))

    def _end(self, end: int) -> str:
        layer, row = self._cables.locate(end // 2)
        *_, item, number = layer.table.place(layer.table.numbers[row])
        xy = self._drawing.xy[self._drawing.end_vertices[end]]
        return f"({self._frame.name(xy)}), an end of {item} {number} of {quoted(layer.table.title)}"
