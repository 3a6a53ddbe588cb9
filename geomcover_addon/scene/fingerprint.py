"""A quick digest of all in a scene that a result depends on. Taking it changes nothing."""

import hashlib
from functools import lru_cache
from typing import Any

import numpy as np
from bpy.types import ID, Object, Scene, bpy_struct

from .members import instanced_collection, role_of, scene_members
from .meshes import attribute_values, read
from .names import MARK_ATTRIBUTE
from .placed import instanced_members

_SHAPES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}
# Named, not discovered, so that the digest of a saved scene is the same in every Blender.
_DATA_FIELDS = (
    *("type", "lens", "ortho_scale", "sensor_fit", "sensor_width", "sensor_height", "shift_x"),
    *("shift_y", "clip_start", "clip_end", "panorama_type", "fisheye_fov", "fisheye_lens"),
    *("latitude_min", "latitude_max", "longitude_min", "longitude_max", "energy", "color"),
    *("spot_size", "spot_blend", "shape", "size", "size_y", "spread", "bevel_depth", "extrude"),
)
_LOOKS = ("show_", "is_active", "execution_time", "persistent_uid", "open_", "use_pin", "rna_type")


def fingerprint(scene: Scene) -> str:
    members, known = scene_members(scene), dict[ID, str]()

    def once(block: ID | None, describe: Any) -> str:
        if block is not None and block not in known:
            known[block] = repr(describe(block))
        return known.get(block, "")

    render = scene.render
    lines = [repr((scene.unit_settings.scale_length, render.resolution_x, render.resolution_y))]
    for group in (members, *instanced_members(members).values()):
        for obj, holder in group.holders.items():
            role, instanced = role_of(holder), instanced_collection(obj)
            if role == "IGNORE" or not (role != "NONE" or instanced or obj.type in _SHAPES):
                continue
            line = [obj.name, _place(obj), once(holder, _tags), once(obj.data, _data)]
            line += [
                obj.geomcover.banned,
                instanced and instanced.name,
                *map(_settings, obj.modifiers),
            ]
            if obj.type == "MESH" and holder is not None and role == "TARGET":
                line += [
                    _attribute(obj, name) for name in (MARK_ATTRIBUTE, holder.geomcover.attribute)
                ]
            lines.append(repr(line))
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()


def _place(obj: Object | None) -> list[Any]:
    """From the channels, because the world matrix of a hidden object is not kept up to date."""
    if obj is None:
        return []
    rotation = obj.rotation_quaternion if obj.rotation_mode == "QUATERNION" else obj.rotation_euler
    place = [obj.location[:], rotation[:], obj.scale[:], *_place(obj.parent)]
    for constraint in obj.constraints:
        target = getattr(constraint, "target", None)
        place += [_settings(constraint), target and target.location[:]]
    return place


def _tags(holder: ID) -> list[Any]:
    """Only those off their defaults, so that tags added in later versions change nothing."""
    tags = holder.geomcover
    given = (entry for entry in _defaults(tags.bl_rna) if tags.is_property_set(entry[0]))
    values = ((name, _plain(getattr(tags, name)), usual) for name, usual in given)
    return [(name, value) for name, value, usual in values if value != usual]


@lru_cache(maxsize=1)
def _defaults(definition: Any) -> list[tuple[str, Any]]:
    fields = (field for field in definition.properties if field.identifier != "rna_type")
    return [
        (
            f.identifier,
            list(f.default_array) if getattr(f, "is_array", False) else getattr(f, "default", None),
        )
        for f in fields
    ]


def _data(data: ID) -> list[Any]:
    if data.id_type == "MESH":
        return [len(data.polygons), _digest(read(data.vertices, "co", np.float32, 3))]
    found = [_plain(getattr(data, name, None)) for name in _DATA_FIELDS]
    found += [getattr(data, "exposure", 0.0), getattr(data, "normalize", True)]
    found.append(getattr(data, "use_temperature", False) and data.temperature)
    for spline in getattr(data, "splines", ()):
        for points, width in ((spline.points, 4), (spline.bezier_points, 3)):
            found += [
                _digest(read(points, "co", "f4", width)),
                _digest(read(points, "radius", "f4")),
            ]
    return found


def _attribute(obj: Object, name: str) -> str:
    attribute = obj.data.attributes.get(name) if name else None
    values = None if attribute is None else attribute_values(attribute)
    return "" if values is None else _digest(values)


def _settings(owner: bpy_struct) -> list[Any]:
    """Of a modifier or a constraint."""
    names = [p.identifier for p in owner.bl_rna.properties if p.type != "COLLECTION"]
    kept = [name for name in names if name == "show_render" or not name.startswith(_LOOKS)]
    return [_plain(getattr(owner, name)) for name in kept if "error" not in name]


def _plain(value: Any) -> Any:
    if isinstance(value, bpy_struct):
        return getattr(value, "name", None)
    if isinstance(value, set):
        return sorted(value)
    return (
        [_plain(item) for item in value]
        if hasattr(value, "__len__") and not isinstance(value, str)
        else value
    )


def _digest(values: np.ndarray) -> str:
    return hashlib.sha256(values.tobytes()).hexdigest()
