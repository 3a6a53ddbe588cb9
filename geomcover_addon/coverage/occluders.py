"""The large flat walls and slabs of a model, and whether one of them separates two boxes."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, area_vectors, dot, grouped, lengths
from .rays.tracer import Tracer
from .solid_parts import SNAP, SolidParts

# Square metres. Smaller ones would rule out a little more, and take longer to prepare.
_LEAST_FACE = 0.005
_LEAST_PLANE = 2.0
# Faces are in one plane if their normals and offsets round to the same whole steps.
_NORMAL_STEPS = 500  # for each unit
_OFFSET_STEPS = 200  # for each metre
# Normals are turned towards this, so that a plane's faces agree. No usual wall lies along it.
_SKEW_DIRECTION = (0.31, 0.53, 0.79)
_MOST_WALL_NORMAL_Z = 0.9  # a plane that is more level than this is a slab


@dataclass(frozen=True)
class Occluders:
    """The large planes of a model, each with the outline that its faces fill."""

    tracer: Tracer  # of their faces alone
    plane_of_face: Array  # (t,)
    axes: Array  # (planes, 3, 3) as rows: two along the plane, and then its normal
    offsets: Array  # (planes,) from the origin, along the normal
    solid_parts: SolidParts  # in the coordinates of the first two axes

    @staticmethod
    def of(triangles: Array) -> "Occluders | None":
        """None if the triangles make no large plane."""
        planes = _large_planes(triangles)
        if planes is None:
            return None
        axes = _axes_of(planes.normals, planes.areas)
        flat = np.einsum("tij,tcj->tci", axes[planes.plane_of_face, :2], planes.faces)  # (t, 3, 2)
        faces_by_plane = grouped(planes.plane_of_face, len(axes))
        return Occluders(
            tracer=Tracer(planes.faces),
            plane_of_face=planes.plane_of_face,
            axes=axes,
            offsets=planes.offsets,
            solid_parts=SolidParts([flat[faces] for faces in faces_by_plane]),
        )

    def separate(self, planes: Array, box_pairs: Array) -> Array:
        """(m,) whether the faces of each plane stop every line between the boxes of its pair.

        `box_pairs` is (m, 4, 3): the first box's middle and half extent, and then the second's.
        """
        # Coordinates first, because NumPy works along short last axes slowly.
        axes = np.ascontiguousarray(self.axes.take(planes, axis=0).transpose(1, 2, 0))
        box_pairs = np.ascontiguousarray(box_pairs.transpose(1, 2, 0))
        unsigned_axes = np.abs(axes)
        # (3, m) each, in the plane's own coordinates.
        first_middle = _along(axes, box_pairs[0])
        first_half = _along(unsigned_axes, box_pairs[1])
        second_middle = _along(axes, box_pairs[2])
        second_half = _along(unsigned_axes, box_pairs[3])

        first_height = first_middle[2] - self.offsets[planes]
        second_height = second_middle[2] - self.offsets[planes]
        first_gap = np.abs(first_height)
        second_gap = np.abs(second_height)
        is_between = first_height * second_height < 0
        is_between &= first_gap > first_half[2] + 2 * SNAP
        is_between &= second_gap > second_half[2] + 2 * SNAP

        # (2, m) how far along it a line crosses the plane, at the least and at the most.
        least_and_most = np.where(is_between, [[-1], [1]], 0)
        before = first_gap + least_and_most * first_half[2]
        after = second_gap - least_and_most * second_half[2]
        shares = (before / (before + after + 1e-30))[:, None]
        # (2, 2, m) the cross-sections of all lines at those two shares.
        middles = first_middle[:2] + shares * (second_middle[:2] - first_middle[:2])
        half_extents = first_half[:2] + shares * (second_half[:2] - first_half[:2]) + SNAP
        low = (middles - half_extents).min(axis=0)
        high = (middles + half_extents).max(axis=0)

        is_separated = np.zeros(len(planes), bool)
        is_separated[is_between] = self.solid_parts.contain(
            planes[is_between], low[:, is_between], high[:, is_between]
        )
        return is_separated


def _along(axes: Array, vectors: Array) -> Array:
    """(3, m) each of (3, m) vectors, measured along its own of the (3, 3, m) axes."""
    return np.einsum("ijm,jm->im", axes, vectors)


@dataclass(frozen=True)
class _Planes:
    normals: Array  # (planes, 3)
    offsets: Array  # (planes,)
    areas: Array  # (planes,) of the faces in each
    faces: Array  # (t, 3, 3)
    plane_of_face: Array  # (t,)


def _large_planes(triangles: Array) -> _Planes | None:
    """Groups the triangles by plane, and keeps the planes in which they have enough area."""
    vectors = area_vectors(triangles)
    areas = lengths(vectors)
    is_kept = areas > _LEAST_FACE
    faces = triangles[is_kept].astype(float)
    areas = areas[is_kept]
    normals = vectors[is_kept] / areas[:, None]
    normals *= np.sign(normals @ _SKEW_DIRECTION)[:, None]
    offsets = dot(normals, faces[:, 0])
    keys = np.round(np.column_stack([normals * _NORMAL_STEPS, offsets * _OFFSET_STEPS]))

    # The largest face of each group defines its plane.
    by_area = np.argsort(-areas, kind="stable")
    faces, normals, areas, keys = (values[by_area] for values in (faces, normals, areas, keys))
    _, largest, plane_of_face = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    plane_of_face = plane_of_face.reshape(-1)
    plane_normals = normals[largest]
    plane_offsets = dot(plane_normals, faces[largest, 0])

    corner_heights = np.einsum("tj,tcj->tc", plane_normals[plane_of_face], faces)
    corner_heights -= plane_offsets[plane_of_face, None]
    is_in_plane = (np.abs(corner_heights) < SNAP).all(axis=1)
    plane_areas = np.bincount(plane_of_face, np.where(is_in_plane, areas, 0), len(largest))
    is_large = plane_areas >= _LEAST_PLANE
    is_used = is_in_plane & is_large[plane_of_face]
    if not is_used.any():
        return None
    numbers_among_large = (np.cumsum(is_large) - 1)[plane_of_face[is_used]]
    return _Planes(
        normals=plane_normals[is_large],
        offsets=plane_offsets[is_large],
        areas=plane_areas[is_large],
        faces=faces[is_used],
        plane_of_face=numbers_among_large.astype(np.min_scalar_type(is_large.sum())),
    )


def _axes_of(normals: Array, areas: Array) -> Array:
    """(planes, 3, 3) two axes along each plane, and its normal.

    A wall's axes are level and upright, and a slab's go with the largest wall.
    """
    is_wall = np.abs(normals[:, 2]) < _MOST_WALL_NORMAL_Z
    largest_wall = np.argmax(np.where(is_wall, areas, 0))
    guide_for_slabs = normals[largest_wall] if is_wall.any() else (0, 1, 0)
    guides = np.where(is_wall[:, None], (0, 0, 1), guide_for_slabs)
    first_axes = np.cross(normals, guides)
    first_axes /= lengths(first_axes)[:, None]
    return np.stack([first_axes, np.cross(normals, first_axes), normals], axis=1)
