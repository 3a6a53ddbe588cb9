"""Which spots on a surface an installer would accept."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, dot, lengths
from ...model.elements import Use
from ..rules import Rules
from ..space import UP, Space

_UPRIGHT = 0.35  # the most Z in a wall's normal
_NO_FIXING = (Use.DOOR, Use.WINDOW, Use.STAIR, Use.FURNITURE, Use.SPACE)
# Lengths are in metres.
_ELBOW_ROOM = 0.5  # in front of a mount; less, and it is in a cavity
_FLAT_SPAN, _FLAT_DEPTH = 0.08, 0.03  # a bracket needs this much even surface
_WALL_RISES, _WALL_DEPTH = (0.15, 0.35, 0.7), 0.012
_CEILING_SPAN, _CEILING_DEPTH = 0.3, 0.05
_TREAD_REACH, _RISER = 0.3, 0.1


@dataclass(frozen=True)
class Spots:
    points: Array  # (m, 3) on surfaces
    normals: Array  # towards the room
    triangles: Array

    @staticmethod
    def hit_by(space: Space, starts: Array, ways: Array) -> tuple["Spots", Array]:
        """Where rays land, and which of the rays do."""
        distances, triangles, normals = space.tracer.hits(starts, ways)
        hit = np.isfinite(distances)
        normals = normals[hit] * -np.sign(dot(normals[hit], ways[hit]))[:, None]
        return Spots(starts[hit] + distances[hit, None] * ways[hit], normals, triangles[hit]), hit

    def only(self, kept: Array) -> "Spots":
        return Spots(self.points[kept], self.normals[kept], self.triangles[kept])

    def places(self, rules: Rules) -> Array:
        """Where a sensor on each would be."""
        return self.points + gap_to_surface(rules) * self.normals

    @property
    def on_walls(self) -> Array:
        return np.abs(self.normals[:, 2]) <= _UPRIGHT


def gap_to_surface(rules: Rules) -> float:
    return max(rules.standoff, 0.005)


def is_sound(space: Space, triangles: Array) -> Array:
    """(m,) whether each is neither glass nor part of a door, a window, a stair or furniture."""
    uses = space.uses[space.snapshot.parts.of(triangles)]
    return ~space.snapshot.glass[triangles] & ~np.isin(uses, _NO_FIXING)


def takes_a_bracket(space: Space, rules: Rules, spots: Spots) -> Array:
    """(m,) whether each spot is sound and flat, with room in front."""
    gap, normals = gap_to_surface(rules), spots.normals
    good = space.tracer.distances(spots.points + 0.002 * normals, normals) > gap + _ELBOW_ROOM
    good &= is_sound(space, spots.triangles)
    for side in _sides(normals):
        depth, triangles, _ = space.tracer.hits(spots.places(rules) + _FLAT_SPAN * side, -normals)
        good &= (np.abs(depth - gap) < _FLAT_DEPTH) & is_sound(space, triangles)
    return good


def is_structure(space: Space, spots: Spots) -> Array:
    """(m,) whether each is shaped like a wall or a ceiling. Most models have no classes."""
    good, walls = np.ones(len(spots.points), bool), spots.on_walls
    good[walls] = _goes_on_upwards(space, spots.only(walls))
    overhead = spots.only(~walls)
    good[~walls] = _is_wide(space, overhead) & ~_is_under_steps(space, overhead)
    return good


def _sides(normals: Array) -> list[Array]:
    across = np.cross(normals, (0.48, 0.6, 0.64))
    across /= lengths(across)[:, None]
    return [across, -across, np.cross(normals, across), np.cross(across, normals)]


def _goes_on_upwards(space: Space, spots: Spots) -> Array:
    """A door leaf, a window frame or a wardrobe ends below the ceiling. A wall does not."""
    starts, ups = spots.points + 0.3 * spots.normals, np.broadcast_to(UP, spots.points.shape)
    headroom, good = space.tracer.distances(starts, ups), np.ones(len(starts), bool)
    for rise in _WALL_RISES:
        rises = np.clip(headroom - 0.03, 0, rise)
        depths = space.tracer.distances(starts + rises[:, None] * UP, -spots.normals)
        expected = 0.3 + rises * spots.normals[:, 2]
        # In a model with no ceiling, a wall simply ends.
        good &= (np.abs(depths - expected) < _WALL_DEPTH) | (np.isinf(headroom) & (depths > 1.3))
    return good


def _is_wide(space: Space, spots: Spots) -> Array:
    """Not a tread, a pendant, a shelf or the head of a door. A wall may cut it short."""
    starts, good, spans = spots.points + 0.1 * spots.normals, np.ones(len(spots.points), bool), []
    for side in _sides(spots.normals):
        spans.append(np.minimum(space.tracer.distances(starts, side) - 0.01, _CEILING_SPAN))
        depths = space.tracer.distances(starts + spans[-1][:, None] * side, -spots.normals)
        good &= np.abs(depths - 0.1) < _CEILING_DEPTH
    return good & (np.minimum(spans[0] + spans[1], spans[2] + spans[3]) > _CEILING_SPAN)


def _is_under_steps(space: Space, spots: Spots) -> Array:
    """A flight slopes like a roof, but has level treads on top."""
    slopes = spots.normals * (1, 1, 0)
    is_sloped = lengths(slopes) > 0.2
    slopes = slopes / np.maximum(lengths(slopes), 1e-9)[:, None]
    tops = []
    for reach in (-_TREAD_REACH, 0, _TREAD_REACH):
        starts = spots.points + reach * slopes + UP
        drops, _, normals = space.tracer.hits(starts, np.broadcast_to(-UP, starts.shape))
        tops.append(np.where(np.abs(normals[:, 2]) > 0.99, np.minimum(drops, 9), np.nan))
    return is_sloped & (np.ptp(tops, axis=0) > _RISER)
