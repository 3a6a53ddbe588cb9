"""The sample house. Its rooms are known from its script."""

import shapely

from blend_samples import make_house
from geomcover_addon.pipeline.measuring import cache
from tests.builders import tag
from tests.ifc_reference import Space

PLANS = {name: plan for rooms in make_house.ROOMS.values() for name, plan in rooms.items()}
SPACES = [
    Space(name, shapely.box(left, front, right, back), level)
    for level, rooms in zip((0, make_house.STOREY), make_house.ROOMS.values(), strict=True)
    for name, (left, right, front, back) in rooms.items()
]


def house(with_spaces=True):
    cache.clear()
    return tag(make_house.build(with_spaces), samples=20_000, engine="RAYS")
