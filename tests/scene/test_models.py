"""Importing IFC files and other models."""

import json
import subprocess
import sys
import zipfile

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.cli import main
from tests.builders import box, camera, fingerprint, seen_area, tag
from tests.ifc_builders import hut
from tests.results import stored_json
from tests.shared import ROOT


def extent(obj):
    bpy.context.view_layer.update()
    corners = np.array([obj.matrix_world @ vertex.co for vertex in obj.data.vertices])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def zipped(path, *members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in members:
            archive.write(member, member.name)
    return path


@pytest.mark.parametrize(
    ("schema", "prefix", "is_zipped"),
    [("IFC4", None, False), ("IFC2X3", "MILLI", False), ("IFC4", "CENTI", True)],
)
def test_ifc_comes_in_metres_at_its_own_coordinates(scene, tmp_path, schema, prefix, is_zipped):
    path = hut(tmp_path / "Hütte.ifc", schema, prefix, at=(100, 50, 0))
    api.import_model(scene, zipped(tmp_path / "a.IFCZIP", path) if is_zipped else path)
    assert extent(scene.objects["IfcWall/Back"]) == pytest.approx(
        np.array([(99.8, 53, 0), (104.2, 53.2, 2.8)]), abs=1e-4
    )
    assert api.find_rooms(scene) == ["1 Office"]
    assert scene.objects["1 Office"].geomcover.storey == "Ground"
    assert not any("Opening" in obj.name for obj in scene.objects)


def test_an_opening_is_cut_and_its_pane_is_glass(scene, tmp_path):
    api.import_model(scene, hut(tmp_path / "hut.ifc"))
    api.find_rooms(scene)
    camera(at=(2, -0.6, 2.2), aim=(2, 1.5, 0))
    assert seen_area(api.measure(scene)) == 0
    tag(scene, see_through_glass=True)
    assert seen_area(api.measure(scene)) > 5


def test_a_far_model_is_shifted_and_results_undo_that(tmp_path):
    place = np.array([645_000.25, 5_400_000.5, 0])
    path, result = hut(tmp_path / "far.ifc", at=place), tmp_path / "far.json"
    assert (
        main(["layout", str(path), "--goal", "95", "--samples", "4000", "--json", str(result)]) == 0
    )
    record = json.loads(result.read_text())
    within = np.array([entry["position"] for entry in record["schedule"]]) - place
    assert ((within > 0.05) & (within < (3.95, 2.95, 2.8))).all()
    assert np.abs(bpy.data.objects["1 Office"].location).max() < 10
    assert any("was moved" in note for note in record["notes"])


def test_what_is_no_room_is_left_out_with_a_note(scene, tmp_path):
    api.import_model(scene, hut(tmp_path / "hut.ifc"))
    api.find_rooms(scene)
    camera(at=(2, 1.5, 2.7), lens=8)
    api.plan(scene)
    notes = " ".join(stored_json(scene)["notes"])
    assert 'outdoor spaces: "Balcony"' in notes
    assert 'shafts: "Lift Shaft"' in notes


def damaged(kind, folder):
    whole = hut(folder / "whole.ifc")
    text, path = whole.read_bytes(), folder / f"bad.{kind.split()[-1]}"
    archive = zipped(folder / "whole.zip", whole).read_bytes()
    if kind == "two ifczip":
        return zipped(path, whole, hut(folder / "other.ifc"))
    if kind == "huge ifczip":
        whole.write_bytes(text + b" " * 30_000_000)
        return zipped(path, whole)
    contents = {
        "empty ifc": b"",
        "half ifc": text[: len(text) // 2],
        "half ifczip": archive[: len(archive) // 2],
        "foreign ifc": b"<html></html>",
        "shapeless ifc": text[: text.index(b"DATA;")] + b"DATA;\nENDSEC;\nEND-ISO-10303-21;\n",
        "half glb": b"glTF\2\0\0\0\xff\xff\0\0" + bytes(100),
        "faceless obj": b"v 0 0 0\n",
        "foreign fbx": b"This is no model." * 9,
        "unknown dwg": b"AC1032",
    }
    if kind != "missing ifc":
        path.write_bytes(contents[kind])
    return path


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("missing ifc", "There is no file"),
        ("empty ifc", "is empty"),
        ("half ifc", "cut short"),
        ("half ifczip", "cut short"),
        ("two ifczip", "holds 2 .ifc files"),
        ("huge ifczip", "too large"),
        ("foreign ifc", "not an IFC file"),
        ("shapeless ifc", "no element with a shape"),
        ("half glb", "cut short"),
        ("faceless obj", "holds no faces"),
        ("foreign fbx", "cannot import"),
        ("unknown dwg", "not a model that can be imported"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_leaves_no_trace(scene, tmp_path, kind, words):
    scene.geomcover.memory_limit = 0.2
    path, before = damaged(kind, tmp_path), fingerprint(scene)
    with pytest.raises(api.GeomCoverError, match=words) as caught:
        api.import_model(scene, path)
    assert path.name in str(caught.value)
    assert fingerprint(scene) == before


def test_a_cancelled_import_leaves_no_trace(scene, tmp_path):
    def cancel(progress):
        if progress.fraction > 0.2:
            raise KeyboardInterrupt

    before = fingerprint(scene)
    with pytest.raises(KeyboardInterrupt):
        api.import_model(scene, hut(tmp_path / "hut.ifc"), progress=cancel)
    assert fingerprint(scene) == before


@pytest.mark.slow
def test_without_ifcopenshell_the_message_says_what_to_install(tmp_path):
    script = (
        "import sys, runpy; sys.modules['ifcopenshell'] = None; "
        "runpy.run_module('geomcover_addon', run_name='__main__')"
    )
    command = [sys.executable, "-c", script, "layout", hut(tmp_path / "hut.ifc")]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, '".[ifc]"' in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("suffix", "exporter"),
    [
        ("glb", "export_scene.gltf"),
        ("obj", "wm.obj_export"),
        ("stl", "wm.stl_export"),
        ("fbx", "export_scene.fbx"),
        ("usdc", "wm.usd_export"),
    ],
)
def test_what_blender_exports_comes_back_as_it_was(scene, tmp_path, suffix, exporter):
    expected, path = extent(box(size=(1, 2, 3), at=(4, 5, 6))), tmp_path / f"model.{suffix}"
    group, name = exporter.split(".")
    getattr(getattr(bpy.ops, group), name)(filepath=str(path))
    other = bpy.data.scenes.new("Other")
    api.import_model(other, path)
    (made,) = (obj for obj in other.objects if obj.type == "MESH")
    assert extent(made) == pytest.approx(expected, abs=1e-4)
    assert len(scene.objects) == 1
