"""The chip's clock, scheduler and pads, wired to the simulated machine."""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from passo.axis.scales import SLOT_S
from passo.tick.scales import SLOT_CYCLES
from passo_host.sim.hardware import WatchdogBite

SLOT_US = SLOT_S * 1e6
_SCHEDULER_DEPTH = 8
_TICKS_PERIOD = 1 << 30


PLAIN_GPIO = 0x100
_INVERTED = 0x200


@dataclass
class Costs:
    """In microseconds, at one cycle an instruction. docs/esp32.md says where each comes from."""

    cycles_per_instruction: float = 2
    tick_us: float = 25
    callback_us: float = 25
    collection_us: float = 7000
    pass_us: float = 300  # of the foreground's loop
    call_us: float = 1
    count_us: float = 1.5
    i2s_write_us: float = 120
    byte_us: float = 20  # to take one from the UART's ring
    write_us: float = 25  # to the UART
    fifo_us: float = 1310  # from the DMA to the pad: 64 words, whatever the processor's speed


class Pulse(NamedTuple):
    at_us: float
    width_us: float
    dir_level: int


class Pad:
    def __init__(self):
        self.mode = self.pull = None
        self.level = 0
        self.signal = PLAIN_GPIO  # or the peripheral that drives it in place of `level`
        self.pwm = None
        self.rises = [0, 0]  # from the stream: in all, and signed by the pad that its counter heeds


