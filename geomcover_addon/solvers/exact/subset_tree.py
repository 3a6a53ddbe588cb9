"""Branch and bound over all subsets of one size, a batch of nodes at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...common.arrays import Array, expand, spans
from ...common.jobs import Job
from ..devices.numpy_device import TEAM
from ..devices.pooled import Relaxation
from ..search import Search

# Single-precision sums over many rows are good to this share.
_ERROR = 5e-4
_PROBES = 48
_STEP_SECONDS, _SORTING_SECONDS = 0.05, 1e-7  # for a step of the kernels, and for a candidate
_MOST_CANDIDATES_AT_ONCE = 1 << 19
_STAGE = "Exhaustive search"


class Collector(Protocol):
    """Takes the subsets that could not be ruled out. Fixed sensors are left out of them."""

    @property
    def limit(self) -> float:
        """Only a subset that loses at most this area is wanted."""

    def admits(self, subsets: Array, complete: bool) -> Array:
        """(m,) whether each subset, or any completion of it, may be wanted for all but area."""

    def take(self, subsets: Array, bounds: Array) -> Job[None]:
        """`bounds` are lower bounds on their losses."""


@dataclass(frozen=True)
class _Nodes:
    """Partial subsets. Each may still take the candidates `table[first : first + count]`."""

    prefixes: Array  # (m, depth)
    table: Array
    first: Array
    count: Array
    bounds: Array  # no completion loses less than this share of the area

    def __len__(self) -> int:
        return len(self.prefixes)

    def __getitem__(self, index: Array | slice) -> "_Nodes":
        rest = (self.first[index], self.count[index], self.bounds[index])
        return _Nodes(self.prefixes[index], self.table, *rest)

    def teams(self) -> tuple[Array, Array, Array]:
        """Each team's node, and (teams, TEAM) candidates and their ranks. Short teams repeat."""
        owners, team = expand(-(-self.count // TEAM))
        ranks = (team * TEAM).astype(np.int32)[:, None] + np.arange(TEAM, dtype=np.int32)
        places = self.first[owners, None] + np.minimum(ranks, self.count[owners, None] - 1)
        return owners, self.table[places], ranks


class SubsetTree:
    def __init__(
        self, search: Search, levels: list[Relaxation], picks: int, collector: Collector
    ) -> None:
        """Searches the ways to add `picks` sensors to the fixed ones."""
        self._search, self._levels, self._picks, self._collector = search, levels, picks, collector
        self._device = search.device
        free = np.flatnonzero(search.free_beside(())).astype(np.int32)
        none = np.zeros(1, int)
        self._root = _Nodes(np.zeros((1, 0), np.int32), free, none, none + len(free), none * 1.0)
        self._done = 0.0

    @property
    def subset_count(self) -> int:
        return math.comb(len(self._root.table), self._picks)

    def estimate_seconds(self) -> Job[float]:
        """Knuth's estimate: follow a few random nodes down, and scale up their work.

        It reads no clock, so that what is decided on it is the same in every run.
        """
        random, nodes, each, seconds = np.random.default_rng(0), self._root, 1.0, 0.0
        for picks in range(self._picks, 0, -1):
            children = self._children(nodes, picks) if picks > 1 else self._leaves(nodes)
            seconds += each * self._seconds(nodes, picks)
            yield self._search.progress("Sizing the search", 1 - picks / self._picks)
            if not isinstance(children, _Nodes) or not len(children) or each > 1e30:
                break
            work = self._work(children, picks - 1).mean()
            probes = int(np.clip(self._device.cells_per_step / work, _PROBES // 4, 8 * _PROBES))
            nodes = children[np.sort(random.permutation(len(children))[:probes])]
            each *= len(children) / len(nodes)
        return seconds

    def run(self) -> Job[bool]:
        """Returns whether it got to the end before the time limit."""
        return (yield from self._descend(self._root, self._picks, 1.0))

    @property
    def _limit(self) -> float:
        return self._collector.limit / self._search.problem.area * (1 + _ERROR)

    def _descend(self, nodes: _Nodes, picks: int, share: float) -> Job[bool]:
        """`share` is these nodes' part of the progress bar."""
        work, done = self._work(nodes, picks), self._done
        sizes = nodes.count.astype(float) ** min(picks, 8)
        for part in self._batches(work, nodes.count):
            batch = nodes[part]
            batch = batch[batch.bounds <= self._limit]
            part_share = share * sizes[part].sum() / sizes.sum()
            if len(batch) and self._search.out_of_time:
                return False
            if len(batch) and picks > 1:
                children = self._children(batch, picks)
                if not (yield from self._descend(children, picks - 1, part_share)):
                    return False
            elif len(batch) and not (yield from self._sift(*self._leaves(batch))):
                return False
            self._done = done = done + part_share
            yield self._search.progress(_STAGE, done)
        return True

    def _level(self, picks: int) -> Relaxation:
        """High in the tree nodes are few, and a tighter bound is worth more."""
        return self._levels[min(picks > 2, len(self._levels) - 1)]

    def _work(self, nodes: _Nodes, picks: int) -> Array:
        return (nodes.count + TEAM) * self._level(picks).size

    def _seconds(self, nodes: _Nodes, picks: int) -> float:
        kernels = self._work(nodes, picks).sum() / self._device.cells_per_step * _STEP_SECONDS
        return float(kernels + nodes.count.sum() * _SORTING_SECONDS * (picks > 1))

    def _batches(self, work: Array, counts: Array) -> Iterator[slice]:
        width = counts.max(initial=0) + TEAM
        steps = np.cumsum(work / self._device.cells_per_step + width / _MOST_CANDIDATES_AT_ONCE)
        starts = np.flatnonzero(np.diff(steps.astype(np.int64), prepend=-1)).tolist()
        return map(slice, starts, [*starts[1:], len(work)])

    def _children(self, nodes: _Nodes, picks: int) -> _Nodes:
        """Sort each node's candidates by credit. Child i takes the i-th and may add later ones."""
        owners, teams, ranks = nodes.teams()
        scores = self._device.credits(self._level(picks), nodes.prefixes, owners, teams, picks)
        lost, doomed = np.zeros((2, len(nodes)))
        lost[owners], doomed[owners] = scores[:, TEAM:].T
        width = int(ranks.max()) + 1
        credits = np.zeros((len(nodes), width))
        table = np.zeros((len(nodes), width), np.int32)
        credits[owners[:, None], ranks], table[owners[:, None], ranks] = scores[:, :TEAM], teams
        # Rounded up to a coarse grid, so that every device sorts alike.
        grid = np.ldexp(1.0, np.frexp(lost)[1] - 11)[:, None]
        credits = np.ceil(credits * (1 + _ERROR) / grid) * grid
        credits[np.arange(width) >= nodes.count[:, None]] = -1e9
        order = np.argsort(-credits, axis=1, kind="stable")
        credits, table = np.take_along_axis(credits, order, 1), np.take_along_axis(table, order, 1)

        sums = np.cumsum(np.pad(credits, ((0, 0), (1, 0))), axis=1)
        bounds = (lost * (1 - _ERROR))[:, None] - (sums[:, picks:] - sums[:, :-picks])
        bounds = np.maximum(bounds, doomed[:, None])
        parent, rank = np.nonzero(bounds <= min(self._limit, 2))
        bounds = bounds[parent, rank]
        # A later candidate is of use only if it can stand in for the weakest of that best case.
        least = np.maximum(lost[parent] * (1 - _ERROR) - self._limit, -1e8)
        least -= sums[parent, rank + picks - 1] - sums[parent, rank]
        keys = 4 * np.arange(len(nodes))[:, None] + np.clip(1.5 - credits, 0, 3)
        wanted = 4 * parent + np.clip(1.5 - least + 1e-9, 0, 2)
        stop = np.searchsorted(keys.reshape(-1), wanted, side="right")
        first = parent * width + rank + 1
        prefixes = np.column_stack([nodes.prefixes[parent], table[parent, rank]])
        children = _Nodes(prefixes, table.reshape(-1), first, stop - first, bounds)
        wanted = self._collector.admits(prefixes, False) & self._search.fit_mounts(prefixes)
        return children[wanted & (children.count >= picks - 1)]

    def _leaves(self, nodes: _Nodes) -> tuple[Array, Array]:
        """The subsets that the coarsest level cannot rule out, and their bounds."""
        owners, teams, ranks = nodes.teams()
        limit = self._limit
        losses = self._device.last_losses(self._levels[0], nodes.prefixes, owners, teams, limit)
        team, place = np.divmod(np.flatnonzero(losses <= limit), TEAM)
        real = ranks[team, place] < nodes.count[owners[team]]
        team, place = team[real], place[real]
        subsets = np.column_stack([nodes.prefixes[owners[team]], teams[team, place]])
        apart = self._search.fit_mounts(subsets)
        return subsets[apart], losses[team, place][apart]

    def _sift(self, subsets: Array, bounds: Array, level: int = 1) -> Job[bool]:
        """Pass the subsets through the finer levels, most promising first."""
        if level == len(self._levels):
            area = self._search.problem.area
            yield from self._collector.take(subsets, bounds * area * (1 - _ERROR))
            return not self._search.out_of_time
        order = np.argsort(bounds, kind="stable")
        cells = self._levels[level].size * (self._picks + 1)
        for part in spans(len(order), max(1, self._device.cells_per_step // cells)):
            batch = subsets[order[part][bounds[order[part]] <= self._limit]]
            batch = batch[self._collector.admits(batch, True)]
            losses = self._device.subset_losses(self._levels[level], batch, self._limit)
            alive = losses <= self._limit
            if not (yield from self._sift(batch[alive], losses[alive], level + 1)):
                return False
            yield self._search.progress(_STAGE, self._done)
        return True
