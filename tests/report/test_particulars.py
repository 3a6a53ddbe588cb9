"""A report's figures add up, its legends fit its plans, and it owns up to what it left aside."""

import re

import bpy
import pytest
import shapely

from geomcover_addon import api
from geomcover_addon.model.snapshot import AreaType
from geomcover_addon.pipeline.handover import handover_of
from geomcover_addon.report.drawings.floors import floors_of
from geomcover_addon.scene.names import AREA_KEY
from tests.builders import camera, plane, tag
from tests.lamp_builders import lamp
from tests.report.reading import measured, part_of, report_of, words_of


def add_sensor(scene, mode):
    if mode == "CAMERAS":
        camera("Camera", (0, 0, 9), lens=15)
    elif mode == "LAMPS":
        lamp()
    else:
        antenna = bpy.data.objects.new("Antenna", None)
        antenna.location.z = 3
        scene.collection.objects.link(antenna)
        tag(antenna, role="SENSOR", kind="ANTENNA")
    tag(scene, mode=mode, engine="RAYS", samples=4000)


def scored(scene, folder):
    api.evaluate(scene)
    return report_of(scene, folder)


@pytest.mark.parametrize("mode", ["CAMERAS", "LAMPS", "ANTENNAS"])
def test_a_margin_and_an_offset_are_stated_and_the_margin_is_marked(scene, tmp_path, mode):
    plane("Floor", (6, 6), role="TARGET", margin=0.5, offset=0.75)
    add_sensor(scene, mode)
    html = scored(scene, tmp_path)
    asked = part_of(html, "What was asked")
    assert (asked.count("0.75 m"), asked.count("a margin of 0.5 m")) == (1, 1)
    assert "not judged" in part_of(html, "Where it goes")
    assert "not judged" in part_of(html, "Plans")
    (floor,) = floors_of(handover_of(scene))
    ring = floor.outline.difference(shapely.buffer(floor.outline, -0.5))
    assert floor.margins.symmetric_difference(ring).area < 0.15 * (6 * 6 - 5 * 5)


@pytest.mark.parametrize("mode", ["LAMPS", "ANTENNAS"])
def test_the_place_before_a_door_is_not_missed_in_other_modes(scene, tmp_path, mode):
    plane("Floor", (6, 6), role="TARGET")
    plane("At Door", (1, 1), (0, 0, 0.01), role="TARGET")[AREA_KEY] = AreaType.DOOR.value
    add_sensor(scene, mode)
    assert "At Door" not in scored(scene, tmp_path)


def test_the_loss_in_walls_is_stated(scene, tmp_path):
    plane("Floor", (6, 6), role="TARGET")
    plane("Roof", (6, 6), (0, 0, 4), role="OCCLUDER")
    plane("Steel", (1, 1), (2, 2, 2), role="OCCLUDER", wall_loss=26)
    add_sensor(scene, "ANTENNAS")
    assumed = part_of(scored(scene, tmp_path), "What was assumed")
    assert "5 dB for each wall" in assumed
    assert '26 dB In "Steel"' in assumed


@pytest.fixture
def panels(scene):
    """Two square panels of one kind, of which one is installed already."""
    plane("Floor", (6, 6), role="TARGET")
    for x in (-1, 1):
        lamp(f"Panel {x}", "AREA", (x, 0, 3), data={"size": 0.6}, existing=x < 0, cost=64.95)
    tag(scene, engine="RAYS", samples=900, maintenance_factor=0.8, currency="EUR")


def test_square_lamps_have_a_square_legend_and_one_curve(scene, panels, tmp_path):
    html = scored(scene, tmp_path)
    plans = re.sub('<figure class="picture">.*?</figure>', "", html, flags=re.DOTALL)
    keys = re.findall(r"<span><svg[^>]*>(.*?)</svg>(?:New lamp|Installed already)", plans)
    assert len(keys) == 2 * 3  # the key plan, the storey and the room
    assert all('d="M-1 -1H1V1H-1Z"' in key for key in keys)
    assert html.count('aria-label="Polar curve"') == 1


def test_a_description_has_the_whole_width_of_the_bill(scene, panels, tmp_path):
    lines = """[...document.querySelectorAll(".bill td")]
        .filter(cell => cell.textContent.includes("lm initial"))
        .map(cell => {
            const range = document.createRange();
            range.selectNodeContents(cell);
            return range.getClientRects().length;
        })"""
    assert measured(scored(scene, tmp_path), tmp_path, lines) == [1, 1]


def test_watts_are_printed_as_they_are_and_add_up(scene, tmp_path):
    plane("Floor", (6, 6), role="TARGET")
    for index, watts in enumerate((6.5, 6.5, 6.5, 12.95)):
        camera(f"Camera {index}", (index, 0, 5), watts=watts, lens=watts)
    html = scored(tag(scene, engine="RAYS", samples=900), tmp_path)
    for heading in ("What to buy", "Network"):
        assert re.search(r"19\.50 .* 12\.95 .*Total.* 32\.45 ", part_of(html, heading))


def test_the_count_of_further_failures_is_no_line_of_its_own(scene, tmp_path):
    for index in range(6):
        plane(f"Yard {index}", (1, 1), (10 * index, 0, 0), role="TARGET")
    camera("Camera", (0, 0, 5))
    html = scored(tag(scene, engine="RAYS", samples=900, scope="EACH"), tmp_path)
    *_, last = re.findall("<li>(.*?)</li>", html.partition("</section>")[0])
    assert re.fullmatch(r"Yard \d fails.* The results give 2 more\.", words_of(last))
