"""One screw with its motor. Whatever it is told, it keeps to that screw's limits."""

from passo.axis.drive import Drive
from passo.axis.position import Position
from passo.axis.power import Power
from passo.axis.scales import fine_speed
from passo.axis.servo import BRAKE, MoveOrder, Servo
from passo.axis.spec import AxisSpec
from passo.axis.travel import Travel
from passo.mechanics.figures import Figures
from passo.settings.axes import AxisName
from passo.tick.scales import MAX_MOVE_STEPS


class Axis:
    """lathe/fitting.py fills it in. Its position and its stops outlive a change of settings."""

    name: AxisName
    spec: AxisSpec
    limits: Figures
    half_nuts: Drive
    feed_drive: Drive
    servo: Servo
    power: Power
    position: Position
    travel: Travel
    commanded_nm = 0  # where the last job to be finished was to leave it
    has_used_rod = False

    # What it is doing.

    def standing_nm(self) -> int:
        """Where it is. Within a step of where it was sent, that place, so small jogs add up."""
        here_nm = self.position.machine_nm()
        is_elsewhere = self.position.whole_steps_in(self.commanded_nm - here_nm)
        return here_nm if is_elsewhere else self.commanded_nm

    def speed_mm_min(self) -> float:
        drive = self.position.drive
        steps_per_min = 60 * drive.top_step_hz * self.servo.speed() / drive.max_speed
        return steps_per_min / drive.rough_steps_per_mm

    # What it can be told.

    def order_to(self, step: int, speed_mm_min: float | None = None) -> MoveOrder:
        """For its servo. It heeds the switches, but not the travel."""
        position = self.position
        now = position.step()
        step = max(now - MAX_MOVE_STEPS, min(step, now + MAX_MOVE_STEPS))
        speed = self.servo.max_speed
        if speed_mm_min:
            speed = min(speed, fine_speed(speed_mm_min / 60 * position.drive.rough_steps_per_mm))
        return MoveOrder(self.servo, position.odometer.counter(step), max(1, speed))

    def brake(self) -> None:
        """At the acceleration limit. This needs no memory."""
        self.servo.obey(BRAKE)

    def drive_by(self, drive: Drive) -> None:
        """Only at rest."""
        self.position.drive_by(drive)
        self.limit_for(drive)
        self.has_used_rod |= drive.is_feed_rod

    def limit_for(self, drive: Drive) -> None:
        self.servo.limit(drive.max_speed, drive.band_accels)
        self.servo.set_hand(drive.hand)
