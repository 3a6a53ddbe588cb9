"""What the viewport and the sidebar show of a result, as far as that needs no window."""

import re

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.report import colours
from geomcover_addon.report.heat import View
from geomcover_addon.scene.write.stored import required_record, stored_heat
from geomcover_addon.ui.figures import main_figure
from geomcover_addon.ui.objects import chosen_objects
from geomcover_addon.ui.overlay.probing import first_sample_on
from tests.builders import camera, plane, rectangle, tag, walled_room
from tests.lamp_builders import lamp


def test_two_views_of_three_do_not_look_like_a_pass(scene):
    plane(size=(2, 2), role="TARGET", views=3)
    for name in "ABC":
        camera(name)
    scene.geomcover.max_sensors = 2
    scene.geomcover.method = "EXHAUSTIVE"
    api.plan(scene)
    heat = stored_heat(scene)
    assert set(heat.levels) == {2}
    (shade,) = set(heat.shades(View.LEVEL))
    red, green, _, _ = colours.PALETTE[shade]
    assert red > 1.5 * green
    _, keys = heat.legend(View.LEVEL, "views")
    assert [label for _, label in keys] == ["0", "Too few", "3", "4", "5+"]
    assert dict(keys)[shade] == "Too few"


def test_what_asks_for_no_light_is_not_shown_as_too_dark(scene):
    plane("Desk", size=(1, 1), role="TARGET", lux=50)
    plane("Yard", size=(1, 1), at=(30, 0, 0), role="TARGET", lux=0)
    lamp()
    scene.geomcover.mode = "LAMPS"
    api.plan(scene)
    heat = stored_heat(scene)
    is_yard = heat.points[:, 0] + heat.origin[0] > 15
    assert ((heat.shades(View.LEVEL) == colours.NOT_REQUIRED) == is_yard).all()
    assert (colours.NOT_REQUIRED, "Not required") in heat.legend(View.LEVEL, "lx")[1]


@pytest.mark.parametrize(
    ("limit", "figure"),
    [
        ({"average_lux": 5000}, r"\d+ lx"),
        ({"uniformity": 0.95}, r"U0 0\.\d\d"),
        ({"max_glare": 12}, r"UGR \d\d\.\d"),
        ({"max_lux": 20}, r"max \d+ lx"),
        ({"lux": 5000}, "0%"),
    ],
)
def test_a_room_shows_the_figure_that_it_fails_on(scene, limit, figure):
    tag(walled_room(rectangle(6, 4), lux=1), **limit)
    lamp(kind="AREA", at=(3, 2, 2.7), data={"size": 0.2})
    scene.geomcover.mode = "LAMPS"
    scene.geomcover.bounce = "max_glare" in limit
    api.evaluate(scene)
    (room,) = required_record(scene).targets
    assert not room.passes
    assert re.fullmatch(figure, main_figure(room))


def test_a_ray_meets_the_nearest_sample_that_is_drawn_and_faces_it(scene):
    plane("Lower", role="TARGET")
    plane("Upper", size=(2, 2), at=(0, 0, 1), role="TARGET")
    camera()
    api.plan(scene)
    heat = stored_heat(scene)
    points = heat.points + heat.origin
    everything = np.ones(len(points), bool)

    def met(origin, direction, is_drawn=everything):
        direction = np.divide(direction, np.linalg.norm(direction))
        row = first_sample_on(heat, is_drawn, origin - heat.origin, direction)
        return None if row is None else tuple(points[row])

    eye, slant = np.array([-3.5, 0.5, 5]), (1, 0, -1)
    assert met(eye, slant) == pytest.approx((0.5, 0.5, 1), abs=0.08)
    assert met(eye, slant, is_drawn=points[:, 2] < 0.5) == pytest.approx((1.5, 0.5, 0), abs=0.08)
    assert met(eye, (0, 0, -1)) is None
    assert met(np.array([0, 0, -1]), (0, 0, 1)) is None
    assert met(np.array([0, 0, 0.5]), (0, 0, -1)) == pytest.approx((0, 0, 0), abs=0.08)


def test_a_renamed_sensor_keeps_its_row_and_a_copy_has_none(scene):
    plane(size=(2, 2), role="TARGET")
    chosen = camera()
    api.plan(scene)
    copy = chosen.copy()
    bpy.data.collections["GeomCover Selected"].objects.link(copy)
    assert chosen_objects(scene) == {chosen: [0], copy: []}
    bpy.data.objects.remove(copy)
    chosen.name = "Over the Till"
    assert chosen_objects(scene) == {chosen: [0]}


def test_a_script_marks_a_sensor_as_installed_and_selects_nothing(scene):
    plane(size=(2, 2), role="TARGET")
    chosen = camera()
    bpy.ops.geomcover.solve()
    scene.geomcover.chosen_index = 0
    bpy.ops.geomcover.chosen(verb="INSTALLED")
    assert (chosen.geomcover.existing, chosen.select_get()) == (True, False)
    bpy.ops.geomcover.chosen(verb="INSTALLED")
    assert not chosen.geomcover.existing
