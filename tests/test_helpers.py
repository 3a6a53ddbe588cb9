"""Helper processes: whatever becomes of them, the matrix is that of one process."""

import itertools
import os
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

from geomcover_addon import api
from geomcover_addon.children import python_helper
from geomcover_addon.coverage import passes
from geomcover_addon.coverage.helpers import columns, levels
from geomcover_addon.coverage.helpers.crew import Crew
from geomcover_addon.pipeline import cache, engines
from geomcover_addon.scene import gpu_context, gpu_probe
from tests.builders import hall, matrix_of
from tests.lamp_builders import lamp
from tests.shared import ROOT, SAMPLES

pytestmark = pytest.mark.skipif(os.cpu_count() < 2, reason="helpers need a second core")
SENSORS = 40


@pytest.fixture
def alone(scene, engine, monkeypatch, tmp_path):
    """Measures without helpers, and then has one start with the next run."""

    def measured():
        monkeypatch.setattr(columns, "_SETTLING_SECONDS", np.inf)
        list(gpu_context.open_context())
        if engine == "GPU" and not gpu_probe.found_software():
            pytest.skip("only software rendering has helpers")
        matrix = matrix_of(api.measure(scene))
        cache.clear()
        monkeypatch.setattr(columns, "_SETTLING_SECONDS", 0)
        for name in ("_RAY_TERMS", "_GPU_TERMS"):
            eager = replace(getattr(engines, name), most=1, least_seconds=0)
            monkeypatch.setattr(engines, name, eager)
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
        return matrix

    hall(cameras=SENSORS)
    scene.geomcover.samples = 30_000
    yield measured
    assert not helpers()
    assert not list(tmp_path.glob("geomcover-*"))


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def helpers():
    children = filter(is_alive, psutil.Process().children())
    return [child for child in children if "helper_script" in " ".join(child.cmdline())]


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def wait_for_last_column(_helper):
    until(lambda: list(Path(tempfile.tempdir).glob(f"*/column-{SENSORS - 1}")))


def measured_with(scene, deed):
    """Does the deed to the helper, at the first step that has one. Also counts the steps."""
    met, steps = [], []

    def watch(progress):
        if progress.stage == "Measuring":
            steps.append(progress)
            if not met and (found := helpers()):
                met.append(deed(found[0]))

    coverage = api.measure(scene, progress=watch)
    assert met
    return coverage, len(steps)


@pytest.mark.parametrize("lit", [False, pytest.param(True, marks=pytest.mark.portable)])
def test_a_helper_gives_the_same_matrix(scene, alone, lit):
    for x in np.linspace(-5, 5, SENSORS * lit):
        lamp(at=(x, np.sin(x), 2.5))
    expected = alone()
    coverage, own_steps = measured_with(scene, wait_for_last_column)
    assert own_steps < SENSORS
    assert np.array_equal(matrix_of(coverage), expected)
    assert not any("helper" in note for note in coverage.notes)


@pytest.mark.parametrize("killed", [False, True])
def test_the_share_of_a_stuck_or_killed_helper_is_taken_over(scene, alone, tmp_path, killed):
    def stop_in_mid_run(helper):
        last = next(tmp_path.glob("*/site")).with_name(f"column-{SENSORS - 1}")
        os.mkfifo(last.with_suffix(".draft"))  # nobody reads it, so writing that column never ends
        until(last.with_suffix(".claim").exists)
        if killed:
            helper.kill()
            os.waitid(os.P_PID, helper.pid, os.WEXITED | os.WNOWAIT)

    expected = alone()
    coverage, _ = measured_with(scene, stop_in_mid_run)
    assert np.array_equal(matrix_of(coverage), expected)
    assert any("helper process stopped" in note for note in coverage.notes) == killed


def test_a_cancelled_run_ends_its_helper(scene, alone):
    def cancel(_):
        raise KeyboardInterrupt

    alone()
    with pytest.raises(KeyboardInterrupt):
        measured_with(scene, cancel)
    assert not helpers()


def test_a_helper_that_cannot_start_is_reported(scene, alone, monkeypatch, tmp_path):
    expected = alone()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    coverage = api.measure(scene)
    assert np.array_equal(matrix_of(coverage), expected)
    assert sum("helper did not start" in note for note in coverage.notes) == 1


def test_no_helper_starts_without_memory_to_spare(scene, alone):
    alone()
    scene.geomcover.memory_limit, seen = 0.65, []
    api.measure(scene, progress=lambda _: seen.extend(helpers()))
    assert not seen


@pytest.mark.portable
@pytest.mark.parametrize("engine", ["GPU"], indirect=True)
def test_the_child_that_tried_the_context_stays_to_help(scene, alone, monkeypatch):
    expected = alone()
    monkeypatch.setattr(columns, "_SETTLING_SECONDS", np.inf)
    monkeypatch.setattr(gpu_probe, "_verdict", None)
    with gpu_probe.probing():
        list(gpu_probe.probe())
        coverage, own_steps = measured_with(scene, wait_for_last_column)
    assert own_steps < SENSORS
    assert np.array_equal(matrix_of(coverage), expected)


