"""The places on walls and ceilings from which a sensor can serve one room."""

import numpy as np

from ..building.open_area import ring
from ..common.arrays import Array
from ..model.elements import Use
from .fixings import Spots, is_structure, takes_a_bracket
from .mounts import on_tagged
from .rules import Rules
from .space import UP, Space, sphere_points

# Metres.
_BELOW_CEILING, _FROM_CORNER = 0.12, 0.11
_LOW_ROOM_BAND = 0.4  # under the top of a room that is lower than the height range
_SAME_PLACE = 0.04
_TAGGED_TRIES, _SIDES = 20_000, 8


class RoomMounts:
    def __init__(self, space: Space, rules: Rules, rows: Array) -> None:
        """`rows` are the room's open samples."""
        self._space, self._rules = space, rules
        grounds, headroom = space.standing_at(space.random.choice(rows, 400))
        self.top = float(np.percentile(np.minimum(headroom, 1e9), 95))
        self._floor = float(np.median(grounds[:, 2]))
        # An attic can be lower than the range. It then gets its mounts as high as they go.
        self.is_too_low = self.top - _BELOW_CEILING < rules.height_min
        self._lowest = self.top - _LOW_ROOM_BAND if self.is_too_low else rules.height_min

    def around(self, rows: Array, count: int) -> tuple[Array, Array]:
        """Places in corners, and elsewhere, as found from about `count` of these samples."""
        space, rules = self._space, self._rules
        if space.snapshot.parts.mountable.any():
            places = on_tagged(space, rules, _TAGGED_TRIES)
            return np.zeros((0, 3)), self._allowed(places[self._in_view(places, rows)])
        grounds, headroom = space.standing_at(space.random.choice(rows, count))
        tops = np.minimum(headroom - max(_BELOW_CEILING, rules.standoff), rules.height_max)
        grounds, tops = grounds[tops >= self._lowest], tops[tops >= self._lowest]
        # Most as high as they go, where the view is best and least is in the way.
        shares = np.minimum(space.random.uniform(0, 4, len(tops)), 1)
        starts = grounds + UP * (self._lowest + shares * (tops - self._lowest))[:, None]
        turns = space.random.uniform(0, 2 * np.pi, len(starts))
        ways = sphere_points(turns, 0 * turns)
        corners, to_walls = self._corners(starts, ways)
        return self._from(corners, to_walls), self._from(starts, ways)

    def in_sight_of(self, rows: Array, count: int) -> Array:
        """Places that `count` rays from these samples reach, so each sees at least one."""
        space = self._space
        if space.snapshot.parts.mountable.any():
            return self.around(rows, count)[1]
        rows = space.random.choice(rows, count)
        ways = sphere_points(*space.random.uniform(0, (2 * np.pi, 1), (count, 2)).T)
        return self._fixed(space.samples.ray_origins[rows].astype(float), ways)

    def _corners(self, starts: Array, ways: Array) -> tuple[Array, Array]:
        """From each wall that a ray meets, both ways along it to the next: starts and ways back."""
        spots = Spots.hit_by(self._space, starts, ways)[0]
        spots = spots.only(np.abs(spots.normals[:, 2]) < 0.01)
        normals = np.tile(spots.normals, (2, 1))
        along = np.cross(normals, UP) * np.repeat([1, -1], len(spots.points))[:, None]
        off_wall = max(_FROM_CORNER, self._rules.standoff)
        starts = np.tile(spots.points, (2, 1)) + off_wall * normals
        runs = self._space.tracer.distances(starts, along) - off_wall
        ends = np.isfinite(runs)
        return starts[ends] + runs[ends, None] * along[ends], -normals[ends]

    def _from(self, starts: Array, to_walls: Array) -> Array:
        ways = np.concatenate([to_walls, np.broadcast_to(UP, starts.shape)])
        return self._fixed(np.tile(starts, (2, 1)), ways)

    def _fixed(self, starts: Array, ways: Array) -> Array:
        """The places where these rays land that the rules and an installer allow."""
        space, rules = self._space, self._rules
        spots = Spots.hit_by(space, starts, ways)[0]
        heights = spots.places(rules)[:, 2] - self._floor
        kept = np.where(spots.on_walls, rules.walls, rules.ceilings & (spots.normals[:, 2] < 0))
        spots = spots.only(kept & (heights >= self._lowest) & (heights <= rules.height_max + 1e-4))
        spots = spots.only(takes_a_bracket(space, rules, spots))
        return self._allowed(spots.only(is_structure(space, spots)).places(rules))

    def _allowed(self, places: Array) -> Array:
        """Each once, clear of all around it, and out of reach of someone on a stair."""
        space = self._space
        firsts = np.unique(np.round(places / _SAME_PLACE), axis=0, return_index=True)[1]
        places = places[np.sort(firsts)]
        ways = np.vstack([ring(UP[None], _SIDES)[0], UP, -UP])
        starts = np.repeat(places, len(ways), axis=0)
        room = space.tracer.distances(starts, np.tile(ways, (len(places), 1))).reshape(
            -1, len(ways)
        )
        places = places[room.min(axis=1, initial=1) > 0.7 * min(self._rules.standoff, _FROM_CORNER)]
        drops, below, _ = space.tracer.hits(places, np.broadcast_to(-UP, places.shape))
        on_stair = space.snapshot.parts.uses[space.snapshot.parts.of(below)] == Use.STAIR
        return self._rules.without_banned(places[~on_stair | (drops >= self._lowest)])

    def _in_view(self, places: Array, rows: Array) -> Array:
        """Whether each sees one of a few of the samples."""
        targets = self._space.samples.ray_origins[self._space.random.choice(rows, (4, len(places)))]
        offsets = (targets - places).reshape(-1, 3)
        reach = np.full(len(offsets), 0.999)
        blocked = self._space.rays.blocked(np.tile(places, (4, 1)), offsets, reach)
        return ~blocked.reshape(4, -1).all(axis=0)
