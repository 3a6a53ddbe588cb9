"""Finding rooms, and placing candidates in them. The house's rooms are known from its script."""

import json

import bpy
import numpy as np
import pytest
import shapely
from mathutils import Matrix

from blend_samples import make_house
from geomcover_addon import api
from geomcover_addon.cli import main
from geomcover_addon.pipeline import cache
from geomcover_addon.scene.stored import stored_record
from tests.builders import box, fingerprint, mesh, tag, triangle_soup
from tests.ifc_reference import Reference, Space, matched, outlines_of, room_of
from tests.shared import SAMPLES

PLANS = {name: plan for rooms in make_house.ROOMS.values() for name, plan in rooms.items()}
SPACES = [
    Space(name, shapely.box(left, front, right, back), level)
    for level, rooms in zip((0, make_house.STOREY), make_house.ROOMS.values(), strict=True)
    for name, (left, right, front, back) in rooms.items()
]


def house(with_spaces=True):
    cache.clear()
    return tag(make_house.build(with_spaces), samples=20_000, engine="RAYS")


def world_triangles(objects):
    pieces = []
    for obj in objects:
        points = np.array([obj.matrix_world @ vertex.co for vertex in obj.data.vertices])
        pieces.append(points[[face.vertices[:] for face in obj.data.loop_triangles]])
    return np.concatenate(pieces)


def test_spaces_give_rooms_with_their_names_and_storeys():
    scene = house()
    names = api.find_rooms(scene)
    rooms = bpy.data.collections["GeomCover Rooms"].objects
    assert sorted(names) == sorted(room.name for room in rooms) == sorted(PLANS)
    for storey, plans in make_house.ROOMS.items():
        assert {rooms[name].geomcover.storey for name in plans} == {storey}
    assert matched(SPACES, outlines_of(rooms)) == (10, pytest.approx(1))
    assert (scene.geomcover.scope, scene.geomcover.glazing) == ("EACH", True)


@pytest.mark.parametrize(("flipped", "turn"), [(0, 0), (0.5, 0), (1, 0.6)])
def test_bare_triangles_give_the_same_rooms(flipped, turn):
    scene = house(with_spaces=False)
    triangles = world_triangles(scene.objects)
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.collections])
    triangle_soup(triangles, flipped).rotation_euler.z = turn
    rooms = [scene.objects[name] for name in api.find_rooms(scene)]
    for room in rooms:
        room.matrix_world = Matrix.Rotation(-turn, 4, "Z") @ room.matrix_world
    count, floor = matched(SPACES, outlines_of(rooms))
    assert (len(rooms), len({room.geomcover.storey for room in rooms})) == (10, 2)
    assert count >= 9  # the landing's space takes in the stair's void
    assert floor > 0.95


def test_spaces_that_lost_their_names_are_recognised_and_ignored():
    scene = house()
    solids = [obj for obj in scene.objects if obj.name.startswith("IfcSpace")]
    for obj in scene.objects[:]:
        obj.name, obj.hide_viewport, obj.hide_render = "Mesh", False, False
    assert len(api.find_rooms(scene)) == 10
    assert {obj for obj in scene.objects if obj.geomcover.role == "IGNORE"} == set(solids)


@pytest.mark.parametrize("with_spaces", [True, False])
def test_finding_again_keeps_the_users_edits(with_spaces):
    scene = house(with_spaces)
    names = api.find_rooms(scene)
    tag(scene.objects[names[0]], pixel_density=250).name = "Vault"
    bpy.data.objects.remove(scene.objects[names[1]])
    assert api.find_rooms(scene) == ["Vault", *names[2:]]
    assert scene.objects["Vault"].geomcover.pixel_density == 250
    assert len(bpy.data.collections["GeomCover Rooms"].objects) == 9


def test_a_scene_with_no_room_says_so_and_stays_as_it_was(scene):
    box(size=(0.5, 0.5, 0.5))
    before = fingerprint(scene)
    with pytest.raises(api.GeomCoverError, match='no room in scene "Test"'):
        api.find_rooms(scene)
    assert (fingerprint(scene), scene.geomcover.scope) == (before, "COVERABLE")


def test_a_model_in_millimetres_names_the_unit_scale(scene):
    box(size=(6000, 4000, 3000))
    with pytest.raises(api.GeomCoverError, match="Unit Scale"):
        api.find_rooms(scene)


def nearest(scene, place):
    """The distance to each of the model's objects, by Blender's own search."""
    model = (obj for obj in scene.objects if obj.name.startswith("Ifc") and obj.visible_get())
    return {obj.name: (obj.closest_point_on_mesh(place)[1] - place).length for obj in model}


