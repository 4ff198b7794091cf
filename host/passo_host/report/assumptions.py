"""What stands in for the keys that a file leaves out."""

from passo.mechanics import label
from passo.mechanics.figures import ASSUMPTIONS
from passo.mechanics.motor import Motor
from passo.mechanics.sliding_nut import SlidingNut
from passo.settings.schema import all_settings
from passo_host.axis_file import AxisFile
from passo_host.layout import figure
from passo_host.report import life_figures

_STROKE = "axis.max - axis.min"
# Defaults that shape the limits. The others only say how things are wired.
_SHAPING_DEFAULTS = ("screw.starts", "screw.ends", "load.", "motor.margin", "driver.pulse")
_BORROWED_FIGURES = ("brass", "resin")  # their catalogue's PV chart is missing


def assumed(axis: AxisFile) -> dict[str, str]:
    """Each key's stand-in. A number that begins one is in that key's own unit."""
    settings, train = axis.settings, axis.limits.drivetrain
    guesses = {
        row.key: settings.text(row.key)
        for row in all_settings()
        if row.key.startswith(_SHAPING_DEFAULTS) and _is_used(row.key, axis)
    }
    guesses["screw.root_diameter"] = f"{train.screw.root_mm:.4g}"
    guesses |= assumed_load(axis)
    if train.motor:
        guesses["motor.inertia"] = f"{train.rotor_kg_m2:.3g}"
        guesses |= _of_motor(axis, train.motor)
    if train.worm:
        guesses["worm.starts"] = "1"
    guesses |= (
        _of_sliding_nut(axis, train.nut) if isinstance(train.nut, SlidingNut) else _of_ball(axis)
    )
    guesses = {key: text for key, text in guesses.items() if text and key not in settings}
    for part in axis.parts:
        guesses |= {
            key: f"{part.settings[key]} (estimate for {part.name})" for key in part.estimated
        }
    return guesses


def assumed_load(axis: AxisFile) -> dict[str, str]:
    """The figures that passo has assumed for the load, where the axis file gives none."""
    train = axis.limits.drivetrain
    values = {"load.mass": train.mass_kg, "load.force": train.working_n}
    return {key: figure(value, 4) for key, value in values.items() if key in train.assumed}


def would_replace(axis: AxisFile) -> dict[str, str]:
    """For each cautious stand-in, what to give in its place."""
    keys = {*axis.limits.drivetrain.assumed, *axis.limits.speed_assumes, *axis.limits.accel_assumes}
    return {key: ASSUMPTIONS.get(key)[1] for key in ASSUMPTIONS if key in keys}


def _is_used(key: str, axis: AxisFile) -> bool:
    settings, is_ball = axis.settings, axis.limits.drivetrain.screw.is_ball
    return {
        "screw.starts": not is_ball,
        "load.shock_factor": is_ball,
        "load.force": "load.duty" not in settings,
        "load.guide_friction": settings["load.orientation"] == "horizontal",
    }.get(key, True)


def _of_motor(axis: AxisFile, motor: Motor) -> dict[str, str]:
    source = axis.limits.drivetrain.motor_source
    top_rpm, top_nm = motor.curve[-1]
    if source == "stepper":
        corner_rpm, level_nm = motor.curve[1]
        return {
            "motor.torque_curve": f"level at {figure(level_nm)} N.m up to {corner_rpm:.0f} rpm, "
            f"then falling to {figure(top_nm)} N.m at {top_rpm:.0f} rpm"
        }
    if source == "servo":
        return {
            "motor.rated_speed": f"{top_rpm:g}",
            "motor.torque_curve": f"level at {figure(top_nm)} N.m up to {top_rpm:.0f} rpm",
        }
    return {"motor.torque_curve": "worked out from the data sheet"}


def _of_sliding_nut(axis: AxisFile, nut: SlidingNut) -> dict[str, str]:
    settings, train = axis.settings, axis.limits.drivetrain
    guesses = {"nut.material": "cast-iron", "nut.lubricated": settings.text("nut.lubricated")}
    if "nut.length" in train.assumed:
        guesses["nut.length"] = f"{label.NUT_LENGTH_DIAMETERS * train.screw.diameter_mm:g}"
    if "nut.rated_thrust" not in settings:
        guesses["nut.area"] = f"{nut.area_mm2:.0f}"
    if settings["nut.material"] in _BORROWED_FIGURES:
        guesses["nut.pv"] = f"{nut.pv:g}"
        guesses["nut.max_sliding"] = f"{nut.max_sliding_m_min:g}"
    return guesses


def _of_ball(axis: AxisFile) -> dict[str, str]:
    settings, span_mm = axis.settings, axis.limits.drivetrain.screw.span_mm
    guesses = {"screw.dn_limit": settings.text("screw.dn_limit"), "nut.stiffness": "rigid"}
    if span_mm and not life_figures.stroke_mm(settings):
        guesses[_STROKE] = f"the whole span of {span_mm:g} mm, for the nut's life"
    return guesses
