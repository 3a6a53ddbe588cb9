"""The method Exhaustive: the best subsets of a given size, exactly."""

import sys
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
from .relaxation import relaxations_of
from .subset_tree import SubsetTree

# A search is hopeless if its estimate is this many times the time that is left. The estimate
# rests on a first guess at the best subset, so it errs on the long side.
_HOPELESS_FACTOR = 30
_FIRST_MOVES = 300  # of local search, before the tree
_MOST_WALKING_SECONDS = 5.0  # of local search, in place of a hopeless tree
_WALK_STAGE = "Local search"

_LARGEST_COUNT_IN_FULL = 10**12 - 1
_SECONDS_IN = {"years": 365 * 86400, "days": 86400, "hours": 3600, "minutes": 60}


def exhaustive(search: Search) -> Job[tuple[list[Alternative], bool]]:
    """The best subsets of `search.max_count` sensors, and whether the search got to its end."""
    ranking = Ranking(search)
    finished = yield from _fill(ranking, search)
    if not ranking.choices:
        raise GeomCoverError(
            f"The search found no {search.max_count} sensors within the highest cost and the least "
            "spacing. Loosen those, or raise the time limit."
        )
    if search.question.ranking_rules.rank is not Rank.AREA and not search.goal_met:
        text = "No alternative meets the goal, so they are ranked by area."
        search.notes.append(Note(Code.RANKED_BY_AREA, text))
    return ranking.alternatives(), finished


def _fill(ranking: Ranking, search: Search) -> Job[bool]:
    """Give the ranking the best subsets. Returns whether it is proven that none is better."""
    if not search.max_free_count:
        yield from _offer(search, ranking, ())
        return True

    # Good subsets early make the tree's bound bite.
    start = yield from completed(search, (), prices=np.ones(len(search.costs)), allowed_loss=0.0)
    walk = SwapWalk(search, start, ignores_cost=True)
    yield from _offer(search, ranking, start)
    yield from _walk(search, ranking, walk, moves=_FIRST_MOVES, until=search.deadline)
    if ranking.is_unbeatable or search.out_of_time:
        return ranking.is_unbeatable

    relaxations = yield from relaxations_of(search)
    tree = SubsetTree(search, relaxations, search.max_free_count, ranking)
    seconds = yield from tree.estimate_seconds()
    seconds_left = max(search.deadline - now(), 1)
    is_hopeless = seconds > _HOPELESS_FACTOR * seconds_left
    if not is_hopeless or not ranking.choices:
        return (yield from tree.run())

    warning = (
        f"Searching all {_count_text(tree.subset_count)} choices of {search.max_count} is "
        f"hopeless: it would take about {_duration_text(seconds)}. This is the best that local "
        "search found. Lower Max Sensors, or use Optimal."
    )
    search.notes.append(Note(Code.SEARCH_TOO_LARGE, warning))
    yield Progress(_WALK_STAGE, 0, warning)
    until = min(search.deadline, now() + _MOST_WALKING_SECONDS)
    yield from _walk(search, ranking, walk, moves=sys.maxsize, until=until)
    return False


def _walk(search: Search, ranking: Ranking, walk: SwapWalk, moves: int, until: float) -> Job[None]:
    """Run local search, and offer the ranking the best few subsets that it saw."""
    for _ in range(moves):
        if now() >= until or ranking.is_unbeatable:
            break
        walk.move()
        yield search.progress(_WALK_STAGE)
    # More than the ranking holds, since the walk judges by a sample and knows no filters.
    offer_count = 2 * search.question.ranking_rules.count + 1
    for sensors in walk.take_best_seen(offer_count):
        if not search.out_of_time:
            yield from _offer(search, ranking, sensors)


def _offer(search: Search, ranking: Ranking, sensors: Sequence[int]) -> Job[None]:
    """Fill the choice up with the cheapest sensors, which can only help, and rank it."""
    cheapest_first = np.argsort(search.costs, kind="stable")
    queue = np.concatenate([np.array(sensors, int), cheapest_first])
    queue = queue[search.can_join(())[queue]]
    _, first_on_each_mount = np.unique(search.mounts[queue], return_index=True)
    subset: Array = queue[np.sort(first_on_each_mount)][: search.max_free_count]
    if ranking.admits(subset[None], are_complete=True)[0]:
        yield from ranking.consider(search.scored(subset))


def _count_text(count: int) -> str:
    if count <= _LARGEST_COUNT_IN_FULL:
        return f"{count:,}"
    return f"10^{len(str(count)) - 1}"


def _duration_text(seconds: float) -> str:
    """In the largest unit of which it is at least two."""
    if seconds >= 1e6 * _SECONDS_IN["years"]:
        return "a million years or more"
    for unit, unit_seconds in _SECONDS_IN.items():
        if seconds >= 2 * unit_seconds:
            return f"{seconds / unit_seconds:.0f} {unit}"
    return f"{seconds:.0f} seconds"
