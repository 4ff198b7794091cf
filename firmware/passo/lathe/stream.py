"""The job that moves two axes together. It makes strokes as they come, and ends when they run out.

A cycle, a program and a typed move differ only in where their strokes come from.
"""

from passo.axis.axis import Axis
from passo.errors import BUSY, Refused
from passo.hints import Iterable, Point, Sequence, Task
from passo.lathe import alarms, faults, jobs
from passo.lathe.cuts import Thread
from passo.lathe.gate import Gate
from passo.lathe.moves import typed_move
from passo.lathe.passes import Passes
from passo.lathe.spindle_watch import SpindleWatch
from passo.offsets import plus
from passo.planner.ramps import Ramps
from passo.ratio import Ratio
from passo.spindle.gearing import Pitch
from passo.stroke import DWELL, FEED_PER_MINUTE, FEED_PER_TURN, RAPID, THREAD, Stroke
from passo.tick.scales import MAX_MOVE_STEPS

_SPEED_CHANGE = 1.02  # the run-out is worked out again when the rpm has risen by this factor
_SHARES_OF_A_TURN = 360_000


class Stream(jobs.Job):
    state = "move"
    noun = "cut"
    can_hold = True
    next_step = "Send clear"  # after an alarm
    source: Task | None = None  # if it has one, each poll runs it. It calls `add`

    def __init__(self, gate: Gate, passes: Passes, ended_by: int) -> None:
        """Made at rest, as its first stroke begins where the axes stand."""
        self._gate, self._passes, self.ended_by = gate, passes, ended_by
        self._lathe = lathe = gate.require_lathe()
        assert lathe.coordinator
        self._coordinator, self._planner = lathe.coordinator, lathe.coordinator.planner
        self.axis, self.drive = lathe.carriage, lathe.carriage.half_nuts
        self.checked_reaches: Sequence[jobs.Job] = ()
        self.last = Stroke(RAPID, gate.target())  # of those that have been added
        self._watch = SpindleWatch(lathe.spindle, self.axis.servo)
        self._overrides = 1.0, 1.0
        self._adding: Stroke | None = self.last  # so that it does not end before its first comes
        self._is_leaving_thread = self._is_ending = False

    # For the source of its strokes.

    def open(self, owner: jobs.Owner, reaches: "Sequence[jobs.Job]") -> Task:
        """Asks the gate to start it. `reaches` are as far as its first strokes go."""
        self.checked_reaches = reaches
        return self._gate.start(self, owner)

    def takes_more(self) -> bool:
        return self._gate.job is self and not self._is_ending

    def is_threading(self) -> bool:
        return bool(self._planner.follow) and self.takes_more()

    def override(self, feed_share: float, rapid_share: float) -> None:
        """Scales the speeds that the strokes ask for. Threads are not affected."""
        self._overrides = feed_share, rapid_share
        if self.takes_more():
            self._planner.override(feed_share, rapid_share)

    def add(self, strokes: "Iterable[Stroke]") -> Task:
        """Ends once the last stroke is with the planner, which may be long before it is made."""
        try:
            for stroke in strokes:
                self._adding = stroke
                for _ in self._thread(stroke) if stroke.kind == THREAD else self._move(stroke):
                    yield
                    if not self.takes_more():
                        self._gate.alarms.require_none()
                        raise Refused(BUSY, "A stop cut this short")
                self.last = stroke
        finally:
            self._adding = None

    # For the gate.

    def reaches(self) -> "Sequence[jobs.Job]":
        return self.checked_reaches

    def end_for(self, axis: Axis) -> int:
        return self.last.end[axis.name.index]

    def heed_hold(self) -> None:
        """A thread cannot wait, so it goes on to its end, and so does the stroke that leaves it."""
        self._planner.hold(self.is_held and not self._is_leaving_thread)

    def poll(self) -> bool:
        planner = self._planner
        self._watch_spindle()
        if self.source and next(self.source, True):
            self.source = None
        if self.is_held or self._adding or self.source:
            return False
        if not self._is_ending and (not planner.is_live() or planner.is_done()):
            self._is_ending = True
            self._coordinator.set_clearance(None)
            planner.end()
        return self._is_ending and not planner.is_live()

    def break_off(self) -> None:
        if self._coordinator.retract():
            self._gate.alarms.tell(f"The {self.noun} has ended early, and the tool leaves the work")

    # What a cycle does in its own way.

    def _needs_spindle(self) -> bool:
        """On hold the operator may stop it, once any thread has ended."""
        is_coming = self._adding and self._adding.needs_spindle()
        if self.is_held and not self._planner.follow:
            return False
        return bool(is_coming) or self._planner.follows_spindle()

    def _top_rpm(self) -> int:
        """0 if there is no limit but the axes' own."""
        return self._gearing.top_rpm if self._planner.follow else 0

    def _groove_for(self, stroke: Stroke, toward: int) -> Thread:
        assert stroke.lead_mm
        is_canned = stroke.clear_x_nm is not None
        thread = self._passes.thread_for(Pitch(stroke.lead_mm), toward, is_canned)
        self._passes.note_pass(thread, self.last.end[0], stroke.end[0])
        return thread

    def _pull_out_step(self, stroke: Stroke, rpm: float, run_out_mm: float) -> int:
        """One that never comes: a program has its own strokes to leave a thread by."""
        return MAX_MOVE_STEPS

    # Strokes.

    def _move(self, stroke: Stroke) -> Task:
        planner, spindle = self._planner, self._lathe.spindle
        follows_thread = bool(planner.follow)
        if follows_thread or stroke.kind == DWELL:
            self._is_leaving_thread = follows_thread and not planner.is_done()
            yield from planner.finish()
        if stroke.kind == DWELL:
            yield from spindle.for_a_turn()
            return
        if not planner.is_live():
            yield from self._begin_path()
        yield from planner.add_line(stroke)
        if self._is_leaving_thread:
            yield from planner.finish()
            self._is_leaving_thread = False
        if follows_thread and stroke.clear_x_nm is not None:
            self._coordinator.set_clearance(None)

    def _begin_path(self) -> Task:
        while not self._planner.at_rest():
            yield
        self._planner.begin()
        self._planner.override(*self._overrides)
        self.heed_hold()

    def _thread(self, stroke: Stroke) -> Task:
        planner = self._planner
        if not planner.follow or planner.is_done():
            if not stroke.lead_mm:  # it is too steep, and the thread that it was to end has ended
                yield from self._move(Stroke(FEED_PER_TURN, stroke.end, stroke.rate_mm))
                return
            yield from self._begin_thread(stroke)
        yield from planner.add_thread(stroke.end, stroke.turns)

    def _begin_thread(self, stroke: Stroke) -> Task:
        lathe, planner, (z_nm, x_nm) = self._lathe, self._planner, self.last.end
        heading = 1 if stroke.end[0] > z_nm else -1
        yield from planner.finish()
        yield from self._begin_path()
        yield from planner.take_up(heading, stroke.end[1] - x_nm)
        yield from planner.finish()
        while self.is_held:
            yield
        toward = heading if lathe.spindle.rpm() > 0 else -heading
        self.groove = thread = self._groove_for(stroke, toward)
        self._gearing = gearing = lathe.gearing_for(thread.lead, toward, is_feed=False)
        late = Ratio(-toward * round(stroke.turn_share * _SHARES_OF_A_TURN), _SHARES_OF_A_TURN)
        count, gap_steps = lathe.gap_to_helix(gearing, self._origin(), thread.turn_share() + late)
        gap_steps *= Ratio(heading)
        planner.begin_thread(gearing, stroke.steepness, count, gap_steps)
        if stroke.clear_x_nm is not None:
            self._coordinator.set_clearance(stroke.clear_x_nm)
        self._thread_stroke, self._armed_rpm, self._watch.lead_slots = stroke, 0.0, 0.0
        self._arm_pull_out()

    # The spindle.

    def _watch_spindle(self) -> None:
        planner = self._planner
        seen = planner.leader.faults() if planner.is_live() else 0
        if seen:  # the tick has lost the helix, and has begun any pull-out by itself
            first = (
                "Let the tool leave the work" if self._coordinator.retract() else faults.WITHDRAW
            )
            planner.end()
            planner.leader.forgive(seen)
            raise alarms.Failed(*faults.explain(seen, self._top_rpm(), first))
        kind = self._watch.trouble(self._needs_spindle(), self._top_rpm(), bool(planner.follow))
        if kind == alarms.STALL:
            raise self._failure(kind, f"The spindle stopped or reversed in the {self.noun}")
        if kind:
            most = f"{self._top_rpm()} rpm, the most for this {self.noun}"
            raise self._failure(kind, f"Overspeed: the spindle was passing {most}. Slow it")
        if planner.follow:
            self._origin()
            self._arm_pull_out()

    def _origin(self) -> tuple[int, int]:
        if not self.groove.origin:
            raise alarms.Failed(
                alarms.SPINDLE, f"The groove was lost in the {self.noun}. Send clear"
            )
        return self.groove.origin

    def _arm_pull_out(self) -> None:
        """The tick withdraws the tool at that step, or as soon as it loses the helix."""
        order, spindle = self._coordinator.retract_order, self._lathe.spindle
        if order and abs(spindle.rpm()) > self._armed_rpm:
            self._armed_rpm = rpm = _SPEED_CHANGE * abs(spindle.rpm())
            stroke, lead_mm = self._thread_stroke, float(self.groove.lead.mm)
            ramps = Ramps(self._planner, spindle, lead_mm, stroke.steepness, rpm)
            run_out_mm = ramps.run_out_mm(stroke.depth_mm)
            self._planner.pull_out_at(
                self._pull_out_step(stroke, rpm, run_out_mm), order, run_out_mm
            )
            self._watch.lead_slots = ramps.slots_to_retract(stroke.depth_mm)

    def _failure(self, kind: int, cause: str) -> alarms.Failed:
        step = (
            self.next_step
            if self._coordinator.retract_order
            else "Withdraw the tool and send clear"
        )
        return alarms.Failed(kind, f"{cause}. {step}")


def move_in_line(
    gate: Gate,
    passes: Passes,
    owner: jobs.Owner,
    lengths_nm: Point,
    speed_mm_min: float | None,
    is_jog: bool,
) -> Task:
    """Goes to those work positions, or for a jog that far on, after any move under way."""
    yield from gate.while_moving()
    end = plus(gate.target() if is_jog else gate.offsets.zero, lengths_nm)
    axes = gate.require_lathe().axes
    reaches = [typed_move(axis, nm, speed_mm_min, is_jog) for axis, nm in zip(axes, end)]
    stream = Stream(gate, passes, reaches[0].ended_by)
    stroke = Stroke(FEED_PER_MINUTE if speed_mm_min else RAPID, end, speed_mm_min or 0)
    stream.source, stream.last = stream.add([stroke]), stroke
    yield from stream.open(owner, reaches)
