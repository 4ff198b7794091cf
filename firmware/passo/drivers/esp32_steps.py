"""The ESP32's `play`: it draws each step as a run of ones in a stream that I2S sends without a gap.

I2S has a ring of five buffers, each a chunk of 16 slots. A chunk is written as soon as it is
drawn, into the buffer that has just been sent, and is played 64 slots later. That is how long
a garbage collection may hold the tick up. A counter on the STEP pad says what was really made.

Times are in cycles from the start of the slot whose tick is next.
"""

from time import ticks_diff, ticks_us

from esp32 import PCNT
from machine import I2S, Pin, mem32

from passo.drivers.esp32_laps import Total
from passo.drivers.seam import LookAhead
from passo.hints import Any
from passo.native import address_of, first_words, inline, micropython, ptr32, words
from passo.settings.board import STEP_CLOCK_HZ
from passo.tick import axis
from passo.tick.scales import FINE, SLOT_CYCLES, WRAP_MASK
from passo.tick.signals import POWER_FAULTS, REFUSED, STEPS_LOST, STOPPED_DEAD, TAKEN

_US_CYCLES = 25
_TICKS_US_MASK = (1 << 30) - 1
_BIT_SHIFT = 4  # a bit of the stream is 16 cycles. A finer one would take 6 KB more of RAM
# The driver's divider makes this exactly 48828.125, from the crystal that also drives ticks_us.
_FRAME_HZ = STEP_CLOCK_HZ >> (_BIT_SHIFT + 5)
_CHUNK_SLOTS = 16  # MicroPython's buffers are 256 frames, each a word of two 16-bit samples
_CHUNK_WORDS = 256
_TAIL_WORDS = 4  # for a pulse that runs on into the next chunk
_RING_CHUNKS = 5
_RING_SLOTS = _RING_CHUNKS * _CHUNK_SLOTS  # from a slot's tick to its steps
_MOST_LATE_SLOTS = 58  # of a write. The DMA reads up to four slots ahead of the pad
_SOON_SLOTS = 5  # after a buffer is sent: early enough to tell a write that waits for the next
_FILLED_CYCLES = 22 * SLOT_CYCLES  # the next buffer is free after 12 to 16 slots
_PLAYED_SLOTS = _RING_SLOTS + 2  # by then a step is made, and DIR may change
# By then its buffer has been wiped. A flash write delays that, and the ring would play it again.
_WIPED_SLOTS = _PLAYED_SLOTS + _CHUNK_SLOTS
_MARK_WORDS = 128  # long enough to be seen, whatever interrupts come
_BLOCKED_US = 1000  # a write takes 240 at most, or over 1300 if it has to wait for a buffer
_PLAIN_GPIO = 0x100  # in a pad's select register
_INVERTED = 0x200  # likewise
_LONG_RUN_STEPS = 1 << 24

# How the writing stands to the ring.
_IN_STEP = 0
_WRITTEN_AHEAD = 1
_BEHIND = 2

_CLOCK_US = 0  # the last reading of the clock
_NOW = 1  # the same, as a time
_SLOT = 2  # within the chunk
_PLACE = 3  # one of the three above
_QUIET_SLOTS = 4  # since the last step was drawn
_DIRECTION = 5  # where DIR points
_WANTED_DIRECTION = 6
_ANSWER = 7  # what `play` will give next
_UNCOUNTED_STEPS = 8  # drawn, and not yet seen at the pad
_RUN_STEPS = 9  # that the carriage has been given since the last rest, the backlash aside
_PULSE_BITS = 10
_AXIS = 11  # an address
_BITS = 12  # likewise
_SIZE = 13


@micropython.viper
def play(q: ptr32, direction: int, steps: int, first_cycle: int, last_cycle: int, gap: int) -> int:
    answer = q[_ANSWER]
    q[_WANTED_DIRECTION] = direction
    if answer == STEPS_LOST or direction != q[_DIRECTION]:
        q[_ANSWER] = REFUSED  # DIR is not in the stream, so the axis waits for that to empty
    if answer == TAKEN and steps:
        _note_steps(q, direction * ptr32(q[_AXIS])[axis.HAND], steps)
        _draw_steps(q, steps, first_cycle, last_cycle, gap)
    return answer


@inline
def _note_steps(q: ptr32, toward: int, steps: int) -> None:
    if q[_QUIET_SLOTS] >= _PLAYED_SLOTS:
        slack_steps = axis.take_up(ptr32(q[_AXIS]), toward)
        q[_RUN_STEPS] = -toward * slack_steps
    q[_RUN_STEPS] = min(q[_RUN_STEPS] + steps, _LONG_RUN_STEPS)
    q[_UNCOUNTED_STEPS] += steps
    q[_QUIET_SLOTS] = 0


