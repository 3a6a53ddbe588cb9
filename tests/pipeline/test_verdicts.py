"""What counts as open area, and what a layout is said to achieve on it."""

import bpy
import numpy as np
import pytest

from blend_samples import kit
from geomcover_addon import api
from geomcover_addon.report.summary import failure_line, remedy, summary
from geomcover_addon.scene.write.stored import required_record
from tests.builders import box, camera, plane, seen_area, tag
from tests.lamp_builders import lamp
from tests.results import stored_json


def open_area(scene):
    api.evaluate(scene)
    return stored_json(scene)["open_area"]


def walls(length, width, height=3):
    for sign in (-1, 1):
        box("Wall", (length, 0.2, height), (0, sign * (width / 2 + 0.1), height / 2))
        box("Wall", (0.2, width, height), (sign * (length / 2 + 0.1), 0, height / 2))


@pytest.mark.parametrize("flipped", [False, True])
def test_floor_under_walls_and_furniture_is_not_open(scene, flipped):
    scene.geomcover.samples = 40_000
    plane(size=(10, 6), role="TARGET")
    box("Ceiling", (10, 6, 0.2), (0, 0, 3.1))
    box("Table Top", (2, 1, 0.04), (3, 1, 0.75))
    box("IfcFurniture/High Cupboard", (1, 1, 0.5), (3, -2, 1.8))
    box("Duct", (1, 6, 0.3), (-3, 0, 2.5))
    partition = box("Partition", (0.3, 6, 3.2), (0, 0, 1.4))
    if flipped:
        partition.data.flip_normals()
    camera(at=(2, 0, 2.9))
    assert open_area(scene) == pytest.approx(60 - 2 - 1 - 1.8, abs=0.3)


def test_floor_inside_solids_that_touch_is_not_open(scene):
    plane(size=(6, 4), at=(0, 0, 0.001), role="TARGET")
    walls(6, 4)
    centres = np.array([(2.5, y, 1.25) for y in (0.75, 1.25, 1.75)])
    shape = kit.boxes(centres, np.array([1, 0.5, 2.5]))
    kit.mesh_object("Lockers", *shape, scene.collection, kit.material("Oak", (1, 1, 1)), False)
    camera()
    assert open_area(scene) == pytest.approx(24 - 1.5, abs=0.15)


def test_the_inside_of_a_room_that_is_one_box_is_open(scene):
    plane(size=(6, 4), role="TARGET")
    box("Shell", (6.2, 4.2, 3.2), (0, 0, 1.5))
    camera(at=(0, 0, 2.9))
    assert open_area(scene) == pytest.approx(24)


def test_the_open_area_does_not_depend_on_the_candidates(scene):
    plane(size=(20, 4), role="TARGET")
    box("Bed", (2, 2, 0.5), (6, 0, 0.25))
    moved = camera(at=(-8, 0, 2))
    before = open_area(scene)
    moved.location = (6, 0, 9)
    assert open_area(scene) == before == pytest.approx(76, abs=0.5)


@pytest.fixture
def half_in_reach(scene):
    """The camera frames 10 m of a floor that is 20 m long."""
    scene.geomcover.goal = 95
    plane("Near", (10, 4), role="TARGET")
    plane("Far", (10, 4), (10, 0, 0), role="TARGET")
    camera()
    return scene


def test_a_goal_that_is_met_only_by_default_says_so_first(half_in_reach, engine):
    plan = api.plan(half_in_reach)
    record = stored_json(half_in_reach)
    assert (plan.solution.goal_met, plan.solution.covered) == (True, 100)
    assert plan.achieved == record["achieved"] == pytest.approx(50)
    result = required_record(half_in_reach)
    assert summary(result).split(". ")[:3] == [
        "1 camera: the goal of 95% is met only for what is in reach",
        "50% of the open area is covered",
        "50% is out of reach",
    ]
    assert "Add candidates" in remedy(result)
    assert {t["name"]: t["passes"] for t in record["targets"]} == {"Near": True, "Far": False}


def test_under_each_a_target_out_of_reach_fails_the_goal(half_in_reach, engine):
    half_in_reach.geomcover.scope = "EACH"
    plan = api.plan(half_in_reach)
    record = required_record(half_in_reach)
    assert (plan.solution.goal_met, plan.sensors) == (False, ["Camera"])
    assert summary(record).startswith("1 camera: 1 of 2 targets fails at a goal of 95%.")
    failing = next(target for target in record.targets if not target.passes)
    assert (
        failure_line(failing) == "Far fails with 0%: 100.0% of it is out of the candidates' reach"
    )


