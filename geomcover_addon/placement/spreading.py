"""Picks a few evenly spread places from many."""

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress

FINDING_MOUNTS = "Finding mounts"
SHARE_BEFORE_SPREADING = 0.3  # of that stage's progress


def spread(points: Array, count: int) -> Job[Array]:
    """Up to `count` of the (m, 3) points, by farthest-point sampling.

    Each next point is the furthest from those before it, so small rooms and corners get some.
    """
    if len(points) <= count:
        return points
    coordinates = np.ascontiguousarray(points.T, np.float32)  # (3, m), which is quicker
    squared_gaps = np.full(len(points), np.inf, np.float32)  # to the nearest that is picked
    picked = [0]
    while len(picked) < count:
        offsets = coordinates - coordinates[:, picked[-1], None]
        np.minimum(squared_gaps, np.einsum("ij,ij->j", offsets, offsets), out=squared_gaps)
        picked.append(int(squared_gaps.argmax()))
        done = len(picked) / count
        yield Progress(FINDING_MOUNTS, SHARE_BEFORE_SPREADING + (1 - SHARE_BEFORE_SPREADING) * done)
    return points[picked]
