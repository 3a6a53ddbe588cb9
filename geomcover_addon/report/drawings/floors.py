"""A result, storey by storey."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from ...building.outlines import footprint
from ...common.arrays import Array, area_vectors, lengths
from ...coverage.rays.tracer import Tracer
from ..handover import Handover
from .rasters import Raster
from .section import Section, section_of

_SAME_FLOOR, _STOREY_GAP = 0.85, 1.8  # metres
_LEAST_SHARE, _MOST_OFF_LEVEL = 0.04, 0.3  # of the area: of a floor, and of all that is on none
_LEAST_WIDTH = 0.8  # what is nowhere wider is the top of walls
_FINEST_CELL, _MOST_CELLS = 0.04, 120_000


@dataclass(frozen=True)
class Floor:
    handover: Handover
    name: str
    level: float
    triangles: dict[int, Array]  # of each target on it, by its number in the record
    rows: Array  # of the heat map
    sensors: list[int]  # places in the schedule

    @cached_property
    def outlines(self) -> dict[int, Geometry]:
        return {number: footprint(own) for number, own in self.triangles.items()}

    @cached_property
    def outline(self) -> Geometry:
        return shapely.union_all(list(self.outlines.values()))

    @cached_property
    def section(self) -> Section:
        rooms = [o for number, o in self.outlines.items() if self.handover.targets[number].storey]
        return section_of(self.handover.snapshot, self.level, shapely.union_all(rooms))

    def raster(self, values: Array, rows: Array | None = None) -> Raster:
        """Of (n,) values, one for each sample of the heat map."""
        heat, rows = self.handover.heat, self.rows if rows is None else rows
        step = max(1.02 * np.sqrt(np.quantile(heat.areas[rows], 0.9)), self.grid[0].step)
        return Raster.of(heat.points[rows], values[rows], float(step))

    def area_of(self, marked: Array, target: int | None = None) -> Geometry:
        """Where the marked samples lie, on all its targets or on one."""
        rows, outline = self.rows, self.outline
        if target is not None:
            rows, outline = rows[self.handover.heat.targets[rows] == target], self.outlines[target]
        if not marked[rows].any():
            return shapely.Polygon()
        return self.raster(marked, rows).above(0.4).intersection(outline)

    @cached_property
    def grid(self) -> tuple[Raster, Array]:
        """Each cell's place among some (m, 3) points on the targets, or -1; and those points."""
        corners = np.concatenate(list(self.triangles.values()))
        low, extent = corners.min(axis=(0, 1)), np.ptp(corners, axis=(0, 1))
        step = max(_FINEST_CELL, float(np.sqrt(extent[0] * extent[1] / _MOST_CELLS)))
        x, y = np.meshgrid(
            *(low[n] + step * np.arange(-1.5, extent[n] / step + 2) for n in range(2))
        )
        starts = np.stack([x, y, 0 * x + low[2] + extent[2] + 1], axis=-1).reshape(-1, 3)
        drops, faces = Tracer(corners).first_hits(starts, 0 * starts - (0, 0, 1))
        heights = [self.handover.targets[number].offset for number in self.triangles]
        offsets = np.repeat(heights, [len(own) for own in self.triangles.values()])
        starts[:, 2] += offsets[faces] + 0.003 - drops
        places = np.where(faces < 0, -1, np.cumsum(faces >= 0) - 1).reshape(x.shape)
        return Raster(starts[0, :2], step, places), starts[faces >= 0]


def floors_of(handover: Handover) -> list[Floor]:
    """From the lowest up. None for an object or a rough site, which no plan would show."""
    record, heat = handover.record, handover.heat
    grounds = heat.points[:, 2] - np.array([t.offset for t in handover.targets])[heat.targets]
    numbers = {entry.name: number for number, entry in enumerate(record.targets)}
    storeys, faces = record.by_storey(), [_level_faces(handover, name) for name in numbers]
    found = []
    for name, rooms in storeys.items() if "" not in storeys else ():
        own = {numbers[room.name]: faces[numbers[room.name]] for room in rooms}
        rows = np.flatnonzero(np.isin(heat.targets, list(own)))
        found.append((name, float(np.median(grounds[rows])) if len(rows) else 0.0, own, rows))
    for level in _levels(handover, grounds) if "" in storeys else ():
        near = (abs(own[..., 2].mean(axis=1) - level) < _SAME_FLOOR for own in faces)
        own = {number: faces[number][some] for number, some in enumerate(near)}
        rows = np.flatnonzero(abs(grounds - level) < _SAME_FLOOR)
        if not footprint(np.concatenate(list(own.values()))).buffer(-_LEAST_WIDTH / 2).is_empty:
            found.append((f"Storey {len(found) + 1}", level, own, rows))
    found = [(n, z, {k: v for k, v in own.items() if len(v)}, rows) for n, z, own, rows in found]
    found = [floor for floor in found if floor[2] and len(floor[3])]
    names, levels = [floor[0] for floor in found], [floor[1] for floor in found]
    homes = np.maximum(np.searchsorted(levels, handover.places[:, 2], side="right") - 1, 0)
    for place, entry in enumerate(record.schedule):
        homes[place] = names.index(entry.storey) if entry.storey in names else homes[place]
    return [
        Floor(handover, *floor, np.flatnonzero(homes == number).tolist())
        for number, floor in enumerate(found)
    ]


def _level_faces(handover: Handover, name: str) -> Array:
    parts = (target for target in handover.snapshot.targets if target.name == name)
    corners = np.concatenate([handover.snapshot.triangles[t.triangles][t.counted] for t in parts])
    vectors = area_vectors(corners)
    return corners[np.abs(vectors[:, 2]) > 0.9 * lengths(vectors)]


def _levels(handover: Handover, grounds: Array) -> list[float]:
    """The heights at which the targets lie, if most of them are level floor."""
    heat, levels = handover.heat, list[float]()
    areas = heat.areas * ~heat.exempt
    areas *= (heat.normals[:, 2] > 120) / (areas.sum() or 1)
    bins = ((grounds - grounds.min()) / 0.1).astype(int)
    shares = np.bincount(bins, areas)
    for index in np.argsort(-shares)[: np.count_nonzero(shares > _LEAST_SHARE)]:
        level = float(np.median(grounds[bins == index]))
        levels += [level] * all(abs(level - other) > _STOREY_GAP for other in levels)
    on_floors = sum(areas[abs(grounds - level) < _SAME_FLOOR].sum() for level in levels)
    return sorted(levels) if on_floors > 1 - _MOST_OFF_LEVEL else []
