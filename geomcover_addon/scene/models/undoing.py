"""Takes back an import that fails, or that was only tried out."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.types import ID

# The collections of `bpy.data` that an importer may add to.
_DATA_NAMES = (
    "objects",
    "meshes",
    "materials",
    "collections",
    "images",
    "cameras",
    "lights",
    "curves",
    "armatures",
    "actions",
    "node_groups",
    "textures",
    "scenes",
    "worlds",
    "cache_files",
)


def _all_data() -> set[ID]:
    return {block for name in _DATA_NAMES for block in getattr(bpy.data, name)}


@contextmanager
def removing_on_failure() -> Iterator[None]:
    """Removes the data-blocks that were made inside it, if it ends with any exception."""
    before = _all_data()
    succeeded = False
    try:
        yield
        succeeded = True
    finally:
        if not succeeded:
            bpy.data.batch_remove(_all_data() - before)


@contextmanager
def removing_afterwards() -> Iterator[None]:
    """Removes the data-blocks that were made inside it, however it ends."""
    before = _all_data()
    try:
        yield
    finally:
        bpy.data.batch_remove(_all_data() - before)
