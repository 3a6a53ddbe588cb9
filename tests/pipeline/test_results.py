"""Keeping, judging, browsing and showing a result."""

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.report import colours
from geomcover_addon.report.heat import View
from geomcover_addon.report.summary import summary
from geomcover_addon.scene.write.stored import required_record, stored_heat
from geomcover_addon.ui import status
from tests.builders import box, camera, fingerprint, matrix_of, plane, tag
from tests.results import stored_json
from tests.scene.test_writing import selected


@pytest.fixture
def strip(scene):
    """A floor of 12 x 2 m. A, B and C see 5, 4 and 3 m of it, and D sees what C sees."""
    plane(size=(12, 2), at=(6, 0, 0), role="TARGET")
    for name, x, width in (("A", 2.5, 5), ("B", 7, 4), ("C", 10.5, 3), ("D", 10.5, 3)):
        lens = camera(name, (x, 0, 5), resolution=(100, 100), cost=1 + (name == "D")).data
        lens.type, lens.ortho_scale = "ORTHO", width
    scene.geomcover.samples = 9600
    return scene


def test_only_what_changed_is_rendered_again(strip):
    assert api.plan(strip).coverage._data.measured_count == 4
    settings = strip.geomcover
    settings.goal, settings.method, settings.max_sensors = 50, "GREEDY", 2
    strip.objects["A"].geomcover.cost = 3
    assert api.plan(strip).coverage._data.measured_count == 0
    strip.objects["B"].location.x += 1
    moved = api.measure(strip)
    assert moved._data.measured_count == 1
    assert (moved.column(1) == (np.abs(moved.points[:, 0] - 8) < 2)).all()
    assert (moved.column(2) == (moved.points[:, 0] > 9)).all()
    bpy.data.objects.remove(strip.objects["D"])
    fewer = api.measure(strip)
    assert (fewer._data.measured_count, fewer.engine) == (0, moved.engine)
    assert np.array_equal(matrix_of(fewer), matrix_of(moved)[:, :3])
    box(at=(2, 0, 1))
    assert api.measure(strip)._data.measured_count == 3


@pytest.mark.parametrize(
    ("change", "outdates"),
    [
        (lambda s: setattr(s.objects["A"].location, "x", 3), True),
        (lambda s: setattr(s.objects["A"].data, "ortho_scale", 2), True),
        (lambda s: setattr(s.objects["Floor"].data.vertices[0].co, "z", 1), True),
        (lambda s: tag(s.objects["Floor"], views=2), True),
        (lambda s: setattr(s.geomcover, "goal", 90), True),
        (lambda s: box(), True),
        (lambda s: s.objects["Floor"].hide_set(True), False),
        (lambda s: camera("Overview", role="NONE"), False),
        (lambda s: bpy.ops.geomcover.result_mesh(), False),
        (lambda s: setattr(s.geomcover.display, "view", "GAPS"), False),
    ],
)
def test_an_outdated_result_says_so(strip, change, outdates):
    api.plan(strip)
    assert not status.is_outdated(strip)
    change(strip)
    assert status.is_outdated(strip) == outdates


def test_a_change_in_mid_run_writes_nothing(strip):
    def meddle(progress):
        if progress.stage == "Greedy search" and "A" in strip.objects:
            bpy.data.objects.remove(strip.objects["A"])

    with pytest.raises(api.GeomCoverError, match="changed during the run"):
        api.plan(strip, progress=meddle)
    assert not strip.geomcover.result
    assert not bpy.data.collections


def test_the_result_survives_saving(strip, tmp_path):
    plan = api.plan(strip)
    record = stored_json(strip)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    scene = bpy.context.scene
    assert (stored_json(scene), status.is_outdated(scene)) == (record, False)
    assert np.array_equal(stored_heat(scene).levels, plan.levels)
    assert [entry["alone"] for entry in record["schedule"]] == pytest.approx(
        np.array([500, 400, 300]) / 12
    )


def test_the_four_views(strip):
    strip.geomcover.goal = 70
    x = api.plan(strip).coverage.points[:, 0]
    heat = stored_heat(strip)
    assert (heat.shades(View.LEVEL) == (x < 9)).all()
    assert (heat.shades(View.SHARE) == np.where(x < 9, colours.MET, colours.FIRST_SHARE)).all()
    assert (
        heat.shades(View.GAPS) == np.where(x < 9, colours.NOT_REQUIRED, colours.FIRST_SHARE)
    ).all()
    assert ((heat.shades(View.SENSOR, 1) == colours.MET) == ((x > 5) & (x < 9))).all()


def test_the_heat_map_has_no_holes_on_a_mesh_finer_than_its_samples(scene):
    plane(cuts=60, role="TARGET")
    camera()
    scene.geomcover.samples = 1500
    api.plan(scene)
    squares = stored_heat(scene).squares()[0][..., :2]
    spots = np.random.default_rng(0).uniform(-1.9, 1.9, (2000, 1, 2))
    inside = (spots >= squares.min(axis=1)) & (spots <= squares.max(axis=1))
    assert inside.all(axis=2).any(axis=1).mean() > 0.995


