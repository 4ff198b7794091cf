"""What has been answered `ok` and is still to be done: one task, and strokes behind it.

Whatever else stops or starts the axis meanwhile drops all of it and raises an alarm, because
a sender's next lines are already on their way. So does a stop between two lines of a program.
"""

from passo.controller import Controller
from passo.errors import Refused
from passo.gcode.block import Block
from passo.hints import Iterable, Point, Sequence, Task
from passo.lathe.jobs import Owner
from passo.stroke import Stroke

TYPE_CHECKING = False

CAPACITY = 15


class Queue(Owner):
    """Where the strokes wait depends on the lathe's tick, so a subclass fills in that part."""

    reader = Block
    in_program = False  # a line has been taken, and more may follow
    _task: Task | None = None  # a cut, a dwell or a wait

    def __init__(self, controller: Controller) -> None:
        self._controller, self._gate = controller, controller.gate
        self.feed_percent = self.rapid_percent = self.spindle_percent = 100
        self.drop()

    def activity(self) -> str:
        """Grbl's word for what the queue is doing. Empty when it is idle."""
        return "Run" if self._task else ""

    def set_overrides(self, feed_percent: int, rapid_percent: int, spindle_percent: int) -> None:
        self.spindle_percent = spindle_percent  # only reported: bCNC resends until it is
        if feed_percent != self.feed_percent or rapid_percent != self.rapid_percent:
            self.feed_percent, self.rapid_percent = feed_percent, rapid_percent
            self.heed_overrides()

    def end(self) -> Point:
        """Where the axes will be when all is done."""
        return self._gate.target()

    if TYPE_CHECKING:

        def until_ready(self) -> Task:
            """Waits until another line can be taken, and its start is known."""

        def check(self, strokes: "Sequence[Stroke]", start: Point, is_distance: bool) -> None:
            """Refuses strokes for where they would go. `is_distance` is for a jog by one."""

        def require_spindle_for(self, strokes: "Sequence[Stroke]") -> None: ...

        def play(self, strokes: "Iterable[Stroke]", is_jog: bool) -> Task:
            """Just after `check`. Ends once they are queued, or a thread among them has begun."""

        def heed_overrides(self) -> None: ...

        def _is_in_cut(self) -> bool: ...

    def begin(self, task: Task) -> None:
        """Only while there is no activity."""
        self._gate.claim(self)
        self._task = task

    def expect_more(self) -> None:
        self.in_program = True
        if not self._gate.job:
            self._gate.claim(self)

    def drain(self) -> Task:
        """Ends when all is done and the axis stands. Refuses if an alarm comes first."""
        self._gate.require_lathe()
        if not self.activity():
            self.begin(self.settling())
        while self.activity():
            yield
        self._controller.alarms.require_none()

    def interrupted(self, by_stop: bool) -> None:
        """Between two lines the operator may jog, or begin a cut. That ends the program."""
        self._was_interrupted |= bool(self.activity()) or (by_stop and self.in_program)
        self.in_program = False

    def poll(self) -> None:
        if self._was_interrupted:
            self.lock("The G-code was interrupted")
        elif self.activity() and not self._gate.is_held():
            try:
                self._advance()
            except Refused as refusal:
                self.lock(str(refusal))

    def abandon(self) -> None:
        """For a stop that the host asked for. A tool left in its cut must not be dragged on."""
        if self._is_in_cut():
            self.lock("The cut was stopped")
        else:
            self.drop()

    def lock(self, cause: str) -> None:
        self.drop()
        self._controller.abort(
            cause + ". No G-code is left queued. Withdraw the tool and send $X or clear"
        )

    def drop(self) -> None:
        self._task = None
        self.in_program = self._was_interrupted = False

    def _advance(self) -> None:
        if self._task and next(self._task, True):
            self._task = None

    def settling(self) -> Task:
        """Waits for a move to end, whoever began it. It does not wait for a cut."""
        while not (self._gate.synced_move() or self._gate.at_rest()):
            yield

    def _until_done(self) -> Task:
        while self._gate.job:
            yield
