"""The command line, run in this process. `test_install` runs the installed forms."""

import json
import os
import re

import bpy
import pytest

from geomcover_addon.cli import main
from tests.builders import box, plane
from tests.shared import SAMPLES


def test_solve_writes_json_and_a_scene_but_not_the_input(room, tmp_path, capsys):
    before, result, saved = room.read_bytes(), tmp_path / "out.json", tmp_path / "out.blend"
    assert main(["solve", str(room), "--json", str(result), "--save", str(saved)]) == 0
    record = json.loads(result.read_text())
    expected = {"format_version": 1, "engine": "RAYS", "selected": ["Left", "Right"], "cost": 2}
    expected |= {"covered": 100, "uncoverable": 0, "lower_bound": 2, "proven": True}
    assert {key: record[key] for key in expected} == expected
    assert room.read_bytes() == before
    printed = capsys.readouterr()
    assert "2 cameras: the goal of 99% is met. 100% of" in printed.out
    assert "Measuring" in printed.err
    bpy.ops.wm.open_mainfile(filepath=str(saved))
    assert len(bpy.data.collections["GeomCover Selected"].objects) == 2


def test_save_may_name_the_input(room):
    assert main(["solve", str(room), "--save", str(room)]) == 0
    bpy.ops.wm.open_mainfile(filepath=str(room))
    assert "GeomCover Selected" in bpy.data.collections


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_to_and_not_replaced(room, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    assert main(["solve", str(room), "--json", str(tmp_path / "pipe")]) == 0
    assert json.loads(os.read(reader, 1 << 16))["cost"] == 2
    os.close(reader)


@pytest.mark.slow
def test_layout_takes_tagged_floors_to_a_report(scene, tmp_path):
    plane(size=(8, 6), role="TARGET")
    box("Shell", (8, 6, 3.2), (0, 0, 1.5))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    outputs = ["--json", str(tmp_path / "a.json"), "--report", str(tmp_path / "a.html")]
    limits = ["--mounts", "20", "--time-limit", "3", "--engine", "RAYS"]
    assert main(["layout", str(tmp_path / "a.blend"), *outputs, *limits]) == 0
    record = json.loads((tmp_path / "a.json").read_text())
    assert (record["covered"] >= 99, record["uncoverable"]) == (True, 0)
    assert record["selected"][0] in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_measure_then_solve_and_evaluate(room, tmp_path, capsys):
    assert main(["measure", str(room), "--matrix", str(tmp_path / "a.npz")]) == 0
    assert main(["solve", str(room), "--matrix", str(tmp_path / "a.npz")]) == 0
    assert main(["evaluate", str(room)]) == 0
    assert capsys.readouterr().out.count("2 cameras: the goal of 99% is met. 100% of") == 2


def test_update_scores_a_camera_where_it_was_moved_to(room, tmp_path, capsys):
    assert main(["solve", str(room), "--save", str(room)]) == 0
    bpy.ops.wm.open_mainfile(filepath=str(room))
    bpy.data.objects["Right"].location.x = 8  # it sees 5 m to each side, and "Left" up to 1 m
    bpy.ops.wm.save_mainfile()
    capsys.readouterr()

    result, schedule = tmp_path / "out.json", tmp_path / "out.csv"
    outputs = ["--json", str(result), "--schedule-csv", str(schedule), "--save", str(room)]
    assert main(["update", str(room), *outputs]) == 1
    assert "2 cameras, edited by hand: the goal of 99% is not met." in capsys.readouterr().out
    assert json.loads(result.read_text())["achieved"] == pytest.approx(100 * 14 / 16, abs=0.5)
    assert "2,Right,8.00,0.00,5.00," in schedule.read_text("utf-8-sig")
    bpy.ops.wm.open_mainfile(filepath=str(room))
    assert json.loads(bpy.context.scene.geomcover.result)["edited"]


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


@pytest.mark.slow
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


@pytest.mark.slow
def test_doctor_times_both_engines(scene, capsys, monkeypatch):
    monkeypatch.setattr("geomcover_addon.cli.speed._SAMPLE_COUNTS", (20_000,))
    assert main(["doctor", "--speed"]) == 0
    versions, processor, graphics, times, _ = capsys.readouterr().out.splitlines()
    assert (versions[:9], processor[:10], graphics[:9]) == ("GeomCover", "Processor:", "Graphics:")
    pattern = r"40 cameras, 20,000 points of floor: Rays [\d.]+ s, GPU [\d.]+ s\. Auto takes Rays\."
    assert re.fullmatch(pattern, times)
