"""Finds and reads the product list that a scene names."""

from pathlib import Path

from bpy.types import Scene

from ...common.errors import GeomCoverError
from ...common.notes import Note
from ...sensors.products.catalogue import GENERIC, read_listing
from ...sensors.products.product import Listing
from ...sensors.products.wording import notes_on
from ...settings.scene import Settings
from ..lights import resolve_path


def listing_of(scene: Scene, settings: Settings) -> Listing | None:
    """None if the scene names no list."""
    path = product_list_path(scene, settings)
    kind = settings.kind
    if path is None:
        return None
    if kind.products is None:
        raise GeomCoverError(f"A product list holds no {kind.plural}. Clear it, and use templates.")
    return read_listing(path, kind.products)


def product_list_notes(scene: Scene, settings: Settings) -> list[Note]:
    """Tells what was read from the user's product list, and what was not."""
    path = product_list_path(scene, settings)
    if path is None or path == GENERIC or settings.kind.products is None:
        return []
    return notes_on(read_listing(path, settings.kind.products), path.name)


def product_list_path(scene: Scene, settings: Settings) -> Path | None:
    stored_path = settings.placement.products
    if not stored_path:
        return None
    if stored_path.lower() == GENERIC.stem:  # the list that ships with the add-on
        return GENERIC
    return resolve_path(stored_path, scene)


def check_is_no_input(scene: Scene, output: Path) -> None:
    """Raises an error if writing this file would destroy a product list or the logo."""
    stored = scene.geomcover
    inputs = [stored.logo, stored.placement.products]
    inputs += [entry.products for entry in stored.other_modes]
    if any(resolve_path(path, scene).resolve() == output.resolve() for path in inputs if path):
        raise GeomCoverError(f'"{output}" is a product list or the logo. Name another file.')
