"""Takes a snapshot of a scene."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from bpy.types import ID, Depsgraph, Scene

from ...building.solids.terrain import without_terrain_indoors
from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.notes import Note, texts_of
from ...kinds.kind import Kind
from ...model.sensor import Sensor
from ...model.snapshot import Parts, Snapshot
from ...settings.checks import setting_warnings
from ...settings.scene import Settings
from ...settings.tags import Role
from ..changes.fingerprint import Fingerprint, fingerprint
from ..evaluation import depsgraph_of, object_mode, read_members_as_rendered
from ..guesses.by_name import standing_guesses
from ..guesses.words import vocabulary_in
from ..members import AllMembers, all_members, role_of
from ..meshes import Triangulation
from ..names import OUTPUT_KEY, is_put_by
from ..notes import kept_notes
from ..outputs import outdated_candidate_notes
from .absences import absence_notes, check_libraries
from .furniture.furnishing import Furnishing
from .housings import without_housings
from .left_out import left_out_of
from .optics import read_optics
from .parts import Part, frame_around
from .placed import Placed, Reading, walk
from .radio.walls import read_walls
from .roles import split_by_role
from .sensors import read_sensor


class NoTarget(GeomCoverError):
    """The scene has no target. A look at only what the viewport shows may well find none."""


@dataclass(frozen=True)
class Origin:
    """Where a target came from, so that its result can go back there."""

    owner: str  # the object's full name
    shape: Triangulation  # as evaluated
    matrix: Array | None  # to world space; None unless this is the owner's own mesh


@dataclass(frozen=True)
class RunInputs:
    """What a run started from, which it takes to write a result back."""

    settings: Settings
    origins: list[Origin]  # per target
    fingerprint: Fingerprint


def read_scene(
    scene: Scene,
    settings: Settings,
    *,
    needs_sensors: bool = True,
    as_shown: bool = False,
    as_rated: bool = True,
    for_a_run: bool = True,
) -> tuple[Snapshot, RunInputs]:
    """Reads the scene as it renders, and leaves it as it was.

    `as_shown` takes what the viewport shows instead, without touching the scene even for a moment.
    It skips patterns, optics and the fingerprint, so its snapshot is only good for shapes.
    Without `as_rated`, lamps give what Apply Levels has turned them down to.
    Without `for_a_run`, it takes no fingerprint, and leaves the notes on desks to the result.
    """
    members = all_members(scene)
    check_libraries(scene, members)
    read = partial(
        _read_graph,
        scene,
        settings,
        members,
        needs_sensors=needs_sensors,
        shapes_only=as_shown,
        as_rated=as_rated,
        notes_desks=for_a_run and not as_shown,
    )
    taken = Fingerprint("", "")
    if as_shown:
        snapshot, origins = read(depsgraph_of(scene))
    else:
        snapshot, origins = read_members_as_rendered(scene, read, members)
        if for_a_run:
            with object_mode():
                taken = fingerprint(scene, settings)
    return snapshot, RunInputs(settings=settings, origins=origins, fingerprint=taken)


def _read_graph(
    scene: Scene,
    settings: Settings,
    members: AllMembers,
    depsgraph: Depsgraph,
    *,
    needs_sensors: bool,
    shapes_only: bool,
    as_rated: bool,
    notes_desks: bool,
) -> tuple[Snapshot, list[Origin]]:
    """The snapshot of an evaluated scene, and where each of its targets came from."""
    kind = settings.kind
    with_materials = kind.is_light or settings.losses_go_by_material or _glass_matters(settings)
    appearances = list(walk(depsgraph, members, with_materials=with_materials))
    by_role = split_by_role(appearances, kind, untagged_block=settings.untagged_block)
    targets, occluders = by_role.targets, by_role.occluders

    notes = absence_notes(
        members, appearances, by_role, kind, untagged_block=settings.untagged_block
    )
    if not targets:
        raise _no_target_error(scene, notes)
    if needs_sensors and not by_role.candidates:
        raise _no_sensor_error(scene, kind, notes)
    notes += _notes_of_earlier_steps(scene)
    notes += standing_guesses(_target_holders(members), kind)
    notes += setting_warnings(settings)

    reading = Reading(
        scene=scene, settings=settings, frame=frame_around(scene, targets), as_rated=as_rated
    )
    sensors = _read_sensors(by_role.candidates, reading)
    if kind.is_light and sensors and notes_desks:
        notes += Furnishing(reading.frame, by_role, vocabulary_in(scene)).notes_on_desks()
    if kind.housing is not None and sensors:
        occluders, housing_notes = without_housings(
            occluders, kind.housing, by_role.candidates, sensors, reading.frame
        )
        notes += housing_notes

    snapshot = _snapshot_of(reading, targets, occluders, sensors, notes, shapes_only=shapes_only)
    if not shapes_only:
        snapshot = without_terrain_indoors(snapshot)
        snapshot = replace(snapshot, left_out=left_out_of(scene, snapshot))
    return snapshot, [_origin_of(part) for part in targets]


def _glass_matters(settings: Settings) -> bool:
    return settings.glazing or settings.passes_glass


def _no_target_error(scene: Scene, notes: list[Note]) -> NoTarget:
    """`notes` say what was left out, which may be the cause."""
    message = (
        f'Scene "{scene.name}" has no target. Select the surfaces to cover and set their role '
        "to Target, or press Find Rooms."
    )
    return NoTarget(" ".join([message, *texts_of(notes)]))


def _no_sensor_error(scene: Scene, kind: Kind, notes: list[Note]) -> GeomCoverError:
    """`notes` say what was left out, which may be the cause."""
    message = (
        f'Scene "{scene.name}" has no sensor. Select the candidate {kind.plural} and set their '
        "role to Sensor, or generate candidates."
    )
    return GeomCoverError(" ".join([message, *texts_of(notes)]))


def _notes_of_earlier_steps(scene: Scene) -> list[Note]:
    """What importing, finding rooms and generating had to say, and whether that is outdated."""
    notes = []
    for collection in scene.collection.children_recursive:
        if not is_put_by(collection.get(OUTPUT_KEY, "")):
            notes += kept_notes(collection)
    return notes + outdated_candidate_notes(scene)


def _target_holders(members: AllMembers) -> list[ID]:
    return [holder for _, holder in members.with_holders() if role_of(holder) is Role.TARGET]


def _read_sensors(candidates: list[Placed], reading: Reading) -> tuple[Sensor, ...]:
    """Instances of one source under one instancer would share a name, so they are numbered."""
    sensors = []
    times_seen: Counter[str] = Counter()
    for placed in candidates:
        sensor = read_sensor(placed, reading)
        times_seen[sensor.name] += 1
        if times_seen[sensor.name] > 1:
            name = f"{sensor.name} #{times_seen[sensor.name]}"
            sensor = replace(sensor, identity=replace(sensor.identity, name=name))
        sensors.append(sensor)
    return tuple(sensors)


def _snapshot_of(
    reading: Reading,
    target_parts: list[Part],
    occluders: list[Part],
    sensors: tuple[Sensor, ...],
    notes: list[Note],
    *,
    shapes_only: bool,
) -> Snapshot:
    """Joins the triangles of all parts into one array, with those of the targets first."""
    settings = reading.settings
    parts = target_parts + occluders
    triangles_by_part = [part.triangles(reading.frame) for part in parts]
    starts = np.cumsum([0, *map(len, triangles_by_part)]).tolist()
    targets = tuple(
        part.target(reading, slice(starts[i], starts[i + 1]), shape_only=shapes_only)
        for i, part in enumerate(target_parts)
    )

    glass_by_part = [part.glass() for part in parts]
    optics = None
    if settings.kind.is_light and not shapes_only:
        optics = read_optics(parts, glass_by_part, settings)
    glass = np.zeros(starts[-1], bool)
    if _glass_matters(settings):
        glass = np.concatenate(glass_by_part)

    walls = None
    if settings.losses_go_by_material and not shapes_only:
        walls, wall_notes = read_walls(reading, parts, triangles_by_part)
        notes = notes + wall_notes

    return Snapshot(
        frame=reading.frame,
        triangles=np.concatenate(triangles_by_part),
        parts=Parts(
            names=tuple(part.first.name for part in parts),
            starts=np.array(starts),
            losses=np.array([part.first.tags.wall_loss for part in parts]),
            mountable=np.array([part.first.tags.mountable for part in parts]),
            uses=np.array([part.first.use for part in parts]),
            walls=walls,
        ),
        targets=targets,
        sensors=sensors,
        glass=glass,
        passes_glass=settings.passes_glass,
        notes=tuple(notes),
        optics=optics,
    )


def _origin_of(part: Part) -> Origin:
    is_owners_mesh = not part.first.is_instance and not part.shape.is_wire
    return Origin(
        owner=part.first.owner.name_full,
        shape=part.shape,
        matrix=part.matrices[0] if is_owners_mesh else None,
    )
