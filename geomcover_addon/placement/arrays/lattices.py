"""Every regular array that fits under a room's ceiling."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from ...building.task_areas import TaskArea
from ...common.arrays import Array, lengths
from ...sensors.lamp import Lamp
from ..mounts.fixings import is_sound
from ..rules import Rules
from ..space import UP, Space

# Metres.
_WALL_GAP, _LAMP_GAP, _LEAST_SPACING = 0.1, 0.1, 0.5
_LOWEST_LOOK, _SAME_HEIGHT = 1.3, 0.02
_MOST_STRETCH = 2.5  # between the two spacings, where there are several rows and columns
_WITNESSES = 3
_CORNERS = np.array([(0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]) / 2


@dataclass(frozen=True)
class Lattice:
    counts: tuple[int, int]  # along the room and across it, with any places that are left out
    spacing: tuple[float, float]
    places: Array  # (k, 3)


class Ceiling:
    """Of one room, for one kind of lamp."""

    def __init__(self, space: Space, rules: Rules, area: TaskArea, lamp: Lamp) -> None:
        self._space, self._rules, self._area = space, rules, area
        self._outline = shapely.transform(area.outline, lambda flat: flat @ area.axes.T)
        shapely.prepare(self._outline)
        low, high = np.reshape(self._outline.bounds, (2, 2))
        self._middle, self._extent = (low + high) / 2, high - low
        measured = lamp.beam.luminaire
        size = lamp.size
        size = (measured.opening.x, measured.opening.y) if measured and not any(size) else size
        # The lamp's long side goes along the rows.
        x, y = np.column_stack([area.axes, (0, 0)])
        self.axes = np.array([x, y, UP] if size[0] >= size[1] else [-y, x, UP]).T
        self._size = np.array(sorted(size, reverse=True))
        self._witnesses = space.samples.ray_origins[area.grid]
        self._top = self._usual_top()
        self.is_missing = bool(np.isinf(self._top))
        self._height = self._usual_height()
        self._lowest = min(rules.height_min, self._height - 0.4)

    def lattices(self) -> Iterator[Lattice]:
        """By the count of their lamps, and of equal counts the most evenly spaced first."""
        along, across = (self._rows(axis) for axis in range(2))
        plans = []
        for (x, xs), (y, ys) in ((one, other) for one in along for other in across):
            stretch = max(x / y, y / x)
            if stretch <= _MOST_STRETCH or len(ys) == 1 or len(xs) * len(ys) <= 2:
                flat = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
                flat = flat[shapely.contains_xy(self._outline, flat)]
                plans.append((len(flat), stretch, (len(xs), len(ys)), (x, y), flat))
        for *_, counts, spacing, flat in sorted(plans, key=lambda plan: plan[:2]):
            if len(places := self._hung(flat)):
                yield Lattice(counts, spacing, places)

    def _rows(self, axis: int) -> list[tuple[float, Array]]:
        """Each spacing, and its centred places. Half a spacing is left to each wall."""
        length, module, found = self._extent[axis], self._rules.module, []
        least = max(self._size[axis] + _LAMP_GAP * (not module), module or _LEAST_SPACING)
        for count in range(1, max(int(length / least), 1) + 1):
            spacings = {length / count}
            if module and count > 1:
                spacings = {f(length / count / module) * module for f in (np.floor, np.ceil)}
            for spacing in sorted(s for s in spacings if count == 1 or s >= least - 1e-6):
                offsets = (np.arange(count) - (count - 1) / 2) * spacing
                if count == 1 or np.ptp(offsets) + self._size[axis] + 2 * _WALL_GAP <= length:
                    found.append((float(spacing), self._middle[axis] + offsets))
        return found

    def _hung(self, flat: Array) -> Array:
        """The places that exist, each at the room's usual height or else as high as it goes."""
        space, rules, floor = self._space, self._rules, self._area.floor
        half = np.minimum(self._size / 2 + _WALL_GAP, self._extent / 2 - 0.01)
        boxes = shapely.box(*(flat - half).T, *(flat + half).T)
        flat = flat[shapely.covers(self._outline, boxes)]
        corners = (flat[:, None] + _CORNERS * self._size) @ self._area.axes
        tops, faces = self._tops(corners.reshape(-1, 2))
        tops = tops.reshape(-1, len(_CORNERS))
        heights = np.minimum(tops.min(axis=1, initial=np.inf) - rules.standoff, self._height)
        heights[heights > self._height - _SAME_HEIGHT] = self._height
        is_held = is_sound(space, faces) | (faces < 0)
        is_held = is_held.reshape(tops.shape)[:, 0] & (np.isfinite(tops[:, 0]) | self.is_missing)
        places = np.column_stack([corners[:, 0], floor + heights - 0.001 * (not rules.standoff)])
        fits = is_held & (heights >= self._lowest)
        ways = np.dstack([corners[:, 1:] - corners[:, :1], np.zeros((len(flat), 4))]) + 1e-9
        cut = space.tracer.blocked(
            np.repeat(places, 4, 0), ways.reshape(-1, 3), np.ones(4 * len(flat))
        )
        places = places[fits & ~cut.reshape(-1, 4).any(axis=1)]
        return rules.without_banned(places[self._is_in_the_open(places)])

    def _is_in_the_open(self, places: Array) -> Array:
        """Not in a column or a wall: it sees one of the nearest points of the grid."""
        offsets = self._witnesses - places[:, None]
        nearest = np.argsort(lengths(offsets), axis=1)[:, :_WITNESSES]
        ways = np.take_along_axis(offsets, nearest[..., None], axis=1).reshape(-1, 3)
        starts = np.repeat(places, nearest.shape[1], axis=0)
        hidden = self._space.tracer.blocked(starts, ways, np.full(len(ways), 0.999))
        return ~hidden.reshape(nearest.shape).all(axis=1)

    def _tops(self, flat: Array) -> tuple[Array, Array]:
        """The height over the floor of what is overhead, and its triangle."""
        starts = np.column_stack([flat, np.full(len(flat), self._area.floor + _LOWEST_LOOK)])
        gaps, faces = self._space.tracer.first_hits(starts, np.broadcast_to(UP, starts.shape))
        return gaps.astype(float) + _LOWEST_LOOK, faces

    def _usual_top(self) -> float:
        return float(np.quantile(self._tops(self._witnesses[:, :2])[0], 0.6, method="lower"))

    def _usual_height(self) -> float:
        top, rules = self._top, self._rules
        if self.is_missing:  # then as high as the walls go
            walls = float(self._space.snapshot.triangles[..., 2].max()) - self._area.floor
            top = walls if walls - rules.standoff >= rules.height_min else np.inf
        return min(top - rules.standoff, rules.height_max)
