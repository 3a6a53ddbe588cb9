"""Rules out what lies wholly behind one flat wall or slab, before any ray or pixel is spent on it.

It only rules out a box of samples if a single plane's faces stop every line from the sensor's own
box. So it never hides what can be seen, and the matrix stays never too low.
"""

from dataclasses import replace

import numpy as np
import shapely

from ..common.arrays import Array, area_vectors, dot, expand, grouped, lengths, spans
from ..common.jobs import Job, Progress
from ..model.samples import Samples
from ..model.sensor import Sensor
from ..sampling.order import surface_order
from .rays.tracer import Tracer

_LEAST_FACE, _LEAST_PLANE = 0.005, 2.0  # square metres
_FLAT = 1e-4  # metres that a face may be off its plane
_TRIES = 4  # planes along the line between two boxes
_EYES_PER_GROUP, _PIECES_PER_GROUP = 8, 8
_PROBES, _WORTHWHILE = 1000, 0.6  # it must rule out this share of some random pairs
_PAIRS_AT_ONCE = 1 << 13


class Shutters:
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
        # A wall's axes are level and upright, so that a box stays tight along them.
        across = np.cross(normals, np.where(np.abs(normals[:, 2:]) < 0.9, (0, 0, 1), (0, 1, 0)))
        across /= lengths(across)[:, None]
        self._axes = np.stack([across, np.cross(normals, across), normals], axis=1)
        local = np.einsum("tij,tcj->tci", self._axes[planes], corners)
        is_flat = (np.abs(local[..., 2] - self._offsets[planes, None]) < _FLAT).all(axis=1)
        used = is_flat & (np.bincount(planes, areas * is_flat)[planes] >= _LEAST_PLANE)
        self._planes, self._flat = planes[used], local[used, :, :2]
        self._faces = grouped(self._planes, len(normals))
        self._outlines = np.full(len(normals), None, object)
        self._tracer = Tracer(corners[used]) if used.any() else None

    def part(self, first: Array, second: Array) -> Array:
        """(m,) whether one plane stops every line between two boxes.

        Each is (m, 2, 3): its middle, and half its extent.
        """
        parted, going = np.zeros(len(first), bool), np.arange(len(first))
        starts, left = first[:, 0].copy(), lengths(second[:, 0] - first[:, 0])
        ways = (second[:, 0] - starts) / np.maximum(left, 1e-30)[:, None]
        for _ in range(_TRIES if self._tracer else 0):
            assert self._tracer is not None
            gaps, faces = self._tracer.first_hits(starts[going], ways[going])
            between = gaps < left[going]
            going, gaps, planes = going[between], gaps[between], self._planes[faces[between]]
            parted[going] = self._stops(planes, first[going], second[going])
            starts[going] += (gaps + 0.01)[:, None] * ways[going]
            left[going] -= gaps + 0.01
            going = going[~parted[going]]
        return parted

    def _stops(self, planes: Array, first: Array, second: Array) -> Array:
        axes = self._axes[planes]
        (start, spread), (end, size) = (
            (
                np.einsum("mij,mj->mi", axes, box[:, 0]),
                np.einsum("mij,mj->mi", abs(axes), box[:, 1]),
            )
            for box in (first, second)
        )
        near, far = start[:, 2] - self._offsets[planes], end[:, 2] - self._offsets[planes]
        stops = near * far < 0
        near, far = np.abs(near), np.abs(far)
        stops &= (near > spread[:, 2] + 2 * _FLAT) & (far > size[:, 2] + 2 * _FLAT)
        planes, near, far, start, spread, end, size = (
            values[stops] for values in (planes, near, far, start, spread, end, size)
        )
        # How far along it a line crosses the plane, at the least and at the most.
        signs = np.array([[-1], [1]])
        nears, fars = near + signs * spread[:, 2], far - signs * size[:, 2]
        shares = (nears / (nears + fars))[..., None]
        middles, halves = start + shares * (end - start), spread + shares * (size - spread)
        low, high = (middles - halves).min(axis=0), (middles + halves).max(axis=0)
        crossings = shapely.box(low[:, 0], low[:, 1], high[:, 0], high[:, 1])
        stops[stops] = shapely.covers(self._outlines_of(planes), crossings)
        return stops

    def _outlines_of(self, planes: Array) -> Array:
        for plane in np.unique(planes[shapely.is_missing(self._outlines[planes])]):
            faces = shapely.polygons(self._flat[self._faces[plane]])
            self._outlines[plane] = shapely.union_all(faces, grid_size=_FLAT / 10).simplify(0)
            shapely.prepare(self._outlines[plane])
        return self._outlines[planes]


