"""The spindle as the foreground sees it: an endless count, a speed, and whether to trust them."""

from passo.axis.scales import SLOT_S, Odometer
from passo.axis.servo import Servo
from passo.errors import NOT_FITTED, SPINDLE_STILL, Refused
from passo.hints import Task
from passo.ratio import Ratio
from passo.spindle.follow import Follow
from passo.spindle.gearing import Gearing
from passo.spindle.helix import new_helix
from passo.spindle.tracker import Tracker
from passo.tick.scales import FINE, MAX_MOVE_STEPS, difference
from passo.tick.tracker import LEAST_SMOOTHING, MOST_SMOOTHING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.spindle.index_check import IndexCheck

_BRIDGE_TICKS = 3
_SETTLE_TIME_CONSTANTS = 12
_STILL_RPM = 1
_JUMP_TURNS = 0.005  # no spindle changes its speed by this much a slot, within one slot


class Spindle:
    def __init__(self, counts_per_turn: Ratio) -> None:
        """It has 0 counts without an encoder."""
        self.fitted, self.counts_per_turn = bool(counts_per_turn.num), counts_per_turn
        counts = float(self.counts_per_turn)
        self._rpm_per_fine = 60 / SLOT_S / FINE / counts if self.fitted else 0
        # The fewer the counts, the longer the filter must look to see a steady speed.
        self._least_smoothing = LEAST_SMOOTHING + (counts < 1024) + (counts < 256) + (counts < 64)
        self.tracker = Tracker(self._least_smoothing, min(4 + int(_JUMP_TURNS * counts), 200))
        self.odometer = Odometer()
        self._jumps = 0
        self.zero_count = 0  # from which the operator reads its angle and its turns
        self.index: IndexCheck | None = None

    def require_fitted(self) -> None:
        if not self.fitted:
            raise Refused(NOT_FITTED, "This axis has no spindle encoder: set spindle.encoder_lines")

    def require_turning(self) -> None:
        self.require_fitted()
        if not self.is_turning():
            raise Refused(SPINDLE_STILL, "The spindle is not turning: start it first")

    def turns_and_angle(self) -> tuple[int, str]:
        """Since its zero: the whole turns made, and its angle in degrees, from 0.00 to 359.99."""
        turn = self.counts_per_turn
        turns, within = divmod((self.count() - self.zero_count) * turn.den, turn.num)
        hundredths = min((36000 * within + turn.num // 2) // turn.num, 35999)
        angle = "%d.%02d" % divmod(hundredths, 100)  # noqa: UP031  (floats are slow)
        return turns + (turns < 0 < within), angle

    def count(self) -> int:
        return self.odometer.total(self.tracker.count())

    def rpm(self) -> float:
        return self.tracker.mean_speed() * self._rpm_per_fine

    def fine_speed(self, rpm: float) -> float:
        return rpm / self._rpm_per_fine

    def is_turning(self) -> bool:
        return abs(self.rpm()) >= _STILL_RPM

    def has_jumped(self) -> bool:
        """Whether the count has jumped since the last call."""
        before, self._jumps = self._jumps, self.tracker.jumps()
        return self._jumps != before

    def for_a_turn(self) -> Task:
        first_count, counts = self.count(), self.counts_per_turn.ceil()
        while abs(self.count() - first_count) < counts:
            yield

    def settling(self, servo: Servo) -> Task:
        """Waits for the tracker to find the speed again, after a flash write stopped the tick."""
        self.tracker.smooth(self._least_smoothing)  # the last cut may have left it slower
        since = servo.ticks()
        while difference(since, servo.ticks()) < (
            _BRIDGE_TICKS
            if self.tracker.at_rest()
            else _SETTLE_TIME_CONSTANTS << self._least_smoothing
        ):
            yield

    def follow_order(
        self, servo: Servo, gearing: Gearing, way: int, count: int, step: Ratio, max_lag_mm: float
    ) -> Follow:
        """For `servo`: the helix through `step` at `count`, which goes that `way` as it counts."""
        per_count = gearing.steps_per_count * Ratio(way)
        smoothing = self.smoothing_for(abs(float(per_count)), servo)
        self.tracker.smooth(smoothing)
        helix = new_helix(per_count, gearing.steps_per_turn, self.odometer.counter(count), step)
        max_lag_steps = min(max_lag_mm * gearing.drive.rough_steps_per_mm, MAX_MOVE_STEPS)
        return Follow(
            servo, self.tracker, helix, float(per_count), smoothing, max_lag_steps, gearing.is_feed
        )

    def smoothing_for(self, steps_per_count: float, servo: Servo) -> int:
        """Slows the filter until the jolt of one count is within the axis's acceleration."""
        smoothing, accel = self._least_smoothing, servo.accel_at(servo.max_speed)
        while smoothing < MOST_SMOOTHING and 3 * steps_per_count * FINE / 4**smoothing > accel:
            smoothing += 1
        return smoothing
