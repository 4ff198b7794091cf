"""The self-test's spindle and step counter, on pads that the board's file keeps free of wires.

PWM stands for the encoder. The GPIO matrix takes it, and the steps, back into pulse counters.
"""

from machine import PWM, Pin, mem32

from passo.drivers import esp32_counters as counters
from passo.drivers.esp32_laps import Total
from passo.drivers.esp32_timer import TickTimer
from passo.drivers.esp32_wiring import connect_steps
from passo.drivers.stock import FlashFiles
from passo.native import ptr32
from passo.settings.board import Board

_PULSE_CYCLES = 100
_HALF_DUTY = 0x8000
_FLASH_READ_BYTES = 256


class Esp32Loopback:
    def __init__(self, timer: TickTimer, board: Board, files: FlashFiles) -> None:
        self._timer, self._board, self._files = timer, board, files
        self._pins: list[int] = board.facts["loopback_pins"]
        self._pwm: PWM | None = None

    def start(self, spindle: ptr32, axis: ptr32) -> None:
        timer, (step_pin, dir_pin, encoder_pin) = self._timer, self._pins
        timer.stop()
        timer.steps.close()
        encoder = counters.pulse_counter(counters.ENCODER_UNIT, Pin(encoder_pin), both_edges=True)
        signed = counters.step_counter(counters.HANDWHEEL_UNIT, Pin(step_pin), Pin(dir_pin))
        made = counters.pulse_counter(counters.INDEX_UNIT, Pin(step_pin))
        self._pwm = PWM(Pin(encoder_pin), freq=1000, duty_u16=0)
        select = self._board.facts["pad_select_base"] + 4 * encoder_pin
        signal = mem32[select]
        Pin(encoder_pin, Pin.OUT, value=0)  # so that the pad can be read as well
        mem32[select] = signal
        connect_steps(timer.steps, (step_pin, 0, dir_pin), made, axis, 1, _PULSE_CYCLES)
        encoder.value(0)
        self._counts, self._steps = Total(encoder), Total(signed)
        timer.start(spindle, axis, encoder, None, None)

    def turn(self, counts_per_s: int) -> None:
        assert self._pwm
        self.steps()
        if counts_per_s > 1:
            self._pwm.freq(counts_per_s // 2)
        self._pwm.duty_u16(_HALF_DUTY if counts_per_s > 1 else 0)

    def counts(self) -> int:
        return self._counts.read()

    def steps(self) -> int:
        self._counts.read()  # each must be read in every half lap
        return self._steps.read()

    def read_flash(self) -> None:
        """The cache is off while a file is read, and both processors wait."""
        self._files.read("passo/startup.mpy", _FLASH_READ_BYTES)

    def close(self) -> None:
        self._timer.stop()
        self._timer.steps.close()
        if self._pwm:
            self._pwm.deinit()
            self._pwm = None
        for number in self._pins:
            Pin(number, Pin.IN, counters.NO_PULL)
