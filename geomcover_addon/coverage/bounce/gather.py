"""Where bounced light is collected, and which cells of the surfaces each such node sees."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...common.arrays import GOLDEN_RATIO, Array, dot, fractions, lengths, runs, spans
from ...common.jobs import Job, Progress
from ...common.lasting import Lasting
from ...model.lighting.light import Bounced, NodeInterpolation
from ...model.samples import Samples
from ...workers.crew import mapped, streamed
from ..rays.tracer import Tracer
from .cells import PREPARING, Cells
from .surfaces import Landings, Surfaces, diffuse_directions

_RAYS_PER_STEP = 1 << 16
_STEPS_AT_ONCE = 48  # so that workers cannot run far ahead, and fill the memory

# A sample mixes the four nodes around it, by how near they are and how alike they face.
# These two keep every weight above zero, so that a sample with only a poor node still gets light.
_LEAST_NEARNESS = 0.01
_LEAST_COSINE = 0.1
_COSINE_POWER = 4  # a higher one mixes less around a curve


@dataclass(frozen=True)
class Nodes:
    """Points at which the bounced light is worked out."""

    points: Array  # (g, 3) just off the surface
    normals: Array

    def __len__(self) -> int:
        return len(self.points)


@dataclass(frozen=True)
class NodeGroup:
    nodes: Nodes
    rays_per_node: int  # even, as they are split in two halves


def nodes_on(
    samples: Samples, tracer: Tracer, spacing: float
) -> Job[tuple[Nodes, NodeInterpolation]]:
    """Nodes about `spacing` apart on the targets, and how each sample mixes the four around it."""
    points, normals = samples.points, samples.normals
    box = np.array([points.min(axis=0), points.max(axis=0)])
    cells = Cells(tracer, spacing, box, samples.lift, raised=False)
    for part in spans(len(points), 2 * _RAYS_PER_STEP):
        # The sample nearest the middle of a voxel founds its cell, and so becomes the node.
        off_middle = lengths(_offsets_from_middle(cells, points[part], normals[part]))
        order = np.argsort(off_middle, kind="stable")
        cells.add(points[part][order], normals[part][order])
        yield Progress(PREPARING)

    parts = list(spans(len(points), _RAYS_PER_STEP // 2))
    found = yield from mapped(_mixes, (cells, samples, spacing), parts, PREPARING)
    nodes, weights = map(np.concatenate, zip(*found, strict=True))
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-30)
    return Nodes(cells.anchors, cells.normals), NodeInterpolation(
        nodes, weights, node_count=len(cells)
    )


def _mixes(shared: tuple[Cells, Samples, float], part: slice) -> Job[tuple[Array, Array]]:
    yield Progress(PREPARING)
    cells, samples, spacing = shared
    nodes, weights = _nodes_around(cells, samples.points[part], samples.normals[part], spacing)
    return nodes.astype(np.int32), weights.astype(np.float32)


def _nodes_around(
    cells: Cells, points: Array, normals: Array, spacing: float
) -> tuple[Array, Array]:
    """(m, 4) the nodes of the four voxels nearest each point along its surface, and their weights.

    Where the point sees no node in a voxel, the weight is zero.
    """
    diagonal_steps = np.sign(_offsets_from_middle(cells, points, normals)).astype(int)
    normal_axis = np.abs(normals).argmax(axis=1, keepdims=True)
    is_next_axis = np.arange(3) == (normal_axis + 1) % 3
    steps_to_voxels = (
        np.zeros_like(diagonal_steps),
        np.where(is_next_axis, diagonal_steps, 0),
        np.where(is_next_axis, 0, diagonal_steps),
        diagonal_steps,
    )
    nodes = []
    weights = []
    for steps in steps_to_voxels:
        node = cells.find(points, normals, cells.keys_of(points, normals, steps))
        tents = np.maximum(1 - np.abs(cells.anchors[node] - points) / spacing, _LEAST_NEARNESS)
        likeness = np.maximum(dot(cells.normals[node], normals), _LEAST_COSINE) ** _COSINE_POWER
        nodes.append(np.maximum(node, 0))
        weights.append(np.where(node >= 0, tents.prod(axis=1) * likeness, 0))
    return np.stack(nodes, axis=1), np.stack(weights, axis=1)


def _offsets_from_middle(cells: Cells, points: Array, normals: Array) -> Array:
    """(m, 3) from the middle of each point's voxel to the point, along its surface, in voxels."""
    is_along_surface = np.arange(3) != np.abs(normals).argmax(axis=1, keepdims=True)
    coordinates, _ = cells.in_voxels(points)
    return np.where(is_along_surface, fractions(coordinates) - 0.5, 0)


