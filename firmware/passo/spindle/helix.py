"""From two exact ratios to the words with which the tick follows a helix."""

from passo.native import ptr32, words
from passo.ratio import Ratio, gcd
from passo.tick import helix
from passo.tick.scales import FINE, MAX_DENOMINATOR, WRAP, difference


def common_denominator(steps_per_count: Ratio, steps_per_turn: Ratio) -> int:
    """The least even denominator that serves both exactly."""
    denominator = 2
    for ratio in (steps_per_count, steps_per_turn):
        denominator *= ratio.den // gcd(ratio.den, denominator)
    return denominator


def new_helix(steps_per_count: Ratio, steps_per_turn: Ratio, count: int, step: Ratio) -> "ptr32":
    """A helix that is at `step` when the spindle is at `count`."""
    denominator = common_denominator(steps_per_count, steps_per_turn)
    denominator *= MAX_DENOMINATOR // denominator
    h = words(helix.SIZE)
    h[helix.COUNT] = count
    h[helix.DENOMINATOR] = denominator
    h[helix.PHASE_GAIN] = (FINE << 10) // ((denominator >> 15) + 1)

    def split(steps: Ratio) -> tuple[int, int]:
        whole, remainder = divmod(steps.num * denominator // steps.den, denominator)
        return difference(0, whole), remainder

    h[helix.STEP], h[helix.REMAINDER] = split(step + Ratio(1, 2))
    h[helix.STEP] %= WRAP
    h[helix.TURN_STEPS], h[helix.TURN_REMAINDER] = split(abs(steps_per_turn))
    h[helix.COUNT_STEPS], h[helix.COUNT_REMAINDER] = split(steps_per_count)
    h[helix.COUNT_SHARE] = (h[helix.COUNT_REMAINDER] << helix.SHARE_BITS) // denominator

    shift = 0
    while abs(steps_per_count.num) >= steps_per_count.den << shift:
        shift += 1
    mantissa = (steps_per_count.num << (30 - shift)) // steps_per_count.den
    h[helix.RATIO_HIGH], h[helix.RATIO_LOW] = mantissa >> 15, mantissa & 0x7FFF
    h[helix.RATIO_SHIFT] = shift
    return h
