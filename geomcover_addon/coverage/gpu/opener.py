"""Makes Blender open its GPU context."""

import bpy
import gpu

from ...workers.parent import Parent


def open_now() -> None:
    if hasattr(gpu, "init"):
        gpu.init()
    else:
        _render_scratch_scene()  # before Blender 5.2, only a render opens the context


def _render_scratch_scene() -> None:
    """Renders nothing with an engine that has no shaders to compile, and leaves no data behind."""

    class Idle(bpy.types.RenderEngine):
        bl_idname = "GEOMCOVER_IDLE"
        bl_label = "GeomCover"
        bl_use_gpu_context = True

        def render(self, _depsgraph: object) -> None:
            pass

    images_before = set(bpy.data.images)
    bpy.utils.register_class(Idle)
    scene = bpy.data.scenes.new("GeomCover Scratch")
    lens = bpy.data.cameras.new(scene.name)
    camera = bpy.data.objects.new(scene.name, lens)
    try:
        scene.collection.objects.link(camera)
        scene.camera = camera
        scene.render.engine = Idle.bl_idname
        scene.render.resolution_x = scene.render.resolution_y = 4
        bpy.ops.render.render(scene=scene.name)
    finally:
        new_images = set(bpy.data.images) - images_before
        bpy.data.batch_remove([scene, camera, lens, *new_images])
        bpy.utils.unregister_class(Idle)


def serve(parent: Parent) -> None:
    """The child of `probe`. Where no context opens, Blender aborts before the reply."""
    open_now()
    gpu.types.GPUTexture((4, 4), format="R32F")
    parent.reply(True)
