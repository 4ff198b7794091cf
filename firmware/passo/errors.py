"""Refusals: a sentence for people, a kind for front ends, and Grbl's error number for senders."""

from passo.hints import Iterable

NO_LETTER = 1
BAD_VALUE = 2
BAD_USAGE = 3
NEGATIVE = 4
NOT_FITTED = 5
NO_SETTINGS = 7
BUSY = 8
LOCKED = 9
LINE_TOO_LONG = 11
OUTSIDE_TRAVEL = 15
BAD_JOG = 16
UNKNOWN_COMMAND = 20
CODES_CLASH = 21
NO_FEED = 22
Z_CLAIMED_TWICE = 24
WORD_REPEATED = 25
NO_Z = 26
WORD_MISSING = 28
NO_THREAD = 33
WORD_UNUSED = 36
SPINDLE_STILL = 41
TOO_FAST = 43
NOT_HOMED = 46
OUT_OF_RANGE = 52

# Kinds that Grbl does not tell apart. The last two digits are still its number.
IN_CUT = 100 + BUSY
AT_END = 200 + BUSY
SPINDLE_TURNING = 300 + BUSY
PAST_STOP = 100 + OUTSIDE_TRAVEL
NO_GROOVE = 100 + NO_THREAD
POSITION_LOST = 100 + NOT_HOMED
STOP_NOT_SET = 200 + NOT_HOMED
STOPS_CROSSED = 100 + OUT_OF_RANGE

_QUOTE_CHARS = 32


class Refused(Exception):
    """A request that changed nothing. Each sentence names a cause and the way out."""

    def __init__(self, kind: int, *sentences: str) -> None:
        super().__init__("; ".join(sentences))
        self.kind, self.code = kind, kind % 100
        self.sentences = sentences


def fault_sentence(fault: Exception, outcome: str) -> str:
    """For an exception that is no refusal."""
    if isinstance(fault, MemoryError):
        return f"The board ran out of memory, so {outcome}"
    return f"Internal fault (please report it: {fault!r}), so {outcome}"


def quoted(text: str) -> str:
    """A user's text, cut short enough to stand in a sentence."""
    return "'" + (text if len(text) <= _QUOTE_CHARS else text[:_QUOTE_CHARS] + "...") + "'"


def as_typed(sentence: str, line: str) -> str:
    """With what it has `quoted` from the line back in the line's own letter case."""
    text = (sentence + "''").split("'")[1]
    at = line.lower().find(text.lower())
    return sentence.replace(f"'{text}'", f"'{line[at : at + len(text)]}'") if at >= 0 else sentence


def suggestion(word: str, known: "Iterable[str]", otherwise: str) -> str:
    """The way out of a misspelling: the nearest known word, if one is near."""
    padded = " " + word[:_QUOTE_CHARS] + " "
    pairs = {padded[at : at + 2] for at in range(len(padded) - 1)}
    best, best_score = "", 0.0
    for candidate in known:
        padded = f" {candidate} "
        score = 2 * len([pair for pair in pairs if pair in padded]) / (len(pairs) + len(padded) - 1)
        if score > best_score:
            best, best_score = candidate, score
    return f"did you mean {best}?" if best_score >= 0.4 else otherwise
