"""The sensors that candidates are copies of: the user's own, a list of products, or built in."""

from dataclasses import dataclass
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Object

from ...common.errors import GeomCoverError
from ...model.modes import MODES
from ...model.sensor import Sensor
from ...model.settings import Settings
from ...sensors.photometry.load import load_file
from ...sensors.products.catalogue import GENERIC, Product, read_products
from ..lights import found_file
from ..members import copy_tags
from ..names import PRODUCT_PREFIX, TEMPLATE_KEY
from ..read.placed import Placed, Reading
from ..read.sensors.kinds import KINDS
from ..read.sensors.lamps import LUMENS_PER_WATT

_MARKER_SIZE = 0.2  # metres
_CLIP_START = 0.01  # metres, or a camera at its wall would see through it
_WIDEST_SHOWN = np.radians(140)  # the viewport draws every lens as a pinhole


@dataclass(frozen=True)
class Template:
    name: str  # of the object or the product; empty for the built-in one
    sensor: Sensor
    product: Product | None = None


def read_templates(reading: Reading) -> list[Template]:
    placement, mode = reading.scene.geomcover.placement, reading.settings.mode
    kind, collection = KINDS[mode], placement.templates
    sources = [] if collection is None else [o for o in collection.all_objects if kind.fits(o, o)]
    if collection is not None and not sources:
        raise GeomCoverError(
            f'The templates "{collection.name}" hold no {MODES[mode].plural}. '
            "Add one, or clear the field to use the built-in template."
        )
    wanted: dict[str, Product | None] = dict.fromkeys(sorted(obj.name for obj in sources))
    if placement.products:
        is_generic = placement.products.lower() == GENERIC.stem
        path = GENERIC if is_generic else found_file(placement.products, reading.scene)
        wanted |= {PRODUCT_PREFIX + product.name: product for product in read_products(path, mode)}
    templates = []
    for name, product in (wanted or {"": None}).items():
        model = model_of(reading, name, product)
        try:
            matrix = np.diag([*model.scale, 1.0])
            placed = Placed(model, model, False, model.type, model.data, matrix, model)
            model[TEMPLATE_KEY] = name
            templates.append(Template(name, kind.read(placed, reading), product))
        finally:
            bpy.data.batch_remove([model, *filter(None, [model.data])])
    return templates


def model_of(reading: Reading, name: str, product: Product | None) -> Object:
    """A new object, outside the scene, for candidates to be copies of."""
    unit = 1 / reading.frame.metres_per_unit
    if product is not None:
        model = _luminaire(product, unit) if product.photometry else _camera(product, unit)
        model.geomcover.cost, model.geomcover.watts = product.price, product.watts
    elif name:
        source = reading.scene.geomcover.placement.templates.all_objects[name]
        model = bpy.data.objects.new(name, source.data and source.data.copy())
        model.scale = source.scale
        copy_tags(source, model)
    else:
        model = _built_in(reading.settings, unit)
    model.geomcover.role, model.geomcover.fixed = "SENSOR", False
    model.empty_display_type, model.empty_display_size = "SPHERE", _MARKER_SIZE / 2 * unit
    if model.type == "CAMERA":
        model.data.display_size = _MARKER_SIZE * unit
        model.data.clip_start = min(model.data.clip_start, _CLIP_START * unit)
    return model


def _built_in(settings: Settings, unit: float) -> Object:
    """A 2-megapixel camera with a view of 97 degrees, a downlight, or the default tags."""
    kind, data = KINDS[settings.mode], None
    if kind.object_type == "CAMERA":
        data = bpy.data.cameras.new("Candidate")
        data.lens, data.clip_start, data.clip_end = 16, _CLIP_START * unit, 1000 * unit
    elif kind.object_type == "LIGHT":
        data = bpy.data.lights.new("Candidate", "AREA")
        data.energy, data.size = 4000 / LUMENS_PER_WATT, 0.1 * unit
    model = bpy.data.objects.new("Candidate", data)
    if settings.arrays:  # an office panel, whose prisms cut off the glare of flat angles
        model.data.size, model.data.spread, model.geomcover.watts = 0.6 * unit, np.radians(150), 30
        model.data.energy = 3600 / LUMENS_PER_WATT
    model.geomcover.kind, model.geomcover.resolution = kind.tag or "NONE", (1920, 1080)
    return model


def _camera(product: Product, unit: float) -> Object:
    model = bpy.data.objects.new("Candidate", bpy.data.cameras.new(product.name))
    tags, lens = model.geomcover, model.data
    tags.resolution = round(product.width), round(product.height)
    tags.hfov, tags.vfov = np.radians([product.hfov, product.vfov])
    lens.angle, lens.clip_end = min(tags.hfov, _WIDEST_SHOWN), (product.range or 1000) * unit
    return model


def _luminaire(product: Product, unit: float) -> Object:
    luminaire = load_file(Path(product.photometry))
    opening, lumens = luminaire.opening, product.lumens or luminaire.lumens
    light = bpy.data.lights.new(product.name, "AREA" if opening.x and opening.y else "POINT")
    light.energy = lumens / LUMENS_PER_WATT
    if light.type == "AREA":
        light.shape = "ELLIPSE" if opening.is_round else "RECTANGLE"
        light.size, light.size_y = opening.x * unit, opening.y * unit
    model = bpy.data.objects.new("Candidate", light)
    model.geomcover.photometry, model.geomcover.lumens = product.photometry, product.lumens
    return model
