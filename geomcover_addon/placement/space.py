"""Feels out the open space around the targets with rays, which messy normals do not fool."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..building import dimensions
from ..building.probing import UP, RayHits, cast_fans, distances_down, distances_up
from ..building.solids.rules import is_inside, may_be_inside, solid_bodies
from ..common.arrays import Array, area_vectors, lengths
from ..coverage.rays.engine import RayEngine
from ..coverage.rays.tracer import Tracer
from ..model.elements import Use
from ..model.samples import Requirements, Samples
from ..model.snapshot import Snapshot

# A fan is this many pairs of rays that are opposite in plan. More would find smaller gaps.
_FAN_PAIRS = 16
# The Z of their directions. Most go down, as most mounts are right under a ceiling.
_LOWEST_FAN_Z = -0.45
_HIGHEST_FAN_Z = 0.15
# Shares of a fan, by which a point is told from the inside of a wall.
_LEAST_LONG_RAYS = 0.14  # that go further than a cavity is wide
_MOST_PAIRS_IN_A_WALL = 0.2  # that end close together, on the backs of solids
_MOST_PAIRS_IN_A_SLOT = 0.45  # that end very close together, on anything
_SURVEY_PLACES = 1500  # whose fans tell which objects are solids


def sphere_points(azimuths: Array, z: Array) -> Array:
    """(m, 3) unit vectors with these angles about the vertical, and these values of Z."""
    radii = np.sqrt(1 - z**2)
    return np.stack([radii * np.cos(azimuths), radii * np.sin(azimuths), z], axis=1)


def golden_angles(count: int) -> Array:
    """(count,) multiples of the golden angle, any run of which lies evenly around a circle."""
    return np.arange(count) * np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True, kw_only=True)
class Space:
    """A scene and its samples, with all that it takes to look for places in it."""

    snapshot: Snapshot
    rays: RayEngine
    tracer: Tracer  # for rays that glass stops, even where it lets the sensors through
    requirements: Requirements
    random: np.random.Generator

    @property
    def samples(self) -> Samples:
        return self.rays.samples

    def streams(self) -> "RandomStreams":
        """For work that may be done in any order, or by several processes."""
        _ = self.uses, self._indoor_floors, self._solid_parts  # once, for all to share
        return RandomStreams(self, int(self.random.integers(1 << 63)))

    @cached_property
    def uses(self) -> Array:
        """Each part's `Use`. With no class to go by, a thin part that is much glass is a window."""
        snapshot, parts = self.snapshot, self.snapshot.parts
        uses = parts.uses.copy()
        parts_with_glass = np.unique(parts.of(np.flatnonzero(snapshot.glass)))
        for part in parts_with_glass:
            span = slice(parts.starts[part], parts.starts[part + 1])
            if _looks_like_a_window(snapshot.triangles[span], snapshot.glass[span]):
                uses[part] = Use.WINDOW
        return uses

    def floor_levels_under(self, points: Array) -> Array:
        """(m,) the Z of the room or stair under each of (m, 3) points, or minus infinity."""
        return points[:, 2] - distances_down(self._indoor_floors, points)

    @cached_property
    def _indoor_floors(self) -> Tracer:
        snapshot = self.snapshot
        floors = [each.triangles for each in snapshot.targets if each.area_type.is_indoors]
        no_area = np.zeros((1, 3, 3))  # so that there is a triangle
        return Tracer(np.concatenate([no_area, *(snapshot.triangles[rows] for rows in floors)]))

    def probes(self, count: int, among: Array | None = None) -> tuple[Array, Array]:
        """Up to `count` samples that are spread evenly by area, and the area each stands for.

        They are drawn from those that the (n,) mask `among` marks, or else from all that have a
        requirement.
        """
        if among is None:
            among = self.requirements.required > 0
        rows = np.flatnonzero(among & (self.samples.areas > 0))
        areas = self.samples.areas[rows]
        if len(rows) <= count:
            return rows, areas
        # The samples are laid end to end, and one is drawn from each of `count` equal stretches.
        ends = np.cumsum(areas)
        total_area = ends[-1]
        draws = (np.arange(count) + self.random.random(count)) * total_area / count
        drawn, times_drawn = np.unique(np.searchsorted(ends, draws), return_counts=True)
        return rows[drawn], times_drawn * total_area / count

    def standing_places(self, count: int) -> tuple[Array, Array]:
        """Up to `count` points on the ground at or before the targets, and their headroom."""
        rows, _ = self.probes(count)
        return self.standing_at(rows)

    def standing_at(self, rows: Array) -> tuple[Array, Array]:
        """(m, 3) points on the ground at or before these samples, and their (m,) headroom."""
        normals = self.samples.normals[rows]
        offsets = np.array([target.offset for target in self.snapshot.targets])
        points = self.samples.ray_origins[rows].astype(float)
        points -= offsets[self.samples.target[rows], None] * normals

        is_steep = (normals[:, 2] < dimensions.STEEP_NORMAL_Z) & normals.any(axis=1)
        room_ahead = self.tracer.distances(points[is_steep], normals[is_steep])
        steps = np.minimum(room_ahead / 2, dimensions.STANDING_DISTANCE)
        before = points[is_steep] + normals[is_steep] * steps[:, None]
        drops = distances_down(self.tracer, before)
        # Where no ground is modelled, the lowest of the points stands in for it.
        before[:, 2] = np.where(np.isfinite(drops), before[:, 2] - drops, points[:, 2].min())
        points[is_steep] = before

        over_carpets = points + dimensions.OVER_CARPET_HEIGHT * UP
        return points, dimensions.OVER_CARPET_HEIGHT + distances_up(self.tracer, over_carpets)

    def is_open(self, points: Array, clearance: float) -> Array:
        """(m,) whether each point is outside all solids, with nothing nearer than `clearance`."""
        hits = self._cast_fans(points)
        on_solid = self._is_solid(hits.triangles)
        is_long = hits.distances > dimensions.WIDEST_CAVITY
        has_room = is_long.mean(axis=1) > _LEAST_LONG_RAYS
        is_clear = hits.distances.min(axis=1) > clearance
        is_shut_in = _is_in_a_wall(hits, on_solid) | is_inside(hits.on_back, on_solid)
        return has_room & is_clear & ~is_shut_in

    def is_inside_solid(self, points: Array) -> Array:
        """(m,) whether each of (m, 3) points is inside a wall or another solid."""
        hits = self._cast_fans(points)
        if not may_be_inside(hits.on_back).any():  # finding the solids takes many more rays
            return np.zeros(len(points), bool)
        return is_inside(hits.on_back, self._is_solid(hits.triangles))

    def _is_solid(self, triangles: Array) -> Array:
        """Whether each of these triangles belongs to a solid."""
        return self._solid_parts[self.snapshot.parts.of(triangles)]

    @cached_property
    def _solid_parts(self) -> Array:
        """(parts,) which are solids, as seen from places all over the targets."""
        grounds, headroom = self.standing_places(_SURVEY_PLACES)
        heights = np.minimum(headroom / 2, dimensions.VIEWING_HEIGHT)
        hits = self._cast_fans(grounds + UP * heights[:, None])
        parts = self.snapshot.parts
        return solid_bodies(hits, parts.of(hits.triangles), len(parts.names), np.ones(len(grounds)))

    def _cast_fans(self, points: Array) -> RayHits:
        """(m, rays) hits of a fan from each point. Its second half is opposite to its first."""
        z = np.linspace(_LOWEST_FAN_Z, _HIGHEST_FAN_Z, _FAN_PAIRS)
        azimuths = golden_angles(_FAN_PAIRS)
        fan = sphere_points(np.concatenate([azimuths, azimuths + np.pi]), np.tile(z, 2))
        return cast_fans(self.tracer, points, np.tile(fan, (len(points), 1, 1)))


