"""Scores the layout as the user has left it, and compares it with what the last search found."""

from dataclasses import dataclass, replace
from functools import partial

from bpy.types import Scene

from ...common.errors import GeomCoverError
from ...common.jobs import Job
from ...common.notes import Code, Note, Remark
from ...model.results import CoverageData, PlanData
from ...model.sensor import Sensor
from ...model.snapshot import Snapshot
from ...report.record import Best, Record
from ...scene.changes.stamps import asks_the_same, is_current_by, stamp_of
from ...scene.layout.baseline import (
    Baseline,
    Found,
    best_of,
    packed_reach,
    stored_baseline,
    was_replaced,
)
from ...scene.layout.edits import EditedLayout, edited_layout, write_edits
from ...scene.layout.membership import membership_of
from ...scene.layout.standing import recorded_standing
from ...scene.read.snapshot import RunInputs, read_scene
from ...scene.settings import read_settings
from ...scene.write.stored import record_of_the_mode, required_record, stored_heat
from ..measuring import cache
from ..measuring.measure import Resources
from ..planners.picking import planner_to_evaluate
from ..planners.planner import Planner
from ..publishing import publish
from ..runs import evaluate_scene

_INSTALLED_COPY = Remark(
    Code.COPY_IS_INSTALLED,
    "Copied from an installed one, so not in the bill: {names}. Press Installed if it is new.",
)
_WAITING = Remark(
    Code.NOT_IN_THE_LAYOUT,
    "Tagged since the last solve, and not in the layout: {names}. Update adds them, and Solve "
    "takes them as candidates.",
)


@dataclass(frozen=True, kw_only=True)
class _ScoredLayout:
    plan: PlanData
    source: RunInputs
    layout: EditedLayout
    found: Found
    best: Best | None  # what it can be compared with
    is_unchanged: bool  # since the last result, all of whose claims then still hold


def update_scene(scene: Scene, *, takes_newcomers: bool = True) -> Job[PlanData]:
    """Makes the layout as it stands the result. With no result yet, it scores the user's own.

    Newcomers are the sensors that the user has tagged since the last solve.
    """
    last = record_of_the_mode(scene)
    if last is None:
        return (yield from evaluate_scene(scene))
    if was_replaced(scene):
        raise GeomCoverError(
            f"Generate has replaced the chosen {last.kind.plural} that were not pinned. Solve "
            "again, or undo it."
        )
    scored = yield from _scored(scene, last, takes_newcomers=takes_newcomers)
    return (
        yield from publish(
            scene,
            scored.plan,
            scored.source,
            amend=partial(_with_what_still_holds, last, scored),
            edit_objects=partial(write_edits, scene, scored.layout.changed),
            found=scored.found,
        )
    )


def prepare_for_edits(scene: Scene) -> Job[None]:
    """Measures a current result again and keeps that in memory, where a drag can start from it."""
    result = scene.geomcover.result
    scored = yield from _scored(scene, required_record(scene), takes_newcomers=False)
    if scored.is_unchanged:
        cache.keep_plan(scored.plan, result)


def _scored(scene: Scene, last: Record, *, takes_newcomers: bool) -> Job[_ScoredLayout]:
    """Judges the layout of the result `last` as it now stands. It changes nothing."""
    settings = read_settings(scene)
    snapshot, source = read_scene(scene, settings, needs_sensors=False)
    stamp = stamp_of(settings, source.fingerprint)
    is_current = is_current_by(scene, stamp)
    baseline = stored_baseline(scene) or _baseline_of_0_1(scene, last, stamp, is_current=is_current)
    found = baseline.found

    sensors, notes = _standing_sensors(scene, snapshot, last, found, takes_newcomers)
    layout = edited_layout(scene, sensors, snapshot.frame, last, baseline, dims=settings.dimming)
    notes += _INSTALLED_COPY.on(_installed_copies(sensors, layout))
    is_unchanged = is_current and {sensor.name for sensor in sensors} == set(last.selected)

    planner = planner_to_evaluate(settings, by_arrays=last.arrays > 0)
    snapshot = replace(snapshot, sensors=layout.sensors, notes=(*snapshot.notes, *notes))
    coverage = yield from planner.measure(snapshot, Resources())
    is_same_question = asks_the_same(found.stamp, stamp)
    plan = yield from _judged(planner, coverage, layout, last, found if is_same_question else None)

    best = found.best if is_same_question and not layout.is_repriced else None
    answer = plan.answer
    if is_unchanged:
        answer = replace(answer, lower_bound=last.lower_bound, proven=last.proven)
    elif best is not None:
        answer = replace(answer, lower_bound=best.lower_bound)
    return _ScoredLayout(
        plan=replace(plan, answer=answer, arrays=last.arrays),
        source=source,
        layout=layout,
        found=found,
        best=best,
        is_unchanged=is_unchanged,
    )


