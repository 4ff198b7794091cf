"""The simulated board behind a port, in real time.

Lines take effect in the order sent, whether they are for the firmware or begin with `sim`.
Real-time bytes overtake them all, as they do on a board.
"""

import re
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from passo.errors import BUSY
from passo_host.axis_file import AxisFile
from passo_host.protocol import is_final
from passo_host.sim.bench import Bench
from passo_host.sim.outlets import LoopbackSocket, Outlet

_RESETS = b"\x03\x18"
_REAL_TIME = _RESETS + b"?!~\x85"
_BETWEEN_LINES = range(0x80, 0xA2)  # Grbl's other extended commands. Within a line they are junk
_UTF8_LEAD = b"\xc2"  # some senders put it before a high byte
_CR, _LF = b"\r\n"
_SIM_LINE = re.compile(rb"[ \t]*sim([ \t][ -~\t]*)?", re.IGNORECASE)
_KEPT_LINE_BYTES = 1024  # of a longer line: enough for the firmware to refuse it
_BACKLOG_BYTES = 4096
_MAX_DEBT_S = 0.1  # a host that has fallen further behind does not race to catch up


class _CutShort(Exception):
    """Ends the `sim` line that is running."""


class RealTimeBench(Bench):
    def __init__(self, axis: AxisFile | None, outlet: Outlet) -> None:
        super().__init__(axis)
        self.closing = False
        self._outlet = outlet
        self._typed = bytearray()
        self._after_cr = False
        self._held: deque[bytes] = deque()  # a `sim` line, running or not, and all that follow it
        self._in_sim_line = self._cut_short = False
        self._unsent = bytearray()
        self._epoch_s = time.monotonic() - self.machine.now_s

    @property
    def port(self) -> str:
        return self._outlet.name

    def power_cycle(self, by_watchdog: bool = False) -> None:
        self._unanswered = 0
        super().power_cycle(by_watchdog)

    def serve(self) -> None:
        while not self.closing:
            self.run_pass()
            if self._held and not self._unanswered:
                self._run_sim_line()

    def run_pass(self) -> None:
        ahead_s = self.machine.now_s - (time.monotonic() - self._epoch_s)
        if ahead_s < -_MAX_DEBT_S:
            self._epoch_s -= ahead_s
        for byte in self._outlet.read(max(ahead_s, 0)):
            self._take(byte)
        if self._in_sim_line and (self._cut_short or self.closing):
            raise _CutShort
        super().run_pass()
        if not self.console:  # there is no REPL to leave to
            self.power_cycle()
        for reply in self.heard():
            self._unanswered = max(0, self._unanswered - is_final(reply))
            self._say(reply)
        if self._unsent:
            del self._unsent[: self._outlet.write(bytes(self._unsent))]
        self.wire.host_is_reading = len(self._unsent) < _BACKLOG_BYTES

    def _take(self, byte: int) -> None:
        if byte in _REAL_TIME or (byte in _BETWEEN_LINES and self._typed in (b"", _UTF8_LEAD)):
            self._pass_at_once(byte)
            return
        after_cr, self._after_cr = self._after_cr, byte == _CR
        if byte not in (_CR, _LF):
            if len(self._typed) < _KEPT_LINE_BYTES:
                self._typed.append(byte)
        elif not (after_cr and byte == _LF):
            line, self._typed = bytes(self._typed), bytearray()
            if line.strip().lower() == b"stop":
                for _ in self._held:
                    self._say("[MSG:A stop cancelled this line]", f"error:{BUSY}")
                self._drop_held()
            self._held.append(line)
            self._release_firmware_lines()

    def _pass_at_once(self, byte: int) -> None:
        if byte >= 0x80 and self._typed.endswith(_UTF8_LEAD):
            self.wire.to_board.append(self._typed.pop())
        self.wire.to_board.append(byte)
        if byte in _RESETS:
            self._typed.clear()
            self._unanswered = 0
            self._drop_held()

    def _drop_held(self) -> None:
        self._held.clear()
        self._cut_short = True

    def _release_firmware_lines(self) -> None:
        while self._held and not _SIM_LINE.fullmatch(self._held[0]):
            self.wire.to_board.extend(self._held.popleft() + b"\n")
            self._unanswered += 1

    def _run_sim_line(self) -> None:
        self._in_sim_line, self._cut_short = True, False
        with suppress(_CutShort):
            self._say(*self.exchange(self._held[0]))
            self._held.popleft()
        self._in_sim_line = False
        self._release_firmware_lines()

    def _say(self, *replies: str) -> None:
        self._unsent += "".join(reply + "\r\n" for reply in replies).encode()


@contextmanager
def served_in_background(axis: AxisFile | None) -> Iterator[RealTimeBench]:
    """A board that lasts as long as the block."""
    with closing(LoopbackSocket()) as outlet:
        bench = RealTimeBench(axis, outlet)
        thread = threading.Thread(target=bench.serve)
        thread.start()
        try:
            yield bench
        finally:
            bench.closing = True
            thread.join()
