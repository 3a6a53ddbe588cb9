"""Cuts surfaces into cells by place and facing, which needs no UVs and no clean mesh.

A point only joins a cell whose anchor it can see. So no cell spans a wall, however thin, and one
voxel may hold several cells that face the same way.
"""

import numpy as np

from ...common.arrays import Array, fractions, spans
from ...common.jobs import Job, Progress
from ...sampling.order import facing_classes
from ...workers.crew import mapped_here
from ..rays.tracer import Tracer
from .key_table import KeyTable

PREPARING = "Preparing the bounce"

# A key holds, from its highest bits down: the voxel's level, the facing, and the voxel's X, Y
# and Z. Each level doubles the size of a voxel.
_MOST_LEVEL = 31
_FACING_BITS = 3
_COORDINATE_BITS = 18
_COORDINATE_RANGE = 1 << _COORDINATE_BITS
_COORDINATE_BIAS = _COORDINATE_RANGE // 2  # so that none is negative
_FACING_SHIFT = 3 * _COORDINATE_BITS

_GRID_SHIFT = np.array([0.377, 0.283, 0.419], np.float32)  # voxels; walls stand at round positions
_RETIRED = -1  # in place of a key
_CELL_REACH = 1.5  # voxels from its anchor along any axis, as that may be raised by half of one
_MOST_CELLS_PER_KEY = 8  # a point that sees none of so many anchors gets no cell
_DISTANCE_PER_WIDTH = 6  # a voxel may be as wide as its distance from the box over this

# The rays that measure areas cross each voxel on a Fibonacci lattice.
_PROBES = 13
_PROBE_STRIDE = 8
_PROBED_LAYERS = 4  # the surfaces that each of those rays passes
_VOXELS_PER_STEP = 1 << 12


