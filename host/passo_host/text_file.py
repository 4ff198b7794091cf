"""Text, however an editor saved it."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

_UTF32_MARKS = (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def decoded(data: bytes) -> str:
    if data.startswith(_UTF32_MARKS):
        return data.decode("utf-32", "replace")
    if data.startswith(_UTF16_MARKS):
        return data.decode("utf-16", "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Outside comments only micro, middle dot and squared matter. Windows' pages agree on those.
        return data.decode("cp1252", "replace")


def lines_of(text: str) -> list[str]:
    """As an editor would number them. CR CR LF is a line end that was converted twice."""
    return re.split(r"\r?\r?\n|\r", text)


def lines_as_they_come(stream: BinaryIO) -> Iterator[bytes]:
    """For a file or a pipe whose lines go to a board, which takes only ASCII."""
    first = stream.readline()
    if first.startswith(_UTF32_MARKS + _UTF16_MARKS):  # a saved file, so all of it is there
        yield from decoded(first + stream.read()).encode().splitlines()
        return
    for piece in chain([first.removeprefix(codecs.BOM_UTF8)], stream if first else ()):
        yield from piece.splitlines()
