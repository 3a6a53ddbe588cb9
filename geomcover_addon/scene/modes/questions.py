"""Remembers what a mode was asked, where the modes share a setting or a tag."""

import json
from collections.abc import Iterator
from typing import Any

from bpy.types import PropertyGroup, Scene

from ...common.fields import DataBlock, FilePath
from ...settings.declaration import Panel, declared_in
from ...settings.placement import Placement
from ...settings.scene import Settings
from ...settings.tags import WORKING_PLANE_TAGS
from ..members import target_holders

_SHARED_TAGS = (*WORKING_PLANE_TAGS, "views", "preset")


def question_as_text(scene: Scene) -> str:
    """JSON, with None for each property that was never set."""
    question = {key: _values(owner, names) for key, owner, names in _shared_properties(scene)}
    return json.dumps(question)


def restore_question(scene: Scene, text: str) -> None:
    """Sets all back as `question_as_text` found it. A target that is new since stays as it is."""
    question = json.loads(text or "{}")
    for key, owner, names in _shared_properties(scene):
        remembered = question.get(key, {})
        for name, current in _values(owner, names).items():
            value = remembered.get(name, current)
            if value is None:
                owner.property_unset(name)
            elif value != current:
                setattr(owner, name, value)


def _shared_properties(scene: Scene) -> Iterator[tuple[str, PropertyGroup, tuple[str, ...]]]:
    """Each group of properties: a key for it, the group, and the names of those that are shared."""
    yield "settings", scene.geomcover, _settings_of_a_mode(Settings)
    yield "placement", scene.geomcover.placement, _settings_of_a_mode(Placement)
    for holder in set(target_holders(scene).values()):
        if not holder.library:
            yield f"{holder.id_type} {holder.name}", holder.geomcover, _SHARED_TAGS


def _settings_of_a_mode(group: type) -> tuple[str, ...]:
    """The project and its client are the same for all. Files and objects are kept elsewhere."""
    return tuple(
        name
        for name, setting in declared_in(group).items()
        if name != "mode"
        and setting.panel is not Panel.REPORT
        and not isinstance(setting.field, DataBlock | FilePath)
    )


def _values(owner: PropertyGroup, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(owner, name) if owner.is_property_set(name) else None for name in names}
