"""Improves the best answer a few milliseconds at a time, beside whatever proves."""

from functools import cached_property
from itertools import count, islice

from ...common.jobs import Job
from ..search import Search
from .cover_walk import CoverWalk
from .greedy import repair
from .swap_walk import SwapWalk
from .weighted_walk import WeightedWalk

_STAGE = "Local search"
_MANY_SENSORS = 400  # from here on, the weighted walk takes the place of the swap walk

_COVER_MOVES_PER_STEP = 50
_QUICK_COVER_MOVES = 300

# A walk on a sample of the rows draws a new sample after so many moves or rounds.
_WEIGHTED_MOVES_PER_SAMPLE = 6000
_SWAP_ROUNDS_PER_SAMPLE = 300
# After each round of swaps, its best few choices are scored on all rows.
_SWAP_MOVES_PER_ROUND = 20
_OFFERS_PER_ROUND = 2
_SAMPLING_ERROR = 1.15  # the sample's estimate of a loss can be this much too high
_BIAS_KEPT_ON_SUCCESS = 0.9  # below 1, so that the weighted walk's next offer comes a little sooner

# Rough seconds: for any move, for a cell of a dense array, and for an entry of a sparse one.
_WORK_PER_MOVE = 1.5e-4
_WORK_PER_CELL = 3e-9
_WORK_PER_ENTRY = 1.5e-8


class LocalSearch:
    """Runs whichever walk suits the search, and offers the search what that finds.

    Each call of `run` goes on where the last one stopped.
    """

    def __init__(self, search: Search, seed: int = 0) -> None:
        self._search = search
        self._seed = seed
        self._steps = self._endless_steps()
        self._last_step_work = _WORK_PER_MOVE

    def run(self, steps: int) -> Job[float]:
        """Take some steps. Returns their work: about seconds, but the same in every run."""
        work = 0.0
        for progress in islice(self._steps, steps):
            work += self._last_step_work
            yield progress
            if self._search.out_of_time or self._search.proven:
                break
        return work

    def quick_cover(self) -> Job[None]:
        """A fixed number of moves towards a full cover. Only the last find gets exact rays."""
        search, walk = self._search, self._cover_walk
        cheapest = search.best
        last_move = walk.moves + _QUICK_COVER_MOVES
        while walk.moves < last_move and not search.out_of_time:
            cutoff = search.cutoff_for(cheapest.cost)
            if cutoff <= search.lower_bound:
                break
            core_cover = walk.find_cover(_COVER_MOVES_PER_STEP, cutoff)
            if core_cover is not None:
                choice = search.scored(core_cover)
                if choice.loss > 0:
                    walk.add_rows_missed_by(core_cover)
                else:
                    cheapest = choice
            yield search.progress(_STAGE)
        if cheapest is not search.best:
            yield from repair(search, cheapest.sensors, search.costs)

    @cached_property
    def _cover_walk(self) -> CoverWalk:
        return CoverWalk(self._search, self._seed)

    @property
    def _wants_cheaper_full_cover(self) -> bool:
        return self._search.goal_met and not self._search.may_lose_area

    @property
    def _loss_worth_offering(self) -> float:
        search = self._search
        return search.allowed_loss if search.goal_met else search.best.loss

    def _endless_steps(self) -> Job[None]:
        """A new sample now and then keeps a walk from fitting the quirks of one."""
        problem = self._search.problem
        seeds = count(self._seed)
        while not self._wants_cheaper_full_cover:
            has_many_sensors = problem.sensor_count >= _MANY_SENSORS
            if problem.binary and has_many_sensors and problem.zones is None:
                yield from self._weighted_steps(next(seeds))
            else:
                yield from self._swap_steps(next(seeds))
        yield from self._cover_steps()

    def _cover_steps(self) -> Job[None]:
        search, walk = self._search, self._cover_walk
        while True:
            move_work = _WORK_PER_MOVE + _WORK_PER_CELL * walk.cells_per_move
            self._last_step_work = _COVER_MOVES_PER_STEP * move_work
            core_cover = walk.find_cover(_COVER_MOVES_PER_STEP, search.cutoff)
            if core_cover is not None:
                choice = yield from search.offer(core_cover)
                if choice.loss > 0:
                    walk.add_rows_missed_by(core_cover)
            yield search.progress(_STAGE)

    def _weighted_steps(self, seed: int) -> Job[None]:
        """A weighted walk on one sample of the rows.

        The walk fits its sample, so it underrates its loss. Each offer shows by how much, and the
        next is only made once the sampled loss is lower by that bias.
        """
        search = self._search
        walk = WeightedWalk(search, seed)
        bias = 0.0
        for _ in range(_WEIGHTED_MOVES_PER_SAMPLE):
            read_before = walk.entries_read
            walk.move()
            entries_read = walk.entries_read - read_before
            self._last_step_work = _WORK_PER_MOVE + _WORK_PER_ENTRY * entries_read

            sampled_loss = walk.sampled_loss
            if sampled_loss + bias <= self._loss_worth_offering:
                best_before = search.best
                choice = yield from search.offer(walk.sensors)
                underrated_by = choice.loss - sampled_loss
                if search.best is best_before:
                    bias = max(underrated_by, bias) + search.loss_tolerance
                else:
                    bias = _BIAS_KEPT_ON_SUCCESS * underrated_by
            yield search.progress(_STAGE)
            if self._wants_cheaper_full_cover:
                return

    def _swap_steps(self, seed: int) -> Job[None]:
        """A swap walk on one sample of the rows."""
        search = self._search
        zones = search.problem.zones
        walk = SwapWalk(search, search.best.sensors, ignores_cost=False, seed=seed)
        self._last_step_work = _WORK_PER_MOVE + _WORK_PER_CELL * walk.cells_per_move
        offered = set()
        for _ in range(_SWAP_ROUNDS_PER_SAMPLE):
            for _ in range(_SWAP_MOVES_PER_ROUND):
                walk.move()
                yield search.progress(_STAGE)

            max_loss = self._loss_worth_offering
            if zones is not None:
                # The sample errs on all that a zone loses, not only on its excess.
                max_loss += zones.allowances.sum() * (1 - 1 / _SAMPLING_ERROR)
            for sensors in walk.take_best_seen(_OFFERS_PER_ROUND, max_loss * _SAMPLING_ERROR):
                if sensors not in offered:
                    offered.add(sensors)
                    yield from search.offer(sensors)
            if self._wants_cheaper_full_cover:
                return
