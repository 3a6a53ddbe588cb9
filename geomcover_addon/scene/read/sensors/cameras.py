"""Reads a camera as Blender frames it."""

from dataclasses import replace

import numpy as np
from bpy.types import Camera as Lens

from ....common.errors import GeomCoverError
from ....model.eye import Eye, Window
from ....sensors.camera import Camera
from ....sensors.panoramas import DatasheetLens, Equidistant, Equirectangular, Equisolid, Panorama
from ..placed import Placed, Reading


def read_camera(placed: Placed, reading: Reading) -> Camera:
    render, (width, height) = reading.scene.render, placed.tags.resolution
    pixels = (width or render.resolution_x, height or render.resolution_y)
    return replace(_framing(placed, reading), pixels=pixels)


def _framing(placed: Placed, reading: Reading) -> Camera:
    lens, identity = placed.data, placed.identity(reading.frame)
    metres, render = reading.frame.metres_per_unit, reading.scene.render
    near, far = lens.clip_start * metres, lens.clip_end * metres
    if near >= far:
        raise GeomCoverError(
            f'Camera "{placed.name}" has its Clip End before its Clip Start. Raise Clip End.'
        )
    pixels = np.array(placed.tags.resolution, float)
    shape = pixels
    if not pixels.all():
        if pixels.any():
            raise GeomCoverError(
                f'Camera "{placed.name}" has half a resolution. Set both numbers, or neither.'
            )
        pixels = np.array([render.resolution_x, render.resolution_y], float)
        shape = pixels * (render.pixel_aspect_x, render.pixel_aspect_y)
    if placed.tags.omni:
        return Camera(
            identity, (Eye(identity.origin, identity.axes, near, far),), pixels[0] / (2 * np.pi)
        )
    if placed.tags.hfov or lens.type not in ("PERSP", "ORTHO"):
        panorama, sharpness = (
            DatasheetLens.of(pixels, placed.tags.hfov, placed.tags.vfov)
            if placed.tags.hfov
            else _panorama(placed.name, lens, pixels, shape)
        )
        eye = Eye(identity.origin, identity.axes, near, far, cone=panorama.cone)
        return Camera(identity, (eye,), sharpness, panorama)

    parallel = lens.type == "ORTHO"
    fitted = lens.ortho_scale * metres if parallel else _fitted_sensor(lens) / lens.lens
    if fitted <= 0:
        raise GeomCoverError(f'Camera "{placed.name}" frames nothing. Widen its lens or scale.')
    size, middle = (
        fitted * _proportions(lens, shape),
        fitted * np.array([lens.shift_x, lens.shift_y]),
    )
    (left, bottom), (right, top) = (middle - size / 2).tolist(), (middle + size / 2).tolist()
    eye = Eye(identity.origin, identity.axes, near, far, (left, right, bottom, top), parallel)
    return Camera(identity, (eye,), float((pixels / size).min()))


def _fitted_sensor(lens: Lens) -> float:
    return lens.sensor_height if lens.sensor_fit == "VERTICAL" else lens.sensor_width


def _proportions(lens: Lens, shape: np.ndarray) -> np.ndarray:
    """The picture's width and height, where the side that the sensor is fitted to is 1."""
    return (
        shape / {"AUTO": shape.max(), "HORIZONTAL": shape[0], "VERTICAL": shape[1]}[lens.sensor_fit]
    )


def _crop(width: float, height: float, across: float, up: float) -> Window:
    return width * (across - 0.5), width * (across + 0.5), height * (up - 0.5), height * (up + 0.5)


def _panorama(
    name: str, lens: Lens, pixels: np.ndarray, shape: np.ndarray
) -> tuple[Panorama, float]:
    kind = lens.panorama_type if lens.type == "PANO" else lens.type
    across, up = lens.shift_x, lens.shift_y  # Cycles takes them as shares of the picture
    if kind == "EQUIRECTANGULAR":
        (west, east), (south, north) = (
            sorted((lens.longitude_min, lens.longitude_max)),
            sorted((lens.latitude_min, lens.latitude_max)),
        )
        spans = np.maximum([east - west, north - south], 1e-9)
        turn = across * (lens.longitude_max - lens.longitude_min)
        rise = up * (lens.latitude_max - lens.latitude_min)
        field = Equirectangular((west + turn, east + turn), (south + rise, north + rise))
        return field, float((pixels / spans).min())
    if kind == "FISHEYE_EQUIDISTANT":
        crop = _crop(lens.fisheye_fov, lens.fisheye_fov, across, up)
        return Equidistant(lens.fisheye_fov, crop), float(pixels.min() / lens.fisheye_fov)
    if kind == "FISHEYE_EQUISOLID":
        width, height = _fitted_sensor(lens) * _proportions(lens, shape) / lens.fisheye_lens
        sharpness = float((pixels / (width, height)).min())
        return Equisolid(lens.fisheye_fov, _crop(width, height, across, up)), sharpness
    raise GeomCoverError(
        f'Camera "{name}" has a lens that cannot be measured ({kind.lower()}). Make it '
        "equirectangular, an equidistant or equisolid fisheye, or turn on Omni."
    )
