"""Packs pixels as PNG."""

import struct
import zlib

import numpy as np

from ..common.arrays import Array

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS_PER_CHANNEL = 8
_RGB = 2  # the format's code for that colour type
_COMPRESSION_LEVEL = 6  # zlib's usual one


def png(image: Array) -> bytes:
    """The file for a (height, width, 3) image with values from 0 to 1."""
    height, width, _ = image.shape
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # each starts with its filter: none
    rows[:, 1:] = (np.clip(image, 0, 1) * 255).reshape(height, -1)
    # The zeros stand for the one method of compression, that of filtering, and no interlacing.
    header = struct.pack(">IIBBBBB", width, height, _BITS_PER_CHANNEL, _RGB, 0, 0, 0)
    pixels = zlib.compress(rows.tobytes(), _COMPRESSION_LEVEL)
    return _SIGNATURE + _chunk(b"IHDR", header) + _chunk(b"IDAT", pixels) + _chunk(b"IEND", b"")


def _chunk(name: bytes, data: bytes) -> bytes:
    checksum = zlib.crc32(name + data)
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", checksum)
