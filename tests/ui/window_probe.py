"""Runs inside the Blender of `test_window`: sets the stage, then keeps telling what it sees."""

import itertools
import json
import math
import sys
from pathlib import Path

import bpy
from bl_ext.user_default.geomcover.scene.outputs import find_output
from bl_ext.user_default.geomcover.ui import status
from bl_ext.user_default.geomcover.ui.overlay import numbers, pointer, room_verdict

STAGE, STATE = sys.argv[-2], Path(sys.argv[-1])
TURNS = itertools.count()


def view():
    areas = bpy.context.window_manager.windows[0].screen.areas
    area = next(area for area in areas if area.type == "VIEW_3D")
    return area, {region.type: region for region in area.regions}


def pick_a_file():
    """In the file browser, if it is open. Returns the place of its button once that is done."""
    window = bpy.context.window_manager.windows[-1]
    chosen = getattr(window.screen.areas[0].spaces.active, "params", None)
    if chosen is None:
        return None
    names = {
        "GEOMCOVER_OT_import_model": Path(STAGE).name,
        "GEOMCOVER_OT_export": f"{bpy.context.scene.geomcover.mode.lower()}.html",
    }
    operator = window.screen.areas[0].spaces.active.active_operator
    name = names.get(operator and operator.bl_idname, "layout.blend")
    if chosen.filename != name:
        chosen.directory, chosen.filename = bytes(STATE.parent) + b"/", name
        return None
    return window.x + window.width - 70, bpy.context.window_manager.windows[
        0
    ].height - window.y - 20


def tell():
    area, regions = view()
    sidebar, scene = regions["UI"], bpy.context.scene
    if sidebar.active_panel_category not in ("GeomCover", "UNSUPPORTED"):
        sidebar.active_panel_category = "GeomCover"
        area.tag_redraw()
    window, floor = bpy.context.window_manager.windows[0], scene.objects.get("Floor")
    viewport = area.spaces.active.region_3d
    chosen = find_output(scene, "GeomCover Selected")
    chosen_objects = chosen.objects if chosen else []

    def on_screen(x, y):
        return window.x + x, window.height - y

    main = regions["WINDOW"]
    drawn = numbers.drawn_in(main)
    with bpy.context.temp_override(window=window, area=area, region=main):
        verdict_lines = [line.text for line in room_verdict.verdict_lines(bpy.context)]

    def place_of(pixel):
        return on_screen(main.x + round(pixel[0]), main.y + round(pixel[1]))

    state = {
        "turn": next(TURNS),
        "tab": sidebar.active_panel_category,
        "sidebar": on_screen(sidebar.x, sidebar.y + sidebar.height),
        "middle": on_screen(area.x + area.width // 2, area.y + area.height // 2),
        "selected": [obj.name for obj in scene.objects if obj.select_get()],
        "accept": pick_a_file(),
        "objects": len(scene.objects),
        "scope": scene.geomcover.scope,
        "cut": viewport.use_clip_planes and viewport.clip_planes[0][3],
        "role": floor and floor.geomcover.role,
        "density": floor and floor.geomcover.pixel_density,
        "painted": floor and "GeomCover" in floor.data.color_attributes,
        "cameras": sum(obj.type == "CAMERA" for obj in scene.objects),
        "chosen": sorted(obj.name for obj in chosen_objects),
        "result": json.loads(scene.geomcover.result or "null"),
        "outdated": status.is_outdated(scene),
        "running": any(op.bl_idname.startswith("GEOMCOVER") for op in window.modal_operators),
        "moving": status.user_is_busy(window),
        # Places on the screen: of each number by its text, and of each body by its object's name.
        "numbers": {badge.text: place_of(badge.middle) for badge in drawn.badges},
        "bodies": {
            marker.object: place_of(pixel)
            for marker, pixel in zip(drawn.markers, drawn.pixels, strict=True)
            if not math.isnan(pixel[0])
        },
        "places": {obj.name: obj.matrix_world.translation[:] for obj in chosen_objects},
        "row": scene.geomcover.chosen_index,
        "reading": pointer.reading(),
        "verdict_lines": verdict_lines,
        "outlines": area.spaces.active.overlay.show_extras,
        "view": [viewport.view_perspective, *(row[:] for row in viewport.view_matrix)],
        "scene": scene.name,
        "mode": scene.geomcover.mode,
        "lamps": sum(obj.type == "LIGHT" for obj in scene.objects),
        "average_lux": max(obj.geomcover.average_lux for obj in scene.objects),
        "file": bpy.data.filepath,
        "goal": scene.geomcover.goal,
    }
    draft = STATE.with_suffix(".draft")
    draft.write_text(json.dumps(state))
    draft.replace(STATE)
    return 0.1


def open_the_sample():
    area, regions = view()
    window = bpy.context.window_manager.windows[0]
    with bpy.context.temp_override(window=window, area=area, region=regions["WINDOW"]):
        bpy.ops.geomcover.sample(name=STAGE.removeprefix("sample:"))
        bpy.ops.ed.undo_push(message="Open Sample")


def open_the_file():
    bpy.ops.wm.open_mainfile(filepath=STAGE)


if STAGE in ("room", "drawn room"):
    bpy.data.batch_remove(list(bpy.data.objects))
    bpy.ops.mesh.primitive_cube_add(size=1, location=(0, 0, 1.5))
    bpy.context.object.scale = (12, 9, 3.2)
    bpy.context.object.hide_set(True)
    bpy.ops.mesh.primitive_plane_add(size=1)
    bpy.context.object.name, bpy.context.object.scale = "Floor", (12, 9, 1)
    bpy.context.object.select_set(False)
    bpy.context.scene.geomcover.placement.mounts = 300
    if STAGE == "drawn room":  # which tests the window's own GPU context
        bpy.context.scene.geomcover.engine = "GPU"
elif STAGE.startswith("sample:"):
    bpy.app.timers.register(open_the_sample, first_interval=0.5)
elif STAGE.endswith(".blend"):
    bpy.app.timers.register(open_the_file, first_interval=0.5)
view()[0].spaces.active.show_region_ui = True
bpy.app.timers.register(tell, first_interval=1, persistent=True)
