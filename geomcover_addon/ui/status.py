"""What the panels say about a scene. A timer works it out after changes, so drawing is free."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from statistics import median

import bpy
from bpy.types import Object, Scene, Window
from mathutils import Vector

from ..common.errors import GeomCoverError, needing_libraries
from ..scene.changes.stamps import current_stamp
from ..scene.members import instanced_collection, role_of, scene_members
from ..scene.read.sensors import is_of_kind
from ..scene.settings import kind_in
from ..scene.write.presets import current_preset, has_own_lighting
from ..settings.tags import Role
from . import running

_DELAY = 0.35  # seconds of quiet before it looks again
_MOST_FACES_TO_CHECK = 400_000


@dataclass(frozen=True)
class Storey:
    floor: float  # in world space
    rooms: list[str]


@dataclass
class Survey:
    selectable: dict[str, list[str]] = field(default_factory=dict)  # by role, or warning number
    storeys: dict[str, Storey] = field(default_factory=dict)  # from the lowest up
    presets: dict[str, str | None] = field(default_factory=dict)  # of each target
    banned: int = 0
    lacks_lighting: bool = False  # a room has only the default lux
    state: str = ""
    checked: bool = False
    warnings: list[str] = field(default_factory=list)

    def count(self, role: str) -> int:
        return len(self.selectable.get(role, ()))


_surveys: dict[int, Survey] = {}
_stale: set[int] = set()
_checks: list[tuple[Survey, running.Run]] = []
_muted = False


def survey_of(scene: Scene) -> Survey:
    """As last worked out, which in a window may be a moment ago."""
    if bpy.app.background:
        survey = _surveyed(scene)
        while _checks:
            _continue_check()
        return survey
    if scene.session_uid not in _surveys:
        _schedule(scene)
    return _surveys.get(scene.session_uid) or Survey()


def is_outdated(scene: Scene) -> bool:
    state = survey_of(scene).state
    return bool(state) and state != scene.geomcover.solved_state


def forget() -> None:
    _checks.clear()
    _surveys.clear()


def refresh(scene: Scene) -> None:
    """At once, so that the panels do not show an empty scene for a moment after a run."""
    forget()
    if not bpy.app.background:
        _surveys[scene.session_uid] = _surveyed(scene)
        _schedule(scene)


def stop() -> None:
    forget()
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)


def on_change(scene: Scene) -> None:
    is_watched = scene.session_uid in _surveys
    if is_watched and not _muted:
        _schedule(scene)


def user_is_busy(window: Window) -> bool:
    """Whether something is being dragged or painted. Other add-ons may keep operators running."""
    editing = ("TRANSFORM_OT", "OBJECT_OT", "MESH_OT", "PAINT_OT", "SCULPT_OT")
    return any(operator.bl_idname.startswith(editing) for operator in window.modal_operators)


def redraw(sidebar_only: bool = False) -> None:
    for window in bpy.context.window_manager.windows:
        for area in (area for area in window.screen.areas if area.type == "VIEW_3D"):
            for region in area.regions:
                if region.type == "UI" or not sidebar_only:
                    region.tag_redraw()


def _schedule(scene: Scene) -> None:
    _stale.add(scene.session_uid)
    _checks.clear()
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    bpy.app.timers.register(_tick, first_interval=_DELAY if _surveys else 0.01)


def _tick() -> float | None:
    if running.current or any(map(user_is_busy, bpy.context.window_manager.windows)):
        return _DELAY
    if _stale:
        for scene in (scene for scene in bpy.data.scenes if scene.session_uid in _stale):
            _surveys[scene.session_uid] = _surveyed(scene)
        _stale.clear()
        _absorb_own_update()
    elif _checks:
        _continue_check()
    redraw(sidebar_only=True)
    return 0.01 if _checks else None


def _absorb_own_update() -> None:
    """Copying a mesh out of Edit Mode sets off an update, which would ask for the next look."""
    global _muted
    _muted = True
    try:
        for window in bpy.context.window_manager.windows:
            window.view_layer.update()
    finally:
        _muted = False


def _surveyed(scene: Scene) -> Survey:
    kind, names, survey, faces = kind_in(scene), defaultdict[str, list[str]](list), Survey(), 0
    rooms = defaultdict(list)
    for obj, holder in scene_members(scene).holders.items():
        role, has_shape = role_of(holder), obj.type not in ("CAMERA", "LIGHT", "EMPTY")
        faces += len(obj.data.polygons) if obj.type == "MESH" else 0
        if role == Role.TARGET:
            survey.presets[obj.name] = current_preset(holder, kind)
        if role == Role.TARGET and holder and holder.geomcover.storey:
            rooms[holder.geomcover.storey].append(obj)
            survey.lacks_lighting |= not has_own_lighting(holder)
        if role == Role.SENSOR and (is_of_kind(kind, obj, holder) or instanced_collection(obj)):
            survey.banned += obj.geomcover.banned
            names[role] += [obj.name] * (not obj.geomcover.banned)
        elif role != Role.SENSOR and (has_shape or instanced_collection(obj)):
            names[
                Role.OCCLUDER if role == Role.NONE and scene.geomcover.untagged_block else role
            ].append(obj.name)
    survey.storeys = _storeys(rooms)
    survey.selectable, survey.state = dict(names), current_stamp(scene)

    last = _surveys.get(scene.session_uid)
    if last is not None and last.state == survey.state and last.checked:
        return last
    if names[Role.TARGET] and faces <= _MOST_FACES_TO_CHECK and bpy.context.mode == "OBJECT":
        with suppress(GeomCoverError), needing_libraries():
            from ..pipeline.runs import check_scene

            _checks[:] = [(survey, running.Run(check_scene(scene)))]
    return survey


def _storeys(rooms: dict[str, list[Object]]) -> dict[str, Storey]:
    def floor(room: Object) -> float:
        return min((room.matrix_world @ Vector(corner)).z for corner in room.bound_box)

    storeys = {
        name: Storey(median(map(floor, own)), sorted(room.name for room in own))
        for name, own in rooms.items()
    }
    return dict(sorted(storeys.items(), key=lambda item: item[1].floor))


def _continue_check() -> None:
    survey, run = _checks[0]
    try:
        if not run.advance():
            return
        for number, warning in enumerate(run.result):
            survey.warnings.append(warning.text)
            survey.selectable[str(number)] = list(warning.objects)
    except GeomCoverError as error:
        survey.warnings.append(str(error))
    survey.checked = True
    _checks.clear()
