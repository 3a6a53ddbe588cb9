"""Improves the best answer a few milliseconds at a time, beside whatever proves."""

from functools import cached_property
from itertools import count, islice

from ...common.jobs import Job
from ..search import Search
from .cover_walk import CoverWalk
from .greedy import repair
from .swap_walk import SwapWalk
from .weighted_walk import WeightedWalk

_COVER_MOVES, _SWAP_MOVES = 50, 20
_QUICK_COVER_MOVES = 300
_ROUNDS_PER_SAMPLE, _WEIGHTED_MOVES_PER_SAMPLE = 300, 6000
_MANY_SENSORS = 400
_LEAST_WORK, _WORK_PER_CELL, _WORK_PER_ENTRY = 1.5e-4, 3e-9, 1.5e-8
# The sample's estimate of a loss can be this much too high.
_SAMPLING_ERROR = 1.15


class LocalSearch:
    def __init__(self, search: Search, seed: int = 0) -> None:
        self._search, self._seed = search, seed
        self._steps = self._forever()
        self._step_work = _LEAST_WORK

    def run(self, steps: int) -> Job[float]:
        """Returns its work, which is about seconds, but the same in every run."""
        work = 0.0
        for progress in islice(self._steps, steps):
            work += self._step_work
            yield progress
            if self._search.out_of_time or self._search.proven:
                break
        return work

    def quick_cover(self) -> Job[None]:
        """A fixed number of moves towards a full cover. Only the last find gets exact rays."""
        search, walk, found = self._search, self._cover_walk, self._search.best
        last_move = walk.moves + _QUICK_COVER_MOVES
        while walk.moves < last_move and not search.out_of_time:
            cutoff = search.cutoff_for(found.cost)
            if cutoff <= search.bound:
                break
            cover = walk.walk(_COVER_MOVES, cutoff)
            if cover is not None:
                choice = search.scored(cover)
                if choice.loss > 0:
                    walk.learn(cover)
                else:
                    found = choice
            yield search.progress("Local search")
        if found is not search.best:
            yield from repair(search, found.sensors, search.costs)

    @cached_property
    def _cover_walk(self) -> CoverWalk:
        return CoverWalk(self._search, self._seed)

    def _forever(self) -> Job[None]:
        search, seeds = self._search, count(self._seed)
        while search.may_lose_area or not search.goal_met:
            problem = search.problem
            is_large = problem.sensor_count >= _MANY_SENSORS and problem.zones is None
            yield from (self._weighted if problem.binary and is_large else self._swap)(next(seeds))
        walk = self._cover_walk
        while True:
            self._step_work = _COVER_MOVES * (_LEAST_WORK + _WORK_PER_CELL * walk.cells_per_move)
            cover = walk.walk(_COVER_MOVES, search.cutoff)
            if cover is not None and (yield from search.offer(cover)).loss > 0:
                walk.learn(cover)
            yield search.progress("Local search")

    def _weighted(self, seed: int) -> Job[None]:
        """The walk fits its sample, so each layout that fails shows by how much more to ask."""
        search, walk, bias = self._search, WeightedWalk(self._search, seed), 0.0
        for _ in range(_WEIGHTED_MOVES_PER_SAMPLE):
            read = walk.entries_read
            walk.move()
            self._step_work = _LEAST_WORK + _WORK_PER_ENTRY * (walk.entries_read - read)
            if (loss := walk.loss) + bias <= (
                search.slack if search.goal_met else search.best.loss
            ):
                before = search.best
                missed = (yield from search.offer(walk.sensors)).loss - loss
                bias = (
                    0.9 * missed
                    if search.best is not before
                    else max(missed, bias) + search.area_tie
                )
            yield search.progress("Local search")
            if search.goal_met and not search.may_lose_area:
                return

    def _swap(self, seed: int) -> Job[None]:
        """A new sample now and then keeps the walk from fitting the quirks of one."""
        search, tried = self._search, set()
        walk = SwapWalk(search, search.best.sensors, for_area=False, seed=seed)
        self._step_work = _LEAST_WORK + _WORK_PER_CELL * walk.cells_per_move
        for _ in range(_ROUNDS_PER_SAMPLE):
            for _ in range(_SWAP_MOVES):
                walk.move()
                yield search.progress("Local search")
            wanted = search.slack if search.goal_met else search.best.loss
            if search.problem.zones is not None:
                wanted += search.problem.zones.allowances.sum() * (1 - 1 / _SAMPLING_ERROR)
            for sensors in walk.best_seen(2, wanted * _SAMPLING_ERROR):
                if sensors not in tried:
                    tried.add(sensors)
                    yield from search.offer(sensors)
            if search.goal_met and not search.may_lose_area:
                return
