"""Sets objects to Ignore that have a shape but are no matter, and remembers that it did."""

from bpy.types import Scene

from ...settings.tags import Role
from ..members import view_layer_of


def set_aside(scene: Scene, names: list[str], key: str) -> None:
    """Ignores and hides the named objects. `key` is the custom property that says why."""
    for name in names:
        obj = scene.objects[name]
        obj.geomcover.role = Role.IGNORE
        obj[key] = True
        obj.hide_set(True, view_layer=view_layer_of(scene))


def still_set_aside(scene: Scene, key: str) -> list[str]:
    """The names of those that were set aside for this reason, and have no other role since."""
    marked = (obj for obj in scene.objects if key in obj and obj.geomcover.role == Role.IGNORE)
    return sorted(obj.name for obj in marked)
