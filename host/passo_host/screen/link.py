"""A link that one thread works, and that any other may stop at once."""

import threading
import time
from collections import deque
from collections.abc import Callable

import serial

from passo_host.link import SerialLink
from passo_host.protocol import is_final

READOUT_PERIOD_S = 0.08
_READS_FOR_A_REPORT = 4


class Stopped(Exception):
    """STOP was pressed, so whatever was being sent must not go on."""


class StoppableLink(SerialLink):
    """`hear` is given all that the board says. While a line waits, `?` keeps the readout alive."""

    def __init__(self, port: serial.Serial, timeout_s: float, hear: Callable[[str], None]) -> None:
        super().__init__(port, timeout_s)
        self._hear = hear
        self._lock = threading.Lock()
        self._is_stopped = False
        self._unanswered = 0
        self._is_resetting = False  # so the board's greeting is not a restart
        self._heard_early: deque[str] = deque()
        self._read_out_s = time.monotonic()
        self.watch(timeout_s, hear)

    def stop(self) -> None:
        """From any thread. Nothing more can be sent until `recover`."""
        with self._lock:
            self._is_stopped = True
            self._unanswered += 1
            super().write(b"stop\n")

    def recover(self) -> None:
        """Lets the replies to the lines that a stop cut off go by."""
        self._is_stopped = False
        give_up_s = time.monotonic() + self._timeout_s
        while self._unanswered:
            if time.monotonic() > give_up_s:
                raise self._no_reply("check its cable")
            self.listen()
        self._heard_early.clear()

    def write(self, data: bytes) -> None:
        with self._lock:
            if self._is_stopped:
                raise Stopped
            self._unanswered += data.count(b"\n")
            self._is_resetting |= b"\x18" in data
            super().write(data)

    def listen(self) -> str:
        return self._heard_early.popleft() if self._heard_early else self._read()

    def keep_readout_alive(self) -> None:
        """For a caller that has other work than listening. No reply is lost."""
        for _ in range(_READS_FOR_A_REPORT if self._is_stopped or self._is_readout_due() else 0):
            if reply := self._read():
                self._heard_early.append(reply)

    def _read(self) -> str:
        if self._is_stopped:
            raise Stopped
        if self._is_readout_due():
            self._read_out_s = time.monotonic()
            self.ask_for_report()
        reply = super().listen()
        if reply.startswith("[STATUS:"):
            self._read_out_s = time.monotonic()
        with self._lock:
            if reply.startswith("Grbl "):  # a reset drops the lines that were waiting
                self._unanswered = 0
            elif is_final(reply):
                self._unanswered = max(self._unanswered - 1, 0)
        if reply and not self._is_resetting:
            self._hear(reply)
        self._is_resetting &= not is_final(reply)
        return reply

    def _is_readout_due(self) -> bool:
        """Later than `status` would be, which tells more."""
        return self._greeted and time.monotonic() - self._read_out_s > 2 * READOUT_PERIOD_S
