"""The options for people, and what the report then shows."""

import json
import math

import bpy
import numpy as np
import pytest
import shapely

from geomcover_addon import api
from geomcover_addon.cli import main
from geomcover_addon.cli.opening import open_scene
from geomcover_addon.cli.options import parser
from geomcover_addon.common import jobs
from geomcover_addon.pipeline.handover import handover_of
from geomcover_addon.report.drawings.fields import fields_on, zones_of
from geomcover_addon.report.drawings.floors import floors_of
from tests.builders import box, camera, plane, rectangle, walled_room
from tests.people.scenes import by_room
from tests.shared import SAMPLES


def opened(*options, command="layout"):
    arguments = parser().parse_args([command, str(SAMPLES / "shop.blend"), *options])
    arguments.generate = True
    scene = open_scene(arguments, [])
    return {obj.name: obj.geomcover for obj in scene.objects if obj.geomcover.role == "TARGET"}


def test_the_last_preset_that_matches_wins():
    tags = opened(
        *("--preset", "none", "--preset", "ground floor/s*=RECOGNISE", "--preset", "Store=DETECT"),
        *("--preset", "Off?ce=PRIVATE", "--doors", "identify", "--perimeter", "2"),
    )
    asked = {name: (tag.views, tag.pixel_density, tag.private) for name, tag in tags.items()}
    assert asked == {
        "Sales Floor": (1, 125, False),
        "Store": (1, 25, False),
        "Office": (1, 0, True),
        "Toilet": (0, 0, True),
        "Outside Door 1": (1, 250, False),
        "Outside Door 2": (1, 250, False),
        "Perimeter": (1, 0, False),
    }
    angles = [tags[name].max_face_angle for name in ("Sales Floor", "Store", "Outside Door 1")]
    assert np.degrees(angles) == pytest.approx([45, 90, 20])


@pytest.mark.parametrize(
    ("command", "options", "person", "private"),
    [
        ("layout", [], True, True),
        ("layout", ["--no-person"], False, True),
        ("layout", ["--no-person", "--no-private"], False, False),
        ("solve", [], False, False),
        ("solve", ["--person", "--private"], True, True),
    ],
)
def test_only_layout_asks_for_people_by_itself(command, options, person, private):
    toilet = opened("--preset", "IDENTIFY", *options, command=command)["Toilet"]
    assert (toilet.person, toilet.private) == (person, private)
    assert math.degrees(toilet.max_face_angle) == pytest.approx(30 if person else 90)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--preset", "*Flur*=DETECT"], 'matches no target. They have names such as "Office"'),
        (["--preset", "OFFICE", "--doors", "IDENTIFY"], "one kind at a time"),
        (["--mode", "LAMPS", "--perimeter", "3"], "targets for cameras"),
    ],
)
def test_a_mistaken_option_is_explained(options, message):
    with pytest.raises(api.GeomCoverError, match=message):
        opened(*options)


def test_only_its_whole_name_makes_a_private_room_public():
    assert opened("--preset", "T*=DETECT")["Toilet"].private
    assert not opened("--preset", "toilet=DETECT")["Toilet"].private


def test_a_preset_takes_back_none(scene):
    floor = plane(role="TARGET")
    bpy.ops.geomcover.preset(preset="NONE")
    assert floor.geomcover.views == 0
    bpy.ops.geomcover.preset(preset="DETECT")
    assert floor.geomcover.views == 1


@pytest.mark.slow
def test_the_demo_shows_a_face_that_one_could_know_in_every_picture(tmp_path, capsys):
    result, report = tmp_path / "plan.json", tmp_path / "plan.html"
    asked = ["--preset", "RECOGNISE", "--doors", "IDENTIFY", "--products", "generic"]
    outputs = ["--json", str(result), "--report", str(report), "--dxf", str(tmp_path / "a.dxf")]
    quick = ["--samples", "8000", "--engine", "RAYS", "--mounts", "60"]
    assert main(["layout", str(SAMPLES / "shop.blend"), *asked, *quick, *outputs]) == 0
    printed = capsys.readouterr().out
    assert "all 5 areas with a requirement meet the goal of 95%." in printed
    assert "1 area is private" in printed
    schedule, page = json.loads(result.read_text())["schedule"], report.read_text("utf-8")
    assert "Toilet" not in {entry["room"] for entry in schedule}
    assert page.count("px/m (Recognise).") + page.count("px/m (Identify).") >= len(schedule)
    assert page.count('aria-label="The face"') == len(schedule)
    assert "No camera stands in a private area, or sees any part" in page


def field_and_zones(scene):
    (floor,) = floors_of(handover := handover_of(scene))
    (field,) = jobs.run(fields_on(floor, zones := zones_of(handover))).values()
    return field, {zone.name: shape for zone, shape in zip(zones, field.zones, strict=True)}


def test_the_zones_of_a_fisheye_follow_the_face_angle(scene):
    plane(size=(14, 14), role="TARGET", person=True)
    camera(at=(0, 0, 3), hfov=math.pi, vfov=math.pi, resolution=(3000, 3000))
    api.plan(scene)
    _, zones = field_and_zones(scene)
    for name, density, degrees in (("Recognise", 125, 45), ("Identify", 250, 30)):
        inner = 1.4 / math.tan(math.radians(degrees))
        outer = math.sqrt((3000 / math.pi / density) ** 2 - 1.4**2)
        assert zones[name].area == pytest.approx(math.pi * (outer**2 - inner**2), rel=0.04)
        assert not zones[name].contains(shapely.Point(0, 0))


def test_a_field_goes_on_beyond_the_target(scene, tmp_path):
    plane(size=(2, 2), role="TARGET")
    camera(at=(0, 0, 5), lens=18)
    api.plan(scene)
    field, _ = field_and_zones(scene)
    assert field.outline.area == pytest.approx(10 * 10 * 9 / 16, rel=0.02)
    api.export(scene, report=tmp_path / "a.html")
    assert "Plan: the whole fields" in (tmp_path / "a.html").read_text("utf-8")


def test_the_report_tells_coarse_from_blind(scene, tmp_path):
    plane(size=(6, 3), role="TARGET", pixel_density=330)
    camera(at=(0, 0, 2), lens=10.5, resolution=(2400, 1350))
    api.plan(scene)
    api.export(scene, report=tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "In view, but too coarse" in page
    assert "Blind spot" not in page


def test_a_headless_figure_gets_no_grade(scene, tmp_path):
    plane(size=(1, 1), role="TARGET", pixel_density=125)
    camera(at=(0, -2, 1.5), aim=(0, 0, 0), lens=36)
    api.plan(scene)
    api.export(scene, report=tmp_path / "a.html")
    assert "their face is not in the picture" in (tmp_path / "a.html").read_text("utf-8")


def test_a_camera_over_a_landing_has_its_height_from_there(scene):
    walled_room(rectangle(6, 4), height=5, storey="Ground", person=True)
    box("IfcSlab/Landing", (1.5, 1.5, 0.2), (0.75, 0.75, 1.4))
    box("IfcFurniture/Cupboard", (1, 1, 2), (5.5, 3.5, 1))
    camera("A", at=(0.2, 0.2, 3.9), aim=(4, 3, 1))
    camera("B", at=(5.8, 3.8, 3.9), aim=(2, 1, 1))
    api.evaluate(by_room(scene))
    assert handover_of(scene).mounting_heights == pytest.approx([2.4, 3.9], abs=1e-3)
