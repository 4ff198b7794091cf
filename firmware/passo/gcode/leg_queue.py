"""The moves of one axis that wait their turn."""

from passo.gcode.queue import CAPACITY, Queue
from passo.lathe.controller import Controller
from passo.lathe.moves import LEAST_SPEED_MM_MIN
from passo.ratio import Ratio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


class _Leg:
    """One straight move. Those of the same `manner` run into each other without a halt."""

    def __init__(self, to_mm: Ratio, toward: int, speed_mm_min: "float | None", is_jog: bool):
        self.to_mm, self.toward = to_mm, toward
        self.speed_mm_min, self.is_jog = speed_mm_min, is_jog
        self.manner = (toward, speed_mm_min, is_jog)


class LegQueue(Queue):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._cut_to_mm: Ratio | None = None  # the end of the task, if that is a cut
        self._legs: list[_Leg] = []
        self._travel: Iterator[None] | None = None  # along the first leg
        self._aim: _Leg | None = None  # the last of those that the axis has been sent along

    def activity(self) -> str:
        if self._legs:
            return "Jog" if self._legs[0].is_jog else "Run"
        return "Run" if self._task else ""

    def poll(self) -> None:
        if self._gate.is_held():
            self._travel = None  # it is begun afresh on resuming
        super().poll()

    def end_mm(self) -> Ratio:
        """Where the axis will be when all is done."""
        if self._legs:
            return self._legs[-1].to_mm
        return self._cut_to_mm or self._gate.require_axis().resting_mm()

    def is_full(self) -> bool:
        return len(self._legs) >= CAPACITY

    def add(self, to_mm: Ratio, speed_mm_min: "float | None", is_jog: bool) -> None:
        toward = 1 if to_mm > self.end_mm() else -1
        if not self.activity():
            self.begin(self.settling())
        self._legs.append(_Leg(to_mm, toward, speed_mm_min, is_jog))

    def heed_overrides(self) -> None:
        """The move under way is ordered afresh."""
        if self.activity() == "Run":
            self._aim = None

    def wait_for_cut(self, to_mm: Ratio) -> None:
        self._task, self._cut_to_mm = self._until_done(), to_mm

    def _along_first_leg(self) -> "Iterator[None]":
        position, moves = self._gate.require_axis().position, self._controller.moves
        leg, self._aim = self._legs[0], None
        while True:
            last = leg
            for other in self._legs:
                if other.manner != leg.manner:
                    break
                last = other
            if last is not self._aim:
                self._aim = last
                yield from moves.move_to(self, last.to_mm, self._speed_mm_min(leg), leg.is_jog)
                end_step = position.steps_at(leg.to_mm).nearest()
            has_passed = last is not leg and leg.toward * (position.step() - end_step) >= 0
            if has_passed or not self._gate.job:
                return
            yield

    def _speed_mm_min(self, leg: _Leg) -> "float | None":
        percent = self.feed_percent if leg.speed_mm_min else self.rapid_percent
        if leg.is_jog or percent == 100:
            return leg.speed_mm_min
        top = self._gate.require_axis().limits.max_speed_mm_min
        speed = min(leg.speed_mm_min or top, top) * percent / 100
        return max(min(speed, top), LEAST_SPEED_MM_MIN)

    def _is_in_cut(self) -> bool:
        return bool(self._cut_to_mm)

    def _drop(self) -> None:
        super()._drop()
        self._cut_to_mm = self._travel = None
        self._legs = []

    def _advance(self) -> None:
        if self._task and next(self._task, True):
            self._task = self._cut_to_mm = None
        if self._legs and not self._task:
            self._travel = self._travel or self._along_first_leg()
            if next(self._travel, True):
                self._travel = None
                self._legs.pop(0)
