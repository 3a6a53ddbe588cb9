"""`api.solve` against plain enumeration."""

import subprocess
import sys

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.model.matrix import Matrix
from geomcover_addon.model.question import Method, Question
from geomcover_addon.solvers.devices.numpy_device import NumpyDevice
from geomcover_addon.solvers.exact import enumeration, master, optimal
from geomcover_addon.solvers.heuristics import local_search, weighted_walk
from geomcover_addon.solvers.heuristics.greedy import greedy
from geomcover_addon.solvers.problem import reduce
from geomcover_addon.solvers.search import Search
from tests.shared import ROOT
from tests.solvers.plain_solvers import every_choice


def random_problem(seed, most_rows=1500):
    """Bits or reals, multi-cover, with some uncoverable rows, repeats, costs and fixed sensors."""
    random = np.random.default_rng(seed)
    rows, sensors = random.choice([12, 80, most_rows]), random.integers(6, 12)
    levels = random.random((rows, sensors)) < random.uniform(0.2, 0.6)
    required = random.integers(0, 2 + seed % 3, rows).astype(float)
    if seed % 2:
        levels, required = levels * random.uniform(0, 500, levels.shape), required * 140
    repeats = random.integers(rows, size=2 * rows)
    costs = [np.ones(sensors), random.integers(0, 9, sensors), random.uniform(1, 3, sensors)]
    return {
        "levels": levels[repeats],
        "required": required[repeats],
        "areas": random.lognormal(0, 1.5, len(repeats)),
        "costs": costs[random.integers(3)],
        "fixed": np.arange(sensors) == (random.integers(sensors) if seed % 5 == 0 else -1),
    }


def check_against_enumeration(problem, solution, goal, limit):
    """The solution's own figures must be true. Returns the cost and cover of allowed choices."""
    masks, covered = every_choice(problem["levels"], problem["required"], problem["areas"])
    mask = np.isin(np.arange(masks.shape[1]), solution.selected)
    allowed = (masks >= problem["fixed"]).all(axis=1) & (masks.sum(axis=1) <= (limit or 99))
    own = (masks == mask).all(axis=1)
    costs = masks @ problem["costs"]
    assert allowed[own].all()
    assert solution.cost == pytest.approx(costs[own][0])
    assert solution.covered == pytest.approx(covered[own][0])
    assert solution.goal_met == (solution.covered >= goal)
    assert (solution.lower_bound <= costs[allowed & (covered >= goal)] + 1e-6).all()
    return costs[allowed], covered[allowed]


@pytest.mark.parametrize(
    "method", ["OPTIMAL", pytest.param("HIGHS ALONE", marks=pytest.mark.slow), "GREEDY"]
)
@pytest.mark.parametrize(("goal", "limit"), [(100, 0), (90, 0), (70, 4), (100, 3)])
@pytest.mark.parametrize("seed", range(12))
def test_against_enumeration(seed, goal, limit, method, monkeypatch, no_spare_search):
    problem = random_problem(seed)
    if method == "HIGHS ALONE":  # problems this small are otherwise proven by exhaustive search
        monkeypatch.setattr(enumeration, "_MOST_PICKS", -1)
        method = "OPTIMAL"
        problem = random_problem(seed, most_rows=250)  # `test_optimal_on_many_rows` has more
    device = "" if seed < 6 else "NumPy"
    solution = api.solve(**problem, method=method, goal=goal, max_sensors=limit, device=device)
    costs, covered = check_against_enumeration(problem, solution, goal, limit)
    assert solution.proven or method == "GREEDY"
    assert solution.goal_met or limit
    if solution.proven and (covered >= goal).any():
        assert solution.cost == pytest.approx(costs[covered >= goal].min())
        assert solution.lower_bound == pytest.approx(solution.cost)
    elif solution.proven:
        assert solution.covered == pytest.approx(covered.max())


