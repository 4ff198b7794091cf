"""The strokes that have been answered `ok`, which wait in the path itself."""

from passo.gcode.queue import Queue
from passo.gcode.turning.reading import Reading
from passo.slide.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


class TurningQueue(Queue):
    _stream: "Stream | None" = None

    def is_streaming(self) -> bool:
        return bool(self._stream and self._stream.takes_more())

    def activity(self) -> str:
        activity = super().activity()
        return "Jog" if activity and self._stream and self._stream.is_jog else activity

    def begin(self, task: "Iterator[None]") -> None:
        self._stream = None
        super().begin(task)

    def heed_overrides(self) -> None:
        if self._stream:
            self._stream.override(self.feed_percent / 100, self.rapid_percent / 100)

    def require_possible(self, reading: Reading) -> None:
        """Refuses the line's motion now, before its tool change, dwell or offsets are done."""
        stream = self._stream if self.is_streaming() else None
        (stream or Stream(self._controller, False)).require_possible(reading.outline)

    def follow(self, reading: Reading, is_jog: bool) -> "Iterator[None]":
        """Ends once the last of the line's strokes is on its way."""
        stream = self._stream
        if stream and stream.takes_more():
            stream.require_possible(reading.outline)
        else:
            yield from self.until_ready()
            self._stream = stream = Stream(self._controller, is_jog)
            self.heed_overrides()
            stream.require_possible(reading.outline)
            yield from self._gate.start(stream, self)
            self._task = self._until_done()
        yield from stream.add(reading.strokes)

    def until_ready(self) -> "Iterator[None]":
        """Waits until the axes are at rest, and not on hold."""
        gate = self._gate
        if self.activity() or not gate.at_rest() or gate.is_held():
            yield from self.drain()

    def _is_in_cut(self) -> bool:
        return bool(self._stream and self._stream.is_threading())
