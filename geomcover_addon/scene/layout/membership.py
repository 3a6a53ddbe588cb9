"""Which of a scene's sensors make up the layout as it now stands."""

from dataclasses import dataclass

from bpy.types import Object, Scene

from ...common.notes import Code, Note, Remark
from ...model.sensor import Sensor
from ...report.record import Record, Vector
from ...settings.tags import Role
from ..members import instanced_collection, is_of_kind, role_of, scene_members
from ..names import SELECTED_COLLECTION, TEMPLATE_KEY
from ..outputs import find_output

_NOT_TAGGED = Remark(
    Code.NOT_IN_THE_LAYOUT,
    f'In "{SELECTED_COLLECTION}" but not tagged as sensors, so not scored: {{names}}. Press Tag '
    "Own, and Update.",
)


@dataclass(frozen=True)
class Membership:
    standing: list[Sensor]  # chosen, copied from a chosen one, pinned or installed
    newcomers: list[Sensor]  # that the user has placed since the last solve
    notes: list[Note]


def membership_of(
    scene: Scene, sensors: tuple[Sensor, ...], last: Record, passed_over: dict[str, Vector] | None
) -> Membership:
    """`passed_over` are the user's own candidates that the last solve did not take."""
    collection = find_output(scene, SELECTED_COLLECTION)
    chosen = [] if collection is None else list(collection.objects)
    chosen_owners = {obj.name_full for obj in chosen}
    last_names = set(last.selected)
    last_owners = {entry.object for entry in last.schedule}
    last_numbers = {entry.number for entry in last.schedule}
    objects = {obj.name_full: obj for obj in scene.objects}

    def stands(sensor: Sensor) -> bool:
        identity = sensor.identity
        if identity.fixed:
            return True
        if identity.owner in last_owners:
            # An instancer may hold several, of which only some were chosen.
            is_taken_out = collection is not None and identity.owner not in chosen_owners
            return sensor.name in last_names and not is_taken_out
        # A script's copy may be in any collection, but it carries its original's number.
        return identity.owner in chosen_owners or identity.number in last_numbers

    standing = []
    newcomers = []
    for sensor in sensors:
        if stands(sensor):
            standing.append(sensor)
        elif sensor.identity.owner in last_owners:
            continue
        elif passed_over is not None and _is_new(objects[sensor.identity.owner], passed_over):
            newcomers.append(sensor)
    return Membership(standing, newcomers, _NOT_TAGGED.on(_untagged(scene, chosen, last)))


def _is_new(obj: Object, passed_over: dict[str, Vector]) -> bool:
    """A candidate that was only renamed, or only moved, is still one that was passed over."""
    if TEMPLATE_KEY in obj or instanced_collection(obj) or obj.modifiers:
        return False
    places = (tuple(place) for place in passed_over.values())
    return obj.name_full not in passed_over and obj.location[:] not in places


def _untagged(scene: Scene, chosen: list[Object], last: Record) -> list[str]:
    holders = scene_members(scene).holders
    return [
        obj.name
        for obj in chosen
        if role_of(holders.get(obj)) is Role.NONE and is_of_kind(last.kind, obj, holder=obj)
    ]