@inline
def _draw_steps(q: ptr32, steps: int, first_cycle: int, last_cycle: int, gap: int) -> None:
    gaps = max(steps - 1, 1)
    spare = last_cycle - first_cycle - gap * gaps if steps > 1 else 0  # shared among the gaps
    while spare < 0:
        gap, spare = gap - 1, spare + gaps
    while spare >= gaps:
        gap, spare = gap + 1, spare - gaps
    cycle = q[_SLOT] * SLOT_CYCLES + first_cycle
    owed = 0
    while steps:
        _draw_pulse(ptr32(q[_BITS]), cycle >> _BIT_SHIFT, q[_PULSE_BITS])
        cycle, owed, steps = cycle + gap, owed + spare, steps - 1
        if owed >= gaps:
            cycle, owed = cycle + 1, owed - gaps


@inline
def _draw_pulse(bits: ptr32, at: int, length: int) -> None:
    """A word's low half is sent first, and each half from its highest bit down."""
    while length:
        before = at & 15
        within = min(length, 16 - before)
        above = (at & 16) + 16 - before
        ones = -1 << (above - within)
        if above < 32:
            ones ^= -1 << above
        bits[at >> 5] |= ones
        at, length = at + within, length - within


@inline
def is_chunk_drawn(q: ptr32) -> bool:
    return q[_SLOT] == _CHUNK_SLOTS


@inline
def end_slot(q: ptr32) -> bool:
    """After each tick. True if the stream must be attended to."""
    q[_NOW] -= SLOT_CYCLES
    q[_SLOT] += 1
    q[_QUIET_SLOTS] = min(q[_QUIET_SLOTS] + 1, _WIPED_SLOTS)
    is_played = q[_QUIET_SLOTS] >= _PLAYED_SLOTS
    if q[_UNCOUNTED_STEPS]:
        return is_played or ptr32(q[_AXIS])[axis.FAULTS] & POWER_FAULTS != 0
    return is_played and q[_ANSWER] == REFUSED and q[_PLACE] == _IN_STEP


class StepStream(LookAhead):
    slots = _RING_SLOTS - 1
    allowed_slots = _MOST_LATE_SLOTS
    _made: Total
    _dir: Pin
    _write: Any
    _chunk: Any
    _axis: "ptr32"
    _step_select: int
    _step_signal: int
    _positive_level: int

    def __init__(self, select_base: int) -> None:
        """`select_base` is the address of GPIO_FUNC0_OUT_SEL_CFG: the first pad's source."""
        self._select_base = select_base
        self.words = words(_SIZE)
        self._bits = words(_CHUNK_WORDS + _TAIL_WORDS)
        self.i2s: I2S | None = None  # while it is open
        self._stream_signal = 0  # its number in the GPIO matrix, once that is known

    def close(self) -> None:
        """Whatever has yet to be played is dropped."""
        if self.i2s:
            mem32[self._step_select] = _PLAIN_GPIO
            self.i2s.deinit()
            self.i2s = None

    def holds_steps(self) -> bool:
        return bool(self.i2s) and self.words[_QUIET_SLOTS] < _WIPED_SLOTS

    # What the ticker calls.

    @micropython.viper
    def now(self) -> int:
        """Negative until the next tick is due."""
        q = ptr32(self.words)
        clock_us = int(ticks_us())
        q[_NOW] += ((clock_us - q[_CLOCK_US]) & _TICKS_US_MASK) * _US_CYCLES
        q[_CLOCK_US] = clock_us
        return q[_NOW]

    def send_chunk(self) -> None:
        q, late_slots = self.words, self.now() // SLOT_CYCLES
        q[_SLOT] = 0
        # In step, a buffer is always free. If none is, one has been skipped and the steps are late.
        is_out_of_step = late_slots >= _MOST_LATE_SLOTS or (
            q[_PLACE] == _IN_STEP and self._write_waits()
        )
        if is_out_of_step and q[_PLACE] != _BEHIND:
            q[_PLACE], q[_ANSWER] = _BEHIND, STEPS_LOST if self._cut() else REFUSED
        if q[_QUIET_SLOTS] < _WIPED_SLOTS:
            self._carry_tail()
            q[_UNCOUNTED_STEPS] -= self._made.since_last()
        if q[_PLACE] == _WRITTEN_AHEAD:
            q[_PLACE] = _IN_STEP
        elif q[_PLACE] == _BEHIND and late_slots < _SOON_SLOTS and q[_QUIET_SLOTS] >= _PLAYED_SLOTS:
            self._fill_ring()
            if self.now() < _FILLED_CYCLES:  # or a collection let it run on to a later buffer
                q[_PLACE] = _WRITTEN_AHEAD

    def attend(self) -> None:
        """When `end_slot` asks."""
        if self.words[_UNCOUNTED_STEPS]:
            self._settle_up()
        else:
            self._go_on()

    # Now and then.

    @micropython.viper
    def _carry_tail(self):
        bits = ptr32(self._bits)
        for at in range(_CHUNK_WORDS):
            bits[at] = 0
        for at in range(_TAIL_WORDS):
            bits[at] = bits[_CHUNK_WORDS + at]
            bits[_CHUNK_WORDS + at] = 0

    def _settle_up(self) -> None:
        """All should have been played. Or the motor has lost its power, and must get no more."""
        q = self.words
        if q[_QUIET_SLOTS] < _PLAYED_SLOTS:
            crawl_steps = _RING_SLOTS * self._axis[axis.BAND_ACCELS] // FINE
            if self._cut() > crawl_steps:
                self._axis[axis.FAULTS] |= STOPPED_DEAD
            q[_ANSWER] = REFUSED
        elif self._take_back():
            q[_ANSWER] = STEPS_LOST

    def _cut(self) -> int:
        """Parts the pad from the stream. Gives the number of steps that it will now not make."""
        mem32[self._step_select] = _PLAIN_GPIO
        return self._take_back()

    def _take_back(self) -> int:
        """From the axis's count, those that have not been seen at the pad. The last come first."""
        q, a = self.words, self._axis
        dropped, q[_UNCOUNTED_STEPS] = q[_UNCOUNTED_STEPS] - self._made.since_last(), 0
        of_carriage = min(dropped, max(q[_RUN_STEPS], 0))
        toward = q[_DIRECTION] * a[axis.HAND]
        a[axis.STEP] = (a[axis.STEP] - toward * of_carriage) & WRAP_MASK
        a[axis.SLACK] -= toward * (dropped - of_carriage)
        return dropped

    def _go_on(self) -> None:
        q = self.words
        q[_DIRECTION], q[_ANSWER] = q[_WANTED_DIRECTION], TAKEN
        self._dir.value(self._positive_level ^ (q[_DIRECTION] < 0))
        mem32[self._step_select] = self._step_signal

    def _fill_ring(self) -> None:
        """Until a write has to wait. The next then gets the buffer after the one being sent."""
        for _ in range(_RING_CHUNKS + 1):
            if self._write_waits():
                return

    def _write_waits(self) -> bool:
        """Writes the chunk. True if it had to wait for a buffer."""
        began_us = ticks_us()
        self._write(self._chunk)
        return ticks_diff(ticks_us(), began_us) > _BLOCKED_US


