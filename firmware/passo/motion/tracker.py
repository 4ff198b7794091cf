"""Where the spindle is between encoder counts, and where it will be a slot from now.

A third-order tracking filter with all three poles at 2^-smoothing radians a slot. It has no
error at a steady speed or a steady acceleration, which is what puts a thread in the same
groove at any speed. It only ever adds a fraction to the true count, so it cannot drift.
"""

from passo.motion.scales import INDEX_INPUT, difference
from passo.native import const, micropython, ptr32, words

_FINE_BITS = const(20)
_SLOT_BITS = const(13)
_WRAP_MASK = const((1 << 30) - 1)
_MAX_SPEED = const(511 << 20)
_LOST = const(257 << 20)  # a surprise past all bounds
_MAX_PULL = const(1 << 29)
_SETTLE_TIME_CONSTANTS = const(24)

_COUNT = const(0)  # the last reading, wrapping
_OFFSET = const(1)  # fine counts from it to the estimate, at the slot's start
_SPEED = const(2)  # fine counts a slot
_PULL = const(3)  # the sum of surprises: acceleration, in 2^(-3 x smoothing) fine counts
_SURPRISE = const(4)  # fine counts from the last reading's prediction to it
_MEAN_SPEED = const(5)  # steadier, for people to read
_QUIET_SLOTS = const(6)  # left until a still spindle is taken to be at rest
_SMOOTHING = const(7)
_NEXT_SMOOTHING = const(8)
_JUMP = const(9)  # a change of surprise that no real spindle makes in a slot
_JUMPS = const(10)  # how many there have been, wrapping
_INDEX_PULSES = const(11)  # likewise
_INDEX_COUNT = const(12)  # at the end of the slot that the last one came in
_INDEX_MOVED = const(13)  # in that slot
_SIZE = const(14)

LEAST_SMOOTHING = 3
MOST_SMOOTHING = 6


@micropython.viper
def observe(t: ptr32, count: int, late_cycles: int, inputs: int):
    """Takes the encoder's `count`, read `late_cycles` into the slot."""
    moved = int(difference(t[_COUNT], count))
    t[_COUNT] = count
    if inputs & int(INDEX_INPUT):
        t[_INDEX_COUNT] = count
        t[_INDEX_MOVED] = moved
        t[_INDEX_PULSES] = (t[_INDEX_PULSES] + 1) & _WRAP_MASK
    _filter(t, moved, late_cycles)


@micropython.viper
def _filter(t: ptr32, moved: int, late_cycles: int):
    smoothing = t[_NEXT_SMOOTHING]
    if smoothing != t[_SMOOTHING]:
        t[_SMOOTHING] = smoothing
        t[_PULL] = 0

    if moved:
        t[_QUIET_SLOTS] = _SETTLE_TIME_CONSTANTS << smoothing
    elif t[_QUIET_SLOTS]:
        t[_QUIET_SLOTS] -= 1
    else:  # drop the last traces, so that rest is exactly on the count
        t[_OFFSET] = t[_SPEED] = t[_PULL] = t[_SURPRISE] = t[_MEAN_SPEED] = 0
        return

    speed = t[_SPEED]
    if late_cycles >> _SLOT_BITS:  # by whole slots, on a board that holds its steps back
        late_counts = (speed >> _FINE_BITS) * (late_cycles >> _SLOT_BITS)
        if late_counts >= 512 or late_counts <= -512:
            late_cycles = 0  # only a speed that is already lost comes to this, and would overflow
    surprise = _LOST
    offset = 0
    if moved < 512 and moved > -512:
        moved <<= _FINE_BITS
        offset = t[_OFFSET] + speed - moved
        surprise = 0 - offset - (speed >> _SLOT_BITS) * late_cycles
    else:
        moved = _MAX_SPEED if moved > 0 else 0 - _MAX_SPEED
    if surprise >= _LOST or surprise <= 0 - _LOST or speed > _MAX_SPEED or speed < 0 - _MAX_SPEED:
        t[_OFFSET] = t[_PULL] = 0  # start afresh from this reading
        t[_SPEED] = t[_MEAN_SPEED] = moved
        t[_SURPRISE] = _LOST
        t[_JUMPS] = (t[_JUMPS] + 1) & _WRAP_MASK
        return

    pull = t[_PULL] + surprise
    if pull < _MAX_PULL and pull > 0 - _MAX_PULL:
        t[_PULL] = pull
    speed += (3 * surprise + (pull >> smoothing)) >> (2 * smoothing)
    t[_SPEED] = speed
    t[_OFFSET] = offset + ((3 * surprise) >> smoothing)
    t[_MEAN_SPEED] += (speed - t[_MEAN_SPEED]) >> (smoothing + 1)
    if surprise - t[_SURPRISE] > t[_JUMP] or t[_SURPRISE] - surprise > t[_JUMP]:
        t[_JUMPS] = (t[_JUMPS] + 1) & _WRAP_MASK
    t[_SURPRISE] = surprise


@micropython.viper
def spindle_count(t: ptr32) -> int:
    return t[_COUNT]


@micropython.viper
def spindle_speed(t: ptr32) -> int:
    return t[_SPEED]


@micropython.viper
def spindle_mean_speed(t: ptr32) -> int:
    return t[_MEAN_SPEED]


@micropython.viper
def spindle_lead(t: ptr32) -> int:
    """Fine counts from the last reading to where the spindle will be as the next slot starts."""
    return t[_OFFSET] + t[_SPEED]


@micropython.viper
def spindle_surprise(t: ptr32) -> int:
    return t[_SURPRISE] if t[_SURPRISE] > 0 else 0 - t[_SURPRISE]


@micropython.viper
def spindle_jumps(t: ptr32) -> int:
    return t[_JUMPS]


class Tracker:
    """The foreground's view of the filter."""

    def __init__(self, smoothing: int, jump_counts: int) -> None:
        self.words = words(_SIZE)
        self.words[_JUMP] = jump_counts << _FINE_BITS
        self.smooth(smoothing)

    def smooth(self, smoothing: int) -> None:
        self.words[_NEXT_SMOOTHING] = smoothing

    def count(self) -> int:
        return self.words[_COUNT]

    def surprise(self) -> int:
        return self.words[_SURPRISE]

    def jumps(self) -> int:
        return self.words[_JUMPS]

    def last_index(self) -> "tuple[int, int, int]":
        """The number of index pulses, and the count after and in the last one's slot."""
        t = self.words
        while True:
            pulses, count, moved = t[_INDEX_PULSES], t[_INDEX_COUNT], t[_INDEX_MOVED]
            if pulses == t[_INDEX_PULSES]:  # else a tick came between the reads
                return pulses, count, moved

    def mean_speed(self) -> int:
        return self.words[_MEAN_SPEED]

    def at_rest(self) -> bool:
        return not self.words[_QUIET_SLOTS]
