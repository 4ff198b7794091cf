"""What a file says that its owner is unlikely to mean."""

from collections.abc import Iterator

from passo.mechanics import label
from passo.mechanics.drivetrain import DATA_SHEET_KEYS, source_of_motor
from passo.settings.axes import CROSS_SLIDE
from passo.settings.pins import wiring_for
from passo.settings.schema import cells_of
from passo.settings.values import Settings
from passo_host.axis_file import AxisFile, power_up
from passo_host.axis_file.bare_numbers import units_meant
from passo_host.inches.figures import Units
from passo_host.layout import figure
from passo_host.report import encoder

_MOTOR_KEYS = {
    "curve": "motor.torque_curve",
    "servo": "motor.rated_torque",
    "stepper": "motor.holding_torque",
}
_NUT_SIZES = ("nut.area", "nut.rated_thrust", "nut.length")  # the first that is given counts
_LEAST_CUT_SHARE = 0.25  # of the usual heavy cut for a screw of that size


def likely_slips(axis: AxisFile) -> list[str]:
    """What is worth saying whenever a file is on its way to a board, in the file's units."""
    found = [
        *of_carriage(axis),
        *map(CROSS_SLIDE.about, of_slide(axis.slide) if axis.slide else []),
    ]
    return list(map(Units(axis.settings["units"]).sentence, found))


def of_carriage(axis: AxisFile) -> list[str]:
    """With those of the lathe as a whole: its encoder, and all of its pins."""
    keys = [key for key in axis.settings.texts if not key.startswith(CROSS_SLIDE.prefix)]
    wiring = wiring_for(axis.settings, axis.board)
    pins = wiring.warnings + power_up.warnings(wiring, axis.board)
    return _of_any_axis(axis, keys) + encoder.warnings(axis) + pins


def of_slide(slide: AxisFile) -> list[str]:
    return _of_any_axis(
        slide, [key for key in slide.settings.texts if cells_of(CROSS_SLIDE.prefix + key)]
    )


def _of_any_axis(axis: AxisFile, own_keys: list[str]) -> list[str]:
    return [*_bare_numbers(axis, own_keys), *_said_twice(axis), *_too_weak(axis)]


def _bare_numbers(axis: AxisFile, keys: list[str]) -> Iterator[str]:
    if axis.settings["units"] != "inch":
        return
    of_parts = {key for part in axis.parts for key in part.settings}
    for key in keys:
        text = axis.settings.given(key)
        if key not in of_parts and (meant := units_meant(key, text)):
            number = text.replace("+", " ").strip()
            ways = " or ".join(f'"{number} {unit}"' for unit in reversed(meant))
            yield f"{key}: {number} is read as {meant[0]}: write {ways}"


def _too_weak(axis: AxisFile) -> Iterator[str]:
    """An assumed cut shrinks to what the machine can push, so no limit would show this."""
    train = axis.limits.drivetrain
    if "load.force" not in train.assumed:
        return
    if train.motor_turns_per_turn < 1:
        yield (
            f"The screw turns {figure(1 / train.motor_turns_per_turn)} times as fast as the motor, "
            "which costs force. In drive.teeth the motor's pulley comes first, so a 3 to 1 "
            "reduction is 1:3. If it is right, give load.force"
        )
    usual_n = label.cutting_force_n(train.screw.diameter_mm)
    if train.working_n < _LEAST_CUT_SHARE * usual_n:
        yield (
            f"This allows for a cut of only {train.working_n:.0f} N, where a heavy one on such a "
            f"screw is {usual_n:.0f} N: check drive.teeth, the motor's torque, screw.span and "
            "screw.ends. If they are right, give load.force"
        )


def _said_twice(axis: AxisFile) -> list[str]:
    """A preset's key that is left in the file wins over what its owner added in its place."""
    settings = axis.settings
    found = [
        f"The figures of {part.name} are overridden by the file's {', '.join(part.overridden)}: "
        "remove any that you do not mean"
        for part in axis.parts
        if part.overridden
    ]
    given = [key for key in _NUT_SIZES if key in settings]
    found += [f"{key} is ignored, since the file gives {given[0]}: keep one" for key in given[1:]]
    found += _unused_motor_keys(settings)
    if "driver.model" in settings:
        found += [
            f"{key} is shorter than a {settings['driver.model']} needs, so steps may be lost: "
            "remove it"
            for key in ("driver.pulse", "driver.dir_setup")
            if settings[key] < settings.without(key)[key]
        ]
    return found


def _unused_motor_keys(settings: Settings) -> Iterator[str]:
    source, sheet_keys = source_of_motor(settings), DATA_SHEET_KEYS.split()
    used = sheet_keys if source == "data_sheet" else [_MOTOR_KEYS.get(source, "")]
    winner = "a stepper's whole data sheet" if source == "data_sheet" else used[0]
    for key in ("motor.rated_torque", "motor.holding_torque"):
        if key in settings and key not in used:
            yield f"{key} is ignored, since the file gives {winner}: keep one"
    if "motor.rated_speed" in settings and "motor.rated_torque" not in settings:
        yield "motor.rated_speed is ignored without motor.rated_torque: add that, or remove it"
    missing = [key for key in sheet_keys if key not in settings]
    if source == "stepper" and len(missing) < len(sheet_keys) - 1:
        yield f"The motor's data sheet is ignored until it is whole: give {', '.join(missing)}"
