"""Gives each mode its own product list and templates.

A script may set them for the next mode before it changes to that one, and they then stay.
"""

from bpy.types import Collection, Scene

from ...common.errors import GeomCoverError, needing_libraries
from ...kinds.kind import Kind
from ...sensors.products.catalogue import GENERIC, read_products
from ..lights import resolve_path
from ..members import is_of_kind
from .entries import entry_of


def exchange_products(scene: Scene, before: Kind, kind: Kind, *, is_fresh: bool) -> None:
    """A mode that `is_fresh`, with no candidates or result yet, takes over those that suit it."""
    placement = scene.geomcover.placement
    for name, suits in (("products", _lists), ("templates", _holds)):
        current = getattr(placement, name)
        suits_the_new_mode = bool(current) and suits(scene, current, kind)
        # A faulty one stays too, for Generate to name its fault, unless its field would be hidden.
        can_stay = suits_the_new_mode or kind.products is not None
        if current and can_stay and not suits(scene, current, before):
            continue
        setattr(entry_of(scene, before), name, current)
        remembered = getattr(entry_of(scene, kind), name)
        if remembered or not (is_fresh and suits_the_new_mode):
            setattr(placement, name, remembered)


def _lists(scene: Scene, products: str, kind: Kind) -> bool:
    """Whether the product list has any of this kind."""
    if kind.products is None:
        return False
    if products.lower() == GENERIC.stem:
        return True
    try:
        with needing_libraries():
            return bool(read_products(resolve_path(products, scene), kind.products))
    except GeomCoverError:
        return False


def _holds(_scene: Scene, templates: Collection, kind: Kind) -> bool:
    return any(is_of_kind(kind, obj, holder=obj) for obj in templates.all_objects)
