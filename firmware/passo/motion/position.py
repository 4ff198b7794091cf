"""Where the carriage is: the tick's steps as millimetres, and whether to believe them.

Machine positions are what the travel, the stops and the lead error are given in; only homing
moves their origin. Work positions are what the operator types and reads; `zero` moves theirs.
"""

from passo.motion.scales import Odometer
from passo.motion.servo import Servo
from passo.ratio import Ratio, fixed_sum
from passo.settings.values import Settings


class Position:
    def __init__(self, settings: Settings, steps_per_turn: Ratio, servo: Servo) -> None:
        self._servo = servo
        self.odometer = Odometer()
        self.screw_steps_per_mm: Ratio = steps_per_turn / settings["screw.lead"]
        rod_mm = settings["drive.feed_rod"]
        self.has_feed_rod = rod_mm is not None
        self.feed_steps_per_mm = steps_per_turn / rod_mm if rod_mm else self.screw_steps_per_mm
        self._screw_error = None
        if "screw.lead_error" in settings:
            from passo.motion.lead_error import LeadError

            self._screw_error = LeadError(settings["screw.lead_error"])

        self.on_feed_rod = False
        self._use_drive()
        self._origin_mm = Ratio(0)  # where step 0 would be, on a perfect screw
        self._rough_origin_mm = 0.0
        self.zero_mm = Ratio(0)  # the work origin, as a machine position
        self.known = True
        self.homed = self.ever_homed = False

    def carry_on_from(self, earlier: "Position") -> None:
        self.on_feed_rod = earlier.on_feed_rod and self.has_feed_rod
        self._use_drive()
        self.declare(0, earlier.machine_mm())
        self.zero_mm, self.known, self.homed = earlier.zero_mm, earlier.known, earlier.homed
        self.ever_homed = earlier.ever_homed

    def step(self) -> int:
        return self.odometer.total(self._servo.step())

    def mm_at(self, step: int) -> Ratio:
        nominal_mm = self._origin_mm + Ratio(step * self.steps_per_mm.den, self.steps_per_mm.num)
        return self.lead_error.true_mm(nominal_mm) if self.lead_error else nominal_mm

    def steps_at(self, machine_mm: Ratio) -> Ratio:
        nominal_mm = self.lead_error.nominal_mm(machine_mm) if self.lead_error else machine_mm
        return (nominal_mm - self._origin_mm) * self.steps_per_mm

    def machine_mm(self) -> Ratio:
        return self.mm_at(self.step())

    def work_mm(self) -> Ratio:
        return self.machine_mm() - self.zero_mm

    def text_mm(self, zero_mm: Ratio, places: int) -> str:
        """The machine position less `zero_mm`, several times sooner than by way of a Ratio."""
        step, origin_mm, steps_per_mm = self.step(), self._origin_mm, self.steps_per_mm
        fractions = (
            (origin_mm.num, origin_mm.den),
            (step * steps_per_mm.den, steps_per_mm.num),
            (round(self._lead_error_mm(step) * 10**6), 10**6),
            (-zero_mm.num, zero_mm.den),
        )
        return fixed_sum(fractions, places)

    def lead_error_steps(self, step: int) -> int:
        return round(self._lead_error_mm(step) * self.rough_steps_per_mm) if self.lead_error else 0

    def declare(self, step: int, machine_mm: Ratio) -> None:
        """From now on, `step` is at `machine_mm`."""
        self._origin_mm += (self.steps_at(machine_mm) - Ratio(step)) / self.steps_per_mm
        self._rough_origin_mm = float(self._origin_mm)

    def lose(self) -> None:
        self.known = self.homed = False

    def drive_by(self, feed_rod: bool) -> None:
        """At rest: the carriage changes between the feed rod and the half nuts."""
        machine_mm = self.machine_mm()
        self.on_feed_rod = feed_rod
        self._use_drive()
        self.declare(self.step(), machine_mm)

    def _lead_error_mm(self, step: int) -> float:
        if not self.lead_error:
            return 0
        return self.lead_error.at_mm(self._rough_origin_mm + step / self.rough_steps_per_mm)

    def _use_drive(self) -> None:
        self.steps_per_mm = self.feed_steps_per_mm if self.on_feed_rod else self.screw_steps_per_mm
        self.rough_steps_per_mm = float(self.steps_per_mm)
        self.lead_error = None if self.on_feed_rod else self._screw_error
