"""A planned cycle at the panel: how far it has got, and the keys that start, pause and add."""

from passo.controller import Controller
from passo.cycles.cycle_run import CycleRun
from passo.cycles.cycles import Cycles
from passo.hints import Task
from passo.lengths import NM_PER_INCH, NM_PER_MM
from passo.panel import words
from passo.panel.dial import Dial
from passo.panel.keypad import MORE, PASS, Keypad
from passo.panel.owner import PanelOwner
from passo.panel.tm1638 import DIGITS
from passo.panel.words import Declined

_START_HOLD_MS = 800  # so that one tap too many starts nothing
_NO_MORE = -1


class CyclePage:
    def __init__(
        self, controller: Controller, cycles: Cycles, owner: PanelOwner, dial: Dial, keypad: Keypad
    ) -> None:
        self._controller, self._cycles = controller, cycles
        self._owner, self._dial, self._keypad = owner, dial, keypad
        assert cycles.current
        self.plan, self._dialled = cycles.current, dial.text()
        self._more_steps = _NO_MORE  # to come off the diameter, in one more pass
        self._extra_run: CycleRun | None = None

    def is_stale(self) -> bool:
        """Another has been planned, or the operator has dialled another pitch."""
        return self._cycles.current is not self.plan or self._dial.text() != self._dialled

    def forget_more(self) -> None:
        self._more_steps = _NO_MORE

    def use(self, key: int) -> Task:
        """PASS, minus or plus."""
        run = self._cycles.run()
        if key != PASS:
            if run:
                raise Declined(words.IN_CUT)
            if not self.plan.passes_made:
                raise Declined("no PASS")
            self._more_steps = max(self._more_steps + (1 if key == MORE else -1), _NO_MORE)
        elif run and not run.wants_pause:
            self._cycles.pause()
        else:
            yield from self._while_pass_is_held()
            yield from self._go()

    def label_and_figure(self, blink: bool) -> tuple[str, str]:
        plan, run = self.plan, self._cycles.run()
        number, passes = plan.passes_made, plan.cycle.passes
        if self._more_steps != _NO_MORE:
            return "Add", self._dial.figure(self._more_nm())
        if not plan.has_begun:
            return "In" if plan.cycle.is_inside else "out", f"{passes} P"
        if not run:
            label = "End" if number == passes else "PAU"
        elif run is self._extra_run or number == passes:
            label = "Cut"
        else:
            label, number = "PAU" if run.wants_pause and blink else "Cut", number + 1
        figure = f"{number}-{passes}"
        return label, figure if len(label + figure) <= DIGITS else str(number)

    def _while_pass_is_held(self) -> Task:
        uptime_ms = self._controller.hardware.uptime_ms
        until_ms = uptime_ms() + _START_HOLD_MS
        while uptime_ms() < until_ms:
            if not self._keypad.holds(PASS):
                raise Declined("HoLd")
            yield
        if self._owner.was_interrupted or self._cycles.current is not self.plan:
            raise Declined("StoPPEd")  # from the console, and a held key must not undo that

    def _go(self) -> Task:
        if self._more_steps == _NO_MORE:
            yield from self._cycles.go(self._owner)
        else:
            deeper_mm = self._more_nm() / NM_PER_MM / 2
            self.forget_more()
            yield from self._cycles.again(self._owner, deeper_mm)
            self._extra_run = self._cycles.run()

    def _more_nm(self) -> int:
        step_nm = NM_PER_INCH // 2000 if self._dial.shows_inches else NM_PER_MM // 100
        return step_nm * self._more_steps
