"""A result, storey by storey. Lengths are in metres."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from ...building.outlines import footprint, polygons_of
from ...common.arrays import Array, area_vectors, grouped, lengths
from ...coverage.rays.tracer import Tracer
from ...model.people import CROWN_HEIGHT
from ...model.snapshot import AreaType
from ..handover import Handover
from .rasters import Raster
from .section import Section, step_lines, stepped_section

# A face is level from this Z of its normal, and a sample from this Z of its stored one, of 127.
_LEVEL_FACE = 0.9
_LEVEL_SAMPLE = 120

# Where the targets name no storeys, floors are found from the heights of their samples.
_HEIGHT_BIN = 0.1
_LEAST_SHARE = 0.04  # of the open area, that a floor has in one bin
_SAME_FLOOR = 0.85  # what is less far above or below a floor belongs to it
_STOREY_GAP = 1.8  # at least, between two floors
_MOST_OFF_LEVEL = 0.3  # of the open area may be on no floor, or else no plan is drawn
_LEAST_WIDTH = 0.8  # what is nowhere wider is the top of walls

_THICKEST_FACADE = 0.8
_FINEST_CELL = 0.04
_MOST_CELLS = 120_000  # each costs a ray for each camera that frames it
# Fields are drawn so far beyond the targets: in metres, or as a share of their size if more.
_LEAST_BEYOND = 15
_SHARE_BEYOND = 0.4
_SCOUTING_RAYS = 16  # across and up each picture, which tell how far that must be
_GRID_LIFT = 0.003  # so that a ray from a cell does not hit the floor itself
# A raster's cell is a little wider than the spacing of this share of the samples, so few are empty.
_SPACING_QUANTILE = 0.9
_DOUBTFUL_CELLS = 1.5  # by so many, the edge of an area of samples can be off the true one
_MARKED_SHARE = 0.4  # of a cell's samples, from which it is drawn as marked


@dataclass(frozen=True)
class Grid:
    """Even cells over a floor and all that its cameras see, which do not depend on the samples."""

    corner: Array  # (2,) the middle of the first cell
    step: float
    shape: tuple[int, ...]  # its rows and columns. The cells are numbered row by row
    points: Array  # (m, 3) their middles: at the targets' offsets, or else at the floor's level
    is_person: Array  # (m,) whether a camera must see a person there, and not the point


@dataclass(frozen=True)
class Floor:
    """What one plan shows."""

    handover: Handover
    name: str
    level: float  # its Z
    triangles: dict[int, Array]  # (t, 3, 3) the level ones of each target on it, by its index
    rows: Array  # of the heat map
    sensors: list[int] = field(default_factory=list)  # indices in the schedule

    @property
    def is_named(self) -> bool:
        """Whether its name tells anything. That of a site's only level does not."""
        is_alone = len(self.sensors) == len(self.handover.sensors)
        return self.name in self.handover.record.by_storey() or not is_alone

    def slow_parts(self) -> dict[str, Any]:
        """What most of its drawings need, so that one process can work it out for all."""
        names = ["outlines", "outline", "section", "own_edges", "steps", "margins"]
        if self.handover.cameras:
            names.append("grid")
        return {name: getattr(self, name) for name in names}

    def keep(self, slow_parts: dict[str, Any]) -> None:
        vars(self).update(slow_parts)  # where `cached_property` looks

    @cached_property
    def outlines(self) -> dict[int, Geometry]:
        """Each target as it is seen from above, by its index."""
        return {target: footprint(corners) for target, corners in self.triangles.items()}

    @cached_property
    def outline(self) -> Geometry:
        return shapely.union_all(list(self.outlines.values()))

    @cached_property
    def section(self) -> Section:
        targets = self.handover.targets
        rooms = []
        for target, outline in self.outlines.items():
            if targets[target].area_type is AreaType.ROOM:
                rooms.append((outline, float(self.triangles[target][..., 2].max())))
            elif targets[target].storey and target not in self.tasks:
                rooms.append((outline, self.level))
        return stepped_section(self.handover.snapshot, self.level, rooms)

    @cached_property
    def own_edges(self) -> Geometry:
        """The section's edges. For rooms alone, without those of the ground around them."""
        targets = self.handover.targets
        if not all(targets[target].area_type.is_indoors for target in self.outlines):
            return self.section.edges
        building = polygons_of(self.outline.buffer(_THICKEST_FACADE), largest_filled_hole=np.inf)
        edges = shapely.intersection(shapely.get_parts(self.section.edges), building)
        return shapely.GeometryCollection(list(edges[~shapely.is_empty(edges)]))

    @cached_property
    def steps(self) -> Geometry:
        """Lines along the treads of its stairs, and the steps in its rooms."""
        targets = self.handover.targets
        floors = [faces for n, faces in self.triangles.items() if targets[n].area_type.is_indoors]
        return shapely.union_all([step_lines(faces) for faces in floors])

    @cached_property
    def left_out(self) -> dict[str, Geometry]:
        """A point on each floor of this storey that is not planned, by its name."""
        record, frame = self.handover.record, self.handover.snapshot.frame
        return {
            each.name: shapely.Point(frame.from_world(record.from_model(np.array(each.position))))
            for each in record.left_out or ()
            if each.storey == self.name and each.position
        }

    @cached_property
    def _rows_from_above(self) -> Array:
        """Its rows without those of the floor under a stair or a task area."""
        heat, targets = self.handover.heat, self.handover.targets
        stairs = [target for target in self.outlines if targets[target].area_type is AreaType.STAIR]
        on_top = [*stairs, *self.tasks]
        covered = shapely.union_all([self.outlines[target] for target in on_top])
        is_hidden = shapely.contains_xy(covered, heat.points[self.rows, :2])
        return self.rows[~is_hidden | np.isin(heat.targets[self.rows], on_top)]

    @cached_property
    def tasks(self) -> list[int]:
        """Those of its targets that are task areas."""
        return [target for target in self.outlines if self.handover.record.targets[target].is_task]

    def rows_of(self, target: int) -> Array:
        """The heat map's rows for one target's samples on this floor."""
        return self._rows_by_target[target]

    @cached_property
    def _rows_by_target(self) -> list[Array]:
        groups = grouped(self.handover.heat.targets[self.rows], len(self.handover.targets))
        return [self.rows[group] for group in groups]

    def _rows_beside_tasks(self, target: int) -> Array:
        """A target's rows without those under task areas, whose marks would show around them."""
        rows = self.rows_of(target)
        if target in self.tasks or not self.tasks:
            return rows
        covered = shapely.union_all([self.outlines[task] for task in self.tasks])
        return rows[~shapely.contains_xy(covered, self.handover.heat.points[rows, :2])]

    def raster(self, values: Array, rows: Array) -> Raster:
        """Of (n,) values for all the heat map's samples, from those in `rows` alone."""
        return Raster.of(self.handover.heat.points[rows], values[rows], self.raster_step(rows))

    def raster_step(self, rows: Array) -> float:
        spacing = np.sqrt(np.quantile(self.handover.heat.areas[rows], _SPACING_QUANTILE))
        extent = np.diff(np.reshape(self.outline.bounds, (2, 2)), axis=0)[0]
        return float(max(1.02 * spacing, _cell_size(extent)))

    def area_of(self, is_marked: Array, target: int | None = None) -> Geometry:
        """Where the heat map's marked samples lie, on all its targets or on one."""
        rows = self._rows_from_above if target is None else self._rows_beside_tasks(target)
        outline = self.outline if target is None else self.outlines[target]
        if not is_marked[rows].any():
            return shapely.Polygon()
        return self.raster(is_marked, rows).area_above(_MARKED_SHARE).intersection(outline)

    def with_straight_margins(self, area: Geometry, target: int | None = None) -> Geometry:
        """An `area_of` samples in margins. Where its edge nearly follows a margin's, it does so.

        Samples alone would give it teeth. They still tell where there is no margin, as at an
        opening, and where there is more, as around a column.
        """
        bands = []
        zones = []
        for index in self.outlines if target is None else [target]:
            margin, rows = self.handover.targets[index].margin, self.rows_of(index)
            if not margin or not len(rows):
                continue
            outline = self.outlines[index]
            doubt = _DOUBTFUL_CELLS * self.raster_step(rows)
            band = outline.difference(_inset(outline, margin))
            marked = _inset(area.intersection(band), -doubt)
            core = _inset(outline, margin + doubt)
            beyond = _inset(area.intersection(core), -doubt).intersection(area)
            bands += [band.intersection(marked), beyond.intersection(outline)]
            zones.append(outline)
        if not zones:
            return area
        # Task areas lie over their rooms, and are not marked for the margin under them.
        on_top = [self.outlines[task] for task in self.tasks if self.outlines[task] not in zones]
        straight = shapely.union_all(bands).difference(shapely.union_all(on_top))
        return straight.union(area.difference(shapely.union_all(zones)))

    @cached_property
    def margins(self) -> Geometry:
        """What its targets' margins leave out. A task area or a door's is judged all the same."""
        heat, targets = self.handover.heat, self.handover.targets
        has_margin = np.array([target.margin > 0 for target in targets])[heat.targets]
        area = self.area_of(has_margin & heat.exempt & (heat.required == 0))
        area = self.with_straight_margins(area)
        doors = [
            shape for n, shape in self.outlines.items() if targets[n].area_type is AreaType.DOOR
        ]
        tasks = [self.outlines[task] for task in self.tasks]
        return area.difference(shapely.union_all([*doors, *tasks]))

    @cached_property
    def watches_people(self) -> bool:
        return any(self.handover.targets[target].has_people for target in self.triangles)

    @cached_property
    def grid(self) -> Grid:
        """A ray down through each cell finds the target that it is on, if any."""
        corners = np.concatenate(list(self.triangles.values()))
        shown = np.concatenate([corners[..., :2].reshape(-1, 2), self._ground_in_view()])
        low = shown.min(axis=0)
        extent = np.ptp(shown, axis=0)
        step = _cell_size(extent)
        # Two cells lie beyond each side.
        x, y = np.meshgrid(
            low[0] + step * np.arange(-1.5, extent[0] / step + 2),
            low[1] + step * np.arange(-1.5, extent[1] / step + 2),
        )
        above_all = np.full_like(x, float(corners[..., 2].max()) + 1)
        origins = np.stack([x, y, above_all], axis=-1).reshape(-1, 3)
        down = np.broadcast_to((0.0, 0.0, -1.0), origins.shape)
        drops, faces = Tracer(corners).first_hits(origins, down)

        targets = [self.handover.targets[target] for target in self.triangles]
        face_counts = [len(triangles) for triangles in self.triangles.values()]
        offsets = np.repeat([target.offset for target in targets], face_counts)
        asks_for_floor = [bool(target.required) and not target.has_people for target in targets]
        is_on_target = faces >= 0
        points = origins.copy()
        points[:, 2] = np.where(is_on_target, origins[:, 2] - drops + offsets[faces], self.level)
        points[:, 2] += _GRID_LIFT
        is_floor = is_on_target & np.repeat(asks_for_floor, face_counts)[faces]
        return Grid(
            corner=origins[0, :2],
            step=step,
            shape=x.shape,
            points=points,
            is_person=~is_floor & self.watches_people,
        )

    def _ground_in_view(self) -> Array:
        """(m, 2) where its cameras see people or the ground, as far beyond it as a plan shows."""
        left, bottom, right, top = self.outline.bounds
        margin = max(_LEAST_BEYOND, _SHARE_BEYOND * max(right - left, top - bottom))
        found = [np.zeros((0, 2))]
        for index in self.sensors:
            camera = self.handover.cameras.get(index)
            if camera is None:
                continue
            window = camera.window
            across, up = np.meshgrid(
                np.linspace(*window[:2], _SCOUTING_RAYS), np.linspace(*window[2:], _SCOUTING_RAYS)
            )
            origins, directions = camera.rays(across.ravel(), up.ravel())
            looks_down = directions[:, 2] < -1e-6  # which is false outside a fisheye's circle
            origins, directions = origins[looks_down], directions[looks_down]
            to_ground = (self.level - origins[:, 2]) / directions[:, 2]
            reaches = np.minimum(self.handover.tracer.distances(origins, directions), to_ground)
            ends = origins + reaches.clip(0, camera.eyes[0].far)[:, None] * directions
            found.append(ends[ends[:, 2] < self.level + CROWN_HEIGHT, :2])
        return np.concatenate(found).clip(
            (left - margin, bottom - margin), (right + margin, top + margin)
        )


