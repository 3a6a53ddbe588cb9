"""Worker processes: whatever becomes of them, the results are those of one process."""

import os
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest

from geomcover_addon import api
from geomcover_addon.coverage.rays.engine import RayEngine
from geomcover_addon.coverage.rays.spreading import cast_levels
from geomcover_addon.pipeline.measuring import cache, engines
from geomcover_addon.workers import cores
from geomcover_addon.workers.crew import crew_at_hand
from tests.builders import hall, matrix_of
from tests.lamp_builders import lamp
from tests.processes import children, is_alive, until
from tests.shared import ROOT, SAMPLES

pytestmark = [pytest.mark.slow, pytest.mark.watches_children]

SENSORS = 40
workers = partial(children, "workers.worker")


def have_cores(monkeypatch, count):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(count), raising=False)


@pytest.fixture
def alone(scene, monkeypatch, tmp_path):
    """Measures without workers, and then has one start with the next run."""

    def measured():
        have_cores(monkeypatch, 1)
        matrix = matrix_of(api.measure(scene))
        cache.clear()
        have_cores(monkeypatch, 2)
        monkeypatch.setattr(cores, "_SETTLING_SECONDS", 0)
        monkeypatch.setattr(cores, "_WORTHWHILE_SECONDS", 0)
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
        return matrix

    hall(cameras=SENSORS)
    scene.geomcover.samples, scene.geomcover.engine = 30_000, "RAYS"
    yield measured
    assert not workers()
    assert not list(tmp_path.glob("geomcover-*"))


def wait_until_idle(worker):
    """It has replied, and sleeps on its next message."""
    replies = Path(worker.cmdline()[-2]) / "replies"
    until(lambda: replies.stat().st_size and worker.status() == psutil.STATUS_SLEEPING)


def measured_with(scene, deed):
    """Does the deed to the worker at each step, once it is ready. Also counts the steps."""
    steps = []

    def watch(progress):
        if progress.stage == "Measuring":
            steps.append(progress)
            for worker in workers():
                if worker.status() != psutil.STATUS_STOPPED:
                    wait_until_idle(worker)
                    deed(worker)

    return api.measure(scene, progress=watch), len(steps)


@pytest.mark.parametrize("lit", [False, pytest.param(True, marks=pytest.mark.portable)])
def test_a_worker_does_its_share_and_gives_the_same_matrix(scene, alone, lit):
    for x in np.linspace(-5, 5, SENSORS * lit):
        lamp(at=(x, np.sin(x), 2.5))
    steps_alone = []
    api.measure(scene, progress=lambda p: steps_alone.extend([p] * (p.stage == "Measuring")))
    cache.clear()
    expected = alone()
    coverage, steps = measured_with(scene, lambda _: None)
    assert steps < 0.7 * len(steps_alone)
    assert np.array_equal(matrix_of(coverage), expected)
    assert not any("worker" in note for note in coverage.notes)


@pytest.mark.parametrize("killed", [False, True])
def test_the_share_of_a_stuck_or_killed_worker_is_taken_over(scene, alone, killed):
    def stop(worker):
        worker.kill() if killed else worker.suspend()
        until(lambda: worker.status() in (psutil.STATUS_ZOMBIE, psutil.STATUS_STOPPED))

    expected = alone()
    coverage, _ = measured_with(scene, stop)
    assert np.array_equal(matrix_of(coverage), expected)
    assert any("worker process stopped" in note for note in coverage.notes) == killed


def test_a_cancelled_run_ends_its_worker(scene, alone):
    def cancel(_):
        raise KeyboardInterrupt

    alone()
    with pytest.raises(KeyboardInterrupt):
        measured_with(scene, cancel)
    assert not workers()


def test_a_worker_that_cannot_start_is_reported(scene, alone, monkeypatch, tmp_path):
    expected = alone()
    for name in ("executable", "_base_executable"):
        monkeypatch.setattr(sys, name, str(tmp_path / "missing"))
    coverage = api.measure(scene)
    assert np.array_equal(matrix_of(coverage), expected)
    assert sum("worker process did not start" in note for note in coverage.notes) == 1


