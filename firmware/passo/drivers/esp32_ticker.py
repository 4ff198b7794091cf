"""Gives the servo one tick a slot, on a chip whose timer callbacks come late or not at all.

A callback runs every tick that is due by the clock, so one that is late or dropped loses none.

Times are in cycles from the start of the slot whose tick is next.
"""

from esp32 import PCNT
from machine import Pin

from passo.drivers.esp32_laps import nearest_lap
from passo.drivers.esp32_steps import StepStream, end_slot, is_chunk_drawn, play
from passo.hints import Callable
from passo.native import inline, micropython, ptr32, words
from passo.tick.scales import SLOT_CYCLES, WRAP_MASK
from passo.tick.servo import tick
from passo.tick.signals import INDEX_INPUT

SLOTS_PER_CALLBACK = 4  # a callback costs as much as two ticks
_HALF_LAP_COUNTS = 16000
_HALF_LAP_CYCLES = 30 * SLOT_CYCLES  # at the fastest that the tracker follows
_PACE_CYCLES = 64 * SLOT_CYCLES
_BEAT_BITS = 8  # a beat is this many bits of cycles
_SHARE_BITS = 12
_MOST_COUNTS = 480  # that the tracker can take in one tick
_MOST_LATE_CYCLES = 16 * SLOT_CYCLES  # a reading much later makes it unstable

_READ_AT = 0  # the time of the last reading
_RAW_COUNT = 1  # what the counters and the switches gave then
_RAW_PULSES = 2
_SWITCHES = 3
_STEADY_SWITCHES = 4  # high in the reading before as well
_COUNT = 5  # what the last tick was told; wrapping
_UNTOLD_COUNTS = 6
_UNTOLD_INDEX = 7
_SHARED_OUT = 8  # the last reading is being told in parts
_PACE_COUNTS = 9  # the encoder has lately made these
_PACE_TIME = 10  # in this
_BEAT_COUNTS = 11  # the last reading brought this many in each beat...
_BEAT_SHARE = 12  # ...and this share of one more
_IS_ALIVE = 13
_WORST_LATE_CYCLES = 14
_WORST_WORK_CYCLES = 15  # for each tick of a callback
_SIZE = 16


