"""The stages in order: scene, snapshot, samples, coverage matrix, solution, scene."""

from dataclasses import replace

import numpy as np
from bpy.types import Scene

from .coverage.passes import MOST_TRIANGLES, GpuEngine
from .coverage.rays import RayEngine
from .coverage.referee import RayReferee
from .errors import GeomCoverError, quoted
from .jobs import Job, Progress, timed
from .matrix import MatrixBuilder
from .results import Coverage, Plan
from .sampling.samples import Samples, sample_targets
from .scene import gpu_context
from .scene.read import read_scene, read_settings
from .scene.write import write_plan
from .settings import Settings
from .snapshot import Snapshot
from .solvers.problem import need_of
from .solvers.question import Question, Wishes
from .solvers.solve import solve_matrix

_CLIP_PROBES = 4096


def measure_scene(scene: Scene) -> Job[Coverage]:
    settings, seconds = read_settings(scene), dict[str, float]()
    with timed(seconds, "read"):
        snapshot, _ = read_scene(scene, settings)
    coverage, _ = yield from _measure(snapshot, settings, seconds)
    return coverage


def plan_scene(scene: Scene) -> Job[Plan]:
    """Nothing is written before the last step, so a failure or cancel leaves no trace."""
    settings, seconds = read_settings(scene), dict[str, float]()
    with timed(seconds, "read"):
        snapshot, origins = read_scene(scene, settings)
    question = _question(snapshot, settings)
    coverage, rays = yield from _measure(snapshot, settings, seconds)
    _check_reach(coverage)
    plan = yield from _solve(coverage, rays, question, settings)
    return write_plan(scene, plan, origins)


def _measure(
    snapshot: Snapshot, settings: Settings, seconds: dict[str, float]
) -> Job[tuple[Coverage, RayEngine]]:
    with timed(seconds, "sample"):
        samples, notes = yield from sample_targets(snapshot, settings.samples)
    with timed(seconds, "prepare"):
        rays = RayEngine(snapshot.triangles, samples)
        engine = yield from _engine(snapshot, samples, rays, settings.engine, notes)
    with timed(seconds, "measure"):
        builder = MatrixBuilder(len(samples))
        for done, sensor in enumerate(snapshot.sensors):
            progress = Progress("Measuring", done / len(snapshot.sensors), sensor.name)
            builder.add((yield from engine.column(sensor, progress)))
        matrix = builder.finish()
    with timed(seconds, "check"):
        referee = RayReferee(matrix, snapshot.sensors, rays)
        coverable = yield from referee.coverable(need_of(samples.required, matrix.binary))
    told = (*snapshot.notes, *notes)
    return Coverage(engine.name, coverable, told, seconds, snapshot, samples, matrix), rays


def _engine(
    snapshot: Snapshot, samples: Samples, rays: RayEngine, choice: str, notes: list[str]
) -> Job[GpuEngine | RayEngine]:
    if choice == "RAYS":
        return rays
    for _ in gpu_context.open_context():
        yield Progress("Opening the GPU")
    obstacle = gpu_context.failure()
    if len(snapshot.triangles) > MOST_TRIANGLES:
        obstacle = f"it takes at most {MOST_TRIANGLES:,} triangles. Set fine detail to Ignore"
    if obstacle is None:
        return GpuEngine(snapshot.triangles, samples, rays)
    if choice == "GPU":
        raise GeomCoverError(f"The GPU engine cannot run: {obstacle}. Or set the engine to Rays.")
    notes.append(f"The Rays engine ran, because the GPU engine cannot: {obstacle}.")
    return rays


def _question(snapshot: Snapshot, settings: Settings) -> Question:
    fixed = [sensor.name for sensor in snapshot.sensors if sensor.fixed]
    if 0 < settings.max_sensors < len(fixed):
        raise GeomCoverError(
            f"{len(fixed)} sensors are fixed ({quoted(fixed)}), but Max Sensors is "
            f"{settings.max_sensors}. Raise it, or free some of them."
        )
    return Question(
        method=settings.method,
        costs=np.array([_as_typed(sensor.cost) for sensor in snapshot.sensors]),
        fixed=np.array([sensor.fixed for sensor in snapshot.sensors]),
        goal=_as_typed(settings.goal),
        max_sensors=settings.max_sensors,
        time_limit=settings.time_limit,
        device=settings.device,
        wishes=_wishes(snapshot, settings) if settings.method == "EXHAUSTIVE" else Wishes(),
    )


def _wishes(snapshot: Snapshot, settings: Settings) -> Wishes:
    return Wishes(
        count=settings.alternatives,
        rank=settings.rank,
        max_cost=_as_typed(settings.max_cost),
        min_spacing=settings.min_spacing * snapshot.frame.metres_per_unit,
        positions=np.array([sensor.eye.origin for sensor in snapshot.sensors]),
    )


def _as_typed(value: float) -> float:
    """Blender keeps 99.9 in single precision, as 99.90000153."""
    return float(str(np.float32(value)))


def _check_reach(coverage: Coverage) -> None:
    targets = quoted(target.name for target in coverage._snapshot.targets)
    wanted = coverage.required > 0
    if not wanted.any():
        raise GeomCoverError(
            f"No part of {targets} needs covering. Raise Views, or paint its requirement."
        )
    if not len(coverage._matrix.blocks):
        raise GeomCoverError(
            f"None of the cameras ({quoted(coverage.sensors)}) sees any of {targets}. Aim them "
            "at it, check their clip range, and check the target's Side."
        )
    if not (wanted & coverage.coverable).any():
        raise GeomCoverError(
            f"All the cameras together give no part of {targets} the views that it needs. "
            "Add candidates, or lower Views."
        )


def _solve(
    coverage: Coverage, rays: RayEngine, question: Question, settings: Settings
) -> Job[Plan]:
    matrix, samples, seconds = coverage._matrix, coverage._samples, dict(coverage.seconds)
    referee = RayReferee(matrix, coverage._snapshot.sensors, rays)
    with timed(seconds, "solve"):
        solution = yield from solve_matrix(
            matrix, samples.required, samples.areas, question, coverage.coverable, referee
        )
    with timed(seconds, "check"):
        levels = yield from referee.totals(solution.selected)
        notes = (*coverage.notes, *solution.notes, *_clip_notes(coverage, rays, solution.selected))
    satisfied = levels >= need_of(samples.required, matrix.binary)
    settings = replace(settings, goal=question.goal)
    return Plan(coverage, solution, notes, seconds, levels, satisfied, settings)


def _clip_notes(coverage: Coverage, rays: RayEngine, selected: list[int]) -> list[str]:
    """Blender's camera sees through whatever is nearer than its clip start; hardware does not."""
    names = []
    for index in selected:
        sensor, rows = coverage._snapshot.sensors[index], coverage._matrix.column(index).rows()
        rows = rows[:: max(1, len(rows) // _CLIP_PROBES)]
        if rays.sees_through_near_clip(sensor.eye, rows[rays.sees(sensor.eye, rows)]):
            names.append(sensor.name)
    if not names:
        return []
    return [
        f"Seeing through geometry nearer than the Clip Start: {quoted(names)}. Lower Clip Start "
        "unless that is the camera's own housing."
    ]