def test_the_result_mesh_has_a_square_per_sample_and_goes_with_the_next_result(strip):
    plan = api.plan(strip)
    bpy.ops.geomcover.result_mesh()
    mesh = strip.objects["GeomCover Result"].data
    assert len(mesh.polygons) == len(plan.levels)
    assert any(
        getattr(node, "layer_name", "") == "GeomCover" for node in mesh.materials[0].node_tree.nodes
    )
    assert matrix_of(api.plan(strip).coverage).any(axis=1).all()
    assert "GeomCover Result" not in strip.objects


def test_browsing_the_curve_and_the_alternatives(strip):
    strip.geomcover.method, strip.geomcover.max_sensors = "EXHAUSTIVE", 3
    api.plan(strip)
    bpy.ops.geomcover.browse(which="CURVE", index=1)
    assert (selected(), stored_json(strip)["proven"]) == (["A", "B"], False)
    assert stored_json(strip)["covered"] == pytest.approx(75)
    bpy.ops.geomcover.browse(which="ALTERNATIVE", index=1)
    assert selected() == ["A", "B", "D"]
    bpy.ops.geomcover.browse(which="ANSWER")
    assert (selected(), stored_json(strip)["proven"]) == (["A", "B", "C"], True)


def test_pinning_and_banning(strip):
    api.plan(strip)
    strip.geomcover.chosen_index = 2
    bpy.ops.geomcover.chosen(verb="BAN")
    assert api.plan(strip).sensors == ["A", "B", "D"]
    bpy.ops.geomcover.chosen(verb="PIN")
    bpy.ops.geomcover.clear_bans()
    assert api.plan(strip).sensors == ["A", "B", "D"]


def test_evaluating_scores_against_all_the_area(strip):
    bpy.data.objects.remove(strip.objects["B"])
    assert bpy.ops.geomcover.evaluate() == {"FINISHED"}
    record = stored_json(strip)
    assert (record["selected"], record["goal_met"], record["proven"]) == (
        ["A", "C", "D"],
        False,
        False,
    )
    assert record["covered"] == pytest.approx(100 * 8 / 12)
    assert api.evaluate(strip, ["A"]).solution.covered == pytest.approx(100 * 5 / 12)


def test_the_summary(strip):
    strip.objects["D"].geomcover.cost = 1
    plane("Cellar", (1, 1), (0, 30, 0), role="TARGET")
    api.plan(strip)
    assert summary(required_record(strip)).split(". ") == [
        "3 cameras: the goal of 99% is met only for what is in reach",
        "96% of the open area is covered",
        "4% is out of reach",
        "It is proven that no fewer cameras will do, among the 4 positions tried.",
    ]


def test_warnings_name_their_objects_and_can_select_them(strip):
    plane("Flipped", at=(0, 9, 0), role="TARGET", side="BACK")
    box("Pillar", (1, 1, 3), (6, 0, 1.5))
    camera("Buried", (6, 0, 2))
    before = fingerprint(strip)
    warnings = [warning.text for warning in status.survey_of(strip).warnings]
    assert fingerprint(strip) == before
    assert ['"Flipped" faces away' in warnings[0], '"Buried"' in warnings[1], len(warnings)] == [
        True,
        True,
        2,
    ]
    bpy.ops.geomcover.select(key="1")
    assert [obj.name for obj in bpy.context.selected_objects] == ["Buried"]
    strip.objects["Floor"].scale = (1000, 1000, 1000)
    assert "millimetres" in status.survey_of(strip).warnings[0].text


def test_assigning_a_requirement_to_faces(scene):
    floor = plane(cuts=2, role="TARGET")
    camera()
    bpy.context.view_layer.objects.active = floor
    for items in (floor.data.vertices, floor.data.edges, floor.data.polygons):
        items.foreach_set("select", [False] * len(items))
    floor.data.polygons[3].select = True
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.geomcover.assign_faces(value=3)
    coverage = api.measure(scene)
    assert (coverage.required == np.where((coverage.points[:, :2] > 0).all(axis=1), 3, 1)).all()


def test_a_sample_is_added_beside_the_users_scene(scene):
    bpy.ops.geomcover.sample(name="pavilion")
    assert {other.name for other in bpy.data.scenes} == {"Test", "Pavilion"}
    assert status.survey_of(bpy.data.scenes["Pavilion"]).count("SENSOR") == 100


def test_everything_in_the_sidebar_has_a_tooltip(scene):
    groups = (
        scene.geomcover,
        scene.geomcover.placement,
        scene.geomcover.display,
        plane().geomcover,
    )
    shown = [
        p for g in groups for p in g.bl_rna.properties if not p.is_hidden and p.type != "POINTER"
    ]
    operators = [getattr(bpy.ops.geomcover, name).get_rna_type() for name in dir(bpy.ops.geomcover)]
    assert [item.identifier for item in (*shown, *operators) if not item.description] == []
