"""The sensors that candidates are copies of: the user's own, a list of products, or built in."""

from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Object

from ...common.errors import GeomCoverError
from ...model.sensor import Sensor
from ...sensors.products.catalogue import GENERIC, Product, read_products
from ...settings.tags import Role
from ..lights import found_file
from ..members import copy_tags
from ..names import PRODUCT_PREFIX, TEMPLATE_KEY
from ..read.placed import Placed, Reading
from ..read.sensors import is_of_kind, read_sensor

_BUILT_IN = ""  # the name of the kind's own template


@dataclass(frozen=True)
class Template:
    name: str  # of the object or the product
    sensor: Sensor
    product: Product | None = None


def read_templates(reading: Reading) -> list[Template]:
    products: dict[str, Product | None] = dict.fromkeys(_own_template_names(reading))
    for product in _listed_products(reading):
        products[PRODUCT_PREFIX + product.name] = product
    if not products:
        products[_BUILT_IN] = None
    return [_template(reading, name, product) for name, product in products.items()]


def _own_template_names(reading: Reading) -> list[str]:
    collection = reading.scene.geomcover.placement.templates
    if collection is None:
        return []
    kind = reading.settings.kind
    names = sorted(obj.name for obj in collection.all_objects if is_of_kind(kind, obj, obj))
    if not names:
        raise GeomCoverError(
            f'The templates "{collection.name}" hold no {kind.plural}. '
            "Add one, or clear the field to use the built-in template."
        )
    return names


def _listed_products(reading: Reading) -> list[Product]:
    named = reading.settings.placement.products
    kind = reading.settings.kind
    if not named:
        return []
    if kind.products is None:
        raise GeomCoverError(f"A product list holds no {kind.plural}. Clear it, and use templates.")
    path = GENERIC if named.lower() == GENERIC.stem else found_file(named, reading.scene)
    return read_products(path, kind.products)


def _template(reading: Reading, name: str, product: Product | None) -> Template:
    model = model_of(reading, name, product)
    try:
        model[TEMPLATE_KEY] = name
        placed = Placed.alone(model, matrix=np.diag([*model.scale, 1.0]), holder=model)
        return Template(name, read_sensor(placed, reading), product)
    finally:
        data = [] if model.data is None else [model.data]
        bpy.data.batch_remove([model, *data])


def model_of(reading: Reading, name: str, product: Product | None) -> Object:
    """A new object, outside the scene, for candidates to be copies of."""
    kind = reading.settings.kind
    unit = 1 / reading.frame.metres_per_unit
    if product is not None:
        model = kind.product_template(bpy.data, unit, product)
        model.geomcover.cost = product.price
        model.geomcover.watts = product.watts
    elif name == _BUILT_IN:
        model = kind.built_in_template(bpy.data, unit, for_arrays=reading.settings.wants_arrays)
        if kind.marker is not None:
            model.geomcover.kind = kind.marker.identifier
    else:
        source = reading.scene.geomcover.placement.templates.all_objects[name]
        model = bpy.data.objects.new(name, None if source.data is None else source.data.copy())
        model.scale = source.scale
        copy_tags(source, model)
    model.geomcover.role = Role.SENSOR
    model.geomcover.fixed = False
    kind.adjust_template(model, unit)
    return model
