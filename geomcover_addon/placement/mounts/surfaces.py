"""Finds the places on walls and ceilings that an installer would accept."""

from dataclasses import dataclass

import numpy as np

from ...building import dimensions
from ...building.probing import (
    DOWN,
    UP,
    distances_down,
    hits_below,
    level_ring,
    percentile_of_distances,
)
from ...building.relief import Relief
from ...common.arrays import Array, area_vectors, lengths
from ...model.elements import Use
from ..rules import Rules
from ..space import Space, sphere_points
from .fixings import Spots, gap_to_surface, is_structure, takes_a_bracket

_SIDES = 8  # the level directions in which a place must be clear
_HEIGHT_ROUNDING = 1e-4  # metres, so that a ray at the very top of the height range is within it
_TAGGED_TRIES_PER_RAY = 4  # half of them fall on the wrong side, and many at the wrong height
_TAGGED_TRIES_FOR_A_ROOM = 20_000  # over the whole building, so few fall in any one room
_WITNESSES = 4  # samples, of which a tagged place must see one to belong to their room
_NEARLY_THERE = 0.999  # of the way to a witness, so that the ray ends before its surface
_HEIGHT_PROBES = 400  # over a room, for its floor and its height
_ROOM_HEIGHT_PERCENTILE = 95  # of their headroom: its highest part, but not a mere skylight


@dataclass(frozen=True)
class Places:
    """Places for sensors, (m, 3) each. Corners are kept apart, as a camera sees most from one."""

    corners: Array
    others: Array

    @property
    def all(self) -> Array:
        return np.concatenate([self.corners, self.others])


