"""Small pieces of English."""


def counted(count: float, noun: str) -> str:
    """A number with its noun, such as "1 room" or "2 rooms"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:g} {noun}s" if isinstance(count, float) else f"{count} {noun}s"


def capitalised(text: str) -> str:
    """The text with a capital first letter. Unlike `str.capitalize`, it leaves the rest alone."""
    return text[:1].upper() + text[1:]