@pytest.mark.slow
@pytest.mark.parametrize("quick_cover", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_rows_added_in_the_tree_give_the_optimum_of_all_rows(seed, quick_cover, monkeypatch):
    monkeypatch.setattr(master, "_SMALL_ROWS", 0)
    monkeypatch.setattr(master, "_ROWS_PER_ROUND", 10)
    if not quick_cover:  # the tree must then find the optimum too, so a wrong cut-off shows
        monkeypatch.setattr(optimal, "_QUICK_COVER_ROWS", 0)
    random = np.random.default_rng(seed)
    levels, required = random.random((150, 14)) < 0.5, random.integers(1, 2 + seed % 2, 150)
    if seed % 4 == 0:
        levels = levels * random.uniform(0.3, 1.5, levels.shape)
    costs = [np.ones(14), random.integers(5, 9, 14), random.uniform(1, 1.5, 14)][seed % 3]
    problem = {"levels": levels, "required": required, "areas": np.ones(150), "costs": costs}
    problem["fixed"] = np.arange(14) == (seed if seed % 5 == 0 else -1)
    solution = api.solve(**problem)
    costs, covered = check_against_enumeration(problem, solution, 100, 0)
    assert solution.proven
    assert solution.cost == pytest.approx(costs[covered >= 100].min())


@pytest.mark.parametrize(("goal", "limit"), [(90, 0), (70, 4), (100, 3)])
@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_the_weighted_walk_against_enumeration(seed, goal, limit, monkeypatch):
    monkeypatch.setattr(local_search, "_MANY_SENSORS", 0)
    monkeypatch.setattr(weighted_walk, "_MOST_ROWS", 60)  # so that the sample misleads it
    problem = random_problem(seed)
    solution = api.solve(**problem, goal=goal, max_sensors=limit)
    costs, covered = check_against_enumeration(problem, solution, goal, limit)
    assert solution.proven
    if solution.goal_met:
        assert solution.cost == pytest.approx(costs[covered >= goal].min())


def test_local_search_alone_finds_a_planted_tiling_among_many_sensors():
    """Each of 20 tiles is one sensor's. Larger patches that straddle them lead greedy astray."""
    rows, starts = np.arange(2000)[:, None], np.random.default_rng(0).integers(1900, size=500)
    patches = (rows >= starts) & (rows < starts + 104) & (rows % 50 != starts % 50)
    levels = np.hstack([rows // 100 == np.arange(20), patches])
    question = Question(Method.OPTIMAL, np.ones(520), np.zeros(520, bool), 97, 0, 60)
    ones = np.ones(2000)
    problem = jobs.run(reduce(Matrix.from_dense(levels), ones, ones, None, NumpyDevice()))
    jobs.run(greedy(search := Search(problem, question, np.inf, None)))
    assert search.best.cost > 20
    jobs.run(local_search.LocalSearch(search).run(2000))
    assert search.best.cost == 20
    assert levels[:, search.best.sensors].any(axis=1).mean() >= 0.97


def test_with_no_device_named_the_best_one_runs():
    solution = api.solve(np.eye(4, dtype=bool), 1)
    assert (solution.device, solution.notes, solution.proven) == (api.devices()[0], (), True)


def test_uncoverable_rows_are_reported_and_left_out():
    solution = api.solve([[1, 0], [1, 1], [0, 0], [0, 0]], [1, 3, 1, 0], areas=[5, 2, 1, 9])
    assert (solution.selected, solution.covered) == ([0], 100)
    assert solution.uncoverable == pytest.approx(100 * 3 / 8)


def test_nothing_coverable_selects_nothing():
    solution = api.solve(np.zeros((3, 2)), 1)
    assert (solution.selected, solution.uncoverable, solution.proven) == ([], 100, True)


def test_a_goal_that_is_exactly_met_counts():
    solution = api.solve(np.eye(10, dtype=bool), 1, areas=0.1, goal=70)
    assert (solution.cost, solution.goal_met) == (7, True)


def test_greedy_drops_a_sensor_that_became_redundant():
    levels = np.array([[1, 1, 0], [1, 1, 0], [1, 0, 1], [1, 0, 1], [0, 1, 0], [0, 0, 1]])
    assert api.solve(levels, 1, method="GREEDY").selected == [1, 2]


def test_no_time_still_gives_an_answer_and_claims_no_proof():
    levels = np.random.default_rng(0).random((3000, 300)) < 0.05
    solution = api.solve(levels, 1, time_limit=0)
    assert levels[:, solution.selected].any(axis=1).all()
    assert not solution.proven
    assert 0 < solution.lower_bound < solution.cost


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"levels": [[1, np.nan], [0, 1]]}, r"levels\[0, 1\] is nan"),
        ({"levels": [[1, -2], [0, 1]]}, r"levels\[0, 1\] is -2"),
        ({"levels": [1, 0]}, "levels has the shape"),
        ({"levels": [[1, 0], [1]]}, "levels is not an array"),
        ({"required": [1, 1, 1]}, "required has the shape"),
        ({"required": [1, np.inf]}, r"required\[1\] is inf"),
        ({"costs": [1, -1]}, r"costs\[1\] is -1"),
        ({"costs": [1, 1, 1]}, "costs has the shape"),
        ({"areas": [np.nan, 1]}, r"areas\[0\] is nan"),
        ({"goal": 101}, "goal is 101"),
        ({"goal": float("nan")}, "goal is nan"),
        ({"method": "BEST"}, "OPTIMAL, GREEDY"),
        ({"max_sensors": -1}, "max_sensors is -1"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"fixed": [2]}, "fixed does not fit"),
        ({"fixed": [0, 1], "max_sensors": 1}, "2 sensors are fixed"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(api.GeomCoverError, match=message):
        api.solve(**{"levels": [[1, 0], [0, 1]], "required": [1, 1], **change})


def test_solve_imports_no_bpy():
    script = (
        "import sys; from geomcover_addon import api;"
        "assert api.solve([[1, 1, 0], [0, 1, 1], [1, 0, 1]], 1).cost == 2;"
        "assert not {'bpy', 'gpu', 'mathutils'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
