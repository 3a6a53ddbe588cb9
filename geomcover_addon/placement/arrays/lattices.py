"""Every regular array that fits under a room's ceiling.

Points "in the room" are (m, 2) along the room's own axes. Those "in plan" are the scene's X and Y.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import shapely

from ...building import dimensions
from ...building.probing import UP
from ...building.task_areas import TaskArea
from ...common.arrays import Array, lengths, turn_about_z
from ...kinds.lighting_classes import LIGHTING_CLASSES, Group
from ...model.elements import Use
from ...model.snapshot import AreaType, Target
from ...sensors.lamp import Lamp
from ..mounts.fixings import is_sound
from ..rules import Rules
from ..space import Space

# The middle of a lamp and then its four corners, as shares of its size.
_MIDDLE_AND_CORNERS = np.array([(0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]) / 2
_WITNESSES = 3  # the nearest points of the calculation grid, of which a lamp must see one
_NEARLY_THERE = 0.999  # of the way to a witness, so that the ray ends before its surface
# A little over the middle, so that of two ceilings with half the room each, the higher counts.
_USUAL_CEILING_QUANTILE = 0.6
_SPORTS_CLASSES = {
    "SCHOOL_SPORTS",
    *(name for name, lighting in LIGHTING_CLASSES.items() if lighting.group is Group.SPORTS),
}
# Spacings from the outer rows to the walls.
_USUAL_TO_WALL = 0.5
_NEAR_TO_WALL = 0.25
# Metres.
_SPACING_ROUNDING = 1e-6
_WITHIN_OUTLINE = 0.01  # by which a lamp's box stays inside a room that is no wider than it
_SET_LAMP_TO_WALL = dimensions.LAMP_TO_WALL + 0.001  # so that rounding leaves no lamp out
_LEAST_RAY = 1e-9  # so that the rays to the corners of a lamp with no size have a direction


@dataclass(frozen=True)
class Lattice:
    counts: tuple[int, int]  # along the room and across it, with any places that are left out
    spacing: tuple[float, float]
    places: Array  # (k, 3)


@dataclass(frozen=True)
class _Line:
    """Evenly spaced positions along one of the room's axes."""

    spacing: float
    positions: Array


@dataclass(frozen=True)
class _Pattern:
    """A lattice before it is hung."""

    along: _Line
    across: _Line
    points: Array  # (k, 2) in the room, without those outside its outline


