"""Where a scene keeps what it has put by for each mode."""

from bpy.types import PropertyGroup, Scene

from ...kinds.kind import Kind


def entry_of(scene: Scene, kind: Kind) -> PropertyGroup:
    """It is made if need be, and is valid until the next call."""
    entries = scene.geomcover.other_modes
    if kind.mode.identifier not in entries:
        entries.add().name = kind.mode.identifier
    return entries[kind.mode.identifier]
