"""One line, split into its codes and its numbers."""

from passo import errors
from passo.errors import Refused, quoted
from passo.gcode.dialect import Dialect
from passo.gcode.text import NUMBER_CHARS, refuse_subroutines, without_comments
from passo.rows import Rows

_LARGEST = 1e7
_MOST_DIGITS = 24
# codes | what they are | the way out
_UNSUPPORTED = Rows((
    "G41 G41.1 G42 G42.1 | Cutter compensation | have the CAM program allow for the tool's nose",
    "G70 G71 G71.1 G71.2 G72 G72.1 G72.2 G73 G75 | A roughing or finishing cycle | have the CAM "
    "program write out its passes",
    "G74 G81 G82 G83 G84 G85 G86 G87 G88 G89 G33.1 | A drilling or tapping cycle | write its moves",
    "G76 | Without a driven cross-slide, a threading cycle | use thread and pass, or a G33 for "
    "each pass",
    "G98 G99 | Another dialect's feed mode | write G94 for a minute, or G95 for a turn",
    "G93 | Inverse-time feed | write G94 or G95",
))  # fmt: skip


class Words:
    def __init__(self, line: str, dialect: type[Dialect]) -> None:
        self._dialect = dialect
        self.codes: dict[str, str] = {}  # by group
        self.written: dict[str, str] = {}  # each number as it was written, by its letter
        self.numbers: dict[str, float] = {}  # likewise. Each is taken out as it is used
        text = without_comments(line).upper().lstrip("/ ")  # there is no switch to skip a line
        try:
            self._split(text)
        except Refused:
            refuse_subroutines(text)  # only now, since a line with one is always refused
            raise

    def has_any(self, letters: str) -> bool:
        for letter in self.numbers:  # noqa: SIM110  (quicker, and it needs no memory)
            if letter in letters:
                return True
        return False

    def take(self, letter: str, usual: float = 0) -> float:
        return self.numbers.pop(letter, usual)

    def need(self, letter: str, code: str, meaning: str) -> float:
        if letter not in self.numbers:
            kind = errors.NO_Z if letter == "Z" else errors.WORD_MISSING
            raise Refused(kind, f"{code} needs {letter}: give {meaning}")
        return self.numbers.pop(letter)

    def take_nm(self, letter: str, unit_nm: int) -> int:
        """From its digits, since a board's floats would lose some."""
        del self.numbers[letter]
        units, _, decimals = self.written[letter].partition(".")
        digits, scale = int(units + decimals), 10 ** len(decimals)
        each_nm, rest = divmod(unit_nm, scale)
        return digits * each_nm + (2 * digits * rest + scale) // (2 * scale)

    def end(self) -> None:
        for letter in sorted(self.numbers):
            raise Refused(errors.WORD_UNUSED, f"Nothing on this line uses {letter}: remove it")

    def _split(self, text: str) -> None:
        while text:
            letter, rest = text[0], text[1:].lstrip()
            if not letter.isalpha():
                raise Refused(
                    errors.NO_LETTER,
                    f"{quoted(text)} does not begin with a letter: write words like Z-1.5, and "
                    "close each comment",
                )
            text = rest.lstrip(NUMBER_CHARS)
            digits = rest[: len(rest) - len(text)]
            number = _number(letter, digits)
            if letter in "GM":
                self._take_code(f"{letter}{number or 0:g}")
            else:
                self._take_number(letter, digits, number)
            text = text.lstrip()

    def _take_code(self, code: str) -> None:
        groups, spaced = self._dialect.groups, f" {code} "
        at = groups.find(spaced)
        if at < 0:
            if spaced not in self._dialect.no_effect:
                raise self._unsupported(code)
            return
        at = groups.rfind("|", 0, at) + 1
        group = groups[at : groups.find(" ", at)]
        earlier = self.codes.get(group, "G80")  # which preambles put beside another motion
        if "G80" not in (earlier, code):
            raise Refused(errors.CODES_CLASH, f"{earlier} and {code} cannot share a line: give one")
        self.codes[group] = code if earlier == "G80" else earlier

    def _take_number(self, letter: str, digits: str, number: float) -> None:
        dialect = self._dialect
        is_absent_axis = letter in "ABCVXY" and letter not in dialect.axes
        if letter in self.written:
            raise Refused(errors.WORD_REPEATED, f"{letter} comes twice: give it once")
        if is_absent_axis and (number or letter not in "XY"):  # senders name X and Y, at 0
            way_out = "move the cross-slide by hand" if letter == "X" else "leave it out"
            only = " and ".join(sorted(dialect.axes))
            sentence = f"There is no {letter} axis, only {only}: {way_out}"
            raise Refused(errors.UNKNOWN_COMMAND, sentence)
        if letter not in dialect.letters:
            raise self._unsupported(letter)
        if number < 0 and letter in dialect.unsigned:
            raise Refused(errors.NEGATIVE, f"{letter} cannot be negative: leave out the sign")
        self.written[letter] = digits
        if not (is_absent_axis or letter in "NO"):
            self.numbers[letter] = number

    def _unsupported(self, word: str) -> Refused:
        sentence = f"{word} is not supported: {self._dialect.manual} lists what is"
        for codes in _UNSUPPORTED:
            if word in codes.split():
                what, way_out = _UNSUPPORTED.get(codes)
                sentence = f"{what} ({word}) is not supported: {way_out}"
        return Refused(errors.UNKNOWN_COMMAND, sentence)


def whole(letter: str, number: float, most: int) -> int:
    if number != int(number) or not 0 <= number <= most:
        raise Refused(errors.OUT_OF_RANGE, f"{letter} must be a whole number from 0 to {most}")
    return int(number)


def _number(letter: str, digits: str) -> float:
    try:
        if len(digits.partition(".")[0]) > _MOST_DIGITS or not digits.strip("+-."):
            raise ValueError
        number = float(digits)
    except ValueError:
        cause = f"{quoted(digits)} is not a number" if digits else f"{letter} has no number"
        raise Refused(errors.BAD_VALUE, f"{cause}: write it like {letter}1") from None
    if abs(number) > _LARGEST:
        raise Refused(errors.OUT_OF_RANGE, f"{letter} is far too large: check its point")
    return number
