"""After an edit, casts again only from the nodes that may see it."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import GOLDEN_RATIO, Array, fractions
from ...common.jobs import Job
from ...model.lighting.light import Bounced
from ..occlusion_culling import OcclusionCuller, unseparated_pairs
from .cells import Cells
from .fans import Entries, Fans, cast_entries
from .gather import Gather
from .surfaces import Surfaces

# Metres. No wall is sure to stop a line that runs right along the floor, so lines keep off it.
_HAIR = 0.001
_SAME_VIEW = 1e-9  # in a node's checksum, in which one ray counts for about a thousandth


@dataclass(frozen=True, kw_only=True)
class Change:
    """Where the geometry is not as it was."""

    boxes: Array  # (m, 2, 3) the middle and half the extent of each object that came or went
    culler: OcclusionCuller  # of the scene as it is now


@dataclass(frozen=True)
class Renumbering:
    """For each node from before an edit: its number now, or -1 if it is gone or sees a change."""

    of_nodes: Array
    of_surface_nodes: Array

    def carried(self, bounced: Bounced) -> Bounced | None:
        """A lamp's bounced light as it is now. None if it reaches anything that changed."""
        if bounced.on_surfaces is None or not len(bounced.nodes):
            return None
        on_samples = _renumbered(bounced, self.of_nodes)
        on_surfaces = _renumbered(bounced.on_surfaces, self.of_surface_nodes)
        if on_samples is None or on_surfaces is None:
            return None
        return replace(on_samples, on_surfaces=on_surfaces)


def revised_gather(
    old: Gather, fans: Fans, surfaces: Surfaces, cells: Cells, change: Change
) -> Job[tuple[Gather, Array]]:
    """The gather for these fans, and what `Renumbering` holds for the old one's nodes.

    `cells` are the old ones, with those near the change retired.
    """
    new_numbers = _matches(old.fans, fans)
    is_matched = new_numbers >= 0
    shifts = fans.shifts.copy()
    shifts[new_numbers[is_matched]] = old.fans.shifts[is_matched]  # the same rays find the same
    fans = replace(fans, shifts=shifts)
    before = _where(old.entries, is_matched[old.nodes])
    before = replace(before, nodes=new_numbers[before.nodes].astype(np.int32))

    is_doubtful = np.ones(len(fans), bool)
    is_doubtful[new_numbers[is_matched]] = False
    is_doubtful[before.nodes[cells.is_retired[before.cells]]] = True
    if len(fans) and len(change.boxes):
        is_doubtful[(yield from _nodes_that_may_see(fans, change))] = True
    anew = yield from cast_entries(fans, np.flatnonzero(is_doubtful), surfaces, cells)

    in_doubt = is_doubtful[before.nodes]
    differences = _checksums(anew, len(fans)) - _checksums(_where(before, in_doubt), len(fans))
    has_changed = np.append(np.abs(differences) > _SAME_VIEW, True)  # the last is for no match
    gather = Gather.of_entries(fans, Entries.joined([_where(before, ~in_doubt), anew]), len(cells))
    return gather, np.where(has_changed[new_numbers], -1, new_numbers)


def _nodes_that_may_see(fans: Fans, change: Change) -> Job[Array]:
    off_surfaces = (fans.points + _HAIR * fans.normals).astype(float)
    places = np.stack([off_surfaces, np.zeros_like(off_surfaces)], axis=1)
    boxes = change.boxes.copy()
    boxes[:, 1] = np.maximum(boxes[:, 1] - _HAIR, 0)
    nodes, _ = yield from unseparated_pairs(change.culler, places, boxes)
    return nodes


def _matches(old: Fans, new: Fans) -> Array:
    """For each old node, the number of the only new one that is just like it, or -1."""
    traits = np.concatenate(
        [np.column_stack([each.points, each.normals, each.ray_counts]) for each in (old, new)]
    )
    rows = np.ascontiguousarray(traits).view(f"V{traits.itemsize * traits.shape[1]}").ravel()
    distinct, kinds = np.unique(rows, return_inverse=True)
    old_kinds, new_kinds = kinds[: len(old)], kinds[len(old) :]
    numbers = np.full(len(distinct), -1)
    numbers[new_kinds] = np.arange(len(new))
    for own in (old_kinds, new_kinds):
        numbers[np.bincount(own, minlength=len(distinct)) > 1] = -1
    return numbers[old_kinds]


def _where(entries: Entries, is_kept: Array) -> Entries:
    return Entries(
        cells=entries.cells[is_kept],
        nodes=entries.nodes[is_kept],
        shares=np.compress(is_kept, entries.shares, axis=0),
    )


def _checksums(entries: Entries, node_count: int) -> Array:
    """(nodes,) which differ if a node sees other cells, or more or less of one."""
    weights = 1 + fractions(entries.cells * GOLDEN_RATIO)
    return np.bincount(entries.nodes, weights * entries.shares.sum(axis=1), node_count)


def _renumbered(bounced: Bounced, new_numbers: Array) -> Bounced | None:
    nodes = new_numbers[bounced.nodes]
    if (nodes < 0).any():
        return None
    order = np.argsort(nodes)
    return Bounced(nodes[order].astype(np.int32), bounced.lux[order], bounced.error[order])
