"""The order to go to a step and stand there."""

from passo.motion.approach import closing_speed, new_approach
from passo.motion.scales import difference
from passo.motion.servo import Order, Servo, axis_phase, axis_speed, axis_step, take_up
from passo.native import const, micropython, ptr32

_HALF_STEP = const(1 << 19)
_SOFTNESS = const(2)


class Move(Order):
    def __init__(self, servo: Servo, target_step: int, cruise_speed: int) -> None:
        # The motor has more torque to spare at low speeds, so a slow move ramps harder.
        accel = servo.accel_at(max(cruise_speed, abs(servo.speed())))
        approach = new_approach(servo.max_speed, accel, _SOFTNESS)
        self._move_parts = (target_step, cruise_speed, accel, approach)

    @micropython.viper
    def wanted_speed(self, s: ptr32) -> int:
        target_step, cruise_speed, accel, approach = self._move_parts
        gap = int(difference(axis_step(s), target_step))
        if gap:
            gap += int(take_up(s, gap))
        wanted = int(closing_speed(approach, gap, _HALF_STEP - int(axis_phase(s))))

        toward = -1 if wanted < 0 else 1
        so_far = toward * int(axis_speed(s))
        most = int(accel) + (so_far if so_far > 0 else 0)
        most = most if most < int(cruise_speed) else int(cruise_speed)
        return wanted if toward * wanted < most else toward * most
