"""Keeps photometry and product files within reach when a .blend is saved into another folder."""

from pathlib import Path

import bpy

from ..changes.stamps import current_stamp, is_current
from ..lights import found_file


def keep_paths_valid(destination: str) -> None:
    """Blender corrects its own relative paths when it saves elsewhere, but not an add-on's."""
    if not bpy.data.filepath or Path(destination).parent == Path(bpy.data.filepath).parent:
        return
    for placement in (s.geomcover.placement for s in bpy.data.scenes if not s.library):
        if (products := found_file(placement.products, placement.id_data)).is_file():
            placement.products = str(products)
    local = (block for block in (*bpy.data.objects, *bpy.data.collections) if not block.library)
    found = {b: found_file(b.geomcover.photometry, b) for b in local if b.geomcover.photometry}
    moved = {
        b: str(p) for b, p in found.items() if p.is_file() and str(p) != b.geomcover.photometry
    }
    if not moved:
        return
    solved = (scene for scene in bpy.data.scenes if scene.geomcover.result and not scene.library)
    current = [scene for scene in solved if is_current(scene)]
    for block, path in moved.items():
        block.geomcover.photometry = path
    for scene in current:
        scene.geomcover.solved_state = current_stamp(scene)
