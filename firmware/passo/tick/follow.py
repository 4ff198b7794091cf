"""The order to follow the spindle along a helix, between two bounds.

JOINING    The spindle may already be turning, and the axis needs a run-up. It waits until the
           helix comes round from behind, and reaches its speed just as they meet.
TAKING_UP  On the helix, but the motor is crossing the backlash.
LOCKED     On the helix. Any lag past the allowance is a fault, so a backlog cannot build up.
HELD       Braking into a bound. Once there, it is JOINING again.
"""

from passo.native import inline, ptr32
from passo.tick import axis, helix, tracker
from passo.tick.approach import braking_speed, catching_speed
from passo.tick.scales import FINE_BITS, HALF_STEP, difference
from passo.tick.signals import ENCODER_JUMP, LAG, OVERSPEED

AIM_BITS = 4  # of a slot, in the time by which the axis aims ahead
_MOST_AIM_BITS = 12  # in all: 84 ms

_JOINING = 0
_TAKING_UP = 1
LOCKED = 2
_HELD = 3

# What changes as it runs.
STAGE = 1
GAP = 2  # steps from the carriage to the helix
PUSHING = 3  # 1 or -1: the side of the backlash that the nut is kept on
_BOUND_TOWARD = 4  # 1 or -1: the bound that holds the axis
PASSED_BOUND = 5  # 1 or -1 while the helix has run on past that bound, else 0
# What the foreground keeps up to date.
LOW_STEP = 6  # the bounds, wrapping
HIGH_STEP = 7
LEAD_ERROR_STEPS = 8  # by which the screw has taken the carriage further than counted
# What is fixed.
ANY_PHASE = 9  # a feed has no groove to find
NOISE_STEPS = 10  # an error that is only the encoder's coarseness
MAX_LAG_STEPS = 11
MAX_SURPRISE = 12  # fine counts
JUMPS = 13  # the tracker's count of encoder jumps when this order began
RUNAWAY_SPEED = 14  # of the spindle: too fast to be the filter's noise
JOIN_SPEED = 15  # the axis can gain this much at any speed, and stay well within the lag allowed
AIM_AHEAD = 16  # the time for which the board holds its steps back, and the motor trails them
FLICKER_STEPS = 17  # a little more than one count
HELIX = 18  # an address
APPROACH = 19  # likewise
START_SPEED = 20  # as JOIN_SPEED, from rest
SIZE = 21


@inline
def wanted_speed(f: ptr32, a: ptr32, spindle: ptr32) -> int:
    h = ptr32(f[HELIX])
    true_step = a[axis.STEP] + f[LEAD_ERROR_STEPS]
    if f[AIM_AHEAD]:
        true_step -= _travel_in_aim(f, h, spindle)
    gap = difference(true_step, helix.advance(h, spindle[tracker.COUNT]))
    if _spindle_is_wild(f, a, spindle):
        return 0
    helix_speed = helix.geared(h, spindle[tracker.SPEED])
    # From the last reading to where the spindle will be as the next slot starts.
    lead = helix.geared(h, spindle[tracker.OFFSET] + spindle[tracker.SPEED])
    fine_gap = lead + helix.phase(h) - a[axis.PHASE]
    f[GAP] = gap + ((fine_gap + HALF_STEP) >> FINE_BITS)

    _change_stage(f, a, gap, helix_speed)
    curve = ptr32(f[APPROACH])
    motor_gap = gap + axis.take_up(a, f[PUSHING])
    wanted = helix_speed + catching_speed(curve, helix_speed, motor_gap, fine_gap)
    if f[STAGE] != _JOINING:
        _check_lag(f, a, helix_speed)
    elif f[ANY_PHASE]:
        helix.move_to_step(h, true_step - (lead >> FINE_BITS))
        wanted = helix_speed
    else:
        wanted = _run_up(f, a, h, wanted, helix_speed)

    if _is_only_flicker(f, a, gap):
        wanted = 0
    elif wanted:
        wanted = _within_bounds(f, a, curve, wanted)
    _note_passed_bound(f, a, helix_speed)
    return wanted


@inline
def _travel_in_aim(f: ptr32, h: ptr32, spindle: ptr32) -> int:
    """The steps by which the helix will have gone on before the motor has made this slot."""
    turning = spindle[tracker.MEAN_SPEED]
    if abs(turning) > f[RUNAWAY_SPEED]:
        return 0
    speed = helix.geared(h, turning)  # multiplied in halves
    ahead = (speed >> _MOST_AIM_BITS) * f[AIM_AHEAD]
    ahead += ((speed & ((1 << _MOST_AIM_BITS) - 1)) * f[AIM_AHEAD]) >> _MOST_AIM_BITS
    steps = ((ahead >> (FINE_BITS + AIM_BITS - _MOST_AIM_BITS - 1)) + 1) >> 1
    coarseness = f[NOISE_STEPS] - 1  # or each count of a creeping spindle would be overshot
    return steps - max(min(steps, coarseness), -coarseness)


