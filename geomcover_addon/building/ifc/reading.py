"""Reads an IFC file into meshes."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...common.errors import GeomCoverError, quoted
from ...common.jobs import Job, Progress
from ...common.notes import Code, Note
from ...model.elements import Fabric, fabric_of
from ...workers.batch import Batch
from ...workers.crew import crew_at_hand
from .bodiless_spaces import bodiless_space
from .georeference import georeference_of
from .materials import layers_of
from .meshing import STAGE, meshed
from .opening import IfcSource, opened_by_a_worker
from .products import product_of, storeys_of
from .records import IfcModel, Nature, Product


def read_ifc(path: Path, memory_limit: float) -> Job[IfcModel]:
    """The elements and storeys of an IFC file, zipped or not. `memory_limit` is in GB."""
    yield Progress(STAGE)
    source = IfcSource(path, memory_limit)
    with crew_at_hand() as crew:
        workers = range(crew.cores.worker_count)
        with crew.cores.ahead(Batch(opened_by_a_worker, source, workers, source.bytes_when_open)):
            return (yield from _read(source))


def _read(source: IfcSource) -> Job[IfcModel]:
    file, path = source.file, source.path
    metres_per_unit = unit_of(file)
    products = [product_of(entity) for entity in file.by_type("IfcProduct")]
    products = [product for product in products if product.nature is not Nature.NO_MATTER]
    elements = yield from meshed(source, products)

    not_built = []
    for product in products:
        if product.number in elements:
            if not elements[product.number].is_whole:
                not_built.append(product)
        elif product.ifc_class == "IfcSpace":
            space = file.by_id(product.number)
            elements[product.number] = bodiless_space(space, product, metres_per_unit)
        else:
            not_built.append(product)
    if not any(len(element.faces) for element in elements.values()):
        raise GeomCoverError(f'"{path}" holds no element with a shape. Export it with geometry.')
    return IfcModel(
        elements=[
            replace(elements[number], layers=layers_of(file.by_id(number), metres_per_unit))
            for number in sorted(elements)
        ],
        storeys=storeys_of(file, metres_per_unit),
        georeference=georeference_of(file, metres_per_unit),
        notes=not_built_notes(path, not_built, products),
    )


def unit_of(file: Any) -> float:
    """Metres in the file's unit of length."""
    from ifcopenshell.util.unit import calculate_unit_scale

    return calculate_unit_scale(file) if file.by_type("IfcProject") else 1.0


def not_built_notes(path: Path, not_built: list[Product], products: list[Product]) -> list[Note]:
    """A note that counts by class those of the `products` whose shape could not be built."""
    if not not_built:
        return []
    totals = Counter(product.ifc_class for product in products)
    lost = Counter(product.ifc_class for product in not_built)
    counts = ", ".join(f"{count} of {totals[name]} {name}" for name, count in lost.most_common())
    names = tuple(dict.fromkeys(product.name for product in not_built))
    code = Code.ELEMENTS_NOT_BUILT
    effect = "They block nothing."
    if any(fabric_of(product.label) in (Fabric.WALL, Fabric.SLAB) for product in not_built):
        code = Code.WALLS_OR_FLOORS_MISSING
        effect = "Rooms may be missed, and sensors may see through where they belong."
    text = (
        f'"{path.name}" has shapes that are missing or cannot be built: {counts} '
        f"({quoted(names)}). {effect} Repair them in the program that made the file."
    )
    return [Note(code, text, names)]
