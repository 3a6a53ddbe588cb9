"""Memory limits, saved matrices and a Dask cluster."""

import os
import signal

import numpy as np
import pytest
from distributed import LocalCluster

from geomcover_addon import api
from geomcover_addon.pipeline.measuring import cache
from tests.builders import camera, hall, matrix_of, plane, rectangle, tag, walled_room
from tests.lamp_builders import lamp


def test_a_run_past_the_memory_limit_is_refused_at_once(scene):
    hall()
    scene.geomcover.samples, steps = 2_000_000_000, []
    with pytest.raises(api.GeomCoverError, match=r"about \d+.\d GB.*Lower Samples"):
        api.plan(scene, progress=steps.append)
    assert not steps


def test_a_sensor_with_little_reach_takes_little_room(scene):
    plane(size=(100, 100), role="TARGET")
    camera(at=(7, 3, 2))
    scene.geomcover.samples = 400_000
    coverage = api.measure(scene)
    assert coverage.column(0).any()
    assert coverage._data.matrix.data.nbytes * 8 < 0.02 * len(coverage.areas)


def test_a_saved_matrix_is_solved_later_unless_stale_or_damaged(scene, tmp_path):
    hall()
    path, first = tmp_path / "hall.npz", api.plan(tag(scene, engine="GPU"))
    first.coverage.save(path)
    cache.clear()
    steps = []
    again = api.plan(scene, matrix=path, progress=steps.append)
    assert "Measuring" not in {step.stage for step in steps}
    assert np.array_equal(matrix_of(again.coverage), matrix_of(first.coverage))
    assert (again.solution.cost, again.coverage.engine) == (first.solution.cost, "GPU")

    whole = path.read_bytes()
    flipped = bytearray(whole)
    flipped[len(whole) * 3 // 4] ^= 1
    for damaged in (whole[:-200], bytes(flipped), b"", b"not a zip"):
        path.write_bytes(damaged)
        with pytest.raises(api.GeomCoverError, match=r"hall\.npz.* damaged"):
            api.plan(scene, matrix=path)
    path.write_bytes(whole)
    scene.objects["Post"].location.x += 0.01
    with pytest.raises(api.GeomCoverError, match="stale"):
        api.plan(scene, matrix=path)


@pytest.fixture
def expected(scene):
    hall(cameras=60)
    scene.geomcover.samples, scene.geomcover.engine = 40_000, "RAYS"
    matrix = matrix_of(api.measure(scene))
    cache.clear()
    return matrix


@pytest.mark.slow
@pytest.mark.parametrize("killed", [False, True])
def test_a_cluster_gives_the_same_matrix(scene, expected, killed, tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        victims = [cluster.workers[0].pid] * killed

        def watch(progress):
            if victims and progress.stage == "Measuring" and progress.fraction > 0:
                os.kill(victims.pop(), signal.SIGKILL)

        coverage = api.measure(scene, scheduler=cluster.scheduler_address, progress=watch)
    assert not victims
    assert np.array_equal(matrix_of(coverage), expected)


@pytest.mark.slow
def test_a_cluster_also_bounces_the_light_and_solves_the_rooms(scene, tmp_path):
    for x in (0, 5, 10):
        walled_room(rectangle(4, 3, (x, 0)), lux=150)
        for offset in (0.7, 2, 3.3):
            lamp(at=(x + offset, 1.5, 2.5), flux=5000)
    alone = api.plan(tag(scene, scope="EACH", bounce=True, goal=90, engine="RAYS"))
    cache.clear()
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        seen = []
        spread = api.plan(scene, scheduler=cluster.scheduler_address, progress=seen.append)
    remote = {progress.stage for progress in seen if progress.detail == "on the cluster"}
    assert remote == {"Bouncing light", "Measuring", "Solving room by room"}
    assert (spread.sensors, spread.solution.proven) == (alone.sensors, True)
    assert np.array_equal(matrix_of(spread.coverage), matrix_of(alone.coverage))
