"""How far the carriage goes while a thread begins, and while the tool leaves it."""

from math import sqrt

from passo.axis.scales import SLOT_S
from passo.axis.servo import Servo, band_speeds
from passo.planner.planner import Planner
from passo.spindle.follow import RAMP_SHARE, run_up_steps
from passo.spindle.spindle import Spindle
from passo.tick.scales import FINE

_LANDING_SLOTS = 12  # for a change of DIR, and for the last steps of a move


class Ramps:
    def __init__(
        self, planner: Planner, spindle: Spindle, lead_mm: float, steepness: float, rpm: float
    ) -> None:
        self._x, self._leader = planner.x, planner.threading_leader(steepness)
        self._steps_per_mm = planner.z.steps_per_mm
        steps_per_turn = lead_mm * self._steps_per_mm
        self._speed = min(rpm / 60 * steps_per_turn * SLOT_S * FINE, self._leader.max_speed)
        steps_per_count = steps_per_turn / float(spindle.counts_per_turn)
        self._smoothing = spindle.smoothing_for(steps_per_count, self._leader)

    def lead_in_mm(self) -> float:
        return run_up_steps(self._leader, self._speed, self._smoothing) / self._steps_per_mm

    def run_out_mm(self, depth_mm: float) -> float:
        """The carriage keeps to the helix until the tool is out, and only then brakes."""
        braking = self._leader.braking(RAMP_SHARE, self._smoothing)
        steps = self._speed / FINE * self.slots_to_retract(depth_mm)
        return (steps + braking.steps_from(int(self._speed))) / self._steps_per_mm

    def slots_to_retract(self, depth_mm: float) -> float:
        """The longest that the tool can take to come out, with all of the backlash to cross."""
        servo = self._x.axis.servo
        steps = depth_mm * self._x.steps_per_mm + servo.backlash_steps
        return 2 * _slots_from_rest(servo, steps / 2) + servo.lag_slots + _LANDING_SLOTS


def _slots_from_rest(servo: Servo, steps: float) -> float:
    slots, speed, distance = 0.0, 0.0, steps * FINE
    for top_speed in map(float, band_speeds(servo.max_speed)):
        accel = servo.accel_at(int(top_speed) - 1)
        ramp = (top_speed**2 - speed**2) / (2 * accel)
        if ramp >= distance:
            return slots + (sqrt(speed**2 + 2 * accel * distance) - speed) / accel
        slots, speed, distance = slots + (top_speed - speed) / accel, top_speed, distance - ramp
    return slots + distance / speed
