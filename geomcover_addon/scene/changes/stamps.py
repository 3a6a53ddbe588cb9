"""A result's stamp: the settings and the scene that it was computed from."""

import json

from bpy.types import Scene

from ...settings.declaration import Outdates
from ...settings.scene import Settings
from ...settings.values import settings_from, values_that_outdate
from .fingerprint import fingerprint


def stamp(scene: Scene, settings: Settings) -> str:
    """`settings` are those that the run read at its start, whatever the scene's are by now."""
    asked = values_that_outdate(settings, Outdates.RESULT)
    return json.dumps(asked, sort_keys=True) + fingerprint(scene, settings)


def current_stamp(scene: Scene) -> str:
    """Equal to the scene's `solved_state` for as long as its result is not outdated."""
    settings = settings_from(scene.geomcover)
    if scene.geomcover.solved_state.startswith("["):
        return _stamp_of_0_1(scene, settings)
    return stamp(scene, settings)


def is_current(scene: Scene) -> bool:
    return current_stamp(scene) == scene.geomcover.solved_state


# Version 0.1 stamped with a list. Saved files hold such stamps, so nothing below may change.
_LISTED = (
    *("mode", "samples", "method", "goal", "max_sensors"),
    *("maintenance_factor", "dimming", "untagged_block"),
)
_NAMED_UNLESS = {"scope": "COVERABLE", "glazing": False, "see_through_glass": False}
_NAMED_FOR_LAMPS_UNLESS = {"bounce": False, "reflectances": "STANDARD"}
_OVERLOOKED = ("layout", "alternatives", "rank", "max_cost", "min_spacing")


def _stamp_of_0_1(scene: Scene, settings: Settings) -> str:
    properties = scene.geomcover
    asked = [getattr(properties, name) for name in _LISTED]
    defaults = dict(_NAMED_UNLESS)
    if settings.kind.is_light:
        defaults |= _NAMED_FOR_LAMPS_UNLESS
    asked += [name for name, default in defaults.items() if getattr(properties, name) != default]
    # Such a result was computed with every later setting at its default.
    known = {*_LISTED, *_NAMED_UNLESS, *_NAMED_FOR_LAMPS_UNLESS, *_OVERLOOKED}
    asked += [name for name in values_that_outdate(settings, Outdates.RESULT) if name not in known]
    return repr(asked) + fingerprint(scene, settings)
