"""What lighting adds to a scene and to a lamp: surfaces, bounced light, and people who look."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Array, expand
from .matrix import BLOCK

VIEW_DIRECTIONS = 8


@dataclass(frozen=True)
class Optics:
    """Of each triangle."""

    reflectances: Array  # negative for the standard one
    transmittances: Array  # square on; 0 for what is not a pane


@dataclass(frozen=True)
class Bounced:
    """The reflected light of one lamp, at the nodes that it reaches."""

    nodes: Array  # ascending
    lux: Array
    error: Array  # half the difference between two independent estimates


@dataclass(frozen=True)
class Spread:
    """Interpolates from the nodes, where bounced light is gathered, to the samples."""

    nodes: Array  # (n, 4)
    weights: Array  # (n, 4)
    node_count: int

    def at(self, nodes: Array, values: Array, rows: Array) -> Array:
        dense = np.zeros(self.node_count, np.float32)
        dense[nodes] = values
        return np.einsum("ij,ij->i", dense[self.nodes[rows]], self.weights[rows])

    def blocks_of(self, nodes: Array) -> Array:
        """The blocks of samples that take light from any of these nodes."""
        starts, blocks = self._blocks_by_node
        owners, ranks = expand(starts[nodes + 1] - starts[nodes])
        return np.unique(blocks[starts[nodes][owners] + ranks])

    @cached_property
    def _blocks_by_node(self) -> tuple[Array, Array]:
        count, blocks = len(self.nodes) // BLOCK + 1, np.arange(len(self.nodes))[:, None] // BLOCK
        pairs = np.unique((self.nodes.astype(np.int64) * count + blocks)[self.weights > 0])
        return np.searchsorted(pairs // count, np.arange(self.node_count + 1)), pairs % count


@dataclass(frozen=True)
class Observers:
    """People in one room, each of whom looks level in `VIEW_DIRECTIONS` directions."""

    eyes: Array  # (k, 3)
    turn: float  # of the first direction, from X
    nodes: Array  # (k, 4) that gather the background along the room's axes

    @property
    def views(self) -> int:
        return len(self.eyes) * VIEW_DIRECTIONS

    def backgrounds(self, bounced: Bounced | None) -> Array:
        """(views,) the luminance around the lamps, in cd/m²."""
        if bounced is None or not len(bounced.nodes):
            return np.zeros(self.views)
        places = np.minimum(np.searchsorted(bounced.nodes, self.nodes), len(bounced.nodes) - 1)
        along = bounced.lux[places] * (bounced.nodes[places] == self.nodes) / np.pi
        return np.stack([along, (along + np.roll(along, -1, axis=1)) / 2], axis=2).reshape(-1)
