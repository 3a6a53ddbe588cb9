"""Breaking ties, against plain enumeration."""

from itertools import combinations

import numpy as np
import pytest

from geomcover_addon.common import jobs
from geomcover_addon.model.matrix import Matrix
from geomcover_addon.model.question import Method, Question
from geomcover_addon.solvers.equal_cost import best_of_equal_cost
from geomcover_addon.solvers.parts import ZonedTask

ROWS = 60
SENSORS = 9
GOAL = 40


@pytest.mark.parametrize("seed", range(25))
def test_a_pair_becomes_the_best_pair_that_costs_the_same(seed):
    random = np.random.default_rng(seed)
    sees = random.random((ROWS, SENSORS)) < 0.55
    need = random.choice([1, 1, 2], ROWS)
    areas = random.uniform(0.5, 1.5, ROWS)
    zones = np.sort(random.integers(3, size=ROWS))
    costs = random.choice([1.0, 2.0], SENSORS)
    mounts = np.array([0, 1, *random.integers(7, size=SENSORS - 2)])
    drawbacks = random.uniform(0, 4, SENSORS)

    def satisfied(pair):
        return np.bincount(zones, areas * (sees[:, pair].sum(axis=1) >= need))

    def merit(pair):
        return satisfied(pair).sum() - drawbacks[pair].sum()

    start = [0, 1]
    wanted = np.minimum(np.bincount(zones, areas) * GOAL / 100, satisfied(start))
    allowed = [
        pair
        for pair in map(list, combinations(range(SENSORS), 2))
        if costs[pair].sum() == costs[start].sum()
        and len(set(mounts[pair])) == 2
        and (satisfied(pair) >= wanted - 1e-9).all()
    ]
    task = ZonedTask(Matrix.from_dense(sees), need, areas, zones, [], None)
    question = Question(Method.OPTIMAL, costs, np.zeros(SENSORS, bool), GOAL, 0, 1, mounts=mounts)
    assert jobs.run(best_of_equal_cost(task, question, start, drawbacks)) == max(allowed, key=merit)


def test_a_part_in_which_nothing_is_chosen_stays_so():
    sees = np.ones((ROWS, SENSORS), bool)
    task = ZonedTask(
        Matrix.from_dense(sees), np.ones(ROWS), np.ones(ROWS), np.zeros(ROWS, int), [], None
    )
    question = Question(Method.OPTIMAL, np.ones(SENSORS), np.zeros(SENSORS, bool), GOAL, 0, 1)
    assert jobs.run(best_of_equal_cost(task, question, [], np.zeros(SENSORS))) == []
