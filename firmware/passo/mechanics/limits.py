"""How fast and how hard a machine may be driven, and what says so."""

from passo.errors import OUT_OF_RANGE, Refused
from passo.mechanics.drivetrain import Drivetrain
from passo.mechanics.figures import Figures
from passo.mechanics.motor import Motor
from passo.rows import Rows
from passo.settings.values import Settings

_FORCE_LIMITS = {
    "buckling": "buckles the screw: shorten screw.span, fix its ends or use a thicker screw",
    "pressure": "overloads the nut's flanks: use a longer or larger nut",
    "static_load": "passes nut.static_load over nut.static_safety: use a larger nut",
}


# limit | what it leans on, if the labels had to do | and if it was left to its default
_LEANS_ON = Rows((
    "critical_speed | | screw.ends",
    "dn | | screw.dn_limit",
    "pv | nut.length nut.material load.force |",
    "sliding_speed | nut.material |",
    "torque | motor.torque_curve motor.rated_speed load.force |",
    "step_rate | | driver.pulse",
    "accel torque | motor.torque_curve load.force load.mass | motor.inertia",
    "accel buckling | load.mass load.force | screw.ends",
    "accel pressure | nut.length load.mass load.force |",
    "accel static_load | load.mass load.force |",
))  # fmt: skip


