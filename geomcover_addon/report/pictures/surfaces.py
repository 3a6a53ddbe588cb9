"""The building in a camera's picture.

A triangle looks the same in all its pixels, so a run of pixels that show one is shaded only once.
"""

import numpy as np

from ...common.arrays import Array, area_vectors, dot, lengths
from ...model.elements import Use
from ...model.snapshot import Snapshot
from ..handover import VERTICAL_COSINE, Handover
from .coarse_rays import first_hits
from .shading import TO_LIGHT, EdgeRule, facing_normals

PAPER = (1, 1, 1)
_SKY = (0.87, 0.93, 0.98)
_GROUND = (0.8, 0.83, 0.76)
_GLASS = (0.72, 0.84, 0.95)
_TINTS = {Use.DOOR: (1, 0.88, 0.72), Use.FURNITURE: (0.97, 0.92, 0.82), Use.STAIR: (0.9, 0.9, 0.86)}
_TINT_OF_USE = np.array([_TINTS.get(use, PAPER) for use in Use])

_AMBIENT = 0.8
_DIFFUSE = 0.16
_FLOOR_DARKENING = 0.2  # which sets it off from the walls
_BRIGHTNESS_STEPS = 24  # a few keep the file small
_EDGE_BRIGHTNESS = 0.6
_EDGES = EdgeRule(sharp_bend=0.3, no_bend=1e-6, least_step=0.02)
_BELOW_THE_HORIZON = -2  # in place of a triangle, for a miss that would have hit the ground


class Surfaces:
    """What the rays of a picture hit. They share their origin, or else their direction."""

    def __init__(self, handover: Handover, origins: Array, directions: Array, width: int) -> None:
        """The rays are (height × width, 3), row by row."""
        distances, faces = first_hits(handover.tracer, origins, directions, width)
        self.distances = distances.reshape(-1, width)
        misses = np.flatnonzero(faces < 0)
        faces[misses[directions[misses, 2] < 0]] = _BELOW_THE_HORIZON
        self._faces = faces.reshape(-1, width)

        starts = np.concatenate([[0], np.flatnonzero(faces[1:] != faces[:-1]) + 1])
        self._run_lengths = np.diff(starts, append=len(faces))
        normals = facing_normals(_normals(handover.snapshot, faces[starts]), directions[starts])
        self._run_colours = _colours(handover.snapshot, faces[starts], normals)
        corners = handover.snapshot.triangles[np.maximum(faces[starts], 0), 0]
        self._run_planes = np.column_stack([normals, dot(corners, normals)])

    def image(self) -> Array:
        """(height × width, 3)"""
        return np.repeat(self._run_colours.astype(np.float32), self._run_lengths, axis=0)

    def image_with_edges(self) -> Array:
        width = self._faces.shape[1]
        faces = self._faces.ravel()
        runs = np.repeat(np.arange(len(self._run_lengths)), self._run_lengths)
        after_another = np.flatnonzero(faces[1:] != faces[:-1]) + 1
        after_another = after_another[after_another % width > 0]
        under_another = np.flatnonzero(faces[width:] != faces[:-width]) + width
        pixels = np.concatenate([after_another, under_another])
        neighbours = np.concatenate([after_another - 1, under_another - width])
        planes = self._run_planes
        differences = planes.take(runs[pixels], axis=0) - planes.take(runs[neighbours], axis=0)
        edges = pixels[_EDGES.is_edge(differences)]

        image = self.image()
        image[edges] = _EDGE_BRIGHTNESS * self._run_colours.take(runs[edges], axis=0)
        return image


def _normals(snapshot: Snapshot, faces: Array) -> Array:
    """(m, 3) of unit length, and zero for a miss."""
    normals = area_vectors(snapshot.triangles.take(np.maximum(faces, 0), axis=0))
    normals[faces < 0] = 0
    return normals / np.maximum(lengths(normals), 1e-300)[:, None]


def _colours(snapshot: Snapshot, faces: Array, normals: Array) -> Array:
    """(m, 3) for rays that hit these of the snapshot's triangles. A miss is negative."""
    brightness = _AMBIENT + _DIFFUSE * dot(normals, TO_LIGHT)
    brightness[normals[:, 2] > VERTICAL_COSINE] -= _FLOOR_DARKENING
    brightness = np.round(_BRIGHTNESS_STEPS * brightness) / _BRIGHTNESS_STEPS
    uses = snapshot.parts.uses[snapshot.parts.of(faces)]
    colours = brightness[:, None] * _TINT_OF_USE.take(uses, axis=0)
    colours[snapshot.glass[np.maximum(faces, 0)]] = _GLASS
    colours[faces < 0] = _SKY
    colours[faces == _BELOW_THE_HORIZON] = _GROUND  # where the model has none
    return colours
