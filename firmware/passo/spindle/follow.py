"""The tick's order to follow the spindle, with all that can be worked out beforehand."""

from math import log, sqrt

from passo.axis.servo import Order, Servo
from passo.native import address_of, ptr32
from passo.spindle.tracker import Tracker
from passo.tick import axis, follow
from passo.tick.scales import FINE, MAX_SURPRISE_COUNTS, MAX_SURPRISE_STEPS

_SETTLING_LAGS = 4  # time constants, for a drive that trails its steps to settle within 2%
RAMP_SHARE = 0.75  # in a cut, the rest of the acceleration is for the spindle's changes of speed


class Follow(Order):
    """To follow the spindle along a helix, between two bounds."""

    def __init__(
        self,
        servo: Servo,
        tracker: Tracker,
        helix: ptr32,
        steps_per_count: float,
        smoothing: int,
        max_lag_steps: float,
        any_phase: bool,
    ) -> None:
        """`steps_per_count` is signed."""
        super().__init__(axis.FOLLOW, follow.SIZE)
        self._servo, self._helix = servo, helix
        self.braking = servo.braking(RAMP_SHARE, smoothing)
        f = self.words
        f[follow.HELIX], f[follow.APPROACH] = address_of(helix), address_of(self.braking.words)
        f[follow.PUSHING] = 1 if steps_per_count > 0 else -1
        steps_per_count = abs(steps_per_count)
        f[follow.ANY_PHASE] = int(any_phase)
        f[follow.NOISE_STEPS] = int(steps_per_count) + 2
        f[follow.FLICKER_STEPS] = f[follow.NOISE_STEPS] * 5 // 4
        f[follow.MAX_LAG_STEPS] = max(int(max_lag_steps), 2 * f[follow.NOISE_STEPS])
        surprise_steps = min(max_lag_steps + 2 * steps_per_count, MAX_SURPRISE_STEPS)
        surprise_counts = min(surprise_steps / steps_per_count, MAX_SURPRISE_COUNTS)
        f[follow.MAX_SURPRISE] = int(FINE * surprise_counts)
        f[follow.JUMPS] = tracker.jumps()
        f[follow.RUNAWAY_SPEED] = int(min(1.125 * servo.max_speed / steps_per_count, 500 * FINE))
        for word, speed in ((follow.JOIN_SPEED, servo.max_speed), (follow.START_SPEED, 0)):
            accel = servo.accel_at(speed)
            gained = int(sqrt(accel * f[follow.MAX_LAG_STEPS] * FINE / 4))
            f[word] = min(max(gained, 2 * accel), 64 * FINE)
        aim_slots = servo.look_ahead.slots + servo.lag_slots
        f[follow.AIM_AHEAD] = round(aim_slots * (1 << follow.AIM_BITS))

    def set_bounds(self, low_step: int, high_step: int) -> None:
        self.words[follow.LOW_STEP] = low_step
        self.words[follow.HIGH_STEP] = high_step

    def set_lead_error(self, steps: int) -> None:
        self.words[follow.LEAD_ERROR_STEPS] = steps

    def locked(self) -> bool:
        return self.words[follow.STAGE] == follow.LOCKED

    def gap_steps(self) -> int:
        return self.words[follow.GAP]

    def passed_bound(self) -> int:
        """1 or -1 while the helix has run on past that bound and left the axis there, else 0."""
        return self.words[follow.PASSED_BOUND]

    def can_stop_within(self, steps: int) -> bool:
        return steps >= self.braking.steps_from(abs(self._servo.speed()))


def run_up_steps(servo: Servo, speed: float, smoothing: int) -> float:
    """How far the axis goes from rest until it is within half a step of a helix at `speed`."""
    accel = servo.braking(RAMP_SHARE, smoothing).accel_to_catch(int(speed))
    settle_slots = 1 << smoothing
    knee_speed = accel * settle_slots / 2
    easing_slots = settle_slots * (
        log(max(speed / knee_speed, 1)) / 2 + log(max(2 * knee_speed * settle_slots / FINE, 2))
    )
    return (speed / 2 / accel + easing_slots + _SETTLING_LAGS * servo.lag_slots) * speed / FINE
