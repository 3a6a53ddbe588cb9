"""A goal for each target, against enumeration."""

from itertools import product

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.model.matrix import Matrix
from geomcover_addon.model.question import Method, Question
from geomcover_addon.solvers.parts import ZonedTask
from geomcover_addon.solvers.zoned import solve_zones
from tests.builders import box, camera, matrix_of, plane
from tests.lamp_builders import lamp
from tests.results import stored_json

SENSORS, ZONES = 11, 4


def rooms_in_a_row(seed, binary):
    """Each sensor serves one zone, and some also the next."""
    random = np.random.default_rng(seed)
    zone_of = np.repeat(np.arange(ZONES), 30)
    homes, is_shared = np.arange(SENSORS) % ZONES, random.random(SENSORS) < 0.3
    serves = (zone_of[:, None] == homes) | (is_shared & (zone_of[:, None] == homes + 1))
    levels = serves & (random.random(serves.shape) < 0.7)
    if not binary:
        levels = (levels * random.integers(2, 9, serves.shape) / 4).astype(np.float32)
    return levels, random.uniform(0.5, 2, len(zone_of)), zone_of, random


def shares(masks, levels, areas, zone_of):
    """(choices, zones) percent."""
    zones = (zone_of[:, None] == np.arange(ZONES)) * areas[:, None]
    return 100 * (masks @ levels.T.astype(float) >= 1) @ zones / zones.sum(axis=0)


def solved(levels, areas, zone_of, method="OPTIMAL", **asked):
    asked = {"costs": np.ones(SENSORS), "fixed": np.zeros(SENSORS, bool), "max_sensors": 0} | asked
    task = ZonedTask(Matrix.from_dense(levels), np.ones(len(areas)), areas, zone_of, [], None)
    solution = jobs.run(solve_zones(task, Question(Method(method), time_limit=60, **asked)))
    return solution, np.isin(np.arange(SENSORS), solution.selected)


MASKS = np.array(list(product((False, True), repeat=SENSORS)))


@pytest.mark.slow
@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_the_cheapest_choice_for_every_zone_is_found_and_proven(seed, binary):
    levels, areas, zone_of, random = rooms_in_a_row(seed, binary)
    goal, costs = (60, 80, 90, 100)[seed % 4], random.integers(1, 4, SENSORS).astype(float)
    fixed = np.arange(SENSORS) == (seed if seed % 3 == 0 else -1)
    every = shares(MASKS, levels, areas, zone_of)
    # A zone that cannot reach the goal must get all that is possible.
    asked = np.minimum(every[-1], goal) - 1e-7
    good = (every >= asked).all(axis=1) & (fixed <= MASKS).all(axis=1)
    solution, chosen = solved(levels, areas, zone_of, goal=goal, costs=costs, fixed=fixed)
    assert (shares(chosen[None], levels, areas, zone_of) >= asked).all()
    assert solution.proven
    assert solution.cost == pytest.approx((MASKS[good] @ costs).min())
    assert solution.lower_bound == pytest.approx(solution.cost)

    quick, chosen = solved(levels, areas, zone_of, "GREEDY", goal=goal, costs=costs, fixed=fixed)
    assert (shares(chosen[None], levels, areas, zone_of) >= asked).all()
    assert quick.lower_bound <= solution.cost + 1e-9 <= quick.cost + 2e-9


@pytest.mark.parametrize("seed", range(8))
def test_a_mount_that_two_zones_want_holds_one_sensor(seed):
    levels, areas, zone_of, random = rooms_in_a_row(seed, True)
    mounts = np.unique(random.permutation(SENSORS) % 8, return_inverse=True)[1]
    allowed = (MASKS @ (mounts[:, None] == np.arange(8)).astype(int) <= 1).all(axis=1)
    good = allowed & (shares(MASKS, levels, areas, zone_of) >= 70).all(axis=1)
    solution, chosen = solved(levels, areas, zone_of, goal=70, mounts=mounts)
    assert np.bincount(mounts[chosen]).max() == 1
    is_met = (shares(chosen[None], levels, areas, zone_of) >= 70).all()
    assert is_met == good.any()
    assert not is_met or (solution.proven and solution.cost == MASKS[good].sum(axis=1).min())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_max_sensors_holds_over_all_zones(seed):
    levels, areas, zone_of, _ = rooms_in_a_row(seed, True)
    free, _ = solved(levels, areas, zone_of, goal=85)
    limited, _ = solved(levels, areas, zone_of, goal=85, max_sensors=len(free.selected) - 1)
    assert len(limited.selected) == len(free.selected) - 1


def test_a_small_room_is_not_given_up_for_a_large_one(scene, engine):
    scene.geomcover.goal = 90
    plane("Hall", (10, 5), role="TARGET")
    plane("Closet", (1, 1), (20, 0, 0), role="TARGET")
    camera("Over Hall", (0, 0, 6))
    camera("Over Closet", (20, 0, 2))
    assert api.plan(scene).sensors == ["Over Hall"]
    scene.geomcover.scope = "EACH"
    plan = api.plan(scene)
    assert (sorted(plan.sensors), plan.achieved) == (["Over Closet", "Over Hall"], 100)


def test_a_camera_that_serves_two_rooms_is_counted_once(scene, engine):
    scene.geomcover.scope = "EACH"
    for x in (-2, 2):
        plane(at=(x, 0, 0), role="TARGET")
        camera("Own", (x, 0, 4))
    camera("Both", (0, 0, 5), cost=1.5)
    solution = (plan := api.plan(scene)).solution
    assert (plan.sensors, solution.lower_bound, solution.proven) == (["Both"], 1.5, True)


def test_exhaustive_says_that_it_cannot_give_each_target_a_goal(scene):
    scene.geomcover.scope, scene.geomcover.method = "EACH", "EXHAUSTIVE"
    plane(role="TARGET")
    camera()
    assert any("The method Optimal ran" in note for note in api.plan(scene).notes)


@pytest.mark.parametrize("dimming", [False, True])
def test_each_room_keeps_its_own_limits_on_light(scene, dimming):
    scene.geomcover.scope, scene.geomcover.goal, scene.geomcover.dimming = "EACH", 100, dimming
    asked = {"Left": (150, 0.5), "Right": (250, 0.4)}
    box("Wall", (0.2, 6, 4), (0, 0, 2))
    for x, (name, (average, uniformity)) in zip((-2.1, 2.1), asked.items(), strict=True):
        plane(name, at=(x, 0, 0), role="TARGET", lux=0, average_lux=average, uniformity=uniformity)
        for dx, dy in ((-1, -1), (-1, 1), (1, -1), (1, 1), (0, 0)):
            lamp(at=(x + dx, dy, 2.6), flux=9000)
    plan = api.plan(scene)
    masks = np.array(list(product((False, True), repeat=10)))
    lux, good = masks @ matrix_of(plan.coverage).T, np.ones(len(masks), bool)
    for sign, (average, uniformity) in zip((-1, 1), asked.values(), strict=True):
        own = lux[
            :, (sign * plan.coverage.points[:, 0] > 0) & plan.coverage._data.requirements.on_grid
        ]
        good &= (own.mean(axis=1) >= average) & (own.min(axis=1) >= uniformity * own.mean(axis=1))
    assert plan.solution.goal_met
    assert dimming or len(plan.sensors) == masks[good].sum(axis=1).min()
    for target in stored_json(scene)["targets"]:
        average, uniformity = asked[target["name"]]
        assert target["lux"]["average"] >= average - 1e-6
        assert target["lux"]["u0"] >= uniformity - 1e-9
        assert not dimming or target["lux"]["average"] < 1.02 * average
