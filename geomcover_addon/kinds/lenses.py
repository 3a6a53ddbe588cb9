"""Reads a camera as Blender frames it."""

from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.errors import GeomCoverError
from ..common.fields import as_typed
from ..model.eye import Eye, Window
from ..sensors.camera import Camera
from ..sensors.datasheet import Datasheet, Environment, Mounting
from ..sensors.panoramas import DatasheetLens, Equidistant, Equirectangular, Equisolid, Panorama
from .kind import SensorObject


def read_camera(source: SensorObject) -> Camera:
    """The camera that an object stands for. Its tags outrank Blender's own lens."""
    lens = source.data
    tags = source.tags
    identity = source.identity
    near = lens.clip_start * source.metres_per_unit
    far = lens.clip_end * source.metres_per_unit
    if near >= far:
        raise GeomCoverError(
            f'Camera "{identity.name}" has its Clip End before its Clip Start. Raise Clip End.'
        )
    pixels, shape = _pixels_and_shape(source)
    panorama: Panorama | None = None
    if tags.omni:
        eye = Eye(identity.origin, identity.axes, near, far)
        sharpness = pixels[0] / (2 * np.pi)
    elif tags.hfov:
        panorama, sharpness = DatasheetLens.of(pixels, tags.hfov, tags.vfov)
        eye = Eye(identity.origin, identity.axes, near, far, cone=panorama.cone)
    elif lens.type not in ("PERSP", "ORTHO"):
        panorama, sharpness = _panorama(identity.name, lens, pixels, shape)
        eye = Eye(identity.origin, identity.axes, near, far, cone=panorama.cone)
    else:
        window, size = _flat_picture(source, shape)
        eye = Eye(identity.origin, identity.axes, near, far, window, parallel=lens.type == "ORTHO")
        sharpness = float((pixels / size).min())
    return Camera(
        identity,
        eyes=(eye,),
        sharpness=sharpness,
        panorama=panorama,
        pixels=(int(pixels[0]), int(pixels[1])),
        datasheet=Datasheet(
            mounting=Mounting(tags.mounting),
            environment=Environment(tags.environment),
            zoom_wide=tags.zoom_wide,
            zoom_tele=tags.zoom_tele,
            bit_rate=as_typed(tags.bit_rate),
        ),
    )


def _pixels_and_shape(source: SensorObject) -> tuple[Array, Array]:
    """The picture's width and height: in pixels, and as it is shown if those are not square."""
    tagged = np.array(source.tags.resolution, float)
    if tagged.all():
        return tagged, tagged
    if tagged.any():
        raise GeomCoverError(
            f'Camera "{source.identity.name}" has half a resolution. Set both numbers, or neither.'
        )
    render = source.render
    pixels = np.array([render.resolution_x, render.resolution_y], float)
    return pixels, pixels * (render.pixel_aspect_x, render.pixel_aspect_y)


def _flat_picture(source: SensorObject, shape: Array) -> tuple[Window, Array]:
    """The window of a perspective or orthographic lens, and that window's width and height."""
    lens = source.data
    if lens.type == "ORTHO":
        fitted_side = lens.ortho_scale * source.metres_per_unit
    else:
        fitted_side = _fitted_sensor_size(lens) / lens.lens
    if fitted_side <= 0:
        raise GeomCoverError(
            f'Camera "{source.identity.name}" frames nothing. Widen its lens or scale.'
        )
    size = fitted_side * _proportions(lens, shape)
    middle = fitted_side * np.array([lens.shift_x, lens.shift_y])
    left, bottom = (middle - size / 2).tolist()
    right, top = (middle + size / 2).tolist()
    return (left, right, bottom, top), size


def _fitted_sensor_size(lens: Any) -> float:
    return lens.sensor_height if lens.sensor_fit == "VERTICAL" else lens.sensor_width


def _proportions(lens: Any, shape: Array) -> Array:
    """The picture's width and height, where the side that the sensor is fitted to is 1."""
    fitted_sides = {"AUTO": shape.max(), "HORIZONTAL": shape[0], "VERTICAL": shape[1]}
    return shape / fitted_sides[lens.sensor_fit]


def _fisheye_window(lens: Any, width: float, height: float) -> Window:
    """The edges of a picture of this size. Cycles takes the shift as a share of each side."""
    return (
        width * (lens.shift_x - 0.5),
        width * (lens.shift_x + 0.5),
        height * (lens.shift_y - 0.5),
        height * (lens.shift_y + 0.5),
    )


def _panorama(name: str, lens: Any, pixels: Array, shape: Array) -> tuple[Panorama, float]:
    """The projection, and its pixels per radian in the middle."""
    projection = lens.panorama_type if lens.type == "PANO" else lens.type
    if projection == "EQUIRECTANGULAR":
        west, east = sorted((lens.longitude_min, lens.longitude_max))
        south, north = sorted((lens.latitude_min, lens.latitude_max))
        spans = np.maximum([east - west, north - south], 1e-9)
        turn = lens.shift_x * (lens.longitude_max - lens.longitude_min)
        rise = lens.shift_y * (lens.latitude_max - lens.latitude_min)
        field = Equirectangular((west + turn, east + turn), (south + rise, north + rise))
        return field, float((pixels / spans).min())
    if projection == "FISHEYE_EQUIDISTANT":
        crop = _fisheye_window(lens, lens.fisheye_fov, lens.fisheye_fov)
        return Equidistant(lens.fisheye_fov, crop), float(pixels.min() / lens.fisheye_fov)
    if projection == "FISHEYE_EQUISOLID":
        width, height = _fitted_sensor_size(lens) * _proportions(lens, shape) / lens.fisheye_lens
        sharpness = float((pixels / (width, height)).min())
        return Equisolid(lens.fisheye_fov, _fisheye_window(lens, width, height)), sharpness
    raise GeomCoverError(
        f'Camera "{name}" has a lens that cannot be measured ({projection.lower()}). Make it '
        "equirectangular, an equidistant or equisolid fisheye, or turn on Omni."
    )
