"""Finds rooms in bare triangles.

Just above door height, lintels part the rooms and little furniture is in the way. So on each floor
level, cells are in one room if a level ray at that height passes between them. Each room then
spreads over the bare floor that it touches: into doorways, and under the eaves.
"""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, components, grouped
from ...common.jobs import Job, Progress
from ...common.notes import Code, Note
from ...coverage.rays.tracer import Tracer
from ..air import Gaps, Grid, find_gaps
from ..outlines import Room, outline_of_cells

# All lengths are metres. Where the first height finds no room, as under a low ceiling, the next
# is tried.
_HEIGHTS = (2.33, 2.04, 1.72, 1.23)
_SAME_FLOOR = 0.12  # finishes and thresholds differ by less
_LEAST_AREA, _LEAST_WIDTH = 1.0, 0.7
_LEAST_ROOMY = 0.08  # the share of a room that is half that width clear of its walls
_LANDING_AREA, _LANDING_WALLED = 6.0, 0.75  # smaller and with less wall, it is part of a stair
_THICKEST_SLAB = 1.0
_PLATFORM_AREA = 12.0  # anything raised and level that is larger is a floor, and no furniture
_LEAST_HEADROOM = 0.3  # under the eaves
_FURTHEST_SPREAD = 6.0
# Shares of a room's outline: the least that is wall, and the most that is open to the outside.
_LEAST_WALLED, _MOST_OPEN = 0.45, 0.2
_SHAFT_AREA, _SHAFT_HEIGHT = 8.0, 6.5


@dataclass(frozen=True)
class _Found:
    room: Room
    is_roofed: bool
    is_thin: bool  # a lone face is over it, and nothing is under its floor


def enclosed_rooms(tracer: Tracer, triangles: Array) -> Job[tuple[list[Room], list[Note]]]:
    """The rooms, without names, and notes on what was left out."""
    grid = Grid.around(triangles)
    if grid is None:
        return [], []
    gaps = yield from find_gaps(tracer, grid, float(triangles[..., 2].max()))
    search, found = _RoomSearch(tracer, grid, gaps), list[_Found]()
    for height in _HEIGHTS:
        for level in search.levels(height):
            found += [one for one in search.rooms_on(level, height) if _is_new(one, found)]
            yield Progress("Finding rooms", _HEIGHTS.index(height) / len(_HEIGHTS))
    # Where rooms have slabs, a mere skin around a hollow is a solid, such as the ground.
    if sum(one.is_thin for one in found) < sum(one.is_roofed for one in found) / 2:
        found = [one for one in found if not one.is_thin]
    indoors = [one.room for one in found if one.is_roofed or not _is_yard(one, found)]
    counts = {"yards open to the sky": len(found) - len(indoors), "shafts": search.shafts}
    notes = [
        Note(Code.SPACES_LEFT_OUT, f"Left out {kind}: {count}.")
        for kind, count in counts.items()
        if count
    ]
    return indoors, notes


def _is_new(one: _Found, found: list[_Found]) -> bool:
    """The floor under a stair can turn up again at a lower height, within its own room."""
    beside = (other.room for other in found if abs(other.room.level - one.room.level) < 0.5)
    shared = sum(one.room.outline.intersection(room.outline).area for room in beside)
    return shared < one.room.outline.area / 2


def _is_yard(unroofed: _Found, found: list[_Found]) -> bool:
    """Where most of a storey has no ceiling, the model was made without one."""
    storey = [one for one in found if abs(one.room.level - unroofed.room.level) < 1.5]
    return sum(one.is_roofed for one in storey) > len(storey) / 3


