"""Finds the places on walls and ceilings that an installer would accept."""

from dataclasses import dataclass

import numpy as np

from ...building.open_area import ring
from ...common.arrays import Array, area_vectors, lengths
from ...model.elements import Use
from ..rules import Rules
from ..space import UP, Space, sphere_points
from .fixings import Spots, gap_to_surface, is_structure, takes_a_bracket

# Metres.
_BELOW_CEILING = 0.12  # room for the body of a camera on a wall
_FROM_CORNER = 0.11  # the same, beside the next wall
_LOW_ROOM_BAND = 0.4  # under the top of a room that is lower than the height range
_SAME_PLACE = 0.04
_CLEAR_SHARE = 0.7  # of the stand-off, that must be free on every side
_SIDES = 8  # the level directions in which that is tested
_TAGGED_TRIES_PER_RAY = 4  # half of them fall on the wrong side, and many at the wrong height
_TAGGED_TRIES_FOR_A_ROOM = 20_000  # over the whole building, so few fall in any one room
_WITNESSES = 4  # samples, of which a tagged place must see one to belong to their room
_HEIGHT_PROBES = 400


@dataclass(frozen=True)
class Places:
    """(m, 3) each. Corners are apart, as a camera sees the most from one."""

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

    def around(self, rows: Array, count: int) -> Places:
        """As found from about `count` of these samples."""
        space, rules = self._space, self._rules
        if space.snapshot.parts.mountable.any():
            return Places(np.zeros((0, 3)), self._allowed(self._tagged_places(rows, count)))
        grounds, headroom = space.standing_at(space.random.choice(rows, count))
        highest = np.minimum(headroom - max(_BELOW_CEILING, rules.standoff), rules.height_max)
        has_room = highest >= self._lowest
        grounds, highest = grounds[has_room], highest[has_room]
        shares = np.minimum(space.random.uniform(0, 1 / (1 - self._share_at_top), len(highest)), 1)
        heights = self._lowest + shares * (highest - self._lowest)
        turns = space.random.uniform(0, 2 * np.pi, len(heights))
        rays = _Rays(
            starts=grounds + UP * heights[:, None],
            directions=sphere_points(turns, np.zeros_like(turns)),
            floors=self._floors_at(grounds),
        )
        return Places(
            corners=self._where_they_land(self._in_corners(rays).and_upwards()),
            others=self._where_they_land(rays.and_upwards()),
        )

    def _floors_at(self, grounds: Array) -> Array:
        """(m,) the levels that heights are measured from."""
        return grounds[:, 2]

    def _tagged_places(self, rows: Array, count: int) -> Array:
        return _on_tagged(self._space, self._rules, _TAGGED_TRIES_PER_RAY * count)

    def _in_corners(self, rays: "_Rays") -> "_Rays":
        """From each wall that a ray meets, both ways along it to the next, and back at the wall."""
        spots, lands = Spots.hit_by(self._space, rays.starts, rays.directions)
        is_plumb = np.abs(spots.normals[:, 2]) < 0.01
        spots = spots.only(is_plumb)
        normals = np.tile(spots.normals, (2, 1))
        along = np.cross(normals, UP) * np.repeat([1, -1], len(spots.points))[:, None]
        off_wall = max(_FROM_CORNER, self._rules.standoff)
        starts = np.tile(spots.points, (2, 1)) + off_wall * normals
        runs = self._space.tracer.distances(starts, along) - off_wall
        ends = np.isfinite(runs)
        return _Rays(
            starts=starts[ends] + runs[ends, None] * along[ends],
            directions=-normals[ends],
            floors=np.tile(rays.floors[lands][is_plumb], 2)[ends],
        )

    def _where_they_land(self, rays: "_Rays") -> Array:
        """The places there that the rules and an installer allow."""
        space, rules = self._space, self._rules
        spots, lands = Spots.hit_by(space, rays.starts, rays.directions)
        heights = spots.places(rules)[:, 2] - rays.floors[lands]
        is_in_range = (heights >= self._lowest) & (heights <= rules.height_max + 1e-4)
        faces_down = spots.normals[:, 2] < 0
        is_wanted = np.where(spots.on_walls, rules.walls, rules.ceilings & faces_down)
        spots = spots.only(is_wanted & is_in_range)
        spots = spots.only(takes_a_bracket(space, rules, spots))
        return self._allowed(self._on_supports(spots).places(rules))

    def _on_supports(self, spots: Spots) -> Spots:
        return spots.only(is_structure(self._space, spots))

    def _allowed(self, places: Array) -> Array:
        """Each once, clear of all around it, and out of reach of someone on a stair."""
        firsts = np.unique(np.round(places / _SAME_PLACE), axis=0, return_index=True)[1]
        places = places[np.sort(firsts)]
        places = places[self._is_clear(places)]
        places = places[~self._is_low_over_a_stair(places)]
        return self._rules.without_banned(places)

    def _is_clear(self, places: Array) -> Array:
        directions = np.vstack([ring(UP[None], _SIDES)[0], UP, -UP])
        starts = np.repeat(places, len(directions), axis=0)
        distances = self._space.tracer.distances(starts, np.tile(directions, (len(places), 1)))
        nearest = distances.reshape(-1, len(directions)).min(axis=1, initial=1)
        return nearest > _CLEAR_SHARE * min(self._rules.standoff, _FROM_CORNER)

    def _is_low_over_a_stair(self, places: Array) -> Array:
        parts = self._space.snapshot.parts
        drops, below, _ = self._space.tracer.hits(places, np.broadcast_to(-UP, places.shape))
        return (parts.uses[parts.of(below)] == Use.STAIR) & (drops < self._lowest)


