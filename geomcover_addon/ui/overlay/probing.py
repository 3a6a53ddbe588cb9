"""Finds the sample of the heat map that a viewport shows at a pixel."""

import numpy as np
from bpy.types import Context
from bpy_extras.view3d_utils import region_2d_to_origin_3d, region_2d_to_vector_3d
from mathutils import Vector

from ...common.arrays import Array, dot
from ...report.heat import HeatMap
from .heat_map import ShownMap

_CURVE_RADIUS = 0.008  # of the targets' size, within which a point of a curve is met
# A slanting ray passes near the samples of one surface along so many of their widths.
_DEPTH_OF_A_SURFACE = 4
_MOST_SKIPPED = 16  # objects on a ray that the viewport does not show as solid
_STEP = 1e-4  # of the distance, past such an object


def sample_under(context: Context, shown: ShownMap, pixel: tuple[int, int]) -> int | None:
    """Its row in the heat map. None if there is none, or if something hides it."""
    heat = shown.heat
    region, view = context.region, context.region_data
    origin = np.array(region_2d_to_origin_3d(region, view, pixel), np.float64)
    direction = np.array(region_2d_to_vector_3d(region, view, pixel), np.float64)
    metres = float(heat.metres_per_unit)
    cut_height = shown.display.cut_height

    is_drawn = np.take(shown.display.is_target_visible, heat.targets)
    is_drawn &= heat.points[:, 2] <= (cut_height - heat.origin[2]) * metres
    row = first_sample_on(heat, is_drawn, heat.from_world(origin), direction)
    if row is None:
        return None
    # From the sample back to the eye, as far as the model is not cut away.
    point = heat.world_points(row)
    clearance = _radii(heat)[row] / metres
    start = point + clearance * (heat.normals[row] / np.iinfo(np.int8).max / 4 - direction)
    distance = float(dot(start - origin, direction))
    if direction[2] < 0:
        distance = min(distance, (start[2] - cut_height) / direction[2])
    return None if _is_blocked(context, start, -direction, distance) else row


def first_sample_on(heat: HeatMap, is_drawn: Array, origin: Array, direction: Array) -> int | None:
    """Where a ray first meets the front of the samples that are drawn, in the heat map's space."""
    # From a point of the ray that is near the samples, so that single precision will do.
    lead = -dot(origin, direction)
    along = direction.astype(np.float32)
    offsets = heat.points - (origin + lead * direction).astype(np.float32)
    depths = offsets @ along
    sideways = offsets - depths[:, None] * along
    squared_misses = dot(sideways, sideways)
    radii = _radii(heat)
    rows = np.flatnonzero(is_drawn & (squared_misses <= radii**2) & (depths > -lead))
    rows = rows[heat.normals[rows] @ along <= 0]
    if not len(rows):
        return None
    first = rows[depths[rows].argmin()]
    rows = rows[depths[rows] <= depths[first] + _DEPTH_OF_A_SURFACE * radii[first]]
    return int(rows[squared_misses[rows].argmin()])


def _radii(heat: HeatMap) -> Array:
    """(n,) the metres within which a ray meets each sample."""
    is_on_surface = heat.normals.any(axis=1)
    sides = np.sqrt(heat.areas)
    sides = np.minimum(sides, 2 * np.median(sides))  # as its square is drawn
    if is_on_surface.all():
        return sides
    return np.where(is_on_surface, sides, _CURVE_RADIUS * np.ptp(heat.points, axis=0).max())


def _is_blocked(context: Context, start: Array, direction: Array, distance: float) -> bool:
    """Whether a surface that the viewport shows lies on this stretch of world space."""
    space = context.space_data
    if space.shading.type == "WIREFRAME" or space.shading.show_xray:
        return False
    depsgraph = context.evaluated_depsgraph_get()
    for _ in range(_MOST_SKIPPED):
        if distance <= 0:
            break
        is_hit, place, _, _, obj, _ = context.scene.ray_cast(
            depsgraph, Vector(start), Vector(direction), distance=distance
        )
        if not is_hit:
            break
        is_left_out_of_view = space.local_view and not obj.visible_get(viewport=space)
        if obj.display_type in ("SOLID", "TEXTURED") and not is_left_out_of_view:
            return True
        passed = (place - Vector(start)).length + _STEP * distance
        start = start + passed * direction
        distance -= passed
    return False
