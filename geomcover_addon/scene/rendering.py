"""Where a render differs from the viewport, and how to get the render's dependency graph."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar

import bpy
from bpy.types import Depsgraph, Image, NodeTree, Object, Scene, bpy_struct

from ..common.errors import GeomCoverError
from ..common.terminal import quiet_output

T = TypeVar("T")

# By the owner's type: each setting for the viewport, and the one that a render uses instead.
_TWINS = {
    "SubsurfModifier": {"levels": "render_levels"},
    "MultiresModifier": {"levels": "render_levels"},
    "ScrewModifier": {"steps": "render_steps"},
    "OceanModifier": {"viewport_resolution": "resolution"},
    "MetaBall": {"resolution": "render_resolution"},
    "ParticleSettings": {"child_percent": "rendered_child_count", "display_step": "render_step"},
}
_CURVE_TWINS = {"resolution_u": "render_resolution_u", "resolution_v": "render_resolution_v"}
_ALL_PARTICLES = {"display_percentage": 100, "display_method": "RENDER"}
# Other add-ons save the picture, or even shut the computer down, when a render ends.
_HANDLERS = ("init", "pre", "post", "complete", "cancel", "stats", "write")
_SWITCHED_OFF = ("use_border", "use_compositing", "use_sequencer", "use_multiview", "use_freestyle")
_SLOT = "GeomCover"


def render_values(owner: bpy_struct) -> dict[str, Any]:
    """What its viewport settings would be, if the viewport showed what renders."""
    if isinstance(owner, bpy.types.Curve):  # where 0 means the same as in the viewport
        return {
            name: getattr(owner, twin) or getattr(owner, name)
            for name, twin in _CURVE_TWINS.items()
        }
    kind = type(owner).__name__
    values = {name: getattr(owner, twin) for name, twin in _TWINS.get(kind, {}).items()}
    return values | _ALL_PARTICLES if kind == "ParticleSettings" else values


def renders_differently(scene: Scene, switched: set[Object]) -> bool:
    """Whether it may. The modifiers of `switched` are taken to follow their render switches."""
    render = scene.render
    if render.use_simplify and render.simplify_subdivision != render.simplify_subdivision_render:
        return True
    # Also those outside the scene, since a modifier may use any.
    return any(obj.users and _differs(obj, obj in switched) for obj in bpy.data.objects)


def _differs(obj: Object, is_switched: bool) -> bool:
    for modifier in obj.modifiers:
        if modifier.show_render != modifier.show_viewport and not is_switched:
            return True
        if modifier.show_render and modifier.type in ("PARTICLE_SYSTEM", "FLUID"):
            return True
        if modifier.type == "NODES" and _asks_for_viewport(modifier.node_group):
            return True
    drivers = obj.animation_data.drivers if obj.animation_data else ()
    return any("depsgraph" in curve.driver.expression for curve in drivers) or any(
        getattr(owner, name) != value
        for owner in (obj.data, *obj.modifiers)
        for name, value in render_values(owner).items()
    )


def _asks_for_viewport(tree: NodeTree | None) -> bool:
    return tree is not None and any(
        node.bl_idname == "GeometryNodeIsViewport"
        or (node.type == "GROUP" and _asks_for_viewport(node.node_tree))
        for node in tree.nodes
    )


def read_in_a_render(scene: Scene, layer: str, read: Callable[[Depsgraph], T]) -> T:
    """Blender hands that graph only to a render engine, so one runs that draws nothing."""
    results: list[T] = []
    errors: list[BaseException] = []

    class Reader(bpy.types.RenderEngine):
        bl_idname, bl_label = "GEOMCOVER_READER", "GeomCover"

        def render(self, depsgraph: Depsgraph) -> None:
            try:
                results.append(read(depsgraph))
            except BaseException as error:  # noqa: BLE001 - Blender would only print it
                errors.append(error)

    if bpy.app.is_job_running("RENDER"):
        raise GeomCoverError("A render is running. Try again when it has ended.")
    with ExitStack() as undo:
        bpy.utils.register_class(Reader)
        undo.callback(bpy.utils.unregister_class, Reader)
        _spare_the_last_picture(undo)
        _keep_unkeyed_poses(undo)
        _set_up(scene, Reader.bl_idname, undo)
        for name in _HANDLERS:
            listeners = getattr(bpy.app.handlers, f"render_{name}")
            undo.callback(listeners.extend, listeners[:])
            listeners.clear()
        with quiet_output():  # it prints the frame and the time
            bpy.ops.render.render(scene=scene.name, layer=layer)
    if errors:
        raise errors[0]
    if not results:
        raise GeomCoverError(f'Blender does not render scene "{scene.name}". Try F12 to see why.')
    return results[0]


def _set_up(scene: Scene, engine: str, undo: ExitStack) -> None:
    """In the scene itself, because a copy would lack its simulations."""
    render = scene.render
    few_pixels = math.ceil(400 / min(render.resolution_x, render.resolution_y))
    wanted = {"engine": engine, "resolution_percentage": few_pixels}
    for name, value in (wanted | dict.fromkeys(_SWITCHED_OFF, False)).items():
        undo.callback(setattr, render, name, getattr(render, name))
        setattr(render, name, value)
    if scene.camera is None:
        lens = bpy.data.cameras.new("GeomCover Scratch")
        scene.camera = bpy.data.objects.new(lens.name, lens)
        undo.callback(bpy.data.batch_remove, [scene.camera, lens])


def _spare_the_last_picture(undo: ExitStack) -> None:
    def results() -> list[Image]:
        return [image for image in bpy.data.images if image.type == "RENDER_RESULT"]

    if not results():
        undo.callback(lambda: bpy.data.batch_remove(results()))
    for image in results():
        slots = image.render_slots
        undo.callback(setattr, slots, "active_index", slots.active_index)
        if all(slot.name != _SLOT for slot in slots):  # Python cannot remove one again
            slots.new(name=_SLOT)
        slots.active_index = [slot.name for slot in slots].index(_SLOT)


def _keep_unkeyed_poses(undo: ExitStack) -> None:
    """A render goes back to the keyframes."""
    for obj in (obj for obj in bpy.data.objects if obj.animation_data):
        for owner in (obj, *(obj.pose.bones if obj.pose else ())):
            for name in ("location", "rotation_euler", "rotation_quaternion", "scale"):
                undo.callback(setattr, owner, name, getattr(owner, name)[:])
