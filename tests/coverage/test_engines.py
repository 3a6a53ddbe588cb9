"""The render passes against one exact ray per pair."""

import os
import subprocess
import sys

import numpy as np
import pytest

from blend_samples import kit
from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.coverage.gpu import context as gpu_context
from geomcover_addon.coverage.gpu.engine import GpuEngine, Tiling
from geomcover_addon.coverage.gpu.spot_check import SpotCheck
from geomcover_addon.model.matrix import Column, Matrix
from tests.builders import box, camera, hall, matrix_of, mesh, plane
from tests.lamp_builders import lamp
from tests.reference import exact_matrix
from tests.shared import ROOT, SAMPLES
from tests.shared_scenes import SCENES, duplex_floors, tagged_scene
from tests.solvers.plain_solvers import fewest


def wrong_share(found, exact):
    return (found.astype(bool) != exact).sum() / exact.sum()


def rendered_and_cast(scene, tiling):
    """Both engines' matrices, where no spot check had to mend the first."""
    list(gpu_context.open_context())
    scene.geomcover.engine = "RAYS"
    coverage = api.measure(scene)
    sensors = coverage._data.snapshot.sensors
    columns = list(filter(None, GpuEngine(coverage._data.rays, sensors, tiling).columns(sensors)))
    check = SpotCheck(coverage._data.rays)
    for sensor, column in zip(sensors, columns, strict=True):
        jobs.run(check.corrected(sensor, column, jobs.Progress("")))
    assert not check.failed
    found = np.stack([column.dense(len(coverage.areas)) for column in columns], axis=1)
    return found > 0, matrix_of(coverage) > 0


def test_the_spot_check_mends_a_column_that_is_too_low(scene):
    hall()
    scene.geomcover.engine = "RAYS"
    coverage = api.measure(scene)
    check, sensor = SpotCheck(coverage._data.rays), coverage._data.snapshot.sensors[0]
    right, step = coverage._data.matrix.column(0), jobs.Progress("")
    assert jobs.run(check.corrected(sensor, right, step)) is right
    assert not check.failed
    corrected = jobs.run(check.corrected(sensor, Column(right.blocks, right.data & 0x0F), step))
    assert np.array_equal(corrected.rows(), right.rows())
    assert check.failed == [sensor.name]


def test_the_spot_check_corrects_a_column_that_is_much_too_high(scene):
    plane(size=(10, 10), role="TARGET")
    plane("Screen", (2, 2), (0, 0, 5))  # its shadow is 16% of the floor
    camera(at=(0, 0, 10), lens=8)
    scene.geomcover.engine = "RAYS"
    data = api.measure(scene)._data
    check, right = SpotCheck(data.rays), data.matrix.column(0)
    all_seen = Matrix.from_dense(np.ones((len(data.areas), 1), bool)).column(0)
    found = jobs.run(check.corrected(data.snapshot.sensors[0], all_seen, jobs.Progress("")))
    assert np.array_equal(found.rows(), right.rows())
    assert check.failed == ["Camera"]


def test_hall_matches_exact_rays(scene, engine):
    hall()
    scene.geomcover.samples = 30_000
    coverage = api.measure(scene)
    limit = 0.002 if engine == "GPU" else 2e-5
    assert wrong_share(matrix_of(coverage), exact_matrix(scene, coverage)) <= limit


def test_small_tiles_give_the_same_answer_and_never_hide_what_a_ray_sees(scene):
    hall(cameras=6)
    scene.geomcover.samples = 30_000
    found, exact = rendered_and_cast(scene, Tiling(1024, id_side=100, page_blocks=4))
    assert found[exact].all()
    assert max(map(wrong_share, found.T, exact.T)) <= 0.002


