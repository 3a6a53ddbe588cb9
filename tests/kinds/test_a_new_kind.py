"""A kind that is only added to `KINDS` works everywhere."""

import csv
import itertools
import json
from dataclasses import replace
from pathlib import Path

import bpy
import ezdxf
import ifcopenshell
import ifcopenshell.util.element
import numpy as np
import pytest

import geomcover_addon
from blend_samples import kit
from geomcover_addon import api
from geomcover_addon.cli import main
from geomcover_addon.kinds import KINDS, kind_of
from geomcover_addon.pipeline.measuring import cache
from geomcover_addon.ui import status
from tests.builders import matrix_of, plane, rectangle, tag, walled_room
from tests.kinds.heaters import Heater, Heaters
from tests.ui.real_window import window_running


@pytest.fixture
def scene():
    geomcover_addon.unregister()
    KINDS.append(Heaters())
    cache.clear()
    try:
        yield tag(kit.new_scene("Terrace"), mode="HEATERS", samples=1500, goal=100)
    finally:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        geomcover_addon.unregister()
        KINDS.pop()
        geomcover_addon.register()


def heater(name, at, **tags):
    obj = bpy.data.objects.new(name, None)
    obj.location = at
    bpy.context.scene.collection.objects.link(obj)
    return tag(obj, role="SENSOR", kind="HEATER", **tags)


def test_it_is_measured_by_its_closed_form_and_solved_as_enumeration_says(scene, engine):
    plane(size=(10, 3), role="TARGET", warmth=12, safe_distance=2.2)
    places = np.array([(x, 0.2, 2) for x in (-4.5, -3, -1, 0.5, 2, 3.5, 4.4)])
    for number, place in enumerate(places):
        heater(f"Heater {number}", place, heat_output=1800)
    plan = api.plan(scene)
    assert (plan.coverage.engine, plan.notes) == (engine, ())

    distances = np.linalg.norm(plan.coverage.points[:, None] - places, axis=2)
    expected = np.where(distances >= 2.2, 1800 / (4 * np.pi * distances**2), 0)
    np.testing.assert_allclose(matrix_of(plan.coverage), expected, rtol=0.003)
    choices = np.array(list(itertools.product((0, 1), repeat=len(places))))
    fewest = choices[(choices @ expected.T >= 12).all(axis=1)].sum(axis=1).min()
    assert (len(plan.sensors), plan.solution.proven) == (fewest, True)

    assert not status.is_outdated(scene)
    scene.objects["Floor"].geomcover.safe_distance = 0
    assert status.is_outdated(scene)
    assert matrix_of(api.measure(scene)).all()


def test_a_binary_sensor_may_give_its_0_or_1_as_numbers(scene, engine, monkeypatch):
    def within_3_metres(self, eye, samples, rows):
        distances = np.linalg.norm(samples.points[rows] - self.identity.origin, axis=1)
        return np.where(distances < 3, 1.0, 0.0)

    monkeypatch.setattr(Heater, "is_binary", True)
    monkeypatch.setattr(Heater, "response", within_3_metres)
    plane(size=(10, 3), role="TARGET", warmth=1)
    heater("Heater", (0, 0, 2))
    coverage = api.measure(scene)
    is_near = np.linalg.norm(coverage.points - (0, 0, 2), axis=1) < 3
    assert np.array_equal(coverage.column(0) > 0, is_near)


@pytest.mark.parametrize("item", ["mode", "marker"])
def test_a_number_that_another_kind_has_is_refused(scene, monkeypatch, item):
    geomcover_addon.unregister()
    taken = getattr(kind_of("SPRINKLERS"), item).number
    with monkeypatch.context() as patch:
        patch.setattr(Heaters, item, replace(getattr(Heaters, item), number=taken))
        with pytest.raises(ValueError, match=r"HEATERS? has the number of SPRINKLER"):
            geomcover_addon.register()


def test_one_command_places_it_and_writes_every_file(scene, tmp_path, capsys):
    walled_room(rectangle(7, 4), name="Lounge", storey="Ground", warmth=20)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "lounge.blend"))
    names = {"json": "a.json", "report": "a.html", "dxf": "a.dxf", "ifc": "a.ifc"}
    names |= {"schedule-csv": "schedule.csv", "samples-csv": "samples.csv"}
    outputs = [f"--{flag}={tmp_path / name}" for flag, name in names.items()]
    asked = ["--mode=heaters", "--scope=each", "--goal=95", "--mounts=20", "--engine=rays"]
    assert main(["solve", str(tmp_path / "lounge.blend"), "--generate", *asked, *outputs]) == 0
    chosen = json.loads((tmp_path / "a.json").read_text())["selected"]
    assert chosen
    assert all(name.startswith("Lounge Heater ") for name in chosen)
    assert " heaters: the goal of 95% is met" in capsys.readouterr().out

    report = (tmp_path / "a.html").read_text(encoding="utf-8")
    for words in ("Layout of heaters", "20 W/m² of warmth", "2000 W radiant", "Draughts are left"):
        assert words in report
    assert not any(words in report for words in ("Sun", "mm/h", "camera", "lamp"))

    inserts = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("INSERT")
    assert [insert.dxf.layer for insert in inserts] == ["Ground - Heaters"] * len(chosen)

    model = ifcopenshell.open(str(tmp_path / "a.ifc"))
    heaters = model.by_type("IfcSpaceHeater")
    assert sorted(element.Name for element in heaters) == sorted(chosen)
    figures = ifcopenshell.util.element.get_psets(heaters[0])["GeomCover_Product"]
    assert figures["RadiantWatts"] == 2000

    with (tmp_path / "schedule.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {row["Product"] for row in csv.DictReader(file)} == {"Heater type 1"}
    assert "Required (W/m²)" in (tmp_path / "samples.csv").read_text(encoding="utf-8")


def test_the_sidebar_of_a_real_window_draws_it_and_every_other_kind(blender):
    source = Path(__file__).with_name("heaters.py").read_text(encoding="utf-8")
    installed = source.replace("geomcover_addon", "bl_ext.user_default.geomcover")
    (blender.folder / "heaters.py").write_text(installed, encoding="utf-8")
    with window_running(blender, Path(__file__).with_name("sidebar_probe.py")) as window:
        drawn = window.wait(bool)
    heaters = drawn["HEATERS"]
    assert {"kind", "heat_output", "warmth", "safe_distance", "goal"} <= set(heaters["fields"])
    assert not {"lux", "views", "water", "power", "dimming", "products"} & set(heaters["fields"])
    assert "1 heater: the goal of" in heaters["text"]
    assert {"pixel_density", "omni", "see_through_glass"} <= set(drawn["CAMERAS"]["fields"])
    assert {"average_lux", "lumens", "dimming", "reflectance"} <= set(drawn["LAMPS"]["fields"])
    assert {"signal", "power"} <= set(drawn["ANTENNAS"]["fields"])
    assert {"water", "throw"} <= set(drawn["SPRINKLERS"]["fields"])
