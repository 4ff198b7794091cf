"""A path of straight segments for two axes.

A third axis, the leader, has no motor. It moves along the path, by its own steps and within its
own limits, and the two real ones are geared to it by ratios that change with each segment. For a
thread the leader follows the spindle, as any axis can. For all else its order is this block.
"""

from passo.native import inline, ptr32
from passo.tick import axis, follow, geared, tracker
from passo.tick.approach import NEAR_STEPS, braking_speed
from passo.tick.scales import FINE, FINE_BITS, WRAP_MASK, difference

SEGMENTS = 32  # in the ring
FEED_BITS = 15

IS_LIVE = 1  # the axes are geared to the leader
IS_HELD = 2
HALTED = 3  # the faults of either real axis
PRESENT_SEGMENT = 4  # counted from the path's start, and wrapping
LAST_SEGMENT = 5  # likewise
ALONG_STEPS = 6  # of the leader, within the present segment
ALONG_FINE = 7
RATIO_SHIFT = 8  # a ratio's word is 2^(30 - shift) times the ratio
PULL_OUT_STEP = 9  # of the leader; wrapping
# Addresses.
PULL_OUT = 10  # the order that the cross-slide is to take at that step, or 0
BRAKING = 11
LEADER = 12
CARRIAGE = 13
SLIDE = 14
CARRIAGE_ORDER = 15
SLIDE_ORDER = 16
FIRST_SEGMENT = 17

# The words of a segment.
LENGTH = 0  # in the leader's steps
RUN_ON = 1  # the steps beyond its end that the leader may count on, to brake in
CRUISE_SPEED = 2
FEED = 3  # if not 0, the leader's steps for each count of the spindle: feed x 2^(shift - 15)
FEED_SHIFT = 4
CARRIAGE_RATIO = 5  # its steps for each of the leader's
SLIDE_RATIO = 6
SEGMENT_SIZE = 7
SIZE = FIRST_SEGMENT + SEGMENTS * SEGMENT_SIZE


@inline
def segment_at(segment: int) -> int:
    return FIRST_SEGMENT + (segment & (SEGMENTS - 1)) * SEGMENT_SIZE


@inline
def wanted_speed(p: ptr32, spindle: ptr32) -> int:
    if p[IS_HELD]:
        return 0
    segment = segment_at(p[PRESENT_SEGMENT])
    room = p[segment + LENGTH] - p[ALONG_STEPS] + p[segment + RUN_ON]
    most = braking_speed(ptr32(p[BRAKING]), room, -p[ALONG_FINE])
    cruise = p[segment + CRUISE_SPEED]
    if p[segment + FEED]:
        cruise = _fed_speed(abs(spindle[tracker.MEAN_SPEED]), p, segment)
    return max(min(most, cruise), 0)


@inline
def _fed_speed(turning: int, p: ptr32, segment: int) -> int:
    feed, shift, most = p[segment + FEED], p[segment + FEED_SHIFT], p[segment + CRUISE_SPEED]
    speed = (turning >> FEED_BITS) * feed + (((turning & 0x7FFF) * feed) >> FEED_BITS)
    if shift < 0:
        return min(speed >> -shift, most)
    return min(speed, most >> shift) << shift


@inline
def advance(p: ptr32, leader: ptr32, speed: int) -> None:
    """Moves the leader on by one slot, perhaps into the next segment, and gears the axes to it."""
    end = leader[axis.PHASE] + speed
    leader[axis.PHASE] = end & (FINE - 1)
    leader[axis.STEP] = (leader[axis.STEP] + (end >> FINE_BITS)) & WRAP_MASK
    order = ptr32(leader[axis.ORDER])
    if order[axis.KIND] == axis.FOLLOW:  # the segments behind are gone, so it cannot back out
        order[follow.LOW_STEP] = leader[axis.STEP]
    _pull_out_if_due(p, leader)

    carriage, slide = ptr32(p[CARRIAGE_ORDER]), ptr32(p[SLIDE_ORDER])
    carriage[geared.SPEED] = slide[geared.SPEED] = 0
    while True:
        segment = segment_at(p[PRESENT_SEGMENT])
        within = _within_segment(p, segment, speed)
        ends_segment = within <= speed
        within = min(within, speed)
        geared.add_travel(carriage, within, p[segment + CARRIAGE_RATIO], p[RATIO_SHIFT])
        geared.add_travel(slide, within, p[segment + SLIDE_RATIO], p[RATIO_SHIFT])
        if not ends_segment:
            break
        speed -= within
        p[ALONG_STEPS] = p[ALONG_FINE] = 0
        p[PRESENT_SEGMENT] = (p[PRESENT_SEGMENT] + 1) & WRAP_MASK
    end = p[ALONG_FINE] + speed
    p[ALONG_STEPS] += end >> FINE_BITS
    p[ALONG_FINE] = end & (FINE - 1)


@inline
def _within_segment(p: ptr32, segment: int, speed: int) -> int:
    """The fine steps left in the segment. More than `speed` if it is long, or the last."""
    left = p[segment + LENGTH] - p[ALONG_STEPS]
    if left >= NEAR_STEPS or p[PRESENT_SEGMENT] == p[LAST_SEGMENT]:
        return speed + 1
    return (left << FINE_BITS) - p[ALONG_FINE]


@inline
def _pull_out_if_due(p: ptr32, leader: ptr32) -> None:
    """The pull-out is due at its step, or at once if the leader has lost the helix."""
    if not p[PULL_OUT]:
        return
    if difference(p[PULL_OUT_STEP], leader[axis.STEP]) >= 0 or leader[axis.FAULTS]:
        slide = ptr32(p[SLIDE])
        slide[axis.ORDER] = p[PULL_OUT]
        slide[axis.BUSY_SLOTS] = axis.DRAIN_SLOTS
        p[PULL_OUT] = 0
