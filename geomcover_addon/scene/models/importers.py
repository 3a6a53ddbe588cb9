"""Imports the formats that Blender itself reads."""

import logging
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Collection, Scene

from ...common.errors import GeomCoverError

_GLTF = ("import_scene", "gltf", {})
_USD = ("wm", "usd_import", {"set_frame_range": False})
_IMPORTERS: dict[str, tuple[str, str, dict[str, Any]]] = {
    **dict.fromkeys((".glb", ".gltf"), _GLTF),
    **dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), _USD),
    ".obj": ("wm", "obj_import", {}),
    ".stl": ("wm", "stl_import", {}),
    ".fbx": ("import_scene", "fbx", {}),
}


def add_with_blender(scene: Scene, path: Path) -> Collection:
    """Returns a new collection that holds the model."""
    objects, collections = set(bpy.data.objects), set(bpy.data.collections)
    _run_importer(path)
    objects = set(bpy.data.objects) - objects
    if not any(obj.type == "MESH" and len(obj.data.polygons) for obj in objects):
        raise GeomCoverError(f'"{path}" holds no faces. It may be cut short: export it again.')
    for obj in objects.intersection(bpy.context.view_layer.objects):
        obj.select_set(False)  # or the next button would act on the whole model
    # Importers add to the active collection of the active scene, which may be another one.
    made = set(bpy.data.collections) - collections
    model = bpy.data.collections.new(path.stem)
    scene.collection.children.link(model)
    for parent in (*collections, *(other.collection for other in bpy.data.scenes)):
        for child in made.intersection(parent.children):
            parent.children.unlink(child)
            if child.name not in model.children:
                model.children.link(child)
        for obj in objects.intersection(parent.objects):
            parent.objects.unlink(obj)
            if obj.name not in model.objects:
                model.objects.link(obj)
    return model


def _run_importer(path: Path) -> None:
    group, name, options = _IMPORTERS[path.suffix.lower()]
    operator = getattr(getattr(bpy.ops, group), name)
    try:
        operator.get_rna_type()
    except KeyError as error:
        raise GeomCoverError(
            f'This Blender has no importer for "{path}". Turn on its add-on in the preferences, '
            "or export the model as glTF."
        ) from error
    disabled = logging.root.manager.disable
    logging.disable(logging.INFO)  # the glTF importer prints a line for each mesh
    try:
        operator(filepath=str(path.resolve()), **options)
    except RuntimeError as error:
        said = [line for line in str(error).splitlines() if line.strip()] or ["no reason given"]
        reason = next(line for line in reversed(said) if not line.startswith("Location:"))
        raise GeomCoverError(
            f'Blender cannot import "{path}" ({reason.strip()}). Export it again.'
        ) from error
    finally:
        logging.disable(disabled)
