"""Every indoor floor is a room, a stair or listed, whatever its shape and its spaces."""

import bpy
import numpy as np
import pytest
import shapely

from geomcover_addon import api
from geomcover_addon.report.summary import summary
from geomcover_addon.scene.write.stored import required_record
from tests.builders import camera, tag, triangle_soup
from tests.building.accounts import faults_of_seed, left_out_in, objects_in, world_triangles
from tests.building.office import notes_in, plan_area, planned, rooms_of, row_of_rooms
from tests.ifc_writer import IfcWriter, block, solid
from tests.lamp_builders import lamp

PLAN = shapely.box(0, 0, 8, 6)


def hall(height=4.0, with_space=True):
    ifc = IfcWriter()
    ifc.storey("Ground", 0.0)
    ifc.shell(8, 6, height=height)
    if with_space:
        ifc.add("IfcSpace", "Hall", solid(PLAN, 0, height))
    return ifc


def add_floor(ifc, kind):
    """Returns the floor's Z as a function of Y."""
    if kind == "raised":
        ifc.add("IfcCovering", "Raised Floor", solid(PLAN, 0.26, 0.3))
        return lambda y: np.full_like(y, 0.3)
    if kind == "tiers":
        for tier in (1, 2, 3):
            ifc.add("IfcSlab", "Tier", block(0, 8, 1.5 * tier, 1.5 * tier + 1.5, 0, 0.35 * tier))
        return lambda y: 0.35 * (y // 1.5)
    slope = {"fall": 0.015, "ramp": 0.15}[kind]
    ifc.add("IfcSlab", "Screed", solid(PLAN, 0, lambda x, y: 0.01 + slope * y))
    return lambda y: 0.01 + slope * y


@pytest.mark.parametrize("seed", [9, 31, 37, 117, 205, 362, 1165, 1221])
def test_a_generated_building_has_all_its_floor_in_its_rooms(tmp_path, seed):
    faults, _, account = faults_of_seed(seed, tmp_path)
    assert (faults, account.standing > 50) == ([], True)


@pytest.mark.parametrize("with_space", [True, False])
@pytest.mark.parametrize("kind", ["fall", "ramp", "tiers", "raised"])
def test_all_of_an_uneven_floor_is_asked_for_at_its_own_height(scene, tmp_path, kind, with_space):
    ifc = hall(with_space=with_space)
    level_at = add_floor(ifc, kind)
    assert list(rooms_of(scene, ifc, tmp_path).values()) == [48]
    tag(objects_in("GeomCover Rooms")[0], offset=0.75)
    camera(at=(4, 3, 3.9), omni=True)
    tag(scene, engine="RAYS")
    coverage = api.measure(scene)
    points = coverage.points[abs(coverage.points[:, 1] / 1.5 % 1 - 0.5) < 0.4]  # off the risers
    np.testing.assert_allclose(points[:, 2], level_at(points[:, 1]) + 0.75, atol=0.02)
    assert planned(scene)["targets"][0]["required_area"] == pytest.approx(48, rel=0.03)


def test_mounting_heights_are_over_the_floor_under_each_camera(scene, tmp_path):
    ifc = hall(height=5.5)
    level_at = add_floor(ifc, "ramp")
    rooms_of(scene, ifc, tmp_path)
    tag(scene, engine="RAYS", samples=1000)
    placement = scene.geomcover.placement
    placement.layout, placement.mounts = "SURFACES", 40
    placement.height_min, placement.height_max = 2.5, 3
    places = np.array([scene.objects[name].location for name in api.generate(scene)])
    assert len(places) > 0
    np.testing.assert_allclose(places[:, 2] - level_at(places[:, 1]), 2.75, atol=0.27)


def test_a_high_floor_leaves_the_light_of_other_rooms_as_it_is(scene, tmp_path):
    """Their ceiling is as near over that floor as a shelf, and must still reflect as a ceiling."""
    ifc = row_of_rooms()
    ifc.add("IfcSlab", "Stage", block(5.2, 8.2, 0, 4, 0, 1.1))
    assert list(rooms_of(scene, ifc, tmp_path)) == ["1 Office", "2 Store"]
    lamp(at=(2.5, 2, 2))
    tag(scene, engine="RAYS", bounce=True, samples=1000)

    def office_lux():
        coverage = api.measure(scene)
        return coverage.column(0)[coverage.points[:, 0] < 5].mean()

    beside_the_stage = office_lux()
    tag(scene.objects["2 Store"], role="NONE")
    assert beside_the_stage == pytest.approx(office_lux(), rel=0.02)


def gallery(ifc):
    """Over the hall's last 3 m, with a straight stair up to it."""
    for step in range(16):
        left = 1 + step / 4
        ifc.add("IfcStairFlight", "Step", block(left, left + 0.25, 0, 1.2, 0, (step + 1) * 0.18))
    ifc.storey("Upper", 2.88)
    ifc.add("IfcSlab", "Gallery", block(5, 8, 0, 6, 2.68, 2.88))


@pytest.mark.parametrize("upper_spaces", [(), ("Gallery",), ("Gallery", "Air")])
def test_a_gallery_is_a_room_its_stair_a_target_and_its_void_no_floor(
    scene, tmp_path, upper_spaces
):
    ifc = hall(height=6)
    gallery(ifc)
    # A lone space takes in the void as well.
    lefts = {"Gallery": 5 if "Air" in upper_spaces else 0, "Air": 0}
    for name in upper_spaces:
        ifc.add("IfcSpace", name, block(lefts[name], 8 if name == "Gallery" else 5, 0, 6, 2.88, 6))
    lower, upper = rooms_of(scene, ifc, tmp_path).values()
    (stair,) = objects_in("GeomCover Stairs")
    # The top tread may count with the gallery.
    assert (lower, plan_area(stair), upper) == pytest.approx((48, 4.8, 18), abs=0.35)
    treads = world_triangles(stair).mean(axis=1)
    np.testing.assert_allclose(treads[:, 2], ((treads[:, 0] - 1) * 4 // 1 + 1) * 0.18, atol=0.01)


def test_a_verdict_counts_its_failures_among_rooms_and_stairs_together(scene, tmp_path):
    ifc = hall(height=6)
    gallery(ifc)
    rooms_of(scene, ifc, tmp_path)
    camera(at=(7, 5, 1), omni=True)  # under the gallery, so that it sees little else
    failing = [target for target in planned(scene)["targets"] if not target["passes"]]
    assert f"{len(failing)} of 3 rooms and stairs fail" in summary(required_record(scene))


@pytest.mark.parametrize(
    ("name", "box", "note"),
    [
        ("Twin", (0, 5, 0, 4, 0, 3), "repeat or hold"),
        ("Flat", (-0.2, 8.4, -0.2, 4.2, 0, 3), "repeat or hold"),
        ("Beam", (0, 5, 1, 1.1, 2.8, 2.9), "too narrow"),
        ("Cloud", (20, 25, 0, 4, 9, 12), "no floor"),
    ],
)
def test_a_needless_space_counts_no_floor(scene, tmp_path, name, box, note):
    ifc = row_of_rooms()
    ifc.add("IfcSpace", f"Another {name}", block(*box))
    assert rooms_of(scene, ifc, tmp_path) == {"1 Office": 20, "2 Store": 12}
    assert (note in notes_in(scene), name in notes_in(scene), left_out_in()) == (True, True, [])


def test_floor_that_no_space_claims_is_a_room(scene, tmp_path):
    ifc = row_of_rooms()
    ifc.storey("Upper", 3.2)
    ifc.shell(8.2, 4, level=3.2, floor=False)
    rooms = rooms_of(scene, ifc, tmp_path)
    assert rooms == {"1 Office": 20, "2 Store": 12, "Room 2.01": 32.8}
    assert scene.objects["Room 2.01"].geomcover.storey == "Upper"


def test_a_space_with_only_a_footprint_names_its_room(scene, tmp_path):
    ifc = hall(with_space=False)
    corners = [ifc.file.createIfcCartesianPoint(corner) for corner in PLAN.exterior.coords]
    ifc.represent(
        ifc.add("IfcSpace", "Vault"), "FootPrint", "Curve2D", ifc.file.createIfcPolyline(corners)
    )
    assert rooms_of(scene, ifc, tmp_path) == {"Vault": 48}


def test_what_is_left_out_is_in_the_verdict_and_on_the_first_page(scene, tmp_path):
    ifc = row_of_rooms()
    ifc.storey("Loft", 3.2)
    ifc.shell(8.2, 4, level=3.2, height=1.5, floor=False)
    rooms_of(scene, ifc, tmp_path)
    for x in (2.5, 6.5):
        camera(at=(x, 2, 2.9), omni=True)
    (loft,) = planned(scene)["left_out"]
    assert (loft["storey"], loft["reason"]) == ("Loft", "it is too low to stand in")
    assert loft["area"] == pytest.approx(32.8, rel=0.03)
    assert loft["position"] == pytest.approx([4.1, 2, 3.2], abs=0.15)
    verdict = summary(required_record(scene))
    assert ("all " in verdict, f"{loft['area']} m² of floor is left" in verdict) == (False, True)
    api.export(scene, report=tmp_path / "report.html")
    first_page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("</section>")[0]
    assert "too low to stand in" in first_page

    bpy.data.objects.remove(scene.objects["2 Store"])
    assert {floor["name"]: floor["area"] for floor in planned(scene)["left_out"]}["2 Store"] == 12


def test_a_space_whose_floor_is_doubted_is_listed(scene, tmp_path):
    ifc = row_of_rooms()
    ifc.add("IfcFurniture", "Staging", block(5.1, 8.3, -0.1, 4.1, 0, 0.2))
    assert rooms_of(scene, ifc, tmp_path) == {"1 Office": 20}
    assert [(floor["name"], floor["area"]) for floor in left_out_in()] == [("2 Store", 12)]


def test_a_nameless_couch_with_a_rounded_seat_is_no_floor(scene):
    walls = solid(PLAN.buffer(0.2, join_style="mitre") - PLAN, 0, 3)
    slabs = [block(-0.2, 8.2, -0.2, 6.2, bottom, bottom + 0.2) for bottom in (-0.2, 3)]
    seat = block(2, 4.2, 5.2, 5.8, 0, 0.35)
    cushion_edge = block(2, 4.2, 5, 5.2, 0, lambda x, y: 0.35 - 0.7 * (5.2 - y))
    back = block(2, 4.2, 5.8, 6, 0, 0.9)
    arms = [block(left, left + 0.2, 5, 6, 0, 0.7) for left in (1.8, 4.2)]
    triangle_soup(np.concatenate([walls, *slabs, seat, cushion_edge, back, *arms]))
    (name,) = api.find_rooms(scene)
    np.testing.assert_allclose(world_triangles(scene.objects[name])[..., 2], 0, atol=0.01)


def test_a_deck_with_no_walls_is_listed_whole(scene, tmp_path):
    ifc = row_of_rooms()
    for bottom in (-0.2, 3):
        ifc.add("IfcSlab", "Deck", block(-0.2, 8.4, -10.2, -0.2, bottom, bottom + 0.2))
    rooms_of(scene, ifc, tmp_path)
    assert [floor["area"] for floor in left_out_in()] == [pytest.approx(86, rel=0.03)]


@pytest.mark.parametrize("rise", [0.45, -0.45])
def test_a_room_follows_its_tiers_however_far_from_the_foot_of_its_space(scene, tmp_path, rise):
    ifc = IfcWriter()
    ifc.storey("Ground", 0.0)
    ifc.shell(8, 6, level=-4, height=11, floor=False)
    for tier in range(8):
        ifc.add("IfcSlab", "Tier", block(tier, tier + 1, 0, 6, -4, rise * tier))
        seat = block(tier + 0.5, tier + 1, 1, 5, rise * tier, rise * tier + 0.45)
        ifc.add("IfcFurniture", "Seats", seat)
    ifc.add("IfcSpace", "Cinema", solid(PLAN, 0, 2.5))
    assert (rooms_of(scene, ifc, tmp_path), left_out_in()) == ({"Cinema": 48}, [])
    x, _, z = world_triangles(scene.objects["Cinema"]).mean(axis=1).T
    np.testing.assert_allclose(z, rise * (x // 1), atol=0.01)


@pytest.mark.parametrize(
    ("ifc_class", "box", "reason"),
    [
        ("IfcBuildingElementProxy", (0, 8, 0, 6, 2.8, 2.83), "suspended ceiling"),
        ("IfcSlab", (2, 6, 1, 5, 2.8, 3), "no stair leads to it"),
    ],
)
def test_the_top_of_a_ceiling_or_a_cabin_is_no_room(scene, tmp_path, ifc_class, box, reason):
    ifc = hall(height=6)
    ifc.add(ifc_class, "Lid", block(*box))
    assert rooms_of(scene, ifc, tmp_path) == {"Hall": 48}
    assert [reason in floor["reason"] for floor in left_out_in()] == [True]


def test_half_a_slab_does_not_halve_its_room(scene, tmp_path):
    ifc = IfcWriter()
    ifc.storey("Ground", 0.0)
    ifc.shell(8, 6, floor=False)
    ifc.add("IfcSlab", "Half", block(0, 4, 0, 6, -0.2, 0))
    assert rooms_of(scene, ifc, tmp_path) == {"Room 1.01": 48}
