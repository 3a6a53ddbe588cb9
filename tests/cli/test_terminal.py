"""What the command shows on a terminal, and what it writes to a log."""

import json
import re
import sys

import bpy
import pytest

from geomcover_addon.cli import main
from tests.builders import camera, plane, tag
from tests.cli.terminal import columns_of, on_a_terminal
from tests.lamp_builders import lamp

GEOMCOVER = [sys.executable, "-m", "geomcover_addon"]
BAR = re.compile(r"[ \d]\d:\d\d [█░#-]{5,} ")
needs_a_terminal = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


@pytest.fixture
def offices(scene, tmp_path):
    """Below, two rooms that each have a camera. Above, one that has, and seven that have none."""
    tag(scene, engine="RAYS", scope="EACH", currency="€")
    for index, storey in enumerate(["Ground"] * 2 + ["二階"] * 8):
        x, z = 20 * index, 0 if storey == "Ground" else 10
        plane(f"Room {index}", size=(2, 2), role="TARGET", storey=storey).location = (x, 0, z)
        if index < 3:
            camera(f"監視カメラ with a long name {index}", (x, 0, z + 5), cost=500 + 100 * index)
    path = tmp_path / "offices.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return path


def table_in(screen):
    start = next(index for index, line in enumerate(screen) if line.startswith("Storey"))
    return screen[start : screen.index("", start)]


@needs_a_terminal
@pytest.mark.slow
def test_one_bar_gives_way_to_the_verdict_a_table_and_the_worst_failures(offices):
    seen = on_a_terminal([*GEOMCOVER, "solve", offices, "--ifc", "/dev/full"], columns=56)
    assert seen.status == 2
    assert all(BAR.match(frame) and columns_of(frame) < 56 for frame in seen.frames)
    assert all(any(stage in frame for frame in seen.frames) for stage in ("Measuring", "IFC"))
    assert "\x1b" not in seen.raw
    ours = [line for line in seen.screen if "Read blend" not in line]
    assert not any(BAR.search(line) or columns_of(line) >= 56 for line in ours)

    assert "3 cameras: 7 of 10 rooms fail at a goal of 99%." in ours
    table = table_in(ours)
    assert [line.split() for line in table] == [
        ["Storey", "Rooms", "Passing", "Cameras", "Covered", "Cost"],
        ["Ground", "2", "2", "2", "100%", "1,100", "€"],
        ["二階", "8", "1", "1", "12.5%", "700", "€"],
        ["Total", "10", "3", "3", "30%", "1,800", "€"],
    ]
    assert len(set(map(columns_of, table))) == 1
    assert sum(line.startswith("- Room") for line in ours) == 5
    assert "  And 2 more, which --report lists." in ours
    assert any(line.startswith('geomcover: Cannot write "/dev/full"') for line in ours)


@needs_a_terminal
@pytest.mark.slow
def test_lamps_on_a_terminal_that_knows_only_ascii(scene, tmp_path):
    tag(scene, mode="LAMPS", engine="RAYS")
    plane("Küche", size=(2, 2), role="TARGET", storey="Süd", lux=1)
    lamp(at=(0, 0, 2))
    path, result = tmp_path / "a.blend", tmp_path / "a.json"
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    seen = on_a_terminal([*GEOMCOVER, "solve", path, "--json", result], PYTHONIOENCODING="ascii")
    assert (seen.status, seen.raw.isascii()) == (0, True)
    assert seen.frames and all(BAR.match(frame) for frame in seen.frames)
    average = json.loads(result.read_text())["targets"][0]["lux"]["average"]
    assert [line.split() for line in table_in(seen.screen)] == [
        ["Storey", "Rooms", "Passing", "Lamps", "Average"],
        [r"S\xfcd", "1", "1", "1", f"{int(average):,}", "lx"],
    ]


@needs_a_terminal
@pytest.mark.slow
def test_ctrl_c_clears_the_bar(offices):
    command = [*GEOMCOVER, "solve", offices, "--samples", "3000000"]
    seen = on_a_terminal(command, interrupt_at="Sampling")
    assert (seen.status, seen.screen[-2:]) == (130, ["geomcover: cancelled", ""])
    assert not any(BAR.search(line) for line in seen.screen)


def test_blenders_own_command_has_the_bar_the_table_and_ctrl_c(offices, blender):
    profile = {"BLENDER_USER_RESOURCES": blender.environment["BLENDER_USER_RESOURCES"]}
    command = [blender.executable, "--command", "geomcover", "solve", offices]
    seen = on_a_terminal(command, cwd=blender.folder, **profile)
    assert (seen.status, len(table_in(seen.screen))) == (1, 4)
    assert seen.frames and all(BAR.match(frame) for frame in seen.frames)
    assert not any(BAR.search(line) for line in seen.screen)

    command += ["--samples", "3000000"]
    seen = on_a_terminal(command, 80, "Sampling", blender.folder, **profile)
    assert (seen.status, "geomcover: cancelled" in seen.screen) == (130, True), seen.screen


@needs_a_terminal
@pytest.mark.slow
def test_a_dumb_terminal_gets_the_lines_of_a_log(offices):
    seen = on_a_terminal([*GEOMCOVER, "solve", offices], TERM="dumb")
    assert (seen.status, seen.frames) == (1, [])
    assert any(line.startswith("Measuring 0%") for line in seen.screen)
    assert seen.screen[-2].startswith("Selected: ")


def test_a_log_has_every_failure_and_no_control_characters(offices, capsys):
    bpy.data.objects["Room 9"].name = "Room\n9\x1b[2J"
    bpy.ops.wm.save_mainfile()
    capsys.readouterr()
    assert main(["solve", str(offices)]) == 1
    printed = capsys.readouterr()
    verdict, *failures, selected = printed.out.splitlines()
    assert verdict.startswith("3 cameras: 7 of 10 rooms fail at a goal of 99%. 30% of the open")
    assert [" fails with 0%: " in line for line in failures] == [True] * 7
    assert selected == "Selected: " + ", ".join(
        f"監視カメラ with a long name {n}" for n in range(3)
    )
    assert not re.search(r"[\x00-\x09\x0b-\x1f]", printed.out + printed.err)


def test_a_note_that_the_result_repeats_is_printed_once_by_each_command(scene, tmp_path, capsys):
    plane("Zorb", size=(2, 2), role="TARGET")
    lamp(at=(0, 0, 2))
    path = tmp_path / "a.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    for _ in range(2):
        main(["solve", str(path), "--preset", "AUTO", "--engine", "RAYS"])
        assert capsys.readouterr().err.count("suggests no kind of room") == 1
