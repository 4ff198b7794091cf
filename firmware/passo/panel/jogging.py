"""Moving by hand. No target lies far ahead, so the axis halts soon after the hand does.

Steps and speeds are as the axis is shown, so the cross-slide's are of the diameter.
"""

from passo.axis.axis import Axis
from passo.controller import Controller
from passo.hints import Task
from passo.lengths import NM_PER_INCH, NM_PER_MM, rough_nm, short_mm
from passo.panel.dial import Dial
from passo.panel.owner import PanelOwner
from passo.panel.words import Declined

_HELD_SPEEDS_MM_MIN = (60, 400, 2000)  # for each size of step
_AHEAD_MS = 250


class Jogging:
    def __init__(self, controller: Controller, owner: PanelOwner, dial: Dial) -> None:
        self._gate, self._moves = controller.gate, controller.moves
        self._owner, self._dial = owner, dial
        self._size = 1
        self._is_running = False

    def resize(self, way: int) -> str:
        self._size = max(0, min(self._size + way, len(_HELD_SPEEDS_MM_MIN) - 1))
        return ("StEP " + short_mm(self._step(NM_PER_MM))).replace(" 0.00", "0.00")  # in 8 digits

    def step_nm(self) -> int:
        return self._step(NM_PER_INCH if self._dial.shows_inches else NM_PER_MM)

    def by_steps(self, axis: Axis, count: int) -> Task:
        """Steps that the axis could not keep up with are dropped, whole."""
        toward, step_nm = 1 if count > 0 else -1, self.step_nm() // axis.name.display_scale
        ahead_nm = rough_nm(axis.limits.max_speed_mm_min * _AHEAD_MS / 60_000)
        to_go_nm = self._moves.to_go_nm(axis, toward) if self._gate.owner is self._owner else 0
        count = min(abs(count), (max(ahead_nm, step_nm * 3 // 2) - to_go_nm) // step_nm)
        if count > 0:
            yield from self._moves.jog_by_key(self._owner, axis, toward, step_nm * count)

    def run_on(self, axis: Axis, toward: int) -> Task:
        """Again and again while a key is held."""
        if self._owner.was_interrupted:
            raise Declined("StoPPEd")  # from the console, and a held key must not undo that
        asked_mm_min = _HELD_SPEEDS_MM_MIN[self._size] // axis.name.display_scale
        speed_mm_min = min(asked_mm_min, axis.limits.max_speed_mm_min)
        yield from self._moves.run_on(self._owner, axis, toward, speed_mm_min, _AHEAD_MS)
        self._is_running = True

    def let_go(self) -> None:
        if self._is_running and self._gate.owner is self._owner:
            self._gate.stop(self._owner)
        self._is_running = False

    def _step(self, unit: int) -> int:
        return unit * 10**self._size // (1000 if self._dial.shows_inches else 100)
