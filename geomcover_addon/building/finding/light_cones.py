"""Finds the light fixtures whose bodies show their cones of light, as some makers' objects do."""

import numpy as np

from ...model.elements import split_name
from .. import dimensions
from ..outlines import footprint, opened
from .building import Building

_MOST_TRIANGLES = 2000  # a chandelier of that size has more


def light_cones(building: Building) -> list[str]:
    """The names of the fixtures that are too large to be lamps, and can be tagged."""
    names = []
    for name, label, body in zip(building.names, building.labels, building.bodies, strict=True):
        is_fixture = split_name(label)[0] in ("IfcLightFixture", "IfcLamp")
        if not (name and is_fixture and 0 < len(body) <= _MOST_TRIANGLES):
            continue
        is_tall = np.ptp(body[..., 2]) >= dimensions.SHORTEST_LIGHT_CONE
        if is_tall and not opened(footprint(body), dimensions.NARROWEST_LIGHT_CONE).is_empty:
            names.append(name)
    return names
