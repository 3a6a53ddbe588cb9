"""The three methods on matrices from the samples, each against a plain baseline."""

import math
import multiprocessing
import os
from collections.abc import Iterator

import numpy as np

from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.model.question import Method, Question, public_solution
from geomcover_addon.solvers.devices.choice import open_device
from geomcover_addon.solvers.problem import Problem, need_of, reduce
from geomcover_addon.solvers.solve import solve_problem
from tests.solvers.plain_solvers import announced_whole_program

from .scenes import measured
from .tables import clocked, print_table

SUBSET_SIZES = {"pavilion": 5, "car_chassis": 4, "ruins": 3, "sculpture": 4}
LIMIT = 60.0
PATIENCE = float(os.environ.get("GEOMCOVER_PATIENCE", 600))  # seconds for a baseline


def solved(
    problem: Problem, method: str, goal: float = 100, size: int = 0, device: str = ""
) -> tuple[api.Solution, float]:
    sensors, problem.device = problem.sensor_count, open_device(device, [])
    question = Question(
        Method(method), np.ones(sensors), np.zeros(sensors, bool), goal, size, LIMIT
    )
    found, seconds = clocked(lambda: jobs.run(solve_problem(problem, question, jobs.now() + LIMIT)))
    return public_solution(found.answer, found.score), seconds


def typical(
    problem: Problem, method: str, goal: float = 100, device: str = ""
) -> tuple[api.Solution, float]:
    """The median of five runs, where one is too short to time well."""
    runs = [solved(problem, method, goal, device=device)]
    runs += [solved(problem, method, goal, device=device) for _ in range(4 * (runs[0][1] < 1))]
    return sorted(runs, key=lambda run: run[1])[len(runs) // 2]


def whole_program_seconds(problem: Problem) -> tuple[float, bool]:
    """And whether it finished. It gets a process of its own, as HiGHS does not stop in presolve."""
    rows = np.flatnonzero(problem.need)
    levels = problem.rows(rows)
    # A forked process would wait for ever for the threads that HiGHS started in this one.
    fresh = multiprocessing.get_context("spawn")
    started = fresh.Event()
    arguments = (started, levels.view(bool) if problem.binary else levels, problem.need[rows])
    child = fresh.Process(target=announced_whole_program, args=arguments)
    child.start()
    started.wait()
    _, seconds = clocked(lambda: child.join(PATIENCE))
    status = child.exitcode
    child.kill()
    child.join()
    if status:
        raise RuntimeError(f"the baseline ended with status {status}")
    return seconds, status == 0


def enumeration_seconds(coverage: api.Coverage, size: int) -> float:
    """Every subset over every sample, timed on the last picks of one prefix and scaled up."""
    kind = np.uint8 if coverage._data.matrix.binary else np.float32
    columns = [coverage.column(j).astype(kind) for j in range(size - 1 + 32)]
    required, areas = coverage.required.astype(kind), coverage.areas.astype(np.float32)
    prefix = np.sum(columns[: size - 1], axis=0, dtype=kind)
    _, seconds = clocked(lambda: [areas @ (prefix + c >= required) for c in columns[size - 1 :]])
    return seconds / 32 * math.comb(len(coverage.sensors), size)


def compared(name: str) -> Iterator[dict[str, object]]:
    coverage, size = measured(name), SUBSET_SIZES[name]
    matrix = coverage._data.matrix
    need = need_of(coverage.required, matrix.binary)
    problem, merging = clocked(
        lambda: jobs.run(
            reduce(matrix, need, coverage.areas, coverage.coverable, open_device("", []))
        )
    )
    own_rows = np.where(problem.row_of >= 0, np.arange(matrix.row_count), -1)
    unmerged = Problem(matrix, own_rows, need, coverage.areas, problem.device)
    rows = np.flatnonzero(problem.need)
    solved(problem, "EXHAUSTIVE", size=2)  # compiles the kernels

    per_pair = matrix.data.nbytes / matrix.row_count / matrix.sensor_count

    def row(task: str, found: tuple[api.Solution, float], baseline: str, seconds: float) -> dict:
        solution, own = found
        answer = f"{len(solution.selected)} cover {solution.covered:.2f}%"
        answer += ", proven" if solution.proven else f", bound {solution.lower_bound:g}"
        figures = {"baseline": baseline, "baseline s": seconds, "ratio": seconds / own}
        return {"sample": name, "task": task, "answer": answer, "s": own, **figures}

    yield {
        "sample": name,
        "task": "merge",
        "answer": f"{len(rows):,} rows, {per_pair:.2f} B a pair",
        "s": merging,
    }
    full = typical(problem, "OPTIMAL")
    seconds, finished = whole_program_seconds(problem)
    stopped = "" if finished else ", stopped"
    yield row("optimal, 100%", full, f"HiGHS on all distinct rows{stopped}", seconds)
    yield row("optimal, 99%", typical(problem, "OPTIMAL", 99), "optimal at 100%", full[1])
    for task, given in (("greedy, all rows", unmerged), ("greedy, merged", problem)):
        numpy_seconds = typical(given, "GREEDY", device="NumPy")[1]
        yield row(task, typical(given, "GREEDY"), "the same in NumPy", numpy_seconds)
    found = solved(problem, "EXHAUSTIVE", size=size)
    yield row(f"exhaustive, {size}", found, "enumeration", enumeration_seconds(coverage, size))


def main() -> None:
    rows = (row for name in SUBSET_SIZES for row in compared(name))
    print_table(f"Solvers on {api.devices()[0]}", rows)