class SurfaceMounts:
    """Casts rays from above the targets, which meet walls and ceilings from the right side."""

    # Of the rays, which are otherwise spread over the height range. Outdoors, one at the top of
    # the range would pass over a low wall.
    _share_at_top = 0.0

    def __init__(self, space: Space, rules: Rules) -> None:
        self._space = space
        self._rules = rules
        self._lowest = rules.height_min
        self._highest_fixing = rules.height_max

    def around(self, rows: Array, count: int) -> Places:
        """The places that rays find from above `count` of these samples, drawn at random."""
        space = self._space
        if space.snapshot.parts.mountable.any():
            return Places(np.zeros((0, 3)), self._allowed(self._tagged_places(rows, count)))
        grounds, headroom = space.standing_at(space.random.choice(rows, count))
        highest = self._highest_under(headroom)
        has_room = highest >= self._lowest
        grounds = grounds[has_room]
        highest = highest[has_room]
        # Of the height range. Those that are drawn above 1 end up at its top.
        shares = np.minimum(space.random.uniform(0, 1 / (1 - self._share_at_top), len(highest)), 1)
        heights = self._lowest + shares * (highest - self._lowest)
        azimuths = space.random.uniform(0, 2 * np.pi, len(heights))
        rays = Rays(
            starts=grounds + UP * heights[:, None],
            directions=sphere_points(azimuths, np.zeros_like(azimuths)),
            floors=self._floors_at(grounds),
        )
        return Places(
            corners=self._where_they_land(self._in_corners(rays).and_upwards()),
            others=self._where_they_land(rays.and_upwards()),
        )

    def _highest_under(self, headroom: Array) -> Array:
        """(m,) the top of the height range, where there is so much room."""
        below_ceiling = max(dimensions.MOUNT_BELOW_CEILING, self._rules.standoff)
        return np.minimum(headroom - below_ceiling, self._rules.height_max)

    def _floors_at(self, grounds: Array) -> Array:
        """(m,) the levels that heights are measured from."""
        return grounds[:, 2]

    def _floors_under(self, places: Array, of_rays: Array) -> Array:
        """(m,) the same for the places where rays land. `of_rays` are those where they start."""
        return of_rays

    def _tagged_places(self, rows: Array, count: int) -> Array:
        """(m, 3) places on what is tagged Mountable, in place of `count` rays for these samples."""
        return _on_tagged(self._space, self._rules, _TAGGED_TRIES_PER_RAY * count)

    def _in_corners(self, rays: "Rays") -> "Rays":
        """Rays that land in corners.

        From each wall that a ray meets, they go both ways along it to the next, and face the wall.
        """
        spots, lands = Spots.hit_by(self._space, rays.starts, rays.directions)
        is_plumb = np.abs(spots.normals[:, 2]) < dimensions.PLUMB_NORMAL_Z
        spots = spots.only(is_plumb)
        normals = np.tile(spots.normals, (2, 1))
        to_one_side = np.cross(spots.normals, UP)
        along = np.concatenate([to_one_side, -to_one_side])
        off_wall = max(dimensions.MOUNT_FROM_CORNER, self._rules.standoff)
        starts = np.tile(spots.points, (2, 1)) + off_wall * normals
        runs = self._space.tracer.distances(starts, along) - off_wall
        has_corner = np.isfinite(runs)
        return Rays(
            starts=starts[has_corner] + runs[has_corner, None] * along[has_corner],
            directions=-normals[has_corner],
            floors=np.tile(rays.floors[lands][is_plumb], 2)[has_corner],
        )

    def _where_they_land(self, rays: "Rays") -> Array:
        """(m, 3) the places where the rays land, as far as the rules and an installer allow."""
        space, rules = self._space, self._rules
        spots, lands = Spots.hit_by(space, rays.starts, rays.directions)
        places = spots.places(rules)
        heights = places[:, 2] - self._floors_under(places, rays.floors[lands])
        highest = self._highest_fixing + _HEIGHT_ROUNDING
        is_in_range = (heights >= self._lowest) & (heights <= highest)
        faces_down = spots.normals[:, 2] < 0
        is_wanted = np.where(spots.on_walls, rules.walls, rules.ceilings & faces_down)
        spots = spots.only(is_wanted & is_in_range)
        spots = spots.only(takes_a_bracket(space, rules, spots))
        return self._allowed(self._on_supports(spots).places(rules))

    def _on_supports(self, spots: Spots) -> Spots:
        """The spots that are on something fit to carry a sensor."""
        return spots.only(is_structure(self._space, spots))

    def _allowed(self, places: Array) -> Array:
        """Each place once, if it is clear, not banned, and out of reach of someone on a stair."""
        _, firsts = np.unique(np.round(places / dimensions.SAME_PLACE), axis=0, return_index=True)
        places = places[np.sort(firsts)]
        places = places[self._is_clear(places)]
        places = places[~self._is_low_over_a_stair(places)]
        places = places[~self._space.is_inside_solid(places)]  # as where two walls overlap
        return self._rules.without_banned(places)

    def _is_clear(self, places: Array) -> Array:
        """(m,) whether each place has room for the body of a sensor on every side."""
        directions = np.vstack([level_ring(_SIDES), UP, DOWN])
        starts = np.repeat(places, len(directions), axis=0)
        distances = self._space.tracer.distances(starts, np.tile(directions, (len(places), 1)))
        nearest = distances.reshape(-1, len(directions)).min(axis=1)
        standoff = min(self._rules.standoff, dimensions.MOUNT_FROM_CORNER)
        return nearest > dimensions.CLEAR_SHARE_OF_STANDOFF * standoff

    def _is_low_over_a_stair(self, places: Array) -> Array:
        parts = self._space.snapshot.parts
        drops, below, _ = hits_below(self._space.tracer, places)
        return (parts.uses[parts.of(below)] == Use.STAIR) & (drops < self._lowest)


class MountsOnAnything(SurfaceMounts):
    """Finds places on a site with no walls, where a tree or a rock has to do."""

    def _on_supports(self, spots: Spots) -> Spots:
        return spots


