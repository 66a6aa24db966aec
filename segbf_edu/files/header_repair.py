"""Read WAV and AIFF files whose header gives the wrong length. libsndfile does not report that.

A file that holds less than it states was truncated in copying, or its writer miscounted. A file
that holds more comes from a recorder that stopped before it could write the length.
"""

import os
import re
from typing import BinaryIO, Literal, NamedTuple

import numpy as np
import soundfile

Order = Literal["little", "big"]
_BYTE_ORDER: dict[bytes, Order] = {
    b"RIFF": "little",
    b"RF64": "little",
    b"RIFX": "big",
    b"FORM": "big",
}
WIDTHS = {"PCM_U8": 1, "PCM_S8": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_STRAY_BYTES = 256  # up to this many bytes after the stated end are not read as samples
_PADDING_BYTES = 4096  # the same, if they are all zero
_CHUNK_NAME = re.compile(rb"[ -~\xa9]{4}")  # any printable signs, as in "(c) ", or a ©
_METADATA = re.compile(rb"LIST|id3 |ID3|TAG|APET|bext|iXML|cue |smpl|NAME|AUTH|ANNO|COMT|\(c\) ")
_METADATA_BYTES = 2**18  # how far from the end it is looked for, if the header does not lead to it
# Programs that write to a pipe cannot know the size. They state one of these, less a few bytes.
_PLACEHOLDERS = (0x7F000000, 0x7FFF0000, 2**31, 0xFFFF0000, 2**32, 2**63, 2**64)


class Extent(NamedTuple):
    """Where a file's samples are, in bytes."""

    start: int
    stated: int | None  # None for a placeholder
    present: int
    order: Order


def extent_of(stream: BinaryIO) -> Extent | None:
    """The samples' place in a WAV or AIFF file that has any. Moves the file position."""
    end = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    opening = stream.read(12)
    order = _BYTE_ORDER.get(opening[:4])
    if order is None:
        return None
    stated_end = 8 + int.from_bytes(opening[4:8], order)
    long_size = None
    while True:
        header = stream.read(8)
        if len(header) < 8:
            break
        kind = header[:4]
        size = int.from_bytes(header[4:], order)
        start = stream.tell()
        if kind == b"ds64":
            stated_end = 8 + int.from_bytes(stream.read(8), order)
            long_size = int.from_bytes(stream.read(8), order)
        elif kind in (b"data", b"SSND"):
            if long_size is not None:
                size = long_size
            unknown = start + size > end and _is_placeholder(size)
            if kind == b"SSND":
                skipped = 8 + int.from_bytes(stream.read(4), order)
                start = start + skipped
                size = max(size - skipped, 0)
            stop = _last_metadata(stream, start, end, order)
            counted = size > 0 and start + size + 8 < stated_end
            if start + size < stop and _holds_no_samples(stream, start + size, end, order, counted):
                stop = start + size
            return Extent(start, None if unknown else size, max(stop - start, 0), order)
        stream.seek(start + size + size % 2)
    cut_in_the_header = stream.tell() > end or len(header) > 0
    if cut_in_the_header:  # it should have had samples, and has none
        return Extent(start=end, stated=1, present=0, order=order)
    return None


def _is_placeholder(size: int) -> bool:
    return any(abs(size - placeholder) <= 2**13 for placeholder in _PLACEHOLDERS)


def _last_metadata(stream: BinaryIO, start: int, end: int, order: Order) -> int:
    """Where the chunks of metadata begin that reach exactly to the file's end, or else `end`."""
    first = stream.seek(max(start, end - _METADATA_BYTES))
    tail = stream.read()
    for found in _METADATA.finditer(tail):
        at = found.start()
        while at + 8 <= len(tail) and _CHUNK_NAME.match(tail, at):
            size = int.from_bytes(tail[at + 4 : at + 8], order)
            if 0 <= len(tail) - (at + 8 + size) <= size % 2:
                return first + found.start()
            at += 8 + size + size % 2
    return end


def _holds_no_samples(stream: BinaryIO, at: int, end: int, order: Order, counted: bool) -> bool:
    """Whether the file has only metadata and padding from `at` on.

    If the file's stated size has `counted` more chunks, the first one is evidence enough.
    """
    while end - at > _STRAY_BYTES:
        stream.seek(at)
        header = stream.read(9)
        # A chunk of odd length is followed by a padding byte, but some programs leave it out.
        if at % 2 and not (_METADATA.match(header) or _is_chunk(header, end - at, order)):
            at = at + 1
            header = header[1:]
        if _METADATA.match(header):  # even if it is cut short
            return True
        if not _is_chunk(header, end - at, order):
            return end - at <= _PADDING_BYTES and not (header + stream.read()).strip(b"\0")
        if counted:
            return True
        at += 8 + int.from_bytes(header[4:8], order)
    return True


def _is_chunk(header: bytes, room: int, order: Order) -> bool:
    size = int.from_bytes(header[4:8], order)
    return bool(_CHUNK_NAME.match(header)) and 8 + size <= room


class Miscounted:
    """Reads the samples that a file really holds. It has the methods of `SoundFile` that we use."""

    def __init__(self, stream: BinaryIO, extent: Extent, header: soundfile.SoundFile) -> None:
        self.samplerate = header.samplerate
        self.channels = header.channels
        self.format = header.format
        self._subtype = header.subtype
        self._stream = stream
        self._start = extent.start
        self._width = WIDTHS[header.subtype]
        self._big_endian = extent.order == "big" and header.endian != "LITTLE"
        self._step = self._width * self.channels
        self.frames = extent.present // self._step
        self.seek(0)

    def tell(self) -> int:
        return (self._stream.tell() - self._start) // self._step

    def seek(self, frame: int) -> None:
        self._stream.seek(self._start + frame * self._step)

    def read(self, out: np.ndarray) -> np.ndarray:
        content = self._stream.read(len(out) * self._step)
        out = out[: len(content) // self._step]
        raw = np.frombuffer(content, np.uint8, out.size * self._width).reshape(-1, self._width)
        if self._big_endian:
            raw = raw[:, ::-1]
        if self._subtype in ("FLOAT", "DOUBLE"):
            values = np.ascontiguousarray(raw).view(f"<f{self._width}")
        else:  # as the top bytes of 32-bit integers
            wide = np.pad(raw, ((0, 0), (4 - self._width, 0)))
            if self._subtype == "PCM_U8":  # unsigned, with zero at 128
                wide[:, 3] ^= 128
            values = wide.view("<i4") / 2**31
        out[:] = values.reshape(out.shape)
        return out