@dataclass(frozen=True)
class RandomStreams:
    """Copies of a space, each with random numbers that depend on nothing that the others do."""

    space: Space
    entropy: int

    def space_for(self, *key: int) -> Space:
        twin = copy.copy(self.space)
        vars(twin).update(random=np.random.default_rng([self.entropy, *key]))
        return twin


def _looks_like_a_window(triangles: Array, is_glass: Array) -> bool:
    """Whether an object's (t, 3, 3) triangles are much glass, and thin in plan."""
    areas = lengths(area_vectors(triangles))
    is_glazed = areas[is_glass].sum() > dimensions.LEAST_WINDOW_GLASS_SHARE * areas.sum()
    in_plan = triangles[..., :2]
    # The first eigenvector is the direction in which the corners spread the least.
    _, eigenvectors = np.linalg.eigh(np.cov(in_plan.reshape(-1, 2).T))
    depth = np.ptp(in_plan @ eigenvectors[:, 0])
    return is_glazed and depth < dimensions.DEEPEST_WINDOW


def _is_in_a_wall(hits: RayHits, on_solid: Array) -> Array:
    """(m,) whether each fan starts between two close faces, however long the gap between them is.

    That is the inside of a wall, or its cavity.
    """
    in_pairs = (-1, 2, _FAN_PAIRS)
    widths = hits.distances.reshape(in_pairs).sum(axis=1)  # (m, pairs)
    both_on_backs = (hits.on_back & on_solid).reshape(in_pairs).all(axis=1)
    spans_a_wall = both_on_backs & (widths < dimensions.WIDEST_CAVITY)
    spans_a_slot = widths < dimensions.WIDEST_CAVITY / 2
    is_in_a_wall = spans_a_wall.mean(axis=1) > _MOST_PAIRS_IN_A_WALL
    is_in_a_slot = spans_a_slot.mean(axis=1) > _MOST_PAIRS_IN_A_SLOT
    return is_in_a_wall | is_in_a_slot
