"""Chooses one array of lamps for each room, at the least cost, where rooms may light each other.

Each room first takes its best array on the assumption that its neighbours choose whatever suits it.
No real choice does better, so if those arrays work together, they are optimal. Otherwise HiGHS
chooses for all rooms at once, and each combination that fails is ruled out.
"""

import time
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress, now
from ...workers.child import ChildFailed
from ..exact.highs import POLL_SECONDS, Highs, highs_process, is_one
from .brief import Brief

_STAGE = "Choosing the arrays"
# Demerits are rounded up to grades this wide. Of failing arrays in one grade, the cheaper wins.
_GRADE_WIDTH = 0.05
_WORST_GRADE = 20  # HiGHS counts any that is worse as this one
_TIE_BREAK = 1e-6  # at most this share of the least cost goes against an array that comes later
_DIMMING_STEPS = 12  # of bisection, which find a level to 1 in 4,096


@dataclass(frozen=True)
class Room:
    """A room's requirements, and the readings for its `Brief` that each source of light gives."""

    brief: Brief
    options: list[int]  # its own arrays, the preferred first
    from_fixed: Array  # the readings from fixed lamps
    given: dict[int, Array]  # from each array that reaches it, its neighbours' too


@dataclass(frozen=True)
class Choice:
    arrays: list[int]
    bound: float  # no choice that passes as many rooms costs less
    proven: bool


