"""The exhaustive search against plain enumeration, on every device."""

import os
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.solvers.devices import opencl
from geomcover_addon.solvers.exact import enumeration
from tests.shared import ROOT
from tests.solvers.test_solve import check_against_enumeration, random_problem

DEVICES = ["", "NumPy"]


def strip_problem(seed, rows=60_000, sensors=13):
    """Sensors along a strip. Neighbouring rows are alike and too many to search unpooled."""
    random = np.random.default_rng(seed)
    x = np.linspace(0, 1, rows)[:, None]
    levels = np.exp(-(((x - random.random(sensors)) / random.uniform(0.1, 0.5, sensors)) ** 2))
    levels *= random.uniform(0.8, 1.2, levels.shape)
    return {
        "levels": levels.astype("f4" if seed % 4 == 1 else "f8")
        if seed % 2
        else levels > random.uniform(0, 0.9, levels.shape),
        "required": 1.0 + (x[:, 0] > 0.7),
        "areas": random.uniform(0.5, 1.5, rows),
    }


def covers(problem, size):
    levels, required, areas = (problem[key] for key in ("levels", "required", "areas"))
    counted = areas * (levels.sum(axis=1) >= required) * (required > 0)
    columns = levels.T.astype(float, order="C")
    return {
        subset: 100 * counted[sum(columns[j] for j in subset) >= required].sum() / counted.sum()
        for subset in combinations(range(len(columns)), size)
    }


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("seed", range(24))
def test_the_best_subsets(seed, device):
    problem, size = random_problem(seed), 1 + seed % 5
    solution = api.solve(
        **problem, method="EXHAUSTIVE", max_sensors=size, alternatives=4, device=device
    )
    _, covered = check_against_enumeration(problem, solution, 100, size)
    assert (len(solution.selected), solution.proven) == (size, True)
    assert solution.covered == pytest.approx(covered.max())
    fixed = set(np.flatnonzero(problem["fixed"]))
    truth = sorted((c for s, c in covers(problem, size).items() if fixed <= set(s)), reverse=True)
    assert [other.covered for other in solution.alternatives] == pytest.approx(truth[:4])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_pooling_rows_loses_no_subset_and_devices_agree(seed):
    problem = strip_problem(seed)
    truth = sorted(covers(problem, 4).items(), key=lambda item: -item[1])[:12]
    for device in DEVICES:
        solution = api.solve(
            **problem, method="EXHAUSTIVE", max_sensors=4, alternatives=12, device=device
        )
        assert [tuple(other.selected) for other in solution.alternatives] == [s for s, _ in truth]


