"""What lighting adds to a scene and to a lamp: surfaces, bounced light, and people who look."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array, runs
from ...common.lasting import Lasting
from ..matrix import BLOCK

VIEW_DIRECTIONS = 8  # along each of a room's two axes both ways, and midway between those
# (4, 8) a view along an axis has that one's background, and a view midway has the mean of two.
_VIEWS_FROM_AXES = np.array([np.roll([1, 0.5, 0, 0, 0, 0, 0, 0.5], 2 * axis) for axis in range(4)])


@dataclass(frozen=True)
class Optics:
    """What each triangle of a scene does to the light that meets it."""

    reflectances: Array  # (T,) negative for the standard one
    transmittances: Array  # (T,) square on; 0 for what is not a pane


@dataclass(frozen=True)
class Bounced:
    """The reflected light of one lamp, at the nodes that it reaches."""

    nodes: Array  # ascending
    lux: Array  # at each of those
    error: Array  # half the difference between two independent estimates
    on_surfaces: "Bounced | None" = None  # at the nodes of calculation surfaces, numbered apart


@dataclass(frozen=True)
class NodeInterpolation(Lasting):
    """Interpolates from the nodes, where bounced light is gathered, to the samples."""

    nodes: Array  # (n, 4) those that each sample takes its light from
    weights: Array  # (n, 4) the share of each
    node_count: int

    def at(self, nodes: Array, values: Array, rows: Array) -> Array:
        """The value at the samples in `rows`, from the `values` at some `nodes` and 0 elsewhere."""
        value_of_node = np.zeros(self.node_count, np.float32)
        value_of_node[nodes] = values
        parts = value_of_node.take(self.nodes.take(rows, axis=0)) * self.weights.take(rows, axis=0)
        first, second, third, fourth = parts.T
        return first + second + third + fourth

    def blocks_of(self, nodes: Array) -> Array:
        """The blocks of samples that take light from any of these nodes."""
        starts, blocks = self._blocks_by_node
        return np.unique(blocks[runs(starts[nodes], starts[nodes + 1] - starts[nodes])])

    @cached_property
    def _blocks_by_node(self) -> tuple[Array, Array]:
        """`starts` and `blocks`: node i gives light to `blocks[starts[i]:starts[i + 1]]`."""
        sample_count = len(self.nodes)
        block_limit = sample_count // BLOCK + 1
        block_of_sample = np.arange(sample_count)[:, None] // BLOCK
        # A node and a block are packed into one number, which sorts by the node first.
        pairs = self.nodes.astype(np.int64) * block_limit + block_of_sample  # (n, 4)
        pairs = np.unique(pairs[self.weights > 0])
        starts = np.searchsorted(pairs // block_limit, np.arange(self.node_count + 1))
        return starts, pairs % block_limit


@dataclass(frozen=True)
class GlareView:
    """One observer's view, and the glare in it."""

    rating: float  # UGR
    eye: Array  # (3,)
    direction: Array  # (3,) level


@dataclass(frozen=True)
class Observers:
    """People in one room, each of whom looks level in `VIEW_DIRECTIONS` directions."""

    eyes: Array  # (k, 3)
    turn: float  # radians from X to the first direction
    nodes: Array  # (k, 4) that gather the background along the room's axes

    @property
    def view_count(self) -> int:
        """How many there are: one for each observer and direction."""
        return len(self.eyes) * VIEW_DIRECTIONS

    def worst_view(self, ratings: Array) -> GlareView:
        """The one with the highest of the (views,) ratings."""
        observer, step = divmod(int(ratings.argmax()), VIEW_DIRECTIONS)
        heading = self.turn + 2 * np.pi * step / VIEW_DIRECTIONS
        direction = np.array([np.cos(heading), np.sin(heading), 0])
        return GlareView(float(ratings.max()), self.eyes[observer], direction)

    def backgrounds(self, bounced: Bounced | None) -> Array:
        """(views,) the background luminance in cd/m² that one lamp's bounced light gives."""
        if bounced is None or not len(bounced.nodes):
            return np.zeros(self.view_count)
        first, end = self._node_range
        entries = slice(*bounced.nodes.searchsorted(self._node_range))
        lux_of_node = np.zeros(end - first)
        lux_of_node[bounced.nodes[entries] - first] = bounced.lux[entries]
        return (lux_of_node.take(self.nodes - first) @ _VIEWS_FROM_AXES).reshape(-1) / np.pi

    @cached_property
    def _node_range(self) -> tuple[int, int]:
        return int(self.nodes.min()), int(self.nodes.max()) + 1
