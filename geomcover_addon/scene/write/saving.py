"""Keeps the files that a scene names within reach when a .blend is saved into another folder."""

from pathlib import Path

import bpy
from bpy.types import ID

from ..changes.stamps import current_stamp, is_current
from ..lights import resolve_path


def keep_paths_valid(destination: str) -> None:
    """Blender corrects its own relative paths when it saves elsewhere, but not an add-on's."""
    if not bpy.data.filepath or Path(destination).parent == Path(bpy.data.filepath).parent:
        return
    _make_scene_paths_absolute()
    new_paths = _absolute_photometry_paths()
    if not new_paths:
        return
    # A path is a tag, so changing it would outdate results that are as good as before.
    with_current_result = [
        scene
        for scene in bpy.data.scenes
        if scene.geomcover.result and not scene.library and is_current(scene)
    ]
    for block, path in new_paths.items():
        block.geomcover.photometry = path
    for scene in with_current_result:
        scene.geomcover.solved_state = current_stamp(scene)


def _make_scene_paths_absolute() -> None:
    for scene in bpy.data.scenes:
        if scene.library:
            continue
        placement = scene.geomcover.placement
        path = resolve_path(placement.products, scene)
        if path.is_file():
            placement.products = str(path)
        logo = resolve_path(scene.geomcover.logo, scene)
        if logo.is_file():
            scene.geomcover.logo = str(logo)


def _absolute_photometry_paths() -> dict[ID, str]:
    """Where the file really is, for each local object or collection whose tag says otherwise."""
    paths = {}
    for block in (*bpy.data.objects, *bpy.data.collections):
        if block.library or not block.geomcover.photometry:
            continue
        stored = block.geomcover.photometry
        path = resolve_path(stored, block)
        if path.is_file() and str(path) != stored:
            paths[block] = str(path)
    return paths
