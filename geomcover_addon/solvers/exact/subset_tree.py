"""Branch and bound over all subsets of one size, a batch of nodes at a time.

A node is a prefix, the sensors that are picked so far, and a list of candidates for the picks to
come. With k picks to come, no completion loses less than the prefix's loss minus the k largest
credits among the candidates. The candidates are sorted by credit, and child i picks the i-th and
keeps only later ones. So each subset is met once, and a child's k largest credits are consecutive.

All losses here are those of a `Relaxation`: shares of the whole area, and never too high. The
subsets that survive go to a `Collector`, which scores them on the problem itself.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...common.arrays import Array, expand, spans
from ...common.jobs import Job
from ..devices.pooled import TEAM_SIZE, Relaxation, Teams
from ..search import Search

STAGE = "Exhaustive search"

# Single-precision sums over many rows are good to this share. Every bound gives way by as much.
_SUM_ERROR = 5e-4
# Credits are rounded up to this many bits of the prefix's loss, so that every device sorts alike.
_CREDIT_BITS = 11
# The credit that pads a short list. It sorts last, and a bound that counts it is above any loss.
_NO_CANDIDATE = -1e9
_ABOVE_ANY_LOSS = 2
_MOST_CANDIDATES_AT_ONCE = 1 << 19
_MOST_PICKS_ON_COARSEST = 2
_MOST_PICKS_FOR_PROGRESS = 8  # a node counts on the progress bar as its candidates to this power

# The estimate of the time follows so many nodes at each depth.
_FEWEST_PROBES = 12
_MOST_PROBES = 384
_COUNTLESS_NODES = 1e30  # for each probe. Beyond it there is no point in going deeper
_SECONDS_PER_STEP = 0.05  # for the device's `cells_per_step`
_SECONDS_PER_SORTED_CANDIDATE = 1e-7


class Collector(Protocol):
    """Takes the subsets that could not be ruled out. Fixed sensors are left out of them."""

    @property
    def max_loss(self) -> float:
        """Only a subset that loses at most this area is wanted. It falls as good ones come in."""

    def admits(self, subsets: Array, are_complete: bool) -> Array:
        """(m,) whether each subset, or any completion of it, may be wanted for all but area."""

    def take(self, subsets: Array, loss_bounds: Array) -> Job[None]:
        """Look at complete subsets, each of which loses at least so much area."""


@dataclass(frozen=True)
class _Nodes:
    """Partial subsets. Each may still take the candidates `table[first : first + count]`."""

    prefixes: Array  # (m, depth) sensors
    table: Array  # sensors. Siblings share a stretch of it
    first: Array  # (m,)
    count: Array  # (m,)
    loss_bounds: Array  # (m,) no completion loses less

    def __len__(self) -> int:
        return len(self.prefixes)

    def __getitem__(self, index: Array | slice) -> "_Nodes":
        return _Nodes(
            prefixes=self.prefixes[index],
            table=self.table,
            first=self.first[index],
            count=self.count[index],
            loss_bounds=self.loss_bounds[index],
        )

    def teams(self) -> tuple[Teams, Array]:
        """All candidates in teams, and (teams, TEAM_SIZE) their ranks in their nodes' lists.

        A node's last team is filled up with its last candidate, at ranks beyond its count.
        """
        teams_per_node = (self.count + TEAM_SIZE - 1) // TEAM_SIZE
        node_of, team_in_node = expand(teams_per_node)
        first_ranks = (team_in_node * TEAM_SIZE).astype(np.int32)
        ranks = first_ranks[:, None] + np.arange(TEAM_SIZE, dtype=np.int32)
        places = self.first[node_of, None] + np.minimum(ranks, self.count[node_of, None] - 1)
        teams = Teams(prefixes=self.prefixes, prefix_of=node_of, candidates=self.table[places])
        return teams, ranks


@dataclass(frozen=True)
class _SortedCandidates:
    """The candidates of some nodes, each node's by falling credit."""

    sensors: Array  # (nodes, width)
    credits: Array  # (nodes, width) rounded up, and padded with `_NO_CANDIDATE`
    prefix_loss: Array  # (nodes,) rounded down
    hopeless_loss: Array  # (nodes,) what every completion loses