@pytest.mark.slow
@pytest.mark.parametrize("highs_alone", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_optimal_on_many_rows(seed, highs_alone, monkeypatch, no_spare_search):
    if highs_alone:
        monkeypatch.setattr(enumeration, "_MOST_PICKS", -1)
    problem = strip_problem(seed, rows=20_000, sensors=10)
    problem |= {"costs": np.random.default_rng(seed).uniform(1, 2, 10), "fixed": np.zeros(10, bool)}
    for goal in (85, 100):
        solution = api.solve(**problem, goal=goal)
        costs, covered = check_against_enumeration(problem, solution, goal, 0)
        assert solution.proven
        assert solution.cost == pytest.approx(costs[covered >= goal].min())


@pytest.mark.slow
@pytest.mark.parametrize("rank", ["AREA", "COST", "SPACING"])
@pytest.mark.parametrize("seed", range(4))
def test_ranking_and_filtering(seed, rank):
    problem, random = strip_problem(seed, rows=3000), np.random.default_rng(seed)
    costs, places = random.uniform(1, 3, 13), random.uniform(0, 10, (13, 3))
    covered = covers(problem, 4)
    goal = np.percentile(list(covered.values()), 60) + 1e-6

    def gaps(subset):
        return [
            min(np.linalg.norm(places[i] - places[j]) for j in subset if j != i) for i in subset
        ]

    merit = {
        "AREA": lambda subset: -covered[subset],
        "COST": lambda subset: costs[list(subset)].sum(),
        "SPACING": lambda subset: -sum(gaps(subset)),
    }[rank]
    allowed = [
        s for s in covered if costs[list(s)].sum() <= 9 and min(gaps(s)) >= 2 and covered[s] >= goal
    ]
    solution = api.solve(
        **problem,
        method="EXHAUSTIVE",
        costs=costs,
        goal=goal,
        max_sensors=4,
        alternatives=5,
        rank=rank,
        max_cost=9,
        min_spacing=2,
        positions=places,
    )
    found = [tuple(other.selected) for other in solution.alternatives]
    assert set(found) <= set(allowed)
    assert [*map(merit, found)] == pytest.approx(sorted(map(merit, allowed))[:5])
    assert solution.alternatives[0].spacing == pytest.approx(sum(gaps(solution.selected)))


def test_with_no_size_it_takes_that_of_the_cheapest_answer():
    problem = strip_problem(0, rows=3000)
    solution = api.solve(**problem, method="EXHAUSTIVE", goal=80)
    size = len(solution.selected)
    assert max(covers(problem, size - 1).values()) < 80
    assert solution.covered == pytest.approx(max(covers(problem, size).values()))


@pytest.mark.slow
def test_a_hopeless_search_says_so_beforehand():
    levels = np.random.default_rng(0).random((3000, 400)) < 0.05
    steps = []
    solution = api.solve(
        levels, 1, "EXHAUSTIVE", max_sensors=25, time_limit=4, progress=steps.append
    )
    assert (len(solution.selected), solution.proven) == (25, False)
    assert "hopeless" in solution.notes[0]
    assert "Exhaustive search" not in {step.stage for step in steps}


def test_progress_runs_up_to_the_whole():
    steps = []
    api.solve(
        **strip_problem(1, 3000, 40), method="EXHAUSTIVE", max_sensors=3, progress=steps.append
    )
    fractions = [step.fraction for step in steps if step.stage == "Exhaustive search"]
    assert fractions[-1] == pytest.approx(1)


def test_filters_that_nothing_passes_get_a_message():
    with pytest.raises(api.GeomCoverError, match="found no 2 sensors"):
        api.solve(np.eye(4), 1, "EXHAUSTIVE", max_sensors=2, max_cost=1)


@pytest.mark.parametrize("seed", range(10))
def test_greedy_is_algorithm_3_on_every_device(seed):
    problem = strip_problem(seed, rows=5000, sensors=20)
    costs = np.random.default_rng(seed).uniform(1, 3, 20)
    levels, areas = problem["levels"].astype(float), problem["areas"]
    missing = problem["required"] * (levels.sum(axis=1) >= problem["required"])
    whole, order, covered = areas[missing > 0].sum(), [], []
    while missing.any():
        gains = areas @ np.minimum(levels, missing[:, None]) / costs
        gains[order] = -1
        order.append(gains.argmax())
        missing = np.maximum(missing - levels[:, order[-1]], 0)
        covered.append(100 - 100 * areas[missing > 0].sum() / whole)
    answers = [
        api.solve(**problem, method="GREEDY", costs=costs, goal=90, device=d) for d in DEVICES
    ]
    assert answers[0].selected == answers[1].selected
    assert answers[0].device != answers[1].device == "NumPy"
    for answer in answers:
        assert [point.sensor for point in answer.curve] == order
        assert [point.covered for point in answer.curve] == pytest.approx(covered)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_device_with_little_memory_gives_the_same_answers(seed):
    from geomcover_addon.common import jobs
    from geomcover_addon.model import question
    from geomcover_addon.solvers import inputs, problem, search
    from geomcover_addon.solvers.exact import exhaustive
    from geomcover_addon.solvers.heuristics import greedy

    given = strip_problem(seed)
    matrix = inputs.matrix_of(given["levels"])
    asked = question.Question(
        question.Method.EXHAUSTIVE, np.ones(13), np.zeros(13, bool), 100, 3, 60
    )
    found = []
    for size in (1 << 15, 1 << 30):
        device = opencl.OpenClDevice(api.devices()[0])
        device.largest_buffer = size
        reduced = jobs.run(problem.reduce(matrix, given["required"], given["areas"], None, device))
        state = search.Search(reduced, asked, np.inf, None)
        curve = [point.sensor for point in jobs.run(greedy.greedy(state))]
        found.append((curve, jobs.run(exhaustive.exhaustive(state))))
        assert max(buffer.size for buffer in device.buffers.values()) <= size
    assert found[0] == found[1]


def test_an_unknown_device_lists_the_known_ones():
    with pytest.raises(api.GeomCoverError, match=r'"Abacus".*"NumPy"'):
        api.solve(np.eye(2), 1, device="Abacus")


@pytest.mark.skipif(sys.platform != "linux", reason="hides the drivers from Linux's loader")
def test_without_a_driver_numpy_runs_and_says_so(tmp_path):
    script = "from geomcover_addon import api; print(api.solve([[1, 0]], 1, 'GREEDY'))"
    environment = os.environ | {"OCL_ICD_VENDORS": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert "selected=[0]" in done.stdout
    assert "device='NumPy'" in done.stdout
    assert "no OpenCL driver" in done.stdout
