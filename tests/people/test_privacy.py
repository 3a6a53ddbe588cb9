"""No chosen camera stands in a private target, or sees a person in one."""

import bpy
import numpy as np
import pytest

from blend_samples import kit
from geomcover_addon import api
from geomcover_addon.building.privacy.names import sounds_private
from tests.builders import box, camera, mesh, plane, tag
from tests.house import house
from tests.lamp_builders import lamp
from tests.people.scenes import by_room, sees, two_rooms
from tests.results import stored_json

PRIVATE_NAMES = """WC_01, 112 WC Herren, Gäste-WC, Damentoilette, 3 Bad, Elternbad, Badezimmer,
Umkleide D, Schlafzimmer, Kinderzimmer, Duschraum, MainBedroom, Bedroom2, Bed 3, En-suite, W.C.,
Men's Restroom, Fitting Room, Locker Room, Salle de bains, Chambre 2, Baño, Camera da letto,
Slaapkamer, Baby Change, Mens, 12 Women, Wet Room, Wickelraum, Staff Lockers"""
PUBLIC_NAMES = """Embedded Systems, Bedienraum, Washington Room, Badminton Hall, Showroom, 101,
Sports Hall, Bathurst Suite, Badge Office, Kindergarten, Gastraum, WC Flur, Bed Store, Wohnen,
Parcel Lockers, Chambre froide, Bath Street Entrance, Women's Health, Shower Pump Plant"""


@pytest.mark.parametrize(("names", "expected"), [(PRIVATE_NAMES, True), (PUBLIC_NAMES, False)])
def test_names_are_matched_as_words(names, expected):
    assert [name for name in names.split(",") if sounds_private(name.strip()) != expected] == []


def test_guesses_give_way_to_the_user_and_scripts_get_none():
    scene = house()

    def private():
        return {name for name in names if scene.objects[name].geomcover.private}

    names = api.find_rooms(scene)
    assert not private()
    assert not any(scene.objects[name].geomcover.person for name in names)
    api.find_rooms(scene, people=True)
    assert private() == {"Cloakroom", "Bathroom", "Main Bedroom", "Nursery", "Guest Room"}
    tag(scene.objects["Cloakroom"], private=False)
    tag(scene.objects["Study"], private=True)
    bpy.ops.geomcover.find_rooms(people=True)
    assert private() == {"Study", "Bathroom", "Main Bedroom", "Nursery", "Guest Room"}


def candidates():
    camera("Inside", at=(8.8, 2, 2.5), aim=(0, 2, 1), lens=12, cost=0.1)
    camera("Towards", at=(0.15, 2, 2.3), aim=(6, 2, 0.5), lens=8, cost=0.5)
    camera("Away", at=(5.85, 2, 2.3), aim=(0, 2, 0.5), lens=8)


def glass_door():
    door = two_rooms()
    pane = kit.material("Glass", (1, 1, 1))
    pane.diffuse_color[3] = 0.2
    door.data.materials.append(pane)


@pytest.mark.parametrize(
    ("build", "chosen"),
    [(two_rooms, "Towards"), (lambda: two_rooms(None), "Away"), (glass_door, "Away")],
)
def test_a_candidate_that_looks_in_sits_out(scene, build, chosen):
    build()
    candidates()
    plan = api.plan(tag(by_room(scene), goal=80))
    assert plan.sensors == [chosen]
    assert any("sit out" in note and "Inside" in note for note in plan.notes)
    (entry,) = stored_json(scene)["schedule"]
    assert entry["through_open_doors"] == (["Toilet"] if chosen == "Towards" else [])


@pytest.mark.parametrize("scope", ["EACH", "COVERABLE"])
@pytest.mark.parametrize("name", ["Inside", "Towards"])
def test_a_pinned_or_evaluated_intruder_fails_the_room(scene, scope, name):
    two_rooms(None)
    candidates()
    tag(by_room(scene), goal=80, scope=scope)
    assert not api.evaluate(scene, [name, "Away"]).solution.goal_met
    tag(scene.objects[name], fixed=True)
    assert not api.plan(scene).solution.goal_met
    toilet = next(target for target in stored_json(scene)["targets"] if target["private"])
    assert not toilet["passes"]
    assert name in toilet["reason"]


def test_a_mask_allows_a_view_and_blanks_whoever_is_before_it(scene, engine, tmp_path):
    two_rooms(None)
    candidates()
    plan = api.plan(tag(by_room(scene), goal=60, masks=True, engine=engine))
    assert plan.sensors == ["Towards"]
    assert "Inside" not in plan.coverage.sensors
    x, y, _ = plan.coverage.points.T
    before_doorway = (x > 4) & (x < 5.7) & (np.abs(y - 2) < 0.2)
    beside_it = (x > 4) & (x < 5.7) & (np.abs(y - 2) > 0.6)
    assert not plan.levels[before_doorway].any()
    assert plan.levels[beside_it].all()
    api.export(scene, report=tmp_path / "a.html")
    assert "must be masked, as it shows Toilet" in (tmp_path / "a.html").read_text("utf-8")


def test_generated_cameras_keep_the_next_plot_out_of_their_pictures(scene):
    plane("Yard", (6, 8), (3, 0, 0), role="TARGET", person=True)
    plane("Next Plot", (10, 30), (-9, 0, 0), role="TARGET", private=True)
    for y in (-4.1, 4.1):
        box("Wall", (6, 0.2, 3.5), (3, y, 1.75))
    api.generate(by_room(scene))
    plan = api.plan(scene)
    assert plan.solution.goal_met
    assert not any("sit out" in note for note in plan.notes)
    points = np.random.default_rng(0).uniform((-14, -14, 0.1), (-4.25, 14, 1.8), (400, 3))
    for name in plan.coverage.sensors:
        assert not any(sees(scene, scene.objects[name], point) for point in points)


def test_a_private_patch_is_not_asked_of_the_floor_under_it(scene):
    plane(size=(6, 6), role="TARGET", person=True)
    plane("Cubicle", (2, 2), (2, 2, 0), role="TARGET", private=True)
    camera(at=(0, 0, 3), aim=(-3, -3, 1))
    api.plan(by_room(scene))
    assert stored_json(scene)["open_area"] == pytest.approx(32, rel=0.02)


def test_an_upright_target_can_be_private_and_only_intruders_is_an_error(scene):
    plane(role="TARGET", person=True)
    window = [(8, -1, 1), (8, 1, 1), (8, 1, 2), (8, -1, 2)]
    mesh("Their Window", window, [range(4)], role="TARGET", private=True)
    camera(at=(-4, 0, 3), aim=(2, 0, 1))
    with pytest.raises(api.GeomCoverError, match='looks into "Their Window"'):
        api.plan(scene)


def test_lamps_light_a_private_room_as_before(scene):
    plane(role="TARGET", lux=5, private=True, person=True)
    lamp(lumens=9000)
    assert api.plan(tag(scene, mode="LAMPS")).achieved == 100
    assert stored_json(scene)["open_area"] == pytest.approx(16)