class Cells:
    """A set of cells that grows as points are added. Points and normals are (m, 3)."""

    def __init__(self, tracer: Tracer, size: float, box: Array, lift: float, raised: bool) -> None:
        """Voxels are `size` wide within the (2, 3) corners of `box`, and grow away from it.

        Rays start `lift` off a surface. `raised` anchors stand further off, to see around curves.
        """
        self._tracer = tracer
        self._size = np.float32(size)
        self._box = box.astype(np.float32)
        self._lift = np.float32(lift)
        self._raised = raised
        self.anchors = np.zeros((0, 3), np.float32)
        self.normals = np.zeros((0, 3), np.float32)
        self.keys = np.zeros(0, np.int64)
        # The cells that have one key form a chain, from the earliest on.
        self._firsts = KeyTable()
        self._next = np.zeros(0, np.int32)  # or -1

    def __len__(self) -> int:
        return len(self.anchors)

    @property
    def size(self) -> float:
        return float(self._size)

    @property
    def is_retired(self) -> Array:
        """Whether each cell is one that no point joins any more."""
        return self.keys == _RETIRED

    def after_edit(self, tracer: Tracer, boxes: Array) -> "Cells":
        """A copy for the new geometry. Cells that may reach into the (m, 2, 3) boxes retire."""
        cells = Cells(tracer, self.size, self._box, float(self._lift), self._raised)
        cells.anchors, cells.normals = self.anchors, self.normals
        cells.keys = self.keys.copy()
        reaches = _CELL_REACH * self._size_at(_levels_in(self.keys))
        for middle, half_extent in boxes:
            gaps = (np.abs(self.anchors - middle) - half_extent).max(axis=1)
            cells.keys[gaps < reaches] = _RETIRED
        cells._chain_all()
        return cells

    def _chain_all(self) -> None:
        alive = np.flatnonzero(~self.is_retired)
        alive = alive[np.argsort(self.keys[alive], kind="stable")]
        is_first = np.diff(self.keys[alive], prepend=_RETIRED) > 0
        self._firsts.add(self.keys[alive[is_first]], alive[is_first])
        self._next = np.full(len(self), -1, np.int32)
        self._next[alive[:-1][~is_first[1:]]] = alive[~is_first]

    def in_voxels(self, points: Array) -> tuple[Array, Array]:
        """(m, 3) coordinates in units of each point's own voxel, and (m,) that voxel's level."""
        # Coordinates first, because NumPy works along short last axes slowly.
        by_axis = np.ascontiguousarray(points.T)
        low, high = self._box[..., None]
        outside = np.maximum(np.maximum(low - by_axis, by_axis - high), 0)
        from_box = np.sqrt(np.einsum("ij,ij->j", outside, outside))
        _, exponents = np.frexp(from_box / (_DISTANCE_PER_WIDTH * self._size))
        levels = np.clip(exponents - 1, 0, _MOST_LEVEL)
        return (by_axis / self._size_at(levels) + _GRID_SHIFT[:, None]).T, levels

    def keys_of(self, points: Array, normals: Array, steps: Array | int = 0) -> Array:
        """(m,) the key of each point's voxel and facing, or of the voxel (m, 3) `steps` away."""
        coordinates, levels = self.in_voxels(points)
        voxels = np.floor(coordinates).astype(np.int64) + steps
        return _packed(levels, facing_classes(normals), voxels)

    def find(self, points: Array, normals: Array, keys: Array | None = None) -> Array:
        """(m,) each point's cell, or -1. It looks among those with the point's key, or `keys`."""
        if keys is None:
            keys = self.keys_of(points, normals)
        cells = np.full(len(points), -1, np.int32)
        lifted = points + self._lift * normals
        # Each point tries the cells that have its key, one after another.
        searching = np.arange(len(points))
        offered = self._firsts.numbers(keys)
        while len(left := np.flatnonzero(offered >= 0)):
            searching, offered = searching[left], offered[left]
            sees_anchor = self._see_anchors(lifted.take(searching, axis=0), offered)
            cells[searching] = np.where(sees_anchor, offered, -1)
            offered = np.where(sees_anchor, -1, self._next.take(offered))
        return cells

    def add(self, points: Array, normals: Array) -> Array:
        """(m,) each point's cell. One that has none starts one, and earlier points go first.

        A point gets -1 only if its voxel has no room for another cell.
        """
        keys = self.keys_of(points, normals)
        cells = self.find(points, normals, keys)
        waiting = np.flatnonzero(cells < 0)
        while len(waiting):
            # The first point with each key founds a cell.
            new_keys, firsts, key_of_point = np.unique(
                keys[waiting], return_index=True, return_inverse=True
            )
            lasts, counts = self._ends_of_chains(new_keys)
            has_room = counts < _MOST_CELLS_PER_KEY
            new_cells = len(self) + np.cumsum(has_room) - 1  # for each key that has room
            founders = waiting[firsts[has_room]]
            self._add_anchors(points[founders], normals[founders])
            self._chain(new_keys[has_room], lasts[has_room])

            # The others join it if they can see it.
            may_join = has_room[key_of_point]
            waiting = waiting[may_join]
            offered = new_cells[key_of_point[may_join]]
            lifted = points[waiting] + self._lift * normals[waiting]
            sees_anchor = self._see_anchors(lifted, offered)
            cells[waiting[sees_anchor]] = offered[sees_anchor]
            cells[founders] = new_cells[has_room]
            waiting = waiting[cells[waiting] < 0]
        return cells

    def _ends_of_chains(self, keys: Array) -> tuple[Array, Array]:
        """(m,) the last cell with each key, or -1, and (m,) how many have it."""
        lasts = np.full(len(keys), -1)
        counts = np.zeros(len(keys), int)
        cells = self._firsts.numbers(keys)
        while len(going := np.flatnonzero(cells >= 0)):
            lasts[going] = cells[going]
            counts[going] += 1
            cells[going] = self._next[cells[going]]
        return lasts, counts

    def _chain(self, keys: Array, lasts: Array) -> None:
        """Gives the newest cells these keys, each after the last cell that had it."""
        cells = len(self.keys) + np.arange(len(keys))
        self.keys = np.concatenate([self.keys, keys])
        self._next = np.concatenate([self._next, np.full(len(keys), -1, np.int32)])
        self._next[lasts[lasts >= 0]] = cells[lasts >= 0]
        self._firsts.add(keys[lasts < 0], cells[lasts < 0])

    def areas(self, face_normals: Array, first: int = 0) -> Job[Array]:
        """The area of each cell from the `first` on, from parallel rays through its voxel.

        `face_normals` are those of the tracer's triangles. Doubled faces count once.
        """
        keys = np.unique(self.keys[first:])
        shifts = np.random.default_rng(0).random((len(keys), 1, 3))
        voxels = [(keys[part], shifts[part]) for part in spans(len(keys), _VOXELS_PER_STEP)]
        areas = np.zeros(len(self))
        for cells, shares in (
            yield from mapped_here(_probed, (self, face_normals), voxels, PREPARING)
        ):
            areas[cells] += shares
        # A sliver that slipped between the rays gets half the share of one.
        least = self._size_at(_levels_in(self.keys)) ** 2 / _PROBES / 2
        return np.maximum(areas, least)[first:]

    def probed_areas(self, keys: Array, shifts: Array, face_normals: Array) -> tuple[Array, Array]:
        """Casts rays across these voxels. It gives the cells that they hit, and their areas."""
        areas = np.zeros(len(self))
        starts, directions = self._probe_rays(keys, shifts)
        keys = np.repeat(keys, _PROBES)
        sizes = self._size_at(_levels_in(keys))
        remaining = sizes
        for _ in range(_PROBED_LAYERS):
            gaps, faces = self._tracer.first_hits(starts, directions)
            is_in_voxel = gaps < remaining
            keys, starts, directions, sizes, remaining, gaps, faces = (
                values[is_in_voxel]
                for values in (keys, starts, directions, sizes, remaining, gaps, faces)
            )
            points = starts + gaps[:, None] * directions
            normals = face_normals[faces]
            cosines = -np.einsum("ij,ij->i", normals, directions)
            normals = normals * np.sign(cosines)[:, None]  # towards the ray

            # A surface that faces another way is left to the rays for that facing.
            has_key = self.keys_of(points, normals) == keys
            cells = self.find(points[has_key], normals[has_key], keys[has_key])
            hit_areas = sizes[has_key] ** 2 / _PROBES / np.abs(cosines[has_key])
            np.add.at(areas, cells[cells >= 0], hit_areas[cells >= 0])

            starts = points + 2 * self._lift * directions
            remaining = remaining - gaps - 2 * self._lift
        return np.flatnonzero(areas), areas[areas != 0]

    def _probe_rays(self, keys: Array, shifts: Array) -> tuple[Array, Array]:
        """Starts and directions of `_PROBES` rays for each key, which run against its facing."""
        steps = np.arange(_PROBES)
        lattice = np.stack([np.zeros_like(steps), steps, steps * _PROBE_STRIDE % _PROBES], axis=1)
        # From 0 to 1 within the voxel: first along the ray, and then twice across it.
        within = fractions(lattice / _PROBES + shifts).reshape(-1, 3)

        keys = np.repeat(keys, _PROBES)
        facings = _facings_in(keys)
        axes = facings // 2
        faces_positive = facings % 2 == 0
        within[:, 0] = np.where(faces_positive, 1, 0)
        within_xyz = np.take_along_axis(within, (np.arange(3) - axes[:, None]) % 3, axis=1)
        sizes = self._size_at(_levels_in(keys))
        starts = (_voxels_in(keys) - _GRID_SHIFT + within_xyz) * sizes[:, None]
        signs = np.where(faces_positive, np.float32(-1), np.float32(1))
        return starts.astype(np.float32), np.eye(3, dtype=np.float32)[axes] * signs[:, None]

    def _size_at(self, levels: Array) -> Array:
        """The width of a voxel at each level."""
        return np.ldexp(self._size, levels)

    def _add_anchors(self, points: Array, normals: Array) -> None:
        anchors = points + self._lift * normals
        if self._raised:
            clearance = np.minimum(self._tracer.distances(anchors, normals), self._size)
            anchors += (clearance / 2).astype(np.float32)[:, None] * normals
        self.anchors = np.concatenate([self.anchors, anchors])
        self.normals = np.concatenate([self.normals, normals])

    def _see_anchors(self, points: Array, cells: Array) -> Array:
        """(m,) whether each point has a clear line to the anchor of the cell beside it."""
        to_anchors = np.take(self.anchors, cells, axis=0) - points
        to_anchors[:, 2] += np.float32(1e-12)  # an anchor may be the point itself
        return ~self._tracer.blocked(points, to_anchors, np.ones(len(points), np.float32))


def _probed(shared: tuple[Cells, Array], voxels: tuple[Array, Array]) -> Job[tuple[Array, Array]]:
    yield Progress(PREPARING)
    cells, face_normals = shared
    return cells.probed_areas(*voxels, face_normals)


def _packed(levels: Array, facings: Array, voxels: Array) -> Array:
    """(m,) keys, from (m, 3) whole coordinates of voxels."""
    keys = (levels.astype(np.int64) << _FACING_BITS) | facings
    for coordinates in ((voxels + _COORDINATE_BIAS) & (_COORDINATE_RANGE - 1)).T:
        keys = (keys << _COORDINATE_BITS) | coordinates
    return keys


def _levels_in(keys: Array) -> Array:
    return keys >> (_FACING_SHIFT + _FACING_BITS)


def _facings_in(keys: Array) -> Array:
    return (keys >> _FACING_SHIFT) % (1 << _FACING_BITS)


def _voxels_in(keys: Array) -> Array:
    shifts = _COORDINATE_BITS * np.array([2, 1, 0])
    return (keys[:, None] >> shifts) % _COORDINATE_RANGE - _COORDINATE_BIAS
