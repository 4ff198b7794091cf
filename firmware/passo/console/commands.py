"""The command table, and what a handler is given.

A handler checks its whole line before it acts, and raises Refused to turn it down. One that
must wait is a generator: it yields until it is done, and the console goes on meanwhile.
"""

from passo.axis.axis import Axis
from passo.errors import BAD_USAGE, UNKNOWN_COMMAND, Refused, quoted, suggestion
from passo.lathe.controller import Controller
from passo.lathe.jobs import Owner
from passo.lathe.moves import Moves
from passo.lathe.setting_up import SettingUp
from passo.ratio import Ratio
from passo.replies import Replies
from passo.settings import schema
from passo.settings.units import LENGTH, parse_whole, tidy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    Handler = Callable[["Request"], Iterator[None] | None]

# As `help` says them, in the order of the alphabet. In one table they can stay in flash.
USAGES = (
    "again [DEPTH]: Repeats the cycle's last pass, that much deeper",
    "apply: Takes all of the staged changes, or none",
    "clear: Acknowledges an alarm",
    "cut CYCLE ...: Plans a thread, turn, taper, ball, face or part, for the cross-slide. Send cut "
    "alone for how",
    "feed DISTANCE [reverse]: Travels this far in each turn of the spindle",
    "gears TRAIN [left]: Threads as these change gears would: 20:50,40:60",
    "get [PREFIX]: Lists the settings, with staged changes",
    "go: Starts the cycle that cut has planned, or takes it up again",
    "groove [last]: Tells of the thread's groove, or goes back to the one before it",
    "help [WORD]: Lists the commands, or explains a command or a setting",
    "home [x]: Finds the limit switch, and takes the position from it",
    "jog [x] DISTANCE [SPEED]: Goes this far on from the last target. With tap for the speed, it "
    "halts at a stop",
    "limits [x]: Tells how fast and how hard the screw may be driven, and why. limits spindle "
    "does so for the spindle, in the present cut",
    "measure [CHECK]: Guides the checks of a new set-up",
    "move [x] POSITION [SPEED]: Goes to a position. x is the cross-slide, as a diameter. move z -5 "
    "x 12 moves both",
    "off: Uncouples from the spindle and brakes. It does not queue behind a wait",
    "pass [START]: Repeats the feed, or the thread in its groove or in that of another start",
    "path N: Lists the moves of that pass of the planned cycle",
    "pause: The cycle waits clear of the work after this pass, until go",
    "pickup: Moves the thread's helix to where the tool is now",
    "release [x]: Applies the brake, if there is one, and switches the motor off",
    "return: Goes back to where the pass began. Withdraw the tool first",
    "revert: Drops the staged changes",
    "save: Applies, and keeps the settings through a power-off",
    "selftest [SECONDS] [force]: Proves the board, without turning the motor",
    "set KEY VALUE: Stages a setting",
    "shift DISTANCE: Moves the groove along the axis, to widen it or to feed down a flank",
    "status: Tells what the axis and the spindle are doing",
    "stop: Brakes to a standstill. It does not queue behind a wait",
    "stops [x] LOWER UPPER: A cut brakes into these and waits. Either may be none. stops off ends "
    "them, and stops min by DISTANCE or stops max by DISTANCE moves one",
    "thread PITCH [left] [inside] [starts N]: Follows the spindle. PITCH: 1.25, 13tpi, 0.5mod, "
    "32dp, or a name like M8, 1/4-20 or G1/2",
    "traverse [x] SPEED [held]: Runs for a moment, but not past a stop. Below 0 is toward the "
    "chuck. With held, it keeps that going",
    "unset KEY: Stages a setting's removal",
    "wait: Answers when the axis is at rest",
    "wound [x] [DISTANCE]: Says that the carriage was moved by hand, and how far if you know",
    "zero [x] [POSITION]: Calls this place 0, or POSITION. The travel and stops stay put. zero "
    "spindle does so for the spindle's angle and turns",
)
_NO_UNITS = ("none", "x", "z")
COMMANDS: "dict[str, Handler]" = {}


def command(word: str) -> "Callable[[Handler], Handler]":
    def register(handler: "Handler") -> "Handler":
        COMMANDS[word] = handler
        return handler

    return register


