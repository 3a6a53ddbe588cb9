"""Refines a layout one room at a time."""

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress, now, shown_as
from .aiming import Aimer
from .anneal import Annealer, Goal
from .mounts import spread
from .moves import Member
from .room_mounts import RoomMounts
from .rules import Rules
from .space import Space
from .viewpoints import Viewpoints

_TRIES, _ANCHORS_PER_SENSOR, _MOST_ANCHORS = 600, 25, 400


def refined_rooms(
    space: Space,
    rules: Rules,
    aimers: list[Aimer],
    layout: list[Member],
    rooms: Sequence[Array],
    goal: Goal,
) -> Job[list[Member]]:
    """`rooms` holds each one's open samples, and the goal's slack is a share of each one's area.

    A room's sensors are those that give it more than any other. The rest stay as they are, so a
    moved sensor may leave a neighbour short: the solve that follows settles that.
    """
    areas, rows = space.samples.areas, np.concatenate(rooms)
    room_of = np.repeat(np.arange(len(rooms)), [len(own) for own in rooms])
    totals, own_levels, homes = np.zeros(len(areas)), [], []
    for member in layout:
        column = yield from space.rays.column(member.sensor, Progress("Refining"))
        levels = column.dense(len(areas))
        totals += levels
        own_levels.append(column)
        homes.append(np.bincount(room_of, (areas * levels)[rows]).argmax())
    members = [np.flatnonzero(np.equal(homes, room)) for room in range(len(rooms))]
    # One sensor cannot be spared.
    waiting = [room for room, own in enumerate(members) if len(own) > 1]
    waiting.sort(key=lambda room: len(members[room]))
    refined = [layout[own[0]] for own in members if len(own) == 1]
    for place, room in enumerate(waiting):
        own, samples = [layout[number] for number in members[room]], rooms[room]
        share = len(own) / sum(len(members[later]) for later in waiting[place:])
        deadline = now() + share * (goal.deadline - now())
        others = totals - sum(own_levels[number].dense(len(areas)) for number in members[room])
        need = np.zeros(len(areas))
        need[samples] = np.maximum(goal.need - others, 0)[samples]
        slack = goal.slack * areas[samples].sum() - areas[samples][goal.need[samples] == 0].sum()
        own_goal = Goal(need, max(slack, 0), deadline, goal.clock)
        work = _annealed(space, rules, aimers, own, samples, own_goal)
        refined += yield from shown_as(work, Progress("Refining", place / len(waiting)))
    return refined


def _annealed(
    space: Space, rules: Rules, aimers: list[Aimer], own: list[Member], rows: Array, goal: Goal
) -> Job[list[Member]]:
    if not goal.need.any() or goal.clock.is_past(goal.deadline):
        return own
    places = np.concatenate(RoomMounts(space, rules, rows).around(rows, _TRIES * len(own)))
    if not len(places) or all(member.template is None for member in own):
        return own
    anchors = yield from spread(places, min(_ANCHORS_PER_SENSOR * len(own), _MOST_ANCHORS))
    annealer = Annealer(Viewpoints(space, places, anchors, goal.need), aimers, goal)
    return (yield from annealer.improved(own, most_probes=500 * len(own), polishes=False))
