"""Cuts away all above a storey, in one viewport. The scene is not touched.

It uses the viewport's clipping region, which also cuts a model that is one mesh.
"""

import math

import bpy
from bpy.types import Context, RegionView3D

CUT_HEIGHT = 1.4  # metres above the floor, as architects cut a plan


def cut_height(view: RegionView3D | None) -> float:
    """In world space; infinite if nothing is cut away."""
    if view is None or not view.use_clip_planes or view.clip_planes[0][:3] != (0, 0, -1):
        return math.inf
    return view.clip_planes[0][3]


def cut_at(context: Context, height: float) -> None:
    space = context.space_data
    view = space.region_3d
    if math.isinf(height):
        view.use_clip_planes = False
        return
    if math.isinf(cut_height(view)):
        # Blender clips only once its own operator has made a region. This one is too thin to see.
        view.use_clip_planes = False
        region = next(region for region in context.area.regions if region.type == "WINDOW")
        with context.temp_override(region=region):
            bpy.ops.view3d.clip_border(xmin=-9, xmax=-8, ymin=-9, ymax=-8)
    view.clip_planes = [(0, 0, -1, height)] * 6
    if space.shading.type not in ("SOLID", "WIREFRAME"):
        space.shading.type = "SOLID"  # the others ignore clipping
    context.area.tag_redraw()