@inline
def _spindle_is_wild(f: ptr32, a: ptr32, spindle: ptr32) -> bool:
    """Whether the spindle cannot be followed. This also keeps the geared estimates in 32 bits."""
    if spindle[tracker.JUMPS] != f[JUMPS]:
        a[axis.FAULTS] |= ENCODER_JUMP
        return True
    if abs(spindle[tracker.SPEED]) > f[RUNAWAY_SPEED]:
        a[axis.FAULTS] |= OVERSPEED
        return True
    if abs(spindle[tracker.SURPRISE]) > f[MAX_SURPRISE]:
        if a[axis.SPEED] or f[STAGE] != _JOINING:
            a[axis.FAULTS] |= LAG
        return True
    return False


@inline
def _is_only_flicker(f: ptr32, a: ptr32, counted_gap: int) -> bool:
    """An encoder that stands on an edge counts to and fro. That is no cause to cross the slack."""
    if a[axis.SPEED] or not a[axis.BACKLASH] or f[STAGE] != LOCKED:
        return False
    return -f[FLICKER_STEPS] <= f[PUSHING] * counted_gap <= 0


@inline
def _change_sides(f: ptr32, counted_gap: int, helix_speed: int) -> None:
    """Crosses the backlash once the spindle has reversed, not when the carriage is only ahead."""
    pushing = f[PUSHING]
    if pushing * helix_speed > 0 or pushing * f[GAP] >= -f[NOISE_STEPS]:
        return
    if pushing * counted_gap < -f[FLICKER_STEPS]:
        f[PUSHING] = -pushing
        if f[STAGE] == LOCKED:
            f[STAGE] = _TAKING_UP


@inline
def _change_stage(f: ptr32, a: ptr32, counted_gap: int, helix_speed: int) -> None:
    if a[axis.BACKLASH] and f[STAGE] != _JOINING:
        _change_sides(f, counted_gap, helix_speed)
    if f[STAGE] == LOCKED:
        return

    if f[STAGE] == _HELD and not a[axis.SPEED]:
        f[STAGE] = _JOINING
    slip_speed = abs(helix_speed - a[axis.SPEED])
    if abs(f[GAP]) <= f[NOISE_STEPS] and slip_speed <= f[JOIN_SPEED]:
        slack_left = f[PUSHING] * axis.take_up(a, f[PUSHING])
        f[STAGE] = _TAKING_UP if slack_left > f[NOISE_STEPS] else LOCKED
    elif f[STAGE] == _JOINING and helix_speed:
        f[PUSHING] = 1 if helix_speed > 0 else -1


@inline
def _run_up(f: ptr32, a: ptr32, h: ptr32, wanted: int, helix_speed: int) -> int:
    toward = f[PUSHING]
    if not helix_speed or toward * wanted <= 0:  # the helix has yet to come round
        return 0
    if a[axis.SPEED]:
        _check_lag(f, a, helix_speed)
    elif toward * wanted > f[START_SPEED] or 2 * toward * f[GAP] > f[MAX_LAG_STEPS]:
        helix.slip(h, -toward)  # too late for this turn: take the next
        return 0
    return wanted


@inline
def _check_lag(f: ptr32, a: ptr32, helix_speed: int) -> None:
    if abs(f[GAP]) <= f[NOISE_STEPS] or f[STAGE] == _HELD:
        return
    toward = -1 if helix_speed < 0 else 1
    behind = toward * f[GAP]
    allowed = f[MAX_LAG_STEPS] + (a[axis.BACKLASH] if f[STAGE] == _TAKING_UP else 0)
    if behind > 0 and toward * helix_speed > a[axis.MAX_SPEED]:
        a[axis.FAULTS] |= OVERSPEED
    elif behind > allowed or (-behind > allowed and f[STAGE] != _JOINING):
        a[axis.FAULTS] |= LAG  # but being ahead is what a run-up is


@inline
def _within_bounds(f: ptr32, a: ptr32, curve: ptr32, wanted: int) -> int:
    toward = -1 if wanted < 0 else 1
    room = _room_toward(f, a, toward) + axis.take_up(a, toward)
    allowed = toward * braking_speed(curve, room, HALF_STEP - a[axis.PHASE])
    if min(toward * wanted, a[axis.MAX_SPEED]) <= allowed:
        return wanted
    f[STAGE] = _HELD
    f[_BOUND_TOWARD] = toward
    return toward * max(allowed, 0)


@inline
def _note_passed_bound(f: ptr32, a: ptr32, helix_speed: int) -> None:
    """Tells a spindle that has gone on past a bound from an encoder that trembles at it."""
    if f[STAGE] == _HELD:
        toward = f[_BOUND_TOWARD]
        if toward * f[GAP] > f[NOISE_STEPS] or toward * helix_speed > f[JOIN_SPEED]:
            f[PASSED_BOUND] = toward
    elif f[PASSED_BOUND]:
        toward = f[PASSED_BOUND]
        if toward * _room_toward(f, a, toward) > f[NOISE_STEPS]:
            f[PASSED_BOUND] = 0


@inline
def _room_toward(f: ptr32, a: ptr32, toward: int) -> int:
    """The signed steps to the bound that lies that way."""
    return difference(a[axis.STEP], f[LOW_STEP] if toward < 0 else f[HIGH_STEP])
