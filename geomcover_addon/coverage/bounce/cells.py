"""Cuts surfaces into cells by place and facing, which needs no UVs and no clean mesh.

A point only joins a cell whose anchor it can see. So no cell spans a wall, however thin.
"""

import numpy as np

from ...common.arrays import Array, lengths, spans
from ...common.jobs import Job, Progress
from ...sampling.order import facing_classes
from ..rays.tracer import Tracer

_BITS = 18  # for each coordinate of a voxel
_OFF_ROUND = np.array([0.377, 0.283, 0.419], np.float32)  # walls stand at round positions
_MOST_PER_VOXEL = 8
_GROWTH = 6  # a voxel may be as wide as its distance from the box over this
_PROBES, _STRIDE, _LAYERS = 13, 8, 4  # a Fibonacci lattice, and the surfaces that each ray passes


class Cells:
    def __init__(self, tracer: Tracer, size: float, box: Array, lift: float, raised: bool) -> None:
        """Voxels are `size` wide in the (2, 3) `box`. `raised` anchors see around curves."""
        self._tracer, self._size, self._box = tracer, np.float32(size), box.astype(np.float32)
        self._lift, self._raised = np.float32(lift), raised
        self.anchors, self.normals = np.zeros((2, 0, 3), np.float32)
        self._keys, self._cells = np.zeros(0, np.int64), np.zeros(0, np.int32)  # sorted by key

    def __len__(self) -> int:
        return len(self.anchors)

    def in_voxels(self, points: Array) -> tuple[Array, Array]:
        """Coordinates in units of each point's own voxel, and how often that has been doubled."""
        gaps = lengths(np.maximum(np.maximum(self._box[0] - points, points - self._box[1]), 0))
        levels = np.clip(np.frexp(gaps / (_GROWTH * self._size))[1] - 1, 0, 31)
        return points / np.ldexp(self._size, levels)[:, None] + _OFF_ROUND, levels

    def keys_of(self, points: Array, normals: Array, steps: Array | int = 0) -> Array:
        """Of each point's voxel and facing, or of the voxel that is some steps away."""
        places, levels = self.in_voxels(points)
        x, y, z = ((np.floor(places).astype(np.int64) + steps + (1 << _BITS - 1)) % (1 << _BITS)).T
        kinds = levels.astype(np.int64) << 3 | facing_classes(normals)
        return ((kinds << _BITS | x) << _BITS | y) << _BITS | z

    def find(self, points: Array, normals: Array, keys: Array | None = None) -> Array:
        """(m,) each point's cell, or -1."""
        keys = self.keys_of(points, normals) if keys is None else keys
        cells, lifted = np.full(len(points), -1, np.int32), points + self._lift * normals
        going, places = np.arange(len(points)), np.searchsorted(self._keys, keys)
        while len(going) and len(self):
            there = self._keys.take(places, mode="clip") == keys[going]
            there &= places < len(self)
            going, places = going[there], places[there]
            seen = self._sees(lifted[going], self._cells[places])
            cells[going[seen]] = self._cells[places[seen]]
            going, places = going[~seen], places[~seen] + 1
        return cells

    def add(self, points: Array, normals: Array) -> Array:
        """As `find`, but a point that has no cell starts one. Earlier points go first."""
        keys = self.keys_of(points, normals)
        cells = self.find(points, normals, keys)
        going = np.flatnonzero(cells < 0)
        while len(going):
            new, firsts, own = np.unique(keys[going], return_index=True, return_inverse=True)
            ends: Array = np.searchsorted(self._keys, np.asarray(new), side="right")
            has_room = ends - np.searchsorted(self._keys, new) < _MOST_PER_VOXEL
            numbers, founders = len(self) + np.cumsum(has_room) - 1, going[firsts[has_room]]
            self._anchor(points[founders], normals[founders])
            self._keys = np.insert(self._keys, ends[has_room], new[has_room])
            self._cells = np.insert(self._cells, ends[has_room], numbers[has_room])
            going, own = going[has_room[own]], numbers[own[has_room[own]]]
            seen = self._sees(points[going] + self._lift * normals[going], own)
            cells[going[seen]], cells[founders] = own[seen], numbers[has_room]
            going = going[cells[going] < 0]
        return cells

    def areas(self, face_normals: Array) -> Job[Array]:
        """Each cell's, from parallel rays through its voxel. Doubled faces count once."""
        keys, areas = np.unique(self._keys), np.zeros(len(self))
        random, steps = np.random.default_rng(0), np.arange(_PROBES)
        lattice = np.stack([0 * steps, steps, steps * _STRIDE % _PROBES], axis=1) / _PROBES
        for part in spans(len(keys), 1 << 12):
            own = np.repeat(keys[part], _PROBES)
            facings, sizes = own >> 3 * _BITS & 7, np.ldexp(self._size, own >> 3 * _BITS + 3)
            shifts = _BITS * np.arange(2, -1, -1)
            corners = (own[:, None] >> shifts) % (1 << _BITS) - (1 << _BITS - 1) - _OFF_ROUND
            within = ((lattice + random.random((len(keys[part]), 1, 3))) % 1).reshape(-1, 3)
            within[:, 0] = 1 - facings % 2
            within = np.take_along_axis(within, (np.arange(3) - facings[:, None] // 2) % 3, axis=1)
            starts = ((corners + within) * sizes[:, None]).astype(np.float32)
            ways = np.eye(3, dtype="f4")[facings // 2] * (facings[:, None] % 2 * 2 - 1).astype("f4")
            left = sizes
            for _ in range(_LAYERS):
                gaps, faces = self._tracer.first_hits(starts, ways)
                own, starts, ways, sizes, left, gaps, faces = (
                    values[gaps < left] for values in (own, starts, ways, sizes, left, gaps, faces)
                )
                starts, normals = starts + gaps[:, None] * ways, face_normals[faces]
                cosines = -np.einsum("ij,ij->i", normals, ways)
                normals = normals * np.sign(cosines)[:, None]
                fits = self.keys_of(starts, normals) == own
                cells = self.find(starts[fits], normals[fits], own[fits])
                shares = (sizes[fits] ** 2 / _PROBES / np.abs(cosines[fits]))[cells >= 0]
                np.add.at(areas, cells[cells >= 0], shares)
                starts, left = starts + 2 * self._lift * ways, left - gaps - 2 * self._lift
            yield Progress("Preparing the bounce", 0.8 + 0.2 * part.stop / len(keys))
        # A sliver that slipped between the rays.
        least = np.ldexp(self._size, self._keys >> 3 * _BITS + 3) ** 2 / _PROBES / 2
        areas[self._cells] = np.maximum(areas[self._cells], least)
        return areas

    def _anchor(self, points: Array, normals: Array) -> None:
        points = points + self._lift * normals
        if self._raised:
            room = np.minimum(self._tracer.distances(points, normals), self._size)
            points += (room / 2).astype(np.float32)[:, None] * normals
        self.anchors = np.concatenate([self.anchors, points])
        self.normals = np.concatenate([self.normals, normals])

    def _sees(self, points: Array, cells: Array) -> Array:
        ways = np.take(self.anchors, cells, axis=0) - points
        ways[:, 2] += np.float32(1e-12)  # an anchor may be the point itself
        return ~self._tracer.blocked(points, ways, np.ones(len(points), np.float32))
