"""Cameras as a kind of sensor. `sensors.camera` says what one sees."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.choices import Item
from ..common.fields import Number, OneOf, Pixels, Switch, Unit
from ..common.notes import Code, Remark
from ..common.words import counted
from ..model.sensor import Site
from ..model.snapshot import Target
from ..model.thresholds import INCIDENCE_COSINE, PIXEL_DENSITY
from ..sensors.camera import Camera
from ..sensors.datasheet import Environment, Mounting, zoom_steps
from ..sensors.products import catalogue
from .kind import (
    MARKER_SIZE,
    VIEWS,
    WATTS,
    GlassRule,
    Housing,
    IfcClass,
    Kind,
    SensorObject,
    TargetObject,
)
from .lenses import read_camera
from .people import PEOPLE_TAGS, cosine_of_limit, person_thresholds, person_words
from .presets import PIXEL_DENSITIES

_CLIP_START = 0.01  # metres. With more, a camera at its wall would see through it
_UNLIMITED_RANGE = 1000  # metres
_RANGE_WORTH_STATING = 500  # metres. A description leaves out a longer one
_WIDEST_SHOWN = np.radians(140)  # the viewport draws every lens as a pinhole


class Cameras(Kind[Camera]):
    mode = Item("CAMERAS", 0, "Cameras", "Cover with views", icon="OUTLINER_OB_CAMERA")

    sample = "shop"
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
        "zoom_wide": Number(
            "Widest Zoom",
            "The horizontal field of view of a varifocal lens at its wide end. 0 for a fixed lens",
            max=math.pi,
            unit=Unit.ANGLE,
        ),
        "zoom_tele": Number(
            "Narrowest Zoom",
            "The horizontal field of view of a varifocal lens at its long end",
            max=math.pi,
            unit=Unit.ANGLE,
        ),
        "mounting": OneOf.of(Mounting, "Mounting", "What copies of this template may be fixed to"),
        "environment": OneOf.of(Environment, "Made For", "Where copies of this template may go"),
        "watts": WATTS,
        "bit_rate": Number("Bit Rate", "In Mbit/s. 0 estimates it from the resolution"),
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
        **PEOPLE_TAGS,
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

    def with_needs(self, target: Target, source: TargetObject) -> Target:
        tags = source.tags
        if tags.private:
            return replace(target, is_private=True, required=0, offset=0.0, margin=0.0)
        thresholds = {PIXEL_DENSITY: tags.pixel_density}
        if tags.person and target.required:
            thresholds |= person_thresholds(target.name, source)
            # These two are a lighting preset's, if the room has had one.
            return replace(target, thresholds=thresholds, offset=0.0, margin=0.0)
        thresholds[INCIDENCE_COSINE] = cosine_of_limit(tags.max_incidence)
        return replace(target, thresholds=thresholds)

    def has_effect(self, target_tag: str, tags: Any) -> bool:
        if tags.private:
            return target_tag == "private"
        conditions = {
            "max_incidence": not tags.person,
            "offset": not tags.person,
            "margin": not tags.person,
            "max_face_angle": tags.person,
            "facing": tags.person,
            "max_face_turn": tags.person and tags.facing,
        }
        return conditions.get(target_tag, True)

    def requirement_words(self, target: Target) -> list[str]:
        if target.is_private:
            return ["privacy"]
        if not target.required:
            return []
        words = [counted(target.required, "view")]
        if target.has_people:
            words[0] += " of a person"
        density = target.threshold(PIXEL_DENSITY)
        if density:
            words.append(f"{density:g} px/m")
        cosine = target.threshold(INCIDENCE_COSINE)
        if cosine:
            words.append(f"within {np.degrees(np.arccos(cosine)):.0f}°")
        if target.offset:
            words.append(f"{target.offset:.3g} m up")
        return words + person_words(target)

    def describe(self, sensor: Camera) -> str:
        eye = sensor.eyes[0]
        datasheet = sensor.datasheet
        width, height = sensor.pixels
        words = [f"{width} × {height} px"]
        if eye.parallel:
            words.append("orthographic")
        elif datasheet.is_varifocal:
            wide, tele = np.degrees([datasheet.zoom_wide, datasheet.zoom_tele])
            words.append(f"varifocal {wide:.0f}° to {tele:.0f}°")
        else:
            across, up = np.degrees(sensor.angles)
            words.append(f"{across:.0f}° × {up:.0f}°")
        if eye.far < _RANGE_WORTH_STATING:
            words.append(f"to {eye.far:.3g} m")
        if datasheet.mounting is not Mounting.ANY:
            words.append(f"for {datasheet.mounting.item.label.lower()}")
        if datasheet.environment is not Environment.ANY:
            words.append(datasheet.environment.item.label.lower())
        return ", ".join(words)

    def reading(self, sensors: Sequence[Camera], site: Site, row: int, level: float) -> str:
        """The best pixel density of any camera that has it in view, whether or not that counts."""
        best = max((camera.density_at(site, row) for camera in sensors), default=0.0)
        if not best:
            return "Not in view"
        views = self.level_text(level) if level else "no view counts"
        return f"{math.floor(best):,} px/m, {views}"

    def product_figures(self, sensor: Camera) -> dict[str, float]:
        figures: dict[str, float] = {
            "WidthPixels": sensor.pixels[0],
            "HeightPixels": sensor.pixels[1],
        }
        datasheet = sensor.datasheet
        if datasheet.is_varifocal:
            angles = {
                "WidestFieldDegrees": datasheet.zoom_wide,
                "NarrowestFieldDegrees": datasheet.zoom_tele,
            }
        else:
            across, up = sensor.angles
            angles = {"HorizontalFieldDegrees": across, "VerticalFieldDegrees": up}
        return figures | {name: round(math.degrees(angle), 1) for name, angle in angles.items()}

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
        if product.hfov_tele:
            tags.zoom_wide = tags.hfov
            tags.zoom_tele = np.radians(product.hfov_tele)
        tags.mounting = product.mounting
        tags.environment = product.environment
        tags.bit_rate = product.bit_rate
        range_in_metres = product.range or _UNLIMITED_RANGE
        lens.clip_end = range_in_metres * unit
        return template

    def template_variants(
        self, tags: Any, product: catalogue.Product | None
    ) -> list[dict[str, float]]:
        """A varifocal lens at each of its zooms."""
        if not tags.zoom_wide > tags.zoom_tele > 0:
            return [{}]
        if product is None:
            wide = (math.degrees(tags.zoom_wide), 0.0)
            tele = (math.degrees(tags.zoom_tele), 0.0)
        else:
            wide = (product.hfov, product.vfov)
            tele = (product.hfov_tele, product.vfov_tele)
        return [
            {"hfov": math.radians(across), "vfov": math.radians(up)}
            for across, up in zoom_steps(wide, tele)
        ]

    def adjust_template(self, template: Any, unit: float) -> None:
        if template.geomcover.hfov:
            template.data.angle = min(template.geomcover.hfov, _WIDEST_SHOWN)
        template.data.display_size = MARKER_SIZE * unit
        template.data.clip_start = min(template.data.clip_start, _CLIP_START * unit)
