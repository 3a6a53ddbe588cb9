"""Several files of one building, revised files, and files that hold an earlier plan."""

import json

import ezdxf
import ifcopenshell
import numpy as np
import pytest
from ifcopenshell.util.element import get_container

from blend_samples import kit
from geomcover_addon import api
from geomcover_addon.cli import main
from tests.builders import camera
from tests.building.office import (
    notes_in,
    placed_at,
    planned,
    rooms_of,
    row_of_rooms,
)
from tests.ifc_writer import IfcWriter, block, guid_for

OPEN_PLAN = (("1", "Office", 8),)


def architect_and_engineer(folder):
    """The engineer's wall parts the office, though each draws from an origin of their own."""
    architect = row_of_rooms(OPEN_PLAN)
    architect.on_map(500_000, 5_400_000, degrees=30)
    theirs_to_map = placed_at(500_020, 5_399_990, degrees=-15)
    matrix = np.linalg.inv(theirs_to_map) @ placed_at(500_000, 5_400_000, degrees=30)
    engineer = IfcWriter(matrix=matrix, millimetres=True)  # with the same GlobalIds
    engineer.on_map(500_020, 5_399_990, degrees=-15)
    engineer.storey("Ground", 0.0)
    engineer.add("IfcWall", "Shear Wall", block(3, 3.2, 0, 4, 0, 3))
    return architect.write(folder / "architect.ifc"), engineer.write(folder / "engineer.ifc")


def test_files_line_up_by_their_map_conversions(scene, tmp_path):
    for path in architect_and_engineer(tmp_path):
        api.import_model(scene, path)
    api.find_rooms(scene)
    wall = scene.objects["IfcWall/Shear Wall"]
    np.testing.assert_allclose(
        [wall.location, wall.dimensions], [[3.1, 2, 1.5], [0.2, 4, 3]], atol=1e-3
    )
    camera(at=(1, 2, 2.5), omni=True)
    assert planned(scene)["achieved"] == pytest.approx(100 * 3 / 7.8, abs=2)
    # The model's X points 30° north of east, so north is 30° clockwise from its Y.
    assert np.degrees(scene.geomcover.north) == pytest.approx(30)


@pytest.mark.slow
def test_one_command_takes_several_files(tmp_path):
    files, result = map(str, architect_and_engineer(tmp_path)), tmp_path / "plan.json"
    options = ["--engine", "RAYS", "--samples", "1500", "--mounts", "20", "--json", str(result)]
    assert main(["layout", *files, *options]) == 0
    sides = {entry["position"][0] > 3.1 for entry in json.loads(result.read_text())["schedule"]}
    assert sides == {True, False}


def test_one_global_id_and_one_name_are_planned_and_exported(scene, tmp_path):
    ifc = row_of_rooms()
    for space in ifc.file.by_type("IfcSpace"):
        space.Name, space.LongName, space.Description = "Room", None, space.LongName
    for product in ifc.file.by_type("IfcProduct"):
        product.GlobalId = guid_for("the same")
    assert rooms_of(scene, ifc, tmp_path) == {"Room": 20, "Room.001": 12}
    for name, x in (("Office", 2.5), ("Store", 6.5)):
        camera(name, at=(x, 2, 2.9), omni=True)
    planned(scene)
    api.export(scene, ifc=tmp_path / "planned.ifc")
    file = ifcopenshell.open(tmp_path / "planned.ifc")
    homes = {each.Name: get_container(each).Description for each in file.by_type("IfcFlowTerminal")}
    assert homes == {"Office": "Office", "Store": "Store"}


def test_storeys_of_one_name_are_both_drawn(scene, tmp_path):
    ifc = IfcWriter()
    for level in (0.0, 5.0):
        ifc.storey("Level 1", level)
        ifc.shell(5, 4, level=level)
        ifc.add("IfcSpace", f"At {level:g}", block(0, 5, 0, 4, level, level + 3))
        camera(at=(2, 2, level + 2.9), omni=True)
    assert rooms_of(scene, ifc, tmp_path) == {"At 0": 20, "At 5": 20}
    planned(scene)
    api.export(scene, dxf=tmp_path / "plan.dxf")
    layers = {entity.dxf.layer for entity in ezdxf.readfile(tmp_path / "plan.dxf").modelspace()}
    assert {"Level 1 - Walls", "Level 1 (2) - Walls"} <= layers


def test_an_export_replaces_the_sensors_of_an_earlier_one(tmp_path):
    source = row_of_rooms(OPEN_PLAN).write(tmp_path / "model.ifc")
    for name in ("First", "Second"):
        scene = kit.new_scene(name)
        api.import_model(scene, source)
        api.find_rooms(scene)
        camera(name, at=(4, 2, 2.9), omni=True)
        assert planned(scene)["achieved"] == 100
        source = tmp_path / f"{name}.ifc"
        api.export(scene, ifc=source)
    assert "1 sensor of an earlier plan" in notes_in(scene)
    assert [each.Name for each in ifcopenshell.open(source).by_type("IfcFlowTerminal")] == [
        "Second"
    ]
