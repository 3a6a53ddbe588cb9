"""Chooses one array of lamps for each room, at the least cost, where rooms may light each other.

Each room first takes its best array on the assumption that its neighbours choose whatever suits it.
No real choice does better, so if those arrays work together, they are optimal. Otherwise HiGHS
chooses for each group of rooms that light each other, and each combination that fails is ruled out.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array, components
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress, now
from ...workers.child import ChildFailed
from ..exact.highs import POLL_SECONDS, Highs, highs_process, is_one, shared_highs
from .brief import Attainment, Brief, Standing

_STAGE = "Choosing the arrays"
# Demerits are rounded up to grades this wide. Of failing arrays in one grade, the cheaper wins.
_GRADE_WIDTH = 0.05
_WORST_GRADE = 20  # HiGHS counts any that is worse as this one
# What falling short at all counts as, in grades. To lose the lux is worse than two other misses.
_GRADES_FOR = {Attainment.LUX: _WORST_GRADE, Attainment.LESS: 4 * _WORST_GRADE}
_TIE_BREAK = 1e-6  # at most this share of the least cost goes against an array that comes later
_SHARE_FOR_A_RETRY = 0.2  # of the time limit, even once that has run out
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


def dimmed_choice(
    rooms: list[Room], costs: Array, seconds: float
) -> Job[tuple[Choice, dict[int, float]]]:
    """The best choice where arrays may be dimmed, and the level of each.

    A brief counts on all of a room's light being dimmed alike, which fixed lamps and neighbours'
    are not. Where that lets a room down, it is chosen for again as if nothing were dimmed.
    """
    deadline = now() + seconds
    while True:
        search = ArraySearch(rooms, costs)
        choice = yield from search.best(max(deadline, now() + seconds * _SHARE_FOR_A_RETRY))
        levels = search.least_levels(choice.arrays)
        checked = [_as_it_holds(room, levels) for room in rooms]
        if all(after is before for after, before in zip(checked, rooms, strict=True)):
            return choice, levels
        rooms = checked


def _as_it_holds(room: Room, levels: dict[int, float]) -> Room:
    """The room itself, unless it counts on being dimmed further than these levels."""
    as_it_is = replace(room, brief=replace(room.brief, may_dim=False))
    return as_it_is if _attainment(as_it_is, levels) > _attainment(room, levels) else room


class ArraySearch:
    """Chooses among the rooms' arrays, which are numbered as in the (arrays,) costs."""

    def __init__(self, rooms: list[Room], costs: Array) -> None:
        self._rooms = rooms
        self._costs = costs
        self._room_number_of = {
            array: number for number, room in enumerate(rooms) for array in room.options
        }

    @property
    def arrays(self) -> set[int]:
        return set(self._room_number_of)

    def best(self, deadline: float) -> Job[Choice]:
        """The choice in which the most rooms pass, the others come closest, and cost is least.

        A room that cannot pass keeps its lux and its uniformity, if it can.
        """
        at_best = {}  # the standing of each array, with the neighbours that suit it
        for number, room in enumerate(self._rooms):
            at_best |= {array: self._best_standing(room, {array}) for array in room.options}
            yield Progress(_STAGE, number / len(self._rooms))

        def order(array: int) -> tuple[Attainment, int, float]:
            return at_best[array].attainment, _grade(at_best[array]), self._costs[array]

        optimistic = {min(room.options, key=order) for room in self._rooms}
        short = self._falling_short({array: at_best[array].attainment for array in optimistic})
        bound = self._cost_of(optimistic)
        if not short:
            return Choice(sorted(optimistic), bound=bound, proven=True)

        groups = self._groups_holding(set(short))
        chosen = optimistic
        proven = True
        with shared_highs():
            for done, group in enumerate(groups):
                own_deadline = now() + (deadline - now()) / (len(groups) - done)
                first_guess = optimistic & group.arrays
                choice = yield from group.best_jointly(at_best, first_guess, own_deadline)
                chosen = (chosen - first_guess) | set(choice.arrays)
                bound += choice.bound - self._cost_of(first_guess)
                proven &= choice.proven
        return Choice(sorted(chosen), bound=bound, proven=proven)

    def _groups_holding(self, arrays: set[int]) -> list["ArraySearch"]:
        """A search for each group of rooms that light each other, if it has one of the arrays."""
        links = [
            (number, self._room_number_of[array])
            for number, room in enumerate(self._rooms)
            for array in room.given
        ]
        group_of_room = components(len(self._rooms), *np.array(links, int).reshape(-1, 2).T)
        wanted = {group_of_room[self._room_number_of[array]] for array in arrays}
        members = [np.flatnonzero(group_of_room == group) for group in wanted]
        members.sort(key=lambda own: (len(own), own[0]))  # small ones leave their time to the rest
        return [ArraySearch([self._rooms[each] for each in own], self._costs) for own in members]

    def best_jointly(
        self, at_best: dict[int, Standing], optimistic: set[int], deadline: float
    ) -> Job[Choice]:
        """With HiGHS. It falls back on the `optimistic` choice if there is no time at all."""
        try:
            with highs_process() as highs:
                self._state_program(highs, {own: at_best[own] for own in self.arrays})
                return (yield from self._choose_jointly(highs, optimistic, deadline))
        except ChildFailed as death:
            raise GeomCoverError(
                f"The HiGHS process stopped ({death}). Solve again; if it repeats, reinstall "
                "GeomCover."
            ) from death

    def least_levels(self, chosen: list[int]) -> dict[int, float]:
        """Each passing room's array dimmed as a whole, as far as no room then attains less.

        That of a room which fails, but is to stay close to a reference, is dimmed to just enough.
        """
        levels = dict.fromkeys(chosen, 1.0)
        at_full = [(room, _attainment(room, levels)) for room in self._rooms]
        matching = [
            room
            for room in self._rooms
            if room.brief.stays_close_to_a_reference and _has_enough(room, levels)
        ]
        for array in chosen:
            lit_rooms = [(room, attained) for room, attained in at_full if array in room.given]
            own = [attained for room, attained in lit_rooms if array in room.options]
            if own != [Attainment.ALL] and not any(array in room.options for room in matching):
                continue
            too_dim = 0.0
            enough = 1.0
            for _ in range(_DIMMING_STEPS):
                levels[array] = (too_dim + enough) / 2
                attains_less = any(_attainment(room, levels) > full for room, full in lit_rooms)
                if attains_less or not all(
                    _has_enough(room, levels) for room in matching if array in room.given
                ):
                    too_dim = levels[array]
                else:
                    enough = levels[array]
            levels[array] = enough
        return levels

    def _state_program(self, highs: Highs, at_best: dict[int, Standing]) -> None:
        """Give each array a binary variable for each attainment: it is chosen, and attains that.

        The variables come attainment by attainment. All but the first carry a penalty.
        """
        count = len(self._costs)
        is_possible = np.zeros((len(Attainment), count), bool)
        grades = np.ones(count)
        for array, standing in at_best.items():
            is_possible[standing.attainment :, array] = True
            is_possible[Attainment.LUX, array] &= self._room_of(array).brief.asks_more_than_lux
            grades[array] = np.clip(_grade(standing), 1, _WORST_GRADE)
        highs.add_columns(np.zeros(is_possible.size), is_possible.ravel(), binary=True)
        # Each room takes exactly one of its arrays.
        is_option = np.array([np.isin(np.arange(count), room.options) for room in self._rooms])
        highs.add_rows(np.tile(is_option, len(Attainment)), lower=1, upper=1)

        least_cost = self._costs[self._costs > 0].min(initial=np.inf)
        prices = self._costs / least_cost + np.arange(count) * _TIE_BREAK / count
        # One grade outweighs any saving in price, and one more failing room any single grade.
        grade_penalty = sum(np.ptp(prices[room.options]) for room in self._rooms) + 1
        penalties = [grade_penalty * (grades + more) for more in _GRADES_FOR.values()]
        highs.set_objective((prices + np.array([np.zeros(count), *penalties])).ravel())

    def _choose_jointly(self, highs: Highs, optimistic: set[int], deadline: float) -> Job[Choice]:
        """Solve and add cuts, until every array attains what HiGHS counts on."""
        count = len(self._costs)
        chosen = optimistic
        while now() < deadline:
            variables_at_one = yield from _optimum(highs)
            meant = {each % count: Attainment(each // count) for each in variables_at_one.tolist()}
            chosen = set(meant)
            attained = self._falling_short(meant)
            if not attained:
                return Choice(sorted(chosen), bound=self._cost_of(chosen), proven=True)
            self._rule_out(highs, attained, chosen)
        return Choice(sorted(chosen), bound=self._cost_of(optimistic), proven=False)

    def _rule_out(self, highs: Highs, attained: dict[int, Attainment], chosen: set[int]) -> None:
        """For each of these arrays: it can attain no more while all that are to blame stay."""
        cuts = np.zeros((len(attained), len(Attainment), len(self._costs)))
        uppers = []
        for cut, (array, attainment) in zip(cuts, attained.items(), strict=True):
            blamed = self._to_blame(array, attainment, chosen)
            cut[:attainment, array] = 1
            cut[:, blamed] = 1
            uppers.append(len(blamed))
        highs.add_rows(cuts.reshape(len(attained), -1), -np.inf, np.array(uppers))

    def _to_blame(self, array: int, attainment: Attainment, chosen: set[int]) -> list[int]:
        """Few of the neighbours' arrays beside which it attains no more, whatever the others do."""
        room = self._room_of(array)
        blamed = {source for source in room.given if source in chosen}
        weakest_first = sorted(blamed - {array}, key=lambda source: room.given[source].sum())
        for neighbour in weakest_first:
            without_it = self._best_standing(room, (blamed - {neighbour}) | {array})
            if without_it.attainment >= attainment:
                blamed.remove(neighbour)
        return sorted(blamed - {array})

    def _falling_short(self, meant: dict[int, Attainment]) -> dict[int, Attainment]:
        """With all these arrays shining, what those attain that attain less than is meant."""
        levels = dict.fromkeys(meant, 1.0)
        attained = {array: _attainment(self._room_of(array), levels) for array in sorted(meant)}
        return {array: each for array, each in attained.items() if each > meant[array]}

    def _best_standing(self, room: Room, settled: set[int]) -> Standing:
        """A room's standing with the settled arrays, and whatever suits it best in other rooms."""
        low = room.from_fixed.copy()
        high = room.from_fixed.copy()
        dark = np.zeros_like(room.from_fixed)
        for number in {self._room_number_of[array] for array in room.given}:
            options = self._rooms[number].options
            possible = settled.intersection(options) or options
            readings = [room.given.get(array, dark) for array in possible]
            low += np.min(readings, axis=0)
            high += np.max(readings, axis=0)
        return room.brief.standing(low, high)

    def _room_of(self, array: int) -> Room:
        return self._rooms[self._room_number_of[array]]

    def _cost_of(self, arrays: set[int]) -> float:
        return float(self._costs[list(arrays)].sum())


def _grade(standing: Standing) -> int:
    """0 for a pass."""
    return math.ceil(standing.demerit / _GRADE_WIDTH)


def _attainment(room: Room, levels: dict[int, float]) -> Attainment:
    readings = _readings(room, levels)
    return room.brief.standing(readings, readings).attainment


def _has_enough(room: Room, levels: dict[int, float]) -> bool:
    return room.brief.times_enough(_readings(room, levels)) >= 1


def _readings(room: Room, levels: dict[int, float]) -> Array:
    """A room's, with the arrays at these levels, and all others off."""
    from_arrays = sum(
        room.brief.dimmed(given, levels[array])
        for array, given in room.given.items()
        if array in levels
    )
    return room.from_fixed + from_arrays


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
