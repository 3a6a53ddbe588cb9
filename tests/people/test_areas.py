"""Targets at doors and around a building, against the shop's known plan."""

import math

import bpy
import numpy as np
import pytest
import shapely
from mathutils import Matrix

from geomcover_addon import api
from geomcover_addon.pipeline.handover import handover_of
from tests.builders import box, camera, mesh, tag
from tests.house import house
from tests.ifc_reference import outlines_of
from tests.lamp_builders import lamp
from tests.people.scenes import shop, shop_with_rooms, world_corners
from tests.results import stored_json

# Left, front, right and back. The leaves are in the middle of the walls, at Y = -0.15 and 8.15.
FRONT_DOOR = (4.7, 0.35, 5.8, 0.85)
BACK_DOOR = (9.7, 7.15, 10.7, 7.65)


def bounds(obj, undo=None):
    corners = world_corners(obj)
    if undo is not None:
        corners = corners @ np.array(undo.to_3x3()).T
    return [*corners[:, :2].min(axis=0), *corners[:, :2].max(axis=0)]


def walking(obj):
    return list(obj.matrix_world.col[1].xy.normalized())


def select_only(scene, *objects):
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)


@pytest.mark.parametrize(("degrees", "scale"), [(0, 1), (37, 1000)])
def test_each_outside_door_gets_a_target_that_faces_in(degrees, scale):
    scene = shop()
    placement = Matrix.Rotation(math.radians(degrees), 4, "Z") @ Matrix.Scale(scale, 4)
    scene.unit_settings.scale_length = 1 / scale
    for obj in scene.objects:
        obj.matrix_world = placement
    names = api.find_doors(scene)
    front, back = (scene.objects[name] for name in names)
    assert bounds(front, placement.inverted()) == pytest.approx(FRONT_DOOR, abs=0.002)
    assert bounds(back, placement.inverted()) == pytest.approx(BACK_DOOR, abs=0.002)
    assert walking(front) == pytest.approx(list(placement.col[1].xy.normalized()), abs=1e-4)
    assert front.geomcover.person
    assert front.geomcover.facing
    assert front.geomcover.max_face_angle == pytest.approx(math.radians(20))
    assert api.find_doors(scene) == names


def test_a_revolving_door_has_its_target_beyond_the_drum():
    scene = shop()
    bpy.data.objects.remove(scene.objects["IfcDoor/Door"])
    box("IfcDoor/Drum", (1.1, 1.2, 2.1), (5.25, -0.15, 1.05))
    front = scene.objects[api.find_doors(scene)[0]]
    assert bounds(front) == pytest.approx((4.7, 0.95, 5.8, 1.45), abs=0.002)


def test_a_door_target_hides_nothing_and_is_only_for_cameras():
    scene = shop_with_rooms()
    camera(at=(5.25, 4, 2.2), aim=(5.25, 0, 1.3))
    api.evaluate(scene)
    before = {target["name"]: target["achieved"] for target in stored_json(scene)["targets"]}
    front, _ = api.find_doors(scene)
    api.evaluate(scene)
    after = {target["name"]: target["achieved"] for target in stored_json(scene)["targets"]}
    assert after[front] == 100
    assert after["Sales Floor"] == pytest.approx(before["Sales Floor"], abs=0.5)

    lamp(at=(4, 4, 2.5), lumens=3000)
    api.evaluate(tag(scene, mode="LAMPS", bounce=False))
    assert {target["name"] for target in stored_json(scene)["targets"]} == set(before)


def test_an_inner_door_can_be_watched_and_turned_round():
    scene = shop_with_rooms()
    office_door = next(
        obj
        for obj in scene.objects
        if "IfcDoor" in obj.name and bounds(obj)[1] == pytest.approx(0.4)
    )
    select_only(scene, office_door)
    bpy.ops.geomcover.find_doors(selected=True)
    target = scene.objects["Door 1"]
    assert bounds(target) == pytest.approx((9, 0.4, 9.5, 1.3), abs=0.002)
    select_only(scene, target)
    bpy.ops.geomcover.turn_round()
    assert bounds(target) == pytest.approx((7.5, 0.4, 8, 1.3), abs=0.002)
    assert walking(target) == pytest.approx([-1, 0], abs=1e-5)


