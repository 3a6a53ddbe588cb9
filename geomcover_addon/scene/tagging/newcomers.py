"""Gives the rooms that a revision adds the requirements that the others have."""

from bpy.types import Object, Scene

from ...common.notes import Note
from ...kinds.presets import BY_NAME, NOTHING
from ..names import ROOM_KEY
from ..settings import kind_in
from .people import ask_for_people, guess_private
from .presets import apply_preset, current_preset, has_own_lighting


def ask_as_of_the_others(scene: Scene, added: list[str], renamed: list[str]) -> list[Note]:
    """Both lists name rooms. Returns notes on what was guessed from those names."""
    rooms = [obj for obj in scene.objects if ROOM_KEY in obj]
    newcomers = [room for room in rooms if room.name in added]
    others = [room for room in rooms if room.name not in added]
    notes = []
    if any(room.geomcover.person for room in others):
        ask_for_people(newcomers)
        notes += guess_private(room for room in rooms if room.name in (*added, *renamed))
    preset = _preset_for_newcomers(scene, others)
    if preset is not None and newcomers:
        holders = {room: room for room in newcomers}
        notes += apply_preset(scene, preset, holders, with_working_plane=True)
    return notes


def _preset_for_newcomers(scene: Scene, others: list[Object]) -> str | None:
    """The one that all the others have. Where lit rooms differ, each goes by its name."""
    kind = kind_in(scene)
    presets = {current_preset(room, kind) for room in others if not room.geomcover.private}
    if len(presets) == 1 and presets != {NOTHING}:
        return presets.pop()
    if kind.is_light and any(has_own_lighting(room) for room in others):
        return BY_NAME
    return None
