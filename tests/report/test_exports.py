"""The drawing and the IFC file, read back by ezdxf and ifcopenshell."""

import csv
import re
from datetime import date

import ezdxf
import ifcopenshell
import ifcopenshell.validate
import numpy as np
import pytest
from ezdxf import bbox
from ezdxf.math import BoundingBox2d
from ifcopenshell.util.element import get_container, get_pset, get_type
from ifcopenshell.util.placement import get_local_placement
from ifcopenshell.util.unit import calculate_unit_scale

from geomcover_addon import api
from tests.builders import camera, plane, tag
from tests.house import house
from tests.ifc_builders import hut
from tests.lamp_builders import lamp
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
    schedule = {str(entry["number"]): entry for entry in laid_out(scene, mode)}
    api.export(scene, ifc=tmp_path / "planned.ifc", schedule=tmp_path / "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert [row["No."] for row in rows] == sorted(schedule, key=int)
    assert all(row["Label"].endswith(f" in {row['Room']}") for row in rows)
    assert all(row["Name"] == schedule[row["No."]]["name"] for row in rows)
    before, after = (ifcopenshell.open(tmp_path / name) for name in ("hut.ifc", "planned.ifc"))
    assert all(str(after.by_id(entity.id())) == str(entity) for entity in before)
    assert faults(after) == faults(before)
    assert sorted(sensor.Tag for sensor in after.by_type(kind)) == sorted(schedule) != []
    for sensor in after.by_type(kind):
        place = get_local_placement(sensor.ObjectPlacement)[:3, 3] * calculate_unit_scale(after)
        np.testing.assert_allclose(place, schedule[sensor.Tag]["position"], atol=1e-3, rtol=0)
        assert get_container(sensor).LongName == "Office"
        assert sensor.Name == schedule[sensor.Tag]["name"]
        assert get_pset(sensor, "GeomCover_Mounting", "Status") == "NEW"
        assert (
            get_pset(get_type(sensor), "GeomCover_Product", "Price") == schedule[sensor.Tag]["cost"]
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


@pytest.fixture
def two_of_three(scene):
    """A layout whose numbers have a gap. The camera "Old" is installed, and "New" is to buy."""
    tag(scene, engine="RAYS", project="Склад", client="東京ガス")
    plane("Floor", (8, 8), role="TARGET", storey="Ground")
    camera("Gone", (0, 0, 5))
    camera("New", (-4, 0, 3), aim=(-1, 0, 0), cost=200, fixed=True)
    camera("Old", (0, 4, 2.5), aim=(0, 4 - 2.5 * 3**0.5, 0), existing=True)
    api.evaluate(scene)
    api.evaluate(scene, ["New", "Old"])
    numbers = {entry["name"]: str(entry["number"]) for entry in stored_json(scene)["schedule"]}
    assert numbers == {"New": "2", "Old": "3"}
    return numbers


def exported_drawing(scene, folder):
    api.export(scene, dxf=folder / "plan.dxf")
    drawing = ezdxf.readfile(folder / "plan.dxf")
    audit = drawing.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    return drawing


def test_blocks_carry_what_an_installer_needs(scene, two_of_three, tmp_path):
    drawing = exported_drawing(scene, tmp_path)
    inserts = {insert.dxf.layer: insert for insert in drawing.modelspace().query("INSERT")}
    expected = {
        "Ground - Cameras": (two_of_three["New"], "3.00", "90", "45", "NEW"),
        "Ground - Installed Cameras": (two_of_three["Old"], "2.50", "180", "30", "EXISTING"),
    }
    assert inserts.keys() == expected.keys()
    for layer, insert in inserts.items():
        tags = ("NUMBER", "HEIGHT", "HEADING", "TILT", "STATUS")
        assert tuple(map(insert.get_attrib_text, tags)) == expected[layer]
        assert insert.dxf.name.startswith(insert.get_attrib_text("PRODUCT", "none"))
        defined = [definition.dxf.tag for definition in insert.block().attdefs()]
        assert [attribute.dxf.tag for attribute in insert.attribs] == defined
        shown = [attribute.dxf for attribute in insert.attribs if not attribute.is_invisible]
        assert [(each.tag, each.rotation) for each in shown] == [("NUMBER", 0), ("TYPE", 0)]


def test_a_letter_in_each_symbol_leads_to_its_product(scene, tmp_path):
    plane("Floor", (8, 8), role="TARGET")
    for index, lens in enumerate((20, 35, 20)):
        camera(f"Camera {index}", (index, 0, 3), lens=lens)
    api.evaluate(tag(scene, engine="RAYS", samples=900))
    space = exported_drawing(scene, tmp_path).modelspace()
    legend = " ".join(text.dxf.text for text in space.query('TEXT[layer=="Title Block"]'))
    products = dict(re.findall(r"([A-Z]): \d × ([^,]*), new", legend))
    inserts = sorted(space.query("INSERT"), key=lambda insert: insert.dxf.insert.x)
    assert [insert.get_attrib_text("TYPE") for insert in inserts] == ["A", "B", "A"]
    for insert in inserts:
        assert products[insert.get_attrib_text("TYPE")] == insert.get_attrib_text("PRODUCT")
        assert insert.get_attrib("TYPE").dxf.align_point.isclose(insert.dxf.insert)


def test_the_title_block_stands_clear_in_fonts_with_its_letters(scene, two_of_three, tmp_path):
    drawing = exported_drawing(scene, tmp_path)
    space = drawing.modelspace()
    fonts = {
        text.dxf.text: drawing.styles.get(text.dxf.style).dxf.font
        for text in space.query('TEXT[layer=="Title Block"]')
    }
    assert (fonts["Склад"], fonts["東京ガス"]) == ("arial.ttf", "msgothic.ttc")
    words = " ".join(fonts)
    assert date.today().isoformat() in words and "Metres" in words
    assert "1 new camera and 1 installed: the goal of 99% is" in words
    assert re.findall(r"(\d) × [^,×]*, (new|installed)", words) == [
        ("1", "new"),
        ("1", "installed"),
    ]
    title = bbox.extents(space.query('*[layer=="Title Block"]'))
    plans = bbox.extents(space.query('*[layer!="Title Block"]'))
    assert title.extmin.x > plans.extmax.x


def test_storeys_that_dxf_cannot_tell_apart_get_layers_of_their_own(scene, tmp_path):
    storeys = ["Level a", "LEVEL A", "Level A (2)", "1/F", "1:F", "Étage", "étage"]
    for index, storey in enumerate(storeys):
        plane(f"Room {index}", at=(0, 0, 10 * index), role="TARGET", storey=storey)
        camera(f"Camera {index}", (0, 0, 10 * index + 3))
    tag(scene, engine="RAYS")
    api.evaluate(scene)
    space = exported_drawing(scene, tmp_path).modelspace()
    rooms = sorted(space.query('TEXT[text ? "Room .*"]'), key=lambda text: text.dxf.text)
    cameras = sorted(space.query("INSERT"), key=lambda insert: insert.dxf.insert.z)
    prefixes = [text.dxf.layer.removesuffix(" - Rooms") for text in rooms]
    assert prefixes == [insert.dxf.layer.removesuffix(" - Cameras") for insert in cameras]
    assert prefixes[:2] == ["Level a", "LEVEL A (2)"]
    assert len({prefix.upper() for prefix in prefixes}) == len(storeys)


def test_a_rooms_name_keeps_off_the_lamp_in_its_middle(scene, tmp_path):
    plane("Bathroom", role="TARGET", storey="Ground", lux=1)
    lamp(kind="AREA", data={"size": 0.6})
    tag(scene, engine="RAYS")
    api.evaluate(scene)
    space = exported_drawing(scene, tmp_path).modelspace()
    name = bbox.extents(space.query('TEXT[text=="Bathroom"]'))
    symbol = bbox.extents(space.query("INSERT"))
    assert not BoundingBox2d(name).has_overlap(BoundingBox2d(symbol))
    assert name.center.magnitude_xy < 1


def test_the_model_and_the_schedule_tell_installed_from_new(scene, two_of_three, tmp_path):
    api.export(scene, ifc=tmp_path / "plan.ifcZIP", schedule=tmp_path / "plan.csv")
    file = ifcopenshell.open(tmp_path / "plan.ifcZIP")
    sensors = {
        sensor.Name: (sensor.Tag, get_pset(sensor, "Pset_AudioVisualApplianceTypeCommon", "Status"))
        for sensor in file.by_type("IfcAudioVisualAppliance")
    }
    new, old = two_of_three["New"], two_of_three["Old"]
    assert (faults(file), sensors) == (0, {"New": (new, ["NEW"]), "Old": (old, ["EXISTING"])})
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as text:
        rows = list(csv.DictReader(text))
    assert [(row["No."], row["Name"], row["Installed"], row["Pinned"]) for row in rows] == [
        (new, "New", "no", "yes"),
        (old, "Old", "yes", "yes"),
    ]
