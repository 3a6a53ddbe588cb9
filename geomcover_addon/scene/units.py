"""A scene's unit of length."""

from bpy.types import Scene


def metres_per_unit(scene: Scene) -> float:
    if scene.unit_settings.system == "NONE":
        return 1.0
    return scene.unit_settings.scale_length
