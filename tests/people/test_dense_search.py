"""What the dense search chooses, where the right answer is known."""

import math
from dataclasses import replace

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.placement.dense.lenses import PAN_STEP, elevation_bins, lenses_of
from geomcover_addon.scene.read.placed import Reading
from geomcover_addon.scene.read.snapshot import read_scene
from geomcover_addon.scene.settings import read_settings
from geomcover_addon.scene.write.candidates import CandidateMaker
from tests.builders import box, camera, plane, rectangle, tag, walled_room
from tests.people.scenes import by_room, use_products
from tests.results import stored_json


def planned(scene):
    api.generate(by_room(scene))
    assert api.plan(scene).solution.goal_met
    return stored_json(scene)["schedule"]


def corridor(length=14, width=2, **tags):
    return walled_room(rectangle(length, width), person=True, **tags)


def test_the_tables_never_claim_too_much_and_never_miss_what_is_private(scene, tmp_path):
    use_products(scene, tmp_path, "Dome,1,2688,1520,103,55", "Pinhole,1,1920,1080,40")
    plane(role="TARGET")
    settings = read_settings(scene)
    snapshot, _ = read_scene(scene, settings, needs_sensors=False)
    maker = CandidateMaker(Reading(scene, settings, snapshot.frame))
    offsets = np.random.default_rng(0).normal(size=(5000, 3))
    asides = np.abs(np.arctan2(offsets[:, 1], offsets[:, 0])) / PAN_STEP
    bins = elevation_bins(offsets)
    lenses = lenses_of(maker.template_sensors, maker.rules)
    assert [lens.is_rolled for lens in lenses] == [False, False, True, True]
    for lens in lenses:
        for number, tilt in enumerate(lens.tilts):
            pose = {"origin": np.zeros(3), "axes": lens.axes(np.array(0.0), tilt)}
            posed = lens.camera.posed(replace(lens.camera.identity, **pose))
            is_framed = posed.has_in_picture(10 * offsets)
            is_claimed = asides <= lens.half_widths[0, bins, number]
            assert not (is_claimed & ~is_framed).any()
            if tilt < lens.picture_height / 2:  # beyond that, the tables give up the top corners
                assert is_claimed.sum() > 0.8 * is_framed.sum()
            assert (asides <= lens.outer_half_widths[bins, number])[is_framed].all()


@pytest.mark.parametrize("degrees", [0, 33])
def test_one_camera_looks_along_a_corridor_from_out_of_reach(scene, degrees):
    turn = math.radians(degrees)
    along = np.array([math.cos(turn), math.sin(turn)])
    walled_room(rectangle(14, 2) @ [along, (-along[1], along[0])], person=True)
    (entry,) = planned(scene)
    heading = np.array(entry["direction"][:2])
    assert abs(heading @ along) / np.linalg.norm(heading) > math.cos(math.radians(10.1))
    assert entry["position"][2] >= 2.5
    level_side = (
        entry["up"] if entry["corridor_format"] else np.cross(entry["direction"], entry["up"])
    )
    assert level_side[2] == pytest.approx(0, abs=1e-5)


def test_an_l_shaped_room_takes_one_camera_where_its_arms_meet(scene):
    walled_room([(0, 0), (8, 0), (8, 3), (3, 3), (3, 8), (0, 8)], person=True)
    (entry,) = planned(scene)
    assert max(entry["position"][:2]) < 0.5


def test_a_varifocal_is_one_product_and_the_schedule_gives_its_zoom(scene, tmp_path):
    use_products(scene, tmp_path, "Zoom,100,1920,1080,103° to 32°,,,,5,14")
    corridor(16, pixel_density=125)
    api.generate(tag(by_room(scene), goal=80))
    api.plan(scene)
    (entry,) = stored_json(scene)["schedule"]
    focal_pixels = 960 / math.tan(math.radians(entry["hfov"]) / 2)
    assert 32 <= entry["hfov"] < 103
    assert focal_pixels / 125 > 0.8 * 15.5

    api.export(tag(scene, storage_days=10), report=tmp_path / "a.html", schedule=tmp_path / "a.csv")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "varifocal 103° to 32°" in page
    assert ">0.54<" in page  # 5 Mbit/s for 864,000 s
    assert "802.3at" in page
    header, row = (line.split(",") for line in (tmp_path / "a.csv").read_text("utf-8").splitlines())
    assert float(row[header.index("Zoom (°)")]) == round(entry["hfov"])


def test_corridor_format_saves_a_camera_in_a_high_narrow_aisle(scene, tmp_path):
    use_products(scene, tmp_path, "Box,1,1920,1080,75")
    corridor(12, 1.2, height=3.9)
    scene.geomcover.placement.height_min = 3.4
    tag(by_room(scene), goal=93)
    api.generate(scene)
    api.plan(scene)
    (entry,) = stored_json(scene)["schedule"]
    assert entry["corridor_format"]
    assert entry["up"][2] == pytest.approx(0, abs=1e-5)
    scene.geomcover.placement.corridor_format = False
    api.generate(scene)
    assert len(api.plan(scene).sensors) == 2


