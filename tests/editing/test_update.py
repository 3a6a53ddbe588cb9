"""Scoring an edited layout, and solving again from it."""

import csv
import shutil

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.pipeline.runs import plan_scene
from geomcover_addon.report.proof import proof
from geomcover_addon.report.summary import verdict
from geomcover_addon.scene.write.stored import required_record
from geomcover_addon.ui import status, updating
from tests.builders import camera, plane, tag
from tests.editing import scenes
from tests.editing.scenes import chosen_names, duplicate, light, numbers, select, two_rooms
from tests.results import stored_json
from tests.shared import FIXTURES

ANSWER = {"At -4": 1, "At 0": 2, "At 4": 3}


@pytest.fixture
def strip(scene):
    assert numbers(scenes.strip(scene)) == ANSWER
    return scene


def test_an_untouched_layout_keeps_its_proof(strip):
    before = stored_json(strip)
    plan = api.update(strip)
    assert (plan.solution.proven, plan.solution.lower_bound) == (True, 3)
    assert stored_json(strip) | {"seconds": 0} == before | {"seconds": 0}


def test_a_moved_camera_is_scored_where_it_stands_and_exported(strip, tmp_path):
    strip.objects["At 4"].location.x = 3
    plan = api.update(strip)
    assert plan.achieved == pytest.approx(100 * 11 / 12, abs=0.3)
    record = required_record(strip)
    assert (record.edited, record.proven, record.lower_bound) == (True, False, 3)
    assert verdict(record) == "3 cameras, edited by hand: the goal of 99% is not met."
    assert "as many cameras as the proven best" in proof(record)
    assert "misses the goal" in proof(record)
    assert not status.is_outdated(strip)
    api.export(strip, schedule=tmp_path / "schedule.csv")
    with (tmp_path / "schedule.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["X"]) for row in csv.DictReader(file)] == [-4, 0, 3]


def test_deleting_the_only_camera_that_reaches_a_place_does_not_excuse_that(strip):
    bpy.data.objects.remove(strip.objects["At 4"])
    plan = api.update(strip)
    assert (plan.solution.goal_met, plan.solution.uncoverable) == (False, 0)
    assert plan.achieved == pytest.approx(100 * 8 / 12, abs=0.3)
    assert "1 camera fewer than the proven best" in proof(required_record(strip))


def test_what_no_candidate_reached_stays_excused(strip):
    plane("Cellar", (2, 2), (0, 30, 0), role="TARGET")
    assert api.plan(strip).solution.goal_met
    strip.objects["At 0"].location.z += 0.1
    assert api.update(strip).solution.goal_met


@pytest.mark.portable
@pytest.mark.parametrize("by_script", [False, True])
def test_a_copy_gets_a_new_number_and_the_others_keep_theirs(strip, by_script):
    if by_script:
        copy = strip.objects["At 0"].copy()
        strip.collection.objects.link(copy)
    else:
        copy = duplicate(strip.objects["At 0"])
    copy.name, copy.location.x = "A Copy", 1
    bpy.data.objects.remove(strip.objects["At -4"])
    strip.objects["At 4"].name = "By the Door"
    api.update(strip)
    assert numbers(strip) == {"At 0": 2, "By the Door": 3, "A Copy": 4}
    assert chosen_names() == sorted(numbers(strip))
    assert [obj.name for obj in strip.objects if obj.geomcover.fixed] == ["A Copy"]


def test_the_number_of_a_deleted_copy_is_not_given_again(strip):
    for expected in (4, 5):
        copy = duplicate(strip.objects["At 0"])
        api.update(strip)
        assert numbers(strip)[copy.name] == expected
        bpy.data.objects.remove(copy)
        api.update(strip)


def test_a_pasted_copy_is_noticed_and_one_that_was_never_moved_is_named(strip):
    copy = strip.objects["At 0"].copy()
    strip.collection.objects.link(copy)
    jobs.run(updating.after_any_update(strip, plan_scene(strip)))
    assert copy.name in chosen_names()
    tag(strip.objects["At 0"], fixed=True)
    notes = api.plan(strip).notes
    assert any(f'each in the bill: "At 0", "{copy.name}"' in note for note in notes)


def test_a_copy_of_an_installed_camera_is_named_as_not_billed(strip):
    copy = duplicate(tag(strip.objects["At 0"], existing=True))
    assert any(f'not in the bill: "{copy.name}"' in note for note in api.update(strip).notes)


def test_number_and_name_stay_with_a_place_through_generating(scene):
    api.generate(two_rooms(scene))
    first, *_, last = api.plan(scene).sensors
    number = numbers(scene)[last]
    scene.objects[last].name = "Till"
    scene.objects[first].location.z -= 0.1
    api.update(scene)
    api.generate(scene)
    api.plan(scene)
    assert numbers(scene)["Till"] == number


def test_a_label_follows_the_room_and_starts_with_no_second_number(scene):
    two_rooms(scene).objects["Corridor"].name = "12 Corridor"
    api.generate(scene)
    api.plan(scene)
    entry = next(entry for entry in required_record(scene).schedule if entry.room == "Office")
    assert entry.label == "Office Camera"
    scene.objects[entry.name].location = (9, 2, 2.7)
    api.update(scene)
    labels = {each.number: each.label for each in required_record(scene).schedule}
    assert labels[entry.number] == "Camera in 12 Corridor"


def test_a_new_sensor_joins_and_a_candidate_that_was_passed_over_does_not(strip):
    camera("Mine", (1, 1, 2))
    strip.objects["At 2"].name = "Renamed"
    strip.objects["At -2"].location.y = 1
    api.update(strip)
    assert numbers(strip) == ANSWER | {"Mine": 4}
    assert "1 camera more than the proven best of the positions tried (3)" in proof(
        required_record(strip)
    )


def test_an_untagged_camera_among_the_chosen_is_named(strip):
    stray = camera("Stray", role="NONE", parent=bpy.data.collections["GeomCover Selected"])
    assert any(f'"{stray.name}"' in note for note in api.update(strip).notes)


def test_solving_again_keeps_what_was_moved_and_fills_the_gap(strip):
    strip.objects["At 0"].location.x = 1
    api.update(strip)
    plan = api.plan(strip)
    assert (plan.solution.goal_met, plan.solution.proven) == (True, True)
    assert numbers(strip) == ANSWER | {"At -2": 4}
    assert not required_record(strip).edited
    assert proof(required_record(strip)).endswith("if 1 camera chosen by hand must stay.")


def test_a_script_that_solves_with_no_update_is_told_what_it_lost(strip):
    strip.objects["At 0"].location.y = 3
    plan = api.plan(strip)
    assert "At 0" not in plan.sensors
    assert any('not chosen again: "At 0"' in note for note in plan.notes)


def test_a_click_on_solve_scores_a_pending_edit_first(strip):
    strip.objects["At 0"].location.y = 3
    plan = jobs.run(updating.after_any_update(strip, plan_scene(strip)))
    assert "At 0" in plan.sensors


def test_a_moved_camera_that_was_freed_stays_free(strip):
    moved = strip.objects["At 0"]
    moved.location.x = 1
    api.update(strip)
    tag(moved, fixed=False)
    api.update(strip)
    assert (moved.geomcover.fixed, required_record(strip).edited) == (False, True)


def test_moving_it_back_is_no_edit(strip):
    for x in (1, 0):
        strip.objects["At 0"].location.x = x
        api.update(strip)
    assert not required_record(strip).edited


@pytest.mark.parametrize("what", ["goal", "floor", "price"])
def test_the_bound_of_another_question_is_not_quoted(strip, what):
    if what == "goal":
        strip.geomcover.goal = 60
    elif what == "floor":
        strip.objects["Floor"].scale.x = 0.5
    else:
        strip.objects["At 0"].geomcover.cost = 5
    assert api.update(strip).solution.lower_bound == 0
    assert proof(required_record(strip)) == ""


def test_with_nothing_left_the_result_stays(strip):
    before = strip.geomcover.result
    bpy.data.batch_remove([strip.objects[name] for name in ANSWER])
    with pytest.raises(api.GeomCoverError, match="None of the chosen cameras is left"):
        api.update(strip)
    assert strip.geomcover.result == before


def test_an_installed_camera_is_always_chosen_and_not_bought(strip):
    tag(strip.objects["At 2"], existing=True, cost=500)
    plan = api.plan(strip)
    assert (plan.solution.cost, "At 2" in plan.sensors) == (3, True)
    assert verdict(required_record(strip)).startswith("3 new cameras and 1 installed:")


def test_update_takes_pinned_and_solved_cameras_and_evaluate_says_what_it_leaves_out(scene):
    api.generate(two_rooms(scene))
    pinned, *others = api.plan(scene).sensors
    tag(scene.objects[pinned], fixed=True)
    scene.objects[others[0]].rotation_euler.z += 0.05
    assert sorted(api.update(scene).sensors) == sorted([pinned, *others])
    tag(scene.objects[others[0]], fixed=False)
    evaluated = api.evaluate(scene)
    assert evaluated.sensors == [pinned]
    assert any("left out" in note and others[0] in note for note in evaluated.notes)


def test_a_copy_leaves_its_mount_and_outlasts_generating(scene):
    api.generate(two_rooms(scene))
    original = scene.objects[api.plan(scene).sensors[0]]
    tag(original, fixed=True)
    copy = duplicate(original)
    copy.location.z -= 0.2
    api.update(scene)
    kept = {name: numbers(scene)[name] for name in (original.name, copy.name)}
    api.generate(scene)
    api.plan(scene)
    assert kept.items() <= numbers(scene).items()
    assert len(set(numbers(scene).values())) == len(numbers(scene))


@pytest.mark.portable
def test_another_product_keeps_the_place_and_changes_the_price(scene, tmp_path):
    products = tmp_path / "cameras.csv"
    products.write_text(
        "Name,Price,Width,Height,HFOV\nPlain,100,1920,1080,100\nFine,250,3840,2160,100\n"
    )
    two_rooms(scene).geomcover.placement.products = str(products)
    api.generate(scene)
    plan = api.plan(scene)
    before = stored_json(scene)["schedule"]
    select(scene.objects[plan.sensors[0]])
    bpy.ops.geomcover.set_product(product="Fine")
    assert bpy.ops.geomcover.update() == {"FINISHED"}
    first, *others = stored_json(scene)["schedule"]
    assert (first["product"], first["fixed"]) == ("Fine", True)
    assert [first[key] for key in ("position", "number")] == [before[0]["position"], 1]
    assert {entry["product"] for entry in others} == {"Plain"}
    assert "costs 150 more than the proven best" in proof(required_record(scene))
    with pytest.raises(RuntimeError, match='"Grand" is not on offer'):
        bpy.ops.geomcover.set_product(product="Grand")


@pytest.fixture
def lit(scene):
    assert light(two_rooms(scene)).solution.goal_met
    return scene


def lamps_in(scene, room):
    schedule = required_record(scene).schedule
    return [scene.objects[entry.name] for entry in schedule if entry.room == room]


def test_a_copied_lamp_adds_its_light(lit):
    before = required_record(lit)
    copy = duplicate(lamps_in(lit, "Corridor")[0])
    copy.location.y += 0.7
    api.update(lit)
    after = required_record(lit)
    count = len([entry for entry in before.schedule if entry.room == "Corridor"])
    averages = [record.targets[0].light.lux.average for record in (before, after)]
    assert averages[1] / averages[0] == pytest.approx((count + 1) / count, rel=0.1)
    assert copy.visible_get()


@pytest.mark.parametrize("moves_all", [False, True])
def test_moved_lamps_get_no_second_array_on_top(lit, moves_all):
    before = numbers(lit)
    lamps = lamps_in(lit, "Office")
    for lamp in lamps if moves_all else lamps[:1]:
        lamp.location.x += 0.05
    api.update(lit)
    assert not any(e.is_in_array for e in required_record(lit).schedule if e.room == "Office")
    assert api.plan(lit).solution.goal_met
    assert numbers(lit) == before
    assert "regular" not in verdict(required_record(lit))


@pytest.mark.parametrize("edit", ["fixed", "existing", "moved"])
def test_generating_again_adds_no_lamp_to_a_room_that_passes(lit, edit):
    count = len(numbers(lit))
    lamp = lamps_in(lit, "Office")[0]
    if edit == "moved":
        lamp.location.x += 0.15
    else:
        tag(lamp, **{edit: True})
    assert api.update(lit).solution.goal_met
    kept = {entry.position: entry.number for entry in required_record(lit).schedule}
    api.generate(lit)
    assert len(api.plan(lit).sensors) == count
    assert {entry.position: entry.number for entry in required_record(lit).schedule} == kept


def test_a_room_that_lost_its_lamps_is_filled_around_a_moved_one(lit):
    moved, *others = lamps_in(lit, "Office")
    moved.location.x -= 0.3
    bpy.data.batch_remove(others[1:])
    assert not api.update(lit).solution.goal_met
    api.generate(lit)
    assert api.plan(lit).solution.goal_met
    gaps = [np.abs(lamp.location - moved.location).max() for lamp in lamps_in(lit, "Office")]
    assert sorted(gaps)[0] == 0
    assert sorted(gaps)[1] >= 0.6, "no panel overlaps the moved one"


def test_dimmed_lamps_keep_their_levels_while_dimming_is_on(scene):
    levels = light(tag(two_rooms(scene), dimming=True)).solution.levels
    lamps_in(scene, "Office")[0].location.x += 0.01
    assert api.update(scene).solution.levels == levels != [1] * len(levels)
    assert api.update(tag(scene, dimming=False)).solution.levels == [1] * len(levels)


def test_applying_levels_changes_neither_the_verdict_nor_the_products(scene, tmp_path):
    def schedule():
        api.export(scene, schedule=tmp_path / "schedule.csv")
        return (tmp_path / "schedule.csv").read_text(encoding="utf-8")

    solved = light(tag(two_rooms(scene), dimming=True))
    before = schedule()
    energies = [scene.objects[name].data.energy for name in solved.sensors]
    bpy.ops.geomcover.apply_dimming()
    assert schedule() == before
    for run in (api.update, api.plan):
        plan = run(scene)
        assert (plan.solution.goal_met, plan.sensors) == (True, solved.sensors)
        assert plan.levels == pytest.approx(solved.levels, rel=1e-5)
        assert schedule() == before
    assert api.evaluate(scene).levels == pytest.approx(solved.levels, rel=1e-5)

    api.plan(tag(scene, dimming=False))
    assert [scene.objects[name].data.energy for name in solved.sensors] == energies


@pytest.mark.parametrize("tags", [{"fixed": True}, {"existing": True}])
def test_a_kept_array_that_no_longer_does_is_supplemented(lit, tags):
    kept = [tag(lamp, **tags).name for lamp in lamps_in(lit, "Corridor")]
    tag(lit.objects["Corridor"], average_lux=500, max_glare=0)
    api.generate(lit)
    plan = api.plan(lit)
    assert (plan.solution.goal_met, set(kept) < set(plan.sensors)) == (True, True)
    assert not any("Generate again" in note or "Overlapping" in note for note in plan.notes)


def test_what_generate_removed_is_not_taken_for_an_edit(lit):
    lamps_in(lit, "Office")[0].location.x += 0.1
    api.update(lit)
    api.generate(lit)
    with pytest.raises(api.GeomCoverError, match="Generate has replaced the chosen lamps"):
        api.update(lit)


@pytest.mark.parametrize("name", ["4589c6f_cameras", "4589c6f_arrays", "version_1"])
def test_a_released_result_can_be_edited(scene, tmp_path, name):
    for photometry in FIXTURES.glob("*.ies"):
        shutil.copy(photometry, tmp_path)
    bpy.ops.wm.open_mainfile(filepath=shutil.copy(FIXTURES / f"{name}.blend", tmp_path))
    scene = bpy.context.scene
    before = required_record(scene)
    moved = scene.objects[before.selected[-1]]
    moved.location.z -= 0.01
    api.update(scene)
    assert numbers(scene) == {name: n for n, name in enumerate(before.selected, start=1)}
    assert (required_record(scene).edited, moved.geomcover.fixed) == (True, True)
