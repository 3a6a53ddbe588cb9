"""A disk that fills up loses nothing. A real limit on the size of files stands in for it."""

import json
import subprocess
import sys
from pathlib import Path

import bpy
import pytest

from geomcover_addon import api
from geomcover_addon.cli import main
from geomcover_addon.common import files, jobs
from geomcover_addon.common.files import MAKE_ROOM
from geomcover_addon.scene.blend_files import save_blend
from tests.shared import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and rlimits")

# It writes a file once, and then again with room for only a part. It prints what came of each try.
CUT_SHORT = """
import json, os, resource, sys
from pathlib import Path
import bpy
from geomcover_addon import api, register
from geomcover_addon.scene.blend_files import save_blend

register()
room, folder = map(Path, sys.argv[1:])
bpy.ops.wm.open_mainfile(filepath=str(room))
scene = bpy.context.scene
scene.geomcover.engine = "RAYS"
plan = api.plan(scene)
writers = {
    "a.blend": save_blend,
    "a.npz": plan.coverage.save,
    "a.ifc": lambda path: api.export(scene, ifc=path),
    "a.ifczip": lambda path: api.export(scene, ifc=path),
    "a.dxf": lambda path: api.export(scene, dxf=path),
    "a.csv": lambda path: api.export(scene, samples=path),
}
tries = []
for name, write in writers.items():
    path = folder / name
    write(path)
    size = path.stat().st_size
    path.write_text("the good one")
    for limit in (size // 2, size * 9 // 10, size * 99 // 100 - 100):
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
        try:
            write(path)
            error = ""
        except api.GeomCoverError as raised:
            error = str(raised)
        resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        tries.append([name, error, path.read_bytes() == b"the good one"])
print("TRIES", json.dumps(tries), flush=True)
os._exit(0)
"""


@pytest.mark.slow
@pytest.mark.portable
@pytest.mark.parametrize("compress", [True, False])
def test_a_file_that_is_cut_short_never_replaces_the_old_one(room, tmp_path, compress):
    bpy.ops.wm.save_as_mainfile(filepath=str(room), compress=compress)
    folder = tmp_path / "out"
    folder.mkdir()
    command = [sys.executable, "-c", CUT_SHORT, room, folder]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    tries = json.loads(done.stdout.partition("TRIES")[2].splitlines()[0])
    for name, error, is_unchanged in tries:
        assert (name in error, "room" in error.rpartition('"')[2], is_unchanged) == (True,) * 3
        assert error.endswith(MAKE_ROOM)
    assert {path.name for path in folder.iterdir()} == {name for name, _, _ in tries}
    assert len(tries) == 18


@pytest.mark.portable
def test_a_save_keeps_relative_paths_and_as_many_backups_as_blender_would(room, tmp_path):
    image = bpy.data.images.new("Plan", 4, 4)
    image.source = "FILE"
    image.filepath = "//plan.png"
    image.use_fake_user = True
    saved = tmp_path / "out" / "saved.blend"
    saved.parent.mkdir()
    versions = []
    preferences = bpy.context.preferences.filepaths
    usual, preferences.save_version = preferences.save_version, 2
    try:
        for goal in (60, 70, 80, 90):
            bpy.context.scene.geomcover.goal = goal
            save_blend(saved)
            versions.append(saved.read_bytes())
    finally:
        preferences.save_version = usual
    assert {path.name: path.read_bytes() for path in saved.parent.iterdir()} == {
        "saved.blend": versions[3],
        "saved.blend1": versions[2],
        "saved.blend2": versions[1],
    }
    assert bpy.data.filepath == str(room)
    bpy.ops.wm.open_mainfile(filepath=str(saved))
    assert bpy.context.scene.geomcover.goal == 90
    assert bpy.data.images["Plan"].filepath == "//../plan.png"


@pytest.mark.parametrize("flag", ["--json", "--ifc"])
def test_the_verdict_and_the_other_outputs_outlive_one_that_fails(room, tmp_path, capsys, flag):
    others = ["--dxf", str(tmp_path / "a.dxf"), "--save", str(tmp_path / "a.blend")]
    assert main(["solve", str(room), "--engine", "RAYS", flag, "/dev/full", *others]) == 2
    printed = capsys.readouterr()
    assert "2 cameras: the goal of 99% is met." in printed.out
    assert printed.err.splitlines()[-1] == (
        f'geomcover: Cannot write "/dev/full": No space left on device. {files.MAKE_ROOM}'
    )
    assert (tmp_path / "a.dxf").read_text().endswith("EOF\n")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert len(bpy.data.collections["GeomCover Selected"].objects) == 2


@pytest.mark.slow
def test_a_log_on_a_full_disk_loses_no_file(room, tmp_path):
    command = [sys.executable, "-m", "geomcover_addon", "solve", room, "--engine", "RAYS"]
    with Path("/dev/full").open("w") as log:
        done = subprocess.run(
            [*command, "--json", tmp_path / "a.json"], cwd=ROOT, stdout=log, stderr=log
        )
    assert done.returncode == 2
    assert json.loads((tmp_path / "a.json").read_text())["selected"] == ["Left", "Right"]


def test_a_save_does_not_replace_a_library_that_the_scene_links_to(room, tmp_path):
    library = tmp_path / "library.blend"
    save_blend(library)
    before = library.read_bytes()
    with bpy.data.libraries.load(str(library), link=True, relative=True) as (_, linked):
        linked.objects = ["Left"]
    with pytest.raises(api.GeomCoverError, match=r"library\.blend.*links to it"):
        save_blend(library)
    assert library.read_bytes() == before


def test_a_script_gets_all_that_can_be_written_and_one_error(room, tmp_path):
    scene = bpy.context.scene
    scene.geomcover.engine = "RAYS"
    api.plan(scene)
    with pytest.raises(api.GeomCoverError) as raised:
        api.export(
            scene, report=tmp_path / "no" / "a.html", schedule="/dev/full", dxf=tmp_path / "a.dxf"
        )
    report, schedule = str(raised.value).splitlines()
    assert "a.html" in report and "folder that exists" in report
    assert "/dev/full" in schedule and "Make room" in schedule
    assert (tmp_path / "a.dxf").read_text().endswith("EOF\n")


def test_a_fault_in_one_writer_stays_a_fault_but_spares_the_others(tmp_path):
    def write(path, text):
        yield jobs.Progress("Exporting")
        files.write_text(path, text)

    texts = {tmp_path / "a": None, Path("/dev/full"): "lost", tmp_path / "b": "kept"}
    with pytest.raises(TypeError) as raised:
        jobs.run(files.write_all((path, write(path, text)) for path, text in texts.items()))
    assert "/dev/full" in raised.value.__notes__[0]
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]
