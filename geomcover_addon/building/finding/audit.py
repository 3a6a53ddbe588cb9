"""Goes through all the floor that no room has taken, and lists what is indoors."""

import numpy as np

from ...common.arrays import Array
from ...common.left_out import LEAST_LISTED_AREA
from ...coverage.rays.tracer import Tracer
from .. import dimensions
from ..outlines import FlatArea, opened
from ..probing import UP, distances_down, distances_up, has_room_around
from .building import IfcSpace, Room, Unplanned
from .survey.cell_outlines import outline_of_cells
from .survey.enclosures import Enclosure
from .survey.floor import Floor
from .survey.outlook import is_between_walls
from .survey.surveying import Survey
from .verdicts import NoRoom

_PROBES = 200
_DOUBTED = "its floor seems to be furniture, or to lie inside a solid"
_NEXT_TO_NOTHING = 0.01  # of the floor


def unplanned_floor(
    survey: Survey, verdicts: dict[Enclosure, NoRoom | None], is_accounted_for: Array
) -> list[Unplanned]:
    """What is indoors of the open floor that (tiles,) `is_accounted_for` does not mark."""
    floor = survey.floor
    is_left = floor.is_open & ~is_accounted_for
    found = []
    for enclosure, verdict in verdicts.items():
        if verdict is None:
            continue
        tiles = enclosure.tiles[is_left[enclosure.tiles]]
        is_left[tiles] = False
        if verdict is NoRoom.OVER_A_CEILING:  # a plenum counts only if it could be a room
            tiles = tiles[floor.has_standing_height[tiles]]
        if verdict.is_indoor_floor:
            found += listed(floor, tiles, verdict)

    # What is left is in no enclosure, or is a scrap of one.
    is_left &= floor.has_standing_height & ~floor.of_patches(survey.walkable.is_over_a_ceiling)
    for tiles in floor.stretches(is_left, LEAST_LISTED_AREA):
        if _has_standing_place(floor, tiles):
            on_flight = survey.on_flight[tiles].mean() > 0.5
            verdict = NoRoom.OPEN_SIDED if on_flight else NoRoom.TOO_NARROW
            found += listed(floor, tiles, verdict)
    return found


def doubted_floor(spaces: list[IfcSpace], rooms: list[Room], tracer: Tracer) -> list[Unplanned]:
    """Where these spaces, which got no floor, have a surface to stand on all the same.

    The search took it for something else, and the model's author did not.
    """
    planned = Tracer(np.concatenate([np.zeros((1, 3, 3)), *(room.triangles for room in rooms)]))
    found = []
    for space in spaces:
        starts = FlatArea(space.outline, space.bottom + dimensions.SAME_LEVEL).probes(_PROBES)
        drops = distances_down(tracer, starts)
        heights = drops + distances_up(tracer, starts)
        is_floor = (drops < 2 * dimensions.SAME_LEVEL) & (heights >= dimensions.STANDING_HEADROOM)
        is_floor &= distances_down(planned, starts) > 2 * dimensions.SAME_LEVEL
        area = space.outline.area * is_floor.mean()
        if is_floor.mean() > 0.5 and area >= LEAST_LISTED_AREA:
            place = (starts[is_floor] - drops[is_floor, None] * UP)[0]
            found.append(Unplanned(place=place, area=area, reason=_DOUBTED, space=space))
    return found


def without_mere_recesses(floors: list[Unplanned], planned_area: float) -> list[Unplanned]:
    """The floors without the small open-sided ones, if those are next to nothing in all."""
    recesses = [
        floor
        for floor in floors
        if floor.reason == NoRoom.OPEN_SIDED.value and floor.area < dimensions.LARGEST_RECESS_AREA
    ]
    if sum(floor.area for floor in recesses) > _NEXT_TO_NOTHING * planned_area:
        return floors
    return [floor for floor in floors if floor not in recesses]


def listed(
    floor: Floor, tiles: Array, verdict: NoRoom, space: IfcSpace | None = None
) -> list[Unplanned]:
    """An entry for these open tiles, or none if too little of them is indoors.

    That is what lies between walls, or well under a roof, as a car park's deck does.
    """
    area = floor.area(tiles)
    if area >= LEAST_LISTED_AREA and verdict is not NoRoom.YARD:
        area = max(area * sheltered_share(floor, tiles), _well_roofed_area(floor, tiles))
    if area < LEAST_LISTED_AREA:
        return []
    points = floor.points(tiles)
    middle = points[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()]
    return [Unplanned(place=middle, area=area, reason=verdict.value, space=space)]


def _well_roofed_area(floor: Floor, tiles: Array) -> float:
    """The area of those with standing height under a roof, without strips such as eaves give."""
    grid = floor.air.grid
    is_roofed = floor.air.is_roofed[floor.gaps[tiles]] & floor.has_standing_height[tiles]
    cells = np.unique(floor.cells[tiles[is_roofed]])
    if not len(cells):
        return 0.0
    outline = outline_of_cells(grid, cells, np.full((len(cells), 4), grid.step / 2))
    return opened(outline, dimensions.WIDEST_STRIP).area


def sheltered_share(floor: Floor, tiles: Array) -> float:
    """The share of these open tiles that is under a roof and between walls."""
    return float(is_between_walls(floor.air.tracer, probes_over(floor, tiles)).mean())


def probes_over(floor: Floor, tiles: Array) -> Array:
    """(m, 3) points over some of these open tiles, above any parapet where there is room."""
    tiles = tiles[:: len(tiles) // _PROBES + 1]
    heights = np.minimum(
        floor.headroom[tiles] - dimensions.PASSING_BELOW_EAVES, dimensions.DOORWAY_PASSING_HEIGHT
    )
    return floor.points(tiles) + heights[:, None] * UP


def _has_standing_place(floor: Floor, tiles: Array) -> bool:
    """The inside of a wall has none, and nor have the thresholds along a row of doors."""
    points = probes_over(floor, tiles)
    has_room = has_room_around(floor.air.tracer, points, dimensions.STANDING_CLEARANCE)
    return bool(has_room.mean() > dimensions.LEAST_STANDING_SHARE)
