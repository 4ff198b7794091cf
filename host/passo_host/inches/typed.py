"""A console line as an inch user types it, with a unit put on each bare number.

To the board a bare number is always mm. So a number that the tables do not place is taken for a
length: where that is wrong, the board refuses the unit, and nothing moves.
"""

import re
from collections.abc import Iterator
from itertools import takewhile

from passo.errors import BAD_VALUE, Refused
from passo.framing import is_for_grbl
from passo.ratio import Ratio
from passo.settings import axes, units
from passo.settings.kinds import Exact
from passo.settings.schema import lookup
from passo_host.commands import PLAIN, figures_by_command, figures_by_keyword

LENGTH, SPEED, PITCH = "length", "speed", "pitch"  # as the firmware names its dimensions

# A command's first word or two, and the kinds of its numbers in order. The last kind repeats.
COMMANDS = figures_by_command() | dict.fromkeys(("sim stock", "sim wind"), (LENGTH,))
KEYWORDS = figures_by_keyword()  # in any command, a word that says what the number after it is
AXES = tuple(name.letter for name in axes.AXES)  # after each, the command's kinds begin again

# For each dimension that has one: the unit of a bare number on the board, and here.
UNITS = {LENGTH: ("mm", "in"), SPEED: ("mm/min", "in/min"), "accel": ("mm/s2", "in/s2")}

_LEAST_TPI = Ratio(2)
_METRIC_PITCHES_FROM = Ratio(1, 4)  # between the two, a bare pitch could well be meant in mm
_ALWAYS_MM = ("worm.module",)
_OWN_UNITS = (*units.PITCH.units, *units.SPEED.units, "mod", "module", "dp")
# Beside one of these a number is a thread's size, as in 5/16 UNF or G 1/2.
_IN_NAME = re.compile(
    r"un[a-z]{0,2}|n[cf]|bs[a-z]{1,2}|np[a-z]{1,2}|whit|ba|acme|tr|r[cp]?|[-mgx#]|no\.?"
)
_MIXED = re.compile(r"([-+]?[1-9][0-9]*)[ -]([0-9]{1,3})/([0-9]{1,3})([^0-9 ]*)")
_INCH_MARK = re.compile(r"""("|''|\xe2\x80[\x9d\xb3])$""")  # curly and prime too, in UTF-8
# What the board acts on, or drops, before it reads the words: jog 1? is jog 1.
_NOT_WORDS = re.compile(rb"^.*\x18|^[\x80-\xff]+|[?!~]|\xc2?\x85")


def with_units(typed: bytes) -> bytes:
    """Raises Refused if a number could be meant in two ways. A paste may hold several lines."""
    return re.sub(rb"[^\r\n]+", lambda line: _line_with_units(line[0]), typed)


def setting_kind(key: str) -> str:
    """The dimension of a setting that is one quantity, and else PLAIN."""
    try:
        kind = lookup(key).kind
    except Refused:
        return PLAIN
    return kind.dimension.key if isinstance(kind, Exact) and not key.endswith(_ALWAYS_MM) else PLAIN


def _line_with_units(line: bytes) -> bytes:
    text = b" ".join(re.findall(rb"[^ \t]+", _NOT_WORDS.sub(b"", line))).lower().decode("latin-1")
    words = text.split(" ")
    if is_for_grbl(text) or (words[0] == "sim" and " ".join(words[:2]) not in COMMANDS):
        return line
    sent = _set_line(text) if text.startswith("set ") else _command_line(text)
    return line if sent == text else b"".join(_NOT_WORDS.findall(line)) + sent.encode("latin-1")


def _set_line(text: str) -> str:
    key, _, value = text.removeprefix("set ").partition(" ")
    kind = setting_kind(key)
    if kind != PITCH and kind not in UNITS:
        return text
    words = (value.strip('" ') if value.startswith('"') else value).split(" ")  # as in an axis file
    value = units.tidy(" ".join([_take_quantity(words), *words]))
    if kind == PITCH and bare_number(value):  # a wrong lead would spoil every thread
        raise _unclear(value)
    return f"set {key} {_with_unit(value, kind)}"


def _command_line(text: str) -> str:
    words = text.split(" ")
    skip = 2 if " ".join(words[:2]) in COMMANDS else 1
    kinds = COMMANDS.get(" ".join(words[:skip]), (LENGTH,))
    return " ".join([*words[:skip], *_arguments(words[skip:], kinds)])


def _arguments(words: list[str], kinds: tuple[str, ...]) -> Iterator[str]:
    count, keyword = 0, ""
    while words:
        kind = KEYWORDS.get(keyword) or kinds[min(count, len(kinds) - 1)]
        kind = LENGTH if kind == PITCH and count else kind  # a command has only one pitch
        word = (kind == PITCH and _take_thread_name(words)) or _take_quantity(words)
        axis = word[:1] if word[:1] in AXES else ""  # x12, as well as x 12
        if axis:
            count, kind = 0 if kinds[0] == LENGTH else count, LENGTH
        yield axis + _with_unit(word.removeprefix(axis), kind)
        if word in KEYWORDS:
            keyword = word
        elif _has_figure(word):
            count, keyword = count + (not keyword), ""


def _take_thread_name(words: list[str]) -> str:
    """If the next words are one, as 1/2 BSW or M10 x 1 are. A name in one word is no number."""
    name = list(takewhile(lambda word: _has_figure(word) or _IN_NAME.fullmatch(word), words))
    after_a_pitch = name.copy()
    if name:
        _take_quantity(after_a_pitch)
    if not after_a_pitch:
        return ""
    del words[: len(name)]
    return " ".join(name)


def _take_quantity(words: list[str]) -> str:
    """Takes the next word, and those that belong to it: 1 1/2 in becomes 1+1/2in."""
    word = words.pop(0)
    if words and _mixed_number(f"{word} {words[0]}"):
        word += " " + words.pop(0)
    word = _mixed_number(word) or word
    if words and (words[0] in _OWN_UNITS or _INCH_MARK.match(words[0])) and bare_number(word):
        word += words.pop(0)
    return _INCH_MARK.sub("in", word)


def _mixed_number(text: str) -> str:
    """A whole number and a proper fraction, as the board reads them. Else nothing."""
    found = _MIXED.fullmatch(text)
    if not found or int(found[2]) >= int(found[3]):
        return ""
    return f"{found[1]}+{found[2]}/{found[3]}{found[4]}"


def _with_unit(word: str, kind: str) -> str:
    number = bare_number(word)
    if not number or kind == PLAIN:
        return word
    if kind != PITCH:
        return word + UNITS[kind][1]
    if number < _METRIC_PITCHES_FROM:
        return word + "in"
    if number < _LEAST_TPI:
        raise _unclear(word)
    return word + "tpi"


def bare_number(word: str) -> Ratio | None:
    """The number, if the board would take the word for one with no unit."""
    try:
        number, unit = units.split_unit(word)
    except Refused:
        return None
    return None if unit else number


def _has_figure(word: str) -> bool:
    return any(map(str.isdigit, word))


def _unclear(number: str) -> Refused:
    return Refused(
        BAD_VALUE,
        f"{number} could be mm, inches or TPI: write {number}mm, {number}in or {number}tpi",
    )
