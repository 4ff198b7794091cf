"""One line, read into its codes and numbers."""

from passo import errors
from passo.errors import Refused, quoted
from passo.gcode.text import refuse_subroutines, without_comments
from passo.rows import Rows

_NUMBER_CHARS = "+-.0123456789"
_LARGEST = 1e7

# A line may have one code from each group.
_GROUPS = (
    ("motion", " G0 G1 G2 G3 G32 G33 G76 G80 "),
    ("once", " G4 G10 G28 G28.1 G30 G30.1 G50 G53 G92 G92.1 "),
    ("units", " G20 G21 "),
    ("distance", " G90 G91 "),
    ("centre", " G90.1 G91.1 "),
    ("feed", " G94 G95 "),
    ("x", " G7 G8 "),
    ("plane", " G17 G18 G19 "),
    ("corners", " G61 G61.1 G64 "),
    ("system", " G54 G55 G56 G57 G58 G59 "),
    ("length", " G43 G43.1 G49 "),
    ("speed", " G96 G97 "),
    ("change", " M6 M61 "),
    ("flow", " M0 M1 M2 M30 "),
    ("spindle", " M3 M4 M5 "),
)
_NO_EFFECT = " G40 M7 M8 M9 "

# codes | what they are | the way out
# fmt: off
_UNSUPPORTED = Rows((
    "G41 G41.1 G42 G42.1 | Cutter compensation | have the CAM program allow for the tool's nose",
    "G70 G71 G71.1 G71.2 G72 G72.1 G72.2 G73 G75 | A roughing or finishing cycle | have the CAM "
    "program write out its passes",
    "G74 G81 G82 G83 G84 G85 G86 G87 G88 G89 G33.1 | A drilling or tapping cycle | write its moves",
    "G98 G99 | Another dialect's feed mode | write G94 for a minute, or G95 for a turn",
    "G93 | Inverse-time feed | write G94 or G95",
))
# fmt: on


class Words:
    def __init__(self, line: str) -> None:
        self.codes: dict[str, str] = {}  # by group
        self.numbers: dict[str, float] = {}  # by letter. Each is taken out as it is used
        self.texts: dict[str, str] = {}
        text = without_comments(line).upper().lstrip("/ ")  # there is no switch to skip a line
        try:
            self._read(text)
        except Refused:
            refuse_subroutines(text)  # only now, since a line with one is always refused
            raise

    def _read(self, text: str) -> None:
        while text:
            letter, rest = text[0], text[1:].lstrip()
            if not letter.isalpha():
                raise Refused(
                    errors.NO_LETTER,
                    f"{quoted(text)} does not begin with a letter: write words like Z-1.5, and "
                    "close each comment",
                )
            text = rest.lstrip(_NUMBER_CHARS)
            self._take(letter, rest[: len(rest) - len(text)])
            text = text.lstrip()

    def is_empty(self) -> bool:
        return not (self.codes or self.texts)

    def take(self, letter: str, usual: float = 0) -> float:
        return self.numbers.pop(letter, usual)

    def need(self, letter: str, code: str, meaning: str) -> float:
        if letter not in self.numbers:
            kind = errors.NO_Z if letter == "Z" else errors.WORD_MISSING
            raise Refused(kind, f"{code} needs {letter}: give {meaning}")
        return self.numbers.pop(letter)

    def whole(self, letter: str, most: int) -> int:
        number = self.take(letter)
        if number != int(number) or not 0 <= number <= most:
            raise Refused(errors.OUT_OF_RANGE, f"{letter} must be a whole number from 0 to {most}")
        return int(number)

    def has_any(self, letters: str) -> bool:
        return any(letter in letters for letter in self.numbers)

    def end(self) -> None:
        for letter in self.numbers:
            raise Refused(errors.WORD_UNUSED, f"Nothing on this line uses {letter}: remove it")

    def _take(self, letter: str, digits: str) -> None:
        try:
            number = float(digits)
        except ValueError:
            sentence = f"{letter} has no number: write it like {letter}1"
            raise Refused(errors.BAD_VALUE, sentence) from None
        if abs(number) > _LARGEST:
            raise Refused(errors.OUT_OF_RANGE, f"{letter} is far too large: check its point")
        if letter in "GM":
            self._take_code(f"{letter}{number:g}")
        elif letter in self.texts:
            raise Refused(errors.WORD_REPEATED, f"{letter} comes twice: give it once")
        elif letter in "ABCV" or (letter == "Y" and number):
            raise Refused(errors.UNKNOWN_COMMAND, f"There is no {letter} axis, only X and Z")
        elif letter in "FST" and number < 0:
            raise Refused(errors.NEGATIVE, f"{letter} cannot be negative: leave out the sign")
        else:
            self.texts[letter] = digits
            if letter not in "NOY":  # senders name all three axes, and Y is always at 0
                self.numbers[letter] = number

    def _take_code(self, code: str) -> None:
        spaced = f" {code} "
        for group, codes in _GROUPS:
            if spaced in codes:
                if self.codes.get(group) == "G80":  # which preambles put beside another
                    del self.codes[group]
                if group not in self.codes:
                    self.codes[group] = code
                elif code != "G80":
                    sentence = f"{self.codes[group]} and {code} cannot share a line: give one"
                    raise Refused(errors.CODES_CLASH, sentence)
                return
        if spaced not in _NO_EFFECT:
            raise _unsupported(code)


def _unsupported(code: str) -> Refused:
    sentence = f"{code} is not supported: docs/programs.md lists what is"
    for codes in _UNSUPPORTED:
        if code in codes.split():
            what, way_out = _UNSUPPORTED.get(codes)
            sentence = f"{what} ({code}) is not supported: {way_out}"
    return Refused(errors.UNKNOWN_COMMAND, sentence)
