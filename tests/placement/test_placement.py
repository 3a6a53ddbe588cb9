"""Generating and refining candidates."""

import bpy
import numpy as np
import pytest

from blend_samples import kit
from geomcover_addon import api
from tests.builders import box, camera, fingerprint, matrix_of, plane, rectangle, tag, walled_room
from tests.reference import exact_matrix
from tests.sensors.test_sensor_kinds import path
from tests.shared_scenes import import_scene
from tests.solvers.plain_solvers import every_choice
from tests.solvers.test_solve import random_problem


@pytest.fixture
def rules(scene):
    """A room of 10 x 8 x 3.2 m whose normals face out, with a solid core and a partition."""
    plane(size=(10, 8), role="TARGET")
    box("Shell", (10, 8, 3.4), (0, 0, 1.5))
    box("Core", (2, 2, 3.2), (1.5, 0, 1.6))
    box("Partition", (0.2, 5, 3.2), (-2, 1.5, 1.6))
    scene.geomcover.engine, scene.geomcover.placement.mounts = "RAYS", 40
    return scene.geomcover.placement


def places(names):
    bpy.context.view_layer.update()
    return np.array([bpy.data.objects[name].matrix_world.translation for name in names])


def tilts(names):
    return np.degrees(
        np.arcsin([np.clip(bpy.data.objects[n].matrix_world[2][2], -1, 1) for n in names])
    )


def assert_in_the_open(points):
    x, y, _ = points.T
    assert ((np.abs(x) < 5) & (np.abs(y) < 4)).all()
    assert not ((np.abs(x - 1.5) < 1) & (np.abs(y) < 1)).any()
    assert not ((np.abs(x + 2) < 0.1) & (y > -1)).any()


def test_on_walls_within_the_heights_and_tilts(scene, rules):
    rules.ceilings, rules.height_min, rules.height_max, rules.standoff = False, 2.5, 2.8, 0.2
    rules.tilt_min, rules.tilt_max = np.radians([20, 40])
    names = api.generate(scene)
    points = places(names)
    assert_in_the_open(points)
    assert len(names) > len(np.unique(points, axis=0)) == 40
    assert ((points[:, 2] >= 2.5) & (points[:, 2] <= 2.801)).all()
    off_walls = np.c_[
        points[:, :1] - (-5, -2.1, -1.9, 0.5, 2.5, 5), points[:, 1:2] - (-4, -1, 1, 4)
    ]
    assert np.isclose(np.abs(off_walls), 0.2, atol=1e-3).any(axis=1).all()
    assert ((tilts(names) > 19.99) & (tilts(names) < 40.01)).all()
    assert matrix_of(api.measure(scene)).any(axis=0).all()


@pytest.mark.parametrize("layout", ["SURFACES", "GRID"])
def test_under_the_ceiling(scene, rules, layout):
    rules.layout, rules.walls = layout, False
    points = places(api.generate(scene))
    assert_in_the_open(points)
    assert len(np.unique(points, axis=0)) >= 30
    np.testing.assert_allclose(points[:, 2], 3.1, atol=1e-3)


@pytest.mark.parametrize("scope", ["COVERABLE", "EACH"])
def test_every_planner_keeps_off_a_door_leaf_and_a_wardrobe_that_have_no_class(scene, rules, scope):
    box("Leaf", (0.04, 2, 2.6), (4.98, 0, 1.3))
    box("Wardrobe", (3, 0.6, 2.6), (1, 3.7, 1.3))
    rules.ceilings, rules.height_max, rules.mounts = False, 2.5, 150
    x, y, _ = places(api.generate(tag(scene, scope=scope))).T
    assert len(x) >= 10
    assert not ((x > 4.5) & (np.abs(y) < 0.9)).any()
    assert not ((y > 3) & (np.abs(x - 1) < 1.4)).any()


def test_with_no_wall_the_mounts_go_on_what_there_is_and_a_note_says_so(scene):
    plane(size=(10, 8), role="TARGET")
    kit.mesh_object(
        "Crown",
        *kit.blobs(np.array([[0, 0, 3.0]]), np.full((1, 3), 0.7), bands=4),
        scene.collection,
        kit.material("Leaves", (0, 1, 0)),
        smooth=False,
    )
    tag(scene, engine="RAYS", method="GREEDY").geomcover.placement.mounts = 10
    assert (np.linalg.norm(places(api.generate(scene)) - (0, 0, 3), axis=1) < 1).all()
    assert "on whatever else is there" in " ".join(api.plan(scene).notes)


