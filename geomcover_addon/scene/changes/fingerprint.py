"""A quick digest of all in a scene that a result depends on. Taking it changes nothing.

It follows the inputs, not the evaluated geometry, which Blender lacks for all that is hidden.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

from bpy.types import ID, Light, Material, Object, Scene

from ...settings.scene import Reflectances, Settings
from ...settings.tags import Role, Vary
from ..glass import is_glass
from ..lights import found_file, ies_node, radiant_power
from ..members import SHAPE_TYPES, instanced_collection, instanced_members, role_of, scene_members
from ..reflectance import reflectance_of
from ..units import metres_per_unit
from .describe import Describer, digest, points_digest, splines_digest
from .mesh_digest import image_digest, mesh_digest

# Named, not discovered, so that the digest of a saved scene is the same in every Blender.
_SENSOR_FIELDS = (
    *("type", "lens", "ortho_scale", "sensor_fit", "sensor_width", "sensor_height", "shift_x"),
    *("shift_y", "clip_start", "clip_end", "panorama_type", "fisheye_fov", "fisheye_lens"),
    *("latitude_min", "latitude_max", "longitude_min", "longitude_max", "spot_size"),
    *("spot_blend", "shape", "size", "size_y", "spread"),
)
_TIMED = {
    *("WAVE", "OCEAN", "BUILD", "CLOTH", "SOFT_BODY", "FLUID", "PARTICLE_SYSTEM", "MESH_CACHE"),
    *("MESH_SEQUENCE_CACHE", "DYNAMIC_PAINT", "INPUT_SCENE_TIME", "SIMULATION_OUTPUT"),
}
# The digests in saved files list the tags in this order. Later tags follow by name.
_TAG_ORDER = (
    *("name", "role", "views", "lux", "pixel_density", "max_incidence", "signal", "water"),
    *("max_lux", "average_lux", "uniformity", "max_glare", "preset", "reference"),
    *("reference_factor", "side", "faces", "offset", "margin", "storey", "vary", "vertex_group"),
    *(
        "attribute",
        "image",
        "cost",
        "fixed",
        "banned",
        "mount",
        "resolution",
        "hfov",
        "vfov",
        "kind",
    ),
    *("power", "frequency", "throw", "arc", "profile", "wall_loss", "reflectance"),
    *("transmittance", "mountable", "omni", "lumens", "watts", "photometry"),
)
_MOST_FILE_BYTES = 1 << 25


def fingerprint(scene: Scene, settings: Settings) -> str:
    with_paint = settings.kind.is_light and settings.reflectances is Reflectances.MATERIALS
    with_glass = settings.glazing or settings.see_through_glass or with_paint
    members, inputs = scene_members(scene), _Inputs(with_glass, with_paint)
    lines = []
    for group in (members, *instanced_members(members).values()):
        for obj, holder in group.holders.items():
            role = role_of(holder)
            is_helper = role == Role.NONE and obj.type not in SHAPE_TYPES and not obj.modifiers
            if role != Role.IGNORE and (not is_helper or instanced_collection(obj)):
                varies = (
                    role == Role.TARGET
                    and holder is not None
                    and holder.geomcover.vary != Vary.NONE
                )
                lines.append(repr((inputs.of_object(obj, varies), inputs.tags(holder))))
    lines += inputs.all_mentioned()
    render = scene.render
    whole = (
        (metres_per_unit(scene), render.resolution_x),
        (render.resolution_y, render.pixel_aspect_x, render.pixel_aspect_y),
        render.use_simplify and render.simplify_subdivision_render,
        inputs.timed and scene.frame_current,
    )
    if render.use_simplify and render.simplify_child_particles_render < 1:
        lines.append(repr(render.simplify_child_particles_render))
    return digest("\n".join([repr(whole), *sorted(lines)]).encode())


def _tag_rank(tag: tuple[str, Any]) -> tuple[int, str]:
    name = tag[0]
    return (_TAG_ORDER.index(name) if name in _TAG_ORDER else len(_TAG_ORDER)), name


class _Inputs(Describer):
    def __init__(self, with_glass: bool, with_paint: bool) -> None:
        super().__init__()
        self._with_glass, self._with_paint = with_glass, with_paint
        self.timed = False  # whether the frame matters
        self._known: dict[tuple[object, ...], str] = {}

    def all_mentioned(self) -> list[str]:
        """A line for each data-block that those so far point to, and so on."""
        lines: dict[ID, str] = {}
        while self.mentioned:
            if (block := self.mentioned.pop()) not in lines:
                lines[block] = repr((block.id_type, block.name, self._block(block)))
        return list(lines.values())

    def tags(self, holder: ID | None) -> str:
        if holder is None:
            return ""
        if (key := ("tags", holder)) not in self._known:
            tags = holder.geomcover
            lit_by = tags.photometry and self._file(found_file(tags.photometry, holder))
            self._known[key] = repr((sorted(self.settings(tags), key=_tag_rank), lit_by))
        return self._known[key]

    def of_object(self, obj: Object, whole: bool) -> list[Any]:
        """`whole` is for a mesh whose attributes and weights matter."""
        # From the channels, because the world matrix of a hidden object is not kept up to date.
        turn = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
        found = [obj.name, obj.geomcover.banned, obj.rotation_mode, obj.location[:], obj.scale[:]]
        found += [getattr(obj, turn.get(obj.rotation_mode, "rotation_euler"))[:]]
        found += [obj.delta_location[:], obj.delta_rotation_euler[:], obj.delta_scale[:]]
        found += [obj.delta_rotation_quaternion[:], self._animation(obj)]
        if max(optics := (obj.geomcover.reflectance, obj.geomcover.transmittance)) >= 0:
            found.append(optics)  # they count even without a role
        if obj.parent is not None:
            found += [self.plain((obj.parent, obj.matrix_parent_inverse, obj.parent_vertices))]
            found += [obj.parent_type, obj.parent_bone]
        if obj.instance_type != "NONE":
            instanced = instanced_collection(obj)
            found += [obj.instance_type, obj.show_instancer_for_render]
            found += [instanced and (instanced.name, instanced.instance_offset[:])]
            found += [obj.use_instance_vertices_rotation, obj.use_instance_faces_scale]
            found += [obj.instance_faces_scale]
        found += map(self.settings, obj.constraints)
        found += map(self._modifier, obj.modifiers)
        for bone in obj.pose.bones if obj.pose else ():
            found += [bone.name, self.plain((bone.matrix_basis, bone.bone.matrix_local))]
            found += [bone.bone.use_deform, *map(self.settings, bone.constraints)]
        self.timed |= obj.rigid_body is not None
        if obj.type != "EMPTY" and obj.data is not None:  # an empty's data is only a picture
            whole |= bool(obj.modifiers)
            groups = obj.vertex_groups.keys() if whole else []
            shown = obj.show_only_shape_key and obj.active_shape_key_index + 1
            glass = self._with_glass and [self._glass(slot.material) for slot in obj.material_slots]
            if glass and any(glass):
                found, whole = [*found, glass], True  # which faces have it is an attribute
            found += [groups, shown, self._data(obj.data, whole, bool(groups))]
        return found

    def _glass(self, material: Material | None) -> str:
        if (key := ("glass", material)) not in self._known:
            paint = f"{reflectance_of(material):.4f}" if self._with_paint else ""
            self._known[key] = "glass" * is_glass(material) + paint
        return self._known[key]

    def _modifier(self, modifier: Any) -> list[Any]:
        self.timed |= modifier.type in _TIMED
        found = self.settings(modifier)
        if modifier.type == "NODES":
            with suppress(TypeError):  # from Blender 5.2 its inputs are ordinary properties
                found += [(key, self.plain(value)) for key, value in sorted(modifier.items())]
        return found

    def _data(self, data: ID, whole: bool, weights: bool) -> str:
        if (key := (data, whole, weights)) not in self._known:
            if data.id_type == "MESH":
                found = [*mesh_digest(data, whole, weights), self.plain(data.shape_keys)]
            elif data.id_type in ("CAMERA", "LIGHT"):
                found = [getattr(data, name, None) for name in _SENSOR_FIELDS]
                found += self._light(data) if data.id_type == "LIGHT" else []
            elif data.id_type == "ARMATURE":
                found = [data.pose_position]
            elif hasattr(data, "attributes"):  # hair and point clouds
                found = [points_digest(layer.data) for layer in data.attributes]
            else:
                found = [self.settings(data), splines_digest(getattr(data, "splines", ()))]
            self._known[key] = digest(repr([found, self._animation(data)]).encode())
        return self._known[key]

    def _light(self, light: Light) -> list[Any]:
        found: list[Any] = [f"{radiant_power(light):.6g}"]
        if not getattr(light, "normalize", True):
            found += [light.shadow_soft_size, getattr(light, "angle", None)]
        if (node := ies_node(light)) is not None and node.mode == "INTERNAL":
            found.append(digest(node.ies.as_string().encode()))
        elif node is not None:
            found.append(self._file(found_file(node.filepath, node.id_data)))
        return found

    def _block(self, block: ID) -> Any:
        if block.id_type == "OBJECT":
            return self.of_object(block, True), self.tags(block)
        if block.id_type == "COLLECTION":
            return sorted(self.plain(block.all_objects)), block.instance_offset[:]
        if block.id_type == "IMAGE":
            return image_digest(block)
        if block.id_type == "NODETREE":
            self.timed |= any(node.type in _TIMED for node in block.nodes)
            return self.nodes(block), self._animation(block)
        if block.id_type in ("KEY", "TEXTURE", "PARTICLE", "CACHEFILE"):
            return self.settings(block), self._animation(block)
        if block.id_type == "MATERIAL" and self._with_glass:
            return self._glass(block)
        return None  # nothing else shapes anything

    def _animation(self, block: ID) -> list[Any]:
        """What drives it. Blender does not apply that to what is hidden."""
        animation, found = getattr(block, "animation_data", None), []
        if animation is not None:
            self.timed |= bool(animation.action or animation.nla_tracks or animation.drivers)
            for curve in animation.drivers:
                found.append(curve.driver.expression)
                for target in (t for variable in curve.driver.variables for t in variable.targets):
                    found.append(self.plain(target.id))
                    with suppress(ValueError, AttributeError):  # it names no property
                        found.append(self.plain(target.id.path_resolve(target.data_path)))
        return found

    def _file(self, path: Path) -> str:
        if (key := (path,)) not in self._known:
            self._known[key] = "unreadable"
            with suppress(OSError):
                if path.is_file():
                    with path.open("rb") as file:
                        self._known[key] = digest(file.read(_MOST_FILE_BYTES))
        return self._known[key]
