"""The servo tick. It runs once a slot, in an interrupt, and allocates nothing.

It reads the spindle and the switches, asks the present order how fast the next slot should
be, holds that to the machine's speed and acceleration, and hands the driver the slot's steps.

Positions are the carriage's. The motor is ahead of it by however much backlash is taken up.
"""

from passo.motion.faults import LATE_TICK, LIMIT_MAX, LIMIT_MIN, POWER_FAULTS, STOPPED_DEAD
from passo.motion.switches import scan, tripped_switches
from passo.motion.tracker import Tracker, observe
from passo.native import const, micropython, ptr32, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from passo.drivers.seam import DelayedPlay, Play

_FINE_BITS = const(20)
_FINE = const(1 << 20)
_LAST_CYCLE = const(8191)
_WRAP_MASK = const((1 << 30) - 1)
_DRAIN_SLOTS = const(3)  # for queued steps to play out, and to outlast a pause for DIR
_BANDS = const(8)
_STEPS_LOST = const(-2)

_STEP = const(0)  # the carriage's, after the last slot queued; wrapping
_PHASE = const(1)  # fine steps from the lower edge of the motor's step to the motor
_SPEED = const(2)  # of the last slot queued
_DIRECTION = const(3)  # 1 or -1: where DIR points
_BACKLASH = const(4)  # in steps
_SLACK = const(5)  # 0 when the nut pushes negative, up to the backlash when it pushes positive
_MAX_SPEED = const(6)
_BAND_SHIFT = const(7)  # from a speed to its band
_FAULTS = const(8)  # latched; the axis brakes and stays
_FORGIVEN = const(9)  # the foreground's way to clear faults without losing a new one
_TRIP_STEP = const(10)  # where a switch last tripped
_BUSY_SLOTS = const(11)  # left until the axis is known to be at rest
_TICKS = const(12)  # wrapping
_WORST_LATE_CYCLES = const(13)
_WORST_WORK_CYCLES = const(14)
_BAND_ACCELS = const(15)  # the acceleration limit in each band of speeds, slowest first
_SIZE = const(_BAND_ACCELS + _BANDS)


class Order:
    """What the axis is to do. This one is to brake and stand."""

    @micropython.viper
    def wanted_speed(self, s: ptr32) -> int:
        """For the next slot. `s` is the servo's state, to be read with the functions below."""
        return 0


class Servo:
    def __init__(
        self,
        max_speed: int,
        accel_up_to: "Callable[[int], int]",
        backlash_steps: int,
        tracker: Tracker,
        switches: ptr32,
        play: "Play",
    ) -> None:
        self.max_speed = max_speed
        self.backlash_steps = backlash_steps
        self.tracker = tracker
        self._switches = switches
        self._play = play
        delayed: Any = play
        self.delayed: DelayedPlay | None = delayed if hasattr(play, "delay_slots") else None
        self._words = s = words(_SIZE)
        s[_PHASE] = _FINE // 2
        s[_DIRECTION] = 1
        s[_BACKLASH] = backlash_steps
        s[_MAX_SPEED] = max_speed
        while max_speed >> s[_BAND_SHIFT] >= _BANDS:
            s[_BAND_SHIFT] += 1
        for band in range(_BANDS):
            s[_BAND_ACCELS + band] = accel_up_to(min((band + 1) << s[_BAND_SHIFT], max_speed))
        self.obey(Order())

    # The interrupt's side.

    @micropython.viper
    def tick(self, count: int, late_cycles: int, inputs: int):
        """Takes the encoder's `count`, read `late_cycles` into this slot, and the inputs."""
        own_words, spindle, switch_words, wanted_speed, play = self._tick_parts
        s = ptr32(own_words)
        switches = ptr32(switch_words)
        s[_TICKS] = (s[_TICKS] + 1) & _WRAP_MASK
        observe(spindle, count, late_cycles, inputs)
        _latch(s, scan(switches, inputs))

        wanted = 0
        if not s[_FAULTS]:
            wanted = int(wanted_speed(own_words))
        speed = int(_within_limits(s, _past_switches(s, wanted, tripped_switches(switches))))
        if speed * s[_DIRECTION] < 0:  # DIR changes only in a slot without steps
            s[_DIRECTION] = 0 - s[_DIRECTION]
            speed = 0

        done_cycle = int(_queue_slot(s, speed, play))
        if done_cycle >= 0:
            s[_SPEED] = speed
            _note_timing(s, late_cycles, done_cycle - late_cycles)
        elif done_cycle == _STEPS_LOST:
            s[_FAULTS] |= int(LATE_TICK) | int(STOPPED_DEAD)
            s[_SPEED] = 0
        elif s[_SPEED]:  # the steps have stopped already, and would stall the motor if they went on
            _stop_dead(s, LATE_TICK)
        if speed or s[_SPEED]:
            s[_BUSY_SLOTS] = _DRAIN_SLOTS
        elif s[_BUSY_SLOTS]:
            s[_BUSY_SLOTS] -= 1

    # The foreground's side. What it shares is read or replaced whole, so nothing can be torn.

    def obey(self, order: Order) -> None:
        # One tuple, because each attribute that the tick looks up costs it 2 us. And under a name
        # that no other class uses, or they would share a place in MicroPython's look-up cache.
        wanted = order.wanted_speed
        self._tick_parts = (self._words, self.tracker.words, self._switches, wanted, self._play)
        self._words[_BUSY_SLOTS] = _DRAIN_SLOTS

    def step(self) -> int:
        return self._words[_STEP]

    def speed(self) -> int:
        return self._words[_SPEED]

    def accel_at(self, speed: int) -> int:
        return self._words[_BAND_ACCELS + (abs(speed) >> self._words[_BAND_SHIFT])]

    def at_rest(self) -> bool:
        return not (self._words[_BUSY_SLOTS] or (self.delayed and self.delayed.busy()))

    def ticks(self) -> int:
        return self._words[_TICKS]

    def tripped(self) -> int:
        """The fault bits of the switches that are tripped now."""
        return tripped_switches(self._switches)

    def trip_step(self) -> int:
        return self._words[_TRIP_STEP]

    def faults(self) -> int:
        forgiven = self._words[_FORGIVEN]  # first: the tick may clear both between the two reads
        return self._words[_FAULTS] & ~forgiven

    def forgive(self, faults: int) -> None:
        self._words[_FORGIVEN] |= faults

    def take_timing(self) -> "tuple[int, int]":
        """The worst lateness and duration of a tick since the last call, in cycles."""
        if self.delayed:
            return self.delayed.take_timing()
        s = self._words
        worst = s[_WORST_LATE_CYCLES], s[_WORST_WORK_CYCLES]
        s[_WORST_LATE_CYCLES] = s[_WORST_WORK_CYCLES] = 0
        return worst

    def take_slack_of(self, earlier: "Servo") -> None:
        """Before it starts: the nut is still where an `earlier` servo left it."""
        old = earlier._words
        if earlier.backlash_steps:
            self._words[_SLACK] = old[_SLACK] * self.backlash_steps // earlier.backlash_steps
        elif old[_DIRECTION] > 0 and old[_STEP]:  # its last move was positive
            self._words[_SLACK] = self.backlash_steps


