"""Adds generated candidates to a scene, and removes earlier ones."""

from functools import cached_property

import bpy
import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from ...building.dimensions import BAN_RADIUS
from ...common.notes import Note
from ...model.sensor import Identity, Sensor
from ...model.snapshot import Frame, Snapshot
from ...placement.rules import Pose, Rules
from ..members import is_kept
from ..names import (
    ARRAY_KEY,
    CANDIDATES_COLLECTION,
    STEM_KEY,
    TEMPLATE_KEY,
    UNIT_KEY,
    stem_of,
)
from ..notes import keep_notes
from ..outputs import ensure_output, find_output
from ..products.lists import product_list_notes
from ..read.placed import Reading
from ..read.rules import read_rules
from ..units import metres_per_unit
from .naming import free_names, room_stems
from .templates import Template, new_prototype, read_templates

_LOCATION_TOLERANCE = 0.001  # metres by which single precision may misplace a candidate


class CandidateMaker:
    """Reads what a planner needs to make candidates, and adds those that it made to the scene."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._template_by_candidate = generated_templates(reading.scene)

    def read_now(self) -> None:
        """Reads the rules and the templates, so that a fault shows before the long work starts."""
        _ = self.rules, self.templates, self.product_notes

    @cached_property
    def rules(self) -> Rules:
        return read_rules(self._reading)

    @cached_property
    def templates(self) -> list[Template]:
        return read_templates(self._reading)

    @property
    def template_sensors(self) -> list[Sensor]:
        """The sensor of each template. A pose names its template by its index here."""
        return [template.sensor for template in self.templates]

    @cached_property
    def product_notes(self) -> list[Note]:
        """What was read from the product list, and what was not."""
        return product_list_notes(self._reading.scene, self._reading.settings)

    @property
    def generated_count(self) -> int:
        return len(self._template_by_candidate)

    def movable_template_of(self, sensor: Sensor) -> int | None:
        """The index of a generated sensor's template, with which it can be made anew elsewhere.

        None for a sensor that is fixed, was placed by hand, or whose template is gone.
        """
        name = self._template_by_candidate.get(sensor.name)
        alike = [index for index, template in enumerate(self.templates) if template.name == name]
        if sensor.identity.fixed or not alike:
            return None
        for index in alike:  # they differ in their zoom
            if self.templates[index].sensor.range_at(1) == sensor.range_at(1):
                return index
        return alike[0]

    def free_names(self, snapshot: Snapshot, sensors: list[Sensor], otherwise: str) -> list[str]:
        """A name for each after its room. `otherwise` begins that of a sensor in no room."""
        return free_names(room_stems(snapshot, sensors, self._reading.settings.kind), otherwise)

    def replace_generated(
        self, snapshot: Snapshot, poses: list[Pose], notes: list[Note], *, keeps_bans: bool
    ) -> list[str]:
        """Replaces the generated candidates by one for each pose. Returns the new ones' names."""
        scene = self._reading.scene
        kept_arrays = _remove_generated(scene, keeps_bans=keeps_bans)
        # One that is made again would share its label, and so be chosen on top of itself.
        poses = [pose for pose in poses if pose.sensor.identity.array not in kept_arrays]
        names = self.free_names(snapshot, [pose.sensor for pose in poses], "Candidate")
        made = _add_candidates(self._reading, self.templates, poses, names)
        collection = ensure_output(scene, CANDIDATES_COLLECTION)
        collection[UNIT_KEY] = snapshot.frame.metres_per_unit
        keep_notes(collection, notes)
        return [obj.name for obj in made]

    def add_named(self, poses: list[Pose]) -> None:
        """Adds to the candidates that are there, under the names that the sensors have."""
        if poses:
            names = [pose.sensor.name for pose in poses]
            _add_candidates(self._reading, self.templates, poses, names)