class SubsetTree:
    """Searches the ways to add `size` sensors to the fixed ones."""

    def __init__(
        self, search: Search, relaxations: list[Relaxation], size: int, collector: Collector
    ) -> None:
        """The relaxations run from coarse to fine."""
        self._search = search
        self._device = search.device
        self._relaxations = relaxations
        self._size = size
        self._collector = collector
        candidates = np.flatnonzero(search.can_join(())).astype(np.int32)
        self._root = _Nodes(
            prefixes=np.zeros((1, 0), np.int32),
            table=candidates,
            first=np.array([0]),
            count=np.array([len(candidates)]),
            loss_bounds=np.array([0.0]),
        )
        self._fraction_done = 0.0

    @property
    def subset_count(self) -> int:
        return math.comb(len(self._root.table), self._size)

    def estimate_seconds(self) -> Job[float]:
        """Knuth's estimate: follow a few random nodes down, and scale up their work.

        It reads no clock, so that what is decided on it is the same in every run.
        """
        random = np.random.default_rng(0)
        probes = self._root
        nodes_per_probe = 1.0
        seconds = 0.0
        for picks in range(self._size, 0, -1):
            children = self._children(probes, picks) if picks > 1 else None
            seconds += nodes_per_probe * self._seconds(probes, picks)
            yield self._search.progress("Sizing the search", 1 - picks / self._size)
            if children is None or not len(children) or nodes_per_probe > _COUNTLESS_NODES:
                break
            nodes_per_step = self._device.cells_per_step / self._cells(children, picks - 1).mean()
            probe_count = int(np.clip(nodes_per_step, _FEWEST_PROBES, _MOST_PROBES))
            probes = children[np.sort(random.permutation(len(children))[:probe_count])]
            nodes_per_probe *= len(children) / len(probes)
        return seconds

    def run(self) -> Job[bool]:
        """Search the whole tree. Returns whether it got to the end before the time limit."""
        return (yield from self._descend(self._root, self._size, progress_share=1.0))

    @property
    def _max_loss(self) -> float:
        """The collector's, as a share of the area and with room for rounding."""
        return self._collector.max_loss / self._search.problem.area * (1 + _SUM_ERROR)

    def _descend(self, nodes: _Nodes, picks: int, progress_share: float) -> Job[bool]:
        """Search below nodes that have `picks` to come. Returns False if time runs out."""
        fraction_done = self._fraction_done
        subtree_sizes = nodes.count.astype(float) ** min(picks, _MOST_PICKS_FOR_PROGRESS)
        for span in self._batches(nodes, picks):
            batch = nodes[span]
            batch = batch[batch.loss_bounds <= self._max_loss]  # it may have fallen meanwhile
            batch_share = progress_share * subtree_sizes[span].sum() / subtree_sizes.sum()
            if len(batch):
                if self._search.out_of_time:
                    return False
                if picks > 1:
                    children = self._children(batch, picks)
                    finished = yield from self._descend(children, picks - 1, batch_share)
                else:
                    subsets, loss_bounds = self._leaves(batch)
                    finished = yield from self._sift(subsets, loss_bounds, fineness=1)
                if not finished:
                    return False
            fraction_done += batch_share
            self._fraction_done = fraction_done
            yield self._search.progress(STAGE, fraction_done)
        return True

    def _relaxation_for(self, picks: int) -> Relaxation:
        """High in the tree nodes are few, and a tighter bound is worth more."""
        if picks > _MOST_PICKS_ON_COARSEST and len(self._relaxations) > 1:
            return self._relaxations[1]
        return self._relaxations[0]

    def _cells(self, nodes: _Nodes, picks: int) -> Array:
        """(m,) about how many cells the kernels read for each node."""
        return (nodes.count + TEAM_SIZE) * self._relaxation_for(picks).pool_count

    def _seconds(self, nodes: _Nodes, picks: int) -> float:
        """About how long it takes to find these nodes' children or leaves."""
        seconds = self._cells(nodes, picks).sum() / self._device.cells_per_step * _SECONDS_PER_STEP
        if picks > 1:
            seconds += nodes.count.sum() * _SECONDS_PER_SORTED_CANDIDATE
        return float(seconds)

    def _batches(self, nodes: _Nodes, picks: int) -> Iterator[slice]:
        """Runs of nodes that each take about one step of time, or of memory."""
        width = nodes.count.max(initial=0) + TEAM_SIZE
        time_shares = self._cells(nodes, picks) / self._device.cells_per_step
        memory_share = width / _MOST_CANDIDATES_AT_ONCE
        batch_of = np.cumsum(time_shares + memory_share).astype(np.int64)
        starts = np.flatnonzero(np.diff(batch_of, prepend=-1)).tolist()
        stops = [*starts[1:], len(nodes)]
        return map(slice, starts, stops)

    def _children(self, nodes: _Nodes, picks: int) -> _Nodes:
        """The children that the bound, the collector and the mounts do not rule out."""
        candidates = self._sorted_candidates(nodes, picks)
        max_loss = self._max_loss
        width = candidates.sensors.shape[1]

        # At best, child i regains the credits of the candidates i to i + picks - 1.
        credits_before = np.cumsum(np.pad(candidates.credits, ((0, 0), (1, 0))), axis=1)
        most_regained = credits_before[:, picks:] - credits_before[:, :-picks]
        bounds = candidates.prefix_loss[:, None] - most_regained  # (nodes, children)
        bounds = np.maximum(bounds, candidates.hopeless_loss[:, None])
        parent, rank = np.nonzero(bounds <= min(max_loss, _ABOVE_ANY_LOSS))

        # A later candidate is of use only if it can stand in for the weakest of that best case.
        must_regain = candidates.prefix_loss[parent] - max_loss
        from_stronger = credits_before[parent, rank + picks - 1] - credits_before[parent, rank]
        first = parent * width + rank + 1
        stop = _ends_of_lists(candidates.credits, parent, least_credits=must_regain - from_stronger)

        prefixes = np.column_stack([nodes.prefixes[parent], candidates.sensors[parent, rank]])
        children = _Nodes(
            prefixes=prefixes,
            table=candidates.sensors.reshape(-1),
            first=first,
            count=stop - first,
            loss_bounds=bounds[parent, rank],
        )
        is_admitted = self._collector.admits(prefixes, are_complete=False)
        can_be_completed = children.count >= picks - 1
        return children[is_admitted & can_be_completed & self._search.have_own_mounts(prefixes)]

    def _sorted_candidates(self, nodes: _Nodes, picks: int) -> _SortedCandidates:
        teams, ranks = nodes.teams()
        by_team = self._device.credits(self._relaxation_for(picks), teams, picks)

        # From a row for each team to one for each node.
        prefix_loss = np.zeros(len(nodes))
        prefix_loss[teams.prefix_of] = by_team.prefix_loss
        hopeless_loss = np.zeros(len(nodes))
        hopeless_loss[teams.prefix_of] = by_team.hopeless_loss
        width = int(ranks.max()) + 1
        credits = np.zeros((len(nodes), width))
        credits[teams.prefix_of[:, None], ranks] = by_team.credits
        sensors = np.zeros((len(nodes), width), np.int32)
        sensors[teams.prefix_of[:, None], ranks] = teams.candidates

        _, loss_exponents = np.frexp(prefix_loss)
        credit_steps = np.ldexp(1.0, loss_exponents - _CREDIT_BITS)[:, None]
        credits = np.ceil(credits * (1 + _SUM_ERROR) / credit_steps) * credit_steps
        credits[np.arange(width) >= nodes.count[:, None]] = _NO_CANDIDATE
        order = np.argsort(-credits, axis=1, kind="stable")
        return _SortedCandidates(
            sensors=np.take_along_axis(sensors, order, axis=1),
            credits=np.take_along_axis(credits, order, axis=1),
            prefix_loss=prefix_loss * (1 - _SUM_ERROR),
            hopeless_loss=hopeless_loss,
        )

    def _leaves(self, nodes: _Nodes) -> tuple[Array, Array]:
        """Make the last pick: the subsets that the coarsest relaxation allows, and their losses."""
        teams, ranks = nodes.teams()
        max_loss = self._max_loss
        losses = self._device.last_pick_losses(self._relaxations[0], teams, max_loss)
        team, member = np.divmod(np.flatnonzero(losses <= max_loss), TEAM_SIZE)
        is_filler = ranks[team, member] >= nodes.count[teams.prefix_of[team]]
        team = team[~is_filler]
        member = member[~is_filler]
        prefixes = nodes.prefixes[teams.prefix_of[team]]
        subsets = np.column_stack([prefixes, teams.candidates[team, member]])
        have_own_mounts = self._search.have_own_mounts(subsets)
        return subsets[have_own_mounts], losses[team, member][have_own_mounts]

    def _sift(self, subsets: Array, loss_bounds: Array, fineness: int) -> Job[bool]:
        """Pass subsets through the relaxations from number `fineness` on, and to the collector.

        The most promising go first. Returns False if time runs out.
        """
        if fineness == len(self._relaxations):
            areas = loss_bounds * self._search.problem.area * (1 - _SUM_ERROR)
            yield from self._collector.take(subsets, areas)
            return not self._search.out_of_time

        relaxation = self._relaxations[fineness]
        order = np.argsort(loss_bounds, kind="stable")
        cells_per_subset = relaxation.pool_count * (self._size + 1)
        for span in spans(len(order), max(1, self._device.cells_per_step // cells_per_subset)):
            places = order[span]
            batch = subsets[places[loss_bounds[places] <= self._max_loss]]
            batch = batch[self._collector.admits(batch, are_complete=True)]
            losses = self._device.subset_losses(relaxation, batch, self._max_loss)
            survives = losses <= self._max_loss
            finished = yield from self._sift(batch[survives], losses[survives], fineness + 1)
            if not finished:
                return False
            yield self._search.progress(STAGE, self._fraction_done)
        return True


def _ends_of_lists(credits: Array, rows: Array, least_credits: Array) -> Array:
    """For each given row of falling credits, the flat index after the last that is high enough.

    One binary search serves all rows, on keys that rise through the whole table. Each row has a
    range of 4 to itself, and a key is 1.5 minus the credit into that range. Credits lie between 0
    and about 1, so their keys end at 1.5. The padding's is 3, and no search goes beyond 2.
    """
    rounding = 1e-9  # a credit that only just suffices must not be lost
    keys = 4 * np.arange(len(credits))[:, None] + np.clip(1.5 - credits, 0, 3)
    last_keys = 4 * rows + np.clip(1.5 - least_credits + rounding, 0, 2)
    return np.searchsorted(keys.reshape(-1), last_keys, side="right")
