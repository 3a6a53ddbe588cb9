"""The one exception that users are meant to see."""

from collections.abc import Iterable


class GeomCoverError(Exception):
    """Bad input or a missing facility. The message names the cause and the remedy."""


def quoted(names: Iterable[str], most: int = 3) -> str:
    """The first few names for a message: `"A", "B", "C" and 4 more`."""
    distinct = list(dict.fromkeys(names))
    text = ", ".join(f'"{name}"' for name in distinct[:most])
    return text if len(distinct) <= most else f"{text} and {len(distinct) - most} more"
