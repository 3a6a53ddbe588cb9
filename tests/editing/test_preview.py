"""What is shown during a drag, against what a whole update then finds."""

import math

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.pipeline.editing.updating import prepare_for_edits
from geomcover_addon.pipeline.measuring import cache
from geomcover_addon.report.heat import View
from geomcover_addon.report.summary import verdict
from geomcover_addon.scene.write.stored import required_record, stored_heat
from geomcover_addon.ui import following
from tests.builders import box, camera, plane, tag
from tests.editing.scenes import duplicate, light, strip, two_rooms


def preview_of(scene):
    bpy.context.view_layer.update()
    return following.preview_of(scene)


def verdicts(record):
    return [(room.name, room.passes, round(room.achieved, 6)) for room in record.targets]


@pytest.mark.parametrize("edit", ["move", "turn", "copy", "delete", "intrude"])
def test_a_dragged_camera_shows_what_an_update_finds(scene, edit):
    tag(two_rooms(scene).objects["Corridor"], private=edit == "intrude")
    api.generate(scene)
    sensor = scene.objects[api.plan(scene).sensors[0]]
    assert preview_of(scene) is None
    if edit == "turn":
        sensor.rotation_euler.z += 0.6
    elif edit == "delete":
        bpy.data.objects.remove(sensor)
    else:
        sensor = duplicate(sensor) if edit == "copy" else sensor
        sensor.location = (9, 2, 2.5) if edit == "intrude" else (3, 2, 2.5)
    stored = scene.geomcover.result
    preview = preview_of(scene)
    assert scene.geomcover.result == stored
    assert not np.array_equal(preview.heat.levels, stored_heat(scene).levels)

    plan = api.update(scene)
    assert np.array_equal(preview.levels, plan.levels)
    assert verdicts(preview.record) == verdicts(required_record(scene))
    assert preview.record.goal_met == plan.solution.goal_met == (edit == "copy")
    assert ("privacy is violated" in verdict(preview.record)) == (edit == "intrude")
    if edit == "move":
        shades = stored_heat(scene).shades(View.SENSOR, 0)
        assert np.array_equal(preview.heat.shades(View.SENSOR, 0), shades)
    assert preview_of(scene) is None


def test_a_dragged_lamp_shows_its_direct_light_at_once_and_its_bounce_later(scene):
    before = light(two_rooms(scene))
    lamp = scene.objects[before.sensors[0]]

    def direct_lux(plan):
        """Of that lamp alone, by a run with no bounce."""
        result = scene.geomcover.result
        with_bounce = cache.kept.plan
        coverage = api.measure(tag(scene, bounce=False))
        assert np.array_equal(coverage.points, plan.coverage.points)
        tag(scene, bounce=True)
        cache.kept.plan = with_bounce
        assert scene.geomcover.result == result
        return coverage.column(coverage.sensors.index(lamp.name))

    from_the_old_place = direct_lux(before)
    lamp.location.y += 0.8
    change = direct_lux(before) - from_the_old_place
    preview = preview_of(scene)
    assert np.abs(change).max() > 20
    assert preview.levels - before.levels == pytest.approx(change, abs=0.5)
    bounce_change = api.update(scene).levels - preview.levels
    assert 0.5 < np.abs(bounce_change).max() < np.abs(change).max()


def test_a_drag_can_follow_after_the_file_is_opened_again(scene, tmp_path):
    strip(scene)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "strip.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "strip.blend"))
    scene = bpy.context.scene
    stored = scene.geomcover.result
    jobs.run(prepare_for_edits(scene))
    scene.objects["At 4"].location.x = 3
    assert preview_of(scene).record.achieved == pytest.approx(100 * 11 / 12, abs=0.3)
    assert scene.geomcover.result == stored


def test_what_generate_removes_is_not_shown_as_an_edit(scene):
    api.generate(two_rooms(scene))
    api.plan(scene)
    api.generate(scene)
    assert preview_of(scene) is None


def row_nearest(scene, place):
    heat = stored_heat(scene)
    distances = np.linalg.norm(heat.points + heat.origin - place, axis=1)
    return int(distances.argmin()), (heat.points + heat.origin)[distances.argmin()]


def test_the_reading_of_a_camera_is_its_focal_length_over_the_distance(scene):
    plane(size=(8, 8), role="TARGET", pixel_density=90)
    box("Table", (1, 1, 0.1), (-2, 0, 1))
    camera(at=(0, 0, 5), resolution=(1000, 1000))  # 500 pixels for 18 mm of 36
    api.plan(scene)
    for place, counts in (((0, 0, 0), "1 view"), ((3.9, 3.9, 0), "no view counts")):
        row, point = row_nearest(scene, place)
        density, _, views = following.reading_at(scene, row).partition(" px/m, ")
        assert int(density) == pytest.approx(500 / math.dist(point, (0, 0, 5)), abs=1)
        assert views == counts
    assert following.reading_at(scene, row_nearest(scene, (-2.5, 0, 0))[0]) == "Not in view"


def test_the_reading_of_an_antenna_follows_friis_and_the_wall(scene):
    plane(size=(20, 2), role="TARGET")
    box("Wall", (0.2, 10, 10), (5, 0, 0), role="OCCLUDER", wall_loss=12)
    antenna = bpy.data.objects.new("Antenna", None)
    scene.collection.objects.link(antenna)
    tag(antenna, role="SENSOR", kind="ANTENNA").location.z = 2
    api.plan(tag(scene, mode="ANTENNAS"))
    for x, wall in ((-8, 0), (8, 12)):
        row, point = row_nearest(scene, (x, 0, 0))
        expected = 20 - 40.05 - 20 * math.log10(math.dist(point, (0, 0, 2))) - wall
        reading, _, _ = following.reading_at(scene, row).partition(" dBm")
        assert int(reading) == pytest.approx(expected, abs=1)
