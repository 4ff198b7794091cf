"""The servo tick, which a driver runs once a slot.

It reads the spindle. Then it reads the switches, asks the present order how fast
the next slot should be, holds that to the axis's limits, and hands the driver the slot's steps.
"""

from passo.hints import Callable
from passo.native import Play, inline, ptr32
from passo.tick import axis, follow, move, signals, switches
from passo.tick.scales import WRAP_MASK
from passo.tick.slot import queue_slot
from passo.tick.tracker import observe

TYPE_CHECKING = False
if TYPE_CHECKING:
    Ask = Callable[[ptr32, ptr32], int]  # as `ordered_speed`
    Queue = Callable[[ptr32, int, Play], int]  # as `queue_slot`


@inline
def tick(spindle: ptr32, a: ptr32, count: int, late_cycles: int, inputs: int, play: Play) -> None:
    """Takes the encoder's `count`, read `late_cycles` into this slot. `a` is the one axis."""
    observe(spindle, count, late_cycles, inputs)
    serve(a, spindle, inputs, ordered_speed, queue_slot, play)


@inline
def serve(a: ptr32, spindle: ptr32, inputs: int, ask: "Ask", queue: "Queue", play: Play) -> None:
    a[axis.TICKS] = (a[axis.TICKS] + 1) & WRAP_MASK
    contacts = ptr32(a[axis.SWITCHES])
    _latch(a, switches.scan(contacts, inputs))
    wanted = 0 if a[axis.FAULTS] else ask(a, spindle)
    if contacts[switches.TRIPPED]:
        wanted = _past_switches(a, wanted, contacts[switches.TRIPPED])
    speed = _within_limits(a, 0 if a[axis.FAULTS] else wanted)
    if speed * a[axis.DIRECTION] < 0:
        a[axis.DIRECTION] = -a[axis.DIRECTION]
    if a[axis.TURNING] != a[axis.DIRECTION] * a[axis.HAND]:  # only in a slot without steps
        a[axis.TURNING] = -a[axis.TURNING]
        speed = 0

    _note_outcome(a, speed, queue(a, speed, play))
    if speed or a[axis.SPEED]:
        a[axis.BUSY_SLOTS] = axis.DRAIN_SLOTS
    elif a[axis.BUSY_SLOTS]:
        a[axis.BUSY_SLOTS] -= 1


@inline
def _latch(a: ptr32, newly_tripped: int) -> None:
    if a[axis.FORGIVEN]:
        a[axis.FAULTS] &= ~a[axis.FORGIVEN]
        a[axis.FORGIVEN] = 0
    if newly_tripped:
        a[axis.FAULTS] |= newly_tripped
        a[axis.TRIP_STEP] = a[axis.STEP]


@inline
def ordered_speed(a: ptr32, spindle: ptr32) -> int:
    order = ptr32(a[axis.ORDER])
    if order[axis.KIND] == axis.FOLLOW:
        return follow.wanted_speed(order, a, spindle)
    if order[axis.KIND] == axis.MOVE:
        return move.wanted_speed(order, a)
    return 0


@inline
def _past_switches(a: ptr32, wanted: int, tripped: int) -> int:
    """A tripped limit lets the axis leave it, and nothing more."""
    if tripped & signals.POWER_FAULTS:
        if a[axis.SPEED]:
            _stop_dead(a, tripped & signals.POWER_FAULTS)
        return 0
    if wanted:
        a[axis.FAULTS] |= tripped & (signals.LIMIT_MAX if wanted > 0 else signals.LIMIT_MIN)
    return wanted


@inline
def _within_limits(a: ptr32, wanted: int) -> int:
    """No order, however wrong, gets past this."""
    speed = a[axis.SPEED]
    accel = a[axis.BAND_ACCELS + ((speed * a[axis.DIRECTION]) >> a[axis.BAND_SHIFT])]
    if wanted > speed:
        return min(min(wanted, speed + accel), a[axis.MAX_SPEED])
    return max(max(wanted, speed - accel), -a[axis.MAX_SPEED])


@inline
def _note_outcome(a: ptr32, speed: int, outcome: int) -> None:
    if outcome == signals.TAKEN:
        a[axis.SPEED] = speed
    elif outcome == signals.STEPS_LOST:
        a[axis.FAULTS] |= signals.LATE_TICK | signals.STOPPED_DEAD
        a[axis.SPEED] = 0
    elif a[axis.SPEED]:  # the steps have stopped already, and would stall the motor if they went on
        _stop_dead(a, signals.LATE_TICK)


@inline
def _stop_dead(a: ptr32, cause: int) -> None:
    too_fast = a[axis.SPEED] * a[axis.DIRECTION] > a[axis.BAND_ACCELS]
    a[axis.FAULTS] |= cause | signals.STOPPED_DEAD if too_fast else cause
    a[axis.SPEED] = 0
