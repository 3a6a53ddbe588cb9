"""What measuring adds for lamps: the calculation grid and surfaces, observers, bounced light."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...building.probing import UP
from ...building.task_areas import TaskArea
from ...common.arrays import Array
from ...common.jobs import Job
from ...coverage.bounce.nodes import Nodes
from ...coverage.bounce.photons import Bounce
from ...model.lighting.calculation_surfaces import CalculationSurface
from ...model.lighting.finishes import RoomShell
from ...model.lighting.light import Observers
from ...model.sensor import Sensor
from ...model.snapshot import Snapshot
from .bounces import BounceCache

_NODES_PER_OBSERVER = 4  # one that faces each way along the room's two axes


@dataclass(frozen=True)
class LitSite:
    """What a site needs for lamps alone. For other sensors it is empty."""

    areas: list[TaskArea] = field(default_factory=list)
    observers: dict[str, Observers] = field(default_factory=dict)  # by target
    surfaces: dict[str, list[CalculationSurface]] = field(default_factory=dict)  # by target
    shells: dict[str, RoomShell] = field(default_factory=dict)  # by room
    bounces: BounceCache | None = None

    @property
    def bounce(self) -> Bounce | None:
        return None if self.bounces is None else self.bounces.bounce

    def rooms_of_tasks(self, snapshot: Snapshot) -> dict[str, str]:
        """For each task area within a room, that room. Both are given by their names."""
        targets = snapshot.targets
        within = [(area.target, area.room) for area in self.areas if area.room is not None]
        pairs = [(targets[task].name, targets[room].name) for task, room in within]
        return {task: room for task, room in pairs if task != room}  # as parts of an instance are

    def with_bounce(self, sensors: Sequence[Sensor], keys: list[bytes]) -> Job[list[Sensor]]:
        """The sensors with their bounced light, if the site has any. `keys` are the sensors'."""
        if self.bounces is None:
            return list(sensors)
        return (yield from self.bounces.added_to(sensors, keys))


def on_grid(exempt: Array, areas: list[TaskArea]) -> Array:
    """(n,) the samples that count for an average: in a task area its grid, and elsewhere all."""
    counts = ~exempt
    for area in areas:
        counts[area.rows] = False
        counts[area.grid] = True
    return counts


def observer_nodes(areas: list[TaskArea]) -> Nodes:
    """Where the light is gathered that is the background of each observer's view."""
    points = [np.zeros((0, 3))]
    normals = [np.zeros((0, 3))]
    for area in areas:
        level_directions = np.concatenate([area.axes, -area.axes])
        directions = np.column_stack([level_directions, np.zeros(_NODES_PER_OBSERVER)])
        heads = area.observer_places + UP * np.mean(area.eye_heights)
        points.append(np.repeat(heads, _NODES_PER_OBSERVER, axis=0))
        normals.append(np.tile(directions, (len(heads), 1)))
    return Nodes(
        np.concatenate(points).astype(np.float32), np.concatenate(normals).astype(np.float32)
    )


def observers_in(
    snapshot: Snapshot, areas: list[TaskArea], first_node: int
) -> dict[str, Observers]:
    """The observers in each task area, by the name of its target.

    `first_node` is the number that the first of `observer_nodes` was given.
    """
    observers = {}
    for area in areas:
        if not len(area.observer_places):
            continue
        count = _NODES_PER_OBSERVER * len(area.observer_places)
        nodes = first_node + np.arange(count).reshape(-1, _NODES_PER_OBSERVER)
        first_node += count
        along_x, along_y = area.axes[0]
        observers[snapshot.targets[area.target].name] = Observers(
            eyes=np.concatenate(
                [area.observer_places + UP * height for height in area.eye_heights]
            ),
            turn=float(np.arctan2(along_y, along_x)),
            nodes=np.tile(nodes, (len(area.eye_heights), 1)),
        )
    return observers