# For orders.


@micropython.viper
def axis_step(s: ptr32) -> int:
    return s[_STEP]


@micropython.viper
def axis_phase(s: ptr32) -> int:
    return s[_PHASE]


@micropython.viper
def axis_speed(s: ptr32) -> int:
    return s[_SPEED]


@micropython.viper
def take_up(s: ptr32, toward: int) -> int:
    """The signed steps that the motor must make before the carriage moves `toward` that way."""
    return s[_BACKLASH] - s[_SLACK] if toward > 0 else 0 - s[_SLACK]


@micropython.viper
def trip(s: ptr32, fault: int):
    s[_FAULTS] |= fault


# The tick's own steps.


@micropython.viper
def _latch(s: ptr32, newly_tripped: int):
    if s[_FORGIVEN]:
        s[_FAULTS] ^= s[_FAULTS] & s[_FORGIVEN]
        s[_FORGIVEN] = 0
    if newly_tripped:
        s[_FAULTS] |= newly_tripped
        s[_TRIP_STEP] = s[_STEP]


@micropython.viper
def _past_switches(s: ptr32, wanted: int, tripped: int) -> int:
    """A tripped limit lets the axis leave it, and nothing more."""
    if tripped & int(POWER_FAULTS):
        if s[_SPEED]:
            _stop_dead(s, tripped & int(POWER_FAULTS))
        return 0
    if tripped and wanted:
        s[_FAULTS] |= tripped & (int(LIMIT_MAX) if wanted > 0 else int(LIMIT_MIN))
    return 0 if s[_FAULTS] else wanted


@micropython.viper
def _stop_dead(s: ptr32, cause: int):
    too_fast = s[_SPEED] * s[_DIRECTION] > s[_BAND_ACCELS]
    s[_FAULTS] |= cause | int(STOPPED_DEAD) if too_fast else cause
    s[_SPEED] = 0


@micropython.viper
def _within_limits(s: ptr32, wanted: int) -> int:
    """No order, however wrong, gets past this."""
    speed = s[_SPEED]
    accel = s[_BAND_ACCELS + ((speed * s[_DIRECTION]) >> s[_BAND_SHIFT])]
    least = speed - accel if speed - accel > 0 - s[_MAX_SPEED] else 0 - s[_MAX_SPEED]
    most = speed + accel if speed + accel < s[_MAX_SPEED] else s[_MAX_SPEED]
    if wanted > most:
        return most
    return wanted if wanted > least else least


@micropython.viper
def _queue_slot(s: ptr32, speed: int, play) -> int:  # noqa: ANN001  (viper has no type for it)
    """A step falls wherever the motor crosses an edge. Gives what `play` does."""
    direction = s[_DIRECTION]
    end = s[_PHASE] + speed
    steps = end >> _FINE_BITS
    end &= _FINE - 1
    first_cycle = last_cycle = 0
    if steps:
        to_first = _FINE - s[_PHASE] if direction > 0 else s[_PHASE]
        past_last = end if direction > 0 else _FINE - end
        pace = ((speed * direction) >> 3) + 1  # 2^13 cycles a slot, less 2^10 to fit the word
        last_cycle = _LAST_CYCLE - (past_last << 10) // pace
        first_cycle = last_cycle if steps == direction else (to_first << 10) // pace
    done_cycle = int(play(direction, steps * direction, first_cycle, last_cycle))
    if done_cycle >= 0:
        s[_PHASE] = end
        _count_steps(s, steps)
    return done_cycle


@micropython.viper
def _count_steps(s: ptr32, steps: int):
    """Backlash swallows the motor's steps first. The rest move the carriage."""
    reach = s[_SLACK] + steps
    slack = reach if reach < s[_BACKLASH] else s[_BACKLASH]
    slack = slack if slack > 0 else 0
    s[_SLACK] = slack
    s[_STEP] = (s[_STEP] + reach - slack) & _WRAP_MASK


@micropython.viper
def _note_timing(s: ptr32, late_cycles: int, work_cycles: int):
    if late_cycles > s[_WORST_LATE_CYCLES]:
        s[_WORST_LATE_CYCLES] = late_cycles
    if work_cycles > s[_WORST_WORK_CYCLES]:
        s[_WORST_WORK_CYCLES] = work_cycles