@pytest.mark.parametrize("seed", range(3))
def test_shadows_of_loose_triangles_on_a_wavy_floor_never_hide_too_much(scene, seed):
    random = np.random.default_rng(seed)
    floor = plane(size=(6, 6), cuts=24, role="TARGET")
    for vertex in floor.data.vertices:
        vertex.co.z = 0.2 * seed * np.sin(2 * vertex.co.x) * np.cos(vertex.co.y)
    corners = random.uniform((-2, -2, 0), (2, 2, 3), (25, 1, 3)) + random.normal(0, 0.5, (25, 3, 3))
    mesh("Shards", corners.reshape(-1, 3), np.arange(75).reshape(-1, 3))
    for index, at in enumerate(random.uniform((-4, -4, 0.6), (4, 4, 4), (9, 3))):
        made = camera(f"Camera {index}", at, (0, 0, 0), omni=index % 3 == 1)
        made.data.type = "ORTHO" if index % 3 == 2 else "PERSP"
    scene.geomcover.samples = 60_000
    found, exact = rendered_and_cast(scene, Tiling())
    assert found[exact].all()
    assert wrong_share(found, exact) <= 0.002


@pytest.mark.parametrize(("seed", "scale"), [(0, 0.01), (1, 1), (2, 100)])
def test_shards_of_all_sizes_with_eyes_among_them_and_far_away(scene, seed, scale):
    """Neighbours in the list of samples lie far apart here, and clip starts are tiny."""
    random = np.random.default_rng(seed)
    plane(size=(6 * scale, 6 * scale), role="TARGET")
    corners = random.normal(0, 1, (150, 3, 3)) * 10 ** random.uniform(-2.5, 0, (150, 1, 1))
    corners += random.uniform((-3, -3, 0), (3, 3, 2), (150, 1, 3))
    faces = np.arange(450).reshape(-1, 3)
    mesh("Shards", scale * corners.reshape(-1, 3), faces, role="TARGET", side="BOTH")
    places = random.uniform((-3, -3, 0.001), (3, 3, 3), (9, 3))
    places[0], places[3::3] = corners[0].mean(axis=0), 300 * places[3::3]
    for index, at in enumerate(places):
        lens = camera(f"Camera {index}", scale * at, (0, 0, 0), omni=index % 3 == 1).data
        lens.type, lens.ortho_scale = "ORTHO" if index % 3 == 2 else "PERSP", 7 * scale
        lens.clip_start, lens.clip_end = scale * 10 ** random.uniform(-4, -3.5), 3000 * scale
    scene.geomcover.samples = 40_000
    found, exact = rendered_and_cast(scene, Tiling())
    assert found[exact].all()
    assert wrong_share(found, exact) <= 0.002


def test_triangles_smaller_than_pixels_cast_exact_shadows(scene):
    """Neighbouring pixels of pass II test different numbers of triangles, and all must count."""
    plane(role="TARGET")
    centres = np.random.default_rng(0).uniform((-1, -1, 0.3), (1, 1, 1), (12, 3))
    vertices, faces = kit.blobs(centres, np.full((12, 3), 0.15), bands=24)
    mesh("Balls", vertices.reshape(-1, 3), faces)
    camera(at=(2, 1, 5), aim=(0, 0, 0))
    scene.geomcover.samples = 60_000
    found, exact = rendered_and_cast(scene, Tiling(detail=200))
    assert exact.mean() < 0.95
    assert wrong_share(found, exact) <= 1e-4


def test_the_eyes_of_an_area_lamp_add_up_where_each_reaches_other_blocks(scene):
    plane(size=(6, 6), role="TARGET")
    plane("Screen", (4, 9), (-2, 0, 3))
    lamp(kind="AREA", at=(0, 0, 4), data={"size": 1})
    scene.geomcover.samples, lux = 30_000, {}
    for engine in ("GPU", "RAYS"):
        scene.geomcover.engine = engine
        lux[engine] = api.measure(scene).column(0)
    assert 0.1 < (lux["RAYS"] == 0).mean() < 0.5
    np.testing.assert_allclose(lux["GPU"], lux["RAYS"], rtol=0.002)


