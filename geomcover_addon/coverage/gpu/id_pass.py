"""Pass I: draws the triangles' numbers as an eye sees them."""

import gpu
import numpy as np
from mathutils import Matrix

from ...common.arrays import Array, area_vectors, expand, lengths, padded
from ...sampling.order import facing_classes, surface_order
from ..views import View
from .programs import CORNER_ROW, id_shader
from .transfer import Canvas, Flush, Traffic, texture, triangle_batch

_CHUNK, _LARGE_CHUNK = 128, 16  # triangles that are culled together
_MOST_DRAWS = 16
# Software drivers take a slow path for all the neighbours of a triangle that needs clipping.
_MARGIN = 1
_CLEAR_ROUNDING = 2.5e-7  # OpenGL may clear the depth with no more digits than it has near 1
# A depth buffer tells a carpet from its floor only up to this many times its near plane.
_SLICE_RATIO = 128
_MOST_BOXES = 20_000
_PROBES = 1024
# Triangles under this many pixels wide may fill this share of a view before it gets more pixels.
_THIN, _THIN_SHARE = 1.4, 0.002
_LEAST_DETAIL = 0.25


class IdPass:
    def __init__(self, triangles: Array, side: int, traffic: Traffic) -> None:
        self._shaders: dict[bool, gpu.types.GPUShader] = {}
        self._traffic = traffic
        self.canvas = Canvas(side, side, "R32F", depth=True, count=2)
        self._flush = Flush()
        corners = np.empty((len(triangles), 3, 4), np.float32)
        corners[..., :3], corners[..., 3] = triangles, np.arange(len(triangles))[:, None]
        self.corners = texture(
            padded(corners.reshape(-1, 4), CORNER_ROW).reshape(-1, CORNER_ROW, 4)
        )

        longest = lengths(triangles - np.roll(triangles, 1, axis=1)).max(axis=1)
        middles = triangles.mean(axis=1)
        order, starts = _chunked(triangles, middles, longest > longest.max() / 8)
        corners = corners[order].reshape(-1, 4)
        self._scene = triangle_batch("corner", corners)
        self._starts = 3 * np.append(starts, len(order))
        low, high = (f.reduceat(corners[:, :3], 3 * starts) for f in (np.minimum, np.maximum))
        placed = corners.reshape(-1, 3, 4)[..., :3]
        self._boxes = (
            np.zeros((2, 0, 3))
            if len(placed) > _MOST_BOXES
            else np.array([placed.min(axis=1), placed.max(axis=1)])
        )
        self._chunks = (low + high) / 2, (high - low) * 0.5001

        areas = lengths(area_vectors(triangles))
        # Probes go by length, so that wires are found as readily as walls.
        ends = np.cumsum(longest, dtype=float)
        probes = np.searchsorted(ends, (np.arange(_PROBES) + 0.5) * ends[-1] / _PROBES)
        self._probe_places, self._probe_lengths = middles[probes], longest[probes]
        self._probe_widths = 2 * areas[probes] / longest[probes]
        self._probe_area = self._probe_widths / 2 * ends[-1] / _PROBES

    def compile(self, parallel: bool) -> None:
        if parallel not in self._shaders:
            self._shaders[parallel] = id_shader(parallel)

    def is_empty(self, low: Array, high: Array) -> bool:
        """Whether surely no triangle reaches into a box."""
        lows, highs = self._boxes
        return len(lows) > 0 and not ((lows < high) & (highs > low)).all(axis=1).any()

    def detail_needed(self, view: View, detail: float) -> float:
        """Fewer pixels do where nearly all that is in view is wide enough to be caught."""
        eye, (left, right, bottom, top) = view.eye, view.window
        halves = np.repeat(self._probe_lengths[:, None] / 2, 3, axis=1)
        inside = view.holds(self._probe_places, halves, eye.far)
        distances = 1 if eye.parallel else lengths(self._probe_places[inside] - eye.origin) + 1e-9
        window = (right - left) * (top - bottom)
        widths = self._probe_widths[inside] / distances / np.sqrt(window)
        order = np.argsort(widths)
        filled = np.cumsum((self._probe_area[inside] / distances**2)[order]) / window
        too_thin = widths[order][filled > _THIN_SHARE]
        needed = _THIN / max(too_thin[0], 1e-9) if len(too_thin) else 0
        return float(np.clip(needed, _LEAST_DETAIL * detail, detail))

    def draw(self, view: View) -> None:
        eye, shader, deepest = view.eye, self._shaders[view.eye.parallel], view.deepest
        left, right, bottom, top = view.window
        wider, higher = _MARGIN * (right - left), _MARGIN * (top - bottom)
        window = left - wider, right + wider, bottom - higher, top + higher
        slices = self._slices(view)
        with self.canvas.drawing(*view.pixels, _MARGIN, slices[0][1]):
            shader.bind()
            shader.uniform_float("to_view", Matrix(view.to_view.tolist()).to_4x4())
            shader.uniform_float("origin", (*eye.origin, 0.0))
            shader.uniform_float("window", window)
            for number, (front, least, chunks) in enumerate(slices):
                if number:
                    self.canvas.clear_depth(least)
                shader.uniform_float("range", (view.near, deepest, front, 0.0))
                for first, stop in self._starts[_runs(chunks)].tolist():
                    self._scene.draw_range(shader, elem_start=first, elem_count=stop - first)
                    self._traffic.draws += 1
        self._flush()

    def _slices(self, view: View) -> list[tuple[float, float, Array]]:
        """From far to near: each one's front, the depth buffer's value at its back, its chunks."""
        held = view.may_be_shaded_by(*self._chunks)
        if view.eye.parallel:
            return [(view.near, 0.0, held)]
        (centres, halves), backwards = self._chunks, view.to_view[2]
        nearest = (view.eye.origin - centres) @ backwards - halves @ np.abs(backwards)
        slices, back = list[tuple[float, float, Array]](), view.deepest
        while not slices or (back > view.near and (held := held & (nearest < back)).any()):
            front = max(back / _SLICE_RATIO, view.near)
            # As `ids.vert` maps depths. Slices overlap a little, so that nothing falls between.
            slices.append((front, 0.0005 + 0.9995 * front / back - _CLEAR_ROUNDING, held))
            back = 1.001 * front if front > view.near else front
        return slices


def _chunked(triangles: Array, middles: Array, large: Array) -> tuple[Array, Array]:
    """An order of the triangles, and where in it each chunk starts.

    Large ones come apart, as they would swell the others' chunks. They also go by facing, so that
    a floor, which fills half of a picture and hides nothing, is culled without its walls.
    """
    kinds = np.zeros(len(large), int)
    kinds[large] = 1 + facing_classes(area_vectors(triangles[large]))
    counts = np.bincount(kinds)
    sizes = np.where(np.arange(len(counts)), _LARGE_CHUNK, _CHUNK)
    ranks = expand(counts)[1]
    return surface_order(middles, kinds), np.flatnonzero(ranks % np.repeat(sizes, counts) == 0)


def _runs(wanted: Array) -> Array:
    """A few (first, stop) ranges that hold all that is wanted, leaving out the widest gaps."""
    held = np.flatnonzero(wanted)
    if not len(held):
        return np.zeros((0, 2), int)
    gaps = np.diff(held)
    cuts = np.sort(np.argsort(-gaps, kind="stable")[: _MOST_DRAWS - 1])
    cuts = cuts[gaps[cuts] > 1]
    return np.stack([held[np.append(0, cuts + 1)], held[np.append(cuts, -1)] + 1], axis=1)
