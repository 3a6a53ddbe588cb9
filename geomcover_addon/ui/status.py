"""Keeps a survey of each scene up to date. A timer does that after changes, so drawing is free."""

from contextlib import suppress
from dataclasses import dataclass, field

import bpy
from bpy.types import Scene, Window

from ..common.errors import GeomCoverError, needing_libraries
from ..settings.tags import Role
from . import running
from .survey import SceneWarning, Survey, surveyed

_QUIET_SECONDS = 0.35  # after the last change, before a scene is surveyed again
_AT_ONCE = 0.01  # seconds, which leave the interface a turn
_MOST_FACES_TO_CHECK = 400_000  # a check reads them all in one step, which the interface waits for
_EDITING_OPERATORS = ("TRANSFORM_OT", "OBJECT_OT", "MESH_OT", "PAINT_OT", "SCULPT_OT")


@dataclass(frozen=True)
class _Check:
    """A search for warnings that is under way."""

    survey: Survey  # which gets them
    run: running.Run


@dataclass
class _State:
    """Scenes go by their `session_uid`, as a reference to one does not outlive an undo."""

    surveys: dict[int, Survey] = field(default_factory=dict)
    changed_scenes: set[int] = field(default_factory=set)
    check: _Check | None = None
    ignores_changes: bool = False


_state = _State()


def survey_of(scene: Scene) -> Survey:
    """The scene's latest survey. In a window it may be a moment old, or still empty."""
    if bpy.app.background:  # where no timer runs
        survey = _survey_and_start_check(scene)
        while _state.check is not None:
            _continue_check(_state.check)
        return survey
    if scene.session_uid not in _state.surveys:
        _schedule_survey(scene)
        return Survey()
    return _state.surveys[scene.session_uid]


def is_outdated(scene: Scene) -> bool:
    """Whether the scene is known to have changed since its result."""
    stamp = survey_of(scene).stamp
    return bool(stamp) and stamp != scene.geomcover.solved_state


def known_stamp(scene: Scene) -> str:
    """The stamp of the scene's latest survey, or nothing if it has none. It starts no survey."""
    survey = _state.surveys.get(scene.session_uid)
    return "" if survey is None else survey.stamp


def refresh(scene: Scene) -> None:
    """Surveys at once, so that the panels do not show an empty scene for a moment after a run."""
    _forget()
    if not bpy.app.background:
        _state.surveys[scene.session_uid] = _survey_and_start_check(scene)
        _schedule_survey(scene)


def stop() -> None:
    """Drops all surveys and stops the timer. The next panel to be drawn starts it again."""
    _forget()
    _stop_timer()


def on_change(scene: Scene) -> None:
    """Has a scene surveyed again, if a panel has asked about it."""
    is_watched = scene.session_uid in _state.surveys
    if is_watched and not _state.ignores_changes:
        _schedule_survey(scene)


def user_is_busy(window: Window) -> bool:
    """Whether something is being dragged or painted. Other add-ons may keep operators running."""
    return any(
        operator.bl_idname.startswith(_EDITING_OPERATORS) for operator in window.modal_operators
    )


def redraw(sidebar_only: bool = False) -> None:
    """Has every 3D viewport drawn again."""
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type != "VIEW_3D":
                continue
            for region in area.regions:
                if region.type == "UI" or not sidebar_only:
                    region.tag_redraw()


def _forget() -> None:
    _state.check = None
    _state.surveys.clear()


def _stop_timer() -> None:
    if bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.unregister(_on_timer)


def _schedule_survey(scene: Scene) -> None:
    """Starts the wait for quiet anew. The very first survey does not wait."""
    _state.changed_scenes.add(scene.session_uid)
    _state.check = None
    _stop_timer()
    delay = _QUIET_SECONDS if _state.surveys else _AT_ONCE
    bpy.app.timers.register(_on_timer, first_interval=delay)


def _on_timer() -> float | None:
    """Does one step of work. Returns the seconds until the next one, or None if all is done."""
    windows = bpy.context.window_manager.windows
    if running.current or any(user_is_busy(window) for window in windows):
        return _QUIET_SECONDS
    if _state.changed_scenes:
        _survey_changed_scenes()
    elif _state.check is not None:
        _continue_check(_state.check)
    redraw(sidebar_only=True)
    return None if _state.check is None else _AT_ONCE


def _survey_changed_scenes() -> None:
    for scene in bpy.data.scenes:
        if scene.session_uid in _state.changed_scenes:
            _state.surveys[scene.session_uid] = _survey_and_start_check(scene)
    _state.changed_scenes.clear()

    # Copying a mesh out of Edit Mode sets off an update, which would ask for the next survey.
    _state.ignores_changes = True
    try:
        for window in bpy.context.window_manager.windows:
            window.view_layer.update()
    finally:
        _state.ignores_changes = False


def _survey_and_start_check(scene: Scene) -> Survey:
    """A survey of the scene as it is. The last one is kept if it still holds and was checked."""
    survey = surveyed(scene)
    last = _state.surveys.get(scene.session_uid)
    if last is not None and last.stamp == survey.stamp and last.is_checked:
        return last
    is_small_enough = survey.face_count <= _MOST_FACES_TO_CHECK
    if survey.count(Role.TARGET) and is_small_enough and bpy.context.mode == "OBJECT":
        with suppress(GeomCoverError), needing_libraries():
            from ..pipeline.runs import check_scene

            _state.check = _Check(survey, running.Run(check_scene(scene)))
    return survey


def _continue_check(check: _Check) -> None:
    """Works on it for a moment. Once it ends, its survey gets the warnings."""
    try:
        is_done = check.run.advance()
    except GeomCoverError as error:
        warnings = [SceneWarning(str(error), objects=None)]
    else:
        if not is_done:
            return
        warnings = [SceneWarning(note.text, note.objects) for note in check.run.result]
    check.survey.warnings = warnings
    check.survey.is_checked = True
    _state.check = None
