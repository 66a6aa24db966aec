"""Spot a WAV or AIFF file that ends early. libsndfile reads one without complaint."""

import os
from typing import BinaryIO, Literal

_BYTE_ORDER: dict[bytes, Literal["little", "big"]] = {
    b"RIFF": "little",
    b"RF64": "little",
    b"RIFX": "big",
    b"FORM": "big",
}


def _is_placeholder(size: int) -> bool:
    """Programs that write to a pipe cannot know the size, and put about 2 or 4 GB instead."""
    return 0 <= 2**31 - size <= 2**13 or 2**32 - size <= 2**13


def is_truncated(stream: BinaryIO) -> bool:
    """Whether the header promises more samples than the file holds. Moves the file position."""
    end = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    order = _BYTE_ORDER.get(stream.read(12)[:4])
    if order is None:
        return False
    long_size = None
    while len(header := stream.read(8)) == 8:
        kind, size, start = header[:4], int.from_bytes(header[4:], order), stream.tell()
        if kind == b"ds64":
            long_size = int.from_bytes(stream.read(16)[8:], order)
        elif kind in (b"data", b"SSND"):
            if long_size is not None:
                return start + long_size > end
            return start + size > end and not _is_placeholder(size)
        stream.seek(start + size + size % 2)
    return stream.tell() > end or len(header) > 0
