"""From a speed to a slot's steps: how many, and at which cycles.

A step falls wherever the motor crosses an edge. Finding when takes a division by the speed.
Viper has none of its own, so this multiplies by the speed's reciprocal.

A driver's `play(port, direction, steps, first, last, gap)` spreads the steps evenly from the
`first` cycle of the next slot to the `last`, about `gap` apart. `port` is whatever the driver has
put in the axis's word of that name. DIR changes in the middle of a slot without steps. `play` gives
TAKEN, or REFUSED if a slot has gone by unfilled. A board with a look-ahead may also refuse a slot
to an axis at rest, or give STEPS_LOST.
"""

from passo.native import Play, inline, ptr32
from passo.tick import axis
from passo.tick.scales import FINE, FINE_BITS, SLOT_BITS, SLOT_CYCLES, WRAP_MASK
from passo.tick.signals import TAKEN

_PACE_BITS = 16  # a pace is a speed, shifted down to this many bits
_LEAST_PACE = 1 << (_PACE_BITS - 1)
_ONE_BITS = 30  # a pace times its reciprocal is 2^30


@inline
def queue_slot(a: ptr32, speed: int, play: Play) -> int:
    """Gives what `play` answers."""
    direction = a[axis.DIRECTION]
    end = a[axis.PHASE] + speed
    steps = (end >> FINE_BITS) * direction
    end &= FINE - 1
    first_cycle = last_cycle = gap_cycles = 0
    if steps:
        to_first, past_last = a[axis.PHASE], FINE - end
        if direction > 0:
            to_first, past_last = FINE - to_first, end
        reciprocal = _reciprocal(_pace(a, speed * direction))
        shift = a[axis.PACE_SHIFT]
        first_cycle = last_cycle = SLOT_CYCLES - 1 - _cycles_for(past_last >> shift, reciprocal)
        if steps > 1:
            first_cycle = _cycles_for(to_first >> shift, reciprocal)
            gap_cycles = _cycles_for(FINE >> shift, reciprocal)
    port = ptr32(a[axis.PORT])
    outcome = int(play(port, a[axis.TURNING], steps, first_cycle, last_cycle, gap_cycles))
    if outcome == TAKEN:
        a[axis.PHASE] = end
        _count_steps(a, steps * direction)
    return outcome


@inline
def _pace(a: ptr32, speed: int) -> int:
    """Rounded up, so that no step leaves its slot. The last slot's shift seldom needs a change."""
    while speed >> (a[axis.PACE_SHIFT] + _PACE_BITS):
        a[axis.PACE_SHIFT] += 1
    while speed >> a[axis.PACE_SHIFT] < _LEAST_PACE:
        if not a[axis.PACE_SHIFT]:  # under 95 steps a second, a step's place in its slot is moot
            speed = _LEAST_PACE
            break
        a[axis.PACE_SHIFT] -= 1
    return (speed >> a[axis.PACE_SHIFT]) + 1


@inline
def _reciprocal(pace: int) -> int:
    """Low by less than 1 in 10,000: a straight line, and two rounds of Newton's method."""
    guess = (48 << 14) // 17 - ((pace * ((32 << 14) // 17)) >> _PACE_BITS)
    return _refined(pace, _refined(pace, guess))


@inline
def _refined(pace: int, guess: int) -> int:
    shortfall = ((1 << _ONE_BITS) - pace * guess) >> 11
    return guess + ((guess * shortfall) >> (_ONE_BITS - 11))


@inline
def _cycles_for(distance: int, reciprocal: int) -> int:
    """`distance` is shifted as the pace is."""
    return (distance * reciprocal) >> (_ONE_BITS - SLOT_BITS)


@inline
def _count_steps(a: ptr32, steps: int) -> None:
    """Backlash swallows the motor's steps first. The rest move the carriage."""
    reach = a[axis.SLACK] + steps
    slack = max(min(reach, a[axis.BACKLASH]), 0)
    a[axis.SLACK] = slack
    a[axis.STEP] = (a[axis.STEP] + reach - slack) & WRAP_MASK
