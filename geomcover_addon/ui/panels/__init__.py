"""The GeomCover tab of the 3D viewport's sidebar. Panels draw what is known and compute nothing."""

from . import result, rooms, steps, tags

# Parents before their children, and siblings from top to bottom.
CLASSES = (
    *steps.FIRST,
    *tags.CLASSES,
    *steps.CLASSES,
    *result.FIRST,
    *rooms.CLASSES,
    *result.CLASSES,
)