def with_reach(shutters: Shutters, samples: Samples, sensors: list[Sensor]) -> Job[list[Sensor]]:
    """With `Sensor.pieces` set, where walls hide enough for that to pay."""
    able = [
        n for n, s in enumerate(sensors) if s.eyes and not (s.passes_walls or s.eyes[0].parallel)
    ]
    if not able:
        return sensors
    # The headings and products on one mount are decided together.
    boxes = np.array([_box_of(sensors[number], samples.lift) for number in able])
    _, firsts, mounts = np.unique(boxes[:, 0], axis=0, return_index=True, return_inverse=True)
    eyes, mounts = boxes[firsts], mounts.reshape(-1)
    np.maximum.at(eyes[:, 1], mounts, boxes[:, 1])
    pieces, random = samples.pieces.boxes, np.random.default_rng(0)
    if shutters.part(*(random.choice(b, _PROBES) for b in (eyes, pieces))).mean() < _WORTHWHILE:
        return sensors
    of_eye, of_piece = yield from _unparted(shutters, eyes, pieces)
    reaches, sensors = grouped(of_eye, len(eyes)), list(sensors)
    for number, mount in zip(able, mounts, strict=True):
        sensors[number] = replace(sensors[number], pieces=np.sort(of_piece[reaches[mount]]))
    return sensors


def _box_of(sensor: Sensor, lift: float) -> Array:
    """Around its eyes and their near clip, within which nothing blocks."""
    eye, origins = sensor.eyes[0], np.array([eye.origin for eye in sensor.eyes])
    clip = eye.near * np.sqrt(1 + 2 * np.abs(eye.window or 0).max() ** 2) + 2 * lift
    low, high = origins.min(axis=0), origins.max(axis=0)
    return np.array([(low + high) / 2, (high - low) / 2 + clip])


def _unparted(shutters: Shutters, eyes: Array, pieces: Array) -> Job[tuple[Array, Array]]:
    """The pairs that are left. Groups of neighbours go first, so far pairs cost next to nothing."""
    trees = [_levels(eyes, _EYES_PER_GROUP), _levels(pieces, _PIECES_PER_GROUP)]
    pairs, tops = [np.zeros(1, int), np.zeros(1, int)], [tree.pop()[0] for tree in trees]
    while any(trees):
        side = int(len(trees[1]) >= len(trees[0]))
        tops[side], members = trees[side].pop()
        owners, ranks = expand((members >= 0).sum(axis=1)[pairs[side]])
        pairs = [numbers[owners] for numbers in pairs]
        pairs[side], kept = members[pairs[side], ranks], np.ones(len(owners), bool)
        for part in spans(len(owners), _PAIRS_AT_ONCE):
            kept[part] = ~shutters.part(tops[0][pairs[0][part]], tops[1][pairs[1][part]])
            yield Progress("Finding what walls hide")
        pairs = [numbers[kept] for numbers in pairs]
    return pairs[0], pairs[1]


def _levels(boxes: Array, size: int) -> list[tuple[Array, Array]]:
    """From the leaves up: boxes, and (groups, size) the members of each group above, or -1."""
    levels, order = [], surface_order(boxes[:, 0], np.zeros(len(boxes)))
    while len(boxes) > 1:
        members = np.append(order, [-1] * (-len(order) % size)).astype(int).reshape(-1, size)
        levels.append((boxes, members))
        held = boxes[np.where(members < 0, members[:, :1], members)]
        low, high = (held[:, :, 0] - held[:, :, 1]).min(1), (held[:, :, 0] + held[:, :, 1]).max(1)
        boxes, order = np.stack([low + high, high - low], axis=1) / 2, np.arange(len(members))
    return [*levels, (boxes, np.zeros((1, 1), int))]
