"""Sets a viewport up to show a result, and takes that back when it turns to another scene."""

import math
from functools import partial

import bpy
import numpy as np
from bpy.types import Context, Scene, SpaceView3D

from ...common.arrays import Array, thinned
from ...report.heat import HeatMap
from ...report.record import Record
from ...report.summary import worst_failures
from ...scene.write.stored import required_record, stored_heat
from .. import cutaway, status, viewport

_MOST_FRAMED = 5000  # samples, which are enough to tell how far the targets reach
_ROOF_PROBES = 16  # rays that tell whether most of a floor is under a roof
_ROOM_AROUND = 1.8  # times a target's size is framed, so that its surroundings show
_NEARLY_AS_LARGE = 0.8  # of the largest storey. The lowest that has so much is the main one

# A viewport goes by its address, and a scene by its `session_uid`.
_last_scenes: dict[int, int] = {}
_without_outlines: set[int] = set()


def forget() -> None:
    _last_scenes.clear()
    _without_outlines.clear()


def show_result(context: Context, *, is_first: bool) -> None:
    """Cuts a building open and frames it. Over an earlier result, the user's own view stays."""
    if viewport.viewport_of(context) is None or viewport.is_looking_through_a_sensor(context):
        return
    hide_outlines(context)
    context.scene.geomcover.display.show = True
    record = required_record(context.scene)
    was_shown = shown_storey(context)
    storey = was_shown or _storey_to_show(context.scene, record)
    was_cut = math.isfinite(cutaway.cut_height(context.space_data.region_3d))
    if storey:
        show_storey(context, storey)
    else:
        _cut_over_covered_floors(context)
    is_cut = math.isfinite(cutaway.cut_height(context.space_data.region_3d))
    if is_cut and (is_first or not was_cut):
        viewport.look_down(context)
    if is_first or storey != was_shown:
        names = {target.name for target in record.targets if target.storey == storey or not storey}
        sensors = [not storey or entry.storey == storey for entry in record.schedule]
        points = [_points_of(context.scene, names), record.world_positions[np.array(sensors, bool)]]
        viewport.frame(context, np.concatenate(points))


def show_target(context: Context, name: str) -> None:
    """Cuts the view at a target's storey, if it has one, and frames it."""
    record = required_record(context.scene)
    storey = next((target.storey for target in record.targets if target.name == name), "")
    show_storey(context, storey)
    if storey:
        viewport.look_down(context)
    else:
        viewport.look_along(context, -_mean_normal(context.scene, name))
    points = _points_of(context.scene, {name})
    if len(points):
        middle = points.mean(axis=0)
        viewport.frame(context, middle + _ROOM_AROUND * (points - middle))


def shown_storey(context: Context) -> str:
    """The name of the storey that the viewport is cut at. It is empty if there is none."""
    cut_height = cutaway.cut_height(context.space_data.region_3d)
    for name, storey in status.survey_of(context.scene).storeys.items():
        # The viewport keeps the height in single precision.
        if math.isclose(storey.cut_height, cut_height, rel_tol=1e-5, abs_tol=0.01):
            return name
    return ""


def show_storey(context: Context, name: str) -> None:
    """Cuts the view at a storey. With none of that name, our cut is taken away."""
    storey = status.survey_of(context.scene).storeys.get(name)
    if storey is not None:
        cutaway.cut_at(context, storey.cut_height)
    else:
        cutaway.remove_cut(context.space_data)


def hide_outlines(context: Context) -> None:
    """Turns off Blender's lines for cameras, lights and empties. The overlay draws the sensors."""
    space = viewport.viewport_of(context)
    if space is not None and space.overlay.show_extras:
        space.overlay.show_extras = False
        _without_outlines.add(space.as_pointer())


def notice_another_scene() -> None:
    """Runs as a viewport is drawn, since Blender has no handler for a change of scene."""
    address = bpy.context.space_data.as_pointer()
    scene_uid = bpy.context.scene.session_uid
    if _last_scenes.get(address, scene_uid) != scene_uid:
        bpy.app.timers.register(partial(_start_afresh, address))  # drawing may change nothing
    _last_scenes[address] = scene_uid


def _start_afresh(address: int) -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            space = area.spaces.active
            if space is not None and space.as_pointer() == address:
                _take_back(space, window.scene)
                area.tag_redraw()


def _take_back(space: SpaceView3D, scene: Scene) -> None:
    cutaway.remove_cut(space)
    if space.as_pointer() in _without_outlines:
        space.overlay.show_extras = not scene.geomcover.result


def _cut_over_covered_floors(context: Context) -> None:
    """For floors that were tagged by hand, and so have no storey. Objects and yards stay whole."""
    scene = context.scene
    heat = stored_heat(scene)
    rows = thinned(np.arange(len(heat.points)), _ROOF_PROBES)
    points = heat.world_points(rows)
    floor = float(np.quantile(points[:, 2], 0.5, method="lower"))
    height = floor + cutaway.CUT_HEIGHT / float(heat.metres_per_unit)
    faces_up = heat.normals[rows, 2] > np.abs(heat.normals[rows, :2]).sum(axis=1)
    depsgraph = context.evaluated_depsgraph_get()
    is_roofed = [scene.ray_cast(depsgraph, (x, y, height), (0, 0, 1))[0] for x, y, _ in points]
    if faces_up.all() and np.mean(is_roofed) > 0.5:
        cutaway.cut_at(context, height)
    else:
        cutaway.remove_cut(context.space_data)


def _storey_to_show(scene: Scene, record: Record) -> str:
    """That of the worst failure, or else the one with the most to cover. Empty if there is none."""
    storeys = status.survey_of(scene).storeys
    for target in worst_failures(record):
        if target.storey in storeys:
            return target.storey
    areas = {
        name: sum(target.open_area for target in targets)
        for name, targets in record.by_storey().items()
        if name in storeys
    }
    largest = max(areas.values(), default=0)
    return next((name for name, area in areas.items() if area >= _NEARLY_AS_LARGE * largest), "")


def _rows_of(scene: Scene, heat: HeatMap, names: set[str]) -> Array:
    is_wanted = np.array([target.name in names for target in required_record(scene).targets])
    return thinned(np.flatnonzero(is_wanted[heat.targets]), _MOST_FRAMED)


def _points_of(scene: Scene, names: set[str]) -> Array:
    """(n, 3) some samples of these targets, in world space."""
    heat = stored_heat(scene)
    return heat.world_points(_rows_of(scene, heat, names))


def _mean_normal(scene: Scene, name: str) -> Array:
    heat = stored_heat(scene)
    return heat.normals[_rows_of(scene, heat, {name})].sum(axis=0, dtype=float)
