"""Checks a set of settings, and works out all that a lathe needs to know of them.

This is where settings can be refused, and it touches nothing. What it gives is small, so the
lathe that is running need not make way until the new settings are certain.
"""

from passo.axis.drive import Drive
from passo.axis.scales import SLOT_S, fine_accel, fine_speed
from passo.axis.servo import band_speeds
from passo.axis.spec import AxisSpec
from passo.drivers.seam import Hardware
from passo.errors import OUT_OF_RANGE, Refused
from passo.lathe.lathe import LatheSpec
from passo.lengths import exact_nm
from passo.mechanics.limits import Limits
from passo.ratio import Ratio
from passo.settings.axes import AXES, AxisName
from passo.settings.board import Wiring
from passo.settings.values import Settings, settings_of_axis
from passo.tick.scales import MAX_MOVE_STEPS
from passo.tick.signals import SWITCH_ROLES


def specify(settings: Settings, wiring: Wiring, hardware: Hardware) -> LatheSpec:
    spec = LatheSpec()
    spec.settings, spec.wiring = settings, wiring
    encoder_counts = 4 * (settings["spindle.encoder_lines"] or 0)
    spec.counts_per_turn = Ratio(encoder_counts) * settings["spindle.teeth"]
    spec.counts_per_index = encoder_counts if "pins.index" in settings else 0
    spec.encoder = wiring.leading_pin, wiring.trailing_pin, encoder_counts, spec.counts_per_turn
    spec.axes = []
    # All of them first, as each forgets its parsed values once it is done with.
    each_axis = [settings_of_axis(settings, name) for name in settings.axes()]
    for name, own, its_wiring in zip(AXES, each_axis, wiring.axes):
        try:
            spec.axes.append(_specify_axis(name, own, its_wiring, hardware))
        except Refused as refusal:
            raise name.blame(refusal) from None
    return spec


def drive_for(limits: Limits, rod_mm: Ratio | None = None) -> Drive:
    """`rod_mm` is the feed rod's travel in a turn of the screw. Without it, the half nuts."""
    drive, train = Drive(), limits.drivetrain
    drive.is_feed_rod = rod_mm is not None
    drive.hand = -1 if rod_mm and rod_mm.num < 0 else 1
    drive.steps_per_turn = train.steps_per_turn
    drive.steps_per_mm = train.steps_per_turn / abs(rod_mm) if rod_mm else train.steps_per_mm
    drive.rough_steps_per_mm = float(drive.steps_per_mm)
    # The limits are the screw's. A rod that takes the carriage further must turn slower.
    share = min(1, float(drive.steps_per_mm / train.steps_per_mm))
    drive.bound_by, drive.max_screw_rpm = limits.bound_by, limits.max_screw_rpm
    if "user" in limits.rpm and share * limits.rpm["user"] < drive.max_screw_rpm:
        drive.bound_by, drive.max_screw_rpm = "user", share * limits.rpm["user"]
    drive.top_step_hz = drive.max_screw_rpm / 60 * float(drive.steps_per_turn)
    drive.max_speed = fine_speed(drive.top_step_hz)
    drive.band_accels = []
    for speed in band_speeds(drive.max_speed):
        screw_rpm = drive.max_screw_rpm * speed / max(drive.max_speed, 1)
        accel_mm_s2 = share * limits.accel_up_to_mm_s2(screw_rpm)
        drive.band_accels.append(fine_accel(accel_mm_s2 * float(train.steps_per_mm)))
    return drive


def _specify_axis(
    name: AxisName, settings: Settings, wiring: Wiring, hardware: Hardware
) -> AxisSpec:
    hardware.feed_watchdog(before_long_work=True)
    spec = AxisSpec()
    spec.name, spec.settings = name, settings
    _add_limits(spec, Limits(settings, wiring.max_step_hz))
    backlash_mm, points = settings["axis.backlash"], settings["screw.lead_error"]
    spec.backlash_steps = (backlash_mm * spec.half_nuts.steps_per_mm).nearest()
    if spec.backlash_steps > MAX_MOVE_STEPS:
        raise Refused(OUT_OF_RANGE, "axis.backlash is too many steps: check drive.teeth")
    spec.lead_error = None
    if points:
        from passo.axis.lead_error import LeadError  # late: an ESP32 has no room to spare

        spec.lead_error = LeadError(points)
    spec.switch_masks = [hardware.input_mask(role, wiring) for role in SWITCH_ROLES]
    spec.lag_slots = settings["driver.lag"] / 1e6 / SLOT_S
    low_mm, high_mm = settings["axis.min"], settings["axis.max"]
    spec.ends = low_mm and exact_nm(low_mm), high_mm and exact_nm(high_mm)
    spec.must_home = "axis.home" in settings
    spec.span_mm, spec.max_lag_mm = settings["screw.span"], settings["spindle.max_lag"]
    spec.enable_ms = _whole_ms(settings["driver.enable_delay"])
    spec.brake_ms = _whole_ms(settings["axis.brake_delay"]) if "pins.brake" in settings else None
    spec.scale = wiring.motor, wiring.positive_level, spec.half_nuts.steps_per_mm
    spec.corrections = backlash_mm, points
    settings.forget_values()
    return spec


def _add_limits(spec: AxisSpec, limits: Limits) -> None:
    limits.require_runnable()
    spec.limits = limits.alone()
    spec.falls = limits.drivetrain.runs_back and "pins.brake" not in spec.settings
    spec.half_nuts = drive_for(limits)
    rod_mm = spec.settings["drive.feed_rod"]
    spec.feed_drive = drive_for(limits, rod_mm) if rod_mm else spec.half_nuts
    for drive in (spec.half_nuts, spec.feed_drive):
        if drive.max_speed < 2 or drive.band_accels[-1] < 2:
            raise Refused(
                OUT_OF_RANGE,
                "The limits leave too little speed or acceleration to make steps with: raise "
                "axis.max_speed and axis.max_accel, or lighten the load",
            )


def _whole_ms(us: Ratio) -> int:
    return (us / Ratio(1000)).ceil()
