"""Finds rooms in bare triangles: searches every floor level, and drops what is no room."""

from ...common.arrays import Array
from ...common.jobs import Job, Progress
from ...common.notes import Code, Note
from ...coverage.rays.tracer import Tracer
from .. import dimensions
from ..outlines import Room
from .air import Grid, find_gaps
from .room_search import Enclosure, RoomSearch


def enclosed_rooms(tracer: Tracer, triangles: Array) -> Job[tuple[list[Room], list[Note]]]:
    """The rooms, without names, and notes on what was left out. `tracer` holds the triangles."""
    grid = Grid.around(triangles)
    if grid is None:
        return [], []
    gaps = yield from find_gaps(tracer, grid, float(triangles[..., 2].max()))
    search = RoomSearch(tracer, grid, gaps)
    enclosures: list[Enclosure] = []
    for done, height in enumerate(dimensions.ROOM_SEARCH_HEIGHTS):
        for level in search.floor_levels(height):
            on_level = search.enclosures_on(level, height)
            enclosures += [enclosure for enclosure in on_level if _is_new(enclosure, enclosures)]
            yield Progress("Finding rooms", done / len(dimensions.ROOM_SEARCH_HEIGHTS))

    enclosures = _without_hollow_solids(enclosures)
    rooms = [enclosure.room for enclosure in enclosures if not _is_yard(enclosure, enclosures)]
    notes = _left_out("yards open to the sky", len(enclosures) - len(rooms))
    notes += _left_out("shafts", search.shaft_count)
    return rooms, notes


def _is_new(enclosure: Enclosure, known: list[Enclosure]) -> bool:
    """Whether most of it lies outside the known rooms.

    The floor under a stair can turn up again at a lower height, within its own room.
    """
    room = enclosure.room
    shared_area = sum(
        room.outline.intersection(earlier.room.outline).area
        for earlier in known
        if abs(earlier.room.level - room.level) < dimensions.SAME_LEVEL
    )
    return shared_area < room.outline.area / 2


def _without_hollow_solids(enclosures: list[Enclosure]) -> list[Enclosure]:
    """Where most rooms have slabs, a mere skin around a hollow is a solid, such as the ground."""
    skin_count = sum(enclosure.is_mere_skin for enclosure in enclosures)
    roofed_count = sum(enclosure.is_roofed for enclosure in enclosures)
    if skin_count < roofed_count / 2:
        return [enclosure for enclosure in enclosures if not enclosure.is_mere_skin]
    return enclosures


def _is_yard(enclosure: Enclosure, enclosures: list[Enclosure]) -> bool:
    """Whether it is open to the sky while over a third of its storey is roofed.

    Where fewer have a ceiling, the model was made without one.
    """
    if enclosure.is_roofed:
        return False
    on_its_storey = [
        neighbour
        for neighbour in enclosures
        if abs(neighbour.room.level - enclosure.room.level) < dimensions.SAME_STOREY
    ]
    roofed_count = sum(neighbour.is_roofed for neighbour in on_its_storey)
    return roofed_count > len(on_its_storey) / 3


def _left_out(kind: str, count: int) -> list[Note]:
    if not count:
        return []
    return [Note(Code.SPACES_LEFT_OUT, f"Left out {kind}: {count}.")]
