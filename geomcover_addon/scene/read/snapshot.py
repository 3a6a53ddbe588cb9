"""Takes a snapshot of a scene."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from bpy.types import Collection, Depsgraph, Scene

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.notes import Note, texts_of
from ...model.elements import Use
from ...model.sensor import Sensor
from ...model.snapshot import Frame, Parts, Snapshot
from ...settings.scene import Settings
from ...settings.tags import Role
from ..changes.fingerprint import fingerprint
from ..evaluation import depsgraph_of, object_mode, read_as_rendered
from ..members import Members, instanced_members, scene_members
from ..meshes import Triangulation
from ..names import ROOM_KEY, SHIFT_KEY
from ..notes import kept_notes
from ..outputs import outdated_candidates
from ..units import metres_per_unit
from .absences import absence_notes, check_libraries
from .housings import is_housing
from .optics import read_optics
from .parts import Part, PartCollector
from .placed import Placed, Reading, walk
from .sensors import is_of_kind, read_sensor

_NO_SURFACE = {"CURVES", "POINTCLOUD", "VOLUME"}


class NoTarget(GeomCoverError):
    """Told apart because a look at only what the viewport shows may well find none."""


@dataclass(frozen=True)
class Origin:
    """Where a target came from, so that its result can go back there."""

    owner: str  # the object's full name
    shape: Triangulation  # as evaluated
    matrix: Array | None  # to world space; None unless this is the owner's own mesh


@dataclass(frozen=True)
class Source:
    """What a run started from, which it takes to write a result back."""

    settings: Settings
    origins: list[Origin]  # per target
    fingerprint: str


def read_scene(
    scene: Scene, settings: Settings, needs_sensors: bool = True, as_shown: bool = False
) -> tuple[Snapshot, Source]:
    """The scene is left as it was. `as_shown` does not even touch it, and reads only shapes."""
    members = scene_members(scene)
    instanced = instanced_members(members)
    check_libraries(scene, (members, *instanced.values()))
    read = partial(_read, scene, settings, members, instanced, needs_sensors, as_shown)
    if as_shown:
        snapshot, origins = read(depsgraph_of(scene))
        return snapshot, Source(settings, origins, "")
    objects = [obj for group in (members, *instanced.values()) for obj in group.holders]
    snapshot, origins = read_as_rendered(scene, read, objects, instanced[None].left_out)
    with object_mode():
        return snapshot, Source(settings, origins, fingerprint(scene, settings))


def _read(
    scene: Scene,
    settings: Settings,
    members: Members,
    instanced: dict[Collection | None, Members],
    needs_sensors: bool,
    as_shown: bool,
    depsgraph: Depsgraph,
) -> tuple[Snapshot, list[Origin]]:
    kind = settings.kind
    is_lit = kind.is_light
    with_materials = is_lit or settings.glazing or settings.passes_glass
    found = list(walk(depsgraph, members, instanced, with_materials))
    collector, candidates, skipped = split_by_role(found, settings)
    present = {placed.source for placed in found}
    parts = collector.sorted()
    target_parts = [part for part in parts if part.first.role == Role.TARGET]
    others = [part for part in parts if part.first.role != Role.TARGET]
    notes = absence_notes(members, present, target_parts, skipped, settings.untagged_block)
    _check_roles(scene, settings, target_parts, bool(candidates) or not needs_sensors, notes)
    notes += [note for c in scene.collection.children_recursive for note in kept_notes(c)]
    notes += outdated_candidates(scene)
    frame = frame_of(scene, target_parts)
    reading = Reading(scene, settings, frame)
    candidates.sort(key=lambda placed: placed.name)
    sensors = _numbered([read_sensor(placed, reading) for placed in candidates])
    if kind.housing is not None and sensors:
        sensor_origins = np.array([sensor.identity.origin for sensor in sensors])
        housings = [
            part
            for part in others
            if is_housing(part, kind.housing, candidates, sensor_origins, frame)
        ]
        others = [part for part in others if part not in housings]
        notes += kind.housing.remark.on(part.first.name for part in housings)
    parts = target_parts + others
    triangles = [part.triangles(frame) for part in parts]
    starts = np.cumsum([0, *map(len, triangles)]).tolist()
    targets = tuple(
        part.target(reading, slice(starts[index], starts[index + 1]), as_shown)
        for index, part in enumerate(target_parts)
    )
    origins = [_origin(part) for part in target_parts]
    sources = Parts(
        tuple(part.first.name for part in parts),
        np.array(starts),
        np.array([part.first.tags.wall_loss for part in parts]),
        np.array([part.first.tags.mountable for part in parts]),
        np.array([part.first.use for part in parts]),
    )
    glasses = [part.glass() for part in parts]
    optics = read_optics(parts, glasses, settings) if is_lit and not as_shown else None
    glass = np.concatenate(glasses) & (settings.glazing or settings.passes_glass)
    whole, passes = np.concatenate(triangles), settings.passes_glass
    snapshot = Snapshot(
        frame, whole, sources, targets, sensors, glass, passes, tuple(notes), optics
    )
    return snapshot, origins


def split_by_role(
    found: list[Placed], settings: Settings
) -> tuple[PartCollector, list[Placed], list[str]]:
    """What blocks, the candidates, and the names of what should block but has no surface."""
    collector, candidates, skipped, kind = PartCollector(), [], [], settings.kind
    blocking = (
        {Role.TARGET, Role.OCCLUDER, Role.NONE}
        if settings.untagged_block
        else {Role.TARGET, Role.OCCLUDER}
    )
    for placed in found:
        if placed.role == Role.SENSOR:
            banned = placed.owner.geomcover.banned or placed.tags.banned
            is_itself = placed.type == placed.source.type  # and not geometry that it generates
            if is_itself and not banned and is_of_kind(kind, placed.source, placed.holder):
                candidates.append(placed)
        elif _is_air(placed):
            continue
        elif placed.role in blocking and (placed.type == "MESH" or placed.wire):
            collector.add(placed)
        elif placed.role in blocking and placed.type in _NO_SURFACE:
            skipped.append(placed.name)
    return collector, candidates, skipped


def _is_air(placed: Placed) -> bool:
    """A space or an opening, unless it was itself made a target."""
    is_own_target = placed.role == Role.TARGET and (
        placed.holder == placed.source or ROOM_KEY in placed.source
    )
    return placed.use in (Use.SPACE, Use.VOID) and not is_own_target


def _check_roles(
    scene: Scene, settings: Settings, targets: list[Part], has_sensors: bool, notes: list[Note]
) -> None:
    said = " ".join(texts_of(notes))
    if not targets:
        raise NoTarget(
            f'Scene "{scene.name}" has no target. Select the surfaces to cover and set their role '
            f"to Target, or press Find Rooms. {said}".strip()
        )
    if not has_sensors:
        raise GeomCoverError(
            f'Scene "{scene.name}" has no sensor. Select the candidate '
            f"{settings.kind.plural} and set their role to Sensor, or generate "
            f"candidates. {said}".strip()
        )


def frame_of(scene: Scene, parts: list[Part]) -> Frame:
    vertices = (part.world_vertices().reshape(-1, 3) for part in parts)
    boxes = [(points.min(axis=0), points.max(axis=0)) for points in vertices if len(points)]
    ends = np.concatenate(boxes) if boxes else np.zeros((1, 3))
    middle = (ends.min(axis=0) + ends.max(axis=0)) / 2
    metres = metres_per_unit(scene)
    return Frame(middle, metres, tuple(v / metres for v in scene.get(SHIFT_KEY, (0.0,) * 3)))


def _numbered(sensors: list[Sensor]) -> tuple[Sensor, ...]:
    """Instances of one source under one instancer would otherwise share a name."""
    repeats: Counter[str] = Counter()
    for index, sensor in enumerate(sensors):
        repeats[sensor.name] += 1
        if repeats[sensor.name] > 1:
            name = f"{sensor.name} #{repeats[sensor.name]}"
            sensors[index] = replace(sensor, identity=replace(sensor.identity, name=name))
    return tuple(sensors)


def _origin(part: Part) -> Origin:
    own = not part.first.is_instance and not part.shape.is_wire
    return Origin(part.first.owner.name_full, part.shape, part.matrices[0] if own else None)
