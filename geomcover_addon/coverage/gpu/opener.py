"""Makes Blender open its GPU context."""

import bpy
import gpu

from ...workers.parent import Parent


def open_now() -> None:
    if hasattr(gpu, "init"):
        gpu.init()
        return

    # Before Blender 5.2 only a render opens the context. This engine has no shaders to compile.
    class Idle(bpy.types.RenderEngine):
        bl_idname, bl_label = "GEOMCOVER_IDLE", "GeomCover"
        bl_use_gpu_context = True

        def render(self, _depsgraph: object) -> None:
            pass

    images = set(bpy.data.images)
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
        bpy.data.batch_remove([scene, camera, lens, *(set(bpy.data.images) - images)])
        bpy.utils.unregister_class(Idle)


def serve(parent: Parent) -> None:
    """The child of `probe`. Where no context opens, Blender aborts before the reply."""
    open_now()
    gpu.types.GPUTexture((4, 4), format="R32F")
    parent.reply(True)
