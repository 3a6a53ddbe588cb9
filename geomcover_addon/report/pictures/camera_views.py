"""What a camera sees through its own lens, with a person in it and any privacy mask."""

from dataclasses import dataclass

import numpy as np

from ...building.probing import UP
from ...common.arrays import Array, lengths
from ...sensors.camera import Camera
from ..drawings.fields import Viewer
from ..handover import Handover
from ..png import png
from .person import Person
from .surfaces import PAPER, Surfaces

# Pixels, each of which costs a ray.
_MOST_WIDTH = 480
_MOST_HEIGHT = 300

_MASK = (0.2, 0.22, 0.26)

# The close-up of the face.
_CLOSE_UP_SIZE = (0.32, 0.4)  # metres
_CLOSE_UP_DROP = 0.04  # of its middle under that of the head, so that it takes in the collar
_MOST_CLOSE_UP_DENSITY = 400  # pixels per metre. More would not show on paper
_RAYS_PER_PIXEL = 3  # across and up


@dataclass(frozen=True)
class CameraView:
    png: bytes
    masked_share: float


def camera_view(handover: Handover, viewer: Viewer, person: Person | None) -> CameraView:
    """The camera's picture. In corridor format it is upright."""
    camera = viewer.camera
    across, up = _pixel_centres(camera)
    height, width = up.shape
    origins, directions = camera.rays(across.ravel(), up.ravel())
    is_outside_circle = np.isnan(directions[:, 0])  # of a fisheye
    directions[is_outside_circle] = (0, 0, 1)  # any will do, as these are painted over
    origins = origins + camera.eyes[0].near * directions

    surfaces = Surfaces(handover, origins, directions, width)
    image = surfaces.image_with_edges()
    if person is not None:
        person.figure.paint(image, origins, directions, surfaces.distances)
    is_masked = np.zeros(len(image), bool)
    if viewer.masks is not None:
        is_masked = viewer.masks.cover(origins, directions) & ~is_outside_circle
    image[is_masked] = _MASK
    image[is_outside_circle] = PAPER
    return CameraView(png(image.reshape(height, width, 3)), masked_share=float(is_masked.mean()))


def close_up(handover: Handover, camera: Camera, person: Person) -> bytes:
    """The person's head with as many pixels as the camera gives it, as a PNG file."""
    head = person.figure.head - _CLOSE_UP_DROP * UP
    _, (towards,), (reach,) = camera.eyes[0].sight_lines(head[None])
    right = np.cross(UP, towards) + 1e-9
    right /= lengths(right)
    upwards = np.cross(towards, right)

    density = min(person.density, _MOST_CLOSE_UP_DENSITY)
    width, height = np.maximum(np.round(np.multiply(_CLOSE_UP_SIZE, density)), 1).astype(int)
    x, y = _ray_offsets(width, density), -_ray_offsets(height, density)
    to_ends = ((y[:, None] * upwards - reach * towards)[:, None] + x[:, None] * right).reshape(
        -1, 3
    )
    directions = to_ends / lengths(to_ends)[:, None]
    origins = np.broadcast_to(head + reach * towards, directions.shape)
    surfaces = Surfaces(handover, origins, directions, len(x))
    image = surfaces.image()
    person.figure.paint(image, origins, directions, surfaces.distances)
    by_row = image.reshape(height, _RAYS_PER_PIXEL, -1).mean(axis=1)
    return png(by_row.reshape(height, width, _RAYS_PER_PIXEL, 3).mean(axis=2))


def _ray_offsets(pixel_count: int, density: float) -> Array:
    """Metres from the middle, for the rays through a row of pixels."""
    in_pixels = (np.arange(pixel_count * _RAYS_PER_PIXEL) + 0.5) / _RAYS_PER_PIXEL
    return (in_pixels - pixel_count / 2) / density


def _pixel_centres(camera: Camera) -> tuple[Array, Array]:
    """(height, width) each pixel's place across and up the camera's window, from the top left."""
    left, right, bottom, top = camera.window
    width, height = right - left, top - bottom
    if camera.is_in_corridor_format:
        width, height = height, width
    pixel = max(width / _MOST_WIDTH, height / _MOST_HEIGHT)
    across, up = np.meshgrid(
        np.arange(left + pixel / 2, right, pixel), np.arange(top - pixel / 2, bottom, -pixel)
    )
    if camera.is_in_corridor_format:  # the side of its own picture that points up goes to the top
        turns = 1 if camera.identity.axes[2, 0] > 0 else -1
        return np.rot90(across, turns), np.rot90(up, turns)
    return across, up
