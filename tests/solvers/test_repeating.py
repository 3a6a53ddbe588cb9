"""The same input gives the same layout on a busy machine, unless time runs out."""

import time

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.pipeline.judging import TIME_RAN_OUT
from tests.builders import box, plane

pytestmark = pytest.mark.slow


def busy_machine(seed):
    """Holds the main process up now and then, while HiGHS runs on."""
    random = np.random.default_rng(seed)
    return lambda _: time.sleep(0.1 * (random.random() < 0.004))


@pytest.mark.parametrize(("goal", "sensors"), [(100, 52), (96, 26)])
def test_a_proof_of_some_seconds_ends_in_the_same_choice(goal, sensors):
    levels = np.random.default_rng(1).random((500, sensors)) < 0.12
    quiet = api.solve(levels, 1, goal=goal)
    busy = api.solve(levels, 1, goal=goal, progress=busy_machine(0))
    assert (quiet.proven, busy.selected) == (True, quiet.selected)


@pytest.fixture
def hall(scene):
    plane(size=(9, 6), role="TARGET")
    for x, y in ((-2, 1), (1, -1), (3, 1.5)):
        box("Pier", (0.8, 0.8, 3), (x, y, 1.5))
    scene.geomcover.goal, rules = 95, scene.geomcover.placement
    rules.layout, rules.mounts, rules.seed = "GRID", 12, 1
    return scene


def laid_out(scene, progress=None):
    api.generate(scene)
    api.plan(scene, progress=progress)
    plan = api.refine(scene, progress=progress)
    return [
        scene.objects[name].location[:] for name in plan.sensors
    ], TIME_RAN_OUT.text in plan.notes


def test_refining_repeats_or_says_that_time_ran_out(hall):
    hall.geomcover.time_limit = 600
    places, ran_out = laid_out(hall)
    assert (laid_out(hall, busy_machine(1)), ran_out) == ((places, False), False)
    hall.geomcover.time_limit = 0.05
    assert laid_out(hall)[1]
