"""A pass of a thread or a feed, with the carriage alone geared to the spindle."""

from passo.errors import AT_END, BUSY, Refused
from passo.hints import Callable, Task
from passo.lathe import alarms, jobs
from passo.lathe.cuts import Cut
from passo.lathe.lathe import Lathe
from passo.lengths import short_mm
from passo.ratio import Ratio
from passo.spindle.follow import run_up_steps
from passo.tick.scales import FINE

_WARN_SHARE = 0.9  # of the top spindle speed
_REARM_SHARE = 0.85
_REACTION_SLOTS = 150  # for a new stop to reach the tick, with a garbage collection on the way
_RENEW_BOUNDS_STEPS = 1 << 24  # an open end is only a far bound, moved on before it is met


class SyncedMove(jobs.Job):
    """Making one moves nothing, so it also serves to ask what a cut would need.

    With an `end_nm` it keeps between there and where it began, and is done at that end.
    """

    ended_by = jobs.PASSO
    noun = "cut"
    is_synced = True
    may_wait = True  # if it begins at its stop. Otherwise it is refused there
    is_repeat = False  # of the last cut, so `return` may keep that one's start
    thread_start: int | None = None  # which of a thread's starts it is to cut
    engage: "Callable[[SyncedMove], Task | None]"  # chooses the helix as it begins

    def __init__(self, lathe: Lathe, cut: Cut, latch: alarms.Alarms) -> None:
        self.cut, self._lathe = cut, lathe
        self.gearing = gearing = lathe.gearing_for(cut.lead, cut.toward, cut.is_feed)
        self.state = "feed" if cut.is_feed else "thread"
        self.axis, self._spindle, self._alarms = lathe.carriage, lathe.spindle, latch
        self._servo, self._tracker = lathe.carriage.servo, lathe.spindle.tracker
        self.drive = gearing.drive
        self.toward = self.heading() if lathe.spindle.is_turning() else cut.toward
        self._steps_per_count = float(gearing.steps_per_count)
        self._own_bounds: list[int] = []
        self._warned, self._top_rpm = False, 0.0
        self._bounded_at_step = self._halted_toward = 0

    # Starting.

    def may_replace(self, job: jobs.Job, owner: jobs.Owner) -> bool:
        """A feed may be changed in mid-cut."""
        return job.state == self.state == "feed" and job.has_begun and not owner.is_at_the_lathe

    def may_end(self, job: jobs.Job, owner: jobs.Owner) -> bool:
        return bool(job.halted_toward()) if owner.is_at_the_lathe else not job.is_cutting()

    def check(self) -> None:
        self.gearing.require_speed(self._spindle.rpm())
        travel, here_nm, end_nm = self.axis.travel, self.axis.position.machine_nm(), self.end_nm
        is_at_own_end = end_nm is not None and not travel.is_beyond(end_nm, here_nm, self.toward)
        if not self.may_wait and (is_at_own_end or not travel.has_room_toward(self.toward)):
            raise Refused(
                AT_END,
                "The axis is at the end of its cut: withdraw the tool and send return. If the cut "
                "begins here, move the stop that it is heading for",
            )

    def begin(self) -> Task:
        while self._servo.is_braking():
            yield
        yield from self.engage(self) or ()

    def follow_helix(self, origin: tuple[int, int], turn_share: Ratio) -> None:
        """Follows the helix through `origin` (count, true step), a share of a turn further on."""
        gearing, position = self.gearing, self.axis.position
        count, gap = self._lathe.gap_to_helix(gearing, origin, turn_share)
        step = position.step()
        lead_error_steps = position.lead_error_steps(step)
        helix_step = gap + Ratio(position.odometer.counter(step + lead_error_steps))
        self.follow = self._spindle.follow_order(
            self._servo, gearing, gearing.toward, count, helix_step, self.axis.spec.max_lag_mm
        )
        self.follow.set_lead_error(lead_error_steps)
        if self.end_nm is not None:
            self._own_bounds = sorted((step, position.step_at(self.end_nm)))
        self._set_bounds()
        self._servo.obey(self.follow)
        self.cut.is_finished = False
        if self.cut.cutting_rpms[1]:
            self.cut.cutting_rpms = [self.cut.cutting_rpms[1], 0.0]

    # How it is going.

    def heading(self) -> int:
        """1 or -1: the way that the spindle is taking the axis."""
        return self.gearing.toward * (-1 if self._tracker.mean_speed() < 0 else 1)

    def halted_toward(self) -> int:
        return self.follow.passed_bound() if self._servo.at_rest() else 0

    def is_cutting(self) -> bool:
        return self._spindle.is_turning() and not self._servo.at_rest()

    def is_waiting(self) -> bool:
        """Whether the axis is waiting at a bound, or for the spindle to start."""
        if not self._servo.at_rest():
            return False
        return self._tracker.at_rest() or self.halted_toward() == self.heading()

    def is_endless(self) -> bool:
        return self.end_nm is None and self.axis.travel.wall_toward(self.heading()) is None

    def lead_in_mm(self, spindle_rpm: float) -> float:
        speed = self._spindle.fine_speed(spindle_rpm) * self._steps_per_count
        smoothing = self._spindle.smoothing_for(self._steps_per_count, self._servo)
        steps = run_up_steps(self._servo, speed, smoothing)
        return steps / self.gearing.drive.rough_steps_per_mm

    def lag_mm(self) -> float:
        """The following error: from the axis to the tracker's estimate, and on to the count."""
        unseen_steps = self._tracker.surprise() / FINE * self._steps_per_count
        steps = self.follow.gap_steps() + self.gearing.toward * unseen_steps
        return self.heading() * steps / self.gearing.drive.rough_steps_per_mm

    def poll(self) -> bool:
        position = self.axis.position
        self.cut.last_step = step = position.step()
        if abs(step - self._bounded_at_step) > _RENEW_BOUNDS_STEPS:
            self._set_bounds()
        self.follow.set_lead_error(position.lead_error_steps(step))
        self._watch_speed()
        has_arrived = self._servo.has_arrived()
        if has_arrived:
            self._watch_bounds()
        elif not self.follow.passed_bound():
            self._halted_toward = 0
        return has_arrived and self._has_reached_end()

    # Its bounds.

    def is_let_go(self) -> bool:
        """After the stops have changed: whether the one that held the axis has gone or moved on."""
        toward = self.follow.passed_bound()
        if not toward and self._servo.at_rest():
            is_on_bound = self.toward * (self.axis.position.step() - self._bounds[self.toward > 0])
            toward = self.toward if is_on_bound >= 0 else 0
        return toward * (self._present_bounds()[toward > 0] - self._bounds[toward > 0]) > 0

    def heed_new_stops(self) -> None:
        """Gives the tick the new stops, but refuses one that the axis would overshoot."""
        speed, bounds = self._servo.speed(), self._present_bounds()
        toward, bound = 1 if speed > 0 else -1, bounds[speed > 0]
        room = toward * (bound - self.axis.position.step()) - _REACTION_SLOTS * abs(speed) // FINE
        is_nearer = toward * bound < toward * self._bounds[speed > 0]
        if is_nearer and not self._servo.at_rest() and not self.follow.can_stop_within(room):
            raise Refused(BUSY, "The axis is too close to brake for that stop: send off first")
        self._set_bounds()

    def _present_bounds(self) -> tuple[int, int]:
        low, high = self.axis.travel.wall_steps()
        own = self._own_bounds
        return (max(low, own[0]), min(high, own[1])) if own else (low, high)

    def _set_bounds(self) -> None:
        self._bounds = low, high = self._present_bounds()
        odometer = self.axis.position.odometer
        self.follow.set_bounds(odometer.counter(low), odometer.counter(high))
        self._bounded_at_step = self.axis.position.step()

    def _watch_speed(self) -> None:
        """Warns once each time the spindle nears its top."""
        rpm = abs(self._spindle.rpm())
        if rpm > self._top_rpm:
            self.cut.spindle_rpm = self._top_rpm = rpm
        if self.follow.locked() and self._servo.speed():
            self.cut.cutting_rpms[1] = rpm
        share = rpm / self.gearing.max_spindle_rpm
        if share < _REARM_SHARE:
            self._warned = False
        elif share >= _WARN_SHARE and not self._warned:
            self._warned = True
            self._alarms.tell(
                f"Warning: the spindle is at {rpm:.0f} rpm, near the {self.gearing.top_rpm} rpm "
                f"at which this {self.state} will stop"
            )

    def _watch_bounds(self) -> None:
        toward = self.follow.passed_bound()
        if toward and toward != self._halted_toward:
            travel, position = self.axis.travel, self.axis.position
            where = short_mm(position.shown_nm(position.machine_nm()), 3)
            if self.end_nm is None and travel.stop_toward(toward) != travel.wall_toward(toward):
                raise alarms.Failed(
                    alarms.SOFT_LIMIT,
                    f"The axis has stopped at the end of its travel, {where} mm. Withdraw the "
                    "tool and send clear",
                )
            what = "stop" if self.end_nm is None else "end of the cut"
            self._alarms.tell(f"At the {what}, {where} mm", alarms.AT_STOP, "position_mm=" + where)
            self.cut.is_finished |= toward == self.toward
        self._halted_toward = toward

    def _has_reached_end(self) -> bool:
        position, toward = self.axis.position, self.toward
        if self.end_nm is None or toward * (position.step() - self._bounds[toward > 0]) < 0:
            return False
        self.axis.brake()
        if position.whole_steps_in(self.end_nm - position.machine_nm()):
            raise alarms.Failed(
                alarms.ABORTED,
                "A stop was set short of the cut's end. Withdraw the tool and send clear",
            )
        self.cut.is_finished = True
        return True
