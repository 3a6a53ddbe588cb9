"""Groups the triangles into compact chunks, so that pass I can leave out those not in view."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, area_vectors, expand
from ...sampling.order import facing_classes, surface_order

# Triangles in a chunk. Smaller chunks cull more, and take longer to test.
_CHUNK_SIZE = 128
_CHUNK_SIZE_IF_LARGE = 16
_LARGE_SHARE = 1 / 8  # a triangle is large if it is longer than this share of the longest
_MOST_DRAWS = 16  # for one set of chunks


@dataclass(frozen=True)
class Chunks:
    """Runs of triangles in a vertex buffer, each with a box around it."""

    first_vertices: Array  # (chunks + 1,)
    centres: Array  # (chunks, 3)
    half_extents: Array  # (chunks, 3) half the extent of each box

    @staticmethod
    def of(vertices: Array, first_triangles: Array) -> "Chunks":
        """From (3 t, 3) vertices in the order that `chunk_order` gives, and its starts."""
        first_vertices = 3 * first_triangles
        low = np.minimum.reduceat(vertices, first_vertices)
        high = np.maximum.reduceat(vertices, first_vertices)
        return Chunks(
            first_vertices=np.append(first_vertices, len(vertices)),
            centres=(low + high) / 2,
            half_extents=(high - low) * 0.5001,  # a little over half, for rounding
        )

    def vertex_ranges(self, is_wanted: Array) -> list[list[int]]:
        """A few [first, stop] ranges that hold all wanted chunks, and skip the widest gaps."""
        wanted = np.flatnonzero(is_wanted)
        if not len(wanted):
            return []
        steps = np.diff(wanted)
        cuts = np.sort(np.argsort(-steps, kind="stable")[: _MOST_DRAWS - 1])
        cuts = cuts[steps[cuts] > 1]  # a range ends after each of these places in `wanted`
        first_chunks = wanted[np.append(0, cuts + 1)]
        last_chunks = wanted[np.append(cuts, -1)]
        return self.first_vertices[np.stack([first_chunks, last_chunks + 1], axis=1)].tolist()


def chunk_order(triangles: Array, middles: Array, longest_edges: Array) -> tuple[Array, Array]:
    """An order of the triangles, and where in it each chunk starts.

    Large ones come apart, as they would swell the others' chunks. They also go by facing, so that
    a floor, which fills half of a picture and hides nothing, is culled without its walls.
    """
    is_large = longest_edges > longest_edges.max() * _LARGE_SHARE
    groups = np.zeros(len(triangles), int)  # 0 for the small ones
    groups[is_large] = 1 + facing_classes(area_vectors(triangles[is_large]))
    counts = np.bincount(groups)
    sorted_groups, ranks = expand(counts)
    chunk_sizes = np.where(sorted_groups == 0, _CHUNK_SIZE, _CHUNK_SIZE_IF_LARGE)
    return surface_order(middles, groups), np.flatnonzero(ranks % chunk_sizes == 0)
