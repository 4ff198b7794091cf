"""The timer that runs an ESP32's tick, with all that lasts from one start of it to the next."""

from esp32 import PCNT
from machine import Pin, Timer

from passo.drivers.esp32_steps import StepStream
from passo.drivers.esp32_ticker import SLOTS_PER_CALLBACK, Ticker
from passo.hints import Callable
from passo.native import ptr32
from passo.settings.board import STEP_CLOCK_HZ
from passo.tick.scales import SLOT_CYCLES

_TIMER_HZ = STEP_CLOCK_HZ // (SLOTS_PER_CALLBACK * SLOT_CYCLES)


class TickTimer:
    def __init__(self, steps: StepStream, drain_serial: "Callable[[], None]") -> None:
        self.steps, self._drain_serial, self._timer = steps, drain_serial, Timer(0)
        self.ticker: Ticker | None = None
        self.step_counter: PCNT | None = None
        self.switches: list[tuple[int, Pin, int]] = []  # as a Ticker takes them

    def start(
        self, spindle: ptr32, axis: ptr32, encoder: PCNT, index: PCNT | None, earlier: Ticker | None
    ) -> None:
        self.ticker = Ticker(
            spindle, axis, self.steps, encoder, index, self.switches, self._drain_serial
        )
        if earlier:
            self.ticker.count_on_from(earlier)
        self._timer.init(freq=_TIMER_HZ, callback=self.ticker.on_timer)

    def stop(self) -> None:
        if self.ticker:
            self.ticker.stop()
            self.ticker = None
            self._timer.deinit()
