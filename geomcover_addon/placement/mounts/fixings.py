"""Which spots on a surface an installer would accept."""

from dataclasses import dataclass

import numpy as np

from ...building import dimensions
from ...building.probing import UP, distances_up, hits_below
from ...common.arrays import Array, dot, lengths
from ...model.elements import Use
from ..rules import Rules
from ..space import Space

_TAKE_NO_FIXING = (Use.DOOR, Use.WINDOW, Use.STAIR, Use.FURNITURE, Use.SPACE)
_SKEW_DIRECTION = (0.48, 0.6, 0.64)  # a unit vector along which no normal is likely to lie
_SHORT_OF_WALL = 0.01  # metres, so that a ray that starts beside a wall does not start in it
_LEAST_LENGTH = 1e-9  # so that a vector of no length divides to 0


@dataclass(frozen=True)
class Spots:
    """Points on surfaces, where a bracket might go."""

    points: Array  # (m, 3)
    normals: Array  # (m, 3) towards the room
    triangles: Array  # (m,)

    @staticmethod
    def hit_by(space: Space, starts: Array, directions: Array) -> tuple["Spots", Array]:
        """Where some rays land, and for each of the rays whether it does."""
        distances, triangles, normals = space.tracer.hits(starts, directions)
        lands = np.isfinite(distances)
        points = starts[lands] + distances[lands, None] * directions[lands]
        # The room is on the side that the ray came from, whichever way the face points.
        signs = -np.sign(dot(normals[lands], directions[lands]))
        return Spots(points, normals[lands] * signs[:, None], triangles[lands]), lands

    def only(self, is_kept: Array) -> "Spots":
        return Spots(self.points[is_kept], self.normals[is_kept], self.triangles[is_kept])

    def places(self, rules: Rules) -> Array:
        """(m, 3) where a sensor on each would be."""
        return self.points + gap_to_surface(rules) * self.normals

    @property
    def on_walls(self) -> Array:
        return np.abs(self.normals[:, 2]) <= dimensions.MOUNTING_WALL_NORMAL_Z


def gap_to_surface(rules: Rules) -> float:
    return max(rules.standoff, dimensions.LEAST_STANDOFF)


def is_sound(space: Space, triangles: Array) -> Array:
    """(m,) whether each is neither glass nor part of a door, a window, a stair or furniture."""
    uses = space.uses[space.snapshot.parts.of(triangles)]
    return ~space.snapshot.glass[triangles] & ~np.isin(uses, _TAKE_NO_FIXING, kind="sort")


def takes_a_bracket(space: Space, rules: Rules, spots: Spots) -> Array:
    """(m,) whether each spot is sound and flat, with room in front."""
    gap = gap_to_surface(rules)
    normals = spots.normals
    room_ahead = space.tracer.distances(spots.points + dimensions.SURFACE_SKIN * normals, normals)
    is_fit = (room_ahead > gap + dimensions.ROOM_BEFORE_MOUNT) & is_sound(space, spots.triangles)
    for tangent in _four_tangents(normals):
        over_rim = spots.places(rules) + dimensions.BRACKET_RADIUS * tangent
        depths, triangles, _ = space.tracer.hits(over_rim, -normals)
        is_even = np.abs(depths - gap) < dimensions.BRACKET_UNEVENNESS
        is_fit &= is_even & is_sound(space, triangles)
    return is_fit


def is_structure(space: Space, spots: Spots) -> Array:
    """(m,) whether each is shaped like a wall or a ceiling. Most models have no classes."""
    on_walls = spots.on_walls
    overhead = spots.only(~on_walls)
    has_its_shape = np.empty(len(spots.points), bool)
    has_its_shape[on_walls] = _goes_on_upwards(space, spots.only(on_walls))
    has_its_shape[~on_walls] = _is_wide(space, overhead) & ~_is_under_steps(space, overhead)
    return has_its_shape


def _four_tangents(normals: Array) -> list[Array]:
    """(m, 3) unit directions along each surface: one, its opposite, and the two across them."""
    tangents = np.cross(normals, _SKEW_DIRECTION)
    tangents /= lengths(tangents)[:, None]
    return [tangents, -tangents, np.cross(normals, tangents), np.cross(tangents, normals)]


def _goes_on_upwards(space: Space, spots: Spots) -> Array:
    """(m,) whether the surface goes on above each spot, as a wall does.

    A door leaf, a window frame or a wardrobe ends below the ceiling.
    """
    starts = spots.points + dimensions.WALL_VIEWING_DISTANCE * spots.normals
    headroom = distances_up(space.tracer, starts)
    goes_on = np.ones(len(starts), bool)
    for rise in dimensions.WALL_RISES:
        rises = np.clip(headroom - dimensions.WALL_VIEW_BELOW_CEILING, 0, rise)
        depths = space.tracer.distances(starts + rises[:, None] * UP, -spots.normals)
        depths_of_plane = dimensions.WALL_VIEWING_DISTANCE + rises * spots.normals[:, 2]
        is_in_plane = np.abs(depths - depths_of_plane) < dimensions.WALL_UNEVENNESS
        # In a model with no ceiling, a wall simply ends.
        ends_in_the_open = np.isinf(headroom) & (depths > dimensions.CLEAR_OVER_WALL)
        goes_on &= is_in_plane | ends_in_the_open
    return goes_on


def _is_wide(space: Space, spots: Spots) -> Array:
    """(m,) whether the surface goes on around each spot, as a ceiling does, or up to a wall.

    A tread, a pendant, a shelf or the head of a door does not.
    """
    distance = dimensions.CEILING_VIEWING_DISTANCE
    starts = spots.points + distance * spots.normals
    is_even = np.ones(len(starts), bool)
    reaches = []
    for tangent in _four_tangents(spots.normals):
        to_wall = space.tracer.distances(starts, tangent)
        reach = np.minimum(to_wall - _SHORT_OF_WALL, dimensions.CEILING_REACH)
        depths = space.tracer.distances(starts + reach[:, None] * tangent, -spots.normals)
        is_even &= np.abs(depths - distance) < dimensions.CEILING_UNEVENNESS
        reaches.append(reach)
    ahead, behind, left, right = reaches
    return is_even & (np.minimum(ahead + behind, left + right) > dimensions.CEILING_REACH)


def _is_under_steps(space: Space, spots: Spots) -> Array:
    """(m,) whether each spot is under a flight, which slopes like a roof but has treads on top."""
    normals_in_plan = spots.normals * (1, 1, 0)
    slopes = lengths(normals_in_plan)
    along_flight = normals_in_plan / np.maximum(slopes, _LEAST_LENGTH)[:, None]
    drops_to_treads = []
    for distance in (-dimensions.TREAD_DEPTH, 0, dimensions.TREAD_DEPTH):
        starts = spots.points + distance * along_flight + dimensions.THICKEST_FLIGHT * UP
        drops, _, normals = hits_below(space.tracer, starts)
        is_tread = np.abs(normals[:, 2]) > dimensions.LEVEL_NORMAL_Z
        drops_to_treads.append(np.where(is_tread, drops, np.nan))
    # Unless all three are treads, the difference is NaN, and the comparison is False.
    has_steps = np.ptp(drops_to_treads, axis=0) > dimensions.LOWEST_RISER
    return has_steps & (slopes > dimensions.LEAST_STAIR_SLOPE)
