"""The render passes against one exact ray per pair."""

import os
import subprocess
import sys

import numpy as np
import pytest

from geomcover_addon import api, jobs
from geomcover_addon.coverage.passes import GpuEngine, Tiling
from geomcover_addon.coverage.rays import RayEngine
from geomcover_addon.matrix import Matrix
from tests.builders import box, camera, hall, matrix_of, plane
from tests.plain_solvers import fewest
from tests.reference import exact_matrix
from tests.shared import ROOT, SAMPLES
from tests.shared_scenes import SCENES, duplex_floors, tagged_scene


def wrong_share(found, exact):
    return (found.astype(bool) != exact).sum() / exact.sum()


def test_hall_matches_exact_rays(scene, engine):
    hall()
    scene.geomcover.samples = 30_000
    coverage = api.measure(scene)
    limit = 0.002 if engine == "GPU" else 2e-5
    assert wrong_share(matrix_of(coverage), exact_matrix(scene, coverage)) <= limit


def test_small_tiles_give_the_same_answer_and_never_hide_what_a_ray_sees(scene):
    hall(cameras=6)
    scene.geomcover.samples = 30_000
    coverage = api.measure(scene)
    snapshot, samples = coverage._snapshot, coverage._samples
    rays = RayEngine(snapshot.triangles, snapshot.parts, samples)
    tiled = GpuEngine(snapshot, rays, Tiling(1024, id_side=100, page_blocks=4))
    rendered = []
    jobs.run(tiled.columns(snapshot.sensors, rendered.append))
    assert not tiled.distrusted
    for sensor, column in zip(snapshot.sensors, rendered, strict=True):
        columns = [column, jobs.run(rays.column(sensor, jobs.Progress("")))]
        found, exact = (Matrix.from_columns(len(samples), [c]).totals([0]) > 0 for c in columns)
        assert found[exact].all()
        assert wrong_share(found, exact) <= 0.002


def test_a_pair_takes_at_most_one_bit(scene):
    hall()
    scene.geomcover.samples = 100_000
    coverage = api.measure(scene)
    assert coverage._matrix.data.nbytes * 8 <= len(coverage.areas) * len(coverage.sensors)


def test_wires_too_thin_to_render_still_decide_the_answer(scene):
    plane(role="TARGET")
    for x in np.linspace(-1, 1, 40):
        box("Wire", (0.0004, 6, 0.0004), (x, 0, 2.5)).rotation_euler.z = 0.01
    camera("Above", (0, 0, 5))
    camera("Below", (0, 0, 2.2), omni=True, cost=5)
    scene.geomcover.samples, scene.geomcover.goal = 50_000, 100
    plan = api.plan(scene)
    assert (matrix_of(plan.coverage)[:, 0] > exact_matrix(scene, plan.coverage)[:, 0]).any()
    assert plan.sensors == ["Below"]
    assert plan.solution.proven


@pytest.mark.parametrize("seed", range(3))
def test_hall_optimum_is_that_of_exact_rays(scene, seed):
    hall(seed=seed)
    scene.objects["Floor"].geomcover.views = 1 + seed % 2
    scene.geomcover.samples, scene.geomcover.goal = 20_000, 100
    assert_exact_optimum(scene)


@pytest.mark.parametrize("name", SCENES)
def test_shared_scene(shared_data, name):
    scene = tagged_scene(name, cameras=20, samples=60_000)
    scene.geomcover.goal, scene.geomcover.engine = 100, "GPU"
    plan, exact = assert_exact_optimum(scene)
    found = matrix_of(plan.coverage) > 0
    assert wrong_share(found, exact) <= 0.002
    # Proofs rest on the passes erring in one direction only.
    rows = np.arange(len(found))
    for column, sensor in zip(found.T, plan.coverage._snapshot.sensors, strict=True):
        assert column[plan.coverage._rays.levels(sensor, rows)].all()


def assert_exact_optimum(scene):
    plan = api.plan(scene)
    exact, required = exact_matrix(scene, plan.coverage), plan.coverage.required
    assert plan.coverage.engine == "GPU"
    assert plan.solution.proven
    assert len(plan.sensors) == fewest(exact, required)
    return plan, exact


def test_duplex_floors(shared_data):
    scene = duplex_floors(samples=20_000)
    scene.geomcover.engine = "RAYS"
    plan = api.plan(scene)
    exact = exact_matrix(scene, plan.coverage)
    areas, coverable = plan.coverage.areas, exact.any(axis=1)
    covered = (
        100 * areas[exact[:, plan.solution.selected].any(axis=1)].sum() / areas[coverable].sum()
    )
    assert plan.solution.proven
    assert plan.solution.covered == pytest.approx(covered, abs=0.02)
    assert covered >= 98.98


@pytest.mark.skipif(sys.platform != "linux", reason="hides the drivers from Linux's loaders")
@pytest.mark.parametrize(("choice", "status"), [("AUTO", 0), ("GPU", 2)])
def test_without_a_driver_auto_says_so_and_gpu_fails(choice, status):
    nothing = {"__EGL_VENDOR_LIBRARY_FILENAMES": os.devnull, "VK_ICD_FILENAMES": os.devnull}
    command = [sys.executable, "-m", "geomcover_addon", "solve", SAMPLES / "pavilion.blend"]
    command += ["--engine", choice, "--samples", "2000"]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | nothing, capture_output=True, text=True
    )
    assert done.returncode == status
    assert "no GPU context opens" in done.stderr
    assert "Traceback" not in done.stderr
