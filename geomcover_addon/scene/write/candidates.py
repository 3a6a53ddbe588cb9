"""Templates, placement settings and generated candidates, as Blender holds them."""

from dataclasses import dataclass, fields
from functools import partial

import bpy
import numpy as np
from bpy.types import Depsgraph, Object, Scene
from mathutils import Matrix

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...model.modes import MODES
from ...model.sensor import Sensor
from ...model.settings import Settings
from ...model.snapshot import Frame
from ...placement.rules import BAN_RADIUS, Pose, Rules
from ..evaluation import read_as_rendered
from ..members import copy_tags
from ..names import ARRAY_KEY, CANDIDATES_COLLECTION, STEM_KEY, TEMPLATE_KEY
from ..outputs import ensure_output, find_output
from ..read.kinds import KINDS
from ..read.placed import Placed, Reading, as_typed
from ..read.settings import metres_per_unit
from ..wires import curve_wire, wire_of

_MARKER_SIZE = 0.2  # metres
_NEGLIGIBLE = 0.001  # metres
_CLIP_START = 0.01  # metres, or a camera at its wall would see through it


@dataclass(frozen=True)
class Template:
    name: str  # of the object; empty for the built-in one
    sensor: Sensor


def read_rules(reading: Reading) -> Rules:
    stored, path = reading.scene.geomcover.placement, None
    if stored.layout == "CURVE" and stored.curve is not None:
        read = partial(_path, stored.curve, reading.frame)
        path = read_as_rendered(reading.scene, read, [stored.curve])
    names = [field.name for field in fields(Rules) if field.name not in ("path", "banned")]
    values = {name: as_typed(getattr(stored, name)) for name in names}
    return Rules(**values, path=path, banned=_banned_places(reading))


def _path(curve: Object, frame: Frame, depsgraph: Depsgraph) -> Array | None:
    obj = curve.evaluated_get(depsgraph)
    wire = wire_of(obj.data) if obj.type == "MESH" else None
    wire = curve_wire(obj) if obj.type == "CURVE" else wire
    if wire is None:
        return None
    return wire.corners(frame.from_world(wire.placed(np.array([obj.matrix_world]))))[:, :2]


def _banned_places(reading: Reading) -> Array | None:
    kind = KINDS[reading.settings.mode]
    banned = [o for o in reading.scene.objects if TEMPLATE_KEY in o and o.geomcover.banned]
    places = [obj.matrix_world.translation for obj in banned if kind.fits(obj, obj)]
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


def read_templates(reading: Reading) -> list[Template]:
    kind, collection = KINDS[reading.settings.mode], reading.scene.geomcover.placement.templates
    sources = [] if collection is None else [o for o in collection.all_objects if kind.fits(o, o)]
    if collection is not None and not sources:
        raise GeomCoverError(
            f'The templates "{collection.name}" hold no {MODES[reading.settings.mode].plural}. '
            "Add one, or clear the field to use the built-in template."
        )
    templates = []
    for name in sorted(obj.name for obj in sources) or [""]:
        model = _model(reading, name)
        try:
            matrix = np.diag([*model.scale, 1.0])
            placed = Placed(model, model, False, model.type, model.data, matrix, model)
            templates.append(Template(name, kind.read(placed, reading)))
        finally:
            bpy.data.batch_remove([model, *filter(None, [model.data])])
    return templates


def generated_templates(scene: Scene) -> dict[str, str]:
    """The template of each generated candidate, by the candidate's name."""
    return {obj.name: obj[TEMPLATE_KEY] for obj in scene.objects if TEMPLATE_KEY in obj}


def remove_generated(scene: Scene, keeps_banned: bool) -> None:
    """Those that the user has fixed stay: they are installed. A banned one marks its place."""
    collection = find_output(scene, CANDIDATES_COLLECTION)
    old = [o for o in (collection.objects if collection else ()) if TEMPLATE_KEY in o]
    pinned = {obj.get(ARRAY_KEY) for obj in old if obj.geomcover.fixed} - {None}
    old = [obj for obj in old if not (obj.geomcover.fixed or obj.get(ARRAY_KEY) in pinned)]
    old = [obj for obj in old if not (keeps_banned and obj.geomcover.banned)]
    data = {obj.data for obj in old} - {None}
    bpy.data.batch_remove(old)
    bpy.data.batch_remove([block for block in data if not block.users])


def add_candidates(
    reading: Reading, templates: list[Template], poses: list[Pose], names: list[str]
) -> list[Object]:
    """All of one template share its data, which keeps thousands light to draw and to save."""
    collection = ensure_output(reading.scene, CANDIDATES_COLLECTION)
    models = {
        index: _model(reading, templates[index].name) for index in {p.template for p in poses}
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
        if pose.sensor.about.array:
            obj[ARRAY_KEY] = pose.sensor.about.array
        collection.objects.link(obj)
        made.append(obj)
    bpy.data.batch_remove(list(models.values()))
    return made


def _placing(sensor: Sensor, frame: Frame) -> tuple[list[float], object]:
    about = sensor.about
    return frame.to_world(about.origin).tolist(), Matrix(about.axes.tolist()).to_euler()


def _model(reading: Reading, name: str) -> Object:
    """A new object, outside the scene, for candidates to be copies of."""
    unit = 1 / reading.frame.metres_per_unit
    if name:
        source = reading.scene.geomcover.placement.templates.all_objects[name]
        model = bpy.data.objects.new(name, source.data and source.data.copy())
        model.scale = source.scale
        copy_tags(source, model)
    else:
        model = _built_in(reading.settings, unit)
    model.geomcover.role, model.geomcover.fixed = "SENSOR", False
    model.empty_display_type, model.empty_display_size = "SPHERE", _MARKER_SIZE / 2 * unit
    if model.type == "CAMERA":
        model.data.display_size = _MARKER_SIZE * unit
        model.data.clip_start = min(model.data.clip_start, _CLIP_START * unit)
    return model


def _built_in(settings: Settings, unit: float) -> Object:
    """A 2-megapixel camera with a view of 97 degrees, a downlight, or the default tags."""
    kind, data = KINDS[settings.mode], None
    if kind.object_type == "CAMERA":
        data = bpy.data.cameras.new("Candidate")
        data.lens, data.clip_start, data.clip_end = 16, _CLIP_START * unit, 1000 * unit
    elif kind.object_type == "LIGHT":
        data = bpy.data.lights.new("Candidate", "AREA")
        data.energy, data.size = 4000 / 683, 0.1 * unit
    model = bpy.data.objects.new("Candidate", data)
    if settings.arrays:  # an office panel, whose prisms cut off the glare of flat angles
        model.data.size, model.data.spread, model.geomcover.watts = 0.6 * unit, np.radians(150), 30
        model.data.energy = 3600 / 683
    model.geomcover.kind, model.geomcover.resolution = kind.tag or "NONE", (1920, 1080)
    return model
