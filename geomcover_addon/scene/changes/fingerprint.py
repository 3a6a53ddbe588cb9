"""A quick digest of all in a scene that a result depends on. Taking it changes nothing.

It follows the inputs, not the evaluated geometry, which Blender lacks for all that is hidden.
Saved files hold fingerprints, so the text that is digested must stay the same to the letter.
"""

from bpy.types import ID, Object, Scene

from ...settings.scene import Reflectances, Settings
from ...settings.tags import Role, Vary
from ..members import SHAPE_TYPES, all_members, instanced_collection, role_of
from ..units import metres_per_unit
from .digests import digest
from .inputs import InputDescriber


def fingerprint(scene: Scene, settings: Settings) -> str:
    """`settings` only decide whether materials count. A stamp adds the settings themselves."""
    with_reflectances = settings.kind.is_light and settings.reflectances is Reflectances.MATERIALS
    describer = InputDescriber(
        with_materials=settings.glazing or settings.see_through_glass or with_reflectances,
        with_reflectances=with_reflectances,
    )
    lines = []
    for obj, holder in all_members(scene).with_holders():
        if _can_change_a_result(obj, holder):
            description = describer.of_object(obj, with_attributes=_requirement_varies(holder))
            lines.append(repr((description, describer.tags(holder))))
    lines += describer.mentioned_blocks()

    render = scene.render
    if render.use_simplify and render.simplify_child_particles_render < 1:
        lines.append(repr(render.simplify_child_particles_render))
    first_line = _scene_line(scene, depends_on_frame=describer.depends_on_frame)
    return digest("\n".join([first_line, *sorted(lines)]).encode())


def _can_change_a_result(obj: Object, holder: ID | None) -> bool:
    """By itself. An ignored cutter or a parent empty counts through the object that uses it."""
    role = role_of(holder)
    if role is not Role.NONE:
        return role is not Role.IGNORE
    return obj.type in SHAPE_TYPES or bool(obj.modifiers) or instanced_collection(obj) is not None


def _requirement_varies(holder: ID | None) -> bool:
    if holder is None or role_of(holder) is not Role.TARGET:
        return False
    return holder.geomcover.vary != Vary.NONE


def _scene_line(scene: Scene, *, depends_on_frame: bool) -> str:
    """The scene's own properties that a result depends on."""
    render = scene.render
    # Saved fingerprints have False for what does not apply, and group the numbers in this odd way.
    subdivision_limit = render.simplify_subdivision_render if render.use_simplify else False
    frame = scene.frame_current if depends_on_frame else False
    return repr(
        (
            (metres_per_unit(scene), render.resolution_x),
            (render.resolution_y, render.pixel_aspect_x, render.pixel_aspect_y),
            subdivision_limit,
            frame,
        )
    )
