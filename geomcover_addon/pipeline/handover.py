"""Gathers from a scene all that the report and the exports are made from."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Scene

from ..common.errors import GeomCoverError
from ..common.notes import Code
from ..model.snapshot import Snapshot
from ..report.colours import Palette
from ..report.handover import Handover
from ..report.record import Record
from ..scene.changes.stamps import is_current
from ..scene.lights import resolve_path
from ..scene.members import AllMembers, all_members, role_of
from ..scene.names import MODEL_KEY
from ..scene.read.snapshot import read_scene
from ..scene.settings import read_settings
from ..scene.write.stored import required_record, stored_heat
from ..sensors.products.catalogue import GENERIC, read_products
from ..settings.tags import Role

_ON_GUESSED_CLASSES = (Code.BUILDING_TYPE_GUESSED, Code.CLASSES_BY_NAME, Code.ROOM_CLASS_GUESSED)


def current_record(scene: Scene) -> Record:
    """The scene's result. It raises an error if there is none, or if it is outdated."""
    record = required_record(scene)
    if not is_current(scene):
        raise GeomCoverError(
            "The scene has changed since this result. Update or solve again, then export."
        )
    return record


def handover_of(scene: Scene) -> Handover:
    """All that the report and the exports are made from: the result, and the scene read anew."""
    record = current_record(scene)
    heat = stored_heat(scene)
    settings = read_settings(scene)
    if not settings.kind.is_light:
        # Glass is then drawn as glass even where it blocks. Only light would pass it for that.
        settings = replace(settings, glazing=True)
    snapshot, _ = read_scene(scene, settings, for_a_run=False)
    to_frame = ((heat.origin - snapshot.frame.origin) * heat.metres_per_unit).astype(np.float32)
    members = all_members(scene)
    return Handover(
        record=_with_present_classes(record, snapshot),
        heat=replace(heat, points=heat.points + to_frame, grid_points=heat.grid_points + to_frame),
        snapshot=snapshot,
        project=settings.project or _title(scene),
        client=settings.client,
        north=settings.north,
        storage_days=settings.storage_days,
        palette=Palette(scene.geomcover.display.palette),
        logo=resolve_path(settings.logo, scene) if settings.logo else None,
        currency=settings.currency.strip(),
        has_generic_products=_has_generic_products(record, snapshot),
        candidate_names=_candidate_names(members, snapshot),
    )


def _has_generic_products(record: Record, snapshot: Snapshot) -> bool:
    if record.kind.products is None:
        return False
    generic = {product.name for product in read_products(GENERIC, record.kind.products)}
    chosen = set(record.selected)
    return any(each.identity.product in generic for each in snapshot.sensors if each.name in chosen)


def _with_present_classes(record: Record, snapshot: Snapshot) -> Record:
    """To confirm a guess, or to give a class with the same figures, outdates no result."""
    present = {target.name: target.lighting_class for target in snapshot.targets}
    targets = [replace(each, lighting_class=present.get(each.name)) for each in record.targets]
    notes = [note for note in snapshot.notes if note.code in _ON_GUESSED_CLASSES]
    notes += [note for note in record.notes if note.code not in _ON_GUESSED_CLASSES]
    return replace(record, targets=tuple(targets), notes=tuple(notes))


def _candidate_names(members: AllMembers, snapshot: Snapshot) -> frozenset[str]:
    """With those that are switched off, and the instances that have no object of their own."""
    holders = members.in_scene.holders | members.in_scene.left_out
    names = {obj.name for obj, holder in holders.items() if role_of(holder) is Role.SENSOR}
    return frozenset(names | {sensor.name for sensor in snapshot.sensors})


def _title(scene: Scene) -> str:
    """The name of the scene, or else of its file, or else of its model."""
    if scene.name != "Scene":  # which Blender calls every first scene
        return scene.name
    models = (child.name for child in scene.collection.children if MODEL_KEY in child)
    return Path(bpy.data.filepath).stem or next(models, "Untitled project")
