"""The rays that each node casts, to find the cells in its view."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...common.arrays import GOLDEN_RATIO, Array, fractions, spans
from ...common.jobs import Job, Progress
from ...workers.crew import streamed_here
from .cells import PREPARING, Cells
from .nodes import NodeGroup
from .surfaces import Landings, Surfaces, diffuse_directions

_RAYS_PER_STEP = 1 << 16
_STEPS_AT_ONCE = 48  # so that workers cannot run far ahead, and fill the memory


@dataclass(frozen=True, kw_only=True)
class Fans:
    """Each array has a row for each node."""

    points: Array  # (g, 3)
    normals: Array  # (g, 3)
    ray_counts: Array
    shifts: Array  # (g, 1, 2) of its lattice of directions, from 0 to 1

    def __len__(self) -> int:
        return len(self.points)

    @staticmethod
    def of(groups: list[NodeGroup]) -> "Fans":
        """The nodes are numbered on from group to group."""
        counts = [len(group.nodes) for group in groups]
        return Fans(
            points=np.concatenate([group.nodes.points for group in groups]),
            normals=np.concatenate([group.nodes.normals for group in groups]),
            ray_counts=np.repeat([group.rays_per_node for group in groups], counts),
            shifts=np.random.default_rng(0).random((sum(counts), 1, 2)),
        )

    def only(self, nodes: Array) -> "Fans":
        return Fans(**{name: values[nodes] for name, values in vars(self).items()})


@dataclass(frozen=True, kw_only=True)
class Entries:
    """Each array has a row for each pair of a node and a cell that it sees."""

    cells: Array
    nodes: Array
    shares: Array  # (entries, 2) of the node's view, as each half of its rays finds it

    @staticmethod
    def joined(parts: list["Entries"]) -> "Entries":
        return Entries(
            cells=np.concatenate([np.zeros(0, np.int32), *(part.cells for part in parts)]),
            nodes=np.concatenate([np.zeros(0, np.int32), *(part.nodes for part in parts)]),
            shares=np.concatenate([np.zeros((0, 2), np.float32), *(part.shares for part in parts)]),
        )


def cast_entries(fans: Fans, nodes: Array, surfaces: Surfaces, cells: Cells) -> Job[Entries]:
    """For these ascending nodes. It adds to `cells` wherever a ray lands."""
    steps = list(_steps(fans, nodes))
    found: list[Entries] = []
    for part in spans(len(steps), _STEPS_AT_ONCE):
        # Any process may cast the rays, but cells must be founded in their order.
        for result in streamed_here(_landed, surfaces, [fans.only(step) for step in steps[part]]):
            if isinstance(result, Landings):
                step = steps[len(found)]
                found.append(_entries(step, fans.ray_counts[step[0]], result, cells))
            yield Progress(PREPARING, 0.1 + 0.7 * len(found) / len(steps))
    return Entries.joined(found)


def summed_by_half(keys: Array, halves: Array, values: Array) -> tuple[Array, Array]:
    """The distinct keys, and for each the (k, 2) sums of its values in half 0 and in half 1."""
    distinct, places = np.unique(keys, return_inverse=True)
    sums = np.bincount(2 * places + halves, weights=values, minlength=2 * len(distinct))
    return distinct, sums.reshape(-1, 2)


def _steps(fans: Fans, nodes: Array) -> Iterator[Array]:
    """Runs of the nodes, within each of which all have as many rays."""
    for alike in np.split(nodes, np.flatnonzero(np.diff(fans.ray_counts[nodes])) + 1):
        if len(alike):
            size = max(_RAYS_PER_STEP // int(fans.ray_counts[alike[0]]), 1)
            yield from (alike[part] for part in spans(len(alike), size))


def _landed(surfaces: Surfaces, fans: Fans) -> Job[Landings]:
    yield Progress(PREPARING)
    ray_count = int(fans.ray_counts[0])
    steps = np.arange(ray_count)
    lattice = np.stack([steps / ray_count, steps * GOLDEN_RATIO])  # (2, rays)
    shifts = (fans.shifts * (1 / ray_count, 1)).transpose(2, 0, 1)  # (2, nodes, 1)
    in_unit_square = fractions(lattice[:, None] + shifts).astype(np.float32).transpose(1, 2, 0)
    directions = diffuse_directions(fans.normals[:, None], in_unit_square).reshape(-1, 3)
    return surfaces.land(np.repeat(fans.points, ray_count, axis=0), directions)


def _entries(nodes: Array, ray_count: int, landings: Landings, cells: Cells) -> Entries:
    hit_cells = cells.add(landings.points, landings.normals).astype(np.int64)
    has_cell = hit_cells >= 0
    rays = landings.rays[has_cell]
    ray_shares = landings.transmitted[has_cell] * 2 / int(ray_count)  # of its half's view
    keys = rays // ray_count * len(cells) + hit_cells[has_cell]
    keys, shares = summed_by_half(keys, rays % 2, ray_shares)
    slots, seen = np.divmod(keys, max(len(cells), 1))
    return Entries(
        cells=seen.astype(np.int32),
        nodes=nodes[slots].astype(np.int32),
        shares=shares.astype(np.float32),
    )
