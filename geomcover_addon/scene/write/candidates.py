"""Templates, placement settings and generated candidates, as Blender holds them."""

from dataclasses import asdict
from functools import cached_property, partial

import bpy
import numpy as np
from bpy.types import Depsgraph, Object, Scene
from mathutils import Matrix

from ...common.arrays import Array
from ...common.notes import Note
from ...model.sensor import Sensor
from ...model.snapshot import Frame, Snapshot
from ...placement.rules import BAN_RADIUS, Pose, Rules
from ...settings.placement import Layout
from ..evaluation import read_as_rendered
from ..names import ARRAY_KEY, CANDIDATES_COLLECTION, STEM_KEY, TEMPLATE_KEY, UNIT_KEY
from ..notes import keep_notes
from ..outputs import ensure_output, find_output
from ..read.placed import Reading
from ..read.sensors import is_of_kind
from ..units import metres_per_unit
from ..wires import curve_wire, wire_of
from .naming import free_names, room_stems
from .templates import Template, model_of, read_templates

_NEGLIGIBLE = 0.001  # metres


class CandidateMaker:
    """Reads what a planner needs to make candidates, and adds those that it made to the scene."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._made_from = generated_templates(reading.scene)

    def read_now(self) -> None:
        """So that a fault in the rules or the templates shows before the long work starts."""
        _ = self.rules, self._templates

    @cached_property
    def rules(self) -> Rules:
        return _read_rules(self._reading)

    @cached_property
    def _templates(self) -> list[Template]:
        return read_templates(self._reading)

    @property
    def template_sensors(self) -> list[Sensor]:
        """A pose names its template by its place among these."""
        return [template.sensor for template in self._templates]

    @property
    def generated_count(self) -> int:
        return len(self._made_from)

    def movable_template_of(self, sensor: Sensor) -> int | None:
        """None for a sensor that is fixed, was placed by hand, or whose template is gone."""
        names = [template.name for template in self._templates]
        name = self._made_from.get(sensor.name)
        if sensor.identity.fixed or name not in names:
            return None
        return names.index(name)

    def free_names(self, snapshot: Snapshot, sensors: list[Sensor], otherwise: str) -> list[str]:
        """A name for each after its room. `otherwise` begins that of a sensor in no room."""
        return free_names(room_stems(snapshot, sensors, self._reading.settings.kind), otherwise)

    def replace_generated(
        self, snapshot: Snapshot, poses: list[Pose], notes: list[Note], *, keeps_bans: bool
    ) -> list[str]:
        """Returns the names of the new candidates."""
        scene = self._reading.scene
        _remove_generated(scene, keeps_bans)
        names = self.free_names(snapshot, [pose.sensor for pose in poses], "Candidate")
        made = _add_candidates(self._reading, self._templates, poses, names)
        collection = ensure_output(scene, CANDIDATES_COLLECTION)
        collection[UNIT_KEY] = snapshot.frame.metres_per_unit
        keep_notes(collection, notes)
        return [obj.name for obj in made]

    def add_named(self, poses: list[Pose]) -> None:
        """Adds to the candidates that are there, under the names that the sensors have."""
        if poses:
            names = [pose.sensor.name for pose in poses]
            _add_candidates(self._reading, self._templates, poses, names)


def _read_rules(reading: Reading) -> Rules:
    placement = reading.settings.placement
    curve = reading.scene.geomcover.placement.curve
    path = None
    if placement.layout is Layout.CURVE and curve is not None:
        path = read_as_rendered(reading.scene, partial(_path, curve, reading.frame), [curve])
    return Rules(**asdict(placement), path=path, banned=_banned_places(reading))


def _path(curve: Object, frame: Frame, depsgraph: Depsgraph) -> Array | None:
    obj = curve.evaluated_get(depsgraph)
    wire = wire_of(obj.data) if obj.type == "MESH" else None
    wire = curve_wire(obj) if obj.type == "CURVE" else wire
    if wire is None:
        return None
    return wire.corners(frame.from_world(wire.placed(np.array([obj.matrix_world]))))[:, :2]


def _banned_places(reading: Reading) -> Array | None:
    kind = reading.settings.kind
    banned = [o for o in reading.scene.objects if TEMPLATE_KEY in o and o.geomcover.banned]
    places = [obj.matrix_world.translation for obj in banned if is_of_kind(kind, obj, obj)]
    return reading.frame.from_world(np.array(places)) if places else None


def sharing_the_place(scene: Scene, sensor: Object) -> list[Object]:
    """The sensor, all others on its mount, and the generated ones right beside it."""
    mount, place = sensor.geomcover.mount, sensor.matrix_world.translation
    radius = BAN_RADIUS / metres_per_unit(scene)

    def shares(obj: Object) -> bool:
        is_near = TEMPLATE_KEY in obj and (obj.matrix_world.translation - place).length <= radius
        return is_near or bool(mount and obj.geomcover.mount == mount)

    others = (o for o in scene.objects if o.type == sensor.type and not o.library)
    return [obj for obj in others if obj == sensor or (shares(obj) and not obj.geomcover.fixed)]


def generated_templates(scene: Scene) -> dict[str, str]:
    """The template of each generated candidate, by the candidate's name."""
    return {obj.name: obj[TEMPLATE_KEY] for obj in scene.objects if TEMPLATE_KEY in obj}


