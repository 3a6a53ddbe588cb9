"""Array idioms that several stages share."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Vector = tuple[float, float, float]

GOLDEN_RATIO = (np.sqrt(5) - 1) / 2  # steps of this size fill the range from 0 to 1 evenly


def spans(count: int, size: int) -> Iterator[slice]:
    """Slices of at most `size` items that cover `count` items."""
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


def expand(counts: Array) -> tuple[Array, Array]:
    """For groups of the given sizes, each member's group and its rank in that group.

    The sizes [2, 0, 3] give the groups [0, 0, 2, 2, 2] and the ranks [0, 1, 0, 1, 2].
    """
    groups = np.repeat(np.arange(len(counts)), counts)
    group_starts = np.cumsum(counts) - counts
    ranks = np.arange(len(groups)) - np.repeat(group_starts, counts)
    return groups, ranks


def runs(starts: Array, counts: Array) -> Array:
    """Runs of whole numbers, end to end. The starts [5, 0] and counts [2, 1] give [5, 6, 0]."""
    ends = np.cumsum(counts)
    return np.arange(counts.sum()) + np.repeat(starts + counts - ends, counts)


def dot(first: Array, second: Array) -> Array:
    """Dot products along the last axis."""
    return np.einsum("...i,...i->...", first, second)


def dot_by_axis(first: Array, second: Array) -> Array:
    """Dot products along the first axis, which NumPy works out far sooner than along the last."""
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def lengths(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def fractions(values: Array) -> Array:
    """`values % 1`, which NumPy works out several times more slowly."""
    return values - np.floor(values)


def area_vectors(corners: Array) -> Array:
    """Each triangle's normal times its area, in double precision. `corners` is (t, 3, 3)."""
    edges = corners[:, 1:].astype(np.float64) - corners[:, :1]
    (ax, ay, az), (bx, by, bz) = edges.transpose(1, 2, 0)  # `np.cross` is slow to start
    return np.stack([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx], axis=1) / 2


def inverse(axes: Array) -> Array:
    """The inverse of a 3 x 3 matrix, by its adjugate. LAPACK would wake threads that then spin."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = axes.tolist()
    adjugate = [
        [yy * zz - yz * zy, xz * zy - xy * zz, xy * yz - xz * yy],
        [yz * zx - yx * zz, xx * zz - xz * zx, xz * yx - xx * yz],
        [yx * zy - yy * zx, xy * zx - xx * zy, xx * yy - xy * yx],
    ]
    determinant = xx * adjugate[0][0] + xy * adjugate[1][0] + xz * adjugate[2][0]
    return np.array(adjugate) / determinant


def transformed(points: Array, matrix: Array) -> Array:
    """Points under a (4, 4) matrix. Their coordinates come last."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def turn_about_z(angle: float) -> Array:
    """The (4, 4) matrix that turns the plan anticlockwise by so many radians."""
    matrix = np.eye(4)
    matrix[:2, :2] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
    return matrix


def turn_of(matrix: Array) -> float:
    """The radians by which a (4, 4) matrix turns the plan, anticlockwise."""
    return float(np.arctan2(matrix[1, 0], matrix[0, 0]))


def welded(triangles: Array) -> tuple[Array, Array]:
    """The (v, 3) distinct vertices of (t, 3, 3) triangles, and (t, 3) indices into them."""
    vertices, corner_vertices = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    return vertices, corner_vertices.reshape(-1, 3)


def padded(values: Array, multiple: int, fill: Any = 0) -> Array:
    """`values`, lengthened along the first axis to a multiple of `multiple`."""
    missing = -len(values) % multiple
    if not missing:
        return values
    tail = np.full((missing, *values.shape[1:]), fill, values.dtype)
    return np.concatenate([values, tail])


def components(count: int, first: Array, second: Array) -> Array:
    """Labels the connected components of a graph of `count` nodes: (count,) numbers from 0.

    Edge i joins `first[i]` to `second[i]`. It is a union-find that takes all edges at once.
    """
    parents = np.arange(count)
    while len(first):
        # Hang each edge's higher end under its lower one.
        np.minimum.at(parents, np.maximum(first, second), np.minimum(first, second))
        parents = _roots(parents)
        first = parents[first]
        second = parents[second]
        joins_two_trees = first != second
        first = first[joins_two_trees]
        second = second[joins_two_trees]
    is_root = parents == np.arange(count)
    label_of_root = np.cumsum(is_root) - 1
    return label_of_root[parents]


def _roots(parents: Array) -> Array:
    """The root of each node of a forest, in which a root is its own parent."""
    while True:
        grandparents = parents[parents]
        if np.array_equal(parents, grandparents):
            return parents
        parents = grandparents


def grouped(numbers: Array, count: int) -> list[Array]:
    """For each number below `count`, the ascending indices at which `numbers` holds it."""
    narrow_numbers = numbers.astype(np.min_scalar_type(count))  # NumPy sorts these by radix
    order = np.argsort(narrow_numbers, kind="stable").astype(np.int32)
    group_ends = np.cumsum(np.bincount(numbers, minlength=count))
    return np.split(order, group_ends[:-1])


def split_by(values: Array, labels: Array) -> list[Array]:
    """The values that share each label, in the order of the labels and then in their own."""
    if not len(values):
        return []
    distinct, renumbered = np.unique(labels, return_inverse=True)
    return [values[members] for members in grouped(renumbered, len(distinct))]


def squared_distances(points: Array, others: Array) -> Array:
    """Squared distances between two arrays of points that broadcast. Coordinates come last."""
    offsets = points - others
    return dot(offsets, offsets)


def make_read_only(record: object) -> None:
    """Locks the arrays among an object's attributes, so that no later stage writes into them."""
    for value in vars(record).values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False


def thinned(values: Array, most: int) -> Array:
    """At most so many, at even steps along the first axis. Arrays of one length stay in step."""
    return values[:: len(values) // most + 1]