class RoomMounts(SurfaceMounts):
    """Finds the places in one room, which may be lower than the height range."""

    _share_at_top = 0.75  # under a ceiling, the view is best from there and least is in the way

    def __init__(self, space: Space, rules: Rules, rows: Array) -> None:
        """`rows` are the room's open samples."""
        super().__init__(space, rules)
        grounds, headroom = space.standing_at(space.random.choice(rows, _HEIGHT_PROBES))
        self._floor = float(np.median(grounds[:, 2]))
        target = space.snapshot.targets[space.samples.target[rows[0]]]
        self._relief = None
        if target.area_type.is_indoors:
            self._relief = Relief(space.snapshot.triangles[target.triangles])
        self.room_height = float(percentile_of_distances(headroom, _ROOM_HEIGHT_PERCENTILE))
        self.is_too_low = self.room_height - dimensions.MOUNT_BELOW_CEILING < rules.height_min
        if self.is_too_low:  # as an attic can be, which then gets its mounts as high as they go
            self._lowest = self.room_height - dimensions.LOW_ROOM_BAND

    def in_sight_of(self, rows: Array, count: int) -> Array:
        """Places that `count` rays from these samples reach, so each sees at least one."""
        space = self._space
        if space.snapshot.parts.mountable.any():
            return self.around(rows, count).others
        starts = space.samples.ray_origins[space.random.choice(rows, count)].astype(float)
        # Evenly over the upper half of the sphere.
        azimuths, z = space.random.uniform(0, (2 * np.pi, 1), (count, 2)).T
        rays = Rays(starts, sphere_points(azimuths, z), self._floors_at(starts))
        return self._where_they_land(rays)

    def along(self, grounds: Array, starts: Array, directions: Array) -> Array:
        """The places where rays land that start over these points of the floor.

        There are none if anything is tagged Mountable.
        """
        if self._space.snapshot.parts.mountable.any():
            return np.zeros((0, 3))
        return self._where_they_land(Rays(starts, directions, self._floors_at(grounds)))

    def at_both_ends(self, row: int, axis: Array) -> Array:
        """The places high on the walls that lie along a level axis from one sample."""
        grounds, headroom = self._space.standing_at(np.array([row, row]))
        starts = grounds + UP * self._highest_under(headroom)[:, None]
        return self.along(grounds, starts, np.array([axis, -axis]))

    def _floors_at(self, grounds: Array) -> Array:
        return np.full(len(grounds), self._floor)

    def _floors_under(self, places: Array, of_rays: Array) -> Array:
        """Over a void it is the room's nearest floor, and over a higher floor it is that one."""
        if self._relief is None:
            return of_rays
        return np.maximum(self._relief.levels_under(places), self._space.floor_levels_under(places))

    def _tagged_places(self, rows: Array, count: int) -> Array:
        """(m, 3) places on what is tagged Mountable, from which some of these samples are seen."""
        space = self._space
        places = _on_tagged(space, self._rules, _TAGGED_TRIES_FOR_A_ROOM)
        witnesses = space.samples.ray_origins[space.random.choice(rows, (_WITNESSES, len(places)))]
        offsets = (witnesses - places).reshape(-1, 3)
        reaches = np.full(len(offsets), _NEARLY_THERE)
        is_hidden = space.rays.blocked(np.tile(places, (_WITNESSES, 1)), offsets, reaches)
        return places[~is_hidden.reshape(_WITNESSES, -1).all(axis=0)]


class OutdoorMounts(RoomMounts):
    """Finds the places around a yard, where the ground need not be level."""

    _share_at_top = 0.3  # a ray at the top of the height range would pass over a low wall

    def _floors_at(self, grounds: Array) -> Array:
        return grounds[:, 2]


@dataclass(frozen=True)
class Rays:
    starts: Array  # (m, 3)
    directions: Array  # (m, 3)
    floors: Array  # (m,) the level that the height of each one's landing is measured from

    def and_upwards(self) -> "Rays":
        """These, and from each start one more to the ceiling."""
        ups = np.broadcast_to(UP, self.starts.shape)
        return Rays(
            starts=np.tile(self.starts, (2, 1)),
            directions=np.concatenate([self.directions, ups]),
            floors=np.tile(self.floors, 2),
        )


def _on_tagged(space: Space, rules: Rules, tries: int) -> Array:
    """(m, 3) random places within the height range, on either side of what is tagged Mountable.

    Aiming drops the side that sees nothing.
    """
    parts, random = space.snapshot.parts, space.random
    is_tagged = np.repeat(parts.mountable, np.diff(parts.starts))
    corners = space.snapshot.triangles[is_tagged & ~space.snapshot.glass]
    vectors = area_vectors(corners)
    areas = lengths(vectors)
    if not areas.any():
        return np.zeros((0, 3))
    picked = random.choice(len(areas), tries, p=areas / areas.sum())
    corner_weights = random.dirichlet(np.ones(3), tries)
    spots = np.einsum("ij,ijk->ik", corner_weights, corners[picked])
    normals = vectors[picked] / areas[picked, None] * random.choice((-1, 1), (tries, 1))
    places = spots + gap_to_surface(rules) * normals
    drops = distances_down(space.tracer, places)
    over_lowest_sample = places[:, 2] - space.samples.points[:, 2].min()
    heights = np.where(np.isfinite(drops), drops, over_lowest_sample)
    return places[(heights >= rules.height_min) & (heights <= rules.height_max)]
