"""Finds the rooms whose floor the model lacks, so that a slab can stand in for it.

Without one, sensors would see from storey to storey. A void has no floor either, and gets none.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array
from ...coverage.rays.tracer import Tracer
from ...model.elements import Fabric
from .. import dimensions
from ..ifc.records import Nature
from ..outlines import FlatArea, closed, footprint, opened, polygons_of, prism
from ..probing import UP, distances_down, distances_up, hits_below
from .building import Building
from .naming import kind_of_non_room

_PROBES = 100
_FLOORED_SHARE = 0.15  # with floor under less of a room, it has none
_BOTTOMLESS_SHARE = 0.25  # with nothing at all under so much of a room, part of its slab is missing
_STAIR_SHARE = 0.3  # with a stair under so much, it is a stairwell
_WALLED_SHARE = 0.3  # of a room's outline, at least. An open plan has several spaces between walls
_RIM_SPACING = 0.25  # metres between the rays that feel for walls
_WALL_FOOT_ROUNDING = 0.25  # metres. Walls whose feet agree so far stand on one floor
_JOINT = 0.1  # metres. Walls that are closer meet
_NOT_UNDERFOOT = (Fabric.WALL, Fabric.BEAM, Fabric.FITTING, Fabric.TERRAIN)


@dataclass(frozen=True, kw_only=True)
class MissingFloor:
    area: FlatArea
    name: str  # of its space. Empty if only walls bound it


@dataclass(frozen=True, kw_only=True)
class _Underfoot:
    """The shares of a room's probes by what is under them."""

    floor: float
    stair: float
    nothing: float  # and a roof over them
    gap: float  # nothing, and the same roof as over the floor, unlike the hollow under a ramp
    floor_level: float  # of what floor there is, or else that of the room

    @property
    def has_floor(self) -> bool:
        return self.floor >= _FLOORED_SHARE


def find_missing_floors(building: Building) -> list[MissingFloor]:
    finder = _Finder(building)
    return finder.of_spaces() + finder.between_walls()


def stand_in_slabs(building: Building, missing: list[MissingFloor]) -> list[FlatArea]:
    """One slab for each level. It reaches into the walls, and leaves the stairs their voids."""
    outlines_by_level: dict[float, list[Geometry]] = {}
    for floor in missing:
        outline = floor.area.outline.buffer(dimensions.STAND_IN_OVERLAP, join_style="mitre")
        outlines_by_level.setdefault(round(floor.area.level, 3), []).append(outline)
    stairs = building.bodies_where(building.fabrics == Fabric.STAIR)
    slabs = []
    for level, outlines in sorted(outlines_by_level.items()):
        voids = [footprint(stair) for stair in stairs if _rises_to(stair, level)]
        outline = polygons_of(shapely.union_all(outlines) - shapely.union_all(voids), 0)
        if not outline.is_empty:
            slabs.append(FlatArea(outline, level))
    return slabs


def slab_triangles(slab: FlatArea) -> Array:
    return prism(slab.outline, slab.level - dimensions.STAND_IN_THICKNESS, slab.level)


def _rises_to(stair: Array, level: float) -> bool:
    heights = stair[..., 2] - level
    return heights.min() < -dimensions.SAME_LEVEL < heights.max()


def _tracer_of(triangles: Array) -> Tracer:
    """Embree wants a triangle, so with none it gets one that has no area."""
    return Tracer(triangles if len(triangles) else np.zeros((1, 3, 3)))