@pytest.mark.parametrize("mounting", ["wall", "ceiling"])
def test_a_fisheye_lies_flat_on_what_it_is_made_for(scene, tmp_path, mounting):
    rows = [f"Fisheye,5,2560,2560,180,180,{mounting}", "Yard Only,1,2560,2560,180,180,,outdoor"]
    use_products(scene, tmp_path, *rows)
    walled_room(rectangle(6, 5), person=True)
    (entry,) = planned(scene)
    assert entry["product"] == "Fisheye"
    if mounting == "ceiling":
        assert entry["direction"] == pytest.approx([0, 0, -1], abs=1e-5)
        assert entry["position"][2] == pytest.approx(2.7, abs=1e-3)
    else:
        assert sorted(np.abs(entry["direction"])) == pytest.approx([0, 0, 1], abs=1e-5)
        assert entry["direction"][2] == pytest.approx(0, abs=1e-5)


def test_products_that_suit_no_place_are_blamed(scene, tmp_path):
    use_products(scene, tmp_path, "Yard Only,1,1920,1080,90,,,outdoor")
    corridor()
    with pytest.raises(api.GeomCoverError, match="indoors or outdoors"):
        api.generate(by_room(scene))


def test_a_dear_product_wins_where_it_saves_enough_cheap_ones(scene, tmp_path):
    use_products(scene, tmp_path, "Coarse,100,640,360,90", "Sharp,150,3840,2160,90")
    corridor(12, pixel_density=125)
    assert [entry["product"] for entry in planned(scene)] == ["Sharp"]


def test_two_views_a_goal_of_all_and_a_pinned_camera(scene):
    walled_room(rectangle(6, 5), person=True, views=2)
    box("Column", (0.5, 0.5, 2.8), (3, 2.5, 1.4))
    pinned = camera(at=(0.2, 0.2, 2.6), aim=(3, 2.5, 0.6), lens=16, fixed=True)
    api.generate(tag(by_room(scene), goal=100))
    plan = api.plan(scene)
    assert plan.achieved == 100
    assert pinned.name in plan.sensors
    assert len(api.refine(scene).sensors) <= min(len(plan.sensors), 5)


@pytest.mark.parametrize("scope", ["EACH", "COVERABLE"])
def test_a_grid_over_open_ground_is_aimed_at_people(scene, scope):
    plane(size=(10, 10), role="TARGET", person=True)
    tag(by_room(scene), scope=scope).geomcover.placement.layout = "GRID"
    api.generate(scene)
    plan = api.plan(scene)
    assert plan.achieved >= 95
    assert len(plan.sensors) <= 2


@pytest.mark.parametrize(
    ("tags", "private_x", "cause"),
    [
        ({"pixel_density": 300}, None, "No product is sharp enough"),
        (
            {"facing": True, "max_face_turn": 0.1},
            None,
            "No place from 2 to 4 m up has a clear view",
        ),
        ({}, 7.1, "would look into a private area"),
    ],
)
def test_a_goal_that_is_out_of_reach_gets_its_true_cause(scene, tags, private_x, cause):
    plane("Yard", (6, 6), (3, 0, 0), role="TARGET", person=True, **tags)
    plane("Porch", (1, 1), (1.5, 0, 0.001), role="TARGET", person=True)
    box("Wall", (0.2, 6, 3), (-0.1, 0, 1.5))
    if private_x:
        plane("Next Plot", (2, 30), (private_x, 0, 0), role="TARGET", private=True)
    api.generate(by_room(scene))
    plan = api.plan(scene)
    assert not plan.solution.goal_met
    assert any(cause in note and '"Yard"' in note for note in plan.notes)


def test_cameras_for_slivers_and_unread_columns_are_noted(scene, tmp_path):
    use_products(scene, tmp_path, "Dome,1,1920,1080,90,,pendant")
    walled_room(rectangle(8, 6), person=True)
    for x, y in ((2, 2), (6, 2), (4, 4)):
        box("Column", (0.4, 0.4, 2.8), (x, y, 1.4))
    api.generate(tag(by_room(scene), goal=100))
    assert any('not read: "Mounting: pendant"' in note for note in api.plan(scene).notes)

    for obj in [obj for obj in scene.objects if obj.type == "CAMERA"]:
        obj.geomcover.banned = True
    for name in "ABC":
        camera(name, at=(4, 3, 2.6), omni=True)
    assert any("adds less than 2%" in note for note in api.evaluate(scene, list("ABC")).notes)