class Ticker:
    def __init__(
        self,
        spindle: ptr32,
        axis: ptr32,
        stream: StepStream,
        encoder: PCNT,
        index: PCNT | None,
        switches: list[tuple[int, Pin, int]],
        drain_serial: "Callable[[], None]",
    ) -> None:
        """Each of the `switches` is its bit in the tick's inputs, its pin and its healthy level."""
        self.spindle, self.encoder = spindle, encoder
        self._words = t = words(_SIZE)
        t[_READ_AT] = -1
        t[_PACE_TIME] = t[_IS_ALIVE] = 1
        # Tuples, because the look-ups would take longer than the work.
        self._parts = (t, stream, stream.words, spindle, axis)
        self._sensors = (encoder.value, index and index.value, switches)
        self._drain_serial = drain_serial

    def stop(self) -> None:
        """Callbacks may still be waiting in the scheduler."""
        self._words[_IS_ALIVE] = 0

    def count_on_from(self, earlier: "Ticker") -> None:
        """The stream's clock and the encoder's counter have run on, so this is only a stall."""
        for at in range(_IS_ALIVE):
            self._words[at] = earlier._words[at]
        self._words[_RAW_PULSES] = 0

    def take_timing(self) -> tuple[int, int]:
        t = self._words
        worst = t[_WORST_LATE_CYCLES], t[_WORST_WORK_CYCLES]
        t[_WORST_LATE_CYCLES] = t[_WORST_WORK_CYCLES] = 0
        return worst

    @micropython.viper
    def on_timer(self, _timer: object):
        own_words, stream, stream_words, spindle, axis = self._parts
        t, q = ptr32(own_words), ptr32(stream_words)
        began = int(stream.now())
        if began < 0 or not t[_IS_ALIVE]:
            return
        t[_IS_ALIVE] = 0  # so an exception ends the tick, and the watchdog will notice
        self._read(began)
        slots, has_sent = 0, False
        while t[_READ_AT] >= 0:  # one reading serves all the slots that began before it
            if is_chunk_drawn(q):
                stream.send_chunk()
                self._drain_serial()
                has_sent = True
            moved, count_at = t[_UNTOLD_COUNTS], t[_READ_AT]
            if moved > _MOST_COUNTS or moved < 0 - _MOST_COUNTS or count_at > _MOST_LATE_CYCLES:
                moved -= _counts_in(t, count_at)
                count_at = 0  # the tracker cannot take the reading: this is a point on the way
            inputs = _take(t, moved, count_at)
            _run_tick(spindle, axis, t[_COUNT], count_at, inputs)
            if end_slot(q):
                stream.attend()
            slots += 1
        work = (int(stream.now()) + slots * SLOT_CYCLES - began) // slots
        if began > t[_WORST_LATE_CYCLES]:
            t[_WORST_LATE_CYCLES] = began
        if work > t[_WORST_WORK_CYCLES] and slots >= SLOTS_PER_CALLBACK and not has_sent:
            t[_WORST_WORK_CYCLES] = work
        t[_IS_ALIVE] = 1

    @micropython.viper
    def _read(self, now: int):
        t = ptr32(self._words)
        read_encoder, read_index, switches = self._sensors
        raw_count = int(read_encoder())
        if read_index:
            raw_pulses = int(read_index())
            if raw_pulses != t[_RAW_PULSES]:
                t[_UNTOLD_INDEX] = INDEX_INPUT
            t[_RAW_PULSES] = raw_pulses
        high = 0
        for bit, pin, healthy_level in switches:
            if int(pin()) != int(healthy_level):
                high |= int(bit)
        t[_STEADY_SWITCHES] = high & t[_SWITCHES]
        t[_SWITCHES] = high

        elapsed = now - t[_READ_AT]
        moved = raw_count - t[_RAW_COUNT]
        if elapsed > _HALF_LAP_CYCLES or moved > _HALF_LAP_COUNTS or moved < 0 - _HALF_LAP_COUNTS:
            moved = int(nearest_lap(moved, _scaled(t[_PACE_COUNTS], elapsed, t[_PACE_TIME])))
        t[_RAW_COUNT] = raw_count
        t[_READ_AT] = now
        t[_UNTOLD_COUNTS] += moved
        beats = (elapsed >> _BEAT_BITS) + 1
        t[_BEAT_COUNTS] = moved // beats
        t[_BEAT_SHARE] = ((moved % beats) << _SHARE_BITS) // beats
        t[_PACE_COUNTS] += moved
        t[_PACE_TIME] += elapsed
        while t[_PACE_TIME] > _PACE_CYCLES:
            t[_PACE_COUNTS] >>= 1
            t[_PACE_TIME] >>= 1


@inline
def _counts_in(t: ptr32, cycles: int) -> int:
    """At the last reading's pace. It makes no garbage: a collection would put it further behind."""
    beats = cycles >> _BEAT_BITS
    share = t[_BEAT_SHARE] * beats + (1 << (_SHARE_BITS - 1))
    return t[_BEAT_COUNTS] * beats + (share >> _SHARE_BITS)


@inline
def _take(t: ptr32, moved: int, count_at: int) -> int:
    """That much of the reading, for one slot. Gives the slot's inputs."""
    # A reading from a later slot must not count as several, or noise would trip a switch.
    inputs = t[_SWITCHES] if t[_READ_AT] < SLOT_CYCLES else t[_STEADY_SWITCHES]
    if count_at != t[_READ_AT]:
        t[_SHARED_OUT] = 1
    elif not (t[_SHARED_OUT] and t[_UNTOLD_INDEX] and moved):
        # An index that fell in an unknown part waits for a tick without counts: then it
        # claims no place.
        inputs |= t[_UNTOLD_INDEX]
        t[_UNTOLD_INDEX] = t[_SHARED_OUT] = 0
    t[_UNTOLD_COUNTS] -= moved
    t[_COUNT] = (t[_COUNT] + moved) & WRAP_MASK
    t[_READ_AT] -= SLOT_CYCLES
    return inputs


@micropython.viper
def _run_tick(spindle: ptr32, axis: ptr32, count: int, count_at: int, inputs: int):
    """Apart from the rest, which then fits the chip's instruction RAM and costs no heap."""
    tick(spindle, axis, count, count_at, inputs, play)


def _scaled(value: int, numerator: int, denominator: int) -> int:
    """To the nearest. Not viper: after a long stall the product outgrows a word."""
    return (2 * value * numerator + denominator) // (2 * denominator)
