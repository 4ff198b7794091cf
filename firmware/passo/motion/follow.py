"""The order to follow the spindle along a helix, between two bounds.

JOINING    The spindle may already be turning, and the axis needs a run-up. It waits until the
           helix comes round from behind, and reaches its speed just as they meet.
TAKING_UP  On the helix, but the motor is crossing the backlash.
LOCKED     On the helix. Any lag past the allowance is a fault, so a backlog cannot build up.
HELD       Braking into a bound. Once there, it is JOINING again.
"""

from math import log, sqrt

from passo.motion.approach import closing_speed, new_approach
from passo.motion.faults import ENCODER_JUMP, LAG, OVERSPEED
from passo.motion.helix import advance, geared, helix_phase, move_to_step, slip
from passo.motion.scales import FINE, MAX_SURPRISE_COUNTS, MAX_SURPRISE_STEPS, difference
from passo.motion.servo import Order, Servo, axis_phase, axis_speed, axis_step, take_up, trip
from passo.motion.tracker import (
    spindle_count,
    spindle_jumps,
    spindle_lead,
    spindle_mean_speed,
    spindle_speed,
    spindle_surprise,
)
from passo.native import const, micropython, ptr32, words

_FINE_BITS = const(20)
_HALF_STEP = const(1 << 19)
_WRAP_MASK = const((1 << 30) - 1)

_JOINING = const(0)
_TAKING_UP = const(1)
_LOCKED = const(2)
_HELD = const(3)

# What changes as it runs.
_STAGE = const(0)
_GAP = const(1)  # steps from the carriage to the helix
_PUSHING = const(2)  # 1 or -1: the side of the backlash that the nut is kept on
_BOUND_TOWARD = const(3)  # 1 or -1: the bound that holds the axis
_PARTED_TOWARD = const(4)  # the same, while the helix has gone on without it; else 0
# What the foreground keeps up to date.
_LOW_STEP = const(5)  # the bounds, wrapping
_HIGH_STEP = const(6)
_LEAD_ERROR_STEPS = const(7)  # by which the screw has taken the carriage further than counted
# What is fixed.
_ANY_PHASE = const(8)  # a feed has no groove to find
_NOISE_STEPS = const(9)  # an error that is only the encoder's coarseness
_MAX_LAG_STEPS = const(10)
_BACKLASH = const(11)
_MAX_SURPRISE = const(12)  # fine counts
_JUMPS = const(13)  # that the encoder had made before
_MAX_SPEED = const(14)
_RUNAWAY_SPEED = const(15)  # of the spindle: too fast to be the filter's noise
_JOIN_SPEED = const(16)  # the axis can jump to this and stay well within the lag allowed
_DELAY_SLOTS = const(17)  # by which the board holds its steps back
_SIZE = const(18)

# The rest of the acceleration is left for the spindle's own changes of speed.
_RAMP_SHARE = 0.75


def run_up_steps(servo: Servo, speed: float, smoothing: int) -> float:
    """How far the axis goes from rest until it is within half a step of a helix at `speed`."""
    accel = _RAMP_SHARE * servo.accel_at(servo.max_speed)
    settle_slots = 1 << smoothing
    knee_speed = accel * settle_slots / 2
    easing_slots = settle_slots * (
        log(max(speed / knee_speed, 1)) / 2 + log(max(2 * knee_speed * settle_slots / FINE, 2))
    )
    return (speed / 2 / accel + easing_slots) * speed / FINE