def sharing_the_place(scene: Scene, sensor: Object) -> list[Object]:
    """The sensor, and unless they are fixed, all on its mount and the generated ones beside it."""
    mount = sensor.geomcover.mount
    place = sensor.matrix_world.translation
    radius = BAN_RADIUS / metres_per_unit(scene)

    def shares_it(obj: Object) -> bool:
        if obj == sensor:
            return True
        if is_kept(obj.geomcover):
            return False
        if mount and obj.geomcover.mount == mount:
            return True
        return TEMPLATE_KEY in obj and (obj.matrix_world.translation - place).length <= radius

    alike = (obj for obj in scene.objects if obj.type == sensor.type and not obj.library)
    return [obj for obj in alike if shares_it(obj)]


def generated_templates(scene: Scene) -> dict[str, str]:
    """The template of each generated candidate, by the candidate's name."""
    return {obj.name: obj[TEMPLATE_KEY] for obj in scene.objects if TEMPLATE_KEY in obj}


def _remove_generated(scene: Scene, *, keeps_bans: bool) -> set[str]:
    """Removes the generated candidates, but for those that carry a decision of the user's.

    A pinned or installed one keeps its whole array. A banned one marks its place.
    Returns the labels of the arrays that stay.
    """
    collection = find_output(scene, CANDIDATES_COLLECTION)
    if collection is None:
        return set()
    generated = [obj for obj in collection.objects if TEMPLATE_KEY in obj]
    kept_arrays = {obj.get(ARRAY_KEY) for obj in generated if is_kept(obj.geomcover)} - {None}

    def stays(obj: Object) -> bool:
        is_wanted = is_kept(obj.geomcover) or obj.get(ARRAY_KEY) in kept_arrays
        return is_wanted or (keeps_bans and obj.geomcover.banned)

    removed = [obj for obj in generated if not stays(obj)]
    their_data = {obj.data for obj in removed} - {None}
    bpy.data.batch_remove(removed)
    bpy.data.batch_remove([block for block in their_data if not block.users])
    return kept_arrays


def _add_candidates(
    reading: Reading, templates: list[Template], poses: list[Pose], names: list[str]
) -> list[Object]:
    """Adds an object for each pose, under the name that goes with it.

    All of one template share its data, which keeps thousands light to draw and to save.
    """
    collection = ensure_output(reading.scene, CANDIDATES_COLLECTION)
    used = {pose.template: templates[pose.template] for pose in poses}
    prototypes = {
        index: new_prototype(reading, template.name, template.product, template.variant)
        for index, template in used.items()
    }
    for prototype in prototypes.values():
        # A tag outranks this, and renders stay as they were.
        prototype.hide_render = prototype.type == "LIGHT"
    candidates = []
    for pose, name in zip(poses, names, strict=True):
        identity = pose.sensor.identity
        obj = prototypes[pose.template].copy()
        obj.name = name
        obj.geomcover.mount = pose.mount
        _set_transform(obj, identity, reading.frame)
        obj[TEMPLATE_KEY] = templates[pose.template].name
        obj[STEM_KEY] = stem_of(name)
        if identity.array:
            obj[ARRAY_KEY] = identity.array
        collection.objects.link(obj)
        candidates.append(obj)
    bpy.data.batch_remove(list(prototypes.values()))
    return candidates


def _set_transform(obj: Object, identity: Identity, frame: Frame) -> None:
    """Puts the object where the sensor is, and aims it as the sensor is aimed."""
    location = frame.to_world(identity.origin).tolist()
    obj.rotation_euler = Matrix(identity.axes.tolist()).to_euler()
    obj.location = location
    # Far from the origin a location snaps to a coarse grid. `placed.walk` adds the rest back.
    rest = np.subtract(location, obj.location)
    if np.abs(rest).max() * frame.metres_per_unit > _LOCATION_TOLERANCE:
        obj.delta_location = rest
    obj.matrix_world = obj.matrix_basis  # or scripts would read a stale one
