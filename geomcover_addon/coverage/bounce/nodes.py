"""Where bounced light is collected, and how each sample mixes the nodes around it."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, dot, fractions, lengths, spans
from ...common.jobs import Job, Progress
from ...model.lighting.light import NodeInterpolation
from ...model.samples import Samples
from ...workers.crew import mapped_here
from ..rays.tracer import Tracer
from .cells import PREPARING, Cells

_RAYS_PER_STEP = 1 << 16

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
    found = yield from mapped_here(_mixes, (cells, samples, spacing), parts, PREPARING)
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