def test_on_tagged_surfaces(scene, rules):
    tag(scene.objects["Core"], role="OCCLUDER", mountable=True)
    points = places(api.generate(scene))
    np.testing.assert_allclose(np.abs(points[:, :2] - (1.5, 0)).max(axis=1), 1.1, atol=1e-3)


def test_along_a_curve_but_not_through_solids(scene, rules):
    rules.layout, rules.curve = "CURVE", path([(-4, 0.2, 2.5), (4, 0.2, 2.5)])
    points = places(api.generate(scene))
    assert_in_the_open(points)
    assert len(np.unique(points, axis=0)) >= 26
    np.testing.assert_allclose(points[:, 1:] - (0.2, 2.5), 0, atol=1e-5)


@pytest.mark.parametrize("layout", ["SPHERE", "DOME"])
def test_around_an_object(scene, layout):
    box(at=(3, 0, 1), role="TARGET")
    rules = scene.geomcover.placement
    rules.layout, rules.radius, rules.mounts = layout, 4, 20
    offsets = places(api.generate(scene)) - (3, 0, 1)
    np.testing.assert_allclose(np.linalg.norm(offsets, axis=1), 4, atol=0.02)
    assert (offsets[:, 2].min() > 0) == (layout == "DOME")
    assert api.plan(scene).solution.uncoverable == pytest.approx(
        100 / 6 * (layout == "DOME"), abs=0.1
    )


def test_from_the_air_over_the_city(shared_data):
    scene, low, _ = import_scene("etoile")
    tag(bpy.data.collections["Model"], role="TARGET", faces="UP")
    settings, rules = scene.geomcover, scene.geomcover.placement
    settings.samples, settings.goal, settings.method, settings.engine = 10_000, 90, "GREEDY", "RAYS"
    rules.layout, rules.flight_height, rules.mounts = "AIR", 150, 40
    np.testing.assert_allclose(places(api.generate(scene))[:, 2], low[2] + 150, atol=1)
    assert api.plan(scene).solution.goal_met


def test_generating_again_replaces_and_repeats(scene, rules):
    own = camera("Own", (0, -3, 3))
    first = places(api.generate(scene))
    assert bpy.ops.geomcover.generate() == {"FINISHED"}
    names = sorted(obj.name for obj in bpy.data.collections["GeomCover Candidates"].objects)
    assert np.array_equal(places(names), first)
    assert (len(bpy.data.cameras), own.name in scene.objects) == (2, True)
    rules.seed = 1
    assert not np.array_equal(places(api.generate(scene))[:5], first[:5])


def test_no_mount_gets_a_message_and_leaves_the_old_candidates(scene, rules):
    api.generate(scene)
    rules.height_min, rules.height_max = 5, 6
    before = fingerprint(scene)
    with pytest.raises(api.GeomCoverError, match=r'no mount that serves "Floor".*5 to 6 m'):
        api.generate(scene)
    assert fingerprint(scene) == before


def test_templates_compete_with_one_sensor_a_mount(scene, rules):
    rules.templates = kit.collection("Lenses")
    camera("Narrow", lens=40, parent=rules.templates, cost=1)
    dome = camera("Dome", parent=rules.templates, cost=1.5, omni=True)
    scene.geomcover.goal, rules.mounts = 95, 20
    for price, winner in ((1.5, "Dome"), (50, "Narrow")):
        dome.geomcover.cost = price
        api.generate(scene)
        chosen = [scene.objects[name] for name in api.plan(scene).sensors]
        assert {obj["geomcover_template"] for obj in chosen} == {winner}
        assert len({obj.geomcover.mount for obj in chosen}) == len(chosen)


@pytest.mark.parametrize("method", ["OPTIMAL", "GREEDY", "EXHAUSTIVE"])
@pytest.mark.parametrize("seed", [1, 2, 3, 4, 6, 7])
def test_one_sensor_a_mount_against_enumeration(seed, method):
    problem, size = random_problem(seed), 3 * (method == "EXHAUSTIVE")
    mounts, goal = np.arange(len(problem["costs"])) // 2, (100, 70)[seed % 2]
    solution = api.solve(**problem, method=method, goal=goal, mounts=mounts, max_sensors=size)
    masks, covered = every_choice(problem["levels"], problem["required"], problem["areas"])
    allowed = ((masks * 1) @ (mounts[:, None] == np.unique(mounts)) <= 1).all(axis=1) & (
        masks.sum(axis=1) <= (size or 99)
    )
    assert len(set(mounts[solution.selected])) == len(solution.selected)
    assert solution.proven or method == "GREEDY"
    if solution.proven and (size or not (allowed & (covered >= goal)).any()):
        assert solution.covered == pytest.approx(covered[allowed].max())
    elif solution.proven:
        assert solution.cost == pytest.approx(
            (masks @ problem["costs"])[allowed & (covered >= goal)].min()
        )