def _remove_generated(scene: Scene, keeps_bans: bool) -> None:
    """Those that the user has fixed stay: they are installed. A banned one marks its place."""
    collection = find_output(scene, CANDIDATES_COLLECTION)
    old = [o for o in (collection.objects if collection else ()) if TEMPLATE_KEY in o]
    pinned = {obj.get(ARRAY_KEY) for obj in old if obj.geomcover.fixed} - {None}
    old = [obj for obj in old if not (obj.geomcover.fixed or obj.get(ARRAY_KEY) in pinned)]
    old = [obj for obj in old if not (keeps_bans and obj.geomcover.banned)]
    data = {obj.data for obj in old} - {None}
    bpy.data.batch_remove(old)
    bpy.data.batch_remove([block for block in data if not block.users])


def _add_candidates(
    reading: Reading, templates: list[Template], poses: list[Pose], names: list[str]
) -> list[Object]:
    """All of one template share its data, which keeps thousands light to draw and to save."""
    collection = ensure_output(reading.scene, CANDIDATES_COLLECTION)
    models = {
        index: model_of(reading, templates[index].name, templates[index].product)
        for index in {p.template for p in poses}
    }
    made = []
    for pose, name in zip(poses, names, strict=True):
        model = models[pose.template]
        obj = model.copy()
        obj.name, obj.geomcover.mount = name, pose.mount
        place, obj.rotation_euler = _placing(pose.sensor, reading.frame)
        obj.location = place
        # Far from the origin a location snaps to a coarse grid. `walk` adds the rest back.
        rest = np.subtract(place, obj.location)
        if np.abs(rest).max() * reading.frame.metres_per_unit > _NEGLIGIBLE:
            obj.delta_location = rest
        obj.hide_render = obj.type == "LIGHT"  # a tag outranks this, and renders stay as they were
        obj.matrix_world = obj.matrix_basis  # or scripts would read a stale one
        obj[TEMPLATE_KEY], obj[STEM_KEY] = templates[pose.template].name, name.rpartition(" ")[0]
        if pose.sensor.identity.array:
            obj[ARRAY_KEY] = pose.sensor.identity.array
        collection.objects.link(obj)
        made.append(obj)
    bpy.data.batch_remove(list(models.values()))
    return made


def _placing(sensor: Sensor, frame: Frame) -> tuple[list[float], object]:
    identity = sensor.identity
    return frame.to_world(identity.origin).tolist(), Matrix(identity.axes.tolist()).to_euler()
