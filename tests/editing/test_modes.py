"""Each mode keeps its own candidates, products and result in one file."""

import json
import shutil

import bpy
import pytest

from geomcover_addon import api
from geomcover_addon.cli import main
from geomcover_addon.scene.modes.switching import follow_mode
from geomcover_addon.ui import status
from tests.builders import tag
from tests.editing.scenes import chosen_names, light, two_rooms
from tests.lamp_builders import lamp
from tests.results import stored_json
from tests.shared import FIXTURES


def state_of(scene):
    floor = scene.objects["Office"].data
    return {
        "result": scene.geomcover.result,
        "heat": scene.geomcover.heat_map,
        "rows": [row.name for row in scene.geomcover.chosen],
        "chosen": chosen_names(),
        "candidates": sorted(bpy.data.collections["GeomCover Candidates"].objects.keys()),
        "products": scene.geomcover.placement.products,
        "colours": [corner.color[:] for corner in floor.color_attributes["GeomCover"].data],
        "shown colours": floor.color_attributes.active_color_name,
        "outdated": status.is_outdated(scene),
    }


def test_three_modes_are_planned_saved_and_exported_with_nothing_lost(scene, tmp_path):
    products = tmp_path / "cameras.csv"
    products.write_text("Name,Price,Width,Height,HFOV\nPlain,100,1920,1080,100\n")
    two_rooms(scene).geomcover.placement.products = str(products)
    api.generate(scene)
    api.plan(scene)
    states = {"CAMERAS": state_of(scene)}

    scene.geomcover.mode = "LAMPS"
    assert (scene.geomcover.result, scene.geomcover.placement.products) == ("", "")
    scene.geomcover.placement.products = "generic"
    light(scene)
    states["LAMPS"] = state_of(scene)

    scene.geomcover.mode = "ANTENNAS"
    scene.geomcover.placement.layout = "SURFACES"
    api.generate(scene)
    api.plan(scene)
    states["ANTENNAS"] = state_of(scene)

    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "all.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "all.blend"))
    scene = bpy.context.scene
    for mode, state in states.items():
        scene.geomcover.mode = mode
        scene.geomcover.placement.layout = "ARRAY" if mode == "LAMPS" else "SURFACES"
        assert state_of(scene) == state | {"outdated": False}
        shown = [obj for obj in scene.objects if obj.type != "MESH" and obj.visible_get()]
        assert sorted(obj.name for obj in shown) == state["chosen"]
        api.export(scene, schedule=tmp_path / "schedule.csv")
        rows = (tmp_path / "schedule.csv").read_text(encoding="utf-8").splitlines()
        assert len(rows) == len(state["chosen"]) + 1


def test_a_list_that_is_set_before_the_mode_is_that_mode_s(scene, tmp_path):
    scene.geomcover.mode = "LAMPS"
    products = tmp_path / "cameras.csv"
    products.write_text("Name,Price,Width,Height,HFOV\nPlain,100,1920,1080,100\n")
    scene.geomcover.placement.products = str(products)
    scene.geomcover.mode = "CAMERAS"
    assert scene.geomcover.placement.products == str(products)


def test_a_list_with_both_kinds_serves_both(scene):
    scene.geomcover.placement.products = "generic"
    scene.geomcover.mode = "LAMPS"
    assert scene.geomcover.placement.products == "generic"


def test_a_script_keeps_its_settings_and_a_window_gives_each_mode_its_own(scene):
    tag(two_rooms(scene).objects["Office"], person=False)
    api.generate(scene)
    api.plan(scene)
    light(scene)
    scene.geomcover.goal = 80
    remembered = scene.geomcover.other_modes["CAMERAS"].question
    scene.geomcover.mode = "CAMERAS"
    assert (scene.geomcover.goal, status.is_outdated(scene)) == (80, True)

    scene["geomcover_mode"] = "LAMPS"  # as the sidebar's switch finds it
    assert scene.geomcover.other_modes["CAMERAS"].question == remembered
    follow_mode(scene, with_question=True)
    assert (scene.geomcover.goal, scene.objects["Office"].geomcover.offset) == (95, 0)
    assert not status.is_outdated(scene)


def test_the_margin_of_a_lighting_preset_is_for_lamps_alone(scene):
    office = tag(two_rooms(scene).objects["Office"], offset=1.0)
    api.generate(tag(scene, mode="ANTENNAS"))
    api.plan(scene)
    for _ in range(2):
        bpy.ops.geomcover.preset(preset="AUTO")
    planes = {"ANTENNAS": (1.0, 0), "LAMPS": (0.75, 0.5), "CAMERAS": (1.0, 0)}
    for mode, plane in planes.items():
        scene.geomcover.mode = mode
        assert (office.geomcover.offset, office.geomcover.margin) == plane
    assert not status.is_outdated(tag(scene, mode="ANTENNAS"))


def test_the_command_update_takes_a_mode_as_it_was_left(scene, tmp_path):
    light(two_rooms(scene))
    tag(tag(scene, mode="ANTENNAS"), goal=50).geomcover.placement.layout = "SURFACES"
    path, result = tmp_path / "all.blend", tmp_path / "lamps.json"
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    assert main(["update", str(path), "--mode", "LAMPS", "--json", str(result)]) == 0
    written = json.loads(result.read_text())
    assert (written["goal"], written["proven"]) == (95, True)


def test_only_what_a_mode_reads_outdates_its_result(scene):
    light(two_rooms(scene))
    scene.render.resolution_x = 640
    tag(scene.objects["Office"], pixel_density=125, private=True, signal=-50)
    assert not status.is_outdated(scene)
    lamp("Desk Lamp")
    assert status.is_outdated(scene)


@pytest.mark.parametrize("was_saved_in", ["CAMERAS", "LAMPS"])
def test_a_released_file_keeps_its_cameras_through_another_mode(scene, tmp_path, was_saved_in):
    bpy.ops.wm.open_mainfile(filepath=shutil.copy(FIXTURES / "4589c6f_cameras.blend", tmp_path))
    scene = bpy.context.scene
    before, cameras = stored_json(scene), len(bpy.data.cameras)
    tag(scene, mode=was_saved_in)
    tag(scene, mode="ANTENNAS").geomcover.placement.mounts = 5
    api.generate(scene)
    scene.geomcover.mode = "CAMERAS"
    assert (stored_json(scene), len(bpy.data.cameras)) == (before, cameras)
    assert (chosen_names(), status.is_outdated(scene)) == (sorted(before["selected"]), False)
