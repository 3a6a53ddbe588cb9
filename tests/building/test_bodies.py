"""Real bodies block and nothing else does, and what a model has lost is said."""

import re

import numpy as np
import pytest
import shapely

from geomcover_addon import api
from geomcover_addon.report.summary import summary
from geomcover_addon.scene.write.stored import required_record
from tests.builders import box, camera
from tests.building.office import achieved, notes_in, planned, rooms_of, row_of_rooms
from tests.ifc_writer import IfcWriter, block, solid

SCREEN = block(2, 2.1, 0, 4, 0, 2.95)  # across the office
ONLY_OFFICE = (("1", "Office", 5),)


def seen_from_one_end(scene, ifc, folder):
    """Percent of all the floor."""
    rooms_of(scene, ifc, folder)
    camera(at=(1, 2, 2.5), omni=True)
    return round(planned(scene)["achieved"])


@pytest.mark.parametrize("identifier", ["Clearance", "Lighting", "Reference"])
def test_a_shape_that_is_no_body_blocks_nothing(scene, tmp_path, identifier):
    ifc = row_of_rooms(ONLY_OFFICE)
    door = ifc.add("IfcDoor", "Door", block(2, 2.9, -0.15, -0.1, 0, 2))
    ifc.represent(door, identifier, "Tessellation", ifc.mesh(SCREEN))
    assert seen_from_one_end(scene, ifc, tmp_path) == 100


@pytest.mark.parametrize(
    ("ifc_class", "attributes"),
    [
        ("IfcDistributionPort", {}),
        ("IfcBuildingElementProxy", {"PredefinedType": "PROVISIONFORVOID"}),
        ("IfcBuilding", {}),
    ],
)
def test_an_element_that_is_no_matter_blocks_nothing(scene, tmp_path, ifc_class, attributes):
    ifc = row_of_rooms(ONLY_OFFICE)
    ifc.add(ifc_class, "Phantom", SCREEN, **attributes)
    assert seen_from_one_end(scene, ifc, tmp_path) == 100


def test_a_body_in_several_representations_is_whole(scene, tmp_path):
    ifc = row_of_rooms(ONLY_OFFICE)
    screen = ifc.add("IfcMember", "Screen", block(2, 2.1, 0, 2, 0, 2.95))
    ifc.represent(screen, "Body", "Tessellation", ifc.mesh(block(2, 2.1, 2, 4, 0, 2.95)))
    assert seen_from_one_end(scene, ifc, tmp_path) == pytest.approx(41, abs=2)


@pytest.mark.parametrize(("material", "seen"), [("Glass, clear", 100), ("Steel", 41)])
def test_a_plate_with_no_style_goes_by_its_material(scene, tmp_path, material, seen):
    ifc = row_of_rooms(ONLY_OFFICE)
    ifc.made_of(ifc.add("IfcPlate", "Pane", block(2, 2.01, 0, 4, 0, 2.95)), material)
    scene.geomcover.see_through_glass = True
    assert seen_from_one_end(scene, ifc, tmp_path) == pytest.approx(seen, abs=2)


def test_a_fixtures_cone_of_light_is_named_and_hides_no_floor(scene, tmp_path):
    ifc = row_of_rooms(ONLY_OFFICE)
    ifc.add("IfcLightFixture", "Downlight", solid(shapely.Point(3, 2).buffer(1), 0, 2.9))
    assert seen_from_one_end(scene, ifc, tmp_path) == 100
    assert "Downlight" in notes_in(scene)


def test_rooms_with_no_slab_between_them_do_not_see_each_other(scene, tmp_path):
    ifc = IfcWriter()
    for name, level in (("Lower", 0.0), ("Upper", 3.0)):
        ifc.storey(name, level)
        ifc.shell(5, 4, level=level, floor=False, roof=False)
        ifc.add("IfcSpace", name, block(0, 5, 0, 4, level, level + 2.8))
    assert rooms_of(scene, ifc, tmp_path) == {"Lower": 20, "Upper": 20}
    camera(at=(2, 2, 5.5), omni=True)
    record = planned(scene)
    assert achieved(record) == {"Lower": 0, "Upper": 100}
    assert any("no floor under" in note for note in record["notes"])


def test_terrain_that_rises_through_a_floor_hides_none_of_it(scene, tmp_path):
    ifc = row_of_rooms(ONLY_OFFICE)
    hill = solid(shapely.box(-9, -9, 14, 13), -5, lambda x, y: 0.2 * x - 0.3)
    ifc.add("IfcGeographicElement", "Hill", hill)
    assert seen_from_one_end(scene, ifc, tmp_path) == 100
    assert planned(scene)["targets"][0]["required_area"] == pytest.approx(20, rel=0.02)


def test_stars_for_unset_values_lose_no_element(scene, tmp_path):
    path = row_of_rooms().write(tmp_path / "model.ifc")
    head, data = path.read_text().split("DATA;")
    path.write_text(head + "DATA;" + re.sub(r"(?<=[(,])\$", "*", data))
    api.import_model(scene, path)
    assert (api.find_rooms(scene), notes_in(scene)) == (["1 Office", "2 Store"], "")


@pytest.mark.parametrize("damage", ["no solid", "no body", "half"])
def test_lost_walls_are_counted_and_are_in_the_verdict(scene, tmp_path, damage):
    ifc = row_of_rooms()
    partition = next(wall for wall in ifc.file.by_type("IfcWall") if wall.Name == "Before 2")
    body = partition.Representation.Representations[0]
    if damage == "no body":
        partition.Representation = None
    elif damage == "half":
        profile = ifc.file.createIfcRectangleProfileDef("AREA", None, None, 1.0, 1.0)
        up = ifc.file.createIfcDirection((0.0, 0.0, 1.0))
        body.Items += (ifc.file.createIfcExtrudedAreaSolid(profile, ifc.axes(), up, 0.0),)
    else:
        body.Items = []
    rooms_of(scene, ifc, tmp_path)
    camera(at=(1, 2, 2.5), omni=True)
    planned(scene)
    assert "1 of 5 IfcWall" in notes_in(scene)
    assert "The model lacks walls or floors" in summary(required_record(scene))


def test_no_generated_candidate_is_in_a_wall(scene, tmp_path):
    ifc = row_of_rooms(ONLY_OFFICE)
    # A lining that stands off the wall by as much as a camera does.
    ifc.add("IfcWall", "Lining", block(0.03, 0.4, 0, 4, 0, 3))
    ifc.add("IfcColumn", "Pier", block(4.5, 5.1, -0.1, 0.5, -0.1, 3.1))
    rooms_of(scene, ifc, tmp_path)
    scene.geomcover.engine, scene.geomcover.samples = "RAYS", 1000
    scene.geomcover.placement.layout, scene.geomcover.placement.mounts = "SURFACES", 60
    x, y, _ = np.array([scene.objects[name].location for name in api.generate(scene)]).T
    assert (x > 0.4).all() and not ((x > 4.5) & (y < 0.5)).any()
    assert not any("Move it" in note for note in planned(scene)["notes"])


def test_the_default_cube_is_no_part_of_an_imported_building(scene, tmp_path):
    box("Cube", size=(2, 2, 2))
    assert seen_from_one_end(scene, row_of_rooms(ONLY_OFFICE), tmp_path) == 100
    assert scene.objects["Cube"].geomcover.role == "IGNORE"
