"""The one exception that users are meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class GeomCoverError(Exception):
    """Bad input or a missing facility. The message names the cause and the remedy."""


@contextmanager
def needing_libraries() -> Iterator[None]:
    """Turns a wheel that does not load into a message."""
    try:
        yield
    except ImportError as error:
        raise GeomCoverError(
            f"A library does not load ({error}). Reinstall GeomCover from the zip for this "
            "platform, or with pip."
        ) from error


def quoted(names: Iterable[str], most: int = 3) -> str:
    """The first few names for a message: `"A", "B", "C" and 4 more`."""
    distinct = list(dict.fromkeys(names))
    text = ", ".join(f'"{name}"' for name in distinct[:most])
    if len(distinct) > most:
        text += f" and {len(distinct) - most} more"
    return text