def test_a_walking_direction_leaves_the_room_where_it_is():
    scene = shop_with_rooms()
    room = scene.objects["Office"]
    corners = world_corners(room)
    select_only(scene, room)
    bpy.ops.geomcover.turn_round()
    first = walking(room)
    assert np.abs(first) == pytest.approx([1, 0], abs=1e-5)
    bpy.ops.geomcover.turn_round()
    api.find_rooms(scene, people=True)
    assert walking(room) == pytest.approx(-np.array(first), abs=1e-5)
    np.testing.assert_allclose(world_corners(room), corners, atol=1e-5)


def test_a_door_into_a_private_room_is_left_out_with_a_note():
    scene = shop_with_rooms()
    tag(scene.objects["Store"], private=True)
    assert len(api.find_doors(scene)) == 1
    camera(at=(5.25, 4, 2.2))
    assert any("lead into private rooms" in note for note in api.measure(scene).notes)


def test_a_model_with_no_door_says_what_to_do():
    scene = shop()
    bpy.data.batch_remove([obj for obj in scene.objects if "IfcDoor" in obj.name])
    with pytest.raises(api.GeomCoverError, match="No object is named as a door"):
        api.find_doors(scene)
    with pytest.raises(api.GeomCoverError, match="perimeter of -1 m"):
        api.find_perimeter(scene, -1)


def test_the_perimeter_is_the_band_round_the_walls_and_follows_the_ground():
    scene = shop()
    box("Garden Wall", (5, 0.2, 1.6), (-2.8, 4, 0.8))
    (name,) = api.find_perimeter(scene, 3)
    (band,) = outlines_of([scene.objects[name]])
    expected = shapely.box(-3.3, -3.3, 15.3, 11.3) - shapely.box(-0.3, -0.3, 12.3, 8.3)
    assert band.outline.symmetric_difference(expected).area < 0.03 * expected.area

    bpy.data.objects.remove(scene.objects["Garden Wall"])
    slope = [(x, y, -0.5 - 0.02 * x) for x, y in ((-20, -20), (30, -20), (30, 30), (-20, 30))]
    mesh("Terrain", slope, [range(4)])
    assert api.find_perimeter(scene, 3) == [name]
    x, _, z = world_corners(scene.objects[name]).T
    np.testing.assert_allclose(z, -0.5 - 0.02 * x + 0.02, atol=0.015)


@pytest.mark.slow
def test_the_perimeter_is_served_from_the_outside_walls():
    scene = shop()
    box("Neighbour", (0.3, 20, 4), (-4.5, 4, 2))
    api.find_perimeter(scene)
    api.generate(scene)
    plan = api.plan(scene)
    assert plan.solution.goal_met
    walls = shapely.box(-0.3, -0.3, 12.3, 8.3)
    for name in plan.coverage.sensors:
        assert 0 < walls.distance(shapely.Point(scene.objects[name].location.xy)) < 0.15


def test_an_outside_camera_belongs_to_the_perimeter_and_the_ground():
    scene = house()
    for obj in scene.objects:  # as a model may have it, with both floors in one storey
        if obj.users_collection[0].name.endswith("Upper Floor"):
            bpy.data.collections["IfcBuildingStorey/Ground Floor"].objects.link(obj)
    bpy.data.collections.remove(bpy.data.collections["IfcBuildingStorey/Upper Floor"])
    api.find_rooms(scene, people=True)
    (name,) = api.find_perimeter(scene)
    assert np.abs(world_corners(scene.objects[name])[:, 2]).max() < 0.05
    for obj in scene.objects:
        if obj.name.startswith("Main Bedroom"):
            obj.location.x -= 0.2  # so that it is as near as behind a thin wall
    camera(at=(-0.4, 4, 3.95), aim=(-3, 0, 1))
    api.evaluate(tag(scene, samples=4000))
    assert stored_json(scene)["schedule"][0]["room"] == name
    assert handover_of(scene).mounting_heights == pytest.approx([3.95], abs=0.01)


def test_a_door_with_a_telling_name_lends_it_and_no_sharpness_is_noted():
    scene = shop()
    scene.objects["IfcDoor/Door"].name = "IfcDoor/Front Door"
    assert api.find_doors(scene) == ["At Front Door", "Outside Door 1"]
    camera(at=(5.25, 4, 2.2))
    assert any("however few pixels" in note for note in api.measure(scene).notes)