class Follow(Order):
    def __init__(
        self,
        servo: Servo,
        helix: ptr32,
        steps_per_count: float,
        smoothing: int,
        max_lag_steps: float,
        any_phase: bool,
    ) -> None:
        """`steps_per_count` is signed."""
        self._servo = servo
        accel = servo.accel_at(servo.max_speed)
        self._approach = new_approach(servo.max_speed, int(_RAMP_SHARE * accel), smoothing)
        self._words = f = words(_SIZE)
        self._follow_parts = (f, helix, servo.tracker.words, self._approach)
        f[_PUSHING] = 1 if steps_per_count > 0 else -1
        steps_per_count = abs(steps_per_count)
        f[_ANY_PHASE] = any_phase
        f[_NOISE_STEPS] = int(steps_per_count) + 2
        f[_MAX_LAG_STEPS] = max(int(max_lag_steps), 2 * f[_NOISE_STEPS])
        f[_BACKLASH] = servo.backlash_steps
        surprise_steps = min(max_lag_steps + 2 * steps_per_count, MAX_SURPRISE_STEPS)
        f[_MAX_SURPRISE] = int(FINE * min(surprise_steps / steps_per_count, MAX_SURPRISE_COUNTS))
        f[_JUMPS] = servo.tracker.jumps()
        f[_MAX_SPEED] = servo.max_speed
        f[_RUNAWAY_SPEED] = int(min(1.125 * servo.max_speed / steps_per_count, 500 * FINE))
        join_speed = int(sqrt(accel * f[_MAX_LAG_STEPS] * FINE / 4))
        f[_JOIN_SPEED] = min(max(join_speed, 2 * accel), 64 * FINE)
        f[_DELAY_SLOTS] = servo.delayed.delay_slots if servo.delayed else 0

    def set_bounds(self, low_step: int, high_step: int) -> None:
        self._words[_LOW_STEP] = low_step
        self._words[_HIGH_STEP] = high_step

    def set_lead_error(self, steps: int) -> None:
        self._words[_LEAD_ERROR_STEPS] = steps

    def locked(self) -> bool:
        return self._words[_STAGE] == _LOCKED

    def gap_steps(self) -> int:
        return self._words[_GAP]

    def parted_toward(self) -> int:
        return self._words[_PARTED_TOWARD]

    def can_stop_within(self, steps: int) -> bool:
        return closing_speed(self._approach, steps, 0) >= abs(self._servo.speed())

    @micropython.viper
    def wanted_speed(self, s: ptr32) -> int:
        own_words, helix_words, spindle_words, approach_words = self._follow_parts
        f = ptr32(own_words)
        helix = ptr32(helix_words)
        spindle = ptr32(spindle_words)
        approach = ptr32(approach_words)

        true_step = (int(axis_step(s)) + f[_LEAD_ERROR_STEPS]) & _WRAP_MASK
        if f[_DELAY_SLOTS]:
            true_step = (true_step - int(_travel_in_delay(f, helix, spindle))) & _WRAP_MASK
        gap = int(difference(true_step, advance(helix, spindle_count(spindle))))
        if _spindle_is_wild(f, s, spindle):
            return 0
        helix_speed = int(geared(helix, spindle_speed(spindle)))
        lead = int(geared(helix, spindle_lead(spindle)))
        fine_gap = lead + int(helix_phase(helix)) - int(axis_phase(s))
        f[_GAP] = gap + ((fine_gap + _HALF_STEP) >> _FINE_BITS)

        _change_stage(f, s, helix_speed)
        gap += int(take_up(s, f[_PUSHING]))
        wanted = helix_speed + int(closing_speed(approach, gap, fine_gap))
        if f[_STAGE] != _JOINING:
            _check_lag(f, s, helix_speed)
        elif f[_ANY_PHASE]:
            move_to_step(helix, (true_step - (lead >> _FINE_BITS)) & _WRAP_MASK)
            wanted = helix_speed
        else:
            wanted = int(_run_up(f, s, helix, wanted, helix_speed))

        if wanted:
            wanted = int(_within_bounds(f, s, approach, wanted))
        _note_parting(f, s, helix_speed)
        return wanted


@micropython.viper
def _travel_in_delay(f: ptr32, helix: ptr32, spindle: ptr32) -> int:
    """The steps by which the helix will have gone on before this slot reaches the motor."""
    turning = int(spindle_mean_speed(spindle))
    if turning > f[_RUNAWAY_SPEED] or turning < 0 - f[_RUNAWAY_SPEED]:
        return 0
    steps = (int(geared(helix, turning)) * f[_DELAY_SLOTS] + _HALF_STEP) >> _FINE_BITS
    coarseness = f[_NOISE_STEPS] - 1  # or each count of a creeping spindle would be overshot
    if steps > coarseness:
        return steps - coarseness
    return steps + coarseness if steps < 0 - coarseness else 0