def _inset(shape: Geometry, metres: float) -> Geometry:
    return shape.buffer(-metres, join_style="mitre")


def _cell_size(extent: Array) -> float:
    return max(_FINEST_CELL, float(np.sqrt(extent[0] * extent[1] / _MOST_CELLS)))


def floors_of(handover: Handover) -> list[Floor]:
    """From the lowest up. An object or a rough site has none, as no plan would show it."""
    faces = [_level_faces(handover, entry.name) for entry in handover.record.targets]
    public = [entry for entry in handover.record.targets if not entry.private]
    if public and all(entry.storey for entry in public):
        floors = _named_floors(handover, faces)
    else:
        floors = _floors_by_height(handover, faces)
    return _with_sensors(handover, [floor for floor in floors if floor.triangles])


def _level_faces(handover: Handover, name: str) -> Array:
    """(t, 3, 3) those triangles of the target with this name that a plan can show."""
    snapshot = handover.snapshot
    parts = [target for target in snapshot.targets if target.name == name]
    corners = np.concatenate([snapshot.triangles[part.triangles][part.counted] for part in parts])
    normals = area_vectors(corners)
    return corners[np.abs(normals[:, 2]) > _LEVEL_FACE * lengths(normals)]


def _named_floors(handover: Handover, faces: list[Array]) -> list[Floor]:
    """One for each storey that the rooms name. `faces` are each target's level triangles."""
    indices = {entry.name: index for index, entry in enumerate(handover.record.targets)}
    floors = []
    for name, rooms in handover.record.by_storey().items():
        # Stairs and task areas are drawn on top.
        rooms = sorted(rooms, key=lambda room: room.type is AreaType.STAIR or room.is_task)
        targets = [indices[room.name] for room in rooms]
        rows = np.flatnonzero(np.isin(handover.heat.targets, targets))
        if not name or not len(rows):
            continue
        # The ground around a building may lie well under its floor.
        off_level = (AreaType.PERIMETER, AreaType.STAIR)
        on_level = [room for room in rooms if room.type not in off_level and not room.is_task]
        indoors = [indices[room.name] for room in on_level]
        level_rows = rows[np.isin(handover.heat.targets[rows], indoors or targets)]
        level = float(np.median(handover.ground_levels[level_rows]))
        triangles = {target: faces[target] for target in targets if len(faces[target])}
        floors.append(Floor(handover, name, level, triangles, rows))

    # A private area that the user drew, such as the next plot, goes on the nearest storey.
    for target, entry in enumerate(handover.record.targets):
        if not entry.storey and len(faces[target]) and floors:
            level = np.median(faces[target][..., 2])
            nearest = min(floors, key=lambda floor: abs(floor.level - level))
            nearest.triangles[target] = faces[target]
    return floors


