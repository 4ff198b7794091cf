"""A program's run. With a cross-slide, lines go ahead of their replies, for the planner's sake."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from passo.lathe.alarms import PAUSE
from passo_host.errors import Failure
from passo_host.link import Link
from passo_host.operate.pipe import pipe_for
from passo_host.operate.program_file import Line, is_for_simulator, is_gcode
from passo_host.protocol import event_in, is_final, is_trouble, sentences

_AHEAD_BYTES = 128  # as the board's `$I` says
_MAY_PAUSE = re.compile("[MT]", re.IGNORECASE)


def print_now(sentence: str) -> None:
    print(sentence, flush=True)


class Streamer:
    """Within a program the board locks at a refusal, so the lines sent behind one do not run."""

    def __init__(
        self,
        link: Link,
        await_operator: Callable[[str], None],
        say: Callable[[str], None] = print_now,
        sends_ahead: bool = True,
    ) -> None:
        """Only two axes may be sent ahead: with one, not every refusal locks the board."""
        self._link, self._pipe, self._say = link, pipe_for(link), say
        self._await_operator = await_operator
        self._unanswered: deque[Line] = deque()
        self._replies: list[str] = []  # to the first of those
        self._sends_ahead = sends_ahead
        self._is_in_program = self._is_pausing = False

    def run(self, lines: Iterable[Line]) -> Iterator[None]:
        """Yields as each line is sent, and ends when the lathe has done them all."""
        self._ask_for_events("on")
        try:
            for line in lines:
                self.send(line)
                yield
            self.send(Line("wait", line.where))
            self._ask_for_events("off")
        except KeyboardInterrupt:
            self._stop()
            raise

    def send(self, line: Line) -> None:
        if is_for_simulator(line.text):
            self._hear_all()
            self._unanswered.append(line)
            for reply in self._link.exchange(line.text.encode()):
                self._take(reply)
            self._ask_for_events("on")  # it may have been a power cycle
            self._is_in_program = False
            return
        is_block = is_gcode(line.text) and line.text != "wait"
        # Nothing is sent behind a line whose refusal would not lock, nor into a pause.
        is_last = not (is_block and self._is_in_program) or _MAY_PAUSE.search(line.text)
        while self._unanswered and self._bytes_with(line) > _AHEAD_BYTES:
            self._take(self._pipe.listen())
        self._pipe.send(line.text.encode() + b"\n")
        self._unanswered.append(line)
        if is_last:
            self._hear_all()
        self._is_in_program = is_block and self._sends_ahead

    def come_to_rest(self, where: str) -> None:
        """Unlike `wait`, this does not end the program."""
        self.send(Line("G4 P0", where))
        self._hear_all()

    def _bytes_with(self, line: Line) -> int:
        return sum(len(one.text) + 1 for one in (*self._unanswered, line))

    def _hear_all(self) -> None:
        while self._unanswered:
            self._take(self._pipe.listen())

    def _take(self, reply: str) -> None:
        if not reply:
            return
        if reply.startswith("Grbl "):
            if is_for_simulator(self._unanswered[0].text):
                return
            raise Failure("The board restarted before it replied: check its supply")
        self._replies.append(reply)
        said, event = "".join(sentences([reply])), event_in(reply)
        if event:
            self._is_pausing = event["kind"] == PAUSE
            if self._is_pausing:
                tool = f". Put in tool {event['tool']}" if "tool" in event else ""
                self._pause(f"{self._unanswered[0].where}: Paused by {event['code']}{tool}")
        elif is_final(reply):
            line, replies, self._replies = self._unanswered.popleft(), self._replies, []
            if troubles := list(filter(is_trouble, replies)):
                self._wind_up()
                cause = "".join(sentences(replies)[-1:])
                raise Failure(f"{line.where}: {cause} ({', '.join(troubles)})")
        elif self._is_pausing:  # its sentence asks for ~, but here the operator was asked
            self._is_pausing = False
        else:
            self._say(said or reply)

    def _pause(self, prompt: str) -> None:
        try:
            self._await_operator(prompt)
        except Failure:
            self._stop()
            raise
        self._pipe.send(b"~")

    def _wind_up(self) -> None:
        """The lines that were sent behind a refusal only say that the board is locked."""
        self._pipe.send(b"wait\n")
        for _ in range(len(self._unanswered) + 1):
            while not is_final(self._pipe.listen()):
                pass
        self._unanswered.clear()
        self._ask_for_events("off")

    def _ask_for_events(self, word: str) -> None:
        for reply in self._link.exchange(f"events {word}".encode()):
            if not is_final(reply):
                self._say("".join(sentences([reply])) or reply)

    def _stop(self) -> None:
        with suppress(Failure):
            list(self._link.exchange(b"stop"))
            list(self._link.exchange(b"events off"))
