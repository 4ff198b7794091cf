"""Where the axis is: the tick's steps as nanometres, and whether to believe them.

Machine positions are what the travel, the stops and the lead error are given in, and only homing
moves their origin. Work positions are what the operator types and reads, from the work's zero.
"""

from passo.axis.drive import Drive
from passo.axis.scales import Odometer
from passo.axis.servo import Servo
from passo.axis.spec import AxisSpec
from passo.lengths import short_mm
from passo.offsets import Offsets

# The position of a step is rounded, and may be off by this much. It must still count as that step.
_ROUNDING_NM = 2


class Datum:
    """What machine positions are counted from. Each loss of position makes a new one, because the
    same numbers then mean other places."""


class Place:
    """A machine position that has been noted, such as a stop. It is true only from its datum."""

    def __init__(self, machine_nm: int, datum: Datum) -> None:
        self.nm = machine_nm
        self.datum = datum


class Position:
    def __init__(self, spec: AxisSpec, offsets: Offsets, servo: Servo) -> None:
        self._name, self._offsets = spec.name, offsets
        self._servo, self._spec, self.odometer = servo, spec, Odometer()
        self._origin_nm = 0  # where step 0 would be, on a perfect screw
        self._use(spec.half_nuts, 0)
        self.known = True
        self.datum = self._last_known_datum = Datum()
        self.homed_datum: Datum | None = None  # the one that homing leads to, once it has been done
        self.set_zero(0)
        self.is_zeroed = False  # or homed, so that its work positions mean something

    def refit(self, spec: AxisSpec, servo: Servo, drive: Drive) -> None:
        """The new servo counts from 0, and the position stays what it is."""
        step, machine_nm = self.step(), self.machine_nm()
        self._servo, self._spec, self.odometer = servo, spec, Odometer(step)
        self._use(drive, machine_nm)

    def drive_by(self, drive: Drive) -> None:
        """At rest: the carriage changes between the feed rod and the half nuts."""
        self._use(drive, self.machine_nm())

    # Steps and nanometres.

    def step(self) -> int:
        return self.odometer.total(self._servo.step())

    def machine_nm(self) -> int:
        return self.nm_at(self.step())

    def nm_at(self, step: int) -> int:
        nominal_nm = self._origin_nm + self.drive.nm_in(step)
        return nominal_nm + self._lead_error.at(nominal_nm) if self._lead_error else nominal_nm

    def step_at(self, machine_nm: int, fraction_bits: int = 0) -> int:
        """The nearest step, or with `fraction_bits` the nearest such fraction of one."""
        return (self.drive.steps_in(self._from_origin_nm(machine_nm) << fraction_bits + 1) + 1) >> 1

    def last_step_before(self, machine_nm: int, toward: int) -> int:
        """The furthest step that way which does not pass `machine_nm`."""
        ahead_nm = toward * self._from_origin_nm(machine_nm)
        return toward * self.drive.steps_in(ahead_nm + _ROUNDING_NM)

    def whole_steps_in(self, distance_nm: int) -> int:
        """Rounded toward 0. Two places that are not a whole step apart are one to the motor."""
        steps = self.drive.steps_in(abs(distance_nm) + _ROUNDING_NM)
        return -steps if distance_nm < 0 else steps

    def lead_error_steps(self, step: int) -> int:
        if not self._lead_error:
            return 0
        error_nm = self._lead_error.at(self._origin_nm + self.drive.nm_in(step))
        return (self.drive.steps_in(2 * error_nm) + 1) >> 1

    # Work positions.

    def zero_nm(self) -> int:
        return self._offsets.zero[self._name.index]

    def set_zero(self, machine_nm: int) -> None:
        self._offsets.set_zero(self._name.index, machine_nm)
        self.zero_datum, self.is_zeroed, self.known = self.datum, True, True

    def shown_nm(self, machine_nm: int) -> int:
        """From the work's zero, and as a diameter if that is how the axis is read."""
        return (machine_nm - self.zero_nm()) * self._name.display_scale

    def work_text(self, machine_nm: int) -> str:
        return short_mm(self.shown_nm(machine_nm))

    # Whether to believe them.

    def place(self, machine_nm: int) -> Place:
        return Place(machine_nm, self.datum)

    def trusts(self, place: Place) -> bool:
        return place.datum is self.datum

    def is_homed(self) -> bool:
        return self.datum is self.homed_datum

    def lose(self) -> None:
        """The axis has slipped. Homing, or the distance that it went, can put that right."""
        if self.known:
            self._last_known_datum = self.datum
        self.datum, self.known = Datum(), False

    def lose_for_good(self) -> None:
        """Nothing can make the places that were noted true again."""
        self.lose()
        self._last_known_datum = self.datum
        self.homed_datum = self.homed_datum and Datum()

    def wind(self, distance_nm: int) -> None:
        """The axis has gone this far without the motor, since its position was last known."""
        self._use(self.drive, self.machine_nm() + distance_nm)
        if not self.known:
            self.datum, self.known = self._last_known_datum, True

    def _use(self, drive: Drive, machine_nm: int) -> None:
        """From now on that drive moves the axis, and the present step is at `machine_nm`."""
        self.drive = drive
        self._lead_error = None if drive.is_feed_rod else self._spec.lead_error
        self._origin_nm += self._from_origin_nm(machine_nm) - drive.nm_in(self.step())

    def _from_origin_nm(self, machine_nm: int) -> int:
        nominal_nm = self._lead_error.nominal_nm(machine_nm) if self._lead_error else machine_nm
        return nominal_nm - self._origin_nm
