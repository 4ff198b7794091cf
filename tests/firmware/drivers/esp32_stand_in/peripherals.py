"""Pin, Timer, WDT, I2S, PWM, PCNT and the UART. Each class's `chip` is set when it is loaded."""

import re
from collections import deque
from fractions import Fraction

from tests.firmware.drivers.esp32_stand_in.chip import PLAIN_GPIO, Chip

_APB_HZ = 80_000_000


class Pin:
    """machine_pin.c"""

    chip: Chip
    IN, OUT, OPEN_DRAIN = 1, 3, 7
    PULL_UP = 2

    def __init__(self, number, mode=None, pull=-1, *, value=None):
        self.number = number
        pad = self.chip.pads[number]
        bare = number >= 34 and not self.chip.is_s3
        if value is not None:
            self.value(value)
        if mode is not None:
            if bare and mode != self.IN:
                raise ValueError("pin can only be input")
            pad.mode = mode
            self.chip.route(number, PLAIN_GPIO)
        if pull != -1 and not bare:
            pad.pull = pull

    def value(self, level=None):
        if level is None:
            self.chip.work(self.chip.costs.call_us)
            return self.chip.read(self.number)
        return self.chip.drive(self.number, int(bool(level)))

    __call__ = value


class Timer:
    """machine_timer.c: its interrupt only schedules the callback."""

    chip: Chip
    _HZ = _APB_HZ // 8

    def __init__(self, number):
        if number >= 4:
            raise ValueError("invalid Timer number")

    def init(self, *, freq, callback, hard=False):
        if hard:
            raise ValueError("hard Timers are not implemented")
        self.callback = callback
        self.period_us = int(self._HZ / freq) / self._HZ * 1e6
        self.due_us = self.chip.now_us + self.period_us
        self.chip.timer = self

    def deinit(self):
        self.chip.timer = None  # but what it has scheduled still runs


class WDT:
    """machine_wdt.c: there is one, and only its timeout can be changed."""

    chip: Chip

    def __init__(self, *, timeout):
        type(self)._timeout_ms = timeout
        self.feed()

    def feed(self):
        self.chip.watchdog_due_us = self.chip.now_us + 1000 * self._timeout_ms


