"""What a plan writes, and what it leaves alone."""

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.pipeline.runs import plan_scene
from geomcover_addon.report.colours import NOT_REQUIRED, PALETTE, UNCOVERABLE
from geomcover_addon.scene.meshes import read
from tests.builders import camera, fingerprint, instancer, mesh, plane
from tests.results import stored_json


def shades(obj):
    colours = read(obj.data.color_attributes["GeomCover"].data, "color_srgb", "f4", 4)
    return np.linalg.norm(colours[:, None] - PALETTE, axis=2).argmin(axis=1).tolist()


def selected():
    return sorted(obj.name for obj in bpy.data.collections["GeomCover Selected"].objects)


def test_each_state_has_its_colour(scene):
    for index, views in enumerate((1, 2, 1, 1, 0)):
        plane(
            f"Tile {index}",
            (1, 1) if index != 2 else (0.1, 0.1),
            (20 * index, 0, 0),
            role="TARGET",
            views=views,
        )
    for name, x in (("A", 0), ("B", 20), ("C", 20), ("D", 40)):
        camera(name, (x, 0, 5))
    plan = api.plan(scene)
    found = [set(shades(scene.objects[f"Tile {index}"])) for index in range(5)]
    assert found == [{1}, {2}, {0}, {UNCOVERABLE}, {NOT_REQUIRED}]
    assert plan.sensors == selected() == ["A", "B", "C"]
    assert plan.solution.uncoverable == pytest.approx(100 / 3.01)
    assert plan.solution.covered == pytest.approx(200 / 2.01)


def test_faces_smaller_than_a_sample_are_painted(scene):
    floor = plane(cuts=120, role="TARGET")
    plane("Roof", (5, 5), (2.5, 0, 1))
    camera()
    api.plan(scene)
    x = read(floor.data.vertices, "co", "f4", 3)[read(floor.data.loops, "vertex_index", "i4"), 0]
    painted = np.array(shades(floor))
    assert (painted == np.where(x < 0, 1, UNCOVERABLE)).mean() > 0.98


def test_solving_again_replaces_both(scene):
    first, second = plane("First", role="TARGET"), plane("Second", at=(30, 0, 0))
    camera("A")
    camera("B", (30, 0, 5))
    assert bpy.ops.geomcover.solve() == {"FINISHED"}
    first.geomcover.role, second.geomcover.role = "NONE", "TARGET"
    bpy.ops.geomcover.solve()
    assert selected() == stored_json(scene)["selected"] == ["B"]
    assert [len(obj.data.color_attributes) for obj in (first, second)] == [0, 1]
    assert len(bpy.data.collections) == 1
    assert scene.objects["A"].users_collection == (scene.collection,)


def test_targets_that_share_a_mesh_show_their_own_result(scene):
    near = plane("Near", role="TARGET")
    far, bystander = near.copy(), near.copy()
    far.location.x, bystander.location.x, bystander.geomcover.role = 50, 90, "NONE"
    scene.collection.objects.link(far)
    scene.collection.objects.link(bystander)
    camera()
    plan = api.plan(scene)
    assert (set(shades(near)), set(shades(far))) == ({1}, {UNCOVERABLE})
    assert not bystander.data.color_attributes
    assert "own mesh" in plan.notes[0]


def test_the_users_colours_stay_active(scene):
    colours = plane(role="TARGET").data.color_attributes
    colours.new("Dirt", "FLOAT_COLOR", "POINT")
    colours.active_color_name = colours.default_color_name = "Dirt"
    camera()
    api.plan(scene)
    assert (colours.active_color_name, colours.default_color_name) == ("Dirt", "Dirt")
    bpy.ops.geomcover.show_coverage()
    assert (colours.active_color_name, colours.default_color_name) == ("GeomCover", "Dirt")


def test_generated_and_instanced_targets_are_painted_on_copies(scene):
    row = plane("Row", (1, 1), role="TARGET")
    row.modifiers.new("Row", "ARRAY").relative_offset_displace[0] = 40
    source = bpy.data.collections.new("Source")
    tile = plane("Tile", (1, 1), parent=source)
    instancer("Placed", source, (0, 2, 0), role="TARGET")
    camera()
    for _ in range(2):
        plan = api.plan(scene)
        copies = bpy.data.collections["GeomCover Painted"].objects
        assert [set(shades(copy)) for copy in copies] == [{1}, {1, UNCOVERABLE}]
        assert plan.coverage.areas.sum() == pytest.approx(3)
    assert set(shades(row)) == {1}
    assert not tile.data.color_attributes
    assert len(bpy.data.meshes) == 4


def test_one_undo_step(scene):
    plane(role="TARGET")
    camera()
    bpy.ops.ed.undo_push(message="Start")
    before = fingerprint(scene)
    bpy.ops.geomcover.solve("EXEC_DEFAULT", True)
    assert selected() == ["Camera"]
    bpy.ops.ed.undo()
    assert fingerprint(bpy.context.scene) == before


def test_a_cancelled_run_leaves_no_trace(scene):
    plane(role="TARGET")
    camera()
    before = fingerprint(scene)

    def cancel(progress):
        if progress.stage == "Greedy search":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        jobs.run(plan_scene(scene), cancel)
    assert fingerprint(scene) == before


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: camera(), "no target.*role to Target"),
        (lambda: plane(role="TARGET"), "no sensor.*role to Sensor"),
        (lambda: (plane(size=(0, 1), role="TARGET"), camera()), '"Floor" has no area'),
        (lambda: (mesh("Void", [], [], role="TARGET"), camera()), '"Void" has no area'),
        (lambda: (plane(role="TARGET"), camera(aim=(0, 1, 9))), 'Camera.*sees any of "Floor"'),
        (lambda: (plane(role="TARGET", views=2), camera()), "Add candidates"),
        (lambda: (plane(role="TARGET", views=0), camera()), "needs covering"),
    ],
)
def test_bad_scenes_get_a_message_and_stay_untouched(scene, engine, build, message):
    build()
    before = fingerprint(scene)
    with pytest.raises(api.GeomCoverError, match=message):
        api.plan(scene)
    with pytest.raises(RuntimeError, match=message) as raised:
        bpy.ops.geomcover.solve()
    assert "Traceback" not in str(raised.value)
    assert fingerprint(scene) == before


def test_costs_and_fixed_sensors_come_from_tags(scene):
    plane(role="TARGET")
    camera("Dear", cost=3.5)
    camera("Cheap", cost=1.2)
    camera("Installed", (50, 0, 5), cost=0.1, fixed=True)
    plan = api.plan(scene)
    assert plan.sensors == ["Cheap", "Installed"]
    assert plan.solution.cost == pytest.approx(1.3, abs=1e-12)


def test_tagging_the_selection(scene):
    chosen, other = plane("Chosen"), plane("Other")
    chosen.select_set(True)
    bpy.ops.geomcover.tag(role="OCCLUDER")
    assert (chosen.geomcover.role, other.geomcover.role) == ("OCCLUDER", "NONE")
