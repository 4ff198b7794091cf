"""The order to keep in gear with a path's leader. It counts the motor's steps, slack and all."""

from passo.native import inline, ptr32
from passo.tick import axis
from passo.tick.approach import catching_speed
from passo.tick.scales import FINE, FINE_BITS
from passo.tick.signals import LAG

RATIO_BITS = 30

SPEED = 1  # the feed-forward: what the leader asks of the next slot
_LAST_SPEED = 2  # what it asked of the last
_CARRY = 3  # the part of a fine step that the gearing has yet to give
_GAP_STEPS = 4  # the following error, as after a corner
_GAP_FINE = 5
MAX_GAP_STEPS = 6
APPROACH = 7  # an address
SIZE = 8


@inline
def add_travel(g: ptr32, fine_steps: int, ratio: int, shift: int) -> None:
    """Adds the leader's `fine_steps` times the ratio. It multiplies in halves, with a carry."""
    high, low = fine_steps >> 15, fine_steps & 0x7FFF
    ratio_high, ratio_low = ratio >> 15, ratio & 0x7FFF
    middle = high * ratio_low + low * ratio_high + ((low * ratio_low) >> 15) + g[_CARRY]
    g[_CARRY] = middle & 0x7FFF
    g[SPEED] += (high * ratio_high + (middle >> 15)) << shift


@inline
def wanted_speed(g: ptr32, a: ptr32) -> int:
    fine = g[_GAP_FINE] + g[_LAST_SPEED] - a[axis.SPEED]
    gap = g[_GAP_STEPS] + (fine >> FINE_BITS)
    fine &= FINE - 1
    speed = g[SPEED]
    g[_GAP_STEPS] = gap
    g[_GAP_FINE] = fine
    g[_LAST_SPEED] = speed
    if not (gap or fine):
        return speed
    if abs(gap) > g[MAX_GAP_STEPS]:
        a[axis.FAULTS] |= LAG
    return speed + catching_speed(ptr32(g[APPROACH]), speed, gap, fine)