class I2S:
    """machine_i2s.c and the IDF's i2s_common.c: a ring of DMA buffers, and a queue of sent ones."""

    chip: Chip
    TX, STEREO = 5, 1
    _BUFFER_WORDS = 256
    DATA_SIGNAL, CLOCK_SIGNAL = 163, 23

    def __init__(self, number, *, sck, ws, sd, mode, bits, format, rate, ibuf):
        assert (mode, bits, format, self.chip.i2s) == (self.TX, 16, self.STEREO, None)
        divider = Fraction(160_000_000, 256 * rate).limit_denominator(63)
        self._bit_us = float(8 * divider / 160)
        self._buffer_us = 32 * self._BUFFER_WORDS * self._bit_us
        self._ring = [None] * (ibuf // (4 * self._BUFFER_WORDS))
        self._sent = deque(maxlen=len(self._ring) - 1)  # the oldest is dropped without a word
        self._sending, self._began_us = 0, self.chip.now_us
        self.waits = 0  # of writes, for a buffer
        self.pulses = deque()  # (when, until), as they come out of the FIFO
        for pin, signal in (
            (sck, self.CLOCK_SIGNAL),
            (ws, self.CLOCK_SIGNAL),
            (sd, self.DATA_SIGNAL),
        ):
            self.chip.route(pin.number, signal)
        self.chip.i2s = self

    def write(self, words):
        chip = self.chip
        if not self._sent:
            self.waits += 1
            chip.spend(self._began_us + self._buffer_us - chip.now_us + 0.01)
        buffer = self._sent.popleft()
        chip.work(chip.costs.i2s_write_us)
        self._ring[buffer] = list(words[: self._BUFFER_WORDS])

    def deinit(self):
        self.chip.i2s = None

    def run_until(self, now_us, has_interrupts=True):
        while self._began_us + self._buffer_us <= now_us:
            if has_interrupts:
                self._ring[self._sending] = None
                self._sent.append(self._sending)
            self._sending = (self._sending + 1) % len(self._ring)
            self._began_us += self._buffer_us
            self._serialise(self._ring[self._sending])

    def _serialise(self, words):
        if not (words and any(words)):
            return
        start_us = self._began_us + self.chip.costs.fifo_us
        # The IDF's guide, "STD TX Mode": stereo samples go out in the order of their addresses.
        samples = (word >> shift & 0xFFFF for word in words for shift in (0, 16))
        for ones in re.finditer("1+", "".join(f"{sample:016b}" for sample in samples)):
            at_us, until_us = (start_us + bit * self._bit_us for bit in ones.span())
            if self.pulses and at_us - self.pulses[-1][1] < self._bit_us / 2:
                at_us = self.pulses.pop()[0]
            self.pulses.append((at_us, until_us))


class Registers:
    """`mem32`, for the pads' select registers alone."""

    def __init__(self, chip, base):
        self._chip, self._base = chip, base

    def __getitem__(self, address):
        return self._chip.pads[(address - self._base) // 4].signal

    def __setitem__(self, address, signal):
        self._chip.route((address - self._base) // 4, signal)


class PWM:
    """machine_pwm.c, as a source of edges."""

    chip: Chip
    SIGNAL = 71

    def __init__(self, pin, *, freq, duty_u16):
        self._freq, self._duty, self._edges, self._at_us = freq, duty_u16, 0.0, self.chip.now_us
        self._pad = self.chip.pads[pin.number]
        self._pad.pwm = self
        self.chip.route(pin.number, self.SIGNAL)

    def edges(self):
        if self._duty and self._pad.signal == self.SIGNAL:
            self._edges += 2 * self._freq * (self.chip.now_us - self._at_us) / 1e6
        self._at_us = self.chip.now_us
        return int(self._edges)

    def freq(self, hz):
        self.edges()
        self._freq = hz

    def duty_u16(self, duty):
        self.edges()
        self._duty = duty

    def deinit(self):
        self._pad.pwm = None


class PCNT:
    """esp32_pcnt.c. It works out each edge's effect from its channels' set-up."""

    chip: Chip
    IGNORE, INCREMENT, DECREMENT = 0, 1, 2
    NORMAL, REVERSE, HOLD = 0, 1, 2
    _STATES = ((0, 0), (1, 0), (1, 1), (0, 1))  # of the leading and the trailing line

    def __new__(cls, unit):
        if unit >= (4 if cls.chip.is_s3 else 8):
            raise ValueError("invalid id")
        if unit not in cls.chip.counters:
            cls.chip.counters[unit] = super().__new__(cls)
            cls.chip.counters[unit].deinit()
        return cls.chip.counters[unit]

    def deinit(self):
        self._channels = {}
        self._value = self._min = self._max = 0
        self._seen = None  # None while it is paused

    def init(
        self, *, channel=0, pin=None, mode_pin=None, rising=0, falling=0, mode_low=0, mode_high=0,
        min=None, max=None, filter=0,
    ):  # fmt: skip
        if channel > 1 or filter > 1023 or not -32768 <= (min or 0) <= 0 <= (max or 0) <= 32767:
            raise ValueError
        if pin:
            control = mode_pin and mode_pin.number
            for number in {pin.number, control} - {None}:
                self.chip.pull_up_as_input(number)
            self._channels[channel] = pin.number, control, (falling, rising), (mode_low, mode_high)
        if min is not None or max is not None:
            self._value, self._min, self._max = 0, min or self._min, max or self._max

    def start(self):
        pin = self._channels[0][0]
        self._pair = next((pair for pair in self.chip.quadrature if pin in pair), None)
        pad = self.chip.pads[pin]
        if self._pair:
            self._position = self.chip.quadrature[self._pair]
            self._effects = {
                way: [self._effect(state, (state + way) % 4) for state in range(4)]
                for way in (1, -1)
            }
        elif self.chip.switch_pins.get(pin) == "index":
            self._position = self.chip.index_pulses
        else:
            control = self._channels[0][1]
            self._position = lambda: pad.pwm.edges() if pad.pwm else self.chip.rises(pin, control)
        self._seen = self._position()

    def value(self, reset=None):
        self.chip.work(self.chip.costs.count_us)
        if self._seen is not None:
            before, self._seen = self._seen, self._position()
            value = self._value + self._counts(before, self._seen - before)
            limit = self._max if value > 0 else self._min
            self._value = value % limit if limit else (value + 0x8000) % 0x10000 - 0x8000
        value, self._value = self._value, self._value if reset is None else 0
        return value

    def _counts(self, state, edges):
        if self._position == self.chip.index_pulses:
            per_pulse = sum((0, 1, -1)[action] for action in self._channels[0][2])
            return 0 if "index" in self.chip.machine.open_circuits else abs(edges) * per_pulse
        if not self._pair:
            return edges
        way = 1 if edges > 0 else -1
        effects = self._effects[way]
        cycles, rest = divmod(abs(edges), 4)
        return cycles * sum(effects) + sum(effects[(state + way * n) % 4] for n in range(rest))

    def _effect(self, state, next_state):
        old, new = (
            dict(zip(self._pair, self._STATES[s], strict=True)) for s in (state, next_state)
        )
        return sum(
            (0, 1, -1)[actions[new[pin]]] * (1, -1, 0)[modes[new.get(control, 1)]]
            for pin, control, actions, modes in self._channels.values()
            if old.get(pin) != new.get(pin)
        )


class Uart:
    """uart.c and mphalport.c: stdin, stdout and the poll object, all in one."""

    _BYTE_US = 1e7 / 115200
    _FIFO_BYTES = 128
    _RING_BYTES = 259
    _FREERTOS_TICK_US = 10_000

    def __init__(self, chip, wire):
        self._chip, self._wire = chip, wire
        self.buffer = self.stdin = self.stdout = self
        self.blocked_us = 0.0
        self._empty_at_us, self._next_byte_us = 0.0, chip.now_us
        self._ring = deque()

    def register(self, stream, events):
        pass

    def receive_until(self, now_us):
        """What the host has sent comes at the line's pace, and is dropped if the ring is full."""
        while self._wire.to_board and self._next_byte_us <= now_us:
            byte = self._wire.to_board.popleft()
            if len(self._ring) < self._RING_BYTES:
                self._ring.append(byte)
            self._next_byte_us += self._BYTE_US
        if not self._wire.to_board:
            self._next_byte_us = max(self._next_byte_us, now_us)

    def ipoll(self, timeout):
        return iter([self] if self._ring else [])

    def readinto(self, buffer):
        buffer[0] = self._ring.popleft()
        self._chip.work(self._chip.costs.byte_us)
        return 1

    def write(self, data):
        chip = self._chip
        chip.work(chip.costs.write_us)
        self._empty_at_us = max(self._empty_at_us, chip.now_us) + len(data) * self._BYTE_US
        while self._empty_at_us - chip.now_us > self._FIFO_BYTES * self._BYTE_US:
            self.blocked_us += self._FREERTOS_TICK_US
            chip.spend(self._FREERTOS_TICK_US)
        self._wire.to_host += data