class _Finder:
    def __init__(self, building: Building) -> None:
        self._building = building
        self._underfoot = building.only(~np.isin(building.fabrics, _NOT_UNDERFOOT))
        self._floors = _tracer_of(self._underfoot.triangles)
        self._slabs = _tracer_of(building.only(building.fabrics == Fabric.SLAB).triangles)
        self._matter = _tracer_of(building.without_terrain().triangles)
        self._terrain = _tracer_of(building.only(building.fabrics == Fabric.TERRAIN).triangles)
        doors = [door.reshape(-1, 3) for door in building.doors]
        self._door_places = shapely.points(np.reshape([d.mean(axis=0) for d in doors], (-1, 3)))
        self._door_levels = np.array([door[:, 2].min() for door in doors])

    def of_spaces(self) -> list[MissingFloor]:
        spaces = [
            space
            for space in self._building.spaces
            if not opened(space.outline, dimensions.LEAST_ROOM_WIDTH).is_empty
            and space.top - space.bottom >= dimensions.LEAST_OPEN_HEADROOM
            and space.nature is Nature.PLAIN
            and kind_of_non_room(space.name) is None
        ]
        areas = [FlatArea(space.outline, space.bottom) for space in spaces]
        underfoot = [
            self._under(area, space.top - space.bottom)
            for area, space in zip(areas, spaces, strict=True)
        ]
        floored_levels = [
            area.level for area, under in zip(areas, underfoot, strict=True) if under.has_floor
        ]
        has_no_walls = not self._building.bodies_where(self._building.fabrics != Fabric.TERRAIN)
        return [
            MissingFloor(area=area, name=space.name)
            for space, area, under in zip(spaces, areas, underfoot, strict=True)
            if has_no_walls or self._lacks_its_floor(area, under, floored_levels)
        ]

    def between_walls(self) -> list[MissingFloor]:
        """Those that no space stands on."""
        missing: list[MissingFloor] = []
        for area in self._walled_areas():
            taken = [floor.area for floor in missing]
            taken += [
                FlatArea(space.outline, space.bottom)
                for space in self._building.spaces
                if len(space.triangles)
            ]
            if any(_are_one_room(area, other) for other in taken):
                continue
            under = self._under(area, dimensions.USUAL_SPACE_HEIGHT)
            if under.has_floor and under.gap >= _BOTTOMLESS_SHARE:
                missing.append(
                    MissingFloor(area=FlatArea(area.outline, under.floor_level), name="")
                )
            if under.has_floor or under.stair >= _STAIR_SHARE:
                continue
            is_no_shaft = area.outline.area > dimensions.LARGEST_SHAFT_AREA
            doors = self._doors_of(area)
            if under.nothing > 0.5 or (is_no_shaft and len(doors) and self._is_roofed(area)):
                level = self._likely_level(area, doors)
                missing.append(MissingFloor(area=FlatArea(area.outline, level), name=""))
        return missing

    def _lacks_its_floor(self, area: FlatArea, under: _Underfoot, floored: list[float]) -> bool:
        """`floored` are the levels of the spaces that have a floor."""
        if under.has_floor:
            return under.nothing >= _BOTTOMLESS_SHARE
        if not floored:
            return True
        has_wall, has_floor_beyond = self._around(area)
        if has_wall.mean() < _WALLED_SHARE or under.stair >= _STAIR_SHARE:
            return False
        if under.nothing > 0.5:
            return True
        is_beside_a_gallery = (has_floor_beyond & ~has_wall).sum() * _RIM_SPACING > 1
        if is_beside_a_gallery:
            return False
        if not len(self._door_levels) or len(self._doors_of(area)):
            return True
        # Not every room has a door, but a storey that has doors must have a floor.
        has_slab = (np.abs(np.subtract(floored, area.level)) < dimensions.SAME_LEVEL).any()
        return not has_slab and bool(self._has_door_on(area.level).any())

    def _under(self, area: FlatArea, height: float) -> _Underfoot:
        """What is under a room of this height. Its outline may be drawn too high or too low."""
        rise = min(height - dimensions.HIGHEST_TIER, dimensions.FURTHEST_FROM_FLOOR)
        starts = area.probes(_PROBES) + rise * UP
        drops, triangles, _ = hits_below(self._floors, starts)
        depths = drops - rise
        fabrics = np.full(len(starts), Fabric.UNKNOWN)
        fabrics[triangles >= 0] = self._underfoot.fabric_at(triangles[triangles >= 0])
        is_ceiling_below = (fabrics == Fabric.COVERING) & (depths > dimensions.THICKEST_FINISH)
        # A raised floor is a covering too, but it has a slab close under it.
        slab_depths = distances_down(self._slabs, starts) - rise
        is_ceiling_below &= slab_depths >= dimensions.FURTHEST_FROM_FLOOR
        is_stair = fabrics == Fabric.STAIR
        is_floor = (depths < dimensions.FURTHEST_FROM_FLOOR) & ~is_ceiling_below & ~is_stair
        headroom = distances_up(self._matter, starts)
        is_bottomless = np.isinf(drops) & np.isfinite(headroom)
        usual_headroom = np.median(headroom[is_floor]) if is_floor.any() else np.inf
        lowest_ceiling = usual_headroom - dimensions.SAME_LEVEL
        return _Underfoot(
            floor=float(is_floor.mean()),
            stair=float(is_stair.mean()),
            floor_level=area.level - float(np.median(depths[is_floor]) if is_floor.any() else 0),
            nothing=float(is_bottomless.mean()),
            gap=float((is_bottomless & (headroom >= lowest_ceiling)).mean()),
        )

    def _around(self, area: FlatArea) -> tuple[Array, Array]:
        """For points along an outline: whether a wall is there, and whether floor is beyond."""
        reach = dimensions.THICKEST_WALL
        rim = area.outline.buffer(reach, join_style="mitre").boundary.segmentize(_RIM_SPACING)
        beyond = shapely.get_coordinates(rim)
        inner = area.outline.buffer(-dimensions.LEAST_ROOM_WIDTH / 4)
        within = shapely.get_coordinates(shapely.shortest_line(inner, shapely.points(beyond)))[::2]
        levels = np.full(len(beyond), area.level)
        starts = np.column_stack([within, levels + dimensions.DOORWAY_PASSING_HEIGHT])
        ends = np.column_stack([beyond, starts[:, 2]])
        has_wall = self._matter.blocked(starts, ends - starts, np.ones(len(starts)))
        depths = distances_down(self._floors, ends) - dimensions.DOORWAY_PASSING_HEIGHT
        return has_wall, np.abs(depths) < dimensions.SAME_LEVEL

    def _is_roofed(self, area: FlatArea) -> bool:
        starts = area.probes(_PROBES) + dimensions.LOWEST_CEILING * UP
        return bool(np.isfinite(distances_up(self._matter, starts)).mean() > 0.5)

    def _has_door_on(self, level: float) -> Array:
        """(doors,) whether each stands on a floor that may be at this level."""
        rises = self._door_levels - level
        return (rises > -dimensions.SAME_LEVEL) & (rises < dimensions.LEAST_OPEN_HEADROOM)

    def _doors_of(self, area: FlatArea) -> Array:
        """The levels of the thresholds of a room's doors."""
        is_beside = shapely.dwithin(area.outline, self._door_places, dimensions.THICKEST_WALL)
        return self._door_levels[is_beside & self._has_door_on(area.level)]

    def _likely_level(self, area: FlatArea, doors: Array) -> float:
        """Walls may start below the floor. A door tells where that is, and so does the ground."""
        if len(doors):
            return float(doors.min())
        starts = area.probes(_PROBES) + dimensions.LEAST_OPEN_HEADROOM * UP
        grounds = starts[:, 2] - distances_down(self._terrain, starts)
        return max(area.level, float(np.quantile(grounds, 0.5, method="lower")))

    def _walled_areas(self) -> list[FlatArea]:
        """What walls enclose in plan, at each level that some stand on, from the lowest up."""
        walls = self._building.bodies_where(self._building.fabrics == Fabric.WALL)
        walls = [wall for wall in walls if np.ptp(wall[..., 2]) >= dimensions.LOWEST_WALL]
        feet = np.array([wall[..., 2].min() for wall in walls])
        heads = np.array([wall[..., 2].max() for wall in walls])
        footprints = np.array([footprint(wall) for wall in walls], object)
        _, firsts = np.unique(np.round(feet / _WALL_FOOT_ROUNDING), return_index=True)
        areas = []
        for foot in feet[firsts]:
            is_there = (feet < foot + _WALL_FOOT_ROUNDING) & (
                heads >= foot + dimensions.LOWEST_WALL
            )
            solid = closed(shapely.union_all(footprints[is_there]), _JOINT)
            hollows = polygons_of(solid, largest_filled_hole=np.inf) - solid
            for hollow in shapely.get_parts(opened(hollows, dimensions.LEAST_ROOM_WIDTH)):
                if hollow.area >= dimensions.LEAST_ROOM_AREA:
                    areas.append(FlatArea(hollow, float(foot)))
        return areas


def _are_one_room(area: FlatArea, other: FlatArea) -> bool:
    if abs(area.level - other.level) > dimensions.FURTHEST_FROM_FLOOR:
        return False
    return (area.outline & other.outline).area > _FLOORED_SHARE * area.outline.area