class MountsOnAnything(SurfaceMounts):
    """The same for a site with no walls, where a tree or a rock has to do."""

    def _on_supports(self, spots: Spots) -> Spots:
        return spots


class RoomMounts(SurfaceMounts):
    """The same for one room, which has one floor, and may be lower than the height range."""

    _share_at_top = 0.75  # under a ceiling, the view is best from there and least is in the way

    def __init__(self, space: Space, rules: Rules, rows: Array) -> None:
        """`rows` are the room's open samples."""
        super().__init__(space, rules)
        grounds, headroom = space.standing_at(space.random.choice(rows, _HEIGHT_PROBES))
        self._floor = float(np.median(grounds[:, 2]))
        # The height of its highest part. A percentile cannot work with an infinite one.
        self.top = float(np.percentile(np.minimum(headroom, 1e9), 95))
        self.is_too_low = self.top - _BELOW_CEILING < rules.height_min
        if self.is_too_low:  # as an attic can be, which then gets its mounts as high as they go
            self._lowest = self.top - _LOW_ROOM_BAND

    def in_sight_of(self, rows: Array, count: int) -> Array:
        """Places that `count` rays from these samples reach, so each sees at least one."""
        space = self._space
        if space.snapshot.parts.mountable.any():
            return self.around(rows, count).others
        starts = space.samples.ray_origins[space.random.choice(rows, count)].astype(float)
        turns, rises = space.random.uniform(0, (2 * np.pi, 1), (count, 2)).T
        rays = _Rays(starts, sphere_points(turns, rises), self._floors_at(starts))
        return self._where_they_land(rays)

    def _floors_at(self, grounds: Array) -> Array:
        return np.full(len(grounds), self._floor)

    def _tagged_places(self, rows: Array, count: int) -> Array:
        space = self._space
        places = _on_tagged(space, self._rules, _TAGGED_TRIES_FOR_A_ROOM)
        witnesses = space.samples.ray_origins[space.random.choice(rows, (_WITNESSES, len(places)))]
        offsets = (witnesses - places).reshape(-1, 3)
        nearly_there = np.full(len(offsets), 0.999)
        is_hidden = space.rays.blocked(np.tile(places, (_WITNESSES, 1)), offsets, nearly_there)
        return places[~is_hidden.reshape(_WITNESSES, -1).all(axis=0)]


@dataclass(frozen=True)
class _Rays:
    starts: Array  # (m, 3)
    directions: Array  # (m, 3)
    floors: Array  # (m,) the level that the height of each one's landing is measured from

    def and_upwards(self) -> "_Rays":
        """These, and from each start one more to the ceiling."""
        ups = np.broadcast_to(UP, self.starts.shape)
        return _Rays(
            starts=np.tile(self.starts, (2, 1)),
            directions=np.concatenate([self.directions, ups]),
            floors=np.tile(self.floors, 2),
        )


def _on_tagged(space: Space, rules: Rules, tries: int) -> Array:
    """On either side of what is tagged Mountable. Aiming drops the side that sees nothing."""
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
    drops = space.tracer.distances(places, np.broadcast_to(-UP, places.shape))
    over_lowest_sample = places[:, 2] - space.samples.points[:, 2].min()
    heights = np.where(np.isfinite(drops), drops, over_lowest_sample)
    return places[(heights >= rules.height_min) & (heights <= rules.height_max)]
