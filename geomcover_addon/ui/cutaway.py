"""Cuts away all above a storey, in one viewport. The scene is not touched.

It uses the viewport's clipping region, which also cuts a model that is one mesh.
"""

import math

import bpy
from bpy.types import Context, RegionView3D, SpaceView3D

from .viewport import in_main_region

CUT_HEIGHT = 1.4  # metres above the floor, as architects cut a plan
_DOWN = (0, 0, -1)  # a clipping plane keeps the side that its normal points to
_PLANES_OF_A_REGION = 6


def cut_height(view: RegionView3D | None) -> float:
    """The height in world space above which a view is cut away. It is infinite if nothing is."""
    if view is None or not view.use_clip_planes or view.clip_planes[0][:3] != _DOWN:
        return math.inf
    return view.clip_planes[0][3]


def remove_cut(space: SpaceView3D) -> None:
    """Shows all again, unless the clipping region is one of the user's own."""
    if math.isfinite(cut_height(space.region_3d)):
        space.region_3d.use_clip_planes = False


def cut_at(context: Context, height: float) -> None:
    """Cuts away all above a height in world space. An infinite one shows everything again."""
    space = context.space_data
    view = space.region_3d
    if math.isinf(height):
        view.use_clip_planes = False
        return
    if math.isinf(cut_height(view)):
        # Blender clips only once its own operator has made a region. This one is too thin to see.
        view.use_clip_planes = False
        with in_main_region(context):
            bpy.ops.view3d.clip_border(xmin=-9, xmax=-8, ymin=-9, ymax=-8)
    view.clip_planes = [(*_DOWN, height)] * _PLANES_OF_A_REGION
    if space.shading.type not in ("SOLID", "WIREFRAME"):
        space.shading.type = "SOLID"  # the others ignore clipping
    context.area.tag_redraw()
