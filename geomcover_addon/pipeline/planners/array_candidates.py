"""Generates a few arrays for each room and each kind of lamp."""

from dataclasses import dataclass, replace

import numpy as np

from ...building.array_labels import ArrayLabel, requirements_digest
from ...building.task_areas import TaskArea
from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress, shown_as
from ...common.notes import Code, Remark
from ...model.sensor import Sensor
from ...model.snapshot import Target
from ...placement.arrays.lattices import Ceiling, Lattice
from ...placement.arrays.trials import LitArray, RoomTrials
from ...placement.rules import Pose, Rules
from ...placement.space import Space
from ...sensors.lamp import Lamp
from ...settings.scene import Settings
from ..measuring.lighting import LitSite
from .planner import Generated

# Metres along X, Y and Z between rooms that may light each other much: through a doorway, or
# from a gallery one storey up.
_NEIGHBOURHOOD = (1.5, 1.5, 4.5)

_NOT_LEVEL = Remark(
    Code.FLOOR_NOT_LEVEL,
    "Arrays are for rooms and for flat, level targets, so none was made for {names}.",
)
_NONE_FITS = Remark(
    Code.NO_LAMP_FITS,
    "No lamp fits under the ceiling of {names}. Use a smaller one, or lower Lowest.",
)
_NO_CEILING = Remark(
    Code.NO_CEILING, "There is no ceiling over {names}, so no light returns from above its lamps."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Room:
    target: Target
    trials: RoomTrials
    ceilings: list[Ceiling]  # one for each lamp
    likely_lighting: LitArray | None  # a guess at its array, for the light that its neighbours get
    low: Array  # (3,) the corners of the box around its samples
    high: Array

    def is_beside(self, other: "_Room") -> bool:
        gaps = np.maximum(other.low - self.high, self.low - other.high)
        return other is not self and bool((gaps < _NEIGHBOURHOOD).all())


def array_candidates(
    space: Space, lit: LitSite, rules: Rules, templates: list[Sensor], settings: Settings
) -> Job[Generated]:
    """The lamps of a few arrays for each room, and notes on the rooms that got none."""
    lamps = [lamp for lamp in templates if isinstance(lamp, Lamp) and lamp.lumens]
    if len(lamps) < len(templates):
        raise GeomCoverError(
            "Only lamps that shine go in arrays, and no suns. Check that Maintenance Factor is "
            "above 0, or choose other templates or another layout."
        )
    is_open = space.requirements.is_open
    areas = [area for area in lit.areas if is_open[area.rows].any()]
    rooms: list[_Room] = []
    for area in areas:
        yield Progress("Fitting arrays", len(rooms) / len(areas))
        rooms.append(_room(space, lit, rules, area, lamps, settings.goal, is_alone=len(areas) == 1))

    poses: list[Pose] = []
    without_array = []
    for done, room in enumerate(rooms):
        progress = Progress("Trying arrays", done / len(rooms), room.target.name)
        room_poses = yield from shown_as(_poses_for(room, rooms, lamps, settings), progress)
        poses += room_poses
        if not room_poses:
            without_array.append(room.target.name)

    level_targets = {area.target for area in lit.areas}
    open_targets = np.unique(space.samples.target[is_open])
    not_level = [index for index in open_targets if index not in level_targets]
    notes = _NOT_LEVEL.on(space.snapshot.targets[index].name for index in not_level)
    notes += _NONE_FITS.on(without_array)
    notes += _NO_CEILING.on(room.target.name for room in rooms if room.ceilings[0].is_missing)
    return Generated(poses, notes)


def _room(
    space: Space,
    lit: LitSite,
    rules: Rules,
    area: TaskArea,
    lamps: list[Lamp],
    goal: float,
    *,
    is_alone: bool,
) -> _Room:
    target = space.snapshot.targets[area.target]
    trials = RoomTrials(space, area, goal, lit.bounce, lit.observers.get(target.name))
    ceilings = [Ceiling(space, rules, area, lamp) for lamp in lamps]
    points = space.samples.points[area.rows]
    return _Room(
        target=target,
        trials=trials,
        ceilings=ceilings,
        likely_lighting=None if is_alone else trials.likely_array(ceilings[0], lamps[0]),
        low=points.min(axis=0),
        high=points.max(axis=0),
    )


def _poses_for(
    room: _Room, rooms: list[_Room], lamps: list[Lamp], settings: Settings
) -> Job[list[Pose]]:
    """The lamps of all the room's arrays that are worth measuring."""
    neighbours = [other for other in rooms if room.is_beside(other)]
    spill = [other.likely_lighting for other in neighbours if other.likely_lighting is not None]
    poses = []
    rank = 0
    for template, (lamp, ceiling) in enumerate(zip(lamps, room.ceilings, strict=True)):
        for trial in (yield from room.trials.short_list(ceiling, lamp, spill)):
            label = _label(room.target, rank, trial.lattice, settings)
            for place in trial.lattice.places:
                identity = replace(lamp.identity, origin=place, axes=ceiling.axes, array=str(label))
                poses.append(Pose(template, mount="", sensor=lamp.posed(identity)))
            rank += 1
    return poses


def _label(target: Target, rank: int, lattice: Lattice, settings: Settings) -> ArrayLabel:
    return ArrayLabel(
        room=target.name,
        rank=rank,
        lamps=len(lattice.places),
        counts=list(lattice.counts),
        spacing=[round(step, 4) for step in lattice.spacing],
        asked=requirements_digest(target, settings),
    )
