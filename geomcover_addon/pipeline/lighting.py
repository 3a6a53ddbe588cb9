"""What measuring adds for lamps: the calculation grid, observers, and bounced light."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..building.task_areas import TaskArea, task_areas
from ..common.jobs import Job, Progress
from ..coverage.bounce.gather import Nodes
from ..coverage.bounce.photons import STAGE, Bounce, bounced_light
from ..coverage.parallel.cluster import SENSORS_PER_TASK, Cluster
from ..coverage.rays.engine import RayEngine
from ..model.light import Bounced, Observers
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot
from ..placement.space import UP, matter_tracer
from ..sensors.lamp import Light
from ..settings.scene import Settings


@dataclass
class LitSite:
    """It is empty for other sensors than lamps."""

    areas: list[TaskArea] = field(default_factory=list)
    observers: dict[str, Observers] = field(default_factory=dict)  # by target
    bounce: Bounce | None = None
    known: dict[bytes, Bounced] = field(default_factory=dict)  # by the lamp's key

    def with_bounce(
        self, sensors: list[Sensor], keys: list[bytes], cluster: Cluster | None = None
    ) -> Job[list[Sensor]]:
        if self.bounce is None:
            return sensors
        self.known = {key: self.known[key] for key in keys if key in self.known}
        new = {
            key: lamp
            for lamp, key in zip(sensors, keys, strict=True)
            if key not in self.known and isinstance(lamp, Light) and lamp.eyes
        }
        work = bounced_light(list(new.values()), self.bounce)
        if cluster is not None and new:
            work = cluster.mapped(
                bounced_light, [*new.values()], self.bounce, STAGE, SENSORS_PER_TASK
            )
        self.known |= zip(new, (yield from work), strict=True)
        return [replace(s, bounced=self.known.get(k)) for s, k in zip(sensors, keys, strict=True)]


def uses_grid(settings: Settings) -> bool:
    by_room = settings.scope == "EACH"
    return settings.kind.is_light and (by_room or settings.bounce or settings.wants_arrays)


def lit_site(
    snapshot: Snapshot, settings: Settings, rays: RayEngine, same: LitSite | None
) -> Job[LitSite]:
    """It also marks the grid among the samples, and lets the engine add bounced light.

    `same` is from a run that differed only in its requirements.
    """
    samples, targets = rays.samples, snapshot.targets
    samples.on_grid[:] = ~samples.exempt
    rates_glare = settings.bounces or any(target.max_glare for target in targets)
    if not (uses_grid(settings) or rates_glare):
        return LitSite()
    yield Progress("Laying out the grid")
    areas = task_areas(snapshot, samples, matter_tracer(snapshot, rays))
    for area in areas if uses_grid(settings) else ():
        samples.on_grid[area.rows], samples.on_grid[area.grid] = False, True
    if not rates_glare:
        return LitSite(areas)
    points, normals = [np.zeros((0, 3))], [np.zeros((0, 3))]
    for area in areas:
        ways = np.column_stack([np.concatenate([area.axes, -area.axes]), np.zeros(4)])
        points.append(np.repeat(area.stands + UP * np.mean(area.eye_heights), 4, axis=0))
        normals.append(np.tile(ways, (len(area.stands), 1)))
    eyes = Nodes(*(np.concatenate(values).astype(np.float32) for values in (points, normals)))
    bounce, known = (same.bounce, same.known) if same else (None, {})
    bounce = bounce or (yield from Bounce.of(snapshot, rays, settings.bounces, eyes))
    rays.spread, observers, first = bounce.spread, {}, bounce.first_extra
    for area in (area for area in areas if len(area.stands)):
        nodes = first + np.arange(4 * len(area.stands)).reshape(-1, 4)
        heads = np.concatenate([area.stands + UP * height for height in area.eye_heights])
        turn, first = float(np.arctan2(*area.axes[0, ::-1])), first + nodes.size
        observers[targets[area.target].name] = Observers(
            heads, turn, np.tile(nodes, (len(area.eye_heights), 1))
        )
    return LitSite(areas, observers, bounce, known)
