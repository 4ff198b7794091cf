"""Makes the lathe that a spec describes, or refits the present one. This cannot be refused."""

from passo.axis.axis import Axis
from passo.axis.position import Position
from passo.axis.power import Power
from passo.axis.servo import Servo
from passo.axis.spec import AxisSpec
from passo.axis.travel import Travel
from passo.drivers.seam import Hardware
from passo.lathe.alarms import POSITION_LOST
from passo.lathe.gate import Gate
from passo.lathe.lathe import Lathe, LatheSpec
from passo.offsets import Offsets
from passo.spindle.spindle import Spindle
from passo.tick.axis import DIRECTION, SLACK, STEP


def fit_lathe(
    gate: Gate, hardware: Hardware, spec: LatheSpec, has_counted: bool, tells_losses: bool
) -> None:
    """At rest: starts the tick anew. `has_counted` is whether it has kept the spindle's count."""
    if not gate.lathe:
        gate.lathe = Lathe(spec, _new_axis(spec.axes[0], hardware, gate.offsets))
        tells_losses = False
    lathe, axes = gate.lathe, gate.lathe.axes
    keeps_count = has_counted and spec.encoder == lathe.spec.encoder
    corrects_alike = spec.axes[0].corrections == lathe.carriage.spec.corrections
    if not keeps_count:
        lathe.spindle = Spindle(spec.counts_per_turn)
    lathe.spec, lathe.coordinator, lathe.measuring = spec, None, {}
    if len(axes) > len(spec.axes):
        gate.offsets.call_system_g54()  # one axis has no other
    del axes[len(spec.axes) :]
    rescaled = [axis for axis, its in zip(axes, spec.axes) if not _refit(axis, its, hardware)]
    axes.extend([_new_axis(its, hardware, gate.offsets) for its in spec.axes[len(axes) :]])
    _start_tick(lathe, hardware)
    if not tells_losses:
        return
    for axis in rescaled:
        if axis.position.homed_datum or axis.position.machine_nm():
            why = "The motor's direction, scale or pins have changed, so the position is lost"
            gate.lose_places(axis, why, POSITION_LOST)
    if not keeps_count:
        gate.lose_groove("The encoder's count has begun again")
    elif not corrects_alike or lathe.carriage in rescaled:
        gate.lose_groove("The screw's settings have changed")


def _start_tick(lathe: Lathe, hardware: Hardware) -> None:
    spec, spindle = lathe.spec, lathe.spindle
    if len(lathe.axes) > 1:
        from passo.planner.coordinator import Coordinator  # late: see loader.py

        lathe.coordinator = Coordinator(spindle, *lathe.axes)
    spindle.index = None
    if spec.counts_per_index:
        from passo.spindle.index_check import IndexCheck

        spindle.index = IndexCheck(spec.counts_per_index, spindle.tracker)
    blocks = [axis.servo.words for axis in lathe.axes]
    top_step_hz = lathe.carriage.half_nuts.top_step_hz
    hardware.start(spec.wiring, top_step_hz, spindle.tracker.words, *blocks)


def _new_axis(spec: AxisSpec, hardware: Hardware, offsets: Offsets) -> Axis:
    axis = Axis()
    _take_spec(axis, spec, hardware)
    axis.position = Position(spec, offsets, axis.servo)
    axis.travel = Travel(axis.position, spec.ends, spec.must_home)
    return axis


def _refit(axis: Axis, spec: AxisSpec, hardware: Hardware) -> bool:
    """False if the steps that it has counted now mean another distance."""
    earlier, earlier_servo = axis.spec, axis.servo
    _take_spec(axis, spec, hardware)
    drive = spec.feed_drive if axis.position.drive.is_feed_rod else spec.half_nuts
    axis.limit_for(drive)
    _carry_slack_over(earlier_servo, axis.servo)
    axis.position.refit(spec, axis.servo, drive)
    if spec.ends != earlier.ends and axis.position.known:
        axis.travel.ends_datum = axis.position.datum
    axis.travel.ends, axis.travel.must_home = spec.ends, spec.must_home
    was, now = earlier.feed_drive, spec.feed_drive
    same_rod = (was.steps_per_mm, was.hand) == (now.steps_per_mm, now.hand)
    return spec.scale == earlier.scale and (same_rod or not axis.has_used_rod)


def _take_spec(axis: Axis, spec: AxisSpec, hardware: Hardware) -> None:
    axis.spec, axis.name, axis.limits = spec, spec.name, spec.limits
    axis.half_nuts, axis.feed_drive = spec.half_nuts, spec.feed_drive
    axis.servo = Servo(spec.backlash_steps, spec.switch_masks, hardware.look_ahead)
    axis.servo.lag_slots = spec.lag_slots
    axis.limit_for(spec.half_nuts)
    axis.power = Power(spec, hardware.motors[spec.name.index], hardware.uptime_ms)


def _carry_slack_over(earlier: Servo, servo: Servo) -> None:
    """The nut is still where the `earlier` servo left it."""
    old = earlier.words
    if earlier.backlash_steps:
        servo.words[SLACK] = old[SLACK] * servo.backlash_steps // earlier.backlash_steps
    elif old[DIRECTION] > 0 and old[STEP]:  # its last move was positive
        servo.words[SLACK] = servo.backlash_steps