@micropython.viper
def _spindle_is_wild(f: ptr32, s: ptr32, spindle: ptr32) -> bool:
    """Also what keeps the geared estimates within a word."""
    turning = int(spindle_speed(spindle))
    if int(spindle_jumps(spindle)) != f[_JUMPS]:
        trip(s, ENCODER_JUMP)
        return True
    if turning > f[_RUNAWAY_SPEED] or turning < 0 - f[_RUNAWAY_SPEED]:
        trip(s, OVERSPEED)
        return True
    if int(spindle_surprise(spindle)) > f[_MAX_SURPRISE]:
        if int(axis_speed(s)) or f[_STAGE] != _JOINING:
            trip(s, LAG)
        return True
    return False


@micropython.viper
def _change_stage(f: ptr32, s: ptr32, helix_speed: int):
    if f[_BACKLASH] and f[_STAGE] != _JOINING and f[_PUSHING] * f[_GAP] < 0 - f[_NOISE_STEPS]:
        f[_PUSHING] = 0 - f[_PUSHING]
        if f[_STAGE] == _LOCKED:
            f[_STAGE] = _TAKING_UP
    if f[_STAGE] == _LOCKED:
        return

    speed = int(axis_speed(s))
    if f[_STAGE] == _HELD and speed == 0:
        f[_STAGE] = _JOINING
    near = f[_GAP] <= f[_NOISE_STEPS] and f[_GAP] >= 0 - f[_NOISE_STEPS]
    if near and helix_speed - speed <= f[_JOIN_SPEED] and speed - helix_speed <= f[_JOIN_SPEED]:
        left = f[_PUSHING] * int(take_up(s, f[_PUSHING]))
        f[_STAGE] = _TAKING_UP if left > f[_NOISE_STEPS] else _LOCKED
    elif f[_STAGE] == _JOINING and helix_speed:
        f[_PUSHING] = 1 if helix_speed > 0 else -1


@micropython.viper
def _run_up(f: ptr32, s: ptr32, helix: ptr32, wanted: int, helix_speed: int) -> int:
    toward = f[_PUSHING]
    if helix_speed == 0 or toward * wanted <= 0:  # the helix has yet to come round
        return 0
    if int(axis_speed(s)):
        _check_lag(f, s, helix_speed)
    elif toward * wanted > f[_JOIN_SPEED] or 2 * toward * f[_GAP] > f[_MAX_LAG_STEPS]:
        slip(helix, 0 - toward)  # too late for this turn: take the next
        return 0
    return wanted


@micropython.viper
def _check_lag(f: ptr32, s: ptr32, helix_speed: int):
    if f[_STAGE] == _HELD:
        return
    toward = -1 if helix_speed < 0 else 1
    behind = toward * f[_GAP]
    allowed = f[_MAX_LAG_STEPS] + (f[_BACKLASH] if f[_STAGE] == _TAKING_UP else 0)
    if behind > f[_NOISE_STEPS] and toward * helix_speed > f[_MAX_SPEED]:
        trip(s, OVERSPEED)
    elif behind > allowed or (0 - behind > allowed and f[_STAGE] != _JOINING):
        trip(s, LAG)  # but being ahead is what a run-up is


@micropython.viper
def _within_bounds(f: ptr32, s: ptr32, approach: ptr32, wanted: int) -> int:
    toward = -1 if wanted < 0 else 1
    room = int(difference(axis_step(s), f[_LOW_STEP] if wanted < 0 else f[_HIGH_STEP]))
    room += int(take_up(s, toward))
    allowed = toward * int(closing_speed(approach, room, _HALF_STEP - int(axis_phase(s))))
    if toward * wanted <= allowed:
        return wanted
    f[_STAGE] = _HELD
    f[_BOUND_TOWARD] = toward
    return toward * allowed if allowed > 0 else 0


@micropython.viper
def _note_parting(f: ptr32, s: ptr32, helix_speed: int):
    """Tells a spindle that has gone on past a bound from an encoder that trembles at it."""
    if f[_STAGE] == _HELD:
        toward = f[_BOUND_TOWARD]
        if toward * f[_GAP] > f[_NOISE_STEPS] or toward * helix_speed > f[_JOIN_SPEED]:
            f[_PARTED_TOWARD] = toward
    elif f[_PARTED_TOWARD]:
        room = int(difference(axis_step(s), f[_LOW_STEP if f[_PARTED_TOWARD] < 0 else _HIGH_STEP]))
        if f[_PARTED_TOWARD] * room > f[_NOISE_STEPS]:
            f[_PARTED_TOWARD] = 0