class Chip:
    def __init__(self, machine, board, reset_cause, costs):
        self.machine, self.reset_cause = machine, reset_cause
        self.is_s3 = board.name == "esp32-s3"
        self.costs = costs
        self.now_us = machine.now_s * 1e6
        self._ticks_origin_us = self.now_us - (_TICKS_PERIOD - 400_000)  # it wraps early on
        self.pads = [Pad() for _ in range(49 if self.is_s3 else 40)]
        self.switch_pins = {}  # whichever pin the board is told that a switch is on, there it is
        self.forced_levels = {}  # pin: a function that gives its level, or None to leave it
        self.quadrature = {self._encoder_pins(): lambda: machine.spindle.count(self._ago_s())}
        self.counters = {}
        self.timer = None
        self.scheduled = deque()
        self.dropped_callbacks = 0
        self.i2s = None
        self._high_until_us = 0.0
        self.is_logging = True
        self._direction_pads = {}
        self.pulses = []
        self.dir_changes_us = []
        self.watchdog_due_us = math.inf
        self._slot_pulses = []

    def ticks_us(self):
        return int(self.now_us - self._ticks_origin_us) % _TICKS_PERIOD

    def ticks_ms(self):
        return int((self.now_us - self._ticks_origin_us) / 1000) % _TICKS_PERIOD

    def work(self, us):
        """What takes that long at one cycle an instruction."""
        self.spend(us * self.costs.cycles_per_instruction)

    def spend(self, us, has_interrupts=True):
        """Time in which no callback can run: in C, in a collection, or in another callback."""
        self.now_us += us
        self.uart.receive_until(self.now_us)
        if self.i2s:
            self.i2s.run_until(self.now_us, has_interrupts)
        while self.timer and self.timer.due_us <= self.now_us:
            self.timer.due_us += self.timer.period_us
            if len(self.scheduled) < _SCHEDULER_DEPTH:
                self.scheduled.append((self.timer.callback, self.timer))
            else:
                self.dropped_callbacks += 1
        while (self.machine.now_s + SLOT_S) * 1e6 <= self.now_us:
            self._run_machine_slot()
        if self.now_us > self.watchdog_due_us:
            raise WatchdogBite

    def stall(self, us, has_interrupts=True):
        """The foreground is that long in C. The callbacks come before its next instruction."""
        self.spend(us, has_interrupts)
        self.run_bytecode(0)

    def run_bytecode(self, us):
        """The foreground's time. Callbacks come between its instructions."""
        while True:
            while self.scheduled:
                callback, argument = self.scheduled.popleft()
                self.work(self.costs.callback_us)
                callback(argument)
            if us <= 0:
                return
            stretch_us = min(us, self.timer.due_us - self.now_us + 1) if self.timer else us
            self.spend(stretch_us)
            us -= stretch_us

    def read(self, number):
        pad = self.pads[number]
        forced = self.forced_levels[number]() if number in self.forced_levels else None
        if forced is not None:
            return forced
        if number in self.switch_pins:  # an open contact is high only if something pulls it up
            return int(self.machine.is_high(self.switch_pins[number]) and bool(pad.pull))
        if self._has_stream(pad):
            self._take_edges(self.now_us)
            return int(self.now_us < self._high_until_us)
        return pad.level

    def route(self, number, signal):
        self._take_edges(self.now_us)
        self.pads[number].signal = signal
        if number == self.machine.wiring.step_pin and self.is_energised() and self.pulses:
            resting_level = self.pads[number].level if signal == PLAIN_GPIO else signal >= _INVERTED
            assert resting_level == self.machine.wiring.resting_level, "that is a step's edge"

    def pull_up_as_input(self, number):
        """As the IDF does to each pad that it gives to a counter."""
        pad = self.pads[number]
        assert not (number == self.machine.wiring.step_pin and self.is_energised() and self.pulses)
        pad.mode = 1
        if number < 34 or self.is_s3:
            pad.pull = 2
        elif self.is_logging:
            self.uart.write(b"E (1234) gpio: gpio_pullup_en(78): GPIO number error\r\n")

    def rises(self, number, direction_pin):
        self._take_edges(self.now_us)
        if direction_pin:
            self._direction_pads[number] = self.pads[direction_pin]
        return self.pads[number].rises[bool(direction_pin)]

    def drive(self, number, level):
        self._take_edges(self.now_us)
        if number == self.machine.wiring.dir_pin and level != self.pads[number].level:
            self.dir_changes_us.append(self.now_us)
        self.pads[number].level = level

    def index_pulses(self):
        """Signed, as the spindle passes the mark each way."""
        return self.machine.spindle.encoder_turns(self._ago_s())

    def is_energised(self):
        wiring = self.machine.wiring
        pad = self.pads[wiring.enable_pin]
        return pad.mode is not None and pad.level == wiring.energised_level

    def _encoder_pins(self):
        return self.machine.wiring.leading_pin, self.machine.wiring.trailing_pin

    def _ago_s(self):
        """Negative: the machine runs up to a slot behind, once that slot's pulses are known."""
        return self.machine.now_s - self.now_us / 1e6

    def _has_stream(self, pad):
        return self.i2s and pad.signal & ~_INVERTED == self.i2s.DATA_SIGNAL

    def _take_edges(self, until_us):
        if not (self.i2s and self.i2s.pulses and self.i2s.pulses[0][0] < until_us):
            return
        wiring = self.machine.wiring
        level = self.pads[wiring.dir_pin].level
        routed = [number for number, pad in enumerate(self.pads) if self._has_stream(pad)]
        while self.i2s.pulses and self.i2s.pulses[0][0] < until_us:
            at_us, self._high_until_us = self.i2s.pulses.popleft()
            for number in routed:
                rises, direction_pad = self.pads[number].rises, self._direction_pads.get(number)
                rises[0] += 1
                rises[1] += 1 if direction_pad and direction_pad.level else -1
            if wiring.step_pin in routed:
                self._slot_pulses.append(Pulse(at_us, self._high_until_us - at_us, level))

    def _run_machine_slot(self):
        machine = self.machine
        start_us = machine.now_s * 1e6
        self._take_edges(start_us + SLOT_US)
        pulses = [p for p in self._slot_pulses if p.at_us < start_us + SLOT_US]
        del self._slot_pulses[: len(pulses)]
        self.pulses += pulses
        assert len({pulse.dir_level for pulse in pulses}) < 2, "DIR changed in a slot with steps"
        at_us, _, level = pulses[-1] if pulses else (start_us, 0, 0)
        brake_pin = machine.wiring.outputs.get("brake")
        braked = brake_pin is not None and not self.pads[brake_pin].level
        last_cycle = (at_us - start_us) / SLOT_US * SLOT_CYCLES
        machine.run_slot(level, len(pulses), last_cycle, self.is_energised(), braked)
