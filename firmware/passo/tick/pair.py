"""The servo tick for a lathe with a cross-slide: the path's leader, and then the two axes."""

from passo.native import Play, inline, ptr32
from passo.tick import axis, geared, path
from passo.tick.servo import ordered_speed, serve
from passo.tick.signals import TAKEN
from passo.tick.slot import queue_slot
from passo.tick.tracker import observe


@inline
def tick(spindle: ptr32, z: ptr32, count: int, late_cycles: int, inputs: int, play: Play) -> None:
    """As servo.py's. `z` is the carriage."""
    observe(spindle, count, late_cycles, inputs)
    p = ptr32(z[axis.PATH])
    p[path.HALTED] = z[axis.FAULTS] | ptr32(p[path.SLIDE])[axis.FAULTS]
    at = path.LEADER if p[path.IS_LIVE] else path.CARRIAGE
    while at <= path.SLIDE:
        serve(ptr32(p[at]), spindle, inputs, _ordered_speed, _queue_slot, play)
        at += 1


@inline
def _ordered_speed(a: ptr32, spindle: ptr32) -> int:
    p, order = ptr32(a[axis.PATH]), ptr32(a[axis.ORDER])
    if p[path.HALTED]:
        return 0
    if order[axis.KIND] == axis.GEARED:
        return geared.wanted_speed(order, a)
    if order[axis.KIND] == axis.LEAD:
        return path.wanted_speed(p, spindle)
    return ordered_speed(a, spindle)


@inline
def _queue_slot(a: ptr32, speed: int, play: Play) -> int:
    if a[axis.IS_LEADER]:
        path.advance(ptr32(a[axis.PATH]), a, speed)
        return TAKEN
    return queue_slot(a, speed, play)
