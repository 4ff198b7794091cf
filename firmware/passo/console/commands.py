"""The command table, and what a handler is given.

A handler checks its whole line before it acts, and raises Refused to turn it down. One that
must wait is a generator: it yields until it is done, and the console goes on meanwhile.

Each command declares its usage beside its handler: its forms, a colon, and its help. In a form,
a word in capitals stands for a figure. `help` says the usage, a misused command quotes its forms,
and the host reads from them which figures are lengths.
"""

from passo.axis.axis import Axis
from passo.controller import Controller
from passo.errors import BAD_USAGE, UNKNOWN_COMMAND, Refused, quoted, suggestion
from passo.hints import Callable, Task
from passo.lathe.jobs import Owner
from passo.lengths import exact_nm
from passo.native import fetched
from passo.ratio import Ratio
from passo.replies import Replies
from passo.settings import schema
from passo.settings.axes import AXES, CARRIAGE, LETTERS, AxisName
from passo.settings.units import LENGTH, SPEED, parse_whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.native import Stored

    Handler = Callable[["Request"], Task | None]

# The dimension of each figure that a form may have. Any other is a plain number or a name.
DIMENSIONS = {
    "length": "POSITION DISTANCE DEPTH LOWER UPPER DIAMETER Z D F R",
    "speed": "SPEED",
    "pitch": "PITCH NAME",
}
COMMANDS: "dict[str, Handler]" = {}
_USAGES: "dict[str, Stored]" = {}


def command(word: str, usage: "Stored") -> "Callable[[Handler], Handler]":
    def register(handler: "Handler") -> "Handler":
        COMMANDS[word], _USAGES[word] = handler, usage
        return handler

    return register


def handler_of(word: str) -> "Handler":
    if word not in COMMANDS:
        way_out = suggestion(word, sorted(COMMANDS), "send help for the list")
        raise Refused(UNKNOWN_COMMAND, f"{quoted(word)} is not a command: {way_out}")
    return COMMANDS[word]


def usage_of(word: str) -> str:
    handler_of(word)
    return fetched(_USAGES[word])


def _is_mixed_number(whole: str, fraction: str) -> bool:
    top, _, bottom = fraction.partition("/")
    bottom = bottom[: len(bottom) - len(bottom.lstrip("0123456789"))]  # without its unit
    whole = whole.lstrip("+-0")
    return whole.isdigit() and top.isdigit() and bool(bottom) and int(top) < int(bottom)


class Request:
    """One line's words, taken from the left as the handler reads them."""

    def __init__(
        self, words: list[str], controller: Controller, owner: Owner, replies: Replies
    ) -> None:
        self.command = words[0]
        self.handler = handler_of(words[0])
        self.controller, self.gate, self.owner = controller, controller.gate, owner
        self.replies = replies
        self._words = words[1:]

    def axes_named(self) -> list[AxisName]:
        """They stay in the line, but x12 becomes x 12."""
        words = self._words
        for at in range(len(words) - 1, -1, -1):
            word = words[at]
            if word[0] in LETTERS and word[1:2] and not word[1].isalpha():
                words[at : at + 1] = [word[0], word[1:]]
        return [name for name in AXES if name.letter in words]

    def take_axis(self) -> Axis:
        """Takes its letter out of the line. With none, it is the carriage."""
        name = (self.axes_named() or [CARRIAGE])[-1]
        self.flag(name.letter)
        return self.gate.require_axis(name)

    def has_more(self) -> bool:
        return bool(self._words)

    def words_left(self) -> list[str]:
        """Takes them all."""
        words, self._words = self._words, []
        return words

    def word(self) -> str:
        if not self._words:
            raise self.misused("Something is missing")
        return self._words.pop(0)

    def flag(self, word: str) -> bool:
        """Takes `word` out of the line, if it is there."""
        present = word in self._words
        if present:
            self._words.remove(word)
        return present

    def takes(self, word: str) -> bool:
        """As `flag`, but only if it comes next."""
        return self._words[:1] == [word] and self.flag(word)

    def expect(self, word: str) -> None:
        if self.word() != word:
            raise self.misused(f"The word {word} is missing")

    def whole_after(self, word: str, least: int, most: int) -> int | None:
        """Takes `word` and the number after it out of the line, if it is there."""
        if word not in self._words:
            return None
        at = self._words.index(word)
        if at + 1 == len(self._words):
            raise self.misused("Something is missing")
        self._words.pop(at)
        return parse_whole(self._words.pop(at), least, most)

    def quantity(self) -> str:
        """A number and its unit, which may be a word of its own. 1 1/2 is one number."""
        text = self.word()
        if self._words and _is_mixed_number(text, self._words[0]):
            text += " " + self._words.pop(0)
        following = self._words[0] if self._words else "none"
        is_unit = following[0].isalpha() and following not in LETTERS + ["none"]
        return text + " " + self._words.pop(0) if is_unit and not text[-1].isalpha() else text

    def length_nm(self, name: AxisName = CARRIAGE) -> int:
        """Of travel. The cross-slide's is typed as a diameter."""
        return exact_nm(LENGTH.parse(self.quantity()) / Ratio(name.display_scale))

    def last_speed(self) -> float | None:
        """In mm/min, if the line has one more figure. It must then end."""
        speed_mm_min = float(SPEED.parse(self.quantity())) if self._words else None
        self.end()
        return speed_mm_min

    def setting(self, key: str) -> schema.Setting:
        """To look for the nearest key takes too long while a stop may be on its way."""
        if self.gate.is_moving() and not schema.cells_of(key):
            raise Refused(BAD_USAGE, f"{quoted(key)} is not a setting: send get for the list")
        return schema.lookup(key)

    def unread(self) -> str:
        """All that is left. It stays to be read."""
        return " ".join(self._words)

    def rest(self) -> str:
        return " ".join([self.word()] + self.words_left())

    def end(self) -> None:
        if self._words:
            raise self.misused(quoted(self._words[0]) + " is not expected here")

    def misused(self, cause: str) -> Refused:
        forms = usage_of(self.command).partition(": ")[0]
        return Refused(BAD_USAGE, f"{cause}: write {forms}")
