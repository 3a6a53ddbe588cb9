"""What Auto draws, what a result says of that, and that the answer stays the same."""

import time

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.coverage import costs
from geomcover_addon.coverage.gpu import context
from geomcover_addon.coverage.gpu.id_pass import IdPass
from geomcover_addon.coverage.rays.engine import RayEngine
from geomcover_addon.pipeline.measuring import cache
from tests.builders import box, camera, hall, matrix_of, rectangle, tag, walled_room
from tests.lamp_builders import lamp
from tests.results import stored_json


@pytest.fixture
def measured_with_slow(monkeypatch):
    """Runs an API function with one engine held up, in a scene of any size worth a trial."""
    monkeypatch.setattr(costs, "_REPAYMENT", 0)
    monkeypatch.setattr(costs, "_RAYS_TO_ASK_FOR_A_VIEW", 100)

    def run(slow_engine, function, scene):
        owner, name = (IdPass, "draw") if slow_engine == "GPU" else (RayEngine, "levels")
        original = getattr(owner, name)
        stages = [""]

        def held_up(*arguments):
            if stages[-1] == "Comparing the engines":
                time.sleep(0.25 if slow_engine == "GPU" else 3e-5 * len(arguments[-1]))
            return original(*arguments)

        cache.clear()
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, held_up)
            return function(scene, progress=lambda step: stages.append(step.stage))

    return run


def rooms_with_wires(mode):
    """The wires are too thin to draw, so the engines' matrices differ. Mirror images tie."""
    for x in (0, 4.2):
        walled_room(rectangle(4, 4, (x, 0)), name=f"Room {x}")
        for y in np.linspace(0.5, 3.5, 10):
            box("Wire", (3.8, 0.0004, 0.0004), (x + 2, y, 1.5)).rotation_euler.z = 0.01
        for at in [(x + 0.3, 0.3, 2.6), (x + 3.7, 0.3, 2.6), (x + 2, 3.7, 2.6)]:
            if mode == "LAMPS":
                lamp(at=at, flux=60_000)
            else:
                camera(at=at, aim=(x + 2, 2, 0), lens=14)


def test_a_small_scene_is_cast_and_the_gpu_is_left_alone(scene, monkeypatch):
    hall()
    monkeypatch.delattr(context, "open_context")
    plan = api.plan(scene)
    assert (plan.coverage.engine, plan.coverage.drawn, plan.notes) == ("RAYS", 0, ())
    assert stored_json(scene)["engine"] == "RAYS"


@pytest.mark.slow
@pytest.mark.parametrize(("slow", "quick"), [("GPU", "RAYS"), ("RAYS", "GPU")])
def test_the_quicker_engine_gives_the_matrix_that_it_gives_alone(
    scene, measured_with_slow, slow, quick
):
    hall()
    chosen = measured_with_slow(slow, api.plan, tag(scene, method="GREEDY")).coverage
    assert (chosen.engine, chosen.drawn) == (quick, 24 if quick == "GPU" else 0)
    assert np.array_equal(matrix_of(chosen), matrix_of(api.measure(tag(scene, engine=quick))))


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["CAMERAS", "LAMPS"])
def test_rooms_get_one_answer_whichever_way_the_timing_falls(scene, measured_with_slow, mode):
    rooms_with_wires(mode)
    tag(scene, mode=mode, scope="EACH", goal=90, samples=30_000)
    results, matrices = [], []
    for slow in ("GPU", "RAYS"):
        matrices.append(matrix_of(measured_with_slow(slow, api.plan, scene).coverage))
        results.append(stored_json(scene))
    assert [result.pop("engine") for result in results] == ["RAYS", "GPU"]
    assert ((matrices[0] > 0) != (matrices[1] > 0)).any()
    for result in results:
        del result["seconds"]
    assert results[0] == results[1]
    assert 2 <= len(results[0]["selected"]) < 6


@pytest.mark.slow
def test_a_mixed_run_says_so_also_after_an_edit_and_from_a_saved_matrix(
    scene, measured_with_slow, tmp_path
):
    hall(cameras=4)
    camera("Skywards", (0, 0, 5), aim=(0, 1, 9))  # with nothing in view, it cannot repay a drawing
    plan = measured_with_slow("RAYS", api.plan, scene)
    note = "The GPU drew 4 of 5 candidates, and exact rays measured the rest."
    assert (plan.coverage.engine, plan.coverage.drawn) == ("GPU", 4)
    assert note in stored_json(scene)["notes"]
    assert note in api.measure(scene).notes
    plan.coverage.save(tmp_path / "hall.npz")
    assert note in api.plan(scene, matrix=tmp_path / "hall.npz").notes

    measured_with_slow("RAYS", api.plan, scene)
    scene.objects["Skywards"].location.x = 1
    assert note in api.measure(scene).notes