def test_an_installer_would_accept_every_place():
    scene = house()
    api.find_rooms(scene)
    places = {tuple(scene.objects[name].location): name for name in api.generate(scene)}
    assert len(places) >= 2 * len(PLANS)
    for name in places.values():
        distances = nearest(scene, scene.objects[name].location)
        support = min(distances, key=distances.get)
        assert support.startswith(("IfcWall", "IfcSlab", "IfcRoof")), (name, support)
        assert 0.06 < distances[support] < 0.101, (name, support)


def test_a_ban_rules_out_the_place_and_chosen_cameras_follow_their_rooms_name():
    scene = house()
    api.find_rooms(scene)
    api.generate(scene)
    scene.objects["Study"].name = "Library"
    plan = api.plan(scene)
    schedule = stored_record(scene)["schedule"]
    assert all(entry["name"].startswith(f"{entry['room']} Camera") for entry in schedule)
    assert "Library" in {entry["room"] for entry in schedule}
    place = scene.objects[plan.sensors[0]].location.copy()
    bpy.ops.geomcover.chosen(verb="BAN")
    for _ in range(2):
        plan = api.plan(scene)
        assert plan.solution.goal_met
        assert min((scene.objects[name].location - place).length for name in plan.sensors) > 0.4
        api.generate(scene)


def notes_of_a_layout(scene, **tags):
    scene.geomcover.goal = 95
    (name,) = api.find_rooms(scene)
    tag(scene.objects[name], **tags)
    api.generate(scene)
    plan = api.plan(scene)
    return plan.solution.goal_met, " ".join(plan.notes)


@pytest.mark.parametrize("ridge", [2.05, 3.5])
def test_a_vaulted_attic_gets_mounts(scene, ridge):
    box("Floor", (8, 5, 0.2), (0, 0, -0.1))
    section = [(-2.5, 0), (2.5, 0), (2.5, 1), (0, ridge), (-2.5, 1)]
    sides = [(i, i + 1, i + 6, i + 5) for i in (1, 2, 3)] + [(4, 0, 5, 9)]
    mesh("Roof", [(x, *yz) for x in (-4, 4) for yz in section], [*sides, range(5), range(5, 10)])
    box("IfcSpace/Attic", (8, 5, 2), (0, 0, 1))
    is_met, notes = notes_of_a_layout(scene)
    assert (is_met, "as high as the room allows" in notes) == (True, ridge < 2.1)


def test_a_hall_above_the_height_range_gets_a_note(scene):
    box("Hall", (20, 20, 9), (0, 0, 4.5))
    tag(scene, method="GREEDY", samples=1000).geomcover.placement.mounts = 5
    is_met, notes = notes_of_a_layout(scene, pixel_density=125)
    assert (is_met, "Raise Highest under Placement" in notes) == (False, True)


@pytest.mark.parametrize("mode", ["CAMERAS", "LAMPS"])
def test_one_command_takes_the_house_to_a_report(tmp_path, capsys, mode):
    result, report = tmp_path / "plan.json", tmp_path / "plan.html"
    options = ["--mode", mode, "--samples", "3000", "--time-limit", "2", "--mounts", "30"]
    options += ["--engine", "RAYS"]
    outputs = ["--json", str(result), "--report", str(report)]
    status = main(["layout", str(SAMPLES / "house.blend"), *options, *outputs])
    record, page = json.loads(result.read_text()), report.read_text(encoding="utf-8")
    assert sorted(target["name"] for target in record["targets"]) == sorted(PLANS)
    assert all(t["passes"] == (t["achieved"] >= 95) for t in record["targets"])
    assert status == 0
    assert "of the open area; all 10 rooms meet the goal of 95%" in capsys.readouterr().out
    assert all(name in page for name in (*PLANS, *make_house.ROOMS))


@pytest.mark.parametrize("name", ["fzk_haus.ifc", "duplex.ifc"])
def test_a_public_building_is_covered_by_independent_rays(shared_data, tmp_path, name):
    path, result = shared_data / "buildings" / name, tmp_path / "plan.json"
    options = ["--goal", "95", "--samples", "30000", "--time-limit", "3", "--engine", "RAYS"]
    assert main(["layout", str(path), *options, "--json", str(result)]) == 0
    record, reference = json.loads(result.read_text()), Reference(path)
    assert len(record["targets"]) == len(reference.spaces)
    for space in reference.spaces:
        found = reference.achieved(space, record)
        assert found > 90
        assert room_of(space, record)["achieved"] < found + 5
