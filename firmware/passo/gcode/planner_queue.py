"""Strokes for a lathe with two axes. They wait their turn in the planner, by way of a stream."""

from passo.gcode.queue import Queue
from passo.gcode.turning_block import TurningBlock
from passo.hints import Iterable, Point, Sequence, Task
from passo.lathe import jobs
from passo.lathe.stream import Stream
from passo.lathe.stroke_check import StrokeCheck, require_spindle_for
from passo.stroke import Stroke


class PlannerQueue(Queue):
    reader = TurningBlock
    _check: StrokeCheck  # of the stream that is under way
    _is_jog = False

    def activity(self) -> str:
        return "Jog" if self._is_jog and self._task else super().activity()

    def begin(self, task: Task) -> None:
        self._is_jog = False
        super().begin(task)

    def until_ready(self) -> Task:
        gate = self._gate
        if not self._stream() and (self.activity() or gate.is_held() or not gate.at_rest()):
            yield from self.drain()

    def check(self, strokes: "Sequence[Stroke]", start: Point, is_distance: bool) -> None:
        ended_by = jobs.TYPED_DISTANCE if is_distance else jobs.TYPED
        check = self._check if self._stream() else StrokeCheck(self._gate.require_lathe(), ended_by)
        self._reaches = check.reaches_of(strokes, start)

    def require_spindle_for(self, strokes: "Sequence[Stroke]") -> None:
        require_spindle_for(self._gate.require_lathe(), strokes)

    def play(self, strokes: "Iterable[Stroke]", is_jog: bool) -> Task:
        gate, stream = self._gate, self._stream()
        if stream:
            stream.checked_reaches = self._reaches
            gate.warn_of_stops(stream)
        else:
            ended_by = jobs.TYPED_DISTANCE if is_jog else jobs.TYPED
            stream = Stream(gate, self._controller.passes, ended_by)
            yield from stream.open(self, self._reaches)
            self._task, self._is_jog = self._until_done(), is_jog
            self._check = StrokeCheck(gate.require_lathe(), ended_by)
            self._check.skip_free_spans()
            self.heed_overrides()
        yield from stream.add(strokes)

    def heed_overrides(self) -> None:
        stream = self._stream()
        if stream and not self._is_jog:
            stream.override(self.feed_percent / 100, self.rapid_percent / 100)

    def _is_in_cut(self) -> bool:
        stream = self._stream()
        return bool(stream and stream.is_threading())

    def _stream(self) -> Stream | None:
        """Ours, if it will take more."""
        job = self._gate.job
        is_ours = self._task and self._gate.owner is self
        return job if is_ours and isinstance(job, Stream) and job.takes_more() else None
