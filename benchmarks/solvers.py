"""The three methods on matrices from the samples, each against a plain baseline."""

import math
import multiprocessing
import os
from collections.abc import Iterator
from dataclasses import dataclass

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
TIME_LIMIT = 60.0
BASELINE_TIME_LIMIT = float(os.environ.get("GEOMCOVER_PATIENCE", 600))
# A run that is shorter than this is too short to time well, and is repeated.
_SHORT_SECONDS = 1
_RUNS_IF_SHORT = 5
_TIMED_SUBSETS = 32  # of plain enumeration


@dataclass(frozen=True)
class Run:
    solution: api.Solution
    seconds: float


def timed_run(
    problem: Problem, method: Method, goal: float = 100, max_sensors: int = 0, device: str = ""
) -> Run:
    """One solve at equal costs, on a newly opened device."""
    problem.device, _ = open_device(device)
    question = Question(
        method=method,
        costs=np.ones(problem.sensor_count),
        fixed=np.zeros(problem.sensor_count, bool),
        goal=goal,
        max_sensors=max_sensors,
        time_limit=TIME_LIMIT,
    )
    scored, seconds = clocked(
        lambda: jobs.run(solve_problem(problem, question, jobs.now() + TIME_LIMIT))
    )
    return Run(public_solution(scored.answer, scored.score), seconds)


def typical_run(problem: Problem, method: Method, goal: float = 100, device: str = "") -> Run:
    """One run, or the median of several if it is short."""
    runs = [timed_run(problem, method, goal, device=device)]
    if runs[0].seconds < _SHORT_SECONDS:
        runs += [timed_run(problem, method, goal, device=device) for _ in range(_RUNS_IF_SHORT - 1)]
    runs.sort(key=lambda run: run.seconds)
    return runs[len(runs) // 2]


def whole_program_seconds(problem: Problem) -> tuple[float, bool]:
    """How long HiGHS takes when it is given all rows at once, and whether it finished.

    It gets a process of its own, as HiGHS does not stop in presolve.
    """
    rows = np.flatnonzero(problem.need)
    levels = problem.rows(rows)
    if problem.binary:
        levels = levels.view(bool)
    # A forked process would wait for ever for the threads that HiGHS started in this one.
    context = multiprocessing.get_context("spawn")
    started = context.Event()
    arguments = (started, levels, problem.need[rows])
    child = context.Process(target=announced_whole_program, args=arguments)
    child.start()
    started.wait()
    _, seconds = clocked(lambda: child.join(BASELINE_TIME_LIMIT))
    status = child.exitcode  # None while it still runs
    child.kill()
    child.join()
    if status:
        raise RuntimeError(f"the baseline ended with status {status}")
    return seconds, status == 0


def enumeration_seconds(coverage: api.Coverage, size: int) -> float:
    """Every subset over every sample, timed on the last picks of one prefix and scaled up."""
    dtype = np.uint8 if coverage._data.matrix.binary else np.float32
    prefix_size = size - 1
    columns = [coverage.column(j).astype(dtype) for j in range(prefix_size + _TIMED_SUBSETS)]
    required = coverage.required.astype(dtype)
    areas = coverage.areas.astype(np.float32)
    prefix = np.sum(columns[:prefix_size], axis=0, dtype=dtype)
    last_picks = columns[prefix_size:]
    _, seconds = clocked(lambda: [areas @ (prefix + last >= required) for last in last_picks])
    return seconds / _TIMED_SUBSETS * math.comb(len(coverage.sensors), size)


def table_rows(name: str) -> Iterator[dict[str, object]]:
    """The table's rows for one sample."""
    coverage = measured(name)
    matrix = coverage._data.matrix
    need = need_of(coverage.required, matrix.binary)

    def merge() -> Problem:
        device, _ = open_device("")
        return jobs.run(reduce(matrix, need, coverage.areas, coverage.coverable, device))

    def row(task: str, run: Run, baseline: str, baseline_seconds: float) -> dict[str, object]:
        solution = run.solution
        proof = "proven" if solution.proven else f"bound {solution.lower_bound:g}"
        return {
            "sample": name,
            "task": task,
            "answer": f"{len(solution.selected)} cover {solution.covered:.2f}%, {proof}",
            "s": run.seconds,
            "baseline": baseline,
            "baseline s": baseline_seconds,
            "ratio": baseline_seconds / run.seconds,
        }

    merged, merge_seconds = clocked(merge)
    own_rows = np.where(merged.row_of >= 0, np.arange(matrix.row_count), -1)
    unmerged = Problem(matrix, own_rows, need, coverage.areas, merged.device)
    timed_run(merged, Method.EXHAUSTIVE, max_sensors=2)  # compiles the kernels

    bytes_per_pair = matrix.data.nbytes / matrix.row_count / matrix.sensor_count
    yield {
        "sample": name,
        "task": "merge",
        "answer": f"{np.count_nonzero(merged.need):,} rows, {bytes_per_pair:.2f} B a pair",
        "s": merge_seconds,
    }

    full_cover = typical_run(merged, Method.OPTIMAL)
    seconds, finished = whole_program_seconds(merged)
    stopped = "" if finished else ", stopped"
    yield row("optimal, 100%", full_cover, f"HiGHS on all distinct rows{stopped}", seconds)
    partial_cover = typical_run(merged, Method.OPTIMAL, goal=99)
    yield row("optimal, 99%", partial_cover, "optimal at 100%", full_cover.seconds)

    for task, problem in (("greedy, all rows", unmerged), ("greedy, merged", merged)):
        on_numpy = typical_run(problem, Method.GREEDY, device="NumPy")
        yield row(task, typical_run(problem, Method.GREEDY), "the same in NumPy", on_numpy.seconds)

    size = SUBSET_SIZES[name]
    exhaustive = timed_run(merged, Method.EXHAUSTIVE, max_sensors=size)
    yield row(f"exhaustive, {size}", exhaustive, "enumeration", enumeration_seconds(coverage, size))


def main() -> None:
    rows = (row for name in SUBSET_SIZES for row in table_rows(name))
    print_table(f"Solvers on {api.devices()[0]}", rows)
