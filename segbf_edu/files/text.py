"""Text as editors and spreadsheets save it."""

import codecs
import re

from segbf_edu.errors import InputError


def readable(text: str) -> str:
    """Make text that may hold file names or arguments fit for UTF-8.

    Python keeps the bytes that the locale cannot decode as surrogates. They are read as UTF-8.
    """

    def decode(run: re.Match[str]) -> str:
        return run[0].encode("utf-8", "surrogateescape").decode("utf-8", "replace")

    return re.sub("[\udc80-\udcff]+", decode, text).encode("utf-8", "replace").decode()


def decoded(data: bytes, what: str, *, fallback: str | None = None) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and unify line endings.

    Other bytes are refused, or read in the `fallback` code page.
    """
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if fallback is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"Line {line} of {what} is not {encoding.upper()} text: save it as UTF-8."
            ) from None
        text = data.decode(fallback, "replace")
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a\0"))
