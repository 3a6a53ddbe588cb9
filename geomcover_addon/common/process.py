"""Settings for a process that GeomCover has to itself."""

import gc

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's 700 spend a thirtieth of a run on finding nothing


def collect_garbage_seldom() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
