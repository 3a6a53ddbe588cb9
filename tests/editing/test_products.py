"""A layout's prices and products, while the list changes and cameras are moved."""

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.cli import main
from geomcover_addon.scene.write.stored import required_record
from geomcover_addon.ui.overlay.shapes import shape_of
from tests.builders import camera, plane, tag
from tests.editing.scenes import select, two_rooms
from tests.report.reading import words_of

HEADER = "Name,Price,Width,Height,HFOV,Mounting,Environment\n"


def listed(scene, path, *rows):
    path.write_text(HEADER + "\n".join(rows) + "\n", encoding="utf-8")
    scene.geomcover.placement.products = str(path)
    return path


@pytest.fixture
def planned(scene, tmp_path):
    listed(two_rooms(scene), tmp_path / "euros.csv", "Dome,100 €,1920,1080,100,,indoor")
    api.generate(scene)
    api.plan(scene)
    return scene


def first_camera(scene):
    return scene.objects[required_record(scene).selected[0]]


def test_prices_keep_their_currency_when_the_list_is_changed(planned, tmp_path):
    listed(planned, tmp_path / "pounds.csv", "Bullet,£90,1920,1080,100,,")
    api.update(planned)
    api.export(planned, report=tmp_path / "report.html")
    report = words_of((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert ("EUR" in report, "GBP" in report) == (True, False)

    pinned = tag(first_camera(planned), fixed=True)
    api.generate(planned)
    with pytest.raises(api.GeomCoverError, match=f'"{pinned.name}" is priced in EUR'):
        api.plan(planned)
    select(pinned)
    bpy.ops.geomcover.set_product(product="Bullet")
    api.plan(planned)
    assert required_record(planned).currency == "GBP"


def test_a_new_price_is_noted_and_generate_gives_it_to_pinned_cameras_too(planned, tmp_path):
    tag(first_camera(planned), fixed=True)
    listed(planned, tmp_path / "euros.csv", "Dome,120.50 €,1920,1080,100,,indoor")
    assert any('other figures for "Dome"' in note for note in api.update(planned).notes)
    api.generate(planned)
    assert not any("another price" in note for note in api.plan(planned).notes)
    assert {entry.cost for entry in required_record(planned).schedule} == {120.5}


def test_new_figures_reach_a_pinned_camera_and_a_dropped_product_is_named(planned, tmp_path):
    pinned = tag(first_camera(planned), fixed=True)
    listed(planned, tmp_path / "euros.csv", "Dome,100 €,1280,720,100,,indoor")
    assert any('other figures for "Dome"' in note for note in api.update(planned).notes)
    api.generate(planned)
    assert (pinned.geomcover.resolution[:], pinned.geomcover.fixed) == ((1280, 720), True)
    listed(planned, tmp_path / "euros.csv", "Turret,100 €,1280,720,100,,indoor")
    api.generate(planned)
    assert any('no longer in the product list: "Dome"' in note for note in api.plan(planned).notes)


def test_no_output_replaces_the_list(planned, tmp_path, capsys):
    path = tmp_path / "euros.csv"
    before = path.read_bytes()
    with pytest.raises(api.GeomCoverError, match="is a product list"):
        api.export(planned, schedule=path)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "plan.blend"))
    assert main(["update", str(tmp_path / "plan.blend"), "--json", str(path)]) == 2
    assert "is a product list" in capsys.readouterr().err
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("mounting", "place", "expected"),
    [
        ("", (3, 2, 2.7), ""),
        ("", (3, 2, 2.0), "With no wall or ceiling near"),
        ("wall", (3, 2, 2.7), "Made for a wall"),
        ("ceiling", (0.1, 2, 2.0), "Made for a ceiling"),
        ("", (-0.2, 2, 2.5), "Made for indoors"),
    ],
)
def test_a_camera_that_cannot_be_fixed_there_is_named(planned, tmp_path, mounting, place, expected):
    listed(planned, tmp_path / "other.csv", f"Other,100 €,1920,1080,100,{mounting},indoor")
    moved = first_camera(planned)
    select(moved)
    bpy.ops.geomcover.set_product(product="Other")
    moved.location = place
    api.update(planned)
    notes = [note for note in required_record(planned).notes if note.code == "cannot_be_fixed"]
    assert [note.objects for note in notes] == ([(moved.name,)] if expected else [])
    assert all(note.text.startswith(expected) for note in notes)


def test_a_camera_with_no_price_among_listed_ones_is_named(planned):
    camera("Mine", (3, 2, 2.7))
    assert any("Without a price" in note and '"Mine"' in note for note in api.update(planned).notes)


def test_a_datasheets_lens_is_drawn_with_its_angles(scene):
    plane(role="TARGET")
    camera(hfov=np.radians(100), vfov=np.radians(50))
    (sensor,) = api.plan(scene)._data.chosen
    x, y, z, _ = shape_of(sensor, size=1, reach=0).field_lines[0, 1]
    assert np.degrees(np.arctan([x / -z, y / -z])) == pytest.approx([50, 25], abs=0.5)
