"""Gives lamps their bounced light, and keeps what an edit does not reach."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from ...common.arrays import Array, spans
from ...common.jobs import Job
from ...coverage.bounce.photons import STAGE, Bounce, Wanted, bounced_light
from ...coverage.bounce.revising import Change
from ...coverage.bounce.surfaces import Surfaces
from ...coverage.occlusion_culling import OcclusionCuller, may_see
from ...coverage.rays.engine import RayEngine
from ...model.lighting.light import NodeInterpolation
from ...model.sensor import Sensor
from ...model.snapshot import Snapshot
from ...sensors.lamp import Light
from ...workers.crew import mapped
from .changes import changed_boxes, objects_of

_MOST_CHANGED_OBJECTS = 200  # with more, little would be left to keep


@dataclass(kw_only=True)
class BounceCache:
    """A site's bounce, and the last lamps that were given their light by it."""

    bounce: Bounce
    snapshot: Snapshot
    sample_points: Array
    lit: dict[bytes, Sensor] = field(default_factory=dict, repr=False)  # by their keys
    # After an edit: the interpolation from before it, and the lamps whose light has held since.
    earlier: NodeInterpolation | None = None
    carried: frozenset[bytes] = frozenset()

    @staticmethod
    def of(
        snapshot: Snapshot,
        rays: RayEngine,
        culler: OcclusionCuller,
        wanted: Wanted,
        before_edit: "BounceCache | None",
    ) -> Job["BounceCache"]:
        surfaces = Surfaces(snapshot, rays)
        points = rays.samples.points
        if before_edit is not None and before_edit.serves(points, wanted):
            was = objects_of(before_edit.snapshot, before_edit.bounce.surfaces.reflectances)
            boxes = changed_boxes(was, objects_of(snapshot, surfaces.reflectances))
            if len(boxes) <= _MOST_CHANGED_OBJECTS:
                change = Change(boxes=boxes, culler=culler)
                return (yield from before_edit.revised(snapshot, rays, surfaces, wanted, change))
        bounce = yield from Bounce.of(rays, surfaces, wanted)
        return BounceCache(bounce=bounce, snapshot=snapshot, sample_points=points)

    def serves(self, sample_points: Array, wanted: Wanted) -> bool:
        is_on_samples = self.bounce.interpolation is not None
        return is_on_samples == wanted.on_samples and np.array_equal(
            self.sample_points, sample_points
        )

    def revised(
        self,
        snapshot: Snapshot,
        rays: RayEngine,
        surfaces: Surfaces,
        wanted: Wanted,
        change: Change,
    ) -> Job["BounceCache"]:
        """It keeps the lamps that neither shine on the change nor light a node that sees it."""
        bounce, renumbering = yield from self.bounce.revised(rays, surfaces, wanted, change)
        lamps = list(self.lit.values())
        shines_on_it = yield from may_see(change.culler, lamps, change.boxes, rays.samples.lift)
        lit = {}
        for key, lamp, is_stale in zip(self.lit, lamps, shines_on_it, strict=True):
            assert lamp.bounced is not None
            if not is_stale and (bounced := renumbering.carried(lamp.bounced)) is not None:
                lit[key] = replace(lamp, bounced=bounced)
        return BounceCache(
            bounce=bounce,
            snapshot=snapshot,
            sample_points=rays.samples.points,
            lit=lit,
            earlier=self.bounce.interpolation,
            carried=frozenset(lit),
        )

    def carried_from(self, interpolation: NodeInterpolation | None) -> frozenset[bytes]:
        """The keys of the lamps that give the samples the light that they did with that."""
        is_earlier = interpolation is not None and interpolation is self.earlier
        return self.carried if is_earlier else frozenset()

    def added_to(self, sensors: Sequence[Sensor], keys: list[bytes]) -> Job[list[Sensor]]:
        """The sensors, each with its bounced light. Only that of a new key is worked out."""
        self.lit = {key: self.lit[key] for key in keys if key in self.lit}
        new = {
            key: lamp
            for lamp, key in zip(sensors, keys, strict=True)
            if key not in self.lit and isinstance(lamp, Light) and lamp.eyes
        }
        lamps = list(new.values())
        steps = [lamps[part] for part in spans(len(lamps), self.bounce.lamps_at_once)]
        found = yield from mapped(bounced_light, self.bounce, steps, STAGE)
        for key, bounced in zip(new, chain.from_iterable(found), strict=True):
            self.lit[key] = replace(new[key], bounced=bounced)
        return [
            replace(sensor, bounced=self.lit[key].bounced if key in self.lit else None)
            for sensor, key in zip(sensors, keys, strict=True)
        ]
