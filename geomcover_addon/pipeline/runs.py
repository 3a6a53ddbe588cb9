"""The jobs that scripts, operators and the command line run on a scene.

None writes before its last step, so a failure or a cancel leaves no trace.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from bpy.types import Scene

from ..coverage.cluster import Cluster
from ..coverage.helpers.crew import Crew
from ..coverage.saved import SavedMatrix
from ..errors import GeomCoverError, quoted
from ..jobs import Job, Progress, timed
from ..placement.checks import Doubt, doubts
from ..results import Coverage, Plan
from ..scene.candidates import generated_templates
from ..scene.read import NoTarget, read_scene, read_settings
from ..scene.stored import current_state, required_record
from ..scene.write import write_plan
from ..solvers.solve import warming_up
from .choose import choose, question_of
from .judge import judge
from .measure import Spread, measure, measure_with, quick_site


def spread_of(matrix: str | Path | None, scheduler: str | None) -> Spread | None:
    if matrix is not None:
        return SavedMatrix(Path(matrix))
    return None if scheduler is None else Cluster(scheduler)


def measure_scene(scene: Scene, spread: Spread | None = None) -> Job[Coverage]:
    settings, seconds = read_settings(scene), dict[str, float]()
    with timed(seconds, "read"):
        snapshot, _ = read_scene(scene, settings)
    return (yield from measure(snapshot, settings, seconds, spread))


def plan_scene(scene: Scene, spread: Spread | None = None) -> Job[Plan]:
    settings, seconds = read_settings(scene), dict[str, float]()
    with timed(seconds, "read"):
        snapshot, source = read_scene(scene, settings)
    question = question_of(snapshot, settings)
    # HiGHS loads beside the sampling, which leaves a core free.
    with warming_up(question), Crew() as crew:
        coverage = yield from measure_with(crew, snapshot, settings, seconds, spread)
        plan = yield from choose(coverage, question, settings, crew)
        later = (note for note in crew.notes() if note not in plan.notes)
        plan = replace(plan, notes=(*plan.notes, *later))
    return (yield from write_plan(scene, plan, source))


def evaluate_scene(scene: Scene, names: Iterable[str] | None = None) -> Job[Plan]:
    """Score a layout against all the area that has a requirement."""
    settings, seconds = read_settings(scene), dict[str, float]()
    snapshot, source = read_scene(scene, settings)
    if names is None:
        generated = generated_templates(scene)
        names = [s.name for s in snapshot.sensors if s.about.fixed or s.name not in generated]
    wanted = set(names)
    if unknown := wanted - {sensor.name for sensor in snapshot.sensors}:
        raise GeomCoverError(f"{quoted(sorted(unknown))} is no sensor of this mode. Tag it as one.")
    if not wanted:
        raise GeomCoverError("There is no layout to score. Tag your own sensors, or pin some.")
    snapshot = replace(snapshot, sensors=tuple(s for s in snapshot.sensors if s.name in wanted))
    coverage = yield from measure(snapshot, settings, seconds)
    plan = yield from judge(coverage, list(range(len(wanted))), settings, whole=True)
    return (yield from write_plan(scene, plan, source))


def browse_scene(scene: Scene, which: str, index: int) -> Job[Plan]:
    """Show the last search's own answer, a point of its curve or one of its alternatives."""
    record = required_record(scene)
    if current_state(scene) != scene.geomcover.solved_state:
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
    plan = yield from judge(coverage, selected, settings, whole=False, levels=dimmed)
    return (yield from write_plan(scene, plan, source, {**kept, "showing": [which, index]}))


def check_scene(scene: Scene) -> Job[list[Doubt]]:
    """A quick look, which touches nothing and so leaves out what the viewport hides."""
    try:
        snapshot, _ = read_scene(scene, read_settings(scene), needs_sensors=False, as_shown=True)
    except NoTarget:
        return []
    yield Progress("Checking the scene")
    return doubts(*(yield from quick_site(snapshot)))