class ArraySearch:
    """Chooses among the rooms' arrays, which are numbered as in the (arrays,) costs."""

    def __init__(self, rooms: list[Room], costs: Array) -> None:
        self._rooms = rooms
        self._costs = costs
        self._room_number_of = {
            array: number for number, room in enumerate(rooms) for array in room.options
        }

    def best(self, deadline: float) -> Job[Choice]:
        """The choice in which the most rooms pass, the others come closest, and cost is least."""
        demerits = np.zeros(len(self._costs))
        for number, room in enumerate(self._rooms):
            demerits[room.options] = [self._least_demerit(room, {array}) for array in room.options]
            yield Progress(_STAGE, number / len(self._rooms))
        grades = np.ceil(demerits / _GRADE_WIDTH)  # 0 for an array that may pass

        optimistic = {
            min(room.options, key=lambda array: (grades[array], self._costs[array]))
            for room in self._rooms
        }
        meant_to_pass = {array for array in optimistic if not demerits[array]}
        if not self._failing(meant_to_pass, optimistic):
            return Choice(sorted(optimistic), bound=self._cost_of(optimistic), proven=True)
        try:
            with highs_process() as highs:
                self._state_program(highs, grades)
                return (yield from self._choose_jointly(highs, optimistic, deadline))
        except ChildFailed as death:
            raise GeomCoverError(
                f"The HiGHS process stopped ({death}). Solve again; if it repeats, reinstall "
                "GeomCover."
            ) from death

    def least_levels(self, chosen: list[int]) -> dict[int, float]:
        """Each array dimmed as a whole, as far as no room that passes then fails."""
        levels = dict.fromkeys(chosen, 1.0)
        passing = [room for room in self._rooms if not _fails(room, levels)]
        for array in chosen:
            lit_rooms = [room for room in passing if array in room.given]
            own_room_passes = any(array in room.options for room in lit_rooms)
            if not own_room_passes:
                continue
            too_dim = 0.0
            enough = 1.0
            for _ in range(_DIMMING_STEPS):
                levels[array] = (too_dim + enough) / 2
                if any(_fails(room, levels) for room in lit_rooms):
                    too_dim = levels[array]
                else:
                    enough = levels[array]
            levels[array] = enough
        return levels

    def _state_program(self, highs: Highs, grades: Array) -> None:
        """Give each array two binary variables: chosen and passing, or chosen and failing.

        The passing ones of all arrays come first. Failing carries a penalty.
        """
        count = len(self._costs)
        may_pass = grades == 0
        highs.add_columns(np.zeros(2 * count), np.append(may_pass, np.ones(count)), binary=True)
        # Each room takes exactly one of its arrays, and one that is in no room is not taken.
        is_option = np.array([np.isin(np.arange(count), room.options) for room in self._rooms])
        highs.add_rows(np.tile(is_option, 2), lower=1, upper=1)
        is_in_no_room = ~is_option.any(axis=0)
        highs.add_rows(np.tile(is_in_no_room, 2)[None], lower=0, upper=0)

        least_cost = self._costs[self._costs > 0].min(initial=np.inf)
        prices = self._costs / least_cost + np.arange(count) * _TIE_BREAK / count
        # One grade outweighs any saving in price, and one more failing room any single grade.
        grade_penalty = sum(np.ptp(prices[room.options]) for room in self._rooms) + 1
        penalties = grade_penalty * (np.clip(grades, 1, _WORST_GRADE) + _WORST_GRADE)
        highs.set_objective(np.concatenate([prices, prices + penalties]))

    def _choose_jointly(self, highs: Highs, optimistic: set[int], deadline: float) -> Job[Choice]:
        """Solve and add cuts, until every array that HiGHS counts as passing does pass."""
        count = len(self._costs)
        chosen = optimistic
        while now() < deadline:
            variables_at_one = yield from _optimum(highs)
            chosen = set((variables_at_one % count).tolist())
            meant_to_pass = set(variables_at_one[variables_at_one < count].tolist())
            failing = self._failing(meant_to_pass, chosen)
            if not failing:
                return Choice(sorted(chosen), bound=self._cost_of(chosen), proven=True)
            self._rule_out(highs, failing, chosen)
        return Choice(sorted(chosen), bound=self._cost_of(optimistic), proven=False)

    def _rule_out(self, highs: Highs, failing: list[int], chosen: set[int]) -> None:
        """For each failing array: it cannot count as passing while all that are to blame stay."""
        count = len(self._costs)
        cuts = np.zeros((len(failing), 2 * count))
        uppers = []
        for cut, array in zip(cuts, failing, strict=True):
            blamed = self._to_blame(array, chosen)
            as_passing, as_failing = cut.reshape(2, count)
            as_passing[array] = 1
            as_passing[blamed] = 1
            as_failing[blamed] = 1
            uppers.append(len(blamed))
        highs.add_rows(cuts, -np.inf, np.array(uppers))

    def _to_blame(self, array: int, chosen: set[int]) -> list[int]:
        """Few of the neighbours' arrays beside which it fails, whatever the others choose."""
        room = self._room_of(array)
        blamed = {source for source in room.given if source in chosen}
        weakest_first = sorted(blamed - {array}, key=lambda source: room.given[source].sum())
        for neighbour in weakest_first:
            fails_anyway = self._least_demerit(room, (blamed - {neighbour}) | {array}) != 0
            if fails_anyway:
                blamed.remove(neighbour)
        return sorted(blamed - {array})

    def _failing(self, arrays: set[int], chosen: set[int]) -> list[int]:
        """Those of the arrays whose rooms fail when all the chosen ones shine."""
        levels = dict.fromkeys(chosen, 1.0)
        return [array for array in sorted(arrays) if _fails(self._room_of(array), levels)]

    def _least_demerit(self, room: Room, settled: set[int]) -> float:
        """A room's demerit with the settled arrays, and whatever suits it best in other rooms."""
        low = room.from_fixed.copy()
        high = room.from_fixed.copy()
        dark = np.zeros_like(room.from_fixed)
        for number in {self._room_number_of[array] for array in room.given}:
            options = self._rooms[number].options
            possible = settled.intersection(options) or options
            readings = [room.given.get(array, dark) for array in possible]
            low += np.min(readings, axis=0)
            high += np.max(readings, axis=0)
        return room.brief.demerit(low, high)

    def _room_of(self, array: int) -> Room:
        return self._rooms[self._room_number_of[array]]

    def _cost_of(self, arrays: set[int]) -> float:
        return float(self._costs[list(arrays)].sum())


def _fails(room: Room, levels: dict[int, float]) -> bool:
    """Whether a room misses its brief with the arrays at these levels, and all others off."""
    from_arrays = sum(levels.get(array, 0) * given for array, given in room.given.items())
    readings = room.from_fixed + from_arrays
    return room.brief.shortfall(readings, readings) != 0


def _optimum(highs: Highs) -> Job[Array]:
    """Solve the program to its end. Returns the variables that are 1."""
    highs.start(integer=True, cutoff=np.inf, seconds=np.inf, patience=np.inf)
    while True:
        reply = highs.next_reply()
        if reply is not None and reply.done:
            assert reply.values is not None
            return np.flatnonzero(is_one(reply.values))
        time.sleep(POLL_SECONDS)
        yield Progress(_STAGE, 1)
