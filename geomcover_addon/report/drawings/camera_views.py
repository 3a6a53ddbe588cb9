"""What a camera sees through its own lens, with a person for scale."""

import numpy as np
import shapely

from ...common.arrays import Array, dot, lengths
from ...model.elements import Use
from ...sensors.camera import Camera
from ..handover import Handover
from ..png import png

_WIDTH, _MOST_HEIGHT = 480, 300
_LIGHT = np.array([-0.35, -0.5, 0.79])
# Half of a person of 1.8 m, from the crotch round to the neck.
_HALF = np.array(
    [
        *((0.01, 0.85), (0.04, 0), (0.2, 0), (0.16, 0.08), (0.18, 0.9), (0.17, 1.3), (0.21, 0.8)),
        *((0.28, 0.8), (0.24, 1.44), (0.06, 1.51), (0.05, 1.6)),
    ]
)
_PERSON = shapely.Polygon([*_HALF, *(_HALF[::-1] * (-1, 1))]).union(
    shapely.Point(0, 1.68).buffer(0.12)
)
_SKY, _FIGURE, _GLASS = (0.87, 0.93, 0.98), (0.12, 0.39, 0.78), (0.72, 0.84, 0.95)
_TINTS = {Use.DOOR: (1, 0.88, 0.72), Use.FURNITURE: (0.97, 0.92, 0.82), Use.STAIR: (0.9, 0.9, 0.86)}


def camera_view(handover: Handover, camera: Camera, person: Array | None) -> bytes:
    """As a PNG file."""
    left, right, bottom, top = camera.window
    pixel = max((right - left) / _WIDTH, (top - bottom) / _MOST_HEIGHT)
    across, up = np.meshgrid(
        np.arange(left + pixel / 2, right, pixel), np.arange(top - pixel / 2, bottom, -pixel)
    )
    starts, ways = camera.rays(across.ravel(), up.ravel())
    is_outside = np.isnan(ways[:, 0])
    ways[is_outside] = (0, 0, 1)
    starts = starts + camera.eyes[0].near * ways
    gaps, faces, normals = handover.tracer.hits(starts, ways)
    normals *= -np.sign(dot(normals, ways))[:, None]
    parts, tints = handover.snapshot.parts.of(faces), np.ones((len(Use), 3))
    tints[list(_TINTS)] = list(_TINTS.values())
    # In steps, which keeps the file small.
    shades = (
        np.round(24 * (0.8 + 0.16 * dot(normals, _LIGHT) - 0.2 * (normals[:, 2] > 0.9999))) / 24
    )
    image = shades[:, None] * tints[handover.snapshot.parts.uses[parts]]
    image[handover.snapshot.glass[faces]] = _GLASS
    image[faces < 0] = _SKY
    offsets = dot(starts + np.minimum(gaps, 1e9)[:, None] * ways, normals)
    planes = np.column_stack([normals, offsets]).reshape(*up.shape, 4)
    image[_edges(planes).ravel()] *= 0.6
    if person is not None:
        image[_shows_person(starts, ways, gaps, person, camera.identity.origin)] = _FIGURE
    image[is_outside] = 1
    return png(image.reshape(*up.shape, 3))


def _edges(planes: Array) -> Array:
    """Where the surface bends sharply, or steps from one plane to a parallel one."""
    edges = np.zeros(planes.shape[:2], bool)
    for steps, marked in (
        (np.diff(planes, axis=0), edges[1:]),
        (np.diff(planes, axis=1), edges[:, 1:]),
    ):
        bends = dot(steps[..., :3], steps[..., :3])
        marked |= (bends > 0.3) | ((bends < 1e-6) & (np.abs(steps[..., 3]) > 0.02))
    return edges


def _shows_person(starts: Array, ways: Array, gaps: Array, feet: Array, origin: Array) -> Array:
    """The figure is flat, and faces the camera."""
    facing = (origin - feet) * (1, 1, 0) + 1e-9
    facing /= lengths(facing)
    slopes = dot(ways, facing)
    reaches = dot(feet - starts, facing) / np.where(slopes < -1e-9, slopes, -1e-9)
    offsets = starts + reaches[:, None] * ways - feet
    aside, up = dot(offsets, np.cross(facing, (0, 0, 1))), offsets[:, 2]
    shown = (reaches > 0) & (reaches < gaps) & (np.abs(aside) < 0.3) & (np.abs(up - 0.9) < 0.91)
    shown[shown] = shapely.contains_xy(_PERSON, aside[shown], up[shown])
    return shown
