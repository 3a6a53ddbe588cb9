"""A model as Bonsai would import it. Bonsai is imitated from its source, and is not run."""

import bpy
import ezdxf
import ifcopenshell
import ifcopenshell.geom
import numpy as np
import pytest
from ifcopenshell.util.placement import get_local_placement
from mathutils import Matrix

from blend_samples import kit
from geomcover_addon import api
from tests.builders import camera, mesh
from tests.building.office import notes_in, placed_at, plan_area, planned, row_of_rooms

SITE = placed_at(645_000, 5_400_000, degrees=25)


def import_as_bonsai(scene, path, to_model, per_metre):
    """Objects go by class and Name, and lie where the false origin and project north put them."""
    file, settings = ifcopenshell.open(path), ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    to_scene = np.linalg.inv(to_model)
    (storey,) = file.by_type("IfcBuildingStorey")
    collection = bpy.data.collections.new(f"IfcBuildingStorey/{storey.Name}")
    scene.collection.children.link(collection)
    marker = bpy.data.objects.new(collection.name, None)
    marker["BIMObjectProperties"] = {"ifc_definition_id": storey.id()}
    collection.objects.link(marker)
    for shape in ifcopenshell.geom.iterator(settings, file):
        product = file.by_id(shape.id)
        vertices = np.reshape(shape.geometry.verts, (-1, 3)) @ to_scene[:3, :3].T + to_scene[:3, 3]
        faces = np.reshape(shape.geometry.faces, (-1, 3)).tolist()
        is_space = product.is_a("IfcSpace")
        name = f"{product.is_a()}/{product.Name}"
        obj = mesh(name, vertices.tolist(), faces, parent=None if is_space else collection)
        obj["BIMObjectProperties"] = {"ifc_definition_id": product.id()}
        obj.hide_set(is_space)
    scene["BIMProperties"] = {"ifc_file": str(path)}
    x, y, z = (to_model[:3, 3] * per_metre).tolist()
    scene["BIMGeoreferenceProperties"] = {
        "has_blender_offset": True,
        **{"blender_offset_x": str(x), "blender_offset_y": str(y), "blender_offset_z": str(z)},
        "blender_x_axis_abscissa": str(to_model[0, 0]),
        "blender_x_axis_ordinate": str(to_model[1, 0]),
    }


def hand_over(scene, to_scene, folder, per_metre):
    """The rooms, and where each export has a camera that hangs at a known place in the building."""
    rooms = [scene.objects[name] for name in api.find_rooms(scene)]
    sensor = camera(at=(2, 1, 2.9), aim=(4, 2, 0), omni=True)
    sensor.matrix_basis = Matrix(to_scene.tolist()) @ sensor.matrix_basis
    (entry,) = planned(scene)["schedule"]
    api.export(scene, dxf=folder / "plan.dxf", ifc=folder / "planned.ifc")
    (insert,) = ezdxf.readfile(folder / "plan.dxf").modelspace().query("INSERT")
    file = ifcopenshell.open(folder / "planned.ifc")
    in_ifc = get_local_placement(file.by_type("IfcFlowTerminal")[0].ObjectPlacement)[:3, 3]
    places = [entry["position"], insert.dxf.insert.xyz, in_ifc / per_metre]
    return [(room.name, room.geomcover.storey, plan_area(room)) for room in rooms], places, entry


@pytest.mark.parametrize(("degrees", "millimetres"), [(0, False), (25, True)])
def test_it_gives_the_rooms_names_and_places_of_our_own_import(tmp_path, degrees, millimetres):
    ifc = row_of_rooms(matrix=SITE, millimetres=millimetres)
    path = ifc.write(tmp_path / "model.ifc")
    scene = kit.new_scene("Own")
    api.import_model(scene, path)
    to_model = placed_at(*scene["geomcover_shift"][:2])
    own = hand_over(scene, np.linalg.inv(to_model) @ SITE, tmp_path, ifc.per_metre)

    scene = kit.new_scene("Bonsai")
    to_model = placed_at(644_990, 5_400_020, degrees)
    import_as_bonsai(scene, path, to_model, ifc.per_metre)
    rooms, places, entry = hand_over(scene, np.linalg.inv(to_model) @ SITE, tmp_path, ifc.per_metre)
    assert rooms == own[0] == [("1 Office", "Ground", 20), ("2 Store", "Ground", 12)]
    np.testing.assert_allclose(places + own[1], [(SITE @ (2, 1, 2.9, 1))[:3]] * 6, 0, 2e-3)
    np.testing.assert_allclose(entry["direction"], own[2]["direction"], atol=1e-3)


def test_a_file_that_is_gone_is_named(scene, tmp_path):
    path = row_of_rooms().write(tmp_path / "model.ifc")
    import_as_bonsai(scene, path, np.eye(4), per_metre=1)
    path.unlink()
    assert api.find_rooms(scene) == ["1", "2"]
    assert "model.ifc" in notes_in(scene)
