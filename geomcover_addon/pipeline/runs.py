"""The jobs that scripts, operators and the command line run on a scene.

None writes before its last step, so a failure or a cancel leaves no trace.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from bpy.types import Scene

from ..common.errors import GeomCoverError, quoted
from ..common.jobs import Job, Progress, timed
from ..common.notes import Code, Note, Remark
from ..coverage.saved import SavedMatrix
from ..coverage.sources import MatrixSource
from ..model.results import CoverageData, PlanData
from ..model.snapshot import Snapshot
from ..report.record import LayoutSource, Record, Showing
from ..scene.changes.stamps import is_current
from ..scene.layout.baseline import stored_baseline
from ..scene.layout.edits import moved_since
from ..scene.layout.membership import membership_of
from ..scene.read.snapshot import NoTarget, read_scene
from ..scene.settings import read_settings
from ..scene.write.candidates import generated_templates
from ..scene.write.stored import record_of_the_mode, required_record
from ..workers.crew import crew_at_hand
from .measuring.measure import Resources, quick_warnings
from .planners.picking import planner_to_choose, planner_to_evaluate
from .publishing import publish

_LAST_RESULT_SCORED = Note(
    Code.LAST_RESULT_SCORED,
    "No sensor is pinned or placed by hand, so the last result's were scored.",
)
_EDIT_DROPPED = Remark(
    Code.NOT_IN_THE_LAYOUT,
    "Edited since the last result, and not chosen again: {names}. To keep an edit, Update before "
    "you solve, or pin it.",
)
_NOT_EVALUATED = Remark(
    Code.NOT_IN_THE_LAYOUT,
    "Evaluate left out these sensors of the layout: {names}. Undo it, and use Update to score all.",
)


def saved_matrix(path: str | Path | None) -> MatrixSource | None:
    return None if path is None else SavedMatrix(Path(path))


def plan_scene(scene: Scene, elsewhere: MatrixSource | None = None) -> Job[PlanData]:
    """Measures, solves and writes the result into the scene."""
    settings = read_settings(scene)
    resources = Resources(elsewhere)
    with timed(resources.seconds, "read"):
        snapshot, source = read_scene(scene, settings)
    baseline = stored_baseline(scene)
    moved = [] if baseline is None else moved_since(baseline, snapshot, settings.kind)
    planner = planner_to_choose(settings, snapshot)
    with crew_at_hand():
        snapshot = yield from planner.permitted(snapshot, resources.seconds)
        plan = yield from planner.plan(snapshot, planner.question(snapshot), resources)
    dropped = _EDIT_DROPPED.on(name for name in moved if name not in plan.sensors)
    plan = replace(plan, notes=(*plan.notes, *dropped))
    return (yield from publish(scene, plan, source))


def measure_scene(scene: Scene) -> Job[CoverageData]:
    settings = read_settings(scene)
    resources = Resources()
    with timed(resources.seconds, "read"):
        snapshot, _ = read_scene(scene, settings, as_rated=False)
    planner = planner_to_choose(settings, snapshot)
    snapshot = yield from planner.permitted(snapshot, resources.seconds)
    return (yield from planner.measure(snapshot, resources))


def evaluate_scene(scene: Scene, names: Iterable[str] | None = None) -> Job[PlanData]:
    """Score a layout against all the area that has a requirement."""
    if isinstance(names, str):  # one name, and not its letters
        names = [names]
    settings = read_settings(scene)
    planner = planner_to_evaluate(settings)
    snapshot, source = read_scene(scene, settings)
    if names is None:
        snapshot = _with_users_layout(scene, snapshot)
    else:
        snapshot = _with_only(snapshot, set(names))
    if not snapshot.sensors:
        raise GeomCoverError("There is no layout to score. Tag your own sensors, or pin some.")
    coverage = yield from planner.measure(snapshot, Resources())
    levels = dict(enumerate(sensor.identity.applied_level for sensor in snapshot.sensors))
    plan = yield from planner.evaluate(coverage, levels)
    return (yield from publish(scene, plan, source))


def _with_only(snapshot: Snapshot, names: set[str]) -> Snapshot:
    """The snapshot with only the named sensors."""
    unknown = names - {sensor.name for sensor in snapshot.sensors}
    if unknown:
        raise GeomCoverError(f"{quoted(sorted(unknown))} is no sensor of this mode. Tag it as one.")
    sensors = tuple(sensor for sensor in snapshot.sensors if sensor.name in names)
    return replace(snapshot, sensors=sensors)


def _with_users_layout(scene: Scene, snapshot: Snapshot) -> Snapshot:
    """The snapshot with only the sensors placed or pinned by hand, or else the last result's."""
    generated = generated_templates(scene)
    by_hand = tuple(
        sensor
        for sensor in snapshot.sensors
        if sensor.identity.fixed or sensor.name not in generated
    )
    record = record_of_the_mode(scene)
    if record is None:
        return replace(snapshot, sensors=by_hand)
    scored = by_hand
    notes = list(snapshot.notes)
    if not by_hand:
        scored = tuple(sensor for sensor in snapshot.sensors if sensor.name in record.selected)
        notes.append(_LAST_RESULT_SCORED)
    names = {sensor.name for sensor in scored}
    standing = membership_of(scene, snapshot.sensors, record, passed_over=None).standing
    notes += _NOT_EVALUATED.on(sensor.name for sensor in standing if sensor.name not in names)
    return replace(snapshot, sensors=scored, notes=tuple(notes))


