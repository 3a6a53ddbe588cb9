"""The command line, run in this process. `test_install` runs the installed forms."""

import json

import bpy
import pytest

from geomcover_addon.cli import main
from tests.builders import camera, plane
from tests.shared import SAMPLES


@pytest.fixture
def room(scene, tmp_path):
    plane(size=(16, 4), role="TARGET")
    camera("Left", (-4, 0, 5))
    camera("Right", (4, 0, 5))
    path = tmp_path / "a room.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return path


def test_solve_writes_json_and_a_scene_but_not_the_input(room, tmp_path, capsys):
    before, result, saved = room.read_bytes(), tmp_path / "out.json", tmp_path / "out.blend"
    assert main(["solve", str(room), "--json", str(result), "--save", str(saved)]) == 0
    record = json.loads(result.read_text())
    expected = {"format_version": 1, "engine": "GPU", "selected": ["Left", "Right"], "cost": 2}
    expected |= {"covered": 100, "uncoverable": 0, "lower_bound": 2, "proven": True}
    assert {key: record[key] for key in expected} == expected
    assert room.read_bytes() == before
    printed = capsys.readouterr()
    assert "2 of 2 cameras cover 100%" in printed.out
    assert "Measuring" in printed.err
    bpy.ops.wm.open_mainfile(filepath=str(saved))
    assert len(bpy.data.collections["GeomCover Selected"].objects) == 2


def test_a_missed_goal_is_status_1(room):
    assert main(["solve", str(room), "--max-sensors", "1"]) == 1
    assert (
        main(["solve", str(room), "--max-sensors", "1", "--goal", "50", "--method", "greedy"]) == 0
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.blend"], "There is no file"),
        ([__file__], "Blender cannot open"),
        (["ROOM", "--goal", "101"], "101 is not from 0 to 100"),
        (["ROOM", "--json", "ROOM"], "would overwrite"),
        (["ROOM", "--json", "no/such/folder/out.json"], "Cannot write"),
    ],
)
def test_bad_input_is_status_2(room, capsys, arguments, message):
    assert main(["solve", *(str(room) if word == "ROOM" else word for word in arguments)]) == 2
    assert message in capsys.readouterr().err


def test_the_pavilion(tmp_path):
    result = tmp_path / "out.json"
    arguments = ["--json", str(result), "--samples", "20000"]
    assert main(["solve", str(SAMPLES / "pavilion.blend"), *arguments]) == 0
    record = json.loads(result.read_text())
    assert (record["candidates"], record["proven"]) == (100, True)
    views = {
        obj.name: obj.geomcover.views for obj in bpy.data.objects if obj.geomcover.role == "TARGET"
    }
    assert views == {"Entrance East": 2, "Entrance West": 2, "Hull": 1}
    assert {target["domain"] for target in record["targets"]} == {"UV"}
