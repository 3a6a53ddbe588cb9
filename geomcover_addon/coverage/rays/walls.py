"""How much of a signal the walls along a line take away."""

import numpy as np

from ...common.arrays import Array, dot, lengths
from ...model.snapshot import Parts
from .tracer import Tracer

_THICKEST_WALL = 1.0  # metres, for a wall whose normals point inwards
_THICKEST_LAYER = 0.3  # metres: parallel faces that are closer belong to one wall
_PARALLEL_COSINE = 0.99  # about 8°


def losses_in_walls(
    tracer: Tracer, parts: Parts, starts: Array, end: Array, most: Array, step: float
) -> Array:
    """(m,) the dB lost between each of (m, 3) starts and one end. Counting stops past (m,) `most`.

    A solid's way in and way out are one wall. So is a lone face, and so are close layers.
    Each ray goes on from `step` behind the face that it met.
    """
    positions = starts.astype(float)
    remaining = lengths(end - positions)
    directions = (end - positions) / np.maximum(remaining, 1e-30)[:, None]
    losses = np.zeros(len(starts))
    # What each ray knows of the last face that it crossed.
    last_wall_losses = np.zeros(len(starts))
    entered_parts = np.full(len(starts), -1)  # -1 once it has left the part again
    last_was_back = np.zeros(len(starts), bool)
    last_normals = np.zeros_like(directions)

    active = np.flatnonzero(most >= 0)
    while len(active):
        gaps, triangles, normals = tracer.hits(positions[active], directions[active])
        is_crossed = gaps < remaining[active] - step
        active, gaps, normals = (values[is_crossed] for values in (active, gaps, normals))
        part = parts.of(triangles[is_crossed])
        cosines = dot(normals, directions[active])
        is_back = cosines > 0

        is_way_out = (part == entered_parts[active]) & (is_back != last_was_back[active])
        is_way_out &= is_back | (gaps < _THICKEST_WALL)
        is_next_layer = np.abs(dot(normals, last_normals[active])) > _PARALLEL_COSINE
        is_next_layer &= gaps * np.abs(cosines) < _THICKEST_LAYER

        # A wall of several layers loses as much as the worst of them.
        already_counted = np.where(is_way_out | is_next_layer, last_wall_losses[active], 0)
        last_wall_losses[active] = np.maximum(parts.losses[part], already_counted)
        losses[active] += last_wall_losses[active] - already_counted

        entered_parts[active] = np.where(is_way_out, -1, part)
        last_was_back[active] = is_back
        last_normals[active] = normals
        positions[active] += (gaps + step)[:, None] * directions[active]
        remaining[active] -= gaps + step
        active = active[losses[active] <= most[active]]
    return losses