class _RoomSearch:
    def __init__(self, tracer: Tracer, grid: Grid, gaps: Gaps) -> None:
        self._tracer, self._grid, self._gaps = tracer, grid, gaps
        self._taken = np.zeros(len(gaps.cells), bool)  # by a room, or by the outdoors
        self._platforms, self._thin = self._find_platforms(), self._find_thin()
        self.shafts = 0

    def levels(self, height: float) -> list[float]:
        """Where there is floor with this much room over it, from the lowest up."""
        gaps, levels = self._gaps, list[float]()
        floors = gaps.bottoms[gaps.level & ~self._taken & (gaps.tops - gaps.bottoms > height)]
        values, counts = np.unique(np.round(floors, 2), return_counts=True)
        for index in np.argsort(-counts, kind="stable"):
            if counts[index] * self._grid.step**2 < _LEAST_AREA / 2:
                break
            if all(abs(values[index] - level) > _SAME_FLOOR for level in levels):
                levels.append(float(values[index]))
        return sorted(levels)

    def rooms_on(self, level: float, height: float) -> list[_Found]:
        gaps, size, cut = self._gaps, self._grid.size, level + height
        air = gaps.by_cell((gaps.bottoms < cut) & (gaps.tops > cut), size)
        floor = gaps.by_cell(gaps.level & (np.abs(gaps.bottoms - level) <= _SAME_FLOOR), size)
        raised = self._platforms[air] & (air != floor)
        labels = self._regions((air >= 0) & (floor >= 0) & ~self._taken[air] & ~raised, air, cut)
        labels[~np.isin(labels, self._roomy(labels, air == floor))] = -1
        cores = np.flatnonzero(labels >= 0)
        if not len(cores):
            return []
        self._taken[air[cores]] = True
        heights = np.full(size, cut)
        self._spread(labels, cores[air[cores] == floor[cores]], floor, heights)
        cells = np.flatnonzero(labels >= 0)
        self._taken[floor[np.setdiff1d(cells, cores, assume_unique=True)]] = True

        numbers = np.unique(labels[cells], return_inverse=True)[1]
        sky = np.append(np.isinf(gaps.tops), True)[air] & ~self._has_anything_over(cut)
        regions = (cells[rows] for rows in grouped(numbers, numbers.max() + 1))
        rooms = (self._room(own, labels, heights, floor, sky) for own in regions)
        return [room for room in rooms if room is not None]

    def _regions(self, usable: Array, air: Array, cut: float) -> Array:
        """(cells,) a number for each part that level rays hold together, or -1."""
        cells, roofed = np.flatnonzero(usable), np.isfinite(self._gaps.tops[air])
        firsts, seconds = [], []
        for offset, way in self._grid.sides[:2]:
            # The edge of a roof parts indoors from outdoors, also where a wall is missing.
            pairs = cells[usable[cells + offset] & (roofed[cells] == roofed[cells + offset])]
            pairs = pairs[self._clearance(pairs, cut, way) > self._grid.step]
            firsts.append(np.searchsorted(cells, pairs))
            seconds.append(np.searchsorted(cells, pairs + offset))
        labels = np.full(len(usable), -1)
        labels[cells] = components(len(cells), np.concatenate(firsts), np.concatenate(seconds))
        return labels

    def _roomy(self, labels: Array, bare: Array) -> Array:
        """The regions with space to stand in. The inside of a wall or a wardrobe has none."""
        grid = self._grid
        inner = np.flatnonzero(labels >= 0)
        reach = max(1, round(_LEAST_WIDTH / grid.step) // 2)
        for row, column in np.ndindex(3, 3):
            others = inner + reach * ((row - 1) * grid.width + column - 1)
            inner = inner[labels.take(others, mode="clip") == labels[inner]]
        wholes, roomy, bares = (
            np.bincount(labels[cells], minlength=labels.max() + 1) * grid.step**2
            for cells in (labels >= 0, inner, (labels >= 0) & bare)
        )
        return np.flatnonzero((roomy > _LEAST_ROOMY * wholes) & (bares >= _LEAST_AREA))

    def _spread(self, labels: Array, front: Array, floor: Array, heights: Array) -> None:
        """Hands bare floor to the nearest region, and notes the height at which rays got there."""
        gaps, grid = self._gaps, self._grid
        bottoms, tops = gaps.bottoms[floor], gaps.tops[floor]
        free = (floor >= 0) & ~self._taken[floor] & (tops - bottoms > _LEAST_HEADROOM)
        free &= labels < 0
        for _ in range(round(_FURTHEST_SPREAD / grid.step)):
            reached = []
            for offset, way in grid.sides:
                cells = front[free[front + offset]]
                ceilings = np.minimum(tops[cells], tops[cells + offset])
                passing = np.minimum(ceilings - 0.1, bottoms[cells] + 1.5)
                clear = self._clearance(cells, passing, way) > grid.step
                entered = cells[clear] + offset
                labels[entered], heights[entered] = labels[cells[clear]], passing[clear]
                free[entered] = False
                reached.append(entered)
            if not len(front := np.concatenate(reached)):
                return

    def _room(
        self, cells: Array, labels: Array, heights: Array, floor: Array, sky: Array
    ) -> _Found | None:
        """None for what is outdoors, or a shaft."""
        grid, gaps, is_roofed = self._grid, self._gaps, sky[cells].mean() < 0.5
        reaches = np.full((len(cells), 4), grid.step / 2)
        edges = walls = openings = 0
        for side, (offset, way) in enumerate(grid.sides):
            rim = np.flatnonzero(labels[cells + offset] != labels[cells[0]])
            clearance = self._clearance(cells[rim], heights[cells[rim]], way)
            walled, beyond = clearance <= grid.step, cells[rim] + offset
            reaches[rim[walled], side] = clearance[walled]
            outside = sky[beyond] if is_roofed else floor[beyond] < 0
            edges, walls = edges + len(rim), walls + walled.sum()
            openings += (outside & ~walled).sum()
        area = len(cells) * grid.step**2
        least_walled = _LANDING_WALLED if area < _LANDING_AREA else _LEAST_WALLED
        if walls < least_walled * edges or openings > _MOST_OPEN * edges:
            return None
        bottoms, tops = gaps.bottoms[floor[cells]], gaps.tops[floor[cells]]
        is_tall = is_roofed and np.median(tops - bottoms) > _SHAFT_HEIGHT
        if is_tall and area < _SHAFT_AREA:
            self.shafts += 1
            return None
        outline = outline_of_cells(grid, cells, reaches)
        room = Room(outline, float(np.median(bottoms)))
        is_thin = self._thin[floor[cells]].mean() > 0.8
        return None if outline.is_empty else _Found(room, bool(is_roofed), bool(is_thin))

    def _clearance(self, cells: Array, heights: Array | float, way: Array) -> Array:
        starts = self._grid.points(cells, heights)
        return self._tracer.distances(starts, np.broadcast_to(way, starts.shape))

    def _has_anything_over(self, height: float) -> Array:
        return self._gaps.by_cell(self._gaps.bottoms > height, self._grid.size) >= 0

    def _find_thin(self) -> Array:
        """(gaps,) which are the lowest of their cell, and have no slab for a ceiling."""
        gaps = self._gaps
        order = np.argsort(gaps.cells, kind="stable")
        cells, heights = gaps.cells[order], (gaps.tops - gaps.bottoms)[order]
        thin = np.zeros(len(order), bool)
        thin[order] = (np.roll(cells, -1) != cells) & (np.roll(heights, 1) > _THICKEST_SLAB)
        return thin & np.isfinite(gaps.tops)

    def _find_platforms(self) -> Array:
        """(gaps,) which lie on a large level surface with standing room."""
        gaps, grid = self._gaps, self._grid
        tall = np.flatnonzero(gaps.level & (gaps.tops - gaps.bottoms > _HEIGHTS[1]))
        keys = np.round(gaps.bottoms[tall] / 0.02).astype(np.int64) * grid.size + gaps.cells[tall]
        tall, keys = tall[np.argsort(keys)], np.sort(keys)
        wanted = np.concatenate([keys + 1, keys + grid.width])
        others = np.searchsorted(keys, wanted)
        met = np.flatnonzero(np.append(keys, 0)[others] == wanted)
        patches = components(len(keys), met % max(len(keys), 1), others[met] % max(len(keys), 1))
        platforms = np.zeros(len(gaps.cells), bool)
        platforms[tall] = np.bincount(patches)[patches] * grid.step**2 > _PLATFORM_AREA
        return platforms