@pytest.mark.parametrize("scope", ["COVERABLE", "EACH"])
def test_solve_and_evaluate_agree_on_a_slab_under_a_partition(scene, scope):
    scene.geomcover.scope, scene.geomcover.goal = scope, 95
    plane(size=(8, 4), role="TARGET", lux=0, average_lux=100, uniformity=0.4)
    box("Partition", (0.2, 4.4, 3.4), (0, 0, 1.5))
    for index, (x, y) in enumerate((x, y) for x in (-3, -1, 1, 3) for y in (-1, 1)):
        lamp(f"Lamp {index}", at=(x, y, 2.8), flux=8000)
    plan = api.plan(scene)
    solved = stored_json(scene)
    api.evaluate(scene, plan.sensors)
    scored = stored_json(scene)
    assert solved["goal_met"] is scored["goal_met"] is True
    for key in ("achieved", "open_area", "passes", "lux"):
        assert scored["targets"][0][key] == pytest.approx(solved["targets"][0][key])
    assert solved["targets"][0]["lux"]["u0"] >= 0.4


def test_a_finish_over_the_target_is_named(scene):
    plane("Slab", role="TARGET")
    box("Parquet", (4, 3, 0.002), (0, 0.5, 0.002))
    camera()
    assert any('"Slab" is built over, mostly by "Parquet"' in n for n in api.plan(scene).notes)


def test_a_margin_leaves_out_a_band_along_walls_but_not_around_furniture(scene):
    scene.geomcover.samples = 40_000
    plane(size=(10, 6), role="TARGET", margin=0.5)
    walls(10, 6)
    box("Partition", (0.2, 6, 3), (0, 0, 1.5))
    box("Desk", (1, 1, 0.7), (3, 0, 0.35))
    camera(at=(2, 0, 2.9))
    assert open_area(scene) == pytest.approx(2 * 3.9 * 5 - 1, abs=0.4)


def test_a_margin_has_no_band_where_two_rooms_meet(scene):
    scene.geomcover.samples = 40_000
    for x in (-2, 2):
        plane(size=(4, 4), at=(x, 0, 0), role="TARGET", margin=0.5)
    camera()
    assert open_area(scene) == pytest.approx(7 * 3, abs=0.3)


def principled(**inputs):
    material = bpy.data.materials.new("Pane")
    if material.node_tree is None:
        material.use_nodes = True
    for name, value in inputs.items():
        material.node_tree.nodes["Principled BSDF"].inputs[name].default_value = value
    return material


def skylight(material):
    """One mesh over a 4 by 4 m floor. Its left half has the material."""
    plane(role="TARGET")
    roof = plane("Roof", (8, 8), (0, 0, 2), cuts=2)
    for slot in (kit.material("Frame", (0.2, 0.2, 0.2)), material):
        roof.data.materials.append(slot)
    for face in roof.data.polygons:
        face.material_index = int(face.center.x < 0)


@pytest.mark.parametrize(
    ("inputs", "is_glass"),
    [({"Transmission Weight": 1}, True), ({"Alpha": 0.2}, True), ({"Alpha": 0.95}, False)],
)
def test_glass_passes_light_face_by_face(scene, engine, inputs, is_glass):
    skylight(principled(**inputs))
    lamp(at=(0, 0, 4))
    assert not api.measure(scene).column(0).any()
    scene.geomcover.glazing = True
    coverage = api.measure(scene)
    assert np.array_equal(coverage.column(0) > 0, (coverage.points[:, 0] < 0) & is_glass)


def test_cameras_see_through_glass_only_when_allowed(scene, engine):
    skylight(principled(Alpha=0.2))
    camera()
    scene.geomcover.glazing = True
    assert seen_area(api.measure(scene)) == 0
    scene.geomcover.see_through_glass = True
    assert seen_area(api.measure(scene)) == pytest.approx(8, abs=0.2)


@pytest.mark.parametrize("name", ["IfcSpace/Office", "IfcOpeningElement/Hole", "IfcDoorType/D1"])
def test_what_is_not_matter_never_blocks(scene, engine, name):
    plane(role="TARGET")
    box(name, (4, 4, 2), (0, 0, 1.5)).hide_set(True)
    camera()
    assert seen_area(api.measure(scene)) == pytest.approx(16)


def test_a_changed_material_outdates_a_result_that_depends_on_it(scene, tmp_path):
    skylight(pane := principled(Alpha=0.2))
    lamp(at=(0, 0, 4), flux=100_000)
    tag(scene, glazing=True)
    api.plan(scene)
    pane.node_tree.nodes["Principled BSDF"].inputs["Alpha"].default_value = 1
    with pytest.raises(api.GeomCoverError, match="changed"):
        api.export(scene, report=tmp_path / "report.html")
