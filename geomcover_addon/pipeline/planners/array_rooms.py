"""Tries the arrays of one room. Any process can, as it needs only the site and some guesses."""

from dataclasses import dataclass, replace

import numpy as np

from ...building.array_labels import ArrayLabel, requirements_digest
from ...building.task_areas import TaskArea
from ...common.arrays import thinned
from ...common.jobs import Job, Progress, shown_as
from ...model.snapshot import Target
from ...placement.arrays.common_kinds import CommonKind, common_kinds
from ...placement.arrays.lattices import Ceiling, Lattice
from ...placement.arrays.meters import Metered, Meters
from ...placement.arrays.trials import LitArray, RoomTrials, ShortList
from ...placement.rules import Pose, Rules
from ...placement.space import Space
from ...sensors.lamp import Lamp
from ...settings.scene import Settings
from ..measuring.lighting import LitSite
from .array_advice import Advice
from .array_overruling import allowed_templates, check_it_fits

_PROBES = 400  # besides the grid, in a target that asks something of every point
_WELL_UNDER_CEILING = 0.5  # metres


@dataclass(frozen=True, kw_only=True)
class Guesses:
    """The likely arrays of one room, and of those beside it."""

    number: int
    own: LitArray | None
    beside: list[LitArray]


@dataclass(frozen=True, kw_only=True)
class RoomArrays:
    """What the trials in one room came to."""

    name: str
    poses: list[Pose]  # the lamps of all its arrays that are worth measuring
    advice: Advice | None
    lacks_a_ceiling: bool
    # The heights of its lamps and of its ceiling, if Highest keeps those well under that.
    hung_low: tuple[float, float] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class _Room:
    target: Target
    area: TaskArea
    trials: RoomTrials
    ceilings: dict[int, Ceiling]  # for each lamp that it may have, by that one's index
    asked: int  # the digest of its requirements


@dataclass(frozen=True, kw_only=True)
class ArraySite:
    """All that the rooms share. A room is given by its number among `lit.areas`."""

    space: Space
    lit: LitSite
    rules: Rules
    lamps: list[Lamp]
    settings: Settings

    def check_overruling(self, number: int) -> None:
        """Raises an error if no array is as the designer has set it."""
        target = self.space.snapshot.targets[self.lit.areas[number].target]
        if target.overruling.is_set:
            check_it_fits(target, list(self._room(number).ceilings.values()))

    def likely_lighting(self, number: int) -> Job[LitArray | None]:
        """A guess at the room's array, for the light that its neighbours get."""
        yield Progress("")
        room = self._room(number)
        first = min(room.ceilings)
        return room.trials.likely_array(room.ceilings[first], self.lamps[first])

    def arrays(self, guesses: Guesses) -> Job[RoomArrays]:
        room = self._room(guesses.number)
        progress = Progress("", detail=room.target.name)
        return shown_as(self._arrays(room, guesses), progress)

    def _arrays(self, room: _Room, guesses: Guesses) -> Job[RoomArrays]:
        name = room.target.name
        room.trials.count_on(guesses.beside)
        if guesses.own is not None:
            room.trials.start_from(guesses.own, self.lamps[min(room.ceilings)])
        short_lists = {}
        for template, ceiling in room.ceilings.items():
            short_lists[template] = yield from room.trials.short_list(ceiling, self.lamps[template])
        advice = None
        passing = [short_list for short_list in short_lists.values() if short_list.has_a_pass]
        if all(each.floods for each in passing) and not room.target.overruling.is_set:
            kind = yield from self._kind_that_passes(room)
            may_flood = any(short_list.floods for short_list in short_lists.values())
            advice = Advice(room=name, may_fail=not passing, may_flood=may_flood, kind=kind)
        return RoomArrays(
            name=name,
            poses=_poses_for(room, self.lamps, short_lists),
            advice=advice,
            lacks_a_ceiling=any(ceiling.is_missing for ceiling in room.ceilings.values()),
            hung_low=_hung_low(room),
        )

    def _room(self, number: int) -> _Room:
        space, lit, settings = self.space, self.lit, self.settings
        area = lit.areas[number]
        target = space.snapshot.targets[area.target]
        tasks = [task for task in lit.areas if task.room == area.target]
        metered = [_metered(space, lit, each) for each in (area, *tasks)]
        meters = Meters(
            metered, space.samples, space.requirements, settings.goal, may_dim=settings.dimming
        )
        task_targets = [space.snapshot.targets[task.target] for task in tasks]
        return _Room(
            target=target,
            area=area,
            trials=RoomTrials(space, meters, lit.bounce),
            ceilings={
                template: Ceiling(space, self.rules, area, self.lamps[template])
                for template in allowed_templates(target, self.lamps)
            },
            asked=requirements_digest(space.snapshot, target, task_targets, settings),
        )

    def _kind_that_passes(self, room: _Room) -> Job[CommonKind | None]:
        """The first common kind of luminaire of which an array meets all that the room asks."""
        for kind in common_kinds():
            lamp = replace(kind.in_place_of(self.lamps[0]), suspension=kind.suspension)
            ceiling = Ceiling(self.space, self.rules, room.area, lamp)
            if (yield from room.trials.surely_passes(ceiling, lamp)):
                return kind
        return None


def _hung_low(room: _Room) -> tuple[float, float] | None:
    ceiling = max(room.ceilings.values(), key=lambda ceiling: ceiling.lowered_by)
    if ceiling.lowered_by <= _WELL_UNDER_CEILING:
        return None
    return round(ceiling.usual_lamp_height, 2), round(ceiling.height, 1)


def _metered(space: Space, lit: LitSite, area: TaskArea) -> Metered:
    target = space.snapshot.targets[area.target]
    rows = area.grid
    if target.required or target.reference or target.limits.most:  # these hold everywhere
        usable = area.rows[~space.requirements.exempt[area.rows]]
        rows = np.union1d(area.grid, thinned(usable, _PROBES))
    return Metered(
        target=target,
        rows=rows,
        observers=lit.observers.get(target.name),
        surfaces=lit.surfaces.get(target.name, ()),
    )


def _poses_for(room: _Room, lamps: list[Lamp], short_lists: dict[int, ShortList]) -> list[Pose]:
    """The lamps of all the room's arrays that are worth measuring. Each lamp has a short list."""
    poses = []
    rank = 0
    for template, ceiling in room.ceilings.items():
        lamp = lamps[template]
        for trial in short_lists[template].trials:
            label = _label(room, rank, trial.lattice)
            for place in trial.lattice.places:
                identity = replace(lamp.identity, origin=place, axes=ceiling.axes, array=str(label))
                poses.append(Pose(template, mount="", sensor=lamp.posed(identity)))
            rank += 1
    return poses


def _label(room: _Room, rank: int, lattice: Lattice) -> ArrayLabel:
    return ArrayLabel(
        room=room.target.name,
        rank=rank,
        lamps=len(lattice.places),
        counts=list(lattice.counts),
        spacing=[round(step, 4) for step in lattice.spacing],
        asked=room.asked,
        by_hand=room.target.overruling.words,
    )
