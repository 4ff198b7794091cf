"""The words of `cut`. The board reads a line by these tables, and the host's inch console and the
screen's forms are made from them."""

from passo.console.commands import DIMENSIONS
from passo.errors import BAD_USAGE, BAD_VALUE, OUT_OF_RANGE, Refused, quoted
from passo.rows import Rows
from passo.settings import units

# Each cycle has a size, which comes first and has no keyword.
# cycle | the words that it must have | those that it may have | a hint
CYCLES = Rows((
    "thread | size to | from passes spring starts rpm left inside taper angle depth face | "
    "For a pitch in place of a name, give from",
    "turn | size to | inside feed depth finish rpm | To bore, start from the hole",
    "taper | size to | inside end taper angle face feed depth finish rpm | "
    "The diameter is that at the face. Give one of end, taper and angle",
    "ball | size | radius to face feed depth finish inside rpm |",
    "face | to | size inside feed depth finish rpm |",
    "part | | size peck feed inside rpm | It cuts where the tool stands",
))  # fmt: skip
# word, or a cycle and its own word | its figure, as in a command's form | the least | the most
_WORDS = Rows((
    "size | DIAMETER | 0 | 20000",
    "face size | DIAMETER | -2 | 20000",  # past the spindle's axis, to leave no pip
    "part size | DIAMETER | -2 | 20000",
    "thread size | NAME | |",
    "to | Z | -20000 | 20000",
    "face | Z | -20000 | 20000",
    "from | DIAMETER | 0.1 | 20000",
    "end | DIAMETER | 0 | 20000",
    "radius | R | 0.05 | 100",
    "feed | F | 0.001 | 2",
    "depth | D | 0.01 | 20",
    "finish | D | 0 | 5",
    "peck | D | 0.01 | 1000",
    "taper | 1:N | 0.1 | 1000",
    "thread taper | 1:N | 2 | 1000",
    "angle | DEGREES | 0.05 | 170",
    "thread angle | DEGREES | 10 | 120",
    "rpm | RPM | 1 | 30000",
    "passes | N | 1 | 500",
    "spring | N | 0 | 20",
    "starts | N | 1 | 16",
    "left | | |",
    "inside | | |",
))  # fmt: skip
_SYNONYMS = {"internal": "inside", "lh": "left"}


def words_of(cycle: str) -> tuple[list[str], list[str]]:
    """Those that it must have, and those that it may."""
    needed, optional, _ = CYCLES.get(cycle)
    return needed.split(), optional.split()


def figure_of(cycle: str, word: str) -> str:
    """Empty if the word stands alone."""
    return _row(cycle, word)[0]


def usage_of_cycle(cycle: str) -> str:
    needed, optional = words_of(cycle)
    size, hint = figure_of(cycle, "size"), CYCLES.get(cycle)[2]

    def forms(words: list[str]) -> list[str]:
        return [f"{word} {figure_of(cycle, word)}".strip() for word in words if word != "size"]

    form = " ".join(["cut", cycle, size if "size" in needed else f"[{size}]"] + forms(needed))
    return f"{form}. May have: {', '.join(forms(optional))}" + (hint and ". " + hint)


class CutWords:
    """A line's words after its cycle's name, each checked against its range."""

    def __init__(self, cycle: str, words: list[str]) -> None:
        self.cycle, (needed, optional) = cycle, words_of(cycle)
        self.texts = texts = {"size": ""}  # by keyword, as they were typed
        keyword = "size"
        for word in (_SYNONYMS.get(word, word) for word in words):
            if word == "size" or not _WORDS.get(word):
                self._add_to(keyword, word)
            elif word in texts:
                raise self.misused(f"{word} comes twice")
            elif word not in needed + optional:
                raise self.misused(f"{quoted(word)} is not expected here")
            else:
                texts[word] = ""
                keyword = word if figure_of(cycle, word) else keyword
        if not texts["size"]:
            del texts["size"]
        self.figures = {word: self._read(word, text) for word, text in texts.items()}
        for word in needed:
            if word not in texts:
                raise self.misused(f"{self._name_of(word)} is missing")

    def misused(self, cause: str) -> Refused:
        return Refused(BAD_USAGE, f"{cause}: write {usage_of_cycle(self.cycle)}")

    def _add_to(self, keyword: str, word: str) -> None:
        """A word of letters after a figure is its unit, or a stray."""
        text, is_name = self.texts[keyword], figure_of(self.cycle, keyword) == "NAME"
        if text and word.isalpha() and not is_name and word not in units.LENGTH.units:
            raise self.misused(f"{quoted(word)} is not expected here")
        self.texts[keyword] = f"{text} {word}".lstrip()

    def _read(self, word: str, text: str) -> float:
        """Its figure, in mm if it is a length. 0 if it has none, or a name."""
        figure, least, most = _row(self.cycle, word)
        if not least:
            return 0
        if not text:
            raise self.misused(f"{word} needs a number after it")
        if figure == "N":
            return units.parse_whole(text, int(least), int(most))
        is_length = figure in DIMENSIONS["length"].split()
        if figure == "1:N":
            number = _taper(text)
        else:
            number = float((units.LENGTH if is_length else units.PLAIN).parse(text))
        if not float(least) <= number <= float(most):
            sentence = f"{self._name_of(word)} must be from {least} to {most}" + " mm" * is_length
            raise Refused(OUT_OF_RANGE, sentence)
        return number

    def _name_of(self, word: str) -> str:
        if word != "size":
            return word
        return "The thread's name or pitch" if self.cycle == "thread" else "The diameter"


def _row(cycle: str, word: str) -> list[str]:
    return _WORDS.get(f"{cycle} {word}") or _WORDS.get(word)


def _taper(text: str) -> float:
    """The length for 1 of diameter, from 1:16 or a plain 16."""
    top, _, bottom = units.tidy(text).rpartition(":")
    try:
        return float(units.PLAIN.parse(f"{bottom}/{top or 1}"))
    except Refused:
        raise Refused(BAD_VALUE, f"{quoted(text)} is not a taper: write it like 1:16") from None
