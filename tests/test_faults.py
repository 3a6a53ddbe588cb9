"""Broken surroundings get a message or a stated fallback, and leave nothing behind."""

import gc
import os
import re
import subprocess
import sys
import tempfile
import tracemalloc

import bpy
import numpy as np
import pytest
import shapely

import geomcover_addon
from geomcover_addon import api
from geomcover_addon.cli import main
from tests.builders import camera, plane
from tests.building.office import row_of_rooms
from tests.processes import children
from tests.shared import ROOT, SAMPLES

pytestmark = pytest.mark.watches_children

HARD = np.random.default_rng(0).random((1500, 300)) < 0.05


def solvers():
    return children("solvers.exact.highs_worker")


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def test_a_solver_that_dies_leaves_the_best_answer_so_far(temporary):
    killed = []

    def kill(progress):
        if progress.stage == "Proving" and not killed:
            killed.extend(solvers())
            killed[0].kill()

    solution = api.solve(HARD, 1, progress=kill)
    assert HARD[:, solution.selected].any(axis=1).all()
    assert not solution.proven
    assert "HiGHS process stopped" in solution.notes[0]
    assert not list(temporary.glob("geomcover*"))


def test_cancelling_stops_the_solver(temporary):
    seen = []

    def cancel(progress):
        if progress.stage == "Proving":
            seen.extend(solvers())
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        api.solve(HARD, 1, progress=cancel)
    assert [child.is_running() for child in seen] == [False]
    assert not list(temporary.glob("geomcover*"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wheel", "status", "message"),
    [
        ("embreex", 2, "A library does not load"),
        ("pyopencl", 0, "NumPy ran the search"),
        ("highspy", 0, "HiGHS process stopped (ImportError: damaged)"),
    ],
)
def test_a_wheel_that_fails_to_import(tmp_path, wheel, status, message):
    (tmp_path / f"{wheel}.py").write_text("raise ImportError('damaged')")
    script = "import geomcover_addon.cli as c, geomcover_addon as a;"
    script += "a.register(); print('on'); c.console()"
    command = [sys.executable, "-c", script, "solve", SAMPLES / "pavilion.blend"]
    command += ["--samples", "3000", "--engine", "RAYS"]
    command += ["--method", "GREEDY" if wheel == "pyopencl" else "OPTIMAL"]
    done = subprocess.run(
        command,
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "on" in done.stdout.split()) == (status, True)
    assert message in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
@pytest.mark.parametrize("option", ["--report", "--save"])
def test_a_full_disk_keeps_the_earlier_output(tmp_path, option):
    earlier = tmp_path / "earlier.blend"
    earlier.write_text("earlier")
    script = (
        "import resource, geomcover_addon.cli as c;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000)); c.console()"
    )
    command = [
        sys.executable,
        "-B",
        "-c",
        script,
        "solve",
        SAMPLES / "pavilion.blend",
        option,
        earlier,
    ]
    command += ["--samples", "2000", "--engine", "RAYS", "--method", "GREEDY", "--device", "NumPy"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "earlier.blend" in done.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        (earlier.name, "earlier")
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a folder that not even root can write")
def test_a_read_only_folder_is_refused_before_the_run(capsys):
    assert main(["solve", str(SAMPLES / "pavilion.blend"), "--json", "/proc/result.json"]) == 2
    assert capsys.readouterr().err.startswith('geomcover: Cannot write "/proc/result.json"')


def test_opening_a_file_runs_none_of_its_scripts(scene, tmp_path):
    plane(role="TARGET")
    marker, text = tmp_path / "ran", bpy.data.texts.new("startup.py")
    text.write(f"open({str(marker)!r}, 'w')")
    text.use_module = True
    camera().driver_add("location", 0).driver.expression = f"open({str(marker)!r}, 'w') and 0"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    marker.unlink(missing_ok=True)
    bpy.context.preferences.filepaths.use_scripts_auto_execute = True
    try:
        assert main(["solve", str(tmp_path / "a.blend")]) == 0
    finally:
        bpy.context.preferences.filepaths.use_scripts_auto_execute = False
    assert not marker.exists()


def test_disabling_leaves_no_handler(scene):
    def ours():
        lists = (getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers))
        return [
            f
            for found in lists
            if isinstance(found, list)
            for f in found
            if "geomcover" in f.__module__
        ]

    count = len(ours())
    geomcover_addon.unregister()
    try:
        assert (ours(), dir(bpy.ops.geomcover), hasattr(scene, "geomcover")) == ([], [], False)
    finally:
        geomcover_addon.register()
    assert len(ours()) == count > 0


@pytest.mark.slow
def test_fifty_solves_keep_nothing_more_than_one(scene):
    plane(role="TARGET")
    post = plane("Post", (1, 1), (0, 0, 1))
    camera()
    scene.geomcover.samples = 20_000

    def held_after(solves):
        for _ in range(solves):
            post.location.x += 0.01
            api.plan(scene)
        gc.collect()
        blocks = sum(
            len(getattr(bpy.data, kind)) for kind in ("meshes", "objects", "collections", "scenes")
        )
        return blocks, tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        first, later = held_after(2), held_after(50)
    finally:
        tracemalloc.stop()
    assert later[0] == first[0]
    assert later[1] < 1.5 * first[1]


@pytest.mark.slow
def test_the_doctor_passes_here(scene, capsys):
    assert main(["doctor"]) == 0
    assert capsys.readouterr().out.count(": ok") >= 7


@pytest.mark.slow
def test_a_clean_first_run_prints_no_driver_noise(tmp_path):
    command = [sys.executable, "-m", "geomcover_addon", "solve", SAMPLES / "pavilion.blend"]
    command += ["--samples", "3000", "--method", "GREEDY"]
    no_cache = os.environ | dict.fromkeys(("POCL_CACHE_DIR", "XDG_CACHE_HOME"), str(tmp_path))
    done = subprocess.run(command, cwd=ROOT, env=no_cache, capture_output=True, text=True)
    assert done.returncode == 0
    assert [line for line in done.stderr.splitlines() if not re.match(r"[\w ]+ \d+%", line)] == []


def test_an_old_shapely_in_memory_asks_for_a_restart(scene, tmp_path, monkeypatch):
    api.import_model(scene, row_of_rooms().write(tmp_path / "model.ifc"))
    monkeypatch.setattr(shapely, "__version__", "2.0.7")
    monkeypatch.delattr(shapely, "constrained_delaunay_triangles")  # which came with 2.1
    with pytest.raises(api.GeomCoverError, match=r"shapely 2\.0\.7.*restart Blender"):
        api.find_rooms(scene)
