"""Gives targets a requirement from a standard."""

import numpy as np
from bpy.types import ID, Object, Scene

from ...common.errors import quoted
from ...model.presets import BY_NAME, PRESETS, mode_of, suggested
from ..meshes import Triangulation
from ..names import ROOM_KEY
from ..read.placed import as_typed
from ..read.settings import metres_per_unit

_UNKNOWN = "OFFICE"  # the strictest of the common ones, so that a poor guess errs on the safe side
_BAND, _BAND_SHARE = 0.5, 0.15  # EN 12464-1: metres, or this share of the width if that is less


def apply_preset(scene: Scene, name: str, targets: dict[Object, ID], whole: bool) -> list[str]:
    """Returns notes. Rooms get glare, working height and margin too, and if `whole` all do."""
    unit, unknown, margins = metres_per_unit(scene), [], dict[ID, float]()
    for obj, holder in targets.items():
        key = suggested(holder.name) if name == BY_NAME else name
        unknown += [holder.name] * (key is None)
        tags, preset = holder.geomcover, PRESETS[key or _UNKNOWN]
        for tag, value in preset.tags.items():
            setattr(tags, tag, value)
        tags.preset = key or _UNKNOWN
        if preset.mode == "LAMPS" and (whole or name == BY_NAME or ROOM_KEY in obj):
            margins[holder] = min(margins.get(holder, _BAND / unit), _BAND_SHARE * _width(obj))
            tags.max_glare, tags.offset = preset.max_glare, preset.height / unit
            tags.margin = margins[holder]
    scene.geomcover.mode = mode_of(name)
    note = f"The name suggests no kind of room, so lit as an office: {quoted(unknown, 8)}."
    return [note] if unknown else []


def current_preset(holder: ID, mode: str) -> str | None:
    """The one that its tags agree with. Of several, the one that it was last given."""
    tags = holder.geomcover
    fitting = [
        key
        for key, preset in PRESETS.items()
        if preset.mode == mode
        if all(as_typed(getattr(tags, tag)) == value for tag, value in preset.tags.items())
    ]
    return tags.preset if tags.preset in fitting else next(iter(fitting), None)


def has_own_lighting(holder: ID) -> bool:
    tags = holder.geomcover
    return tags.reference is not None or any(map(tags.is_property_set, ("lux", "average_lux")))


def _width(obj: Object) -> float:
    from ...building.task_areas import widest_circle

    if obj.type != "MESH":
        return float("inf")
    shape = Triangulation.of(obj.data)
    return widest_circle(shape.corners(shape.placed(np.array([obj.matrix_world])))) or float("inf")
