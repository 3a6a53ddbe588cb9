"""Updates the result by itself once the user lets go of a chosen sensor. It needs a window.

It adds no undo step, so Ctrl+Z takes back the edit itself, and the result then follows again.
"""

import sys
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import bpy
from bpy.types import Scene

from ..common.errors import GeomCoverError, needing_libraries
from ..common.jobs import Job
from ..scene.layout.baseline import chosen_digest, stored_baseline
from ..scene.names import SELECTED_COLLECTION
from ..scene.outputs import find_output
from ..scene.settings import read_settings
from ..scene.write.stored import stored_record
from . import running, status

if TYPE_CHECKING:
    from ..pipeline.measuring.cache import KeptPlan

T = TypeVar("T")

_QUIET_SECONDS = 0.25  # after the last change, before the layout is looked at
_AT_ONCE = 0.01  # seconds, which leave the interface a turn


@dataclass(frozen=True)
class _Task:
    """What is to be done for a scene in one state."""

    scene_uid: int
    result: str
    unscored_digest: str

    @property
    def writes(self) -> bool:
        """If not, it only brings the samples into memory, so that a drag can be followed."""
        return bool(self.unscored_digest)


@dataclass
class _State:
    task: _Task | None = None  # the last one that was started, which is never tried twice
    run: running.Run | None = None
    failure: str = ""  # of that task
    has_changed: bool = False  # since the layout was last looked at
    is_asked_to_prepare: bool = False


_state = _State()


def is_updating() -> bool:
    return _state.run is not None and _state.task is not None and _state.task.writes


def failure(scene: Scene) -> str:
    """Why the result has not followed the last edit. It is empty if it has."""
    task = _state.task
    is_of_this_result = task is not None and task.result == scene.geomcover.result
    return _state.failure if is_of_this_result else ""


def kept_plan(scene: Scene) -> "KeptPlan | None":
    """The scene's result with all its samples, if they are in memory."""
    # Importing the cache would load the bundled libraries. If no run has done so, it is empty.
    cache = sys.modules.get(f"{__package__.rpartition('.')[0]}.pipeline.measuring.cache")
    kept = None if cache is None else cache.kept.plan
    return kept if kept is not None and kept.result == scene.geomcover.result else None


def on_change(scene: Scene) -> None:
    if bpy.app.background or not scene.geomcover.result:
        return
    _state.has_changed = True
    if not bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.register(_on_timer, first_interval=_QUIET_SECONDS)


def ask_to_prepare(scene: Scene) -> None:
    """Has the result's samples brought into memory, as selecting a chosen sensor does."""
    if not _state.is_asked_to_prepare:
        _state.is_asked_to_prepare = True
        on_change(scene)


def after_any_update(scene: Scene, job: Job[T]) -> Job[T]:
    """The job, once the last edit is scored. A quick click would else lose it, or be refused."""
    with closing(job):
        if _unscored_digest(scene):
            from ..pipeline.editing.updating import update_scene

            with suppress(GeomCoverError):  # as when none is left, which a solve puts right
                yield from update_scene(scene, takes_newcomers=False)
        return (yield from job)


def stop() -> None:
    _stop_run()
    _state.task = None
    _state.failure = ""
    _state.is_asked_to_prepare = False
    if bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.unregister(_on_timer)


def _stop_run() -> None:
    if _state.run is not None:
        _state.run.stop()
        _state.run = None
        _state.task = None


def _on_timer() -> float | None:
    """Does one step of work. Returns the seconds until the next one, or None if all is done."""
    windows = bpy.context.window_manager.windows
    if running.current:  # it may replace the samples that this run works with
        _stop_run()
        _state.has_changed = True
        return _QUIET_SECONDS
    if any(status.user_is_busy(window) or window.screen.is_animation_playing for window in windows):
        return _QUIET_SECONDS
    window = bpy.context.window or windows[0]
    with bpy.context.temp_override(window=window):
        if bpy.context.mode != "OBJECT":  # leaving that mode is a change, which starts this again
            _stop_run()
            return None
        _work(window.scene)
    return None if _state.run is None else _AT_ONCE


def _work(scene: Scene) -> None:
    try:
        with needing_libraries():
            if _state.has_changed:
                _state.has_changed = False
                _start_what_is_due(scene)
            elif _state.run is not None and _state.run.advance():
                _finish(scene)
    except (GeomCoverError, ReferenceError) as error:
        _state.run = None
        is_known = isinstance(error, GeomCoverError)
        _state.failure = (
            str(error) if is_known else "Something was deleted meanwhile. Press Update."
        )
        status.redraw()


def _start_what_is_due(scene: Scene) -> None:
    task = _task_for(scene)
    if task == _state.task:
        return
    _stop_run()
    _state.task = task
    _state.failure = ""
    if task is None:
        return
    from ..pipeline.editing.updating import prepare_for_edits, update_scene

    job = update_scene(scene, takes_newcomers=False) if task.writes else prepare_for_edits(scene)
    _state.run = running.Run(job)
    status.redraw(sidebar_only=True)


def _task_for(scene: Scene) -> _Task | None:
    collection = find_output(scene, SELECTED_COLLECTION)
    if collection is None or stored_record(scene) is None:
        return None
    digest = _unscored_digest(scene)
    is_about_to_edit = not set(bpy.context.selected_objects).isdisjoint(collection.objects)
    needs_samples = (is_about_to_edit or _state.is_asked_to_prepare) and kept_plan(scene) is None
    if not digest and (not needs_samples or status.is_outdated(scene)):
        return None
    return _Task(scene.session_uid, scene.geomcover.result, digest)


def _unscored_digest(scene: Scene) -> str:
    """Of the chosen sensors, if they were edited since the result. Otherwise it is empty."""
    baseline = stored_baseline(scene)
    if baseline is None or not baseline.chosen_digest:
        return ""
    digest = chosen_digest(scene, read_settings(scene))
    return "" if digest == baseline.chosen_digest else digest


def _finish(scene: Scene) -> None:
    if is_updating():
        status.refresh(scene)
    _state.run = None
    _state.task = None if kept_plan(scene) else _state.task
    _state.is_asked_to_prepare = False
    status.redraw()