# Setting it up. As functions, these are in RAM only while the code that calls them is.


def open_stream(
    stream: StepStream, counter: PCNT, step_pin: int, resting_level: int, dir_pin: int
) -> None:
    """`counter` counts the STEP pad's rising edges. The first slot starts as this ends."""
    stream._made = Total(counter)
    stream._step_select = stream._select_base + 4 * step_pin
    # I2S must have pads for its clocks. DIR can bear them while there are no steps.
    # It takes STEP's only the first time, with the motor off, as it would set that low.
    stream._dir = Pin(dir_pin)
    data = stream._dir if stream._stream_signal else Pin(step_pin)
    stream.i2s = i2s = I2S(
        0, sck=stream._dir, ws=stream._dir, sd=data, mode=I2S.TX, bits=16, format=I2S.STEREO,
        rate=_FRAME_HZ, ibuf=4 * _CHUNK_WORDS * _RING_CHUNKS,
    )  # fmt: skip
    stream._write = i2s.write
    stream._chunk = first_words(stream._bits, _CHUNK_WORDS)
    stream._stream_signal = stream._stream_signal or mem32[stream._step_select]
    stream._step_signal = stream._stream_signal | resting_level * _INVERTED
    Pin(step_pin, Pin.OUT, value=resting_level)
    Pin(dir_pin, Pin.OUT, value=0)
    stream.words = q = words(_SIZE)
    q[_BITS], q[_QUIET_SLOTS] = address_of(stream._bits), _WIPED_SLOTS
    q[_PLACE], q[_ANSWER] = _BEHIND, REFUSED
    q[_CLOCK_US] = _time_a_chunk(stream, stream._select_base + 4 * dir_pin)


def serve_axis(stream: StepStream, a: ptr32, positive_level: int, pulse_cycles: int) -> None:
    """From rest."""
    q = stream.words
    stream._axis, stream._positive_level = a, positive_level
    a[axis.PORT], q[_AXIS] = address_of(q), address_of(a)
    q[_PULSE_BITS] = -(-pulse_cycles >> _BIT_SHIFT)
    q[_DIRECTION], q[_WANTED_DIRECTION], q[_ANSWER] = 0, 1, REFUSED


def _time_a_chunk(stream: StepStream, dir_select: int) -> int:
    """When one starts at the pad, past whatever FIFOs this chip has. DIR's pad shows it."""
    for _ in range(2):  # the first leaves no tail from an earlier stream
        stream._carry_tail()
    stream._fill_ring()
    for at in range(_MARK_WORDS):
        stream._bits[at] = -1
    mem32[dir_select] = stream._stream_signal
    stream._write(stream._chunk)
    stream._carry_tail()
    written_us = now_us = ticks_us()
    is_high = stream._dir.value
    while (
        not is_high() and ticks_diff(now_us, written_us) < _RING_SLOTS * SLOT_CYCLES // _US_CYCLES
    ):
        now_us = ticks_us()
    mem32[dir_select] = _PLAIN_GPIO
    return now_us
