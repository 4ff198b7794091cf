"""One line of G-code, read into its codes and values. This knows nothing of the machine."""

from passo import errors
from passo.errors import Refused, quoted
from passo.gcode.text import number_at_start, refuse_subroutines, without_comments
from passo.ratio import Ratio
from passo.settings import units

# A line may have one code from each group.
_GROUPS = (
    ("motion", " G0 G1 G33 G80 "),
    ("once", " G4 G10 G53 G92 G92.1 "),
    ("units", " G20 G21 "),
    ("distance", " G90 G91 "),
    ("feed", " G94 G95 "),
    ("tool", " G43.1 G49 "),
    ("plane", " G17 G18 G19 "),
    ("flow", " M0 M1 M2 M30 "),
    ("spindle", " M3 M4 M5 "),
)
_NO_EFFECT = " G7 G8 G40 G54 G61 G91.1 G97 M7 M8 M9 "
_TAKE_Z = ("G0", "G1", "G10", "G33", "G43.1", "G92")


class Block:
    def __init__(self, line: str) -> None:
        self.codes: dict[str, str] = {}  # by group
        self.values: dict[str, Ratio] = {}  # by letter
        text, at = without_comments(line).upper(), 0
        refuse_subroutines(text)
        while at < len(text):
            letter, number, at = _word(text, at)
            if letter in "GM":
                self._take_code(letter + number.decimal(24))
            elif letter in self.values:
                raise Refused(errors.WORD_REPEATED, f"{letter} comes twice: give it once")
            else:
                self.values[letter] = number
        for letter in sorted(self.values):
            _check_value(letter, self.values[letter])

    def motion_under(self, mode: str) -> str:
        """The motion that it asks for, if any. Each code must have its values, each value a use."""
        values, once, letters = self.values, self.codes.get("once"), "FNSTXYZ"
        takers = sorted(code for code in self.codes.values() if code in _TAKE_Z)
        if len(takers) > 1:
            sentence = " and ".join(takers) + " each take Z: give each its own line"
            raise Refused(errors.Z_CLAIMED_TWICE, sentence)
        taker = takers[0] if takers else mode if "Z" in values else ""
        if taker == "G80":
            raise Refused(errors.WORD_UNUSED, "G80 has ended the motion: give G0, G1 or G33 with Z")
        names_x_or_y = "X" in values or "Y" in values
        if taker == "G33" and not ("Z" in values or "K" in values):
            taker = ""  # senders restore their modes so
        if taker in ("G33", "G43.1") or (taker in ("G10", "G92") and not names_x_or_y):
            self.need("Z", taker, "a position")
        if taker == "G33":
            self.need("K", taker, "the travel in one turn")
            letters += "K"
        if once == "G4":
            self.need("P", once, "the seconds to wait")
            letters += "P"
        if once == "G10":
            if values.get("L") != Ratio(20) or values.get("P") not in (Ratio(0), Ratio(1)):
                raise Refused(errors.UNKNOWN_COMMAND, "There is one work zero: write G10 L20 P1 Z0")
            letters += "LP"
        for letter in sorted(values):
            if letter not in letters:
                raise Refused(errors.WORD_UNUSED, f"Nothing on this line uses {letter}: remove it")
        return taker if taker in ("G0", "G1", "G33") and "Z" in values else ""

    def sets_zero(self) -> bool:
        return self.codes.get("once") in ("G10", "G92") and "Z" in self.values

    def need(self, letter: str, code: str, meaning: str) -> None:
        if letter not in self.values:
            number = errors.NO_Z if letter == "Z" else errors.WORD_MISSING
            raise Refused(number, f"{code} needs {letter}: give {meaning}")

    def _take_code(self, code: str) -> None:
        for group, codes in _GROUPS:
            if f" {code} " in codes:
                if group in self.codes:
                    sentence = f"{self.codes[group]} and {code} cannot share a line: give one"
                    raise Refused(errors.CODES_CLASH, sentence)
                self.codes[group] = code
                return
        if code == "G76":
            sentence = "G76 needs a driven cross-slide: use thread and pass, or a G33 for each pass"
            raise Refused(errors.UNKNOWN_COMMAND, sentence)
        if f" {code} " not in _NO_EFFECT:
            raise _unsupported(code)


def _word(text: str, at: int) -> "tuple[str, Ratio, int]":
    """The letter at `at`, its number, and where the next word begins."""
    letter = text[at]
    if not letter.isalpha():
        raise Refused(
            errors.NO_LETTER,
            f"{quoted(text[at:])} does not begin with a letter: write words like Z-1.5, and "
            "close each comment",
        )
    rest = text[at + 1 :].lstrip()
    digits = number_at_start(rest)
    if not digits:
        raise Refused(errors.BAD_VALUE, f"{letter} has no number: write it like {letter}1")
    return letter, units.PLAIN.parse(digits), len(text) - len(rest[len(digits) :].lstrip())


def _check_value(letter: str, number: Ratio) -> None:
    if letter in "XY":
        if number.num:  # senders name all three axes, and these two are always at 0
            sentence = f"There is no {letter} axis, only Z: move the cross-slide by hand"
            raise Refused(errors.UNKNOWN_COMMAND, sentence)
    elif letter not in "FKLNPSTZ":
        raise _unsupported(letter)
    elif letter != "Z" and number.num < 0:
        raise Refused(errors.NEGATIVE, f"{letter} cannot be negative: leave out the sign")


def _unsupported(word: str) -> Refused:
    return Refused(errors.UNKNOWN_COMMAND, f"{word} is not supported: docs/grbl.md lists what is")