def handler_of(word: str) -> "Handler":
    if word not in COMMANDS:
        way_out = suggestion(word, sorted(COMMANDS), "send help for the list")
        raise Refused(UNKNOWN_COMMAND, f"{quoted(word)} is not a command: {way_out}")
    return COMMANDS[word]


def usage_of(word: str) -> str:
    handler_of(word)
    return USAGES[sorted(COMMANDS).index(word)]


def _is_mixed_number(whole: str, fraction: str) -> bool:
    top, _, bottom = fraction.partition("/")
    bottom = bottom[: len(bottom) - len(bottom.lstrip("0123456789"))]  # without its unit
    whole = whole.lstrip("+-0")
    return whole.isdigit() and top.isdigit() and bool(bottom) and int(top) < int(bottom)


class Request:
    """One line's words, taken from the left as the handler reads them."""

    def __init__(
        self, words: "list[str]", controller: Controller, owner: Owner, replies: Replies
    ) -> None:
        self.command = words[0]
        self.handler = handler_of(words[0])
        self.controller, self.gate, self.owner = controller, controller.gate, owner
        self.replies = replies
        self._words = words[1:]
        self.of_slide = False

    def take_axis(self) -> Axis:
        """Takes x or z out of the line. From here on, its lengths are that axis's."""
        self.split_letters()
        self.of_slide = self.flag("x")
        if not self.of_slide:
            self.flag("z")
        return self.gate.require_axis(self.of_slide)

    def split_letters(self) -> bool:
        """x12 becomes x 12. True if the line has both letters."""
        for at in range(len(self._words) - 1, -1, -1):
            word = self._words[at]
            if word[0] in "xz" and word[1:2] and not word[1].isalpha():
                self._words[at : at + 1] = [word[0], word[1:]]
        return "x" in self._words and "z" in self._words

    def moves(self) -> Moves:
        return Moves(self.gate, self.of_slide)

    def setting_up(self) -> SettingUp:
        return SettingUp(self.gate, self.of_slide)

    def has_more(self) -> bool:
        return bool(self._words)

    def words_left(self) -> "list[str]":
        """Takes them all."""
        words, self._words = self._words, []
        return words

    def word(self) -> str:
        if not self._words:
            raise self._misused("Something is missing")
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
            raise self._misused(f"The word {word} is missing")

    def whole_after(self, word: str, least: int, most: int) -> "int | None":
        """Takes `word` and the number after it out of the line, if it is there."""
        if word not in self._words:
            return None
        at = self._words.index(word)
        if at + 1 == len(self._words):
            raise self._misused("Something is missing")
        self._words.pop(at)
        return parse_whole(self._words.pop(at), least, most)

    def quantity(self) -> str:
        """A number and its unit, which may be a word of its own. 1 1/2 is one number."""
        text = self.word()
        if self._words and _is_mixed_number(text, self._words[0]):
            text += "+" + self._words.pop(0)
        following = self._words[0] if self._words else "none"
        if following[0].isalpha() and following not in _NO_UNITS and not text[-1].isalpha():
            text += self._words.pop(0)
        return tidy(text)

    def setting(self, key: str) -> schema.Setting:
        """To look for the nearest key takes too long while a stop may be on its way."""
        if self.gate.is_moving() and not schema.cells_of(key):
            raise Refused(BAD_USAGE, f"{quoted(key)} is not a setting: send get for the list")
        return schema.lookup(key)

    def length_mm(self) -> Ratio:
        """Of travel. The cross-slide's is typed as a diameter."""
        return LENGTH.parse(self.quantity()) / Ratio(2 if self.of_slide else 1)

    def unread(self) -> str:
        """All that is left, as one tidy word. It stays to be read."""
        return tidy(" ".join(self._words))

    def rest(self) -> str:
        return " ".join([self.word()] + self.words_left())

    def end(self) -> None:
        if self._words:
            raise self._misused(quoted(self._words[0]) + " is not expected here")

    def _misused(self, cause: str) -> Refused:
        form = usage_of(self.command).partition(": ")[0]
        if self.command == "stops":
            form += ", or stops min by DISTANCE"
        return Refused(BAD_USAGE, f"{cause}: write {form}")
