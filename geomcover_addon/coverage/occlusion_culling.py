"""Rules out what lies wholly behind one flat wall or slab, before any ray or pixel is spent on it.

It only rules out a box of samples if a single plane's faces stop every line from the sensor's own
box. So it never hides what can be seen, and the matrix stays never too low.
"""

from dataclasses import replace

import numpy as np

from ..common.arrays import Array, area_vectors, dot, grouped, lengths, spans
from ..common.jobs import Job, Progress
from ..model.samples import Samples
from ..model.sensor import Sensor
from .box_tree import BoxTree
from .rays.tracer import Tracer
from .solid_parts import SNAP, SolidParts

_LEAST_FACE, _LEAST_PLANE = 0.005, 2.0  # square metres
_WALL = 0.3  # metres
_TRIES = 10  # planes along the line between two boxes
_EAGERNESS = np.array([[3], [1]])  # to open a group of eyes, and one of pieces
_PROBES, _WORTHWHILE = 1000, 0.6  # it must rule out this share of some random pairs
_PAIRS_AT_ONCE = 1 << 13


class OcclusionCuller:
    """The large planes of a model, each with the outline that its faces fill."""

    def __init__(self, triangles: Array) -> None:
        vectors = area_vectors(triangles)
        areas = lengths(vectors)
        kept = areas > _LEAST_FACE
        corners, normals = triangles[kept].astype(float), vectors[kept] / areas[kept, None]
        normals *= np.sign(normals @ (0.31, 0.53, 0.79))[:, None]
        keys = np.round(np.column_stack([normals * 500, dot(normals, corners[:, 0]) * 200]))
        order = np.argsort(-areas[kept], kind="stable")
        corners, normals, areas = corners[order], normals[order], areas[kept][order]
        _, largest, planes = np.unique(keys[order], axis=0, return_index=True, return_inverse=True)
        planes, normals = planes.reshape(-1), normals[largest]
        self._offsets = dot(normals, corners[largest, 0])
        is_flat = np.einsum("tj,tcj->tc", normals[planes], corners) - self._offsets[planes, None]
        is_flat = (np.abs(is_flat) < SNAP).all(axis=1)
        sizes = np.bincount(planes, areas * is_flat, len(normals))
        used, large = is_flat & (sizes[planes] >= _LEAST_PLANE), sizes >= _LEAST_PLANE
        self._tracer = Tracer(corners[used]) if used.any() else None
        if self._tracer is None:
            return
        normals, self._offsets = normals[large], self._offsets[large]
        self._planes = (np.cumsum(large) - 1)[planes[used]].astype(np.min_scalar_type(large.sum()))
        # A wall's axes are level and upright, and a slab's go with the largest wall.
        is_wall = np.abs(normals[:, 2]) < 0.9
        along = normals[np.argmax(sizes[large] * is_wall)] if is_wall.any() else (0, 1, 0)
        across = np.cross(normals, np.where(is_wall[:, None], (0, 0, 1), along))
        across /= lengths(across)[:, None]
        self._axes = np.stack([across, np.cross(normals, across), normals], axis=1)
        flat = np.einsum("tij,tcj->tci", self._axes[self._planes, :2], corners[used])
        self._solid = SolidParts([flat[own] for own in grouped(self._planes, len(normals))])

    def part(self, first: Array, second: Array) -> Array:
        """(m,) whether one plane stops every line between two boxes.

        Each is (m, 2, 3): its middle, and half its extent.
        """
        parted, going = np.zeros(len(first), bool), np.arange(len(first))
        # From the smaller one, near which a small piece of wall will do.
        swap = (lengths(first[:, 1]) > lengths(second[:, 1]))[:, None, None]
        first, second = np.where(swap, second, first), np.where(swap, first, second)
        starts, ways = first[:, 0], second[:, 0] - first[:, 0] + 1e-9
        boxes = np.concatenate([first, second], axis=1)
        for _ in range(_TRIES if self._tracer else 0):
            assert self._tracer is not None
            shares, faces = self._tracer.first_hits(starts, ways)
            between = np.flatnonzero(shares < 1)
            between = between[
                np.argsort(self._planes[faces[between]], kind="stable")
            ]  # for the cache
            stops = self._stops(self._planes[faces[between]], boxes.take(going[between], axis=0))
            parted[going[between[stops]]] = True
            if not len(left := between[~stops]):
                break
            going, ways = going[left], ways.take(left, axis=0)
            # On past the rest of this wall.
            steps = ways * np.minimum(shares[left] + _WALL / lengths(ways), 0.999)[:, None]
            starts, ways = starts.take(left, axis=0) + steps, ways - steps
        return parted

    def _stops(self, planes: Array, boxes: Array) -> Array:
        # Coordinates first, because NumPy works along short last axes slowly.
        axes = np.ascontiguousarray(self._axes.take(planes, axis=0).transpose(1, 2, 0))
        boxes, reaches = np.ascontiguousarray(boxes.transpose(1, 2, 0)), np.abs(axes)
        start, spread, end, size = (
            np.einsum("ijm,jm->im", along, box)
            for along, box in zip((axes, reaches) * 2, boxes, strict=True)
        )
        near, far = start[2] - self._offsets[planes], end[2] - self._offsets[planes]
        stops = near * far < 0
        near, far = np.abs(near), np.abs(far)
        stops &= (near > spread[2] + 2 * SNAP) & (far > size[2] + 2 * SNAP)
        # How far along it a line crosses the plane, at the least and at the most.
        signs = np.array([[-1], [1]]) * stops
        nears, fars = near + signs * spread[2], far - signs * size[2]
        shares = (nears / (nears + fars + 1e-30))[:, None]
        middles = start[:2] + shares * (end[:2] - start[:2])
        halves = spread[:2] + shares * (size[:2] - spread[:2]) + SNAP
        low, high = np.minimum(*(middles - halves)), np.maximum(*(middles + halves))
        stops[stops] = self._solid.hold(planes[stops], low[:, stops], high[:, stops])
        return stops


