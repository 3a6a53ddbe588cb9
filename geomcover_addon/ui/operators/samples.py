"""The operator that opens one of the sample scenes."""

from pathlib import Path

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Object, RegionView3D, Scene
from mathutils import Vector

from ...common.choices import Choice
from ...common.errors import GeomCoverError
from ..enums import enum_items
from ..viewing import looking
from ..viewport import is_looking_through_a_sensor, viewport_of
from .common import Action

_PACKAGE = Path(__file__).parents[2]
_SAMPLE_FOLDERS = (
    _PACKAGE / "samples",  # in the extension
    _PACKAGE.parent / "blend_samples",  # in a checkout
)


class Sample(Choice):
    """Each identifier is the name of a .blend file."""

    SHOP = "shop", 8, "Shop", "Cameras that see people in a shop, and faces at its doors"
    PAVILION = "pavilion", 0, "Pavilion", "Cameras around a curved pavilion"
    CAR_CHASSIS = "car_chassis", 1, "Car Chassis", "Cameras that inspect twelve patches"
    OFFICE = "office", 2, "Office", "Ceiling panels for 500 lx on the desks"
    RUINS = "ruins", 3, "Ruins", "Lamps among columns and rubble"
    SCULPTURE = "sculpture", 4, "Sculpture", "Bulbs that match a soft box"
    HOUSE = "house", 5, "House", "Cameras for every room of two storeys"
    WIFI = "wifi", 6, "Wi-Fi", "Access points for every room of the house"
    GARDEN = "garden", 7, "Garden", "Sprinklers for a lawn around a shed"


class GEOMCOVER_OT_sample(Action):
    """Add a ready-made scene to this file, and switch to it"""

    bl_idname = "geomcover.sample"
    bl_label = "Open Sample"

    name: EnumProperty(
        name="Sample", description="Which one", items=enum_items(Sample.items()), default="pavilion"
    )

    def act(self, context: Context) -> None:
        scene = _append_first_scene(_file_of(self.name))
        viewport = viewport_of(context)
        if context.window is not None:
            context.window.scene = scene
        if viewport is not None:
            if is_looking_through_a_sensor(context):
                looking.come_back(context)
            _look_from(viewport.region_3d, scene.camera)


def _file_of(sample: str) -> Path:
    for folder in _SAMPLE_FOLDERS:
        path = folder / f"{sample}.blend"
        if path.is_file():
            return path
    raise GeomCoverError("This install has no samples. They come with the extension zip.")


def _append_first_scene(path: Path) -> Scene:
    with bpy.data.libraries.load(str(path)) as (in_file, appended):
        appended.scenes = in_file.scenes[:1]
    return appended.scenes[0]


def _look_from(view: RegionView3D, camera: Object) -> None:
    """Puts the view where the camera is. It orbits a point as far ahead as the origin is away."""
    view.view_rotation = camera.rotation_euler.to_quaternion()
    view.view_distance = camera.location.length
    from_pivot_to_eye = view.view_rotation @ Vector((0, 0, view.view_distance))
    view.view_location = camera.location - from_pivot_to_eye


CLASSES = (GEOMCOVER_OT_sample,)
