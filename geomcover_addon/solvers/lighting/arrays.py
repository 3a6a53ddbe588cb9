"""Chooses one array for each room, at the least cost, where rooms may light each other."""

import time
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress, now
from ...workers.child import ChildFailed
from ..exact.highs import Highs, highs_process
from .brief import Brief

_STAGE = "Choosing the arrays"
_MISS_STEP = 0.05  # arrays that fail by less than this apart are as close, and the cheaper wins
_DIMMING_STEPS = 12


@dataclass(frozen=True)
class Room:
    brief: Brief
    options: list[int]  # its own arrays, the preferred first
    base: Array  # the readings from fixed lamps
    given: dict[int, Array]  # from each array that reaches it, its neighbours' too


@dataclass(frozen=True)
class Choice:
    arrays: list[int]
    bound: float  # no choice that passes as many rooms costs less
    proven: bool


class ArraySearch:
    def __init__(self, rooms: list[Room], costs: Array) -> None:
        self._rooms, self._costs = rooms, costs
        self._homes = {array: n for n, room in enumerate(rooms) for array in room.options}

    def best(self, deadline: float) -> Job[Choice]:
        """The most rooms pass, the others come closest, and then the cost is least."""
        misses = np.zeros(len(self._costs))
        for number, room in enumerate(self._rooms):
            misses[room.options] = [self._least_miss(room, {own}) for own in room.options]
            yield Progress(_STAGE, number / len(self._rooms))
        ranks = np.ceil(misses / _MISS_STEP)
        chosen = {min(r.options, key=lambda a: (ranks[a], self._costs[a])) for r in self._rooms}
        bound = float(self._costs[list(chosen)].sum())
        if not self._failing({array for array in chosen if not misses[array]}, chosen):
            return Choice(sorted(chosen), bound, True)
        try:
            with highs_process() as highs:
                return (yield from self._jointly(highs, ranks, chosen, deadline))
        except ChildFailed as death:
            raise GeomCoverError(
                f"The HiGHS process stopped ({death}). Solve again; if it repeats, reinstall "
                "GeomCover."
            ) from death

    def least_levels(self, chosen: list[int]) -> dict[int, float]:
        """Each array dimmed as a whole, as far as no room that passes then fails."""
        levels = dict.fromkeys(chosen, 1.0)
        passing = [room for room in self._rooms if not self._miss(room, levels)]
        for array in chosen:
            lit = [room for room in passing if array in room.given]
            low, high = (0.0, 1.0) if any(array in room.options for room in lit) else (1.0, 1.0)
            for _ in range(_DIMMING_STEPS):
                levels[array] = middle = (low + high) / 2
                fails = any(self._miss(room, levels) for room in lit)
                low, high = (middle, high) if fails else (low, middle)
            levels[array] = high
        return levels

    def _jointly(self, highs: Highs, ranks: Array, first: set[int], deadline: float) -> Job[Choice]:
        """Each array has two variables: chosen and passing, or chosen and failing at a penalty."""
        count, unit = len(self._costs), self._costs[self._costs > 0].min(initial=np.inf)
        prices = self._costs / unit + np.arange(count) * 1e-6 / count
        step = sum(np.ptp(prices[room.options]) for room in self._rooms) + 1
        penalties = step * (np.clip(ranks, 1, 20) + 20)
        highs.add_columns(np.zeros(2 * count), np.append(ranks == 0, np.ones(count)), binary=True)
        own = np.array([np.isin(np.arange(count), room.options) for room in self._rooms])
        highs.add_rows(np.hstack([own, own]), 1, 1)
        highs.add_rows(~np.tile(own.any(axis=0), 2)[None], 0, 0)
        highs.set_objective(np.concatenate([prices, prices + penalties]))
        chosen = first
        while now() < deadline:
            highs.start(True, np.inf, np.inf, np.inf)
            while not (reply := highs.next_reply()) or not reply.done:
                time.sleep(0.001)
                yield Progress(_STAGE, 1)
            assert reply.values is not None
            taken = np.flatnonzero(reply.values > 0.5)
            chosen = set((taken % count).tolist())
            if not (failing := self._failing(set(taken[taken < count].tolist()), chosen)):
                return Choice(sorted(chosen), float(self._costs[list(chosen)].sum()), True)
            cuts, limits = np.zeros((len(failing), 2, count)), []
            for cut, array in zip(cuts, failing, strict=True):
                others = self._to_blame(array, chosen)
                cut[0, array], cut[:, others] = 1, 1
                limits.append(len(others))
            highs.add_rows(cuts.reshape(len(cuts), -1), -np.inf, np.array(limits))
        return Choice(sorted(chosen), float(self._costs[list(first)].sum()), False)

    def _failing(self, claimed: set[int], chosen: set[int]) -> list[int]:
        levels = dict.fromkeys(chosen, 1.0)
        return [a for a in sorted(claimed) if self._miss(self._rooms[self._homes[a]], levels)]

    def _to_blame(self, array: int, chosen: set[int]) -> list[int]:
        """Few of the neighbours' arrays beside which it fails, whatever the others choose."""
        room = self._rooms[self._homes[array]]
        blamed = {other for other in room.given if other in chosen}
        for other in sorted(blamed - {array}, key=lambda a: room.given[a].sum()):
            if self._least_miss(room, blamed - {other} | {array}):
                blamed.remove(other)
        return sorted(blamed - {array})

    @staticmethod
    def _miss(room: Room, levels: dict[int, float]) -> float:
        readings = room.base + sum(levels.get(array, 0) * own for array, own in room.given.items())
        return room.brief.shortfall(readings, readings)

    def _least_miss(self, room: Room, settled: set[int]) -> float:
        """With these arrays, and whatever suits it best in all other rooms."""
        low, high, dark = room.base.copy(), room.base.copy(), 0 * room.base
        for home in {self._homes[array] for array in room.given}:
            options = self._rooms[home].options
            possible = [room.given.get(a, dark) for a in settled.intersection(options) or options]
            low += np.min(possible, axis=0)
            high += np.max(possible, axis=0)
        return room.brief.demerit(low, high)
