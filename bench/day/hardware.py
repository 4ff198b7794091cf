"""The driver set. It keeps to drivers/seam.py, as far as a day without faults needs."""

import day_firmware
from day_firmware import Board, FlashFiles, LookAhead, Wiring, uptime

from bench.day.machine import SLOT_S, Machine

_TICKS_PERIOD = 1 << 30  # a board's; the unix port's own is 2^62
_FIRST_WRAP_MS = 20_000  # from power-on it would take 12 days


class Clock:
    """Stands in for `time`, so that the firmware's own `Uptime` has a wrap to cope with."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def true_ms(self) -> int:
        return int(self._machine.slots * SLOT_S * 1000)

    def ticks_ms(self) -> int:
        return (self.true_ms() - _FIRST_WRAP_MS) % _TICKS_PERIOD

    def ticks_diff(self, end: int, start: int) -> int:
        return (end - start + _TICKS_PERIOD // 2) % _TICKS_PERIOD - _TICKS_PERIOD // 2


class Wire:
    holds_host_back = True

    def __init__(self) -> None:
        self.to_board: list[int] = []
        self.to_host = b""

    def read(self) -> int:
        return self.to_board.pop(0) if self.to_board else -1

    def write(self, data: bytes) -> int:
        self.to_host += data
        return len(data)


class Motor:
    energised = False

    def energise(self, on: bool) -> None:
        self.energised = on

    def set_output(self, role: str, on: bool) -> None:
        """None has a pin."""


class Hardware:
    restarted_by_watchdog = False

    def __init__(self, board: Board, machine: Machine) -> None:
        self.board, self.files, self.serial = board, FlashFiles(), Wire()
        self.clock = day_firmware.time = Clock(machine)
        self.uptime_ms = uptime()
        self.look_ahead, self.motors = LookAhead(), [Motor()]
        self.fed_at_slot = 0
        self._machine = machine

    def start(self, wiring: Wiring, top_step_hz: float, spindle: object, axis: object) -> None:
        self._machine.connect(spindle, axis, 2 * wiring.pulse_cycles)

    def input_mask(self, role: str, wiring: Wiring) -> int:
        return 1 << wiring.inputs[role] if role in wiring.inputs else 0

    def feed_watchdog(self, before_long_work: bool = False) -> None:
        self.fed_at_slot = self._machine.slots
