"""Reads what it takes to find rooms: a scene's matter, and any IFC spaces and storeys."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from bpy.types import Depsgraph, Scene

from ...building.finding.building import Building
from ...building.ifc.georeference import georeference_of
from ...building.ifc.records import Nature
from ...common.arrays import Array
from ...model.elements import Use
from ...model.snapshot import Frame
from ...settings.scene import Settings
from ..bim.bonsai import BonsaiProject, bonsai_path, bonsai_project, entity_number
from ..evaluation import object_mode, read_members_as_rendered
from ..members import AllMembers, all_members
from ..names import MODEL_KEY, STAND_IN_KEY
from .absences import check_libraries
from .parts import frame_around
from .placed import Placed, walk
from .roles import split_by_role
from .spaces import read_spaces


@dataclass(frozen=True, kw_only=True)
class SceneBuilding:
    """A scene's building. The last three fields are about a model that Bonsai imported."""

    building: Building
    frame: Frame  # that its coordinates are in
    no_matter: list[str]  # the names of the objects that GeomCover's own import would not let block
    north: float | None  # in the scene, if the file says
    unread_file: str  # the path of Bonsai's file, if that cannot be read


@dataclass(frozen=True)
class _Matter:
    """The meshes that can bound a room."""

    frame: Frame
    triangles_by_part: list[Array]
    names: list[str]  # of each part's object; empty for one that cannot be tagged
    labels: list[str]  # the names of all of them


def read_building(scene: Scene, settings: Settings) -> SceneBuilding:
    """The building as it renders."""
    members = all_members(scene)
    check_libraries(scene, members)
    read = partial(_read_matter, scene, settings, members)
    matter = read_members_as_rendered(scene, read, members)
    is_from_bonsai = any(entity_number(obj) for obj in scene.objects)
    bonsai = bonsai_project(scene) if is_from_bonsai else None
    with object_mode():
        found = read_spaces(scene, matter.frame, matter.labels, bonsai)
    no_triangles = np.zeros((0, 3, 3), np.float32)  # so that an empty scene concatenates too
    counts = [len(triangles) for triangles in matter.triangles_by_part]
    building = Building(
        triangles=np.concatenate([no_triangles, *matter.triangles_by_part]),
        owners=np.repeat(np.arange(len(counts)), counts),
        names=matter.names,
        labels=matter.labels,
        spaces=found.spaces,
        storeys=found.storeys,
    )
    is_unread = is_from_bonsai and bonsai is None
    no_matter = [] if bonsai is None else _no_matter(scene, bonsai, matter.names)
    if any(MODEL_KEY in child for child in scene.collection.children):
        no_matter += [name for name in matter.names if name and _is_default_cube(scene, name)]
    return SceneBuilding(
        building=building,
        frame=matter.frame,
        no_matter=no_matter,
        north=None if bonsai is None else _north(bonsai, matter.frame),
        unread_file=(bonsai_path(scene) or "its IFC file") if is_unread else "",
    )


def _read_matter(
    scene: Scene, settings: Settings, members: AllMembers, depsgraph: Depsgraph
) -> _Matter:
    appearances = list(walk(depsgraph, members, with_materials=False))
    # Walls bound a room whether or not they are set to block.
    by_role = split_by_role(appearances, settings.kind, untagged_block=True)
    parts = [
        part
        for part in by_role.parts
        if part.first.use != Use.SPACE
        and not part.shape.is_wire
        and STAND_IN_KEY not in part.first.source  # each search finds those anew
    ]
    frame = frame_around(scene, parts)
    return _Matter(
        frame=frame,
        triangles_by_part=[part.triangles(frame) for part in parts],
        names=[part.first.name if _can_be_tagged(part.first) else "" for part in parts],
        labels=[part.first.name for part in parts],
    )


def _can_be_tagged(placed: Placed) -> bool:
    """Whether it is a local object of the scene that the user has given no role."""
    is_own = not placed.is_instance and not placed.is_backdrop and not placed.source.library
    return placed.holder is None and is_own


def _no_matter(scene: Scene, bonsai: BonsaiProject, names: list[str]) -> list[str]:
    objects = dict(scene.objects.items())
    products = {name: bonsai.product_of(objects[name]) for name in names if name}
    return [
        name
        for name, product in products.items()
        if product is not None and product.nature in (Nature.NO_MATTER, Nature.OWN_SENSOR)
    ]


def _is_default_cube(scene: Scene, name: str) -> bool:
    """Whether it is the untouched cube that Blender starts with."""
    if name != "Cube" or scene.objects[name].type != "MESH":
        return False
    cube = scene.objects[name]
    is_as_made = len(cube.data.vertices) == 8 and (np.abs(cube.bound_box) == 1).all()
    is_imported = any(MODEL_KEY in collection for collection in cube.users_collection)
    return is_as_made and cube.matrix_world.is_identity and not is_imported


def _north(bonsai: BonsaiProject, frame: Frame) -> float | None:
    north = georeference_of(bonsai.file, bonsai.metres_per_unit).north
    return None if north is None and not frame.turn else (north or 0.0) + frame.turn
