"""The one exception that users are meant to see."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_OLD_SHAPELY = ("1.", "2.0.")


class GeomCoverError(Exception):
    """Bad input or a missing facility. The message names the cause and the remedy."""


@contextmanager
def needing_libraries() -> Iterator[None]:
    """Turns a wheel that does not load, or is too old, into a message."""
    try:
        yield
    except ImportError as error:
        raise GeomCoverError(
            f"A library does not load ({error}). Reinstall GeomCover from the zip for this "
            "platform, or with pip."
        ) from error
    except (AttributeError, TypeError) as error:
        # Extensions share their libraries, and one that is loaded stays until Blender ends.
        version = getattr(sys.modules.get("shapely"), "__version__", "")
        if not version.startswith(_OLD_SHAPELY):
            raise
        raise GeomCoverError(
            f"Another add-on has loaded shapely {version}, and GeomCover needs 2.1 or later. "
            "Save, and restart Blender. If that does not help, update or disable that add-on."
        ) from error


def quoted(names: Iterable[str], most: int = 3) -> str:
    """The first few names for a message: `"A", "B", "C" and 4 more`."""
    distinct = list(dict.fromkeys(names))
    text = ", ".join(f'"{name}"' for name in distinct[:most])
    if len(distinct) > most:
        text += f" and {len(distinct) - most} more"
    return text
