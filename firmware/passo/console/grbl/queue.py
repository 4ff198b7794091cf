"""What has been answered `ok` and is still to be done: moves, and one task ahead of them.

Whatever else stops or starts the axis meanwhile drops all of it and raises an alarm, because
a sender's next lines are already on their way. So does a stop between two lines of a program.
"""

from passo.errors import Refused
from passo.motion.axis import Axis
from passo.motion.controller import Controller
from passo.ratio import Ratio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

CAPACITY = 15


class _Leg:
    """One straight move. Those of the same `manner` run into each other without a halt."""

    def __init__(self, to_mm: Ratio, toward: int, speed_mm_min: "float | None", is_jog: bool):
        self.to_mm, self.toward = to_mm, toward
        self.speed_mm_min, self.is_jog = speed_mm_min, is_jog
        self.manner = (toward, speed_mm_min, is_jog)


class Queue:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._errands = 0
        self._task: Iterator[None] | None = None  # a cut, a dwell or a wait
        self._cut_to_mm: Ratio | None = None  # if it is a cut
        self._legs: list[_Leg] = []
        self._travel: Iterator[None] | None = None  # along the first leg
        self.program_at_mm: Ratio | None = None  # where the last line ends, if more may follow

    def activity(self) -> str:
        """Grbl's word for what it is doing, or nothing."""
        if self._legs:
            return "Jog" if self._legs[0].is_jog else "Run"
        return "Run" if self._task else ""

    def end_mm(self, axis: Axis) -> Ratio:
        """Where the axis will be when all is done."""
        if self._legs:
            return self._legs[-1].to_mm
        return axis.resting_mm() if self._cut_to_mm is None else self._cut_to_mm

    def is_full(self) -> bool:
        return len(self._legs) >= CAPACITY

    def add(self, axis: Axis, to_mm: Ratio, speed_mm_min: "float | None", is_jog: bool) -> None:
        toward = 1 if to_mm > self.end_mm(axis) else -1
        if not self.activity():
            self.begin(axis, _settling(axis))
        self._legs.append(_Leg(to_mm, toward, speed_mm_min, is_jog))

    def begin(self, axis: Axis, task: "Iterator[None]", cut_to_mm: "Ratio | None" = None) -> None:
        """Only while there is no activity."""
        self._task, self._cut_to_mm, self._errands = task, cut_to_mm, axis.errands

    def expect_more(self, axis: Axis) -> None:
        self.program_at_mm = self.end_mm(axis)
        if not self.activity():
            self._errands = axis.errands

    def drain(self) -> "Iterator[None]":
        """Ends when all is done and the axis stands. Refuses if an alarm comes first."""
        axis = self._controller.require_axis()
        if not self.activity():
            self.begin(axis, _settling(axis))
        while self.activity():
            yield
        self._controller.alarms.require_none()

    def poll(self) -> None:
        axis = self._controller.axis
        if not axis or axis.errands != self._errands:
            if self.activity() or (axis and self._stopped_between_lines(axis)):
                self.lock("The G-code was interrupted")
            self.program_at_mm = None
        elif not self.activity():
            return
        elif axis.state() == "hold":
            self._travel = None  # it is begun afresh on resuming
        else:
            try:
                self._advance(axis)
            except Refused as refusal:
                self.lock(str(refusal))
            except Exception as fault:  # a fault of ours must not leave a moving axis deaf
                self.lock(f"Internal fault. Please report it: {fault!r}")
            self._errands = axis.errands

    def abandon(self) -> None:
        """For a stop that the host asked for. A tool left in its cut must not be dragged on."""
        if self._cut_to_mm is None:
            self._drop()
        else:
            self.lock("The cut was stopped")

    def lock(self, cause: str) -> None:
        self._drop()
        controller = self._controller
        if controller.axis and not controller.alarms.code:
            controller.abort(
                cause + ". No G-code is left queued. Withdraw the tool and send $X or clear"
            )

    def _stopped_between_lines(self, axis: Axis) -> bool:
        """Not if the operator has jogged or begun a cut, which may be done between any two."""
        if not self.program_at_mm or axis.state() not in ("idle", "stopping"):
            return False
        return abs(axis.resting_mm() - self.program_at_mm) * axis.position.steps_per_mm < Ratio(1)

    def _drop(self) -> None:
        self._task = self._cut_to_mm = self._travel = self.program_at_mm = None
        self._legs = []

    def _advance(self, axis: Axis) -> None:
        if self._task and next(self._task, True):
            self._task = self._cut_to_mm = None
        if self._legs and not self._task:
            self._travel = self._travel or self._along_first_leg(axis)
            if next(self._travel, True):
                self._travel = None
                self._legs.pop(0)

    def _along_first_leg(self, axis: Axis) -> "Iterator[None]":
        leg, aim = self._legs[0], None
        while True:
            last = leg
            for other in self._legs:
                if other.manner != leg.manner:
                    break
                last = other
            if last is not aim:
                aim = last
                if leg.is_jog:  # which needs no homing
                    yield from axis.jog(aim.to_mm - axis.resting_mm(), aim.speed_mm_min)
                else:
                    yield from axis.move_to(aim.to_mm, aim.speed_mm_min)
                end_step = axis.position.steps_at(leg.to_mm).nearest()
            if aim is not leg and leg.toward * (axis.position.step() - end_step) >= 0:
                return
            if _has_arrived(axis):
                return
            yield


def _has_arrived(axis: Axis) -> bool:
    """The tick may have halted it for a fault, which the supervisor has yet to see."""
    return axis.at_rest() and not axis.servo.faults()


def _settling(axis: Axis) -> "Iterator[None]":
    """A move that came from the console or the panel ends first."""
    while not (axis.coupling or _has_arrived(axis)):
        yield