def with_reach(
    culler: OcclusionCuller, samples: Samples, sensors: list[Sensor]
) -> Job[list[Sensor]]:
    """With `Sensor.pieces` set, where walls hide enough for that to pay."""
    if not (able := _stopped_by_walls(sensors)):
        return sensors
    # The headings and products on one mount are decided together.
    boxes = np.array([_box_of(sensors[number], samples.lift) for number in able])
    _, firsts, mounts = np.unique(boxes[:, 0], axis=0, return_index=True, return_inverse=True)
    eyes, mounts = boxes[firsts], mounts.reshape(-1)
    np.maximum.at(eyes[:, 1], mounts, boxes[:, 1])
    pieces, random = samples.pieces.boxes, np.random.default_rng(0)
    if culler.part(*(random.choice(b, _PROBES) for b in (eyes, pieces))).mean() < _WORTHWHILE:
        return sensors
    of_eye, of_piece = yield from _unparted(culler, eyes, pieces)
    reaches, sensors = grouped(of_eye, len(eyes)), list(sensors)
    for number, mount in zip(able, mounts, strict=True):
        sensors[number] = replace(sensors[number], pieces=np.sort(of_piece[reaches[mount]]))
    return sensors


def may_see(
    culler: OcclusionCuller, sensors: list[Sensor], boxes: Array, lift: float
) -> Job[Array]:
    """(sensors,) whether each may see any of the boxes, which are as for `OcclusionCuller.part`."""
    sees, able = np.full(len(sensors), len(boxes) > 0), _stopped_by_walls(sensors)
    if able and len(boxes):
        eyes = np.array([_box_of(sensors[number], lift) for number in able])
        of_eye, _ = yield from _unparted(culler, eyes, boxes)
        sees[able] = np.isin(np.arange(len(able)), of_eye)
    return sees


def _stopped_by_walls(sensors: list[Sensor]) -> list[int]:
    return [
        n for n, s in enumerate(sensors) if s.eyes and not (s.passes_walls or s.eyes[0].parallel)
    ]


def _box_of(sensor: Sensor, lift: float) -> Array:
    """Around its eyes and their near clip, within which nothing blocks."""
    eye, origins = sensor.eyes[0], np.array([eye.origin for eye in sensor.eyes])
    clip = eye.near * np.sqrt(1 + 2 * np.abs(eye.window or 0).max() ** 2) + 2 * lift
    low, high = origins.min(axis=0), origins.max(axis=0)
    return np.array([(low + high) / 2, (high - low) / 2 + clip])


def _unparted(culler: OcclusionCuller, eyes: Array, pieces: Array) -> Job[tuple[Array, Array]]:
    """The pairs that are left. Groups of neighbours go first, so far pairs cost next to nothing."""
    trees, found = (BoxTree.of(eyes), BoxTree.of(pieces)), []
    widths = [tree.widths for tree in trees]
    pairs = np.array([[len(tree.boxes) - 1] for tree in trees])
    while pairs.size:
        kept = np.ones(pairs.shape[1], bool)
        for part in spans(len(kept), _PAIRS_AT_ONCE):
            boxes = (
                tree.boxes.take(own[part], axis=0) for tree, own in zip(trees, pairs, strict=True)
            )
            kept[part] = ~culler.part(*boxes)
            yield Progress("Finding what walls hide")
        pairs = pairs[:, kept]
        sizes = np.array([own[nodes] for own, nodes in zip(widths, pairs, strict=True)])
        sides = np.where(sizes.max(axis=0) < 0, -1, (sizes * _EAGERNESS).argmax(axis=0))
        found.append(pairs[:, sides < 0])
        deeper = []
        for side, tree in enumerate(trees):
            children, owners = tree.opened(pairs[side, sides == side])
            deeper.append(pairs[:, sides == side][:, owners])
            deeper[-1][side] = children
        pairs = np.hstack(deeper)
    of_eye, of_piece = np.hstack(found)
    return of_eye, of_piece
