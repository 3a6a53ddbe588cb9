"""The kinds of sensor. Each describes itself in one module, and is listed here.

They import no bpy, so that the command line can list them before Blender has loaded.
"""

from ..common.choices import Item
from ..common.errors import GeomCoverError
from .antennas import Antennas
from .cameras import Cameras
from .kind import Kind
from .lamps import Lamps
from .presets import BY_NAME, NOTHING, PRIVATE, Preset
from .sprinklers import Sprinklers

KINDS: list[Kind] = [Cameras(), Lamps(), Antennas(), Sprinklers()]


def kind_of(mode: str) -> Kind:
    for kind in KINDS:
        if kind.mode.identifier == mode:
            return kind
    raise GeomCoverError("The mode is one that this GeomCover lacks. Update it, or choose another.")


def mode_items() -> list[Item]:
    return [kind.mode for kind in KINDS]


def all_presets() -> dict[str, Preset]:
    return {name: preset for kind in KINDS for name, preset in kind.presets.items()}


def kind_of_preset(name: str) -> Kind | None:
    """None for one that leaves the mode as it is."""
    if name in (NOTHING, PRIVATE):
        return None
    if name == BY_NAME:
        return next(kind for kind in KINDS if kind.is_light)
    return next(kind for kind in KINDS if name in kind.presets)
