"""Looks through a sensor, and comes back to the very view that was left."""

from dataclasses import dataclass

import bpy
from bpy.types import ID, Context, Object, SpaceView3D
from mathutils import Quaternion, Vector

from ...model.elements import Use, use_of
from ...scene.members import role_of, scene_members
from ...settings.tags import Role
from ..viewport import in_main_region


@dataclass(frozen=True, kw_only=True)
class _View:
    location: Vector
    rotation: Quaternion
    distance: float
    perspective: str
    is_cut: bool
    has_own_camera: bool
    camera: str  # its name, or nothing

    @staticmethod
    def of(space: SpaceView3D) -> "_View":
        view = space.region_3d
        return _View(
            location=view.view_location.copy(),
            rotation=view.view_rotation.copy(),
            distance=view.view_distance,
            perspective=view.view_perspective,
            is_cut=view.use_clip_planes,
            has_own_camera=space.use_local_camera,
            camera=space.camera.name if space.camera else "",
        )

    def restore(self, space: SpaceView3D) -> None:
        view = space.region_3d
        space.camera = bpy.data.objects.get(self.camera)
        space.use_local_camera = self.has_own_camera
        view.view_perspective = self.perspective
        view.view_location = self.location
        view.view_rotation = self.rotation
        view.view_distance = self.distance
        view.use_clip_planes = self.is_cut


_left_views: dict[int, _View] = {}  # by the viewport's address


def forget() -> None:
    _left_views.clear()


def toggle_look(context: Context, sensor: Object) -> None:
    """Takes a sensor's view. If the viewport has that already, it leaves it."""
    space = context.space_data
    view = space.region_3d
    is_away = bool(space.local_view) and space.use_local_camera
    if is_away and view.view_perspective == "CAMERA" and space.camera == sensor:
        come_back(context)
        return
    if not is_away:
        _left_views[space.as_pointer()] = _View.of(space)
    if space.local_view:
        _toggle_local_view(context)
    _show_only_what_it_sees(context, sensor)
    space.use_local_camera = True  # which leaves the scene's own camera alone
    space.camera = sensor
    view.view_perspective = "CAMERA"
    view.use_clip_planes = False  # the sensor sees whole walls


def come_back(context: Context) -> None:
    """Leaves a sensor's view."""
    space = context.space_data
    _toggle_local_view(context)
    left = _left_views.pop(space.as_pointer(), None)
    if left is None:  # the file was saved in that view
        space.use_local_camera = False
        space.region_3d.view_perspective = "PERSP"
    else:
        left.restore(space)


def _show_only_what_it_sees(context: Context, sensor: Object) -> None:
    """Enters a local view of the sensor and all matter, so that nothing in the scene is hidden."""
    _toggle_local_view(context)
    if not context.space_data.local_view:
        return
    for obj, holder in scene_members(context.scene).holders.items():
        obj.local_view_set(context.space_data, obj == sensor or _is_matter(obj, holder))


def _is_matter(obj: Object, holder: ID | None) -> bool:
    """Whether a real sensor would see the object. `holder` carries its tags."""
    role = role_of(holder)
    if role in (Role.SENSOR, Role.IGNORE):
        return False
    return role is Role.TARGET or use_of(obj.name) not in (Use.SPACE, Use.VOID)


def _toggle_local_view(context: Context) -> None:
    with in_main_region(context):
        bpy.ops.view3d.localview(frame_selected=False)
