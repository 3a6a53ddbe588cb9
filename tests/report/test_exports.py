"""The drawing and the IFC file, read back by ezdxf and ifcopenshell."""

import ezdxf
import ifcopenshell
import ifcopenshell.validate
import numpy as np
import pytest
from ifcopenshell.util.element import get_container, get_pset, get_type
from ifcopenshell.util.placement import get_local_placement
from ifcopenshell.util.unit import calculate_unit_scale

from geomcover_addon import api
from tests.builders import camera, plane, tag
from tests.house import house
from tests.ifc_builders import hut
from tests.results import stored_json


def laid_out(scene, mode="CAMERAS"):
    api.find_rooms(scene)
    tag(scene, mode=mode, goal=90, engine="RAYS", samples=4000, time_limit=2)
    scene.geomcover.placement.products = "generic"
    scene.geomcover.placement.layout = "ARRAY" if mode == "LAMPS" else "SURFACES"
    api.generate(scene)
    api.plan(scene)
    return stored_json(scene)["schedule"]


def faults(file):
    logger = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(file, logger)
    return len(logger.statements)


@pytest.mark.slow
def test_each_sensor_is_one_insert_on_its_storeys_layer(tmp_path):
    scene = house()
    schedule = laid_out(scene)
    api.export(scene, dxf=tmp_path / "plan.dxf")
    drawing = ezdxf.readfile(tmp_path / "plan.dxf")
    assert not drawing.audit().has_errors
    inserts = sorted(
        drawing.modelspace().query("INSERT"), key=lambda i: tuple(i.dxf.insert.round(3))
    )
    schedule = sorted(schedule, key=lambda entry: np.round(entry["position"], 3).tolist())
    for insert, entry in zip(inserts, schedule, strict=True):
        np.testing.assert_allclose(insert.dxf.insert.xyz, entry["position"], atol=1e-4)
        assert insert.dxf.layer == f"{entry['storey']} - Cameras"
        assert insert.dxf.name.startswith("Generic")
    used = {entity.dxf.layer for entity in drawing.modelspace()}
    assert {f"Ground Floor - {kind}" for kind in ("Walls", "Doors", "Fields of View")} <= used
    assert "Hall" in {text.dxf.text for text in drawing.modelspace().query("TEXT")}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("schema", "prefix", "at", "mode", "kind"),
    [
        ("IFC4", None, (645_000, 5_400_000, 300), "CAMERAS", "IfcAudioVisualAppliance"),
        ("IFC4", "MILLI", (0, 0, 0), "LAMPS", "IfcLightFixture"),
        ("IFC2X3", "MILLI", (5, 5, 0), "CAMERAS", "IfcFlowTerminal"),
    ],
)
def test_the_model_gains_its_sensors_and_nothing_else(
    scene, tmp_path, schema, prefix, at, mode, kind
):
    api.import_model(scene, hut(tmp_path / "hut.ifc", schema, prefix, at))
    schedule = {entry["name"]: entry for entry in laid_out(scene, mode)}
    api.export(scene, ifc=tmp_path / "planned.ifc")
    before, after = (ifcopenshell.open(tmp_path / name) for name in ("hut.ifc", "planned.ifc"))
    assert all(str(after.by_id(entity.id())) == str(entity) for entity in before)
    assert faults(after) == faults(before)
    assert sorted(sensor.Name for sensor in after.by_type(kind)) == sorted(schedule) != []
    for sensor in after.by_type(kind):
        place = get_local_placement(sensor.ObjectPlacement)[:3, 3] * calculate_unit_scale(after)
        np.testing.assert_allclose(place, schedule[sensor.Name]["position"], atol=1e-3, rtol=0)
        assert get_container(sensor).LongName == "Office"
        assert (
            get_pset(get_type(sensor), "GeomCover_Product", "Price")
            == schedule[sensor.Name]["cost"]
        )


def test_without_a_source_the_file_is_new_and_names_stay_text(scene, tmp_path):
    name = "O'Hara; #1=IFCWALL() \\X2\\ %%c 東"
    plane(name, role="TARGET", storey="1/F: <east>")
    camera(f"{name} 2")
    api.plan(scene)
    api.export(scene, ifc=tmp_path / "new.ifc", dxf=tmp_path / "new.dxf")
    file = ifcopenshell.open(tmp_path / "new.ifc")
    (sensor,) = file.by_type("IfcAudioVisualAppliance")
    assert (faults(file), sensor.Name, get_container(sensor).Name) == (
        0,
        f"{name} 2",
        "1/F: <east>",
    )
    texts = ezdxf.readfile(tmp_path / "new.dxf").modelspace().query("TEXT")
    assert name in {text.plain_text().replace("\u200b", "") for text in texts}


def test_a_source_that_is_gone_is_named(scene, tmp_path):
    api.import_model(scene, hut(tmp_path / "hut.ifc"))
    laid_out(scene)
    with pytest.raises(api.GeomCoverError, match="the model itself"):
        api.export(scene, ifc=tmp_path / "hut.ifc")
    (tmp_path / "hut.ifc").unlink()
    with pytest.raises(api.GeomCoverError, match=r"hut\.ifc.*missing"):
        api.export(scene, ifc=tmp_path / "planned.ifc")
    assert not list(tmp_path.iterdir())
