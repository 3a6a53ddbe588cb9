"""The jobs that scripts, operators and the command line run on a scene.

None writes before its last step, so a failure or a cancel leaves no trace.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from bpy.types import Scene

from ..common.errors import GeomCoverError, quoted
from ..common.jobs import Job, Progress, timed
from ..coverage.parallel.cluster import Cluster
from ..coverage.parallel.pool import WorkerPool
from ..coverage.saved import SavedMatrix
from ..model.results import CoverageData, PlanData
from ..placement.checks import SceneWarning, scene_warnings
from ..scene.changes.stamps import is_current
from ..scene.read.snapshot import NoTarget, read_scene
from ..scene.settings import read_settings
from ..scene.write.candidates import generated_templates
from ..scene.write.plan import write_plan
from ..scene.write.stored import required_record, stored_record
from ..solvers.solve import preloading_solver
from .choose import choose, question_of
from .evaluate import score_layout
from .measure import MatrixSource, cluster_of, measure, measure_with, quick_site


def matrix_source(matrix: str | Path | None, scheduler: str | None) -> MatrixSource | None:
    if matrix is not None:
        return SavedMatrix(Path(matrix))
    return None if scheduler is None else Cluster(scheduler)


def measure_scene(scene: Scene, elsewhere: MatrixSource | None = None) -> Job[CoverageData]:
    settings, seconds = read_settings(scene), dict[str, float]()
    with timed(seconds, "read"):
        snapshot, _ = read_scene(scene, settings)
    return (yield from measure(snapshot, settings, seconds, elsewhere))


def plan_scene(scene: Scene, elsewhere: MatrixSource | None = None) -> Job[PlanData]:
    settings, seconds = read_settings(scene), dict[str, float]()
    with timed(seconds, "read"):
        snapshot, source = read_scene(scene, settings)
    question = question_of(snapshot, settings)
    # HiGHS loads beside the sampling, which leaves a core free.
    with preloading_solver(question), WorkerPool() as pool:
        coverage = yield from measure_with(pool, snapshot, settings, seconds, elsewhere)
        plan = yield from choose(coverage, question, settings, pool, cluster_of(elsewhere))
        later = (note for note in pool.notes if note not in plan.notes)
        plan = replace(plan, notes=(*plan.notes, *later))
    return (yield from write_plan(scene, plan, source))


def evaluate_scene(scene: Scene, names: Iterable[str] | None = None) -> Job[PlanData]:
    """Score a layout against all the area that has a requirement."""
    settings, seconds = read_settings(scene), dict[str, float]()
    snapshot, source = read_scene(scene, settings)
    if names is None:
        generated = generated_templates(scene)
        names = [s.name for s in snapshot.sensors if s.identity.fixed or s.name not in generated]
        if not names and (record := stored_record(scene)) and record["mode"] == settings.mode:
            names = [s.name for s in snapshot.sensors if s.name in record["selected"]]
            note = "No sensor is pinned or placed by hand, so the last result's were scored."
            snapshot = replace(snapshot, notes=(*snapshot.notes, note))
    wanted = set(names)
    if unknown := wanted - {sensor.name for sensor in snapshot.sensors}:
        raise GeomCoverError(f"{quoted(sorted(unknown))} is no sensor of this mode. Tag it as one.")
    if not wanted:
        raise GeomCoverError("There is no layout to score. Tag your own sensors, or pin some.")
    snapshot = replace(snapshot, sensors=tuple(s for s in snapshot.sensors if s.name in wanted))
    coverage = yield from measure(snapshot, settings, seconds)
    plan = yield from score_layout(coverage, list(range(len(wanted))), settings, whole=True)
    return (yield from write_plan(scene, plan, source))


def browse_scene(scene: Scene, which: str, index: int) -> Job[PlanData]:
    """Show the last search's own answer, a point of its curve or one of its alternatives."""
    record = required_record(scene)
    if not is_current(scene):
        raise GeomCoverError("The scene has changed since this result. Solve again.")
    kept = {key: record[key] for key in ("curve", "alternatives", "lower_bound", "answer")}
    names, levels = record["answer"]["levels"], None
    if which == "ANSWER":
        levels, kept = names, kept | record["answer"]["claims"]
    elif not 0 <= index < len(record["curve" if which == "CURVE" else "alternatives"]):
        raise GeomCoverError(
            f"The result has no layout number {index + 1}. Choose one from its list."
        )
    elif which == "CURVE":
        names = [entry["name"] for entry in record["schedule"] if entry["fixed"]]
        names += [point["sensor"] for point in record["curve"][: index + 1]]
    else:
        names = record["alternatives"][index]["selected"]
    settings = read_settings(scene)
    snapshot, source = read_scene(scene, settings)
    coverage = yield from measure(snapshot, settings, {})
    selected = [place for place, name in enumerate(coverage.sensors) if name in names]
    dimmed = levels and [levels[coverage.sensors[place]] for place in selected]
    plan = yield from score_layout(coverage, selected, settings, whole=False, levels=dimmed)
    return (yield from write_plan(scene, plan, source, {**kept, "showing": [which, index]}))


def check_scene(scene: Scene) -> Job[list[SceneWarning]]:
    """A quick look, which touches nothing and so leaves out what the viewport hides."""
    try:
        snapshot, _ = read_scene(scene, read_settings(scene), needs_sensors=False, as_shown=True)
    except NoTarget:
        return []
    yield Progress("Checking the scene")
    return scene_warnings(*(yield from quick_site(snapshot)))
