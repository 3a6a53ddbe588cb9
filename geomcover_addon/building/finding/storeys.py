"""Which storey a floor is on. A model's own elevations and names cannot always be relied on."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array
from ...model.elements import Fabric
from .. import dimensions
from .building import Building, IfcSpace, ModelStorey

_BEYOND_ITS_ELEMENTS = 1.0  # metres by which a storey's floor may reach past what it holds


@dataclass(frozen=True, kw_only=True)
class _Storey:
    name: str
    level: float | None  # None if nothing tells it
    extent: Geometry | None  # in plan; None if it holds nothing
    has_spaces: bool
    has_walls: bool


class Storeys:
    """A building's storeys, each at its real level, and with a name that no other level has."""

    def __init__(self, building: Building) -> None:
        levels = [_level_of(building, storey) for storey in building.storeys]
        names = _distinct_names([storey.name for storey in building.storeys], levels)
        with_spaces = {space.storey for space in building.spaces}
        self._storeys = [
            _Storey(
                name=names[number],
                level=levels[number],
                extent=_extent_of(building, storey),
                has_spaces=number in with_spaces,
                has_walls=len(_wall_feet(building, storey)) >= dimensions.FEWEST_WALLS_OF_A_STOREY,
            )
            for number, storey in enumerate(building.storeys)
        ]

    def name_of(self, space: IfcSpace | None) -> str:
        """That of the storey which holds the space in the model. Empty if none does."""
        if space is None or space.storey is None:
            return ""
        return self._storeys[space.storey].name

    def rise_to_own(self, space: IfcSpace) -> float:
        """How far up it is from a space to its storey. 0 if it is drawn on that storey."""
        level = None if space.storey is None else self._storeys[space.storey].level
        if level is None or abs(level - space.bottom) <= dimensions.SAME_STOREY:
            return 0.0
        return level - space.bottom

    def name_at(self, place: Array) -> str:
        """That of the highest storey which is not above a (3,) place. It may be empty."""
        point = shapely.Point(place[:2])
        highest = place[2] + dimensions.ELEVATION_OVER_FLOOR
        below = [
            (storey.level, storey)
            for storey in self._storeys
            if storey.level is not None and storey.level <= highest
        ]
        # Several buildings may share a model, each with storeys of its own.
        here = [
            (level, storey)
            for level, storey in below
            if storey.extent is None or storey.extent.dwithin(point, _BEYOND_ITS_ELEMENTS)
        ]
        candidates = here or below
        if not candidates:
            return ""
        top = max(level for level, _ in candidates)
        _, best = max(
            (pair for pair in candidates if pair[0] > top - dimensions.SAME_STOREY_UNDER_MOUNT),
            key=lambda pair: (pair[1].has_spaces, pair[1].has_walls, pair[0]),
        )
        return best.name

    def without_floor(self, floor_levels: list[float]) -> list[str]:
        """The names of the storeys that have walls, and none of these floors."""
        return [
            storey.name
            for storey in self._storeys
            if storey.has_walls
            and storey.level is not None
            and all(abs(level - storey.level) > dimensions.SAME_STOREY for level in floor_levels)
        ]


def _wall_feet(building: Building, storey: ModelStorey) -> list[float]:
    """The Z at which each of its walls starts, but for parapets."""
    bodies = (building.bodies[n] for n in storey.owners if building.fabrics[n] == Fabric.WALL)
    heights = (body[..., 2] for body in bodies if len(body))
    return [float(z.min()) for z in heights if np.ptp(z) >= dimensions.LOWEST_WALL]


def _level_of(building: Building, storey: ModelStorey) -> float | None:
    """As stated, unless other storeys state the same and its walls stand elsewhere."""
    feet = _wall_feet(building, storey)
    by_walls = float(np.median(feet)) if feet else None
    stated = storey.elevation
    if stated is None:
        return by_walls
    namesakes = [
        other
        for other in building.storeys
        if other.name != storey.name
        and other.elevation is not None
        and abs(other.elevation - stated) < dimensions.SURFACE_SKIN
    ]
    if not namesakes:
        return stated
    if by_walls is not None:
        return stated if abs(by_walls - stated) < dimensions.SAME_LEVEL else by_walls
    has_a_better_rival = any(_wall_feet(building, other) for other in namesakes)
    return None if has_a_better_rival else stated


def _extent_of(building: Building, storey: ModelStorey) -> Geometry | None:
    bodies = [building.bodies[owner] for owner in storey.owners if len(building.bodies[owner])]
    if not bodies:
        return None
    return shapely.LineString(np.concatenate(bodies)[..., :2].reshape(-1, 2)).convex_hull


def _distinct_names(names: list[str], levels: list[float | None]) -> list[str]:
    """Storeys of one name stay one if they are on one level. The others are numbered upwards."""
    distinct = list(names)
    last_levels: dict[str, float] = {}
    counts: Counter[str] = Counter()
    with_level = [(level, index) for index, level in enumerate(levels) if level is not None]
    for level, index in sorted(with_level):
        name = names[index]
        if name not in last_levels or level > last_levels[name] + dimensions.SAME_STOREY:
            last_levels[name] = level
            counts[name] += 1
        if counts[name] > 1:
            distinct[index] = f"{name} ({counts[name]})"
    return distinct
