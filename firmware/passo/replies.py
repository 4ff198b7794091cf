"""Everything that the board says. It is queued, because a host may stop reading."""

from passo.drivers.seam import Serial
from passo.errors import Refused, as_typed
from passo.hints import Task

_BACKLOG_LINES = 16  # past this, take no more commands
_FULL_LINES = 48  # past this, drop the oldest that nobody is waiting for


def message_line(sentence: str) -> str:
    """Senders take brackets for framing, and some count any line with ok or error as a reply.

    Our own words avoid both, but a sentence may quote the user or name a setting.
    """
    for bracket, harmless in zip("[]<>", "()()"):
        sentence = sentence.replace(bracket, harmless)
    for word, hyphen_at in (("ok", 1), ("error", 3)):
        at = sentence.lower().find(word)
        while at >= 0:
            at += hyphen_at
            sentence = sentence[:at] + "-" + sentence[at:]
            at = sentence.lower().find(word, at)
    return f"[MSG:{sentence}]"


def unhyphenated(text: str) -> str:
    """With settings under their true names, where a message has spelled them."""
    return text.replace("_o-k", "_ok").replace("_err-or", "_error")


class Replies:
    def __init__(self, serial: Serial) -> None:
        self._serial = serial
        self._lines: list[tuple[bytes, bool]] = []  # each with whether it may be dropped
        self.tags_events = False  # only on request, since released scripts expect no such lines

    def backed_up(self) -> bool:
        return len(self._lines) > _BACKLOG_LINES

    def room(self) -> Task:
        """A long listing waits here before each line, rather than fill the RAM or miss a stop."""
        yield
        while self.backed_up():
            yield

    def flush(self) -> None:
        """Sends as much as the host has room for."""
        while self._lines:
            line = self._lines[0][0]
            sent = self._serial.write(line)
            if sent < len(line):
                if sent:
                    self._lines[0] = line[sent:], False
                return
            self._lines.pop(0)

    def ok(self) -> None:
        self._queue("ok")

    def refuse(self, refusal: Refused, line: str = "") -> None:
        for sentence in refusal.sentences:
            self.message(as_typed(sentence, line))
        self._queue(f"error:{refusal.code}")

    def message(self, sentence: str) -> None:
        self.unasked(message_line(sentence))

    def data(self, tag: str, *fields: str) -> None:
        self._queue(f"[{tag}:{' '.join(fields)}]")

    def event(self, tag: str, figures: str) -> None:
        if self.tags_events:
            self.unasked(f"[EVENT:kind={tag} {figures}".rstrip() + "]")

    def numbered_setting(self, number: int, value: str) -> None:
        self._queue(f"${number}={value}")

    def alarm(self, code: int) -> None:
        self.unasked(f"ALARM:{code}")

    def unasked(self, line: str) -> None:
        if len(self._lines) >= _FULL_LINES:
            for at, (_, may_be_dropped) in enumerate(self._lines):
                if may_be_dropped:
                    del self._lines[at]
                    break
        self._queue(line, may_be_dropped=True)

    def _queue(self, line: str, may_be_dropped: bool = False) -> None:
        self._lines.append((line.encode() + b"\r\n", may_be_dropped))
