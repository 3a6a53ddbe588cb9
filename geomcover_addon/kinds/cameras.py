"""Cameras as a kind of sensor. `sensors.camera` says what one sees."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.choices import Item
from ..common.fields import Number, Pixels, Switch, Unit
from ..common.notes import Code, Remark
from ..common.words import counted
from ..model.snapshot import Target
from ..model.thresholds import INCIDENCE_COSINE, PIXEL_DENSITY
from ..sensors.camera import Camera
from ..sensors.products import catalogue
from .kind import MARKER_SIZE, VIEWS, WATTS, GlassRule, Housing, IfcClass, Kind, SensorObject
from .lenses import read_camera
from .presets import PIXEL_DENSITIES

_CLIP_START = 0.01  # metres. With more, a camera at its wall would see through it
_UNLIMITED_RANGE = 1000  # metres
_RANGE_WORTH_STATING = 500  # metres. A description leaves out a longer one
_WIDEST_SHOWN = np.radians(140)  # the viewport draws every lens as a pinhole


class Cameras(Kind[Camera]):
    mode = Item("CAMERAS", 0, "Cameras", "Cover with views", icon="OUTLINER_OB_CAMERA")

    noun = "camera"
    unit = "views"
    verb = "sees"
    gap_name = "Blind spot"
    advice = "Aim them at it, check their clip range"
    limits_of_method = "A clear line of sight says nothing of focus, glare, darkness or distortion."

    object_type = "CAMERA"
    sensor_tags = {
        "omni": Switch("Omni", "See in every direction, between the clip distances"),
        "resolution": Pixels("Resolution", "In pixels. 0 for the scene's own"),
        "hfov": Number(
            "Datasheet Width",
            "The horizontal field of view, in place of Blender's lens. 0 for that lens",
            max=math.tau,
            unit=Unit.ANGLE,
        ),
        "vfov": Number(
            "Datasheet Height",
            "The vertical field of view, which tells the distortion. 0 if unknown",
            max=math.tau,
            unit=Unit.ANGLE,
        ),
        "watts": WATTS,
    }
    target_tags = {
        "views": VIEWS,
        "pixel_density": Number("Pixel Density", "The least pixels per metre for a view to count"),
        "max_incidence": Number(
            "Incidence",
            "The greatest angle from the normal at which a view counts",
            default=math.pi / 2,
            max=math.pi / 2,
            unit=Unit.ANGLE,
        ),
    }
    requirement_tag = "views"
    presets = PIXEL_DENSITIES
    products = catalogue.CAMERAS
    # A stranger in front of a lens is a real obstacle, however small it is.
    housing = Housing(
        largest_unrelated=-math.inf,
        largest_related=0.7,
        remark=Remark(
            Code.HOUSINGS,
            "Taken for camera housings, so hiding nothing: {names}. Tag them as occluders if they "
            "should.",
        ),
    )

    sensor_class = Camera
    glass_rule = GlassRule.SEE_THROUGH_GLASS
    takes_pictures = True

    ifc_class = IfcClass("IfcAudioVisualAppliance", "CAMERA", "IfcElectricApplianceType")

    def read_sensor(self, source: SensorObject) -> Camera:
        return read_camera(source)

    def with_needs(self, target: Target, tags: Any) -> Target:
        cosine = float(np.cos(tags.max_incidence))
        if cosine <= 1e-6:  # a right angle, as single precision holds it
            cosine = 0.0
        thresholds = {PIXEL_DENSITY: tags.pixel_density, INCIDENCE_COSINE: cosine}
        return replace(target, thresholds=thresholds)

    def requirement_words(self, target: Target) -> list[str]:
        words = [counted(target.required, "view")]
        density = target.threshold(PIXEL_DENSITY)
        if density:
            words.append(f"{density:g} px/m")
        cosine = target.threshold(INCIDENCE_COSINE)
        if cosine:
            words.append(f"within {np.degrees(np.arccos(cosine)):.0f}°")
        if target.offset:
            words.append(f"{target.offset:.3g} m up")
        return words

    def describe(self, sensor: Camera) -> str:
        eye = sensor.eyes[0]
        width, height = sensor.pixels
        words = [f"{width} × {height} px"]
        if eye.parallel:
            words.append("orthographic")
        else:
            across, up = np.degrees(sensor.angles)
            words.append(f"{across:.0f}° × {up:.0f}°")
        if eye.far < _RANGE_WORTH_STATING:
            words.append(f"to {eye.far:.3g} m")
        return ", ".join(words)

    def product_figures(self, sensor: Camera) -> dict[str, float]:
        across, up = np.round(np.degrees(sensor.angles), 1).tolist()
        return {
            "WidthPixels": sensor.pixels[0],
            "HeightPixels": sensor.pixels[1],
            "HorizontalFieldDegrees": across,
            "VerticalFieldDegrees": up,
        }

    def built_in_template(self, blend_data: Any, unit: float, for_arrays: bool) -> Any:
        """A 2-megapixel camera with a view of 97 degrees."""
        lens = blend_data.cameras.new("Candidate")
        lens.lens = 16  # millimetres, on Blender's sensor of 36
        lens.clip_start = _CLIP_START * unit
        lens.clip_end = _UNLIMITED_RANGE * unit
        template = blend_data.objects.new("Candidate", lens)
        template.geomcover.resolution = (1920, 1080)
        return template

    def product_template(self, blend_data: Any, unit: float, product: catalogue.Product) -> Any:
        lens = blend_data.cameras.new(product.name)
        template = blend_data.objects.new("Candidate", lens)
        tags = template.geomcover
        tags.resolution = (round(product.width), round(product.height))
        tags.hfov = np.radians(product.hfov)
        tags.vfov = np.radians(product.vfov)
        lens.angle = min(tags.hfov, _WIDEST_SHOWN)
        range_in_metres = product.range or _UNLIMITED_RANGE
        lens.clip_end = range_in_metres * unit
        return template

    def adjust_template(self, template: Any, unit: float) -> None:
        template.data.display_size = MARKER_SIZE * unit
        template.data.clip_start = min(template.data.clip_start, _CLIP_START * unit)
