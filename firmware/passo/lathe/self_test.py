"""Proves the tick on this very chip: it follows a spindle of the board's own making."""

import gc

from passo.axis.scales import fine_speed
from passo.axis.servo import Servo, band_speeds
from passo.drivers.seam import Hardware, Loopback
from passo.hints import Callable, Task
from passo.lathe.lathe import Lathe
from passo.ratio import Ratio
from passo.spindle.follow import Follow
from passo.spindle.helix import new_helix
from passo.spindle.tracker import Tracker
from passo.tick.scales import FINE, MAX_MOVE_STEPS, SLOT_CYCLES, WRAP
from passo.tick.signals import LATE_TICK
from passo.tick.tracker import LEAST_SMOOTHING

_SPEED_MARGIN = 1.025  # over the top rate, to catch up with
_ACCEL = 4 * FINE
_JUMP_COUNTS = 24
_MAX_LAG_STEPS = 400
_RAMP_STAGES = 64
_STAGE_MS = 3
_SETTLE_MS = 100


class Trial:
    """One rate. Its steps are counted at the pin, and those that are due at the spindle."""

    def __init__(self, name: str, step_hz: int, steps_per_count: Ratio, masks: list[int]) -> None:
        self.switch_masks = masks
        self.name, self.step_hz, self.steps_per_count = name, step_hz, steps_per_count
        self.steps_due = self.steps_made = self.faults = 0
        self.worst_tick_cycles = 0  # from a slot's start to its tick's end, at the most

    def complaint(self) -> str:
        if self.faults & LATE_TICK:
            return f"At the {self.name} rate a tick came too late, and the steps stopped"
        if self.faults:
            return f"At the {self.name} rate the board lost track of its own encoder signal"
        if not self.steps_due:
            return f"At the {self.name} rate the board's own encoder signal never came"
        if self.steps_made != self.steps_due:
            return (
                f"At the {self.name} rate {self.steps_made} steps were made, and "
                f"{self.steps_due} were due"
            )
        return ""


def trials_for(top_step_hz: int, lathe: Lathe | None) -> list[Trial]:
    """Under a step a slot one way, and then the top rate the other way.

    They heed the e-stop and the driver's alarm, unless that is open already.
    """
    masks = lathe.carriage.spec.switch_masks[:2] if lathe else []
    tripped = lathe.carriage.servo.tripped() if lathe else 0
    masks = [0 if tripped >> bit & 1 else mask for bit, mask in enumerate(masks)]
    return [Trial("low", 2000, Ratio(-125, 254), masks), Trial("top", top_step_hz, Ratio(4), masks)]


def run(
    trial: Trial, hardware: Hardware, loopback: Loopback, ms: int, talk: "Callable[[int], None]"
) -> Task:
    """Fills in the `trial`. `talk` is told of the steps so far, many times a second."""
    tracker = Tracker(LEAST_SMOOTHING, _JUMP_COUNTS)
    servo = _following_servo(trial, hardware, tracker)
    ratio = trial.steps_per_count
    counts_per_s = (Ratio(trial.step_hz) / abs(ratio)).nearest()
    # A board that aims further ahead must catch up by more as the speed changes.
    stage_ms = _STAGE_MS + hardware.look_ahead.slots // 3
    try:
        loopback.start(tracker.words, servo.words)
        yield from _pause(hardware, _SETTLE_MS)
        hardware.take_timing()  # starting up does not count
        for stage in range(1, _RAMP_STAGES + 1):
            loopback.turn(counts_per_s * stage // _RAMP_STAGES)
            yield from _pause(hardware, stage_ms)
        end_ms = hardware.uptime_ms() + ms
        while hardware.uptime_ms() < end_ms and not servo.faults():
            gc.collect()
            loopback.read_flash()
            talk(abs(loopback.steps()))
            yield
        for stage in range(_RAMP_STAGES - 1, -1, -1):
            loopback.turn(counts_per_s * stage // _RAMP_STAGES)
            yield from _pause(hardware, stage_ms)
        yield from _pause(hardware, _SETTLE_MS)

        way = -1 if ratio.num < 0 else 1
        trial.steps_due = way * (ratio * Ratio(loopback.counts())).nearest()
        trial.steps_made = way * loopback.steps()
        late_cycles = (
            hardware.look_ahead.allowed_slots * SLOT_CYCLES if servo.faults() & LATE_TICK else 0
        )
        trial.worst_tick_cycles = max(sum(hardware.take_timing()), late_cycles)
    finally:
        trial.faults = servo.faults()
        loopback.close()


def _following_servo(trial: Trial, hardware: Hardware, tracker: Tracker) -> Servo:
    top_speed = fine_speed(_SPEED_MARGIN * hardware.board.max_step_hz)
    servo = Servo(0, trial.switch_masks, hardware.look_ahead)
    servo.limit(top_speed, [_ACCEL for _ in band_speeds(top_speed)])
    ratio = trial.steps_per_count
    helix = new_helix(ratio, ratio * Ratio(4096), 0, Ratio(0))
    order = Follow(
        servo, tracker, helix, float(ratio), LEAST_SMOOTHING, _MAX_LAG_STEPS, any_phase=False
    )
    order.set_bounds(WRAP - MAX_MOVE_STEPS, MAX_MOVE_STEPS)
    servo.obey(order)
    return servo


def _pause(hardware: Hardware, ms: int) -> Task:
    end_ms = hardware.uptime_ms() + ms
    while hardware.uptime_ms() <= end_ms:
        yield