@dataclass(frozen=True)
class Gather(Lasting):
    """Sparse form factors, by cell: the share of each node's view that the cell fills."""

    starts: Array  # (cells + 1,) each one's first entry
    nodes: Array  # (entries,)
    shares: Array  # (entries, 2) as each half of the node's rays finds it

    @staticmethod
    def of(groups: list[NodeGroup], surfaces: Surfaces, cells: Cells) -> Job["Gather"]:
        """Casts the rays of all nodes, which are numbered on from group to group.

        It adds to `cells` wherever a ray lands.
        """
        node_count = sum(len(group.nodes) for group in groups)
        # An entry's key is its cell times `node_count`, plus its node.
        keys_by_step = [np.zeros(0, np.int64)]
        shares_by_step = [np.zeros((0, 2), np.float32)]
        fans = list(_fans_of(groups))
        progress = Progress(PREPARING, 0.1)
        for part in spans(len(fans), _STEPS_AT_ONCE):
            # Any process may cast the rays, but cells must be founded in their order.
            due = iter(fans[part])
            for step in streamed(_landed, surfaces, fans[part]):
                if isinstance(step, Landings):
                    fan = next(due)
                    keys, shares = _entries(fan, step, cells, node_count)
                    keys_by_step.append(keys)
                    shares_by_step.append(shares)
                    progress = Progress(PREPARING, 0.1 + 0.7 * fan.first_node / node_count)
                yield progress

        keys = np.concatenate(keys_by_step)
        order = np.argsort(keys)
        keys = keys[order]
        return Gather(
            starts=np.searchsorted(keys, np.arange(len(cells) + 1) * node_count),
            nodes=(keys % node_count).astype(np.int32),
            shares=np.concatenate(shares_by_step)[order],
        )

    def light_from(self, cells: Array, exitances: Array) -> Bounced:
        """The lux that some cells give the nodes, from (m, 2) estimates of their lm/m².

        The lux comes from the mean share and the mean exitance. Pairing each half of the rays with
        one of the estimates gives two independent results, and the error is half their difference.
        """
        is_known = cells < len(self.starts) - 1  # none of its nodes sees a cell that came later
        cells, exitances = cells[is_known], exitances[is_known]
        counts = self.starts[cells + 1] - self.starts[cells]
        entries = runs(self.starts[cells], counts)
        nodes = self.nodes.take(entries).astype(np.intp)
        first_node = nodes.min() if len(nodes) else 0  # a lamp reaches few of a large site's
        nodes -= first_node
        first_share, second_share = self.shares.take(entries, axis=0).T
        first_exitance, second_exitance = np.repeat(exitances.T, counts, axis=1)

        products = (first_share + second_share) * (first_exitance + second_exitance)
        lux = np.bincount(nodes, weights=products, minlength=1)
        differences = first_share * first_exitance - second_share * second_exitance
        error = np.bincount(nodes, weights=differences, minlength=1)
        lit = np.flatnonzero(lux > 0)
        return Bounced(
            nodes=(lit + first_node).astype(np.int32),
            lux=(lux[lit] / 4).astype(np.float32),
            error=(error[lit] / 2).astype(np.float32),
        )


@dataclass(frozen=True)
class _Fans:
    """The rays of a run of nodes, which are cast in one step."""

    first_node: int
    nodes: Nodes
    ray_count: int  # of each
    shifts: Array  # (nodes, 1, 2) of each one's lattice of directions, from 0 to 1


def _fans_of(groups: list[NodeGroup]) -> Iterator[_Fans]:
    random = np.random.default_rng(0)
    group_start = 0
    for group in groups:
        ray_count = group.rays_per_node
        for part in spans(len(group.nodes), max(_RAYS_PER_STEP // ray_count, 1)):
            nodes = Nodes(group.nodes.points[part], group.nodes.normals[part])
            shifts = random.random((len(nodes), 1, 2))
            yield _Fans(group_start + part.start, nodes, ray_count, shifts)
        group_start += len(group.nodes)


def _landed(surfaces: Surfaces, fans: _Fans) -> Job[Landings]:
    yield Progress(PREPARING)
    steps = np.arange(fans.ray_count)
    lattice = np.stack([steps / fans.ray_count, steps * GOLDEN_RATIO], axis=1)
    in_unit_square = fractions(lattice + fans.shifts * (1 / fans.ray_count, 1)).astype(np.float32)
    directions = diffuse_directions(fans.nodes.normals[:, None], in_unit_square).reshape(-1, 3)
    return surfaces.land(np.repeat(fans.nodes.points, fans.ray_count, axis=0), directions)


def _entries(fans: _Fans, landings: Landings, cells: Cells, node_count: int) -> tuple[Array, Array]:
    """The keys and the shares for these rays. It adds to `cells` wherever one lands."""
    hit_cells = cells.add(landings.points, landings.normals).astype(np.int64)
    has_cell = hit_cells >= 0
    rays = landings.rays[has_cell]
    ray_nodes = fans.first_node + rays // fans.ray_count
    ray_shares = landings.transmitted[has_cell] * 2 / fans.ray_count  # of its half's view
    keys, shares = summed_by_half(
        hit_cells[has_cell] * node_count + ray_nodes, rays % 2, ray_shares
    )
    return keys, shares.astype(np.float32)


def summed_by_half(keys: Array, halves: Array, values: Array) -> tuple[Array, Array]:
    """The distinct keys, and for each the (k, 2) sums of its values in half 0 and in half 1."""
    distinct, places = np.unique(keys, return_inverse=True)
    sums = np.bincount(2 * places + halves, weights=values, minlength=2 * len(distinct))
    return distinct, sums.reshape(-1, 2)
