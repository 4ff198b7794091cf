"""One axis's share of a path: where the segments so far leave its motor, and its tick order."""

from math import sqrt

from passo.axis.axis import Axis
from passo.axis.servo import Order
from passo.native import address_of
from passo.tick import axis as axis_words
from passo.tick import geared
from passo.tick.scales import FINE, FINE_BITS, HALF_STEP

# A segment ends on a 256th of a step, called a part. Whole steps would make a fine curve jagged.
PART_BITS = 8
PARTS = 1 << PART_BITS
PATH_SHARE = 0.7  # of the acceleration. The rest is for corners

_CATCHING_SHARE = 0.25
_CATCHING_SOFTNESS = 2
_CORNER_MM = 0.002  # the following error that a corner may cause


class PathAxis:
    def __init__(self, axis: Axis) -> None:
        self.axis = axis
        self.steps_per_mm = axis.half_nuts.rough_steps_per_mm

    def begin(self, max_gap_mm: float) -> None:
        """Counts the segments from where the axis now stands, at rest."""
        position, servo = self.axis.position, self.axis.servo
        step = position.step()
        self.end_nm = position.nm_at(step)  # of the last segment
        within_step = (servo.words[axis_words.PHASE] - HALF_STEP) >> (FINE_BITS - PART_BITS)
        self._end_parts = (step << PART_BITS) + within_step
        self._slack_steps = servo.words[axis_words.SLACK]
        self._ratio = 0.0  # in the last segment
        self.order = Order(axis_words.GEARED, geared.SIZE)
        self._catching = servo.braking(_CATCHING_SHARE, _CATCHING_SOFTNESS)
        self.order.words[geared.APPROACH] = address_of(self._catching.words)
        self.order.words[geared.MAX_GAP_STEPS] = int(max_gap_mm * self.steps_per_mm) + 2

    def travel_to(self, end_nm: int, in_whole_steps: bool, least_parts: int = PARTS // 2) -> int:
        """The motor's travel to there, in parts. The next segment will begin there.

        A reversal of no more than `least_parts` is left out, as not worth crossing the backlash.
        """
        parts = self.axis.position.step_at(end_nm, PART_BITS)
        if in_whole_steps:
            parts = (parts + PARTS // 2) & -PARTS
        travel, self.end_nm = parts - self._end_parts, end_nm
        if abs(travel) <= least_parts and self._slack_toward(travel):
            return 0
        self._end_parts = parts
        return travel

    def take_up(self, toward: int) -> int:
        """The backlash to cross before going that way, in parts. From now it counts as crossed."""
        steps = self._slack_toward(toward)
        self._slack_steps += steps
        return steps * PARTS

    def junction_speed(self, ratio: float, speed: float, length_steps: int) -> float:
        """The top speed at which the leader may begin a segment with that ratio.

        A corner asks the motor to change its speed at once. One corner must not leave it far
        behind, and a run of them must not ask for more than its acceleration.
        """
        jump, self._ratio = abs(ratio - self._ratio), ratio
        if jump < 1e-6:
            return speed
        servo = self.axis.servo
        fastest = int(min(speed * (abs(ratio) + jump), servo.max_speed))
        accel = _CATCHING_SHARE * servo.accel_at(fastest) * FINE
        alone = sqrt(2 * accel * _CORNER_MM * self.steps_per_mm) / jump
        return min(speed, alone, sqrt(accel * length_steps / jump))

    def _slack_toward(self, toward: int) -> int:
        if toward > 0:
            return self.axis.servo.backlash_steps - self._slack_steps
        return -self._slack_steps if toward else 0
