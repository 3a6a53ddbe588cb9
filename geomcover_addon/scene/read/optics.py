"""Reads what each triangle does to light."""

from functools import cache

import numpy as np

from ...common.arrays import Array
from ...common.fields import as_typed
from ...model.elements import Use
from ...model.light import Optics
from ...settings.scene import Reflectances, Settings
from ..meshes import read
from ..reflectance import reflectance_of
from .parts import Part

_PANE = 0.88  # of 6 mm float glass, square on


def read_optics(parts: list[Part], glasses: list[Array], settings: Settings) -> Optics:
    """`glasses` says which of each part's triangles are glass. Tags outrank the settings."""
    of_material, reflectances, transmittances = cache(reflectance_of), [], []
    for part, glass in zip(parts, glasses, strict=True):
        own = np.full(len(glass), _tag(part, "reflectance"), np.float32)
        has_paint = part.mesh is not None and part.first.materials and not part.shape.is_wire
        if (
            settings.reflectances is Reflectances.MATERIALS
            and _tag(part, "reflectance") < 0
            and has_paint
        ):
            assert part.mesh is not None
            slots = read(part.mesh.loop_triangles, "material_index", np.int32)
            paints = np.array([of_material(m and m.original) for m in part.first.materials])
            own[:] = np.tile(paints.take(slots, mode="clip"), len(part.matrices))
        clear = glass * np.float32(_PANE * settings.glazing)
        if (tagged := _tag(part, "transmittance")) >= 0:
            clear = np.where(glass | ~glass.any(), np.float32(tagged), 0)  # not a window's frame
        reflectances.append(own)
        transmittances.append(clear * (part.first.use != Use.SPACE))
    return Optics(np.concatenate(reflectances), np.concatenate(transmittances).astype(np.float32))


def _tag(part: Part, name: str) -> float:
    """An object's own counts even if it takes its role from a collection."""
    own = getattr(part.first.source.geomcover, name)
    return as_typed(own if own >= 0 else getattr(part.first.tags, name))
