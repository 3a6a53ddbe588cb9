"""Tells UTF-16 and UTF-32 from other text, for the readers of photometry and of product lists."""

import codecs


def wide_encoding(data: bytes) -> str | None:
    """The encoding of text that starts with these bytes, if it is UTF-16 or UTF-32."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no mark at its start, UTF-16 still shows by the zero in each digit and Latin letter.
    if data.count(0) > len(data) // 3:
        has_zeros_last = data[1::2].count(0) > data[::2].count(0)
        return "utf-16-le" if has_zeros_last else "utf-16-be"
    return None
