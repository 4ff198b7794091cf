"""The driver set of the ESP32 and the ESP32-S3: the encoder on PCNT, and the steps on I2S."""

import esp
from machine import WDT, WDT_RESET, freq, reset_cause

from passo.drivers.esp32_laps import Total
from passo.drivers.esp32_serial import UartSerial
from passo.drivers.esp32_steps import StepStream
from passo.drivers.esp32_timer import TickTimer
from passo.drivers.outputs import StockHardware
from passo.drivers.seam import Hardware, Loopback
from passo.drivers.stock import FlashFiles, Uptime
from passo.hints import Callable
from passo.native import ptr32
from passo.settings.board import INPUT_ROLES, Board, Wiring

_PROCESSOR_HZ = 240_000_000
_PARKED_WATCHDOG_MS = 1_000_000_000  # it cannot be turned off, but this is 11 days


class Esp32Hardware(StockHardware):
    def __init__(self, board: Board) -> None:
        super().__init__(1)
        freq(_PROCESSOR_HZ)
        esp.osdebug(0, esp.LOG_NONE)  # or the IDF's complaints would come among the replies
        self.board = board
        self.files = FlashFiles()
        self.serial = UartSerial()
        self.uptime_ms = Uptime().ms
        self.look_ahead = StepStream(board.facts["pad_select_base"])
        self.restarted_by_watchdog = reset_cause() == WDT_RESET
        self._timer = TickTimer(self.look_ahead, self.serial.drain)

    def input_mask(self, role: str, wiring: Wiring) -> int:
        return 1 << INPUT_ROLES.index(role) if role in wiring.inputs else 0

    def start(self, wiring: Wiring, top_step_hz: float, spindle: ptr32, *axes: ptr32) -> None:
        from passo.drivers.esp32_wiring import connect  # late: see loader.py

        connect(self._timer, self.motors[0], self.board, wiring, spindle, axes[0])

    def take_timing(self) -> tuple[int, int]:
        return self._timer.ticker.take_timing() if self._timer.ticker else (0, 0)

    def open_handwheel(self, pin_a: int, pin_b: int) -> "Callable[[], int]":
        from passo.drivers.esp32_wiring import handwheel_counter

        total = Total(handwheel_counter(self.board, pin_a, pin_b))
        return lambda: total.read() & 0xFFFF

    def open_loopback(self) -> Loopback:
        from passo.drivers.esp32_loopback import Esp32Loopback

        return Esp32Loopback(self._timer, self.board, self.files)

    def idle(self) -> None:
        """The foreground gets only what the tick leaves, so it does not sleep."""

    def halt(self) -> None:
        self._timer.stop()
        self.look_ahead.close()
        self.make_safe_again()
        if self._watchdog:
            WDT(timeout=_PARKED_WATCHDOG_MS).feed()  # or it would bite mpremote
            self._watchdog = None
        self.serial.close()


def open_hardware(board: Board) -> Hardware:
    return Esp32Hardware(board)
