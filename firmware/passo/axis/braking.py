"""The chain of curves along which tick/approach.py brakes, from an axis's torque curve."""

from math import sqrt

from passo.native import address_of, ptr32, words
from passo.tick import approach
from passo.tick.scales import FINE, FINE_BITS, MAX_MOVE_STEPS

_WORTH_A_CURVE = 1.25  # times the acceleration of the next faster one


class Braking:
    def __init__(self, bands: list[tuple[int, int]], softness: int) -> None:
        """`bands` are (top speed, acceleration), the slowest first."""
        ranges = bands[-1:]
        for top_speed, accel in reversed(bands):
            if accel > _WORTH_A_CURVE * ranges[0][1]:
                ranges.insert(0, (top_speed, accel))
        self._curves: list[ptr32] = []  # the fastest first
        from_speed = 0
        for top_speed, accel in ranges:
            c = braking_curve(bands[-1][0], accel, softness)
            if self._curves:
                self._hand_over(c, from_speed)
            self._curves.insert(0, c)
            self.words: ptr32 = c
            from_speed = top_speed

    def steps_from(self, speed: int) -> int:
        """The braking distance from `speed`."""
        c = self._curve_at(speed)
        return _steps_along(c, speed) - c[approach.SPARED_STEPS]

    def accel_to_catch(self, speed: int) -> int:
        c = self._curve_at(speed + speed // 8)
        return c[approach.KNEE_SPEED] >> (c[approach.SOFTNESS] - 1)

    def _hand_over(self, c: ptr32, speed: int) -> None:
        """Chains `c` to the fastest curve so far, which takes over just below `speed`."""
        slower = self.words
        steps = _steps_along(slower, speed) - 2
        from_steps = steps - slower[approach.SPARED_STEPS]
        if from_steps <= slower[approach.FROM_STEPS]:  # it would serve for less than a step
            self._curves = []
            return
        c[approach.SLOWER], c[approach.FROM_SPEED] = address_of(slower), speed
        c[approach.FROM_STEPS] = from_steps
        meeting_speed = approach.closing_speed(slower, steps, 0)
        c[approach.SPARED_STEPS] = _steps_along(c, meeting_speed) - 1 - from_steps

    def _curve_at(self, speed: int) -> "ptr32":
        return next(c for c in self._curves if speed >= c[approach.FROM_SPEED])


def _steps_along(c: ptr32, speed: int) -> int:
    """The distance from the end at which that curve gives `speed`, rounded up."""
    knee_speed, softness = c[approach.KNEE_SPEED], c[approach.SOFTNESS]
    if speed <= knee_speed:
        return ((speed << softness) >> FINE_BITS) + 1
    steps = float(speed + knee_speed) ** 2 / knee_speed * 2 ** (softness - 2) / FINE
    return min(int(steps) + 1, MAX_MOVE_STEPS)


def braking_curve(top_speed: int, accel: int, softness: int) -> "ptr32":
    """The words that tick/approach.py needs, for speeds up to a little past `top_speed`."""
    accel = max(1, min(accel, (approach.NEAR_STEPS * FINE) >> (2 * softness - 1)))
    knee_speed = accel << (softness - 1)
    far_speed = top_speed + top_speed // 4
    far_steps = min((far_speed + knee_speed) ** 2 // (2 * accel * FINE) + 1, MAX_MOVE_STEPS)
    shift = 0
    while (far_steps * FINE) >> (30 + shift):
        shift += 1

    c = words(approach.SIZE)
    c[approach.SOFTNESS] = softness
    c[approach.KNEE] = knee_speed << softness
    c[approach.KNEE_SPEED] = knee_speed
    c[approach.GAP_SHIFT] = shift
    c[approach.ROOT_GAIN] = int(sqrt(2 * accel << shift))
    c[approach.FAR_STEPS] = far_steps + 1
    c[approach.FAR_SPEED] = approach.closing_speed(c, far_steps, 0)
    c[approach.FAR_STEPS] = far_steps
    return c
