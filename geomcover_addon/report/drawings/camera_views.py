"""What a camera sees through its own lens, with a person for scale."""

import numpy as np

from ...common.arrays import Array, dot
from ...model.elements import Use
from ...model.snapshot import Snapshot
from ...sensors.camera import Camera
from ..handover import VERTICAL_COSINE, Handover
from ..png import png
from .person import Person
from .shading import TO_LIGHT, edges_of, facing_normals, hit_planes

# Pixels, each of which costs a ray.
_MOST_WIDTH = 480
_MOST_HEIGHT = 300

_SKY = (0.87, 0.93, 0.98)
_GLASS = (0.72, 0.84, 0.95)
_PERSON = (0.12, 0.39, 0.78)
_PAPER = (1, 1, 1)
_TINTS = {Use.DOOR: (1, 0.88, 0.72), Use.FURNITURE: (0.97, 0.92, 0.82), Use.STAIR: (0.9, 0.9, 0.86)}

_AMBIENT = 0.8
_DIFFUSE = 0.16
_FLOOR_DARKENING = 0.2  # which sets it off from the walls
_BRIGHTNESS_STEPS = 24  # a few keep the file small
_EDGE_BRIGHTNESS = 0.6


def camera_view(handover: Handover, camera: Camera, person: Person | None) -> bytes:
    """The camera's picture, as a PNG file."""
    across, up = _pixel_centres(camera)
    height, width = up.shape
    origins, directions = camera.rays(across.ravel(), up.ravel())
    is_outside_circle = np.isnan(directions[:, 0])  # of a fisheye
    directions[is_outside_circle] = (0, 0, 1)  # any will do, as these are painted over
    origins = origins + camera.eyes[0].near * directions

    distances, faces, normals = handover.tracer.hits(origins, directions)
    normals = facing_normals(normals, directions)
    image = _surface_colours(handover.snapshot, faces, normals)
    planes = hit_planes(origins, directions, distances, normals).reshape(height, width, 4)
    edges = edges_of(planes, sharp_bend=0.3, no_bend=1e-6, least_step=0.02)
    image[edges.ravel()] *= _EDGE_BRIGHTNESS
    if person is not None:
        image[person.is_hit(origins, directions, distances, camera.identity.origin)] = _PERSON
    image[is_outside_circle] = _PAPER
    return png(image.reshape(height, width, 3))


def _pixel_centres(camera: Camera) -> tuple[Array, Array]:
    """(height, width) each pixel's place across and up the camera's window, from the top left."""
    left, right, bottom, top = camera.window
    pixel = max((right - left) / _MOST_WIDTH, (top - bottom) / _MOST_HEIGHT)
    across, up = np.meshgrid(
        np.arange(left + pixel / 2, right, pixel), np.arange(top - pixel / 2, bottom, -pixel)
    )
    return across, up


def _surface_colours(snapshot: Snapshot, faces: Array, normals: Array) -> Array:
    """(m, 3) for rays that hit these of the snapshot's triangles, or -1 for the sky."""
    brightness = _AMBIENT + _DIFFUSE * dot(normals, TO_LIGHT)
    brightness[normals[:, 2] > VERTICAL_COSINE] -= _FLOOR_DARKENING
    brightness = np.round(_BRIGHTNESS_STEPS * brightness) / _BRIGHTNESS_STEPS
    tints = np.array([_TINTS.get(use, _PAPER) for use in Use])
    uses = snapshot.parts.uses[snapshot.parts.of(faces)]
    colours = brightness[:, None] * tints[uses]
    colours[snapshot.glass[faces]] = _GLASS
    colours[faces < 0] = _SKY
    return colours
