"""What the search for rooms has to say of a model's spaces and floors."""

from collections.abc import Iterable

from ...common.errors import quoted
from ...common.notes import Code, Note, Remark

_MOST_NAMES = 8

STOOD_IN = Remark(
    Code.FLOORS_STOOD_IN,
    "The model has no floor under {names}. A plain slab stands in for it, so that no sensor sees "
    "from storey to storey.",
)
NO_FLOOR_ON_STOREY = Remark(
    Code.WALLS_OR_FLOORS_MISSING,
    "Walls stand on {names}, but no floor was found there. If it has rooms, add its slab to the "
    "model.",
)
NO_WALLS = Note(
    Code.WALLS_OR_FLOORS_MISSING,
    "Most of the rooms have no walls around them, so sensors see from one into the next. If the "
    "walls are in another file, import that too.",
)
WITHOUT_SPACE = Remark(
    Code.ROOMS_WITHOUT_SPACE,
    "No space of the model takes in {names}, so each is a room by its walls. Check their "
    "requirements and their privacy.",
)
PLANNED_ANYWAY = Remark(
    Code.ROOMS_WITHOUT_SPACE,
    "The model has no closed room of full height, so these floors are planned: {names}.",
)
REFITTED = Remark(
    Code.SPACES_REFITTED, "These spaces do not fit their walls, so the walls bound them: {names}."
)
TRIMMED = Remark(
    Code.SPACES_REFITTED,
    "These spaces overlap smaller ones, which keep the floor that they share: {names}.",
)
LIFTED = Remark(
    Code.SPACES_REFITTED,
    "These spaces are drawn at the wrong level, and were moved to their own storeys: {names}.",
)
NAMED_BY_PLACE = Remark(
    Code.SPACES_REFITTED,
    "These spaces have no shape, so each names the room in which it lies: {names}. Check that.",
)


def spaces_left_out(kind: str, names: Iterable[str]) -> list[Note]:
    """A note on spaces that are no rooms, as they are of this kind. None if there are no names."""
    distinct = tuple(dict.fromkeys(names))
    if not distinct:
        return []
    text = f"Left out as {kind}: {quoted(distinct, _MOST_NAMES)}."
    return [Note(Code.SPACES_LEFT_OUT, text, distinct)]
