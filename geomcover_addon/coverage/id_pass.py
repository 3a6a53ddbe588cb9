"""Pass I: draws the triangles' numbers as an eye sees them."""

import numpy as np
from mathutils import Matrix

from ..arrays import Array, area_vectors, lengths, padded
from ..sampling.order import surface_order
from .gpu_data import Canvas, Traffic, texture, triangle_batch
from .programs import CORNER_ROW, id_shader
from .views import View

_CHUNK = 128  # triangles that are culled together
_MOST_DRAWS = 16
_MOST_BOXES = 20_000
_PROBES = 1024
# Triangles under this many pixels wide may fill this share of a view before it gets more pixels.
_THIN, _THIN_SHARE = 1.4, 0.002
_LEAST_DETAIL = 0.25


class IdPass:
    def __init__(self, triangles: Array, side: int, traffic: Traffic) -> None:
        self._shaders = {parallel: id_shader(parallel) for parallel in (False, True)}
        self._traffic = traffic
        self.canvas = Canvas(side, side, "RG32F", depth=True)
        self._aside = Canvas(4, 4, "R8", depth=True)
        corners = np.empty((len(triangles), 3, 4), np.float32)
        corners[..., :3], corners[..., 3] = triangles, np.arange(len(triangles))[:, None]
        self.corners = texture(
            padded(corners.reshape(-1, 4), CORNER_ROW).reshape(-1, CORNER_ROW, 4)
        )

        longest = lengths(triangles - np.roll(triangles, 1, axis=1)).max(axis=1)
        middles = triangles.mean(axis=1)
        # Large triangles come apart from small ones, whose chunks they would otherwise swell.
        corners = corners[surface_order(middles, longest > longest.max() / 8)].reshape(-1, 4)
        self._scene, self._vertex_count = triangle_batch("corner", corners), len(corners)
        starts = np.arange(0, len(corners), 3 * _CHUNK)
        low, high = (f.reduceat(corners[:, :3], starts) for f in (np.minimum, np.maximum))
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
        with self.canvas.drawing(*view.pixels):
            shader.bind()
            shader.uniform_float("to_view", Matrix(view.to_view.tolist()).to_4x4())
            shader.uniform_float("origin", (*eye.origin, 0.0))
            shader.uniform_float("window", view.window)
            shader.uniform_float("range", (view.near, deepest))
            for first, stop in 3 * _CHUNK * _runs(view.holds(*self._chunks, deepest)):
                count = min(stop, self._vertex_count) - first
                self._scene.draw_range(shader, elem_start=int(first), elem_count=int(count))
                self._traffic.draws += 1
        # The module has no flush, and a driver may only start drawing once the target changes.
        with self._aside.drawing(1, 1):
            pass


def _runs(wanted: Array) -> Array:
    """A few (first, stop) ranges that hold all that is wanted, leaving out the widest gaps."""
    held = np.flatnonzero(wanted)
    if not len(held):
        return np.zeros((0, 2), int)
    gaps = np.diff(held)
    cuts = np.sort(np.argsort(-gaps, kind="stable")[: _MOST_DRAWS - 1])
    cuts = cuts[gaps[cuts] > 1]
    return np.stack([held[np.append(0, cuts + 1)], held[np.append(cuts, -1)] + 1], axis=1)
