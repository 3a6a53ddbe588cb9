"""Scenes that are easy to misread, and output that must do no harm."""

import json

import bpy
import numpy as np
import pytest

from blend_samples import kit
from geomcover_addon import api
from geomcover_addon.cli import main
from geomcover_addon.ui import status
from tests.builders import box, camera, instancer, mesh, plane, seen_area, tag
from tests.lamp_builders import lamp, lopsided_ies
from tests.results import stored_json


@pytest.fixture(autouse=True)
def by_rays(scene):
    scene.geomcover.engine = "RAYS"


@pytest.mark.parametrize("shape", ["half flipped", "doubled", "slab", "flipped slab", "cube"])
def test_floors_finds_the_walking_surface_whatever_the_normals(scene, shape):
    if shape in ("half flipped", "doubled"):
        floor = plane(size=(8, 4), cuts=2)
        if shape == "doubled":
            floor.modifiers.new("Double", "SOLIDIFY").thickness = 0
        for face in floor.data.polygons[:2] if shape == "half flipped" else ():
            face.flip()
    else:
        height = 3 if shape == "cube" else 0.2
        floor = box(size=(8, 4, height), at=(0, 0, -height / 2))
        if shape == "flipped slab":
            floor.data.flip_normals()
    tag(floor, role="TARGET", faces="UP")
    camera(at=(0, 0, 10))
    plan = api.plan(scene)
    assert seen_area(plan.coverage) == pytest.approx(32)
    assert (stored_json(scene)["open_area"], plan.achieved) == pytest.approx((32, 100))


@pytest.mark.parametrize("linked", ["collections", "objects", "meshes"])
def test_a_missing_library_is_refused_by_name(scene, tmp_path, linked):
    home, library = bpy.data.collections.new("Roof"), tmp_path / "roofs.blend"
    roof = plane("Roof", at=(0, 0, 2), parent=home)
    bpy.data.libraries.write(str(library), {home})
    bpy.data.batch_remove([home, roof.data, roof])
    with bpy.data.libraries.load(str(library), link=True) as (_, wanted):
        setattr(wanted, linked, ["Roof"])
    (block,) = getattr(wanted, linked)
    if linked == "collections":
        instancer("Roofs", block)
    else:
        scene.collection.objects.link(
            block if linked == "objects" else bpy.data.objects.new("R", block)
        )
    plane(role="TARGET")
    camera()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    library.unlink()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    with pytest.raises(api.GeomCoverError, match=r"roofs\.blend"):
        api.plan(bpy.context.scene)


def test_what_is_excluded_is_counted(scene):
    plane(role="TARGET")
    upstairs = kit.collection("Upstairs")
    for _ in range(5):
        plane("Roof", at=(0, 0, 2), parent=upstairs)
    bpy.context.view_layer.layer_collection.children["Upstairs"].exclude = True
    camera()
    (note,) = api.measure(scene).notes
    assert 'blocking nothing: "Roof", "Roof.001", "Roof.002" and 2 more' in note


@pytest.mark.parametrize("is_child", [True, False])
def test_a_camera_looks_out_of_its_own_dome(scene, is_child):
    plane(role="TARGET")
    body, dome = camera(), box("Dome", (0.15,) * 3, (0, 0, 0 if is_child else 5))
    body.data.clip_start, dome.parent = 0.01, body if is_child else None
    coverage = api.measure(scene)
    assert seen_area(coverage) == pytest.approx(16 * is_child)
    assert any("camera housings" in note for note in coverage.notes) == is_child


def room(at=(0, 0, 0)):
    plane(size=(5, 4), at=at, role="TARGET")
    box("Room", (5, 4, 3), np.add(at, (0, 0, 1.5))).data.flip_normals()
    bpy.context.scene.geomcover.placement.mounts = 20


def test_a_room_far_from_the_origin_gets_the_layout_that_it_would_get_there(scene):
    layouts = []
    for at in ((0, 0, 0), (645_000, 5_400_000, 0)):
        bpy.data.batch_remove(list(bpy.data.objects))
        room(at)
        api.generate(scene)
        api.plan(scene)
        layouts.append(np.array([e["position"] for e in stored_json(scene)["schedule"]]) - at)
    assert layouts[1] == pytest.approx(layouts[0], abs=0.002)


