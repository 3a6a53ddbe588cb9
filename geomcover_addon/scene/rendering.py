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
_RENDER_COUNTERPARTS = {
    "SubsurfModifier": {"levels": "render_levels"},
    "MultiresModifier": {"levels": "render_levels"},
    "ScrewModifier": {"steps": "render_steps"},
    "OceanModifier": {"viewport_resolution": "resolution"},
    "MetaBall": {"resolution": "render_resolution"},
    "ParticleSettings": {"child_percent": "rendered_child_count", "display_step": "render_step"},
}
_CURVE_RENDER_COUNTERPARTS = {
    "resolution_u": "render_resolution_u",
    "resolution_v": "render_resolution_v",
}
# With these the viewport shows every particle, in the form that it renders in.
_ALL_PARTICLES = {"display_percentage": 100, "display_method": "RENDER"}
_RENDER_EVENTS = ("init", "pre", "post", "complete", "cancel", "stats", "write")
_UNNEEDED_FEATURES = (
    "use_border",
    "use_compositing",
    "use_sequencer",
    "use_multiview",
    "use_freestyle",
)
_RENDER_SLOT = "GeomCover"
_LEAST_PIXELS = 4  # along the shorter side of the picture, which no one looks at


def render_values(owner: bpy_struct) -> dict[str, Any]:
    """What its viewport settings would be, by name, if the viewport showed what renders."""
    if isinstance(owner, bpy.types.Curve):  # where 0 means the same as in the viewport
        return {
            name: getattr(owner, counterpart) or getattr(owner, name)
            for name, counterpart in _CURVE_RENDER_COUNTERPARTS.items()
        }
    type_name = type(owner).__name__
    counterparts = _RENDER_COUNTERPARTS.get(type_name, {})
    values = {name: getattr(owner, counterpart) for name, counterpart in counterparts.items()}
    if type_name == "ParticleSettings":
        values |= _ALL_PARTICLES
    return values


def renders_differently(scene: Scene, switched: set[Object]) -> bool:
    """Whether a render may have other geometry than the viewport.

    The modifiers of the `switched` objects are taken to follow their render switches.
    """
    render = scene.render
    if render.use_simplify and render.simplify_subdivision != render.simplify_subdivision_render:
        return True
    # Also those outside the scene, since a modifier may use any.
    return any(
        obj.users and _object_renders_differently(obj, obj in switched) for obj in bpy.data.objects
    )


def _object_renders_differently(obj: Object, is_switched: bool) -> bool:
    for modifier in obj.modifiers:
        if modifier.show_render != modifier.show_viewport and not is_switched:
            return True
        if modifier.show_render and modifier.type in ("PARTICLE_SYSTEM", "FLUID"):
            return True
        if modifier.type == "NODES" and _asks_for_viewport(modifier.node_group):
            return True
    drivers = obj.animation_data.drivers if obj.animation_data else ()
    # A driver can ask the dependency graph whether it is a render's.
    if any("depsgraph" in curve.driver.expression for curve in drivers):
        return True
    return any(
        getattr(owner, name) != value
        for owner in (obj.data, *obj.modifiers)
        for name, value in render_values(owner).items()
    )


def _asks_for_viewport(tree: NodeTree | None) -> bool:
    """Whether the tree, or a group inside it, has an Is Viewport node."""
    return tree is not None and any(
        node.bl_idname == "GeometryNodeIsViewport"
        or (node.type == "GROUP" and _asks_for_viewport(node.node_tree))
        for node in tree.nodes
    )


def read_in_a_render(scene: Scene, view_layer_name: str, read: Callable[[Depsgraph], T]) -> T:
    """Calls `read` with a render's dependency graph, and returns what it returns.

    Blender hands that graph only to a render engine, so one runs that draws nothing.
    """
    results: list[T] = []
    errors: list[BaseException] = []

    class Reader(bpy.types.RenderEngine):
        bl_idname = "GEOMCOVER_READER"
        bl_label = "GeomCover"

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
        _set_up_empty_render(scene, Reader.bl_idname, undo)
        _suspend_render_handlers(undo)
        with quiet_output():  # it prints the frame and the time
            bpy.ops.render.render(scene=scene.name, layer=view_layer_name)
    if errors:
        raise errors[0]
    if not results:
        raise GeomCoverError(f'Blender does not render scene "{scene.name}". Try F12 to see why.')
    return results[0]


def _set_up_empty_render(scene: Scene, engine: str, undo: ExitStack) -> None:
    """Changes the scene itself until `undo` closes, because a copy would lack its simulations."""
    render = scene.render
    shorter_side = min(render.resolution_x, render.resolution_y)
    wanted = {
        "engine": engine,
        "resolution_percentage": math.ceil(100 * _LEAST_PIXELS / shorter_side),
        **dict.fromkeys(_UNNEEDED_FEATURES, False),
    }
    for name, value in wanted.items():
        undo.callback(setattr, render, name, getattr(render, name))
        setattr(render, name, value)
    if scene.camera is None:
        camera_data = bpy.data.cameras.new("GeomCover Scratch")
        scene.camera = bpy.data.objects.new(camera_data.name, camera_data)
        undo.callback(bpy.data.batch_remove, [scene.camera, camera_data])


def _suspend_render_handlers(undo: ExitStack) -> None:
    """Other add-ons save the picture, or even shut the computer down, when a render ends."""
    for event in _RENDER_EVENTS:
        handlers = getattr(bpy.app.handlers, f"render_{event}")
        undo.callback(handlers.extend, handlers[:])
        handlers.clear()


def _spare_the_last_picture(undo: ExitStack) -> None:
    """Renders into a slot of our own, so that the user's last render is not overwritten."""

    def render_results() -> list[Image]:
        return [image for image in bpy.data.images if image.type == "RENDER_RESULT"]

    if not render_results():
        undo.callback(lambda: bpy.data.batch_remove(render_results()))
    for image in render_results():
        slots = image.render_slots
        undo.callback(setattr, slots, "active_index", slots.active_index)
        if all(slot.name != _RENDER_SLOT for slot in slots):  # Python cannot remove one again
            slots.new(name=_RENDER_SLOT)
        slots.active_index = [slot.name for slot in slots].index(_RENDER_SLOT)


def _keep_unkeyed_poses(undo: ExitStack) -> None:
    """A render puts animated objects and bones back on their keyframes, so `undo` restores them."""
    for obj in bpy.data.objects:
        if obj.animation_data is None:
            continue
        bones = obj.pose.bones if obj.pose else ()
        for owner in (obj, *bones):
            for name in ("location", "rotation_euler", "rotation_quaternion", "scale"):
                undo.callback(setattr, owner, name, getattr(owner, name)[:])
