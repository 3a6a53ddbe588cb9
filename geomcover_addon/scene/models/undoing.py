"""Takes back an import that fails."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.types import ID

_KINDS = (
    *("objects", "meshes", "materials", "collections", "images", "cameras", "lights", "curves"),
    *("armatures", "actions", "node_groups", "textures", "scenes", "worlds", "cache_files"),
)


def _all_data() -> set[ID]:
    return {block for kind in _KINDS for block in getattr(bpy.data, kind)}


@contextmanager
def removing_on_failure() -> Iterator[None]:
    before, succeeded = _all_data(), False
    try:
        yield
        succeeded = True
    finally:
        if not succeeded:
            bpy.data.batch_remove(_all_data() - before)
