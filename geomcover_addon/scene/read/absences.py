"""Names what was meant to take part in a run and does not."""

from collections.abc import Iterable, Iterator

from bpy.types import ID, Object, Scene

from ...common.errors import GeomCoverError, quoted
from ...common.notes import Code, Note, Remark
from ...model.elements import Use, use_of
from ...settings.tags import Role
from ..members import SHAPE_TYPES, Members, instanced_collection, role_of
from .parts import Part

_SWITCHED_OFF = Remark(
    Code.TAGGED_BUT_SWITCHED_OFF, "Excluded or disabled for rendering, so left out: {names}."
)
_BLOCKING_NOTHING = Remark(
    Code.UNTAGGED_AND_SWITCHED_OFF,
    "Excluded or disabled for rendering, so blocking nothing: {names}.",
)
_NO_SURFACE_TO_COVER = Remark(
    Code.TARGET_WITHOUT_SURFACE, "Tagged as a target but without a surface, so left out: {names}."
)
_NO_SURFACE_TO_BLOCK = Remark(
    Code.OCCLUDER_WITHOUT_SURFACE,
    "Hair, point clouds and volumes block nothing unless made a mesh: {names}.",
)


def check_libraries(scene: Scene, groups: Iterable[Members]) -> None:
    """Blender puts an empty placeholder for what it cannot load, and that would block nothing."""
    needed = [*scene.collection.children_recursive]
    needed = [block for block in needed if role_of(block) != Role.IGNORE and not block.hide_render]
    for group in groups:
        for obj, holder in group.holders.items():
            needed += _sources(obj) if role_of(holder) != Role.IGNORE else ()
    if missing := [block for block in needed if block.is_missing]:
        raise GeomCoverError(
            f"{quoted(block.name for block in missing)} cannot be loaded from the library "
            f"{quoted(block.library.filepath for block in missing)}. Restore that file, use "
            "File > External Data > Find Missing Files, or set what uses it to Ignore."
        )


def _sources(obj: Object) -> Iterator[ID]:
    blocks = [obj, obj.data if obj.type != "EMPTY" else None]
    blocks += [m.node_group for m in obj.modifiers if m.type == "NODES" and m.show_render]
    if instanced := instanced_collection(obj):
        blocks += [instanced, *instanced.children_recursive]
    return filter(None, blocks)


def absence_notes(
    members: Members,
    present: set[Object],
    targets: list[Part],
    skipped: list[str],
    untagged_block: bool,
) -> list[Note]:
    switched_off = [
        obj.name
        for obj, holder in members.left_out.items()
        if role_of(holder) in (Role.TARGET, Role.OCCLUDER, Role.SENSOR) and obj not in present
        if role_of(obj) == Role.TARGET or use_of(obj.name) not in (Use.SPACE, Use.VOID)
    ]
    untagged = sorted(
        obj.name
        for obj, holder in members.left_out.items()
        if untagged_block and role_of(holder) == Role.NONE and obj not in present
        if obj.type in SHAPE_TYPES or instanced_collection(obj)
        if use_of(obj.name) not in (Use.SPACE, Use.VOID)
    )
    with_mesh = {part.first.owner for part in targets}
    meshless = [
        obj.name
        for obj, holder in members.holders.items()
        if holder == obj and role_of(obj) == Role.TARGET and obj not in with_mesh
    ]
    return [
        *_SWITCHED_OFF.on(switched_off),
        *_BLOCKING_NOTHING.on(untagged),
        *_NO_SURFACE_TO_COVER.on(meshless),
        *_NO_SURFACE_TO_BLOCK.on(skipped),
    ]
