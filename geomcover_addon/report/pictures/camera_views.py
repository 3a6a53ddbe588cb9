"""What a camera sees through its own lens, with a person in it and any privacy mask."""

from dataclasses import dataclass

import numpy as np

from ...building.probing import UP
from ...common.arrays import Array, dot, lengths
from ...model.elements import Use
from ...model.snapshot import Snapshot
from ...sensors.camera import Camera
from ..drawings.fields import Viewer
from ..handover import VERTICAL_COSINE, Handover
from ..png import png
from .person import Person
from .shading import TO_LIGHT, edges_of, facing_normals, hit_planes

# Pixels, each of which costs a ray.
_MOST_WIDTH = 480
_MOST_HEIGHT = 300

_SKY = (0.87, 0.93, 0.98)
_GROUND = (0.8, 0.83, 0.76)
_GLASS = (0.72, 0.84, 0.95)
_MASK = (0.2, 0.22, 0.26)
_PAPER = (1, 1, 1)
_TINTS = {Use.DOOR: (1, 0.88, 0.72), Use.FURNITURE: (0.97, 0.92, 0.82), Use.STAIR: (0.9, 0.9, 0.86)}

_AMBIENT = 0.8
_DIFFUSE = 0.16
_FLOOR_DARKENING = 0.2  # which sets it off from the walls
_BRIGHTNESS_STEPS = 24  # a few keep the file small
_EDGE_BRIGHTNESS = 0.6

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

    distances, faces, normals = handover.tracer.hits(origins, directions)
    normals = facing_normals(normals, directions)
    image = _surface_colours(handover.snapshot, faces, normals, directions)
    planes = hit_planes(origins, directions, distances, normals).reshape(height, width, 4)
    edges = edges_of(planes, sharp_bend=0.3, no_bend=1e-6, least_step=0.02)
    image[edges.ravel()] *= _EDGE_BRIGHTNESS
    if person is not None:
        person.figure.paint(image, origins, directions, distances)
    is_masked = np.zeros(len(image), bool)
    if viewer.masks is not None:
        is_masked = viewer.masks.cover(origins, directions) & ~is_outside_circle
    image[is_masked] = _MASK
    image[is_outside_circle] = _PAPER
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
    x, y = np.meshgrid(_ray_offsets(width, density), -_ray_offsets(height, density))
    ends = head + x.reshape(-1, 1) * right + y.reshape(-1, 1) * upwards
    origins = np.broadcast_to(head + reach * towards, ends.shape)
    directions = (ends - origins) / lengths(ends - origins)[:, None]
    distances, faces, normals = handover.tracer.hits(origins, directions)
    image = _surface_colours(
        handover.snapshot, faces, facing_normals(normals, directions), directions
    )
    person.figure.paint(image, origins, directions, distances)
    by_pixel = image.reshape(height, _RAYS_PER_PIXEL, width, _RAYS_PER_PIXEL, 3)
    return png(by_pixel.mean(axis=(1, 3)))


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


def _surface_colours(snapshot: Snapshot, faces: Array, normals: Array, directions: Array) -> Array:
    """(m, 3) for rays that hit these of the snapshot's triangles, or -1 for the sky."""
    brightness = _AMBIENT + _DIFFUSE * dot(normals, TO_LIGHT)
    brightness[normals[:, 2] > VERTICAL_COSINE] -= _FLOOR_DARKENING
    brightness = np.round(_BRIGHTNESS_STEPS * brightness) / _BRIGHTNESS_STEPS
    tints = np.array([_TINTS.get(use, _PAPER) for use in Use])
    uses = snapshot.parts.uses[snapshot.parts.of(faces)]
    colours = brightness[:, None] * tints[uses]
    colours[snapshot.glass[faces]] = _GLASS
    colours[faces < 0] = _SKY
    colours[(faces < 0) & (directions[:, 2] < 0)] = _GROUND  # where the model has none
    return colours
