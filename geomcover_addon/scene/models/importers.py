"""Imports the formats that Blender itself reads."""

import logging
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Collection, Object, Scene

from ...common.errors import GeomCoverError


@dataclass(frozen=True)
class _Importer:
    """The operator `bpy.ops.<module>.<name>`, and its options besides the path."""

    module: str
    name: str
    options: dict[str, Any] = field(default_factory=dict)


_GLTF = _Importer("import_scene", "gltf")
_USD = _Importer("wm", "usd_import", {"set_frame_range": False})
_IMPORTERS = {
    ".glb": _GLTF,
    ".gltf": _GLTF,
    ".usd": _USD,
    ".usda": _USD,
    ".usdc": _USD,
    ".usdz": _USD,
    ".obj": _Importer("wm", "obj_import"),
    ".stl": _Importer("wm", "stl_import"),
    ".fbx": _Importer("import_scene", "fbx"),
}


def add_with_blender(scene: Scene, path: Path) -> Collection:
    """Returns a new collection that holds the model."""
    old_objects = set(bpy.data.objects)
    old_collections = set(bpy.data.collections)
    _run_importer(path)
    new_objects = set(bpy.data.objects) - old_objects
    new_collections = set(bpy.data.collections) - old_collections
    if not any(obj.type == "MESH" and len(obj.data.polygons) for obj in new_objects):
        raise GeomCoverError(f'"{path}" holds no faces. It may be cut short: export it again.')
    for obj in new_objects.intersection(bpy.context.view_layer.objects):
        obj.select_set(False)  # or the next button would act on the whole model

    model = bpy.data.collections.new(path.stem)
    scene.collection.children.link(model)
    # Importers add to the active collection of the active scene, which may be another one.
    scene_roots = [any_scene.collection for any_scene in bpy.data.scenes]
    for parent in (*old_collections, *scene_roots):
        _move(new_collections, new_objects, source=parent, destination=model)
    return model


def _move(
    collections: set[Collection],
    objects: set[Object],
    *,
    source: Collection,
    destination: Collection,
) -> None:
    """Moves those of the collections and objects that lie directly in `source`."""
    for child in collections.intersection(source.children):
        source.children.unlink(child)
        if child.name not in destination.children:
            destination.children.link(child)
    for obj in objects.intersection(source.objects):
        source.objects.unlink(obj)
        if obj.name not in destination.objects:
            destination.objects.link(obj)


def _run_importer(path: Path) -> None:
    importer = _IMPORTERS[path.suffix.lower()]
    operator = getattr(getattr(bpy.ops, importer.module), importer.name)
    try:
        operator.get_rna_type()  # `bpy.ops` answers to any name, so only this tells
    except KeyError as error:
        raise GeomCoverError(
            f'This Blender has no importer for "{path}". Turn on its add-on in the preferences, '
            "or export the model as glTF."
        ) from error
    disabled_level = logging.root.manager.disable
    logging.disable(logging.INFO)  # the glTF importer prints a line for each mesh
    try:
        operator(filepath=str(path.resolve()), **importer.options)
    except RuntimeError as error:
        raise GeomCoverError(
            f'Blender cannot import "{path}" ({_reason_in(error)}). Export it again.'
        ) from error
    finally:
        logging.disable(disabled_level)


def _reason_in(error: RuntimeError) -> str:
    """The last line of an operator's report that says what went wrong, and not where."""
    lines = [line for line in str(error).splitlines() if line.strip()] or ["no reason given"]
    return next(line for line in reversed(lines) if not line.startswith("Location:")).strip()
