"""A result's stamp: the settings and the scene that it was computed from."""

import json

from bpy.types import Scene

from ...settings.declaration import Outdates
from ...settings.scene import Settings
from ...settings.values import settings_from, values_that_outdate
from .fingerprint import Fingerprint, fingerprint, fingerprint_of_0_1

_BEFORE_THE_SENSORS = "/"


def stamp(scene: Scene, settings: Settings) -> str:
    """The text that is stored with a result, to tell later whether it is outdated.

    `settings` are those that the run read at its start, whatever the scene's are by now.
    """
    return stamp_of(settings, fingerprint(scene, settings))


def stamp_of(settings: Settings, taken: Fingerprint) -> str:
    values = json.dumps(values_that_outdate(settings, Outdates.RESULT), sort_keys=True)
    return values + taken.site + _BEFORE_THE_SENSORS + taken.sensors


def asks_the_same(one: str, other: str) -> bool:
    """Whether two stamps differ at most in their sensors."""
    question, _, _ = one.rpartition(_BEFORE_THE_SENSORS)
    return bool(question) and other.startswith(question + _BEFORE_THE_SENSORS)


def current_stamp(scene: Scene) -> str:
    """Equal to the scene's `solved_state` for as long as its result is not outdated."""
    settings = settings_from(scene.geomcover)
    if _is_stamped_by_0_1(scene):
        return _stamp_of_0_1(scene, settings)
    return stamp(scene, settings)


def is_current(scene: Scene) -> bool:
    return current_stamp(scene) == scene.geomcover.solved_state


def is_current_by(scene: Scene, fresh_stamp: str) -> bool:
    """As `is_current`, with a stamp that was just taken, which spares another fingerprint."""
    if _is_stamped_by_0_1(scene):
        return is_current(scene)
    return fresh_stamp == scene.geomcover.solved_state


def _is_stamped_by_0_1(scene: Scene) -> bool:
    return scene.geomcover.solved_state.startswith("[")


# Version 0.1 stamped with a list. Saved files hold such stamps, so nothing below may change.
# The list begins with the values of these settings.
_LISTED_BY_VALUE = (
    "mode",
    "samples",
    "method",
    "goal",
    "max_sensors",
    "maintenance_factor",
    "dimming",
    "untagged_block",
)
# Then come the names of those among these that are off the defaults given here.
_DEFAULTS = {"scope": "COVERABLE", "glazing": False, "see_through_glass": False}
_LAMP_DEFAULTS = {"bounce": False, "reflectances": "STANDARD"}
# Version 0.1 had these settings, but left them out of its stamps.
_LEFT_OUT = ("layout", "alternatives", "rank", "max_cost", "min_spacing")


def _stamp_of_0_1(scene: Scene, settings: Settings) -> str:
    # Blender's own values and not those in `settings`, where an enum has another `repr`.
    properties = scene.geomcover
    entries = [getattr(properties, name) for name in _LISTED_BY_VALUE]
    defaults = dict(_DEFAULTS)
    if settings.kind.is_light:
        defaults |= _LAMP_DEFAULTS
    entries += [name for name, default in defaults.items() if getattr(properties, name) != default]
    # Such a result was computed with every later setting at its default.
    known_to_0_1 = {*_LISTED_BY_VALUE, *_DEFAULTS, *_LAMP_DEFAULTS, *_LEFT_OUT}
    changed = values_that_outdate(settings, Outdates.RESULT)
    entries += [name for name in changed if name not in known_to_0_1]
    return repr(entries) + fingerprint_of_0_1(scene, settings)
