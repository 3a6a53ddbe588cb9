"""Finding rooms, against those that the sample house was built from."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
import shapely
from mathutils import Matrix

from blend_samples import make_house
from geomcover_addon import api
from tests.builders import box, fingerprint, tag, triangle_soup
from tests.building.accounts import world_triangles
from tests.house import PLANS, SPACES, house
from tests.ifc_reference import matched, outlines_of


def floors(levels):
    """The spaces, without the stair's well on these levels."""
    left, right, front, back = make_house._WELL
    well = shapely.box(left, front, right, back)
    return [replace(s, outline=s.outline - well) if s.level in levels else s for s in SPACES]


def test_spaces_give_rooms_with_their_names_and_storeys():
    scene = house()
    names = api.find_rooms(scene)
    rooms = bpy.data.collections["GeomCover Rooms"].objects
    assert sorted(names) == sorted(room.name for room in rooms) == sorted(PLANS)
    for storey, plans in make_house.ROOMS.items():
        assert {rooms[name].geomcover.storey for name in plans} == {storey}
    assert matched(floors([make_house.STOREY]), outlines_of(rooms)) == (10, pytest.approx(1, 1e-3))
    assert (scene.geomcover.scope, scene.geomcover.glazing) == ("EACH", True)


@pytest.mark.parametrize(("flipped", "turn"), [(0, 0), (0.5, 0), (1, 0.6)])
def test_bare_triangles_give_the_same_rooms(flipped, turn):
    scene = house(with_spaces=False)
    triangles = np.concatenate([world_triangles(obj) for obj in scene.objects])
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.collections])
    triangle_soup(triangles, flipped).rotation_euler.z = turn
    rooms = [scene.objects[name] for name in api.find_rooms(scene)]
    for room in rooms:
        room.matrix_world = Matrix.Rotation(-turn, 4, "Z") @ room.matrix_world
    count, floor = matched(floors([0, make_house.STOREY]), outlines_of(rooms))
    assert (len(rooms), len({room.geomcover.storey for room in rooms})) == (10, 2)
    assert count == 10
    assert floor > 0.98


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
