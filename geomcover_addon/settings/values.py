"""Reads the declared settings from where Blender keeps them, and tells which of them matter."""

from typing import Any

from ..common.fields import OneOf, default_of, stored_value
from .declaration import Outdates, declared_in
from .placement import Placement
from .scene import Settings


def settings_from(properties: Any) -> Settings:
    """A copy of the settings in `properties`, which is `scene.geomcover`."""
    placement = Placement(**_values(Placement, properties.placement))
    return Settings(placement=placement, **_values(Settings, properties))


def _values(group: type, properties: Any) -> dict[str, Any]:
    values = {}
    for name, setting in declared_in(group).items():
        value = stored_value(setting.field, getattr(properties, name))
        if isinstance(setting.field, OneOf):
            value = setting.field.parse(str(value))
        values[name] = value
    return values


def values_that_outdate(settings: Settings, what: Outdates) -> dict[str, Any]:
    """The values of the settings whose change makes `what` stale, by their names.

    Those at their defaults are left out, so that adding a setting outdates nothing.
    """
    values = {}
    for group in (settings, settings.placement):
        for name, setting in declared_in(type(group)).items():
            value = getattr(group, name)
            matters = setting.outdates >= what and setting.counts_in(settings)
            if matters and value != default_of(setting.field):
                values[name] = value
    return values
