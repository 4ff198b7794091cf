"""What an operator can ask of a cycle: to plan it, to go, to pause, and to take a little more."""

from passo import errors
from passo.cycles.cycle import Cycle
from passo.cycles.cycle_run import CycleRun, ThreadRun
from passo.cycles.plan import Plan
from passo.cycles.thread_plan import ThreadPlan
from passo.errors import Refused
from passo.hints import Generator, PointMm, Task
from passo.lathe.bounds import require_position
from passo.lathe.gate import Gate
from passo.lathe.jobs import Owner
from passo.lathe.passes import Passes
from passo.lengths import NM_PER_MM
from passo.offsets import minus
from passo.settings.axes import CROSS_SLIDE

_USUAL_RPM = 300  # to plan for, while the spindle is still
_MOST_DEEPER_MM = 0.5


class Cycles:
    """It outlives a change of settings."""

    def __init__(self, gate: Gate, passes: Passes) -> None:
        self._gate, self._passes = gate, passes
        self.current: Plan | None = None

    def until_at_rest(self, owner: Owner) -> Task:
        """The console's line waits for a move. Anything else that is under way refuses it."""
        gate = self._gate
        yield from gate.while_stopping() if owner.is_at_the_lathe else gate.while_moving()
        if self.run():
            raise Refused(errors.BUSY, "A cycle is running: send wait, pause or stop first")
        if not gate.at_rest():
            gate.require_standstill()

    def start_point(self) -> PointMm:
        """At rest: where a cycle would begin, which is where the tool stands."""
        gate = self._gate
        gate.require_lathe().spindle.require_fitted()
        self._require_diameters()
        z_nm, x_nm = minus(gate.target(), gate.offsets.zero)
        return z_nm / NM_PER_MM, x_nm / NM_PER_MM

    def plan(self, cycle: Cycle, top_rpm: float = 0) -> "Generator[None, None, Plan]":
        """Nothing moves, and a refusal leaves the last plan alone."""
        gate, spindle = self._gate, self._gate.require_lathe().spindle
        plan = (ThreadPlan if cycle.kind == "thread" else Plan)(cycle, gate)
        if spindle.is_turning():
            plan.require_speed(spindle.rpm())
        rpm = top_rpm or (
            abs(spindle.rpm()) if spindle.is_turning() else min(_USUAL_RPM, plan.top_rpm())
        )
        plan.require_speed(-max(rpm, 1) if cycle.needs_reverse else max(rpm, 1))
        yield from plan.work_out(rpm, bool(top_rpm))
        for reach in plan.reaches(0):
            gate.check(reach)
        self.current = plan
        return plan

    def go(self, owner: Owner) -> Task:
        plan, job = self.require_plan(), self.run()
        if job and job.wants_pause:
            job.wants_pause = False
            return
        if plan.passes_made == plan.cycle.passes:
            raise Refused(errors.AT_END, "The cycle has ended: send again, or cut for a new one")
        yield from self._start(owner, None)

    def again(self, owner: Owner, deeper_mm: float) -> Task:
        plan = self.require_plan()
        if not 0 <= deeper_mm <= _MOST_DEEPER_MM:
            raise Refused(errors.OUT_OF_RANGE, f"Give a depth of 0 to {_MOST_DEEPER_MM} mm")
        if not plan.passes_made:
            raise Refused(errors.NO_THREAD, "There is no pass to repeat yet: send go")
        return self._start(owner, plan.deeper_mm + deeper_mm)

    def pause(self) -> None:
        job = self.run()
        if not job:
            raise Refused(errors.NO_THREAD, "No cycle is running: send go to start one")
        job.wants_pause = True

    def require_plan(self) -> Plan:
        if not self.current:
            raise Refused(errors.NO_THREAD, "No cycle has been planned: send cut first")
        return self.current

    def run(self) -> CycleRun | None:
        """The one that is under way. Only the gate keeps it: it holds on to 8 KB."""
        job = self._gate.job
        return job if isinstance(job, CycleRun) else None

    def status_fields(self) -> list[str]:
        plan = self.current
        if not plan:
            return []
        return [
            f"cycle={plan.cycle.kind} passes_made={plan.passes_made} passes={plan.cycle.passes}"
        ]

    def limit_fields(self) -> str:
        """The spindle's limit, if a cycle is running or is the next thing to run."""
        plan = self.current
        is_next = plan and plan.passes_made < plan.cycle.passes and not self._gate.synced_move()
        if not (plan and (is_next or self.run())):
            return ""
        top_rpm, bound_by, name = plan.spindle_limit()
        axis = name.word and " axis=" + name.letter
        return f"max_spindle_rpm={top_rpm} bound_by={bound_by}{axis} {plan.cycle.turn_field()}"

    def _start(self, owner: Owner, deeper_mm: float | None) -> Task:
        """The way back is worked out from where the tool has come to rest."""
        gate = self._gate
        yield from self.until_at_rest(owner)
        gate.alarms.require_none()
        self._require_diameters()
        plan = self.require_plan()
        run = ThreadRun if plan.cycle.kind == "thread" else CycleRun
        yield from gate.start(run(gate, self._passes, plan, deeper_mm), owner)

    def _require_diameters(self) -> None:
        for axis in self._gate.require_lathe().axes:
            require_position(axis)
        position = self._gate.require_axis(CROSS_SLIDE).position
        if not (position.is_zeroed and position.zero_datum is position.datum):
            raise Refused(
                errors.NOT_HOMED,
                "A cycle needs true diameters: touch the tool on the work, and send zero x with "
                "the work's diameter",
            )
