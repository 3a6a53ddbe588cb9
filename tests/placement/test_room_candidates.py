"""Candidates for every room, as an installer would judge them."""

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from tests.builders import box, mesh, rectangle, tag, walled_room
from tests.house import PLANS, house
from tests.reference import exact_matrix
from tests.results import stored_json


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


@pytest.mark.slow
def test_a_ban_rules_out_the_place_and_chosen_cameras_follow_their_rooms_name():
    scene = house()
    api.find_rooms(scene)
    api.generate(scene)
    scene.objects["Study"].name = "Library"
    plan = api.plan(scene)
    schedule = stored_json(scene)["schedule"]
    assert all(entry["name"].startswith(f"{entry['room']} Camera") for entry in schedule)
    assert "Library" in {entry["room"] for entry in schedule}
    place = scene.objects[plan.sensors[0]].location.copy()
    bpy.ops.geomcover.chosen(verb="BAN")
    for _ in range(2):
        plan = api.plan(scene)
        assert plan.solution.goal_met
        assert min((scene.objects[name].location - place).length for name in plan.sensors) > 0.4
        api.generate(scene)


def test_refining_rooms_needs_fewer_cameras_and_every_room_still_passes(scene):
    """Cameras that look straight down need several a room. From a corner, one sees nearly all."""
    for name, at in (("East", (0, 0)), ("West", (-6.2, 0))):
        walled_room(rectangle(6, 5, at), name=name, storey="Ground")
    tag(scene, scope="EACH", goal=95, samples=2000, engine="RAYS", device="NumPy", time_limit=600)
    rules = scene.geomcover.placement
    rules.walls, rules.tilt_min, rules.mounts = False, np.pi / 2, 30
    api.generate(scene)
    before = api.plan(scene)
    assert (before.solution.proven, before.solution.goal_met) == (True, True)
    assert len(before.sensors) >= 4

    rules.walls, rules.tilt_min = True, 0
    after = api.refine(scene)
    assert sorted(name.split()[0] for name in after.sensors) == ["East", "West"]
    assert after.solution.goal_met
    coverage = after.coverage
    seen = exact_matrix(scene, coverage)[:, after.solution.selected].any(axis=1)
    for room in (coverage.points[:, 0] > 0, coverage.points[:, 0] < 0):
        assert np.average(seen[room], weights=coverage.areas[room]) >= 0.95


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


@pytest.mark.slow
def test_a_hall_above_the_height_range_gets_a_note(scene):
    box("Hall", (20, 20, 9), (0, 0, 4.5))
    tag(scene, method="GREEDY", samples=1000).geomcover.placement.mounts = 5
    is_met, notes = notes_of_a_layout(scene, pixel_density=125)
    assert (is_met, "Raise Highest under Placement" in notes) == (False, True)
