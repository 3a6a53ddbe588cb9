"""Finds the cameras that stand in a private space, or look into one.

It is stricter than coverage: any part of a person counts, at any distance, and through glass.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from ...common.arrays import Array, grouped, lengths, spans
from ...common.jobs import Job, Progress
from ...common.lasting import Lasting
from ...coverage.box_tree import BoxTree
from ...coverage.occlusion_culling import OcclusionCuller, unseparated_leaves
from ...coverage.rays.masks import Masks
from ...coverage.rays.tracer import Tracer
from ...model.elements import Use
from ...model.patches import Pieces
from ...model.people import CROWN_HEIGHT
from ...model.results import Intrusion
from ...model.sensor import Sensor, origins_of
from ...model.snapshot import Snapshot
from .. import dimensions
from ..probing import hits_below
from .spaces import PrivateSpace, private_space

_STAGE = Progress("Checking privacy")
_PATCH_SIZE = 1.0  # metres. Walls rule out the probes in a cube of this size together
_POINTS_AT_ONCE = 1 << 13  # samples, which lie in their order along the floors
_SHORT_OF_CAMERA = 0.002  # metres at which a ray stops, so that it misses the camera's own wall


class Privacy(Lasting):
    """The private spaces of a snapshot."""

    def __init__(self, snapshot: Snapshot, matter: Tracer) -> None:
        """`matter` holds `snapshot.matter`."""
        self._snapshot = snapshot
        self._matter = matter
        private = [target for target in snapshot.targets if target.is_private]
        spaces = [private_space(snapshot, target, matter) for target in private]
        self.spaces = [space for space in spaces if len(space.probes)]
        all_probes = [space.probes for space in self.spaces]
        self.probes = np.concatenate([np.zeros((0, 3)), *all_probes]).astype(np.float32)
        self._space_of_probe = np.repeat(np.arange(len(all_probes)), list(map(len, all_probes)))

    @cached_property
    def masks(self) -> Masks | None:
        """None if nothing is private."""
        if not self.spaces:
            return None
        return Masks(np.concatenate([space.shell for space in self.spaces]), self._snapshot.opaque)

    def spaces_holding(self, points: Array) -> Array:
        """(m,) the number of the space that each of (m, 3) points is in or hangs over, or -1."""
        numbers = np.full(len(points), -1)
        for number in self._spaces_around(points):
            space = self.spaces[number]
            is_above = points[:, 2] > space.lowest_floor - dimensions.FLOOR_TOLERANCE
            over = np.flatnonzero(is_above & shapely.intersects_xy(space.outline, points[:, :2]))
            drops, below, _ = hits_below(self._matter, points[over])
            parts = self._snapshot.parts
            # A slab or a stair on the way down means another storey. A wardrobe does not.
            is_on_slab = np.isin(parts.uses[parts.of(below)], (Use.OTHER, Use.STAIR))
            is_on_slab &= (
                points[over, 2] - drops > space.highest_floor + dimensions.TALLEST_FURNITURE
            )
            numbers[over[~is_on_slab]] = number
        return numbers

    def is_on_private_floor(self, points: Array) -> Array:
        """(m,) whether a person at each of (m, 3) points on a floor would be in a private space."""
        is_private = np.zeros(len(points), bool)
        for part in spans(len(points), _POINTS_AT_ONCE):
            nearby = points[part]
            for number in self._spaces_around(nearby):
                space = self.spaces[number]
                is_level = nearby[:, 2] > space.lowest_floor - dimensions.SAME_LEVEL
                is_level &= nearby[:, 2] < space.highest_floor + dimensions.SAME_LEVEL
                in_plan = nearby[is_level, :2]
                is_private[part][is_level] |= shapely.intersects_xy(space.outline, in_plan)
        return is_private

    def _spaces_around(self, points: Array) -> Array:
        """The ascending numbers of the spaces that reach into the box around (m, 3) points."""
        if not len(points) or not self.spaces:
            return np.zeros(0, int)
        x, y, _ = points.T
        return np.sort(self._outlines.query(shapely.box(x.min(), y.min(), x.max(), y.max())))

    @cached_property
    def _outlines(self) -> shapely.STRtree:
        return shapely.STRtree([space.outline for space in self.spaces])

    def exposed_from(self, places: Array) -> Job[list[Array]]:
        """For each of (m, 3) places, the numbers of the probes that can be seen from there."""
        return self._exposed(places, *self._with_doors_shut)

    def intrusions(self, cameras: Sequence[Sensor]) -> Job[list[Intrusion]]:
        """What each camera does to the private spaces, with the doors as they are modelled."""
        if not self.spaces:
            return [Intrusion()] * len(cameras)
        homes = self.spaces_holding(origins_of(cameras))
        seen = yield from self._spaces_seen(cameras, *self._with_doors_shut)
        return [
            Intrusion(stands_in=self.spaces[home].name if home >= 0 else "", looks_into=names)
            for home, names in zip(homes, seen, strict=True)
        ]

    def seen_with_doors_open(self, cameras: Sequence[Sensor]) -> Job[list[tuple[str, ...]]]:
        """For each camera, the private spaces that it would look into if their doors stood open."""
        if not self.spaces:
            return [()] * len(cameras)
        return (yield from self._spaces_seen(cameras, *self._with_doors_open))

    @cached_property
    def _with_doors_shut(self) -> tuple[Tracer, OcclusionCuller]:
        opaque = self._snapshot.opaque
        return Tracer(opaque), OcclusionCuller(opaque)

    @cached_property
    def _with_doors_open(self) -> tuple[Tracer, OcclusionCuller]:
        parts = self._snapshot.parts
        is_open = np.zeros(len(parts.names), bool)
        for part in np.flatnonzero((parts.uses == Use.DOOR) & (np.diff(parts.starts) > 0)):
            door = self._snapshot.triangles[parts.starts[part] : parts.starts[part + 1]]
            is_open[part] = any(_leads_into(door, space) for space in self.spaces)
        if not is_open.any():
            return self._with_doors_shut
        rest = self._snapshot.opaque[~np.repeat(is_open, np.diff(parts.starts))]
        return Tracer(rest), OcclusionCuller(rest)

    @cached_property
    def _patches(self) -> Pieces:
        cubes = np.floor(self.probes / _PATCH_SIZE)
        _, cube_of_probe = np.unique(cubes, axis=0, return_inverse=True)
        return Pieces.of(self.probes, cube_of_probe.reshape(-1), len(self.probes), margin=0.0)

    @cached_property
    def _patch_tree(self) -> BoxTree:
        return BoxTree.of(self._patches.boxes)

    def _nearby(self, places: Array, culler: OcclusionCuller) -> Job[list[Array]]:
        """For each place, the probes that no single wall parts from it."""
        boxes = np.stack([places, np.full_like(places, _SHORT_OF_CAMERA)], axis=1)
        pair_places, pair_patches = yield from unseparated_leaves(
            culler, BoxTree.of(boxes), self._patch_tree
        )
        pairs_by_place = grouped(pair_places, len(places))
        return [self._patches.rows(pair_patches[pairs]) for pairs in pairs_by_place]

    def _exposed(self, places: Array, tracer: Tracer, culler: OcclusionCuller) -> Job[list[Array]]:
        if not self.spaces or not len(places):
            return [np.zeros(0, int)] * len(places)
        exposed = []
        for place, probes in zip(places, (yield from self._nearby(places, culler)), strict=True):
            offsets = place - self.probes[probes]
            reaches = 1 - _SHORT_OF_CAMERA / np.maximum(lengths(offsets), _SHORT_OF_CAMERA)
            exposed.append(probes[~tracer.blocked(self.probes[probes], offsets, reaches)])
            yield _STAGE
        return exposed

    def _spaces_seen(
        self, cameras: Sequence[Sensor], tracer: Tracer, culler: OcclusionCuller
    ) -> Job[list[tuple[str, ...]]]:
        """For each camera, the names of the spaces that show in its picture."""
        exposed = yield from self._exposed(origins_of(cameras), tracer, culler)
        seen = []
        for camera, probes in zip(cameras, exposed, strict=True):
            if camera.eyes[0].parallel:  # its sight lines do not meet in its place
                probes = self._seen_in_parallel(camera, tracer)
            in_picture = probes[camera.has_in_picture(self.probes[probes])]
            numbers = np.unique(self._space_of_probe[in_picture])
            seen.append(tuple(dict.fromkeys(self.spaces[number].name for number in numbers)))
        return seen

    def _seen_in_parallel(self, camera: Sensor, tracer: Tracer) -> Array:
        _, towards, reaches = camera.eyes[0].sight_lines(self.probes)
        return np.flatnonzero(~tracer.blocked(self.probes, towards, np.maximum(reaches, 0)))


def _leads_into(door: Array, space: PrivateSpace) -> bool:
    """Whether a door, given by its (t, 3, 3) triangles, is in a wall of the space."""
    x, y, z = (door.min(axis=(0, 1)) + door.max(axis=(0, 1))) / 2
    is_on_its_storey = space.lowest_floor < z < space.highest_floor + CROWN_HEIGHT
    beside = shapely.dwithin(space.outline, shapely.Point(x, y), dimensions.THICKEST_WALL / 2)
    return bool(is_on_its_storey and beside)
