"""Motor, transmission, screw, nut and load as one: what the motor has to turn."""

from math import pi

from passo.errors import NO_SETTINGS, OUT_OF_RANGE, Refused
from passo.mechanics import label
from passo.mechanics.motor import Motor
from passo.mechanics.screw import GRAVITY_M_S2, Screw
from passo.ratio import Ratio
from passo.settings.values import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.mechanics.ball_nut import BallNut
    from passo.mechanics.sliding_nut import SlidingNut
    from passo.mechanics.worm import Worm

DATA_SHEET_KEYS = (
    "motor.holding_torque motor.current motor.inductance motor.resistance motor.supply"
)
_BALL_KEYS = "screw.dn_limit nut.dynamic_load nut.static_load nut.preload nut.stiffness"
_BALL_FACTOR_KEYS = " nut.static_safety load.shock_factor"
_SLIDING_KEYS = (
    "nut.material nut.area nut.length nut.rated_thrust nut.lubricated nut.friction nut.pv "
    "nut.max_sliding"
)


class Drivetrain:
    def __init__(self, settings: Settings) -> None:
        _check_keys(settings)
        self.screw = screw = Screw(settings)
        self.nut = _nut(settings, screw)
        self.motor_source = source = source_of_motor(settings)
        self.motor = _motor(settings, source)
        self.assumed = _unlabelled_keys(settings, source)  # a cautious figure stands in for each
        self.worm = worm = _worm(settings)
        self._worm_efficiency = worm.starting_efficiency if worm else 1

        reduction: Ratio = settings["drive.reduction"] / settings["drive.teeth"]
        if worm:
            reduction = reduction * worm.reduction
        self.motor_turns_per_turn = float(reduction)
        self.steps_per_turn = reduction * Ratio(settings["motor.steps_per_rev"] or 0)
        self.steps_per_mm: Ratio = self.steps_per_turn / settings["screw.lead"]
        self.motor_rad_per_mm = 2 * pi * self.motor_turns_per_turn / screw.lead_mm

        self._drag_nm: float = settings["load.drag_torque"]
        self.mass_kg: float = settings["load.mass"]
        if "load.mass" in self.assumed:
            self.mass_kg = label.carriage_kg(screw.diameter_mm)
        vertical = settings["load.orientation"] == "vertical"
        weight_share = 1 if vertical else settings["load.guide_friction"]
        self.carrying_n: float = weight_share * self.mass_kg * GRAVITY_M_S2
        forces_n = [settings["load.force"]] + [step[1] for step in settings["load.duty"] or ()]
        self.working_n: float = max(forces_n)
        if "load.force" in self.assumed:
            spare_n = label.LOAD_SHARE * self._bearable_n(settings) - self.carrying_n
            self.working_n = max(0, min(label.cutting_force_n(screw.diameter_mm), spare_n))
        self.load_n: float = self.working_n + self.carrying_n
        locked = not self.nut.back_efficiency or bool(worm and worm.holds_at_rest)
        self.runs_back = vertical and not locked  # if the motor lets go
        self.steady_torque_nm = self._motor_torque_nm(self.load_n)

        self.rotor_kg_m2: float = settings["motor.inertia"] or (
            self.motor.usual_inertia_kg_m2() if self.motor else 0
        )
        screw_kg_m2 = screw.inertia_kg_m2() / self.motor_turns_per_turn**2
        travelling_kg_m2 = self.mass_kg / (1000 * self.motor_rad_per_mm) ** 2
        self.inertia_kg_m2 = self.rotor_kg_m2 + screw_kg_m2 + travelling_kg_m2
        # Speeding up, the mass is pushed through the losses of the nut and the worm. Slowing
        # down, they help, so speeding up is always the worse of the two.
        pushed_kg_m2 = self._nm_per_n() * self.mass_kg / (1000 * self.motor_rad_per_mm)
        self.felt_inertia_kg_m2 = (
            self.rotor_kg_m2 + screw_kg_m2 / self._worm_efficiency + pushed_kg_m2
        )

    def _bearable_n(self, settings: Settings) -> float:
        forces_n = [self.nut.allowed_force_n()]
        if self.screw.span_mm:
            forces_n.append(self.screw.allowed_buckling_n())
        if self.motor:
            spare_nm = settings["motor.margin"] * self.motor.torque_nm(0) - self._motor_torque_nm(0)
            forces_n.append(spare_nm / self._nm_per_n())
        return min([1e9] + [force_n for force_n in forces_n if force_n is not None])

    def _nm_per_n(self) -> float:
        return self._motor_torque_nm(1000) / 1000 - self._motor_torque_nm(0) / 1000

    def _motor_torque_nm(self, force_n: float) -> float:
        at_screw_nm = self.nut.torque_nm(force_n) / self.nut.bearing_efficiency + self._drag_nm
        return at_screw_nm / self.motor_turns_per_turn / self._worm_efficiency


