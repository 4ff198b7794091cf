"""What a threading cycle's plan adds: its groove, its lead-in and its run-out."""

from passo import errors
from passo.cycles.plan import Plan
from passo.cycles.threading import ThreadCycle
from passo.errors import Refused
from passo.hints import Task
from passo.lathe import alarms
from passo.lathe.passes import Passes
from passo.lengths import rough_nm
from passo.planner.ramps import Ramps
from passo.settings.axes import CARRIAGE, AxisName
from passo.spindle.gearing import Gearing

_SPEED_MARGIN = 1.25  # the run-out allows for a spindle this much faster
_GIVEN_SPEED_MARGIN = 1.05  # or this much, if the operator has given the top speed
_ANY_RPM = 1e6
_SHORT_RUN_OUT_PITCHES = 1.25  # one of up to this is allowed, to suit a faster spindle


class ThreadPlan(Plan):
    cycle: ThreadCycle

    def work_out(self, rpm: float, is_top_rpm: bool) -> Task:
        cycle, thread = self.cycle, self.cycle.thread
        margin = _GIVEN_SPEED_MARGIN if is_top_rpm else _SPEED_MARGIN
        cycle.run_out_mm = self._ramps(margin * rpm).run_out_mm(thread.full_depth_mm)
        if not is_top_rpm:
            for_any_speed_mm = self._ramps(_ANY_RPM).run_out_mm(thread.full_depth_mm)
            usual_mm = min(for_any_speed_mm, _SHORT_RUN_OUT_PITCHES * float(thread.pitch.mm))
            cycle.run_out_mm = max(cycle.run_out_mm, usual_mm)
        self._lead_in_mm = self._ramps(rpm).lead_in_mm()
        if self._lead_in_mm + cycle.run_out_mm >= abs(cycle.end_mm - cycle.start[0]):
            raise Refused(
                errors.OUT_OF_RANGE,
                f"At {rpm:.0f} rpm the lead-in takes {self._lead_in_mm:.2f} mm and the run-out "
                f"{cycle.run_out_mm:.2f} mm, which leaves no thread: start further back, or add "
                "rpm and a lower speed",
            )
        like = self._gate.threads.like(thread.lead, thread.toward)
        if like and like.has_lost_groove:
            self._gate.alarms.tell(
                "Warning: the last thread's groove is lost, so this will cut a new one. To go "
                "on with the old one, find it with pickup first",
                alarms.NEW_GROOVE,
            )
        return super().work_out(rpm, is_top_rpm)

    def fields(self) -> list[str]:
        ends = f"lead_in_mm={self._lead_in_mm:.2f} run_out_mm={self.cycle.run_out_mm:.2f}"
        return super().fields() + [ends] + ["spindle=reverse"] * self.cycle.needs_reverse

    def warning(self) -> str:
        cycle = self.cycle
        if cycle.heading > 0 or cycle.start[0] - cycle.face_mm >= self._lead_in_mm:
            return ""
        return (
            f"Warning: the pitch is true only after the first {self._lead_in_mm:.2f} mm. If the "
            "work begins sooner, start further back"
        )

    def spindle_limit(self) -> tuple[int, str, AxisName]:
        gearing, slide = self._gearing(), self._gate.require_lathe().axes[1]
        x_lead_mm = self.cycle.steepness * float(gearing.pitch.mm)
        if x_lead_mm * gearing.top_rpm <= slide.limits.max_speed_mm_min:
            return gearing.top_rpm, gearing.bound_by, CARRIAGE
        return int(slide.limits.max_speed_mm_min / x_lead_mm), slide.limits.bound_by, slide.name

    def require_speed(self, rpm: float) -> None:
        self._gearing().require_speed(rpm)
        if (rpm > 0) == self.cycle.needs_reverse:
            hand = "left" if self.cycle.thread.toward > 0 else "right"
            way = "in reverse" if rpm > 0 else "forward"
            raise Refused(
                errors.SPINDLE_TURNING,
                f"Cut that way, a {hand}-hand thread needs the spindle {way}: change that, or "
                "start from the other end",
            )
        super().require_speed(rpm)

    def require_ready(self) -> None:
        super().require_ready()
        if self.has_begun and not self.cycle.thread.origin:
            raise Refused(
                errors.NO_GROOVE,
                "The thread's groove is lost. Stop the spindle, jog the tool into the groove and "
                "send pickup, or plan a new thread",
            )

    def begin(self, passes: Passes) -> None:
        """It keeps to the groove of its lead and hand, if one holds: that may be a pickup's."""
        gate, cycle, thread = self._gate, self.cycle, self.cycle.thread
        if not self.has_begun:
            lathe, like = gate.require_lathe(), gate.threads.like(thread.lead, thread.toward)
            lathe.spindle.has_jumped()  # forgets any jump from before the groove is fixed
            thread.set_groove(like.origin if like and like.origin else lathe.here())
            thread.shift_nm = like.shift_nm if like and like.origin else 0
        gate.threads.choose(thread)
        zero_nm = gate.offsets.zero[0]
        passes.note_pass(
            thread, zero_nm + rough_nm(cycle.start[0]), zero_nm + rough_nm(cycle.end_mm)
        )
        super().begin(passes)

    def allow_run_out(self, needed_mm: float, rpm: float, depth_mm: float) -> float:
        """Gives the cycle's run-out, which it first lengthens if a pass needs more at that rpm."""
        cycle = self.cycle
        if needed_mm > cycle.run_out_mm:
            deepest_mm = max(depth_mm, cycle.thread.full_depth_mm)
            cycle.run_out_mm = self._ramps(_SPEED_MARGIN * rpm).run_out_mm(deepest_mm)
            self._gate.alarms.tell(
                f"Warning: at {rpm:.0f} rpm the tool must pull out sooner, so the run-out is now "
                f"{cycle.run_out_mm:.2f} mm"
            )
        return cycle.run_out_mm

    def _gearing(self) -> Gearing:
        thread = self.cycle.thread
        return self._gate.require_lathe().gearing_for(thread.lead, thread.toward, is_feed=False)

    def _ramps(self, rpm: float) -> Ramps:
        lathe, cycle = self._gate.require_lathe(), self.cycle
        assert lathe.coordinator
        lead_mm = float(cycle.thread.lead.mm)
        return Ramps(lathe.coordinator.planner, lathe.spindle, lead_mm, cycle.steepness, rpm)
