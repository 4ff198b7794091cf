"""A cycle as a source of strokes: its passes in turn, until it ends or pauses."""

from passo.cycles.plan import Plan
from passo.cycles.thread_plan import ThreadPlan
from passo.hints import Task
from passo.lathe import alarms, jobs
from passo.lathe.cuts import Thread
from passo.lathe.gate import Gate
from passo.lathe.passes import Passes
from passo.lathe.stream import Stream
from passo.offsets import plus
from passo.stroke import Stroke


class CycleRun(Stream):
    state = noun = "cycle"
    can_hold = False
    next_step = "Send clear, and go to take the cycle up again"
    wants_pause = False

    def __init__(self, gate: Gate, passes: Passes, plan: Plan, deeper_mm: float | None) -> None:
        """With `deeper_mm`, it only repeats the last pass of each start."""
        super().__init__(gate, passes, jobs.PASSO)
        self._plan, self._number, self._most_rpm = plan, 0, plan.top_rpm()
        self.source = self._run(plan.way_back(), deeper_mm)
        self.checked_reaches = plan.reaches(deeper_mm or 0)

    def may_end(self, job: jobs.Job, owner: jobs.Owner) -> bool:
        return not job.is_cutting()

    def check(self) -> None:
        self._plan.require_ready()

    def begin(self) -> None:
        self._plan.begin(self._passes)

    def _needs_spindle(self) -> bool:
        return bool(self.source)

    def _top_rpm(self) -> int:
        return self._most_rpm

    def _run(self, way_back: list[Stroke], deeper_mm: float | None) -> Task:
        plan, cycle, tell = self._plan, self._plan.cycle, self._gate.alarms.tell
        yield from self._make(way_back)
        self._coordinator.set_clearance(self.last.end[1])
        if deeper_mm is not None:
            for number in range(plan.passes_made)[-cycle.passes_at_a_depth :]:
                yield from self._pass(number, deeper_mm)
            plan.deeper_mm = deeper_mm
        while deeper_mm is None and plan.passes_made < cycle.passes:
            yield from self._pass(plan.passes_made, 0)
            plan.passes_made, plan.deeper_mm = plan.passes_made + 1, 0
            if self.wants_pause:
                break
        yield from self._make([cycle.to_start()])
        figures = f"passes_made={plan.passes_made} passes={cycle.passes}"
        if plan.passes_made < cycle.passes:
            sentence = f"Paused after pass {plan.passes_made} of {cycle.passes}: send go, or again"
        else:
            sentence = "The cycle has ended. For a little more, send again and a depth"
        tell(sentence, alarms.CYCLE_END, figures)

    def _pass(self, number: int, deeper_mm: float) -> Task:
        cycle, self._number = self._plan.cycle, number
        depth = f"{cycle.depth_mm(number) + deeper_mm:.3f}"
        self._gate.alarms.tell(
            f"Pass {number + 1} of {cycle.passes}, {depth} mm deep",
            alarms.PASS,
            f"number={number + 1} passes={cycle.passes} depth_mm={depth}",
        )
        return self._make(cycle.strokes(number, deeper_mm))

    def _make(self, strokes: list[Stroke]) -> Task:
        """They end at work positions."""
        for stroke in strokes:
            stroke.end = plus(stroke.end, self._gate.offsets.zero)
        yield from self.add(strokes)
        yield from self._planner.finish()


class ThreadRun(CycleRun):
    _plan: ThreadPlan

    def _groove_for(self, stroke: Stroke, toward: int) -> Thread:
        thread = self._plan.cycle.thread
        thread.start = self._number % thread.starts + 1
        return thread

    def _pull_out_step(self, stroke: Stroke, rpm: float, run_out_mm: float) -> int:
        run_out_mm = self._plan.allow_run_out(run_out_mm, rpm, stroke.depth_mm)
        length_steps = round(stroke.turns * float(self._gearing.steps_per_turn))
        return max(length_steps - round(run_out_mm * self._planner.z.steps_per_mm), 0)