def _nut(settings: Settings, screw: Screw) -> "BallNut | SlidingNut":
    if screw.is_ball:
        from passo.mechanics.ball_nut import BallNut

        return BallNut(settings, screw)
    from passo.mechanics.sliding_nut import SlidingNut

    return SlidingNut(settings, screw)


def source_of_motor(settings: Settings) -> str:
    """The best that the settings say of the motor. A servo or a stepper has only its label."""
    if "motor.torque_curve" in settings:
        return "curve"
    if all(key in settings for key in DATA_SHEET_KEYS.split()):
        return "data_sheet"
    if "motor.rated_torque" in settings:
        return "servo"
    return "stepper" if "motor.holding_torque" in settings else ""


def _unlabelled_keys(settings: Settings, motor_source: str) -> list[str]:
    """Those that the limits need, and that a machine's labels do not give."""

    def lacks(keys: str) -> bool:
        return not any(key in settings for key in keys.split())

    keys = []
    if settings["screw.kind"] != "ball":
        keys += ["nut.material"] if lacks("nut.material") else []
        keys += ["nut.length"] if lacks("nut.length nut.area nut.rated_thrust") else []
    if motor_source == "servo" and lacks("motor.rated_speed"):
        keys.append("motor.rated_speed")
    elif motor_source == "stepper":
        keys.append("motor.torque_curve")
    # A file that describes its nut and its motor in full is taken at its word about the load.
    is_by_labels = motor_source == "servo" or (motor_source and keys)
    if is_by_labels and settings["load.orientation"] == "horizontal":
        keys += ["load.mass"] if lacks("load.mass") else []
        keys += ["load.force"] if lacks("load.force load.duty") else []
    return keys


def _motor(settings: Settings, source: str) -> Motor | None:
    if source == "stepper":
        return Motor(label.stepper_curve(settings["motor.holding_torque"]))
    if source == "curve":
        return Motor(settings["motor.torque_curve"])
    if source == "data_sheet":
        from passo.mechanics.data_sheet import DataSheet

        return Motor(DataSheet(*[settings[key] for key in DATA_SHEET_KEYS.split()]).curve())
    if source == "servo":
        point = settings["motor.rated_speed"] or label.SERVO_RPM, settings["motor.rated_torque"]
        return Motor([point], label.SERVO_ROTOR_KG_M2_PER_NM)
    return None


def _worm(settings: Settings) -> "Worm | None":
    if not settings.has_keys_under("worm."):
        return None
    from passo.mechanics.worm import Worm

    return Worm(settings)


def _check_keys(settings: Settings) -> None:
    missing = [key for key in ("screw.kind", "screw.diameter", "screw.lead") if key not in settings]
    if missing:
        raise Refused(NO_SETTINGS, *[f"The screw is not described: give {key}" for key in missing])
    kind = settings["screw.kind"]
    foreign = _SLIDING_KEYS if kind == "ball" else _BALL_KEYS + _BALL_FACTOR_KEYS
    problems = [
        f"{key} does not apply when screw.kind is {kind}: remove it"
        for key in foreign.split()
        if key in settings
    ]
    both_ends = "axis.min" in settings and "axis.max" in settings
    if both_ends and not settings["axis.min"] < settings["axis.max"]:
        problems.append("axis.min must be less than axis.max")
    if "drive.feed_rod" in settings and abs(settings["drive.feed_rod"]) < Ratio(1, 1000):
        problems.append("drive.feed_rod must be at least 0.001 mm, either way")
    if problems:
        raise Refused(OUT_OF_RANGE, *problems)
