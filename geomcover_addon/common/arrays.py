"""Array idioms that several stages share."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def spans(count: int, size: int) -> Iterator[slice]:
    """Slices of at most `size` items that cover `count` items."""
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


def expand(counts: Array) -> tuple[Array, Array]:
    """For groups of the given sizes, each member's group and its rank in that group."""
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - np.repeat(np.cumsum(counts) - counts, counts)


def dot(first: Array, second: Array) -> Array:
    """Dot products along the last axis."""
    return np.einsum("...i,...i->...", first, second)


def lengths(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def area_vectors(corners: Array) -> Array:
    """Each triangle's normal times its area, in double precision. `corners` is (t, 3, 3)."""
    edges = corners[:, 1:].astype(np.float64) - corners[:, :1]
    return np.cross(edges[:, 0], edges[:, 1]) / 2


def inverse(axes: Array) -> Array:
    """Of a 3 x 3 matrix. LAPACK would wake its threads, which then spin."""
    (a, b, c), (d, e, f), (g, h, i) = axes.tolist()
    cofactors = [
        [e * i - f * h, c * h - b * i, b * f - c * e],
        [f * g - d * i, a * i - c * g, c * d - a * f],
        [d * h - e * g, b * g - a * h, a * e - b * d],
    ]
    return np.array(cofactors) / (a * cofactors[0][0] + b * cofactors[1][0] + c * cofactors[2][0])


def padded(values: Array, multiple: int, fill: Any = 0) -> Array:
    """`values`, lengthened along the first axis to a multiple of `multiple`."""
    missing = -len(values) % multiple
    if not missing:
        return values
    tail = np.full((missing, *values.shape[1:]), fill, values.dtype)
    return np.concatenate([values, tail])


def components(count: int, first: Array, second: Array) -> Array:
    """(count,) numbers from 0 for the connected parts of a graph, given its edges' two ends."""
    roots = np.arange(count)
    while len(first):
        np.minimum.at(roots, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(roots, jumped := roots[roots]):
            roots = jumped
        first, second = roots[first], roots[second]
        first, second = first[first != second], second[first != second]
    return (np.cumsum(roots == np.arange(count)) - 1)[roots]


def grouped(numbers: Array, count: int) -> list[Array]:
    """For each number below `count`, the ascending places where it stands."""
    order = np.argsort(numbers.astype(np.min_scalar_type(count)), kind="stable").astype(np.int32)
    return np.split(order, np.cumsum(np.bincount(numbers, minlength=count))[:-1])


def squared_distances(points: Array, others: Array) -> Array:
    """Between points along the last axis, which broadcast against each other."""
    offsets = points - others
    return dot(offsets, offsets)


def make_read_only(record: object) -> None:
    """For the arrays among an object's attributes, so that no later stage can write into them."""
    for value in vars(record).values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
