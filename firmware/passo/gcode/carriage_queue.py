"""Strokes for a lathe with one axis. Its tick has no path, so they wait here for their turn."""

from passo.gcode.queue import CAPACITY, Queue
from passo.hints import Iterable, Point, Sequence, Task
from passo.lathe.moves import LEAST_SPEED_MM_MIN, typed_move
from passo.lathe.synced_move import SyncedMove
from passo.lengths import NM_PER_MM, rough_nm
from passo.ratio import Ratio
from passo.spindle.gearing import Pitch
from passo.stroke import FEED_PER_TURN, RAPID, Stroke


class CarriageQueue(Queue):
    _travel: Task | None = None  # along the first move

    def drop(self) -> None:
        super().drop()
        # Each is an end and a manner: its way, its speed and whether it is a jog.
        self._moves: list[tuple[int, tuple[int, float | None, bool]]] = []
        self._travel, self._is_cutting = None, False

    def activity(self) -> str:
        if self._moves:
            return "Jog" if self._moves[0][1][2] else "Run"
        return super().activity()

    def until_ready(self) -> Task:
        gate = self._gate
        while len(self._moves) >= CAPACITY or (gate.state() == "stopping" and not self.activity()):
            yield
        gate.require_lathe()
        gate.alarms.require_none()

    def end(self) -> Point:
        target = super().end()
        return (self._moves[-1][0],) + target[1:] if self._moves else target

    def check(self, strokes: "Sequence[Stroke]", start: Point, is_distance: bool) -> None:
        gate = self._gate
        for stroke in strokes:
            gate.check(typed_move(gate.require_axis(), stroke.end[0], _speed(stroke), is_distance))
            cut = self._cut_for(stroke, start[0])
            if cut:
                gate.check(cut)

    def require_spindle_for(self, strokes: "Sequence[Stroke]") -> None:
        for stroke in strokes:
            if self._cut_for(stroke, self.end()[0]):
                self._gate.require_lathe().spindle.require_turning()

    def play(self, strokes: "Iterable[Stroke]", is_jog: bool) -> Task:
        for stroke in strokes:
            if stroke.needs_spindle():
                yield from self.drain()
                yield from self._cut(stroke)
                continue
            toward = 1 if stroke.end[0] > self.end()[0] else -1
            if not self.activity():
                self.begin(self.settling())
            self._moves.append((stroke.end[0], (toward, _speed(stroke), is_jog)))

    def heed_overrides(self) -> None:
        """The move under way is ordered afresh."""
        if self.activity() == "Run":
            self._ordered: object = None

    def _is_in_cut(self) -> bool:
        return self._is_cutting

    def _cut_for(self, stroke: Stroke, from_nm: int) -> SyncedMove | None:
        if not stroke.needs_spindle() or stroke.end[0] == from_nm:
            return None
        lead = Pitch(stroke.lead_mm or Ratio(rough_nm(stroke.rate_mm), NM_PER_MM))
        is_feed = stroke.kind == FEED_PER_TURN
        return self._controller.passes.programmed(from_nm, stroke.end[0], lead, is_feed)

    def _cut(self, stroke: Stroke) -> Task:
        gate, cut = self._gate, self._cut_for(stroke, self.end()[0])
        if cut:
            self.require_spindle_for([stroke])  # it may have stopped meanwhile
            yield from self._controller.passes.begin_programmed(self, cut)
            self._task, self._is_cutting = self._until_done(), True
            if cut.cut.is_feed and self.feed_percent != 100:
                gate.alarms.tell("The feed override does not change a G95 move")

    def _advance(self) -> None:
        super()._advance()
        self._is_cutting &= bool(self._task)
        if self._moves and not self._task:
            self._travel = self._travel or self._along_first_move()
            if next(self._travel, True):
                self._travel = None
                self._moves.pop(0)

    def _along_first_move(self) -> Task:
        """The axis is sent to the end of the last move of the same manner, with no halt between."""
        axis, first = self._gate.require_axis(), self._moves[0]
        (toward, speed_mm_min, is_jog), self._ordered = first[1], None
        while True:
            last = first
            for move in self._moves:
                if move[1] != first[1]:
                    break
                last = move
            if last is not self._ordered:
                self._ordered = last
                speed = speed_mm_min if is_jog else self._overridden(speed_mm_min)
                yield from self._controller.moves.move_to(self, axis, last[0], speed, is_jog)
                end_step = axis.position.step_at(first[0])
            has_passed = last is not first and toward * (axis.position.step() - end_step) >= 0
            if has_passed or not self._gate.job:
                return
            yield

    def _overridden(self, speed_mm_min: float | None) -> float | None:
        percent = self.feed_percent if speed_mm_min else self.rapid_percent
        if percent == 100:
            return speed_mm_min
        top = self._gate.require_axis().limits.max_speed_mm_min
        return max(min(min(speed_mm_min or top, top) * percent / 100, top), LEAST_SPEED_MM_MIN)


def _speed(stroke: Stroke) -> float | None:
    return None if stroke.kind == RAPID or stroke.needs_spindle() else stroke.rate_mm