@pytest.mark.parametrize("engine", ["GPU"], indirect=True)
def test_columns_from_another_driver_are_not_used(scene, alone, monkeypatch):
    expected = alone()
    monkeypatch.setattr(passes, "driver_name", lambda: "a driver that the helper lacks")
    coverage, own_steps = measured_with(scene, wait_for_last_column)
    assert own_steps >= SENSORS
    assert np.array_equal(matrix_of(coverage), expected)
    assert [note for note in coverage.notes if "helper" in note] == [
        "The run took longer, as a helper got another graphics driver."
    ]


def test_several_helpers_give_the_plan_of_one_process(scene, alone, engine, monkeypatch):
    monkeypatch.setattr(columns, "_SETTLING_SECONDS", np.inf)
    scene.geomcover.samples = 100_000
    expected = api.plan(scene)
    alone()
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(4), raising=False)
    monkeypatch.setattr(engines, "_MANY_PAIRS", 0)
    for name in ("_RAY_TERMS", "_GPU_TERMS"):
        monkeypatch.setattr(engines, name, replace(getattr(engines, name), most=3))
    met = set()

    def watch(progress):
        if progress.stage == "Measuring" and not met and helpers():
            wait_for_last_column(None)
        if progress.stage in ("Measuring", "Merging equal rows"):
            met.update(helpers())

    plan = api.plan(scene, progress=watch)
    assert len(met) == (6 if engine == "GPU" else 3)  # those of the passes are replaced
    assert (plan.solution.cost, plan.notes) == (expected.solution.cost, expected.notes)
    assert np.array_equal(plan.coverage.coverable, expected.coverage.coverable)
    assert np.array_equal(matrix_of(plan.coverage), matrix_of(expected.coverage))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: [0])
    assert np.array_equal(plan.levels, api.evaluate(scene, plan.sensors).levels)


def test_a_killed_command_leaves_no_helper_and_no_samples_behind(tmp_path):
    command = [sys.executable, "-m", "geomcover_addon", "solve", SAMPLES / "pavilion.blend"]
    list(gpu_probe.probe())
    if not gpu_probe.found_software():
        pytest.skip("only software rendering has helpers from the start")
    with psutil.Popen(command, cwd=ROOT, env=os.environ | {"TMPDIR": str(tmp_path)}) as run:
        until(lambda: list(tmp_path.glob("*/column-*")))
        orphans = run.children()
        run.kill()
    assert orphans
    until(lambda: not any(map(is_alive, orphans)))
    assert not list(tmp_path.glob("*/site"))


@pytest.fixture(params=["cameras", "lamps"])
def manned(request, scene):
    """A crew of one with no columns left to do, the rays, and a sensor."""
    hall(cameras=2)
    if request.param == "lamps":
        lamp(kind="AREA")
    scene.geomcover.samples, scene.geomcover.engine = 30_000, "RAYS"
    coverage = api.measure(scene)
    rays, sensors = coverage._rays, coverage._snapshot.sensors
    with Crew() as crew:
        crew.hire(lambda: python_helper("coverage.helpers.helper"), rays, sensors, len(sensors))
        yield crew, rays, sensors[0]


def test_a_helper_casts_half_of_the_exact_rays(manned, monkeypatch):
    crew, rays, sensor = manned
    rows, cast, own = np.arange(3, len(rays.samples)), rays.levels, []
    expected = cast(sensor, rows)

    def once_claimed(sensor, part):
        until(lambda: list(crew.desk.folder.glob("rays-*.claim")))
        own.append(len(part))
        return cast(sensor, part)

    monkeypatch.setattr(rays, "levels", once_claimed)
    monkeypatch.setattr(levels, "_PATIENCE", 1e4)
    assert np.array_equal(levels.shared_levels(crew, rays, sensor, rows), expected)
    assert own == [(len(rows) + 1) // 2]
    assert expected.any()
    assert not crew.notes()


@pytest.mark.parametrize("fate", ["suspend", "kill", "claim and stall"])
def test_rays_that_a_helper_does_not_deliver_are_cast_here(manned, fate, monkeypatch):
    crew, rays, sensor = manned
    helper, rows = psutil.Process(crew.living()[0].pid), np.arange(len(rays.samples))
    if fate == "kill":
        helper.kill()
        until(lambda: not crew.living())
    else:
        helper.suspend()
    if fate == "claim and stall":
        monkeypatch.setattr(levels, "_tasks", itertools.count())
        crew.desk.claim("rays-0")
    for _ in range(2):
        shared = levels.shared_levels(crew, rays, sensor, rows)
        assert np.array_equal(shared, rays.levels(sensor, rows))
    assert bool(crew.notes()) == (fate == "kill")
