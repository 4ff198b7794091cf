"""The pages that a long press of SET opens. On each, the minus and plus keys change one thing."""

from passo.axis.axis import Axis
from passo.controller import Controller
from passo.hints import Task
from passo.panel.dial import Dial
from passo.panel.owner import PanelOwner

_CLOSED, _ANGLE, _TURNS, _SHIFT, _LEFT_STOP, _RIGHT_STOP, _BY_HAND, _PAGES = range(8)


class SetupPages:
    """Those for the stops and for winding by hand are of the axis that is shown."""

    def __init__(self, controller: Controller, owner: PanelOwner, dial: Dial) -> None:
        self._controller, self._owner, self._dial = controller, owner, dial
        self.page = _CLOSED

    def next_page(self) -> None:
        self.page = (self.page + 1) % _PAGES

    def close(self) -> None:
        self.page = _CLOSED

    def change(self, axis: Axis, distance_nm: int) -> Task:
        """`distance_nm` is the jog step as it is shown, with the key's sign."""
        setting_up = self._controller.setting_up
        if self.page in (_ANGLE, _TURNS):
            setting_up.zero_spindle()
        elif self.page == _SHIFT:
            self._controller.passes.shift(self._owner, distance_nm)
        elif self.page == _BY_HAND:
            yield from setting_up.note_winding(self._owner, axis, None)
            self.close()
        else:
            distance_nm //= axis.name.display_scale
            setting_up.move_stop(self._owner, axis, self._toward(), distance_nm)

    def label_and_figure(self, axis: Axis) -> tuple[str, str]:
        gate, figure, mark = self._controller.gate, self._dial.figure, mark_of(axis)
        if self.page == _BY_HAND:
            return (mark or "bY") + " HAnd", ""
        if self.page == _SHIFT:
            thread = gate.threads.current
            return "SH", figure(thread.shift_nm) if thread and thread.origin else "-"
        if self.page in (_LEFT_STOP, _RIGHT_STOP):
            label = mark + ("L" if self.page == _LEFT_STOP else "r")
            stop_nm = axis.travel.stop_toward(self._toward())
            return label, "-" if stop_nm is None else figure(axis.position.shown_nm(stop_nm))
        spindle = gate.require_lathe().spindle
        if not spindle.fitted:
            return "no EnC", ""
        turns, angle = spindle.turns_and_angle()
        return ("An", angle) if self.page == _ANGLE else ("tn", str(turns))

    def _toward(self) -> int:
        return -1 if self.page == _LEFT_STOP else 1


def mark_of(axis: Axis) -> str:
    """What stands before its figures: d for a diameter."""
    return "d" * (axis.name.display_scale > 1)
