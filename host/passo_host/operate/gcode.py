"""A program's run on a board with one axis."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from passo.gcode.text import PAUSE_PROMPT
from passo_host.errors import Failure
from passo_host.link import Link, ask
from passo_host.operate.program_file import Line, flow_code
from passo_host.protocol import fields, is_final, is_trouble, sentences

_SPINDLE_MODES = re.compile(r" M([345]) .* S([\d.]+)")


def print_now(sentence: str) -> None:
    print(sentence, flush=True)


def reset_modes(link: Link) -> None:
    """Or the last program's G20 or G91 would still hold. The board chooses its own first modes."""
    state = fields(ask(link, "status"), "STATUS").get("state")
    if state in ("move", "hold", "home", "thread", "feed", "cycle"):
        raise Failure(f"The axis is busy ({state}): let it finish, or send stop")
    list(link.exchange(b"\x18"))


class Job:
    """Each line waits for the last one's reply, so nothing is sent after an error."""

    def __init__(
        self,
        link: Link,
        await_operator: Callable[[str], None],
        works_spindle: bool,
        say: Callable[[str], None] = print_now,
    ) -> None:
        """`works_spindle`: the simulated lathe has no operator, so M3, M4, M5 and S are obeyed."""
        self._link, self._say = link, say
        self._await_operator = await_operator
        self._works_spindle = works_spindle
        self._spindle_rpm = 0.0

    def run(self, program: Iterable[Line]) -> Iterator[None]:
        """Yields as each line is accepted, and ends when the axis has done them all."""
        reset_modes(self._link)
        try:
            for line in program:
                self._run_line(line)
                yield
            self._send(Line("wait", line.where))
        except KeyboardInterrupt:
            self._stop()
            raise

    def _run_line(self, line: Line) -> None:
        self._send(line)
        if flow_code(line.text) == "M0":
            try:
                self._await_operator(line.where)
            except Failure:
                self._stop()
                raise
            self._send(Line("~", line.where))
        if self._works_spindle and re.search("[MS]", line.text, re.IGNORECASE):
            self._work_spindle(line.where)

    def _send(self, line: Line) -> None:
        replies = []
        for reply in self._link.exchange(line.text.encode()):
            replies.append(reply)
            # The board asks for ~ after an M0, but here the operator presses Enter.
            if not is_final(reply) and sentences([reply]) != [PAUSE_PROMPT]:
                self._say("".join(sentences([reply])) or reply)
        troubles = list(filter(is_trouble, replies))
        if troubles:
            list(self._link.exchange(b"wait"))  # a pass that is under way is not spoiled
            cause = "".join(sentences(replies)[-1:])
            raise Failure(f"{line.where}: {cause} ({', '.join(troubles)})")

    def _work_spindle(self, where: str) -> None:
        modes = _SPINDLE_MODES.search(" ".join(ask(self._link, "$G")))
        assert modes
        rpm = {"3": 1, "4": -1, "5": 0}[modes[1]] * float(modes[2])
        if rpm != self._spindle_rpm:
            self._spindle_rpm = rpm
            self._send(Line("wait", where))
            self._send(Line(f"sim spindle {rpm:f}", where))
            self._say(f"The simulated spindle is at {rpm:g} rpm")

    def _stop(self) -> None:
        with suppress(Failure):
            list(self._link.exchange(b"stop"))
