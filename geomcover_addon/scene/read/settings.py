"""A scene's settings and its unit of length."""

from dataclasses import fields

from bpy.types import Scene

from ...common.errors import GeomCoverError
from ...model.settings import Settings
from ..names import CANDIDATES_COLLECTION, FORMAT_VERSION, UNIT_KEY
from ..outputs import find_output
from .placed import as_typed


def read_settings(scene: Scene) -> Settings:
    stored = scene.geomcover
    if stored.format_version > FORMAT_VERSION:
        raise GeomCoverError(
            f'Scene "{scene.name}" was saved by a newer GeomCover (format '
            f"{stored.format_version}; this one reads up to {FORMAT_VERSION}). Update the add-on."
        )
    names = (field.name for field in fields(Settings) if field.name != "arrays")
    values = {name: as_typed(getattr(stored, name)) for name in names}
    return Settings(**values, arrays=stored.mode == "LAMPS" and stored.placement.layout == "ARRAY")


def use_building_settings(scene: Scene) -> None:
    """These are off by default only so that older files and scripts keep their answers."""
    scene.geomcover.scope, scene.geomcover.glazing, scene.geomcover.bounce = "EACH", True, True


def offer_layout(scene: Scene) -> None:
    """Arrays for lamps in rooms, unless the user chose a layout. Other sensors have none."""
    settings, placement = scene.geomcover, scene.geomcover.placement
    if settings.mode != "LAMPS" and placement.layout == "ARRAY":
        placement.property_unset("layout")
    elif settings.mode == "LAMPS" and settings.scope == "EACH":
        placement.layout = placement.layout if placement.is_property_set("layout") else "ARRAY"


def metres_per_unit(scene: Scene) -> float:
    return 1.0 if scene.unit_settings.system == "NONE" else scene.unit_settings.scale_length


def outdated_candidates(scene: Scene) -> list[str]:
    """A note, if their heights and stand-offs are in another unit than the scene now has."""
    collection, metres = find_output(scene, CANDIDATES_COLLECTION), metres_per_unit(scene)
    if collection is None or not collection.objects or collection.get(UNIT_KEY, metres) == metres:
        return []
    return ["The candidates are outdated, as the Unit Scale has changed. Generate them again."]
