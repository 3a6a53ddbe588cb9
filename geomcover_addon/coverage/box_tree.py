"""An octree of boxes, each given as (2, 3): its middle, and half its extent."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Array, expand, lengths

_AXIS_WEIGHTS = np.array([1, 1, 8])  # so that groups keep to one storey until they are wide
_SMALLEST_CELL = 2.0  # metres


@dataclass(frozen=True)
class BoxTree:
    """Its nodes are numbered: the given boxes come first as its leaves, and the root last."""

    boxes: Array  # (nodes, 2, 3)
    starts: Array  # (nodes + 1,) into `children`
    children: Array

    @staticmethod
    def of(leaves: Array) -> "BoxTree":
        """Builds it from the bottom up. Nodes in one cell get a parent, and then cells double."""
        boxes = leaves
        child_counts = [np.zeros(len(leaves), int)]
        children = [np.zeros(0, int)]
        middles = leaves[:, 0]
        cells = ((middles - middles.min(axis=0)) * _AXIS_WEIGHTS / _SMALLEST_CELL).astype(np.int64)
        tops = np.arange(len(leaves))  # the nodes that have no parent yet
        while len(tops) > 1:
            by_cell = np.lexsort(cells.T)
            tops = tops[by_cell]
            cells = cells[by_cell]
            group_starts = np.flatnonzero(np.diff(cells, axis=0, prepend=-1).any(axis=1))
            group_sizes = np.diff(group_starts, append=len(tops))
            gets_parent = group_sizes > 1  # a node that is alone in its cell waits for a larger one

            parent_boxes = _bounding_boxes(boxes[tops], group_starts)[gets_parent]
            child_counts.append(group_sizes[gets_parent])
            children.append(tops[np.repeat(gets_parent, group_sizes)])
            tops = tops[group_starts]
            tops[gets_parent] = len(boxes) + np.arange(len(parent_boxes))
            boxes = np.concatenate([boxes, parent_boxes])
            cells = cells[group_starts] // 2
        starts = np.concatenate([[0], np.cumsum(np.concatenate(child_counts))])
        return BoxTree(boxes=boxes, starts=starts, children=np.concatenate(children))

    @property
    def root(self) -> int:
        return len(self.boxes) - 1

    @cached_property
    def group_radii(self) -> Array:
        """(nodes,) half the diagonal of each box that has children, and -1 for a leaf."""
        has_children = np.diff(self.starts) > 0
        return np.where(has_children, lengths(self.boxes[:, 1]), -1)

    def children_of(self, nodes: Array) -> tuple[Array, Array]:
        """All children of the nodes, and for each child the place of its parent among `nodes`."""
        parents, ranks = expand(self.starts[nodes + 1] - self.starts[nodes])
        return self.children[self.starts[nodes][parents] + ranks], parents


def _bounding_boxes(boxes: Array, group_starts: Array) -> Array:
    """(groups, 2, 3) a box around each run of boxes."""
    middles = boxes[:, 0]
    half_extents = boxes[:, 1]
    low = np.minimum.reduceat(middles - half_extents, group_starts)
    high = np.maximum.reduceat(middles + half_extents, group_starts)
    return np.stack([low + high, high - low], axis=1) / 2