def _floors_by_height(handover: Handover, faces: list[Array]) -> list[Floor]:
    """One for each height that much area lies at. `faces` are each target's level triangles."""
    floors: list[Floor] = []
    for level in _floor_levels(handover):
        faces_here = [
            corners[_is_on_floor(corners[..., 2].mean(axis=1), level)] for corners in faces
        ]
        if footprint(np.concatenate(faces_here)).buffer(-_LEAST_WIDTH / 2).is_empty:
            continue
        triangles = {target: corners for target, corners in enumerate(faces_here) if len(corners)}
        # A task area goes with its room, however high it is, and is drawn on top.
        record = handover.record
        tasks = [
            task for room in triangles for task in record.tasks_within(record.targets[room].name)
        ]
        for task in tasks:
            triangles.pop(task, None)
        triangles |= {task: faces[task] for task in tasks if len(faces[task])}
        is_task = np.isin(handover.heat.targets, tasks)
        rows = np.flatnonzero(_is_on_floor(handover.ground_levels, level) | is_task)
        floors.append(Floor(handover, f"Storey {len(floors) + 1}", level, triangles, rows))
    return floors


def _floor_levels(handover: Handover) -> list[float]:
    """The heights at which the targets lie, if most of them are level floor."""
    heat, heights = handover.heat, handover.ground_levels
    open_areas = np.where(heat.exempt, np.float32(0), heat.areas)
    share_per_area = np.float32(1) / (open_areas.sum() or np.float32(1))
    is_level = heat.normals[:, 2] > _LEVEL_SAMPLE
    shares = np.where(is_level, open_areas * share_per_area, np.float32(0))

    bins = ((heights - heights.min()) / _HEIGHT_BIN).astype(int)
    bin_shares = np.bincount(bins, shares)
    largest_first = np.argsort(-bin_shares)[: np.count_nonzero(bin_shares > _LEAST_SHARE)]
    levels: list[float] = []
    for index in largest_first:
        level = float(np.median(heights[bins == index]))
        if all(abs(level - earlier) > _STOREY_GAP for earlier in levels):
            levels.append(level)

    share_on_floors = sum(shares[_is_on_floor(heights, level)].sum() for level in levels)
    return sorted(levels) if share_on_floors > 1 - _MOST_OFF_LEVEL else []


def _is_on_floor(heights: Array, level: float) -> Array:
    return abs(heights - level) < _SAME_FLOOR


def _with_sensors(handover: Handover, floors: list[Floor]) -> list[Floor]:
    """A sensor is on the storey that the schedule names, or else on the highest floor below it."""
    names = [floor.name for floor in floors]
    levels = [floor.level for floor in floors]
    floors_below = np.searchsorted(levels, handover.positions[:, 2], side="right")
    homes = np.maximum(floors_below - 1, 0)
    for sensor, entry in enumerate(handover.record.schedule):
        if entry.storey in names:
            homes[sensor] = names.index(entry.storey)
    return [
        replace(floor, sensors=np.flatnonzero(homes == index).tolist())
        for index, floor in enumerate(floors)
    ]
