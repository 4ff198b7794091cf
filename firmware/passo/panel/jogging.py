"""Moving by hand. No target lies far ahead, so the carriage halts soon after the hand does."""

from passo.lathe.controller import Controller
from passo.panel.dial import Dial
from passo.panel.hand import Hand
from passo.panel.words import Declined
from passo.ratio import Ratio
from passo.settings.units import INCH_MM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

HELD_SPEEDS_MM_MIN = (60, 400, 2000)  # for each size of step
_AHEAD_MS = 250


class Jogging:
    def __init__(self, controller: Controller, hand: Hand, dial: Dial) -> None:
        self._gate, self._moves = controller.gate, controller.moves
        self._axis, self._hand, self._dial = controller.gate.require_axis(), hand, dial
        self._size, self._speeds_mm_min = 1, HELD_SPEEDS_MM_MIN
        self._is_running = False

    def resize(self, way: int) -> str:
        self._size = max(0, min(self._size + way, len(HELD_SPEEDS_MM_MIN) - 1))
        return ("StEP " + self._step().decimal(3)).replace(" 0.00", "0.00")  # in eight digits

    def step_mm(self) -> Ratio:
        return self._step() * INCH_MM if self._dial.shows_inches else self._step()

    def by_steps(self, count: int) -> "Iterator[None]":
        """Steps that the axis could not keep up with are dropped, whole."""
        axis, toward, step_mm = self._axis, 1 if count > 0 else -1, self.step_mm()
        ahead_mm = Ratio(round(axis.limits.max_speed_mm_min) * _AHEAD_MS, 60_000)
        reach_mm = max(ahead_mm, step_mm * Ratio(3, 2))
        owed_mm = self._moves.owed_mm(toward) if self._gate.owner is self._hand else Ratio(0)
        count = min(abs(count), ((reach_mm - owed_mm) / step_mm).floor())
        if count > 0:
            yield from self._moves.jog_by_key(self._hand, toward, step_mm * Ratio(count), None)

    def run_on(self, toward: int) -> "Iterator[None]":
        """Again and again while a key is held."""
        if self._hand.was_interrupted:
            raise Declined("StoPPEd")  # from the console, and a held key must not undo that
        speed_mm_min = min(self._speeds_mm_min[self._size], self._axis.limits.max_speed_mm_min)
        yield from self._moves.run_on(self._hand, toward, speed_mm_min, _AHEAD_MS)
        self._is_running = True

    def let_go(self) -> None:
        if self._is_running and self._gate.owner is self._hand:
            self._gate.stop(self._hand)
        self._is_running = False

    def _step(self) -> Ratio:
        return Ratio(10**self._size, 1000 if self._dial.shows_inches else 100)
