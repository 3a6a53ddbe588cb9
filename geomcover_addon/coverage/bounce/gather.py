"""Where bounced light is collected, and which cells of the surfaces each such node sees."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, dot, expand, lengths, spans
from ...common.jobs import Job, Progress
from ...model.light import Spread
from ...model.samples import Samples
from ..rays.tracer import Tracer
from .cells import Cells
from .surfaces import Surfaces, diffuse_directions

_GOLDEN = (np.sqrt(5) - 1) / 2
_RAYS_PER_STEP = 1 << 16
_STAGE = "Preparing the bounce"


@dataclass(frozen=True)
class Nodes:
    points: Array  # (g, 3) just off the surface
    normals: Array


def nodes_on(samples: Samples, tracer: Tracer, spacing: float) -> Job[tuple[Nodes, Spread]]:
    """One sample in the middle of each cell, and how each sample mixes the four around it."""
    points, normals = samples.points, samples.normals
    box = np.array([points.min(axis=0), points.max(axis=0)])
    cells = Cells(tracer, spacing, box, samples.lift, raised=False)
    nodes, weights = np.zeros((len(points), 4), np.int32), np.zeros((len(points), 4), np.float32)
    for part in spans(len(points), 2 * _RAYS_PER_STEP):
        order = np.argsort(lengths(_off_middle(cells, points[part], normals[part])), kind="stable")
        cells.add(points[part][order], normals[part][order])
        yield Progress(_STAGE)
    for part in spans(len(points), _RAYS_PER_STEP // 2):
        here, facing = points[part], normals[part]
        sides = np.sign(_off_middle(cells, here, facing)).astype(int)
        first = np.arange(3) == (np.abs(facing).argmax(axis=1, keepdims=True) + 1) % 3
        for corner, steps in enumerate((0 * sides, sides * first, sides * ~first, sides)):
            found = cells.find(here, facing, cells.keys_of(here, facing, steps))
            tents = np.maximum(1 - np.abs(cells.anchors[found] - here) / spacing, 0.01).prod(axis=1)
            alike = np.maximum(dot(cells.normals[found], facing), 0.1) ** 4
            nodes[part, corner], weights[part, corner] = found.clip(0), tents * alike * (found >= 0)
        yield Progress(_STAGE, 0.1 * part.stop / len(points))
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-30)
    return Nodes(cells.anchors, cells.normals), Spread(nodes, weights, len(cells))


def _off_middle(cells: Cells, points: Array, normals: Array) -> Array:
    """From the middle of each point's voxel, along its surface."""
    along = np.arange(3) != np.abs(normals).argmax(axis=1, keepdims=True)
    return (cells.in_voxels(points)[0] % 1 - 0.5) * along


@dataclass(frozen=True)
class Gather:
    """A sparse table, by cell: the share of each node's view that the cell fills."""

    starts: Array  # (cells + 1,)
    nodes: Array
    shares: Array  # (entries, 2) as each half of the node's rays finds it

    @staticmethod
    def of(groups: list[tuple[Nodes, int]], surfaces: Surfaces, cells: Cells) -> Job["Gather"]:
        """Each group has its own count of rays. Cells are added wherever those land."""
        random, found, first = np.random.default_rng(0), [], 0
        total = sum(len(nodes.points) for nodes, _ in groups)
        for nodes, count in groups:
            steps = np.arange(count)
            lattice = np.stack([steps / count, steps * _GOLDEN], axis=1)
            for part in spans(len(nodes.points), max(_RAYS_PER_STEP // count, 1)):
                shifts = random.random((part.stop - part.start, 1, 2)) * (1 / count, 1)
                pairs = ((lattice + shifts) % 1).astype(np.float32)
                ways = diffuse_directions(nodes.normals[part, None], pairs).reshape(-1, 3)
                landed = surfaces.land(np.repeat(nodes.points[part], count, axis=0), ways)
                own = cells.add(landed.points, landed.normals).astype(np.int64)
                rays, passed = landed.rays[own >= 0], landed.passed[own >= 0]
                pairs = own[own >= 0] * total + first + part.start + rays // count
                keys, entry = np.unique(pairs, return_inverse=True)
                shares = np.bincount(2 * entry + rays % 2, passed * 2 / count, 2 * len(keys))
                found.append((keys, shares.astype(np.float32).reshape(-1, 2)))
                yield Progress(_STAGE, 0.1 + 0.7 * (first + part.stop) / total)
            first += len(nodes.points)
        keys, shares = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(keys)
        starts = np.searchsorted(keys[order], np.arange(len(cells) + 1) * total)
        return Gather(starts, (keys[order] % total).astype(np.int32), shares[order])

    def lux(self, cells: Array, exitances: Array) -> tuple[Array, Array, Array]:
        """From two estimates of (m, 2) lm/m² in some cells: nodes, their lux, and its doubt."""
        owners, ranks = expand(self.starts[cells + 1] - self.starts[cells])
        entries = self.starts[cells][owners] + ranks
        nodes, (one, other) = self.nodes[entries], np.take(self.shares, entries, axis=0).T
        first, second = np.take(exitances, owners, axis=0).T
        lux = np.bincount(nodes, (one + other) * (first + second), 1) / 4
        error = np.bincount(nodes, one * first - other * second, 1) / 2
        lit = np.flatnonzero(lux)
        return lit.astype(np.int32), lux[lit].astype(np.float32), error[lit].astype(np.float32)
