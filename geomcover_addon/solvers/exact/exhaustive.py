"""The best subsets of a given size, exactly."""

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress, now
from ...common.notes import Code, Note
from ...model.question import Alternative, Rank
from ..heuristics.greedy import completed
from ..heuristics.swap_walk import SwapWalk
from ..search import Search
from .ranking import Ranking
from .relaxation import relaxations
from .subset_tree import SubsetTree

# The estimate rests on a first guess at the best subset, so it errs on the long side.
_HOPELESS_FACTOR = 30
_FIRST_MOVES = 300
_MOST_WALKING_SECONDS = 5.0


def exhaustive(search: Search) -> Job[tuple[list[Alternative], bool]]:
    """The best subsets of `search.limit` sensors, and whether the search got to its end."""
    ranking, picks = Ranking(search), search.limit - len(search.fixed)
    if not picks:
        yield from _offer(search, ranking, ())
        return _found(search, ranking), True

    start = yield from completed(search, (), np.ones(len(search.costs)), 0.0)
    walk = SwapWalk(search, start, for_area=True)
    yield from _offer(search, ranking, start)
    yield from _walk(search, ranking, walk, _FIRST_MOVES, search.deadline)
    if ranking.limit < 0 or search.out_of_time:
        return _found(search, ranking), ranking.limit < 0

    tree = SubsetTree(search, (yield from relaxations(search)), picks, ranking)
    seconds = yield from tree.estimate_seconds()
    if ranking.choices and seconds > _HOPELESS_FACTOR * max(search.deadline - now(), 1):
        warning = (
            f"Searching all {_rounded(tree.subset_count)} choices of {search.limit} is hopeless: "
            f"it would take about {_duration(seconds)}. This is the best that local search found. "
            "Lower Max Sensors, or use Optimal."
        )
        search.notes.append(Note(Code.SEARCH_TOO_LARGE, warning))
        yield Progress("Local search", 0, warning)
        until = min(search.deadline, now() + _MOST_WALKING_SECONDS)
        yield from _walk(search, ranking, walk, 1 << 60, until)
        return _found(search, ranking), False
    finished = yield from tree.run()
    return _found(search, ranking), finished


def _walk(search: Search, ranking: Ranking, walk: SwapWalk, moves: int, until: float) -> Job[None]:
    """Good subsets early make the bound bite. Only the best few are worth checking."""
    for _ in range(moves):
        if now() >= until or ranking.limit < 0:
            break
        walk.move()
        yield search.progress("Local search")
    for sensors in walk.best_seen(2 * search.question.ranking_rules.count + 1):
        if not search.out_of_time:
            yield from _offer(search, ranking, sensors)


def _offer(search: Search, ranking: Ranking, sensors: Sequence[int]) -> Job[None]:
    """Fill the choice up with the cheapest sensors, which can only help, and rank it."""
    order = np.concatenate([np.array(sensors, int), np.argsort(search.costs, kind="stable")])
    order = order[search.free_beside(())[order]]
    order = order[np.sort(np.unique(search.mounts[order], return_index=True)[1])]
    subset: Array = order[None, : search.limit - len(search.fixed)]
    if ranking.admits(subset, True)[0]:
        yield from ranking.consider(search.scored(subset[0]))


def _found(search: Search, ranking: Ranking) -> list[Alternative]:
    if not ranking.choices:
        raise GeomCoverError(
            f"The search found no {search.limit} sensors within the highest cost and the least "
            "spacing. Loosen those, or raise the time limit."
        )
    if search.question.ranking_rules.rank is not Rank.AREA and not search.goal_met:
        text = "No alternative meets the goal, so they are ranked by area."
        search.notes.append(Note(Code.RANKED_BY_AREA, text))
    return ranking.alternatives()


def _rounded(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"10^{len(str(count)) - 1}"


def _duration(seconds: float) -> str:
    units = (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))
    unit, size = next(((u, s) for u, s in units if seconds >= 2 * s), ("seconds", 1))
    return f"{seconds / size:.0f} {unit}" if seconds < 1e6 * size else "a million years or more"