def _standing_sensors(
    scene: Scene, snapshot: Snapshot, last: Record, found: Found, takes_newcomers: bool
) -> tuple[list[Sensor], list[Note]]:
    """The layout's sensors in the last result's order, and notes on those that are left out."""
    members = membership_of(scene, snapshot.sensors, last, found.passed_over)
    sensors = list(members.standing)
    notes = list(members.notes)
    if takes_newcomers:
        sensors += members.newcomers
    else:
        notes += _WAITING.on(sensor.name for sensor in members.newcomers)
    if not sensors:
        raise GeomCoverError(
            f'None of the chosen {last.kind.plural} is left in scene "{scene.name}". Solve again, '
            "or undo."
        )
    places = {name: place for place, name in enumerate(last.selected)}
    sensors.sort(key=lambda sensor: places.get(sensor.name, len(places)))
    return sensors, notes


def _installed_copies(as_read: list[Sensor], layout: EditedLayout) -> list[str]:
    """A copy carries its original's number until it is given its own."""
    return [
        sensor.name
        for sensor, numbered in zip(as_read, layout.sensors, strict=True)
        if sensor.identity.existing and 0 < sensor.identity.number != numbered.identity.number
    ]


def _judged(
    planner: Planner,
    coverage: CoverageData,
    layout: EditedLayout,
    last: Record,
    found: Found | None,
) -> Job[PlanData]:
    """By the rule of the run that `found` it, or by the strictest if that asked something else.

    What was within the candidates' reach stays so, or deleting a sensor would excuse its own gap.
    """
    levels = dict(enumerate(layout.levels))
    reach = None if found is None else found.coverable(len(coverage.areas))
    # These notes would call whatever the layout misses out of reach.
    notes = [note for note in coverage.notes if note.code is not Code.OUT_OF_REACH]
    if reach is None:
        return planner.evaluate(replace(coverage, notes=tuple(notes)), levels)
    notes += [note for note in last.notes if note.code is Code.OUT_OF_REACH]
    coverage = replace(coverage, coverable=reach | coverage.coverable, notes=tuple(notes))
    return planner.score(coverage, levels)


def _with_what_still_holds(last: Record, scored: _ScoredLayout, new: Record) -> Record:
    new = replace(new, candidates=last.candidates, equal_costs=new.equal_costs and last.equal_costs)
    if not scored.is_unchanged:
        return replace(new, edited=scored.layout.is_edited, best=scored.best)
    return replace(
        new,
        given=last.given,
        device=last.device,
        curve=last.curve,
        alternatives=last.alternatives,
        showing=last.showing,
        answer=last.answer,
        edited=last.edited,
        best=last.best,
    )


def _baseline_of_0_1(scene: Scene, last: Record, stamp: str, *, is_current: bool) -> Baseline:
    """Its stamp cannot tell an edit from another question, so any change drops its bound."""
    sensors = {
        entry.number: recorded_standing(entry, last.metres_per_unit) for entry in last.schedule
    }
    found = Found(stamp="", sensors=sensors, best=None, reach="", passed_over=None)
    if is_current and not last.given:
        reach = packed_reach(stored_heat(scene).coverable)
        found = replace(found, stamp=stamp, best=best_of(last), reach=reach)
    return Baseline(found=found, scored=sensors, chosen_digest="", last_number=len(sensors))