def test_low_steps_of_the_target_hide_what_lies_behind_them(scene):
    """Each step is under a pixel high, and the cells that span it look flat by their normals."""
    x = np.repeat(np.linspace(-2, 2, 21), 2)[1:-1]
    z = np.repeat(np.arange(20) % 2 * 0.015, 2)
    vertices = [(a, y, b) for a, b in zip(x, z, strict=True) for y in (-2, 2)]
    faces = [(i, i + 2, i + 3, i + 1) for i in range(0, len(vertices) - 2, 2)]
    mesh("Ribbed", vertices, faces, role="TARGET", faces="UP")
    camera(at=(-8, 0.3, 7), aim=(0, 0, 0))
    scene.geomcover.samples = 40_000
    found, exact = rendered_and_cast(scene, Tiling(detail=200))
    assert exact.mean() < 0.98
    assert wrong_share(found, exact) <= 0.002


@pytest.mark.slow
def test_an_engine_is_not_misled_by_the_freed_shaders_of_the_last(scene):
    """That needs an address to be used again, which happens about once in fifty engines."""
    plane(role="TARGET")
    plane("Screen", (0.7, 0.7), (0.8, 0.4, 0.25))
    lamp(kind="SUN", turn=(0.2, -0.25, 0.6))
    for _ in range(100):
        np.testing.assert_array_equal(*rendered_and_cast(scene, Tiling()))


def test_measuring_pauses_for_every_sensor(scene, engine):
    """The interface draws and cancels only in those pauses."""
    hall()
    scene.geomcover.samples, steps = 5000, []
    coverage = api.plan(scene, progress=steps.append).coverage
    reaching = {name for i, name in enumerate(coverage.sensors) if coverage.column(i).any()}
    assert reaching <= {step.detail for step in steps if step.stage == "Measuring"}


def test_a_pair_takes_at_most_one_bit(scene):
    hall()
    scene.geomcover.samples = 100_000
    coverage = api.measure(scene)
    assert coverage._data.matrix.data.nbytes * 8 <= len(coverage.areas) * len(coverage.sensors)


@pytest.mark.parametrize("goal", [100, 99.9])
def test_wires_too_thin_to_render_still_decide_the_answer(scene, goal):
    plane(role="TARGET")
    for x in np.linspace(-1, 1, 40):
        box("Wire", (0.0004, 6, 0.0004), (x, 0, 2.5)).rotation_euler.z = 0.01
    camera("Above", (0, 0, 5))
    camera("Below", (0, 0, 2.2), omni=True, cost=5)
    scene.geomcover.samples, scene.geomcover.goal = 50_000, goal
    scene.geomcover.engine = "GPU"
    plan = api.plan(scene)
    assert (matrix_of(plan.coverage)[:, 0] > exact_matrix(scene, plan.coverage)[:, 0]).any()
    assert plan.sensors == ["Below"]
    assert plan.solution.proven


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_hall_optimum_is_that_of_exact_rays(scene, seed):
    hall(seed=seed)
    scene.objects["Floor"].geomcover.views = 1 + seed % 2
    scene.geomcover.samples, scene.geomcover.goal = 20_000, 100
    scene.geomcover.engine = "GPU"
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
    for column, sensor in zip(found.T, plan.coverage._data.snapshot.sensors, strict=True):
        assert column[plan.coverage._data.rays.levels(sensor, rows)].all()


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


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="hides the drivers from Linux's loaders")
@pytest.mark.parametrize(("choice", "status"), [("AUTO", 0), ("GPU", 2)])
def test_without_a_driver_auto_says_so_and_gpu_fails(choice, status):
    nothing = {"__EGL_VENDOR_LIBRARY_FILENAMES": os.devnull, "VK_ICD_FILENAMES": os.devnull}
    command = [sys.executable, "-m", "geomcover_addon", "solve", SAMPLES / "pavilion.blend"]
    command += ["--engine", choice, "--method", "GREEDY", "--device", "NumPy"]
    command += ["--samples", "1000000"]  # enough for Auto to try the GPU
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | nothing, capture_output=True, text=True
    )
    assert done.returncode == status
    assert "no GPU context opens" in done.stderr
    assert "Traceback" not in done.stderr
