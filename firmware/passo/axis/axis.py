"""One screw with its motor. Whatever it is told, it keeps to that screw's limits."""

from passo.axis.drive import Drive
from passo.axis.orders import Move
from passo.axis.position import Position
from passo.axis.power import Power
from passo.axis.scales import SLOT_S, fine_speed
from passo.axis.servo import Order, Servo
from passo.axis.travel import Travel
from passo.errors import OUT_OF_RANGE, Refused
from passo.native import sets_up
from passo.ratio import Ratio
from passo.settings.board import Wiring
from passo.settings.values import Settings, about_slide
from passo.tick.scales import MAX_MOVE_STEPS
from passo.tick.signals import SWITCH_ROLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.drivers.seam import Hardware


class Axis:
    """Making one checks the settings and touches nothing."""

    @sets_up
    def __init__(
        self, settings: Settings, wiring: Wiring, hardware: "Hardware", is_slide: bool = False
    ) -> None:
        from passo.mechanics.limits import Limits  # late: a board drops the formulas after this

        self.settings, self._wiring, self.is_slide = settings, wiring, is_slide
        limits = Limits(settings, wiring.max_step_hz)
        limits.require_runnable()
        self.limits = limits.alone()
        self.half_nuts = Drive(limits)
        rod_mm = settings["drive.feed_rod"]
        self.feed_drive = Drive(limits, rod_mm) if rod_mm else self.half_nuts
        for drive in (self.half_nuts, self.feed_drive):
            if drive.max_speed < 2 or drive.band_accels[-1] < 2:
                raise Refused(
                    OUT_OF_RANGE,
                    "The limits leave too little speed or acceleration to make steps with: raise "
                    "axis.max_speed and axis.max_accel, or lighten the load",
                )
        backlash_steps = (settings["axis.backlash"] * self.half_nuts.steps_per_mm).nearest()
        if backlash_steps > MAX_MOVE_STEPS:
            raise Refused(OUT_OF_RANGE, "axis.backlash is too many steps: check drive.teeth")

        self._switch_masks = [hardware.input_mask(role, wiring) for role in SWITCH_ROLES]
        self.servo = Servo(backlash_steps, self._switch_masks, hardware.look_ahead)
        self.servo.lag_slots = settings["driver.lag"] / 1e6 / SLOT_S
        self.servo.limit(self.half_nuts.max_speed, self.half_nuts.band_accels)
        self.position = Position(settings, self.half_nuts, self.servo, 2 if is_slide else 1)
        self.travel = Travel(settings, self.position)
        self.span_mm: float = settings["screw.span"]
        self.max_lag_mm: float = settings["spindle.max_lag"]  # the following error allowed in a cut
        motor = hardware.slide_motor if is_slide else hardware
        self.power = Power(settings, limits.drivetrain.runs_back, motor, hardware.uptime_ms)
        self.aim_mm: Ratio | None = None  # the last move's end: exact, so that small jogs add up
        self._has_used_rod = False

    # Taking over from the axis of the last settings.

    @sets_up
    def carry_on_from(self, earlier: "Axis") -> None:
        self.drive_by(self.feed_drive if earlier.position.drive.is_feed_rod else self.half_nuts)
        self.position.carry_on_from(earlier.position, self.position.drive)
        self.travel.carry_on_from(earlier.travel)
        self.servo.take_slack_of(earlier.servo)
        self._has_used_rod = earlier._has_used_rod

    @sets_up
    def moves_as(self, earlier: "Axis") -> bool:
        """Whether the steps that `earlier` has counted mean the same distance here."""
        same_rod = self.settings["drive.feed_rod"] == earlier.settings["drive.feed_rod"]
        return (
            self._wiring.same_motor(earlier._wiring)
            and self._wiring.positive_level == earlier._wiring.positive_level
            and self.half_nuts.steps_per_mm == earlier.half_nuts.steps_per_mm
            and (same_rod or not earlier._has_used_rod)
        )

    def corrects_as(self, earlier: "Axis") -> bool:
        keys = ("axis.backlash", "screw.lead_error")
        return all(self.settings[key] == earlier.settings[key] for key in keys)

    # What it is doing.

    def about(self, sentence: str) -> str:
        return about_slide(sentence) if self.is_slide else sentence

    def resting_mm(self) -> Ratio:
        """Where a move has been told to end, exactly; without one, where the axis is."""
        return self.aim_mm or self.position.machine_mm()

    def standing_mm(self) -> Ratio:
        """Where the axis is. Within a step of a move's end, it is that end exactly."""
        here_mm = self.position.machine_mm()
        if self.aim_mm and not self.position.whole_steps_in(self.aim_mm - here_mm):
            return self.aim_mm
        return here_mm

    def speed_mm_min(self) -> float:
        drive = self.position.drive
        steps_per_min = 60 * drive.top_step_hz * self.servo.speed() / drive.max_speed
        return steps_per_min / drive.rough_steps_per_mm

    def closed_power_switches(self) -> "list[int]":
        """The masks of the e-stop and the driver's alarm, with 0 for one that is open already."""
        tripped = self.servo.tripped()
        return [0 if tripped >> bit & 1 else self._switch_masks[bit] for bit in (0, 1)]

    # What it can be told.

    def go(self, step: int, speed_mm_min: "float | None") -> None:
        """Heeds the switches, but not the travel."""
        position = self.position
        now = position.step()
        step = max(now - MAX_MOVE_STEPS, min(step, now + MAX_MOVE_STEPS))
        speed = self.servo.max_speed
        if speed_mm_min:
            speed = min(speed, fine_speed(speed_mm_min / 60 * position.drive.rough_steps_per_mm))
        self.servo.obey(Move(self.servo, position.odometer.counter(step), max(1, speed)))

    def brake(self) -> None:
        """Brakes at the acceleration limit, and forgets an aim that has not been reached."""
        if not self.servo.at_rest() or self.standing_mm() is not self.aim_mm:
            self.aim_mm = None
        self.servo.obey(Order())

    def drive_by(self, drive: Drive) -> None:
        """Only at rest."""
        if drive is not self.position.drive:
            self.position.drive_by(drive)
            self.servo.limit(drive.max_speed, drive.band_accels)
            self.servo.set_hand(drive.hand)
            self._has_used_rod |= drive.is_feed_rod

    def declare_home(self, home_mm: Ratio) -> None:
        """The axis is at `home_mm`. Places noted since the last loss are renumbered to suit."""
        position = self.position
        frame, is_first = position.frame, not position.homed_frame
        shift_mm = Ratio(0) if position.is_homed() else home_mm - position.machine_mm()
        position.home(home_mm)
        self.travel.renumber(frame, shift_mm)
        if is_first:
            position.zero = position.place(Ratio(0))
