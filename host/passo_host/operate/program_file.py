"""A G-code file, however it was saved, as the lines that can be sent."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from passo.errors import Refused
from passo.framing import MAX_LINE_BYTES, is_for_grbl
from passo.gcode.dialect import Dialect
from passo.gcode.text import without_comments
from passo.gcode.words import Words
from passo_host.errors import BadInput
from passo_host.text_file import decoded, lines_of

MAX_FILE_BYTES = 64_000_000
_MOST_COMMENT_WORK = 2 * MAX_FILE_BYTES  # each comment takes a pass over the rest of its line
_PIECE = re.compile(r"(?s).{1,65536}[^\r\n]*[\r\n]*")  # of whole lines
# What word processors and old editors put in place of plain characters, or add.
_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u202f\t", " ")
    | dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\u200b\ufeff\x1a")
)
UNSENDABLE = re.compile(r"[^ -~]|[?!~]")  # the last three would act at once


class Line(NamedTuple):
    text: str
    where: str  # the file and line


class ProgramFile:
    """Only its text is kept. Its lines, without their comments, are made anew at each use."""

    def __init__(self, path: Path, data: bytes | None = None) -> None:
        """With the file's `data`, the `path` is only its name."""
        self.path = path
        self._text = decoded(_read(path) if data is None else data)

    def as_written(self, number: int) -> str:
        """That line, with its comments."""
        lines = (line for piece in _PIECE.finditer(self._text) for line in _whole_lines(piece[0]))
        return next(islice(lines, number - 1, None), "")

    def __iter__(self) -> Iterator[Line]:
        name, first = str(self.path), 1
        for piece in _PIECE.finditer(self._text):
            lines = lines_of(piece[0].translate(_PLAIN))
            for number, raw in enumerate(lines, first):
                if raw and raw.count("(") * len(raw) <= _MOST_COMMENT_WORK:
                    raw = without_comments(raw)
                if raw:
                    yield Line(raw, f"{name}:{number}")
            first += len(lines) - 1


class Program:
    """The lines of a file that are to be sent: those up to the program's end."""

    def __init__(self, file: ProgramFile, line_count: int) -> None:
        if not line_count:
            raise BadInput(f"{file.path} holds no G-code: check the name")
        self._file, self._line_count = file, line_count

    def __len__(self) -> int:
        return self._line_count

    def __iter__(self) -> Iterator[Line]:
        return (line for _, line in zip(range(self._line_count), self._file, strict=False))


def read_program(
    source: Path | ProgramFile, check: Callable[[Line], None] = lambda line: None
) -> Program:
    """For one axis. What a line means is left to `check`, and to the board."""
    file = source if isinstance(source, ProgramFile) else ProgramFile(source)
    line_count = 0
    for line in file:
        line_count += 1
        if fault := why_unsendable(line.text):
            raise BadInput(f"{line.where}: {fault}")
        check(line)
        if _flow_code(line.text) in ("M2", "M30"):
            break
    return Program(file, line_count)


def why_unsendable(text: str) -> str:
    if len(text) > MAX_LINE_BYTES:
        return f"a line may have {MAX_LINE_BYTES} characters: shorten it"
    if found := UNSENDABLE.search(text):
        return f"{found[0]!a} may stand only in a comment: remove it"
    # A title such as "Thread 1.25" must not be taken for the console's word.
    if not is_for_grbl(text) and not is_for_simulator(text):
        return f"{text[:32]!a} is not G-code: put a comment in (brackets)"
    return ""


def is_for_simulator(text: str) -> bool:
    return text[:4].lower().rstrip() == "sim"


def is_gcode(text: str) -> bool:
    """Of a line that can be sent."""
    return text[0] != "$" and not is_for_simulator(text)


def _flow_code(text: str) -> str | None:
    """As a board with one axis will read it. A line that it cannot read is its to refuse."""
    try:
        return Words(text, Dialect).codes.get("flow") if "M" in text.upper() else None
    except Refused:
        return None


def _whole_lines(text: str) -> list[str]:
    lines = lines_of(text)
    return lines if lines[-1] else lines[:-1]


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            is_too_long = path.stat().st_size > MAX_FILE_BYTES  # a pipe has no size
            data = b"" if is_too_long else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}: give a G-code file") from None
    if is_too_long or len(data) > MAX_FILE_BYTES:
        raise BadInput(f"{path} is over {MAX_FILE_BYTES:,} bytes long: split the program")
    return data
