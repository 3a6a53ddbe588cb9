"""Feels out the open space around the targets with rays, which messy normals do not fool."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Array, area_vectors, dot, lengths
from ..coverage.rays.engine import RayEngine
from ..coverage.rays.tracer import Tracer
from ..model.elements import Use
from ..model.samples import Requirements, Samples
from ..model.snapshot import Snapshot

UP = np.array([0.0, 0.0, 1.0])
_FAN = 32
_WINDOW_GLASS, _WINDOW_DEPTH = 0.15, 0.6
_CAVITY = 0.9  # metres: with less room than this on nearly all sides, a point is inside a wall
_INSIDE_SHARE = 0.56  # of its rays hit backs. Behind a lone face, up to half do
# A solid is seen about as often from outside as from inside. A room's shell is not.
_SOLID_RATIO = 0.35


def sphere_points(turn: Array, z: Array) -> Array:
    """(m, 3) unit vectors with these compass angles and heights."""
    level = np.sqrt(1 - z**2)
    return np.stack([level * np.cos(turn), level * np.sin(turn), z], axis=1)


@dataclass(frozen=True, kw_only=True)
class Space:
    snapshot: Snapshot
    rays: RayEngine
    tracer: Tracer  # for rays that glass stops, even where it lets the sensors through
    requirements: Requirements
    random: np.random.Generator

    @property
    def samples(self) -> Samples:
        return self.rays.samples

    @cached_property
    def uses(self) -> Array:
        """Each part's `Use`. With no class to go by, a thin part that is much glass is a window."""
        snapshot, uses = self.snapshot, self.snapshot.parts.uses.copy()
        for part in np.unique(snapshot.parts.of(np.flatnonzero(snapshot.glass))):
            own = slice(*snapshot.parts.starts[part : part + 2])
            areas, plan = (
                lengths(area_vectors(snapshot.triangles[own])),
                snapshot.triangles[own, :, :2],
            )
            across = np.linalg.eigh(np.cov(plan.reshape(-1, 2).T))[1][:, 0]
            is_glazed = areas[snapshot.glass[own]].sum() > _WINDOW_GLASS * areas.sum()
            if is_glazed and np.ptp(plan @ across) < _WINDOW_DEPTH:
                uses[part] = Use.WINDOW
        return uses

    def probes(self, count: int, among: Array | None = None) -> tuple[Array, Array]:
        """Samples that need covering, spread evenly by area, and the area each stands for."""
        areas = self.samples.areas * (self.requirements.required > 0 if among is None else among)
        rows = np.flatnonzero(areas)
        if len(rows) <= count:
            return rows, areas[rows]
        ends = np.cumsum(areas[rows])
        places = (np.arange(count) + self.random.random(count)) * ends[-1] / count
        picked, repeats = np.unique(np.searchsorted(ends, places), return_counts=True)
        return rows[picked], repeats * ends[-1] / count

    def standing_places(self, count: int) -> tuple[Array, Array]:
        """Points on the ground at or before the targets, and the headroom over each."""
        return self.standing_at(self.probes(count)[0])

    def standing_at(self, rows: Array) -> tuple[Array, Array]:
        """The same for the given samples."""
        points, normals = self.samples.ray_origins[rows].astype(float), self.samples.normals[rows]
        offsets = np.array([target.offset for target in self.snapshot.targets])
        points -= offsets[self.samples.target[rows], None] * normals
        steep = (normals[:, 2] < 0.7) & normals.any(axis=1)
        room = self.tracer.distances(points[steep], normals[steep])
        before = points[steep] + normals[steep] * np.minimum(room / 2, 1)[:, None]
        drop = self.tracer.distances(before, np.broadcast_to(-UP, before.shape))
        before[:, 2] = np.where(np.isfinite(drop), before[:, 2] - drop, points[:, 2].min())
        points[steep] = before
        # Starting a little up steps over carpets and coplanar doubles.
        headroom = 0.1 + self.tracer.distances(points + 0.1 * UP, np.broadcast_to(UP, points.shape))
        return points, headroom

    def is_open(self, points: Array, clearance: float) -> Array:
        """(m,) whether each point is outside all solids, and has nothing nearer than that."""
        distances, parts, backs = self._fan(points)
        roomy = (distances > _CAVITY).mean(axis=1) > 0.14
        # Between two faces close together, however long the gap is: a wall, or its cavity.
        widths = distances.reshape(-1, 2, _FAN // 2).sum(axis=1)
        behind = (backs & self._solid_parts[parts]).reshape(-1, 2, _FAN // 2).all(axis=1)
        walled = (behind & (widths < _CAVITY)).mean(axis=1) > 0.2
        walled |= (widths < _CAVITY / 2).mean(axis=1) > 0.45
        clear = distances.min(axis=1) > clearance
        return roomy & clear & ~walled & ~self._enclosed(parts, backs)

    def is_inside_solid(self, points: Array) -> Array:
        _, parts, backs = self._fan(points)
        suspect = backs.mean(axis=1) >= _INSIDE_SHARE
        # Finding out which parts are solid takes many more rays.
        return self._enclosed(parts, backs) if suspect.any() else suspect

    def _enclosed(self, parts: Array, backs: Array) -> Array:
        return (backs & self._solid_parts[parts]).mean(axis=1) >= _INSIDE_SHARE

    @cached_property
    def _solid_parts(self) -> Array:
        grounds, headroom = self.standing_places(1500)
        distances, parts, backs = self._fan(grounds + UP * np.minimum(headroom / 2, 1.5)[:, None])
        count, hit = len(self.snapshot.parts.names), np.isfinite(distances)
        fronts = np.bincount(parts[hit & ~backs], minlength=count)
        return fronts >= _SOLID_RATIO * np.bincount(parts[backs], minlength=count)

    def _fan(self, points: Array) -> tuple[Array, Array, Array]:
        """(m, rays): how far each goes, which part it hits, and whether on its back."""
        # The second half looks the opposite ways.
        z = np.tile(np.linspace(-0.45, 0.15, _FAN // 2), 2)
        turn = np.arange(_FAN // 2) * np.pi * (3 - np.sqrt(5))
        turn = np.concatenate([turn, turn + np.pi])
        directions = np.tile(sphere_points(turn, z), (len(points), 1))
        distances, triangles, normals = self.tracer.hits(
            np.repeat(points, _FAN, axis=0), directions
        )
        found = distances, self.snapshot.parts.of(triangles), dot(normals, directions) > 0
        return found[0].reshape(-1, _FAN), found[1].reshape(-1, _FAN), found[2].reshape(-1, _FAN)