def test_candidates_are_outdated_by_a_new_unit_scale(scene):
    room()
    api.generate(scene)
    scene.unit_settings.scale_length = 2
    assert any("candidates are outdated" in note for note in api.measure(scene).notes)
    api.generate(scene)
    assert not any("outdated" in note for note in api.measure(scene).notes)


def test_nothing_that_a_run_adds_shows_in_a_render(scene):
    room()
    scene.objects["Floor"].modifiers.new("Finer", "SUBSURF")  # so it is painted on a copy
    tag(scene, mode="LAMPS", method="GREEDY")
    before = set(scene.objects)
    api.generate(scene)
    api.plan(scene)
    added = set(scene.objects) - before
    assert {obj.type for obj in added} == {"LIGHT", "MESH"}
    assert all(obj.hide_render for obj in added)


def test_a_file_that_is_saved_elsewhere_still_finds_its_photometry(scene, tmp_path):
    for folder in ("in", "out"):
        (tmp_path / folder).mkdir()
    (tmp_path / "in" / "a.ies").write_text(lopsided_ies(), encoding="utf-8")
    plane(role="TARGET", lux=50)
    lamp(photometry="//a.ies")
    first, second = str(tmp_path / "in" / "a.blend"), str(tmp_path / "out" / "b.blend")
    bpy.ops.wm.save_as_mainfile(filepath=first)
    assert main(["solve", first, "--save", second]) == 0
    bpy.ops.wm.open_mainfile(filepath=second)
    assert not status.is_outdated(bpy.context.scene)
    assert api.plan(bpy.context.scene).sensors == ["Lamp"]


def test_evaluate_scores_the_chosen_sensors_of_a_saved_plan(scene, tmp_path, capsys):
    room()
    path, result = str(tmp_path / "a.blend"), tmp_path / "a.json"
    bpy.ops.wm.save_as_mainfile(filepath=path)
    options = ["--standoff", "0.3", "--no-ceilings", "--tilt-min", "20", "--goal", "90"]
    assert main(["solve", path, "--generate", *options, "--save", path]) == 0
    solved = stored_json(bpy.context.scene)
    for entry in solved["schedule"]:
        assert np.max(np.abs(entry["position"][:2]) - np.array([2.5, 2])) == pytest.approx(
            -0.3, abs=0.16
        )
        assert entry["direction"][2] <= -np.sin(np.radians(20)) + 1e-4
    assert main(["evaluate", path, "--json", str(result)]) == 0
    scored = json.loads(result.read_text())
    assert (scored["selected"], scored["achieved"]) == (solved["selected"], solved["achieved"])
    main(["solve", path, "--mounts", "5", "--no-untagged-block"])
    assert "--mounts changes no candidate without --generate" in capsys.readouterr().err


def test_evaluate_takes_one_name_for_one_sensor(scene):
    plane(role="TARGET")
    camera("Left")
    camera("Right")
    assert api.evaluate(scene, "Left").sensors == ["Left"]


def test_an_occluder_in_the_background_scene_blocks_as_it_renders(scene):
    plane(role="TARGET")
    camera(at=(0, 0, 4), omni=True)
    backdrop = scene.background_set = bpy.data.scenes.new("Backdrop")
    screen = plane("Screen", size=(1, 1), at=(0, 0, 2), role="OCCLUDER")
    scene.collection.objects.unlink(screen)
    backdrop.collection.objects.link(screen)
    scene.geomcover.engine = "RAYS"
    assert seen_area(api.measure(scene)) == pytest.approx(16 - 4, rel=0.02)


def test_an_occluder_of_bare_edges_is_named(scene):
    plane(role="TARGET")
    camera(at=(0, 0, 4), omni=True)
    mesh("Fence", [(0, 0, 1), (1, 0, 1)], [], role="OCCLUDER").data.edges.add(1)
    scene.objects["Fence"].data.edges[0].vertices = (0, 1)
    scene.geomcover.engine = "RAYS"
    assert any('edges block nothing: "Fence"' in note for note in api.measure(scene).notes)