def browse_scene(scene: Scene, showing: Showing) -> Job[PlanData]:
    """Show the last search's own answer, a point of its curve or one of its alternatives."""
    searched = required_record(scene)
    if not is_current(scene):
        raise GeomCoverError("The scene has changed since this result. Solve again.")
    levels = _levels_of_layout(searched, showing)
    settings = read_settings(scene)
    snapshot, source = read_scene(scene, settings)
    planner = planner_to_choose(settings, snapshot)
    snapshot = yield from planner.permitted(snapshot, {})
    coverage = yield from planner.measure(snapshot, Resources())
    by_column = {
        column: levels[name] for column, name in enumerate(coverage.sensors) if name in levels
    }
    plan = yield from planner.score(coverage, by_column)
    amend = partial(_with_search_of, searched, showing)
    return (yield from publish(scene, plan, source, amend=amend))


def _levels_of_layout(record: Record, showing: Showing) -> dict[str, float]:
    """The level of each sensor in one of a result's layouts, by the sensor's name."""
    if showing.source is LayoutSource.ANSWER:
        return record.answer.levels
    listed = record.curve if showing.source is LayoutSource.CURVE else record.alternatives
    if not 0 <= showing.index < len(listed):
        raise GeomCoverError(
            f"The result has no layout number {showing.index + 1}. Choose one from its list."
        )
    if showing.source is LayoutSource.CURVE:
        names = [entry.name for entry in record.schedule if entry.fixed]
        names += [step.sensor for step in record.curve[: showing.index + 1]]
    else:
        names = list(record.alternatives[showing.index].selected)
    return dict.fromkeys(names, 1.0)


def _with_search_of(searched: Record, showing: Showing, shown: Record) -> Record:
    """The shown layout's record, with what the search found out."""
    shown = replace(
        shown,
        showing=showing,
        curve=searched.curve,
        alternatives=searched.alternatives,
        lower_bound=searched.lower_bound,
        answer=searched.answer,
    )
    if showing.source is not LayoutSource.ANSWER:
        return shown
    answer = searched.answer
    return replace(shown, proven=answer.proven, given=answer.given, device=answer.device)


def check_scene(scene: Scene) -> Job[list[Note]]:
    """Warnings from a quick look. It touches nothing, so it leaves out what the viewport hides."""
    try:
        snapshot, _ = read_scene(scene, read_settings(scene), needs_sensors=False, as_shown=True)
    except NoTarget:
        return []
    yield Progress("Checking the scene")
    return (yield from quick_warnings(snapshot))