class Ceiling:
    """The ceiling of one room, and the arrays of one kind of lamp that fit under it."""

    def __init__(
        self,
        space: Space,
        rules: Rules,
        area: TaskArea,
        lamp: Lamp,
        to_wall: float = _USUAL_TO_WALL,
    ) -> None:
        self._lamp = lamp
        self._known_places: dict[int, Array] = {}  # by the number of their pattern
        self._space = space
        self._rules = rules
        self._area = area
        self._outline = shapely.transform(area.outline, lambda in_plan: in_plan @ area.axes.T)
        shapely.prepare(self._outline)
        low, high = np.reshape(self._outline.bounds, (2, 2))
        self._middle = (low + high) / 2
        self._extent = high - low
        self._to_wall = to_wall

        target = space.snapshot.targets[area.target]
        self._overruling = target.overruling
        self._highest = _highest_in(target, rules)
        self._drop = max(rules.standoff, lamp.suspension)  # from the ceiling to a lamp

        # The lamp's long side goes along the room, unless the designer has turned it.
        size_x, size_y = lamp.footprint.size
        along, across = np.column_stack([area.axes, (0, 0)])
        unturned = np.array([along, across, UP] if _is_long_in_x(lamp) else [-across, along, UP]).T
        turn = turn_about_z(self._overruling.turn)[:3, :3]
        self.axes = turn @ unturned
        long_and_short = np.array([max(size_x, size_y), min(size_x, size_y)])
        # (5, 2) in the room, from a lamp's middle
        self._lamp_outline = (_MIDDLE_AND_CORNERS * long_and_short) @ turn[:2, :2].T
        self._lamp_size = np.ptp(self._lamp_outline, axis=0)

        self._grid_points = space.samples.ray_origins[area.grid]
        self._grid_floors = area.relief.levels_under(self._grid_points)
        ceiling_height = self._usual_ceiling_height()
        self.is_missing = bool(np.isinf(ceiling_height))
        if self.is_missing:
            ceiling_height = self._height_of_walls()
        # All of these are over the floor.
        self.height = ceiling_height
        self.usual_lamp_height = min(ceiling_height - self._drop, self._highest)
        # A low room excuses a lamp under Lowest. A long suspension does not.
        unsuspended = min(ceiling_height - rules.standoff, self._highest)
        self._least_height = min(rules.height_min, unsuspended - dimensions.LOW_ROOM_BAND)
        if lamp.suspension > rules.standoff:
            lowest = min(rules.height_min, unsuspended)
            self._least_height = lowest - dimensions.SAME_MOUNTING_HEIGHT
        # Over a floor that steps or falls, lamps keep to the ceiling's level, and not the floor's.
        self._usual_level = -np.inf
        if not area.relief.is_level:
            self._usual_level = self._usual_ceiling_level() - self._drop

    def lattices(self, least_count: Callable[[], float] = float) -> Iterator[Lattice]:
        """The arrays by the count of their lamps, and of equal counts the most even first.

        Before each, `least_count` says how many lamps are worth hanging.
        """
        for number, pattern in enumerate(self._patterns):
            if len(pattern.points) < least_count():
                continue
            if number not in self._known_places:
                self._known_places[number] = self._hung(pattern.points)
            if len(places := self._known_places[number]):
                yield Lattice(
                    counts=(len(pattern.along.positions), len(pattern.across.positions)),
                    spacing=(pattern.along.spacing, pattern.across.spacing),
                    places=places,
                )

    @cached_property
    def _patterns(self) -> list[_Pattern]:
        patterns = []
        for along, across in product(self._lines(axis=0), self._lines(axis=1)):
            if self._has_a_set_count or _is_even_enough(along, across):
                mesh = np.empty((len(across.positions), len(along.positions), 2))
                mesh[..., 0], mesh[..., 1] = along.positions, across.positions[:, None]
                points = mesh.reshape(-1, 2)
                points = points[shapely.contains_xy(self._outline, points)]
                patterns.append(_Pattern(along, across, points))
        patterns.sort(
            key=lambda pattern: (len(pattern.points), _spacing_ratio(pattern.along, pattern.across))
        )
        return patterns

    def with_rows_nearer_the_walls(self) -> "Ceiling":
        """For a room whose edges the usual arrays leave too dark."""
        return Ceiling(self._space, self._rules, self._area, self._lamp, _NEAR_TO_WALL)

    @property
    def lowered_by(self) -> float:
        """The metres by which Highest keeps lamps under where they would hang from a ceiling."""
        if self.is_missing:
            return 0.0
        return self.height - self._drop - self.usual_lamp_height

    @property
    def most_counts(self) -> tuple[int, int]:
        """How many lamps fit along the room and across it, if they may touch."""
        free_lengths = self._extent - 2 * _SET_LAMP_TO_WALL - self._lamp_size
        along, across = np.maximum(free_lengths // self._closest_spacings + 1, 1).astype(int)
        return int(along), int(across)

    @property
    def _has_a_set_count(self) -> bool:
        return bool(self._overruling.rows or self._overruling.columns)

    @property
    def _closest_spacings(self) -> Array:
        """(2,) at which lamps touch, or lie in neighbouring tiles."""
        spacings = np.maximum(self._lamp_size, dimensions.LAMP_TO_LAMP)
        if tile := self._rules.module:
            return np.ceil(spacings / tile - _SPACING_ROUNDING) * tile
        return spacings

    def _set_lines(self, axis: int, count: int) -> list[_Line]:
        """The lines of as many lamps as the designer asks for. They close up to fit, if need be."""
        length = self._extent[axis]
        if count == 1:
            return [_Line(float(length), np.array([self._middle[axis]]))]
        if count > self.most_counts[axis]:
            return []
        widest = (length - self._lamp_size[axis] - 2 * _SET_LAMP_TO_WALL) / (count - 1)
        closest = self._closest_spacings[axis]
        even = max(min(length / count, widest), closest)
        steps = np.arange(count) - (count - 1) / 2
        return [
            _Line(float(spacing), self._middle[axis] + steps * spacing)
            for spacing in _in_whole_tiles(even, self._rules.module)
            if closest - _SPACING_ROUNDING <= spacing <= widest + _SPACING_ROUNDING
        ]

    def _lines(self, axis: int) -> list[_Line]:
        """Every centred line of lamps that fits along one of the room's axes.

        The same share of a spacing is left to each wall, or as near to it as ceiling tiles allow.
        """
        if set_count := (self._overruling.columns, self._overruling.rows)[axis]:
            return self._set_lines(axis, set_count)
        length = self._extent[axis]
        lamp_length = self._lamp_size[axis]
        tile = self._rules.module
        if tile:
            least_spacing = max(lamp_length, tile)
        else:
            least_spacing = max(
                lamp_length + dimensions.LAMP_TO_LAMP, dimensions.LEAST_ARRAY_SPACING
            )

        lines = [_Line(float(length), np.array([self._middle[axis]]))]  # one lamp is always tried
        for count in range(2, int(length / least_spacing) + 1):
            for spacing in _in_whole_tiles(length / (count - 1 + 2 * self._to_wall), tile):
                offsets = (np.arange(count) - (count - 1) / 2) * spacing
                length_needed = np.ptp(offsets) + lamp_length + 2 * dimensions.LAMP_TO_WALL
                if spacing >= least_spacing - _SPACING_ROUNDING and length_needed <= length:
                    lines.append(_Line(float(spacing), self._middle[axis] + offsets))
        return lines

    def _hung(self, points: Array) -> Array:
        """(k, 3) places for those of the points in the room where a lamp can hang.

        Each is at the room's usual height, or else as high as it goes.
        """
        rules = self._rules
        points = points[self._is_clear_of_walls(points)]
        # (k, 5, 2) in plan
        outlines = (points[:, None] + self._lamp_outline) @ self._area.axes
        floors = self._area.relief.levels_at(outlines[:, 0])
        under_corners = np.repeat(floors, outlines.shape[1])
        ceilings, triangles = self._overhead(outlines.reshape(-1, 2), under_corners)
        ceilings = ceilings.reshape(outlines.shape[:2])
        over_middles = triangles.reshape(outlines.shape[:2])[:, 0]
        # With nothing over it, a lamp hangs only in a room that has no ceiling at all.
        is_held = np.where(over_middles >= 0, self._can_hold(over_middles), self.is_missing)

        heights = ceilings.min(axis=1) - self._drop
        usual = np.maximum(
            self.usual_lamp_height, np.minimum(self._usual_level - floors, self._highest)
        )
        heights = np.where(heights > usual - dimensions.SAME_MOUNTING_HEIGHT, usual, heights)
        places = np.column_stack([outlines[:, 0], floors + heights])
        if not self._drop:
            places[:, 2] -= dimensions.FLUSH_LAMP_DROP

        is_cut = self._is_cut(places, to_corners=outlines[:, 1:] - outlines[:, :1])
        places = places[is_held & (heights >= self._least_height) & ~is_cut]
        return rules.without_banned(places[self._is_in_the_open(places)])

    def _can_hold(self, triangles: Array) -> Array:
        """(k,) whether a lamp may hang from each. Over a stair, the next flight is the ceiling."""
        snapshot = self._space.snapshot
        can_hold = is_sound(self._space, triangles)
        if snapshot.targets[self._area.target].area_type is AreaType.STAIR:
            can_hold |= snapshot.parts.uses[snapshot.parts.of(triangles)] == Use.STAIR
        return can_hold

    def _is_clear_of_walls(self, points: Array) -> Array:
        """(k,) whether a lamp at each point in the room keeps its distance from the outline."""
        half_size = np.minimum(
            self._lamp_size / 2 + dimensions.LAMP_TO_WALL, self._extent / 2 - _WITHIN_OUTLINE
        )
        low = points - half_size
        high = points + half_size
        boxes = shapely.box(low[:, 0], low[:, 1], high[:, 0], high[:, 1])
        return shapely.covers(self._outline, boxes)

    def _is_cut(self, places: Array, to_corners: Array) -> Array:
        """(k,) whether anything stands between a lamp's middle and its (k, 4, 2) corners."""
        offsets = np.dstack([to_corners, np.zeros(to_corners.shape[:2])]) + _LEAST_RAY
        starts = np.repeat(places, 4, axis=0)
        all_the_way = np.ones(len(starts))
        is_blocked = self._space.tracer.blocked(starts, offsets.reshape(-1, 3), all_the_way)
        return is_blocked.reshape(-1, 4).any(axis=1)

    def _is_in_the_open(self, places: Array) -> Array:
        """(k,) whether each sees a point of the grid nearby, and so is in no column or wall."""
        offsets = self._grid_points - places[:, None]  # (k, grid points, 3)
        nearest = np.argsort(lengths(offsets), axis=1)[:, :_WITNESSES]
        to_witnesses = np.take_along_axis(offsets, nearest[..., None], axis=1).reshape(-1, 3)
        starts = np.repeat(places, nearest.shape[1], axis=0)
        reaches = np.full(len(starts), _NEARLY_THERE)
        is_hidden = self._space.tracer.blocked(starts, to_witnesses, reaches)
        return ~is_hidden.reshape(nearest.shape).all(axis=1)

    def _overhead(self, in_plan: Array, floors: Array) -> tuple[Array, Array]:
        """(m,) the height over these floors of what is above each point, and (m,) its triangle."""
        starts = np.column_stack([in_plan, floors + dimensions.LOWEST_CEILING])
        ups = np.broadcast_to(UP, starts.shape)
        distances, triangles = self._space.tracer.first_hits(starts, ups)
        return distances.astype(float) + dimensions.LOWEST_CEILING, triangles

    def _usual_ceiling_height(self) -> float:
        """Infinite if much of the room has no ceiling."""
        heights, _ = self._overhead(self._grid_points[:, :2], self._grid_floors)
        return float(np.quantile(heights, _USUAL_CEILING_QUANTILE, method="lower"))

    def _usual_ceiling_level(self) -> float:
        """Its Z, or minus infinity if much of the room has no ceiling."""
        heights, _ = self._overhead(self._grid_points[:, :2], self._grid_floors)
        level = np.quantile(heights + self._grid_floors, _USUAL_CEILING_QUANTILE, method="lower")
        return float(level) if np.isfinite(level) else -np.inf

    def _height_of_walls(self) -> float:
        """How high the model rises over the floor. Infinite if that is too low to hang lamps."""
        height = float(self._space.snapshot.triangles[..., 2].max()) - self._area.relief.highest
        return height if height - self._rules.standoff >= self._rules.height_min else np.inf


def _is_long_in_x(lamp: Lamp) -> bool:
    """Whether its long side is along its own X. In a square housing, the opening tells."""
    size_x, size_y = lamp.footprint.size
    luminaire = lamp.beam.luminaire
    if size_x == size_y and luminaire is not None and lamp.footprint == luminaire.housing:
        return luminaire.opening.x >= luminaire.opening.y
    return size_x >= size_y


def _highest_in(room: Target, rules: Rules) -> float:
    """The default of Highest suits a ladder. In a sports hall, it would put lamps into play."""
    is_for_sports = room.lighting_class is not None and room.lighting_class.name in _SPORTS_CLASSES
    if is_for_sports and not rules.is_height_max_set:
        return np.inf
    return rules.height_max


def _in_whole_tiles(spacing: float, tile: float) -> list[float]:
    """The multiples of `tile` next below and above a spacing. With no tiles, the spacing."""
    if not tile:
        return [spacing]
    return sorted({np.floor(spacing / tile) * tile, np.ceil(spacing / tile) * tile})


def _spacing_ratio(along: _Line, across: _Line) -> float:
    """The greater spacing over the smaller."""
    return max(along.spacing / across.spacing, across.spacing / along.spacing)


def _is_even_enough(along: _Line, across: _Line) -> bool:
    """Whether two lines make an array. A single row, or a pair of lamps, may be spaced anyhow."""
    row_count = len(across.positions)
    lamp_count = len(along.positions) * row_count
    if row_count == 1 or lamp_count <= 2:
        return True
    return _spacing_ratio(along, across) <= dimensions.MOST_SPACING_RATIO