class Limits(Figures):
    """Whatever the settings allow to be worked out. A limit that they do not is left out."""

    def __init__(self, settings: Settings, max_step_hz: float) -> None:
        self.drivetrain = train = Drivetrain(settings)
        self._margin: float = settings["motor.margin"]
        self.rpm = {}
        self.accel_mm_s2: dict[str, float] = {}
        self.force_n: dict[str, float] = {}
        self.problems: list[str] = []  # why the machine cannot carry its load at all
        self.unchecked: list[str] = []  # what it must not run without

        self._limit_shaft()
        self._limit_nut()
        self._limit_step_rate(max_step_hz)
        if "axis.max_speed" in settings:
            self.rpm["user"] = settings["axis.max_speed"] / train.screw.lead_mm
        if "axis.max_accel" in settings:
            self.accel_mm_s2["user"] = settings["axis.max_accel"]
        self._limit_forces()
        if train.motor:  # last, because the spare torque depends on the top speed
            self._limit_motor(train.motor)
        else:
            self.unchecked.append(
                "The motor's torque needs motor.holding_torque for a stepper, motor.rated_torque "
                "for a servo, or motor.torque_curve"
            )
        is_by_label = train.assumed or train.motor_source == "servo"
        if is_by_label and settings["load.orientation"] == "vertical" and not train.mass_kg:
            self.unchecked.append(
                "What a vertical axis lifts cannot be guessed: it needs load.mass"
            )

        self.bound_by, self.max_screw_rpm = _least(self.rpm)
        self.accel_bound_by, self.max_accel_mm_s2 = _least(self.accel_mm_s2)
        self.max_speed_mm_min = self.max_screw_rpm * train.screw.lead_mm
        is_sliding = self.bound_by == "pv" and train.nut.is_bound_by_sliding(train.load_n)
        self.cause = "sliding_speed" if is_sliding else self.bound_by
        self.speed_assumes = self._assumed_by(self.cause, settings)
        self.accel_assumes = self._assumed_by("accel " + self.accel_bound_by, settings)

    def require_runnable(self) -> None:
        if self.problems or self.unchecked:
            raise Refused(OUT_OF_RANGE, *(self.problems + self.unchecked))

    def alone(self) -> Figures:
        """Without the formulas, which a board need not keep."""
        figures = Figures()
        figures.rpm, figures.bound_by, figures.cause = self.rpm, self.bound_by, self.cause
        figures.speed_assumes, figures.accel_assumes = self.speed_assumes, self.accel_assumes
        figures.max_screw_rpm, figures.max_speed_mm_min = self.max_screw_rpm, self.max_speed_mm_min
        figures.accel_bound_by, figures.max_accel_mm_s2 = self.accel_bound_by, self.max_accel_mm_s2
        return figures

    def accel_up_to_mm_s2(self, screw_rpm: float) -> float:
        """The acceleration limit of a motion that stays below `screw_rpm`."""
        others = [limit for name, limit in self.accel_mm_s2.items() if name != "torque"]
        return min(others + [self._torque_accel_mm_s2(screw_rpm)])

    def _torque_accel_mm_s2(self, screw_rpm: float) -> float:
        train = self.drivetrain
        motor_rpm = screw_rpm * train.motor_turns_per_turn
        torque_nm = train.motor.least_torque_nm(motor_rpm) if train.motor else 0
        spare_nm = max(0, self._margin * torque_nm - train.steady_torque_nm)
        return spare_nm and spare_nm / train.felt_inertia_kg_m2 / train.motor_rad_per_mm

    def _assumed_by(self, limit: str, settings: Settings) -> list[str]:
        by_label, by_default = _LEANS_ON.get(limit) or ("", "")
        is_of_model = limit == "step_rate" and "driver.model" in settings
        return [key for key in by_label.split() if key in self.drivetrain.assumed] + [
            key for key in by_default.split() if not (key in settings or is_of_model)
        ]

    def _limit_shaft(self) -> None:
        screw = self.drivetrain.screw
        if screw.span_mm:
            self.rpm["critical_speed"] = screw.allowed_whip_rpm()
            self.force_n["buckling"] = screw.allowed_buckling_n()
        else:
            self.unchecked.append("Critical speed and buckling need screw.span")

    def _limit_nut(self) -> None:
        nut = self.drivetrain.nut
        rpm, force_n = nut.allowed_rpm(self.drivetrain.load_n), nut.allowed_force_n()
        if "nut.length" in self.drivetrain.assumed and self.drivetrain.load_n > (force_n or 0):
            self.unchecked.append(
                "So great a load needs the nut's size: give nut.length, nut.area or "
                "nut.rated_thrust"
            )
            return
        self.rpm[nut.speed_limit_name] = rpm
        if force_n is not None:
            self.force_n[nut.force_limit_name] = force_n

    def _limit_step_rate(self, max_step_hz: float) -> None:
        steps_per_turn = float(self.drivetrain.steps_per_turn)
        if steps_per_turn:
            self.rpm["step_rate"] = 60 * max_step_hz / steps_per_turn
        else:
            self.unchecked.append("The step rate needs motor.steps_per_rev")

    def _limit_forces(self) -> None:
        load_n, mass_kg = self.drivetrain.load_n, self.drivetrain.mass_kg
        for name, allowed_n in sorted(self.force_n.items()):
            if load_n > allowed_n:
                self.problems.append(
                    f"A load of {load_n:.0f} N, where {allowed_n:.0f} N is allowed, "
                    + _FORCE_LIMITS[name]
                )
            if mass_kg:
                self.accel_mm_s2[name] = 1000 * max(0, allowed_n - load_n) / mass_kg

    def _limit_motor(self, motor: Motor) -> None:
        train, margin = self.drivetrain, self._margin
        steady_nm, inertia_kg_m2 = train.steady_torque_nm, train.felt_inertia_kg_m2
        motor_rpm = motor.reachable_rpm(steady_nm / margin, inertia_kg_m2 / margin)
        self.rpm["torque"] = motor_rpm / train.motor_turns_per_turn
        if not motor_rpm:
            self.problems.append(
                f"The load takes {steady_nm:.2f} N.m of torque and the motor may give "
                f"{margin * motor.torque_nm(0):.2f} N.m: gear it down or use a stronger motor"
            )
        self.accel_mm_s2["torque"] = self._torque_accel_mm_s2(min(self.rpm.values()))


def _least(limits: dict[str, float]) -> tuple[str, float]:
    """The lowest limit's name and value: no name and 0 if none is known."""
    value, name = min((value, name) for name, value in limits.items()) if limits else (0, "")
    return name, value