def test_no_worker_starts_without_memory_to_spare(scene, alone):
    alone()
    scene.geomcover.memory_limit, seen = 0.65, []
    api.measure(scene, progress=lambda _: seen.extend(workers()))
    assert not seen


@pytest.mark.parametrize("engine_name", ["GPU", "RAYS"])
def test_several_workers_give_the_plan_of_one_process(scene, alone, engine_name, monkeypatch):
    scene.geomcover.samples, scene.geomcover.engine = 100_000, engine_name
    have_cores(monkeypatch, 1)
    expected = api.plan(scene)
    alone()
    have_cores(monkeypatch, 4)
    monkeypatch.setattr(engines, "_MANY_PAIRS", 0)
    met = set()

    def watch(_):
        for worker in set(workers()) - met:
            wait_until_idle(worker)
            met.add(worker)

    plan = api.plan(scene, progress=watch)
    assert len(met) == 3
    assert (plan.solution.cost, plan.notes) == (expected.solution.cost, expected.notes)
    assert np.array_equal(plan.coverage.coverable, expected.coverage.coverable)
    assert np.array_equal(matrix_of(plan.coverage), matrix_of(expected.coverage))
    have_cores(monkeypatch, 1)
    assert np.array_equal(plan.levels, api.evaluate(scene, plan.sensors).levels)


@pytest.mark.skipif(os.cpu_count() < 2, reason="a worker needs a second core")
def test_a_killed_command_leaves_no_child_and_no_samples_behind(tmp_path):
    command = [sys.executable, "-m", "geomcover_addon", "solve", SAMPLES / "pavilion.blend"]
    command += ["--engine", "RAYS", "--samples", "1000000"]
    with psutil.Popen(command, cwd=ROOT, env=os.environ | {"TMPDIR": str(tmp_path)}) as run:
        until(lambda: any(path.stat().st_size > 1000 for path in tmp_path.glob("*/replies")))
        orphans = run.children()
        run.kill()
    assert len(orphans) >= 2  # HiGHS is the other
    until(lambda: not any(map(is_alive, orphans)))
    assert not list(tmp_path.glob("geomcover-*"))


@pytest.fixture(params=["cameras", "lamps"])
def one_worker(request, scene):
    """A crew with one idle worker, the rays, and a sensor."""
    hall(cameras=2)
    if request.param == "lamps":
        lamp(kind="AREA")
    scene.geomcover.samples, scene.geomcover.engine = 30_000, "RAYS"
    coverage = api.measure(scene)._data
    with crew_at_hand() as crew:
        crew.cores.start()
        wait_until_idle(workers()[0])
        yield crew, coverage.rays, coverage.snapshot.sensors[0]


def test_a_worker_casts_half_of_the_exact_rays(one_worker, monkeypatch):
    crew, rays, sensor = one_worker
    rows, cast, own = np.arange(3, len(rays.samples)), RayEngine.levels, []
    expected = rays.levels(sensor, rows)

    def once_the_worker_is_through(engine, sensor, share):
        own.append(len(share))
        until(lambda: crew.cores.collect() or not crew.cores._workers[0].backlog)
        return cast(engine, sensor, share)

    monkeypatch.setattr(RayEngine, "levels", once_the_worker_is_through)
    for _ in range(3):
        assert np.array_equal(cast_levels(rays, sensor, rows), expected)
    assert own == [(len(rows) + 1) // 2] * 3
    assert expected.any()
    assert not crew.take_notes()


@pytest.mark.parametrize("fate", ["late", "killed"])
def test_rays_that_a_worker_does_not_deliver_are_cast_here(one_worker, fate, monkeypatch):
    crew, rays, sensor = one_worker
    (worker,), random = workers(), np.random.default_rng(0)
    if fate == "killed":
        worker.kill()
        until(lambda: not is_alive(worker))
        time.sleep(0.1)  # its last thread ends a little later
    monkeypatch.setattr(cores, "_PATIENCE", 0)
    for _ in range(20):  # a late reply must not be taken for a later batch's
        rows = random.integers(len(rays.samples), size=20_000)
        assert np.array_equal(cast_levels(rays, sensor, rows), rays.levels(sensor, rows))
    assert bool(crew.take_notes()) == (fate == "killed")