@pytest.mark.parametrize("mode", ["LAMPS", "ANTENNAS", "SPRINKLERS"])
def test_other_kinds_are_generated_too(scene, rules, mode):
    scene.geomcover.mode, scene.geomcover.method, rules.walls = mode, "GREEDY", False
    api.generate(scene)
    plan = api.plan(scene)
    assert plan.solution.goal_met
    assert plan.solution.uncoverable < 10


@pytest.mark.slow
def test_refining_needs_fewer_and_leaves_what_was_placed_by_hand(scene, rules):
    rules.mounts, rules.headings, scene.geomcover.goal = 30, 1, 95
    rules.templates = kit.collection("Lenses")
    camera("Lens", lens=35, parent=rules.templates)
    own = camera("Own", (4.8, -3.8, 3), (0, 0, 0), lens=35, fixed=True)
    scene.geomcover.time_limit = 12
    api.generate(scene)
    before, where = api.plan(scene), own.matrix_world.copy()
    after = api.refine(scene)
    assert after.solution.goal_met
    assert len(after.sensors) < len(before.sensors)
    assert ("Own" in after.sensors, own.matrix_world) == (True, where)
    assert_in_the_open(places(after.sensors))
    assert sorted(o.name for o in bpy.data.collections["GeomCover Selected"].objects) == sorted(
        after.sensors
    )
    exact, areas = exact_matrix(scene, after.coverage), after.coverage.areas
    covered = (
        areas[exact[:, after.solution.selected].any(axis=1)].sum() / areas[exact.any(axis=1)].sum()
    )
    assert 100 * covered == pytest.approx(after.solution.covered, abs=0.05)


@pytest.mark.slow
def test_refining_finds_the_corner_from_which_one_camera_sees_the_room(scene, rules):
    """From a corner the floor spans 90 degrees, within the built-in lens's 97."""
    bpy.data.batch_remove([scene.objects["Core"], scene.objects["Partition"]])
    rules.walls, rules.tilt_min = False, np.pi / 2
    scene.geomcover.goal, scene.geomcover.time_limit = 97, 20
    api.generate(scene)
    assert len(api.plan(scene).sensors) > 3  # all look straight down
    rules.walls, rules.ceilings, rules.tilt_min = True, False, 0
    after = api.refine(scene)
    assert len(after.sensors) == 1
    x, y, _ = np.abs(scene.objects[after.sensors[0]].matrix_world.translation)
    assert pytest.approx(rules.standoff, abs=1e-3) in (5 - x, 4 - y)
    assert max(5 - x, 4 - y) < 1


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["LAMPS", "ANTENNAS", "SPRINKLERS"])
def test_other_kinds_are_refined_and_no_worse(scene, rules, mode):
    settings, rules.walls, rules.mounts = scene.geomcover, False, 40
    settings.mode, settings.method, settings.goal, settings.time_limit = mode, "GREEDY", 90, 2
    api.generate(scene)
    before, after = api.plan(scene), api.refine(scene)
    assert after.solution.goal_met
    assert len(after.sensors) <= len(before.sensors)
    assert_in_the_open(places(after.sensors))


def test_refining_with_nothing_to_move_is_no_worse_and_says_so(scene):
    plane(role="TARGET")
    camera()
    with pytest.raises(api.GeomCoverError, match="Solve first"):
        api.refine(scene)
    api.plan(scene)
    plan = api.refine(scene)
    assert plan.sensors == ["Camera"]
    assert "only moves generated" in plan.notes[-1]


def test_with_walls_and_ceilings_off_the_error_says_so(scene):
    walled_room(rectangle(4, 3))
    rules = scene.geomcover.placement
    rules.walls = rules.ceilings = False
    with pytest.raises(api.GeomCoverError, match="Walls and Ceilings are both off"):
        api.generate(scene)
