"""Refines a layout one room at a time."""

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, Progress, now, shown_as
from ...model.matrix import Matrix
from ..aiming import Aimer
from ..mounts.surfaces import RoomMounts
from ..rules import Rules
from ..space import Space
from ..spreading import spread
from .anneal import Annealer, Goal
from .moves import Member
from .viewpoints import Viewpoints

_TRIES, _ANCHORS_PER_SENSOR, _MOST_ANCHORS = 600, 25, 400


def refined_rooms(
    space: Space,
    rules: Rules,
    aimers: list[Aimer],
    layout: list[Member],
    matrix: Matrix,
    rooms: Sequence[Array],
    goal: Goal,
) -> Job[list[Member]]:
    """`rooms` holds each one's open samples, and the goal's slack is a share of each one's area.

    A room's sensors are those that give it more than any other. The rest stay as they are, so a
    moved sensor may leave a neighbour short: the solve that follows settles that.
    """
    areas, room_of = space.samples.areas, np.full(len(space.samples), len(rooms))
    room_of[np.concatenate(rooms)] = np.repeat(np.arange(len(rooms)), [len(own) for own in rooms])
    totals, given, homes = np.zeros(len(areas)), [], []
    for member in layout:
        assert member.index is not None
        rows = matrix.column(member.index).rows()
        levels = space.rays.levels(member.sensor, rows)
        totals[rows] += levels
        given.append((rows, levels))
        homes.append(np.bincount(room_of[rows], areas[rows] * levels, len(rooms) + 1)[:-1].argmax())
        yield Progress("Refining")
    members = [np.flatnonzero(np.equal(homes, room)) for room in range(len(rooms))]
    # One sensor cannot be spared.
    waiting = [room for room, own in enumerate(members) if len(own) > 1]
    waiting.sort(key=lambda room: len(members[room]))
    refined = [layout[own[0]] for own in members if len(own) == 1]
    for place, room in enumerate(waiting):
        own, samples = [layout[number] for number in members[room]], rooms[room]
        share = len(own) / sum(len(members[later]) for later in waiting[place:])
        deadline = now() + share * (goal.deadline - now())
        need = np.zeros(len(areas))
        need[samples] = goal.need[samples] - totals[samples]
        for rows, levels in (given[number] for number in members[room]):
            need[rows] += levels * (room_of[rows] == room)
        need[samples] = np.maximum(need[samples], 0)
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
    places = RoomMounts(space, rules, rows).around(rows, _TRIES * len(own)).all
    if not len(places) or all(member.template is None for member in own):
        return own
    anchors = yield from spread(places, min(_ANCHORS_PER_SENSOR * len(own), _MOST_ANCHORS))
    annealer = Annealer(Viewpoints(space, places, anchors, goal.need), aimers, goal)
    return (yield from annealer.improved(own, most_probes=500 * len(own), polishes=False))
