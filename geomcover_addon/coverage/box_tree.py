"""An octree of boxes, each given as (2, 3): its middle, and half its extent."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, expand, lengths

_WEIGHTS = np.array([1, 1, 8])  # so that groups keep to one storey until they are wide
_SMALLEST_CELL = 2.0  # metres


@dataclass(frozen=True)
class BoxTree:
    """The given boxes come first, and the root last."""

    boxes: Array
    starts: Array  # (nodes + 1,) into `children`
    children: Array

    @staticmethod
    def of(leaves: Array) -> "BoxTree":
        boxes, counts, children = leaves, [np.zeros(len(leaves), int)], [np.zeros(0, int)]
        places = (leaves[:, 0] - leaves[:, 0].min(axis=0)) * _WEIGHTS / _SMALLEST_CELL
        tops, cells = np.arange(len(leaves)), places.astype(np.int64)
        while len(tops) > 1:
            order = np.lexsort(cells.T)
            tops, cells = tops[order], cells[order]
            firsts = np.flatnonzero(np.diff(cells, axis=0, prepend=-1).any(axis=1))
            sizes = np.diff(firsts, append=len(tops))
            low = np.minimum.reduceat(boxes[tops, 0] - boxes[tops, 1], firsts)[sizes > 1]
            high = np.maximum.reduceat(boxes[tops, 0] + boxes[tops, 1], firsts)[sizes > 1]
            counts.append(sizes[sizes > 1])
            children.append(tops[np.repeat(sizes > 1, sizes)])
            tops, cells = tops[firsts], cells[firsts] // 2
            tops[sizes > 1] = len(boxes) + np.arange(len(low))
            boxes = np.concatenate([boxes, np.stack([low + high, high - low], axis=1) / 2])
        starts = np.concatenate([[0], np.cumsum(np.concatenate(counts))])
        return BoxTree(boxes, starts, np.concatenate(children))

    @property
    def widths(self) -> Array:
        """(nodes,) negative for a leaf."""
        return np.where(np.diff(self.starts) > 0, lengths(self.boxes[:, 1]), -1)

    def opened(self, nodes: Array) -> tuple[Array, Array]:
        """Their children, and for each the place of its parent among `nodes`."""
        owners, ranks = expand(self.starts[nodes + 1] - self.starts[nodes])
        return self.children[self.starts[nodes][owners] + ranks], owners
