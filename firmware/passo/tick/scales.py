"""The tick's units, and the bounds that keep it within 32 bits.

Time            a slot: 8192 cycles of the step clock, 327.68 us
Distance        whole steps or counts, and a fraction in 2^-20 ("fine")
Speed           fine steps or counts in a slot
Acceleration    the change of that from one slot to the next
Counters        wrap at 2^30, where MicroPython's small integers end; only differences count

A word holds 2048 whole steps or counts as a fine quantity, and sums of these stay below that:

an axis's speed       at most 336 steps a slot (1.025 MHz), and 5/4 of that while it is judged
a spindle's speed     at most 511 counts a slot (1.56 MHz)
an estimate's error   at most 256 counts, and 512 steps once geared
"""

from passo.native import inline

SLOT_BITS = 13
SLOT_CYCLES = 1 << SLOT_BITS
FINE_BITS = 20
FINE = 1 << FINE_BITS
HALF_STEP = FINE // 2
WRAP = 1 << 30
WRAP_MASK = WRAP - 1

MAX_SPEED = 336 * FINE
MAX_ACCEL = 16 * FINE
MAX_COUNTS_PER_SLOT = 400  # what a pitch may be accepted for; the tick copes with 511
MAX_SURPRISE_COUNTS = 256
MAX_SURPRISE_STEPS = 512
MAX_STEPS_PER_COUNT = 256
MAX_DENOMINATOR = 1 << 30
MAX_MOVE_STEPS = 1 << 28
STEEPEST_THREAD = 8  # the most X for 1 of Z, which a path's ratios must have room for


@inline
def difference(start: int, end: int) -> int:
    """The short way round from one reading of a wrapping counter to another."""
    return ((end - start + WRAP // 2) & WRAP_MASK) - WRAP // 2
