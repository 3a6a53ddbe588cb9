"""Keeps notes in a .blend file.

The released formats hold a note's text alone. Its code and its objects are kept beside that.
"""

import json
from collections.abc import Iterable

from bpy.types import ID, Collection

from ..common.notes import Code, Note, texts_of
from .names import NOTE_DETAILS_KEY, NOTES_KEY

_TIME_RAN_OUT_IN_0_1 = "Time ran out, so another run may give another layout."


def keep_notes(collection: Collection, notes: list[Note]) -> None:
    """What a step had to say stays with what it made, and every later result repeats it."""
    if notes:
        collection[NOTES_KEY] = json.dumps(texts_of(notes))
    else:
        collection.pop(NOTES_KEY, None)
    keep_details(collection, notes)


def kept_notes(collection: Collection | None) -> list[Note]:
    if collection is None:
        return []
    texts = json.loads(collection.get(NOTES_KEY, "[]"))
    return with_details(texts, collection.get(NOTE_DETAILS_KEY, ""))


def keep_details(owner: ID, notes: Iterable[Note]) -> None:
    """Stores each note's code and objects on a scene or a collection, by the note's text."""
    details = {note.text: {"code": note.code, "objects": note.objects} for note in notes}
    if details:
        owner[NOTE_DETAILS_KEY] = json.dumps(details)
    else:
        owner.pop(NOTE_DETAILS_KEY, None)


def with_details(texts: Iterable[str], kept_details: str) -> list[Note]:
    """Makes notes of stored texts. `kept_details` is what `keep_details` stored, or empty."""
    details = json.loads(kept_details or "{}")
    notes = []
    for text in texts:
        if text in details:
            code = _known_code(details[text]["code"])
            notes.append(Note(code, text, tuple(details[text]["objects"])))
        else:
            notes.append(_note_of_0_1(text))
    return notes


def _known_code(stored: str) -> Code:
    return Code(stored) if stored in list(Code) else Code.UNKNOWN


def _note_of_0_1(text: str) -> Note:
    """Version 0.1 stored no details. It put the names of objects, and little else, in quotes."""
    code = Code.TIME_RAN_OUT if text.startswith(_TIME_RAN_OUT_IN_0_1) else Code.UNKNOWN
    quoted_names = text.split('"')[1::2]
    return Note(code, text, tuple(quoted_names))
