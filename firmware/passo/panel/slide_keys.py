"""What the keys do differently on a lathe with a cross-slide. No other lathe loads this."""

from passo import errors
from passo.errors import Refused
from passo.hints import Task
from passo.panel.cycle_page import CyclePage
from passo.panel.dial import Dial
from passo.panel.dialled_cycle import dialled_cycle, end_z_mm, stop_diameter_nm
from passo.panel.diameter_page import DiameterPage
from passo.panel.keypad import LEFT, PASS, RETURN, RIGHT, STOP, Keypad
from passo.panel.owner import PanelOwner
from passo.panel.readout import Readout
from passo.panel.words import IN_CUT, Declined
from passo.settings.axes import CROSS_SLIDE


class SlideKeys:
    def __init__(self, owner: PanelOwner, dial: Dial, keypad: Keypad, readout: Readout) -> None:
        controller = readout.controller
        self._controller, self._gate = controller, controller.gate
        self._owner, self._dial, self._keypad, self._readout = owner, dial, keypad, readout
        self._lathe, self._axis = self._gate.require_lathe(), self._gate.require_axis(CROSS_SLIDE)
        self._cycles = controller.require_cycles()
        self._cycle: CyclePage | None = None  # PASS is this one's, even while it is not shown
        self._work_diameter_nm: int | None = None  # the last that was dialled

    def use(self, key: int, after_set: bool) -> Task | None:
        """None if the key does what it does on any lathe. SET and STOP always do."""
        page, shows_x = self._readout.page, self._readout.axis is self._axis
        if isinstance(page, CyclePage):
            return self._in_panel_words(self._use_cycle(page, key, after_set))
        if page:
            return self._in_panel_words(self._use_diameter(page, key, after_set))
        if not after_set:
            return self._open_cycle() if key == PASS and (shows_x or self._live_cycle()) else None
        is_touch_off = shows_x and key == RETURN and not self._axis.travel.awaits_homing()
        return self._ask_diameter("At", None, RETURN) if is_touch_off else None

    def poll(self) -> None:
        page, plan, is_stopped = self._readout.page, self._cycles.current, self._keypad.holds(STOP)
        if self._cycles.run():  # whoever began it
            if not (self._cycle and page is self._cycle and self._cycle.plan is plan):
                self._show_cycle(self._live_cycle())
        elif isinstance(page, CyclePage):
            if page.plan is not plan:
                self._readout.show(self._axis)
            elif is_stopped:
                page.forget_more()
        elif page and is_stopped:
            self._readout.show(self._axis)

    def _open_cycle(self) -> Task:
        cycle = self._live_cycle()
        if cycle:
            self._show_cycle(cycle)
            return
        yield from self._cycles.until_at_rest(self._owner)
        end_z_mm(self._lathe, self._dial)  # for its refusal, before a diameter is dialled in vain
        stop_nm = stop_diameter_nm(self._axis) if self._dial.is_feed else None
        offered_nm = self._work_diameter_nm if stop_nm is None else stop_nm
        yield from self._ask_diameter("to" if self._dial.is_feed else "th", offered_nm, PASS)

    def _ask_diameter(self, label: str, offered_nm: int | None, key: int) -> Task:
        """With none to offer, it offers the tool's own."""
        if offered_nm is None:
            offered_nm = self._axis.position.shown_nm(self._axis.standing_nm())
        self._readout.show(None, DiameterPage(label, offered_nm, self._dial.shows_inches, key))
        yield

    # On a page.

    def _use_diameter(self, page: DiameterPage, key: int, after_set: bool) -> Task:
        diameter_nm, cycles = page.diameter_nm, self._cycles
        if not after_set and key not in (RETURN, PASS):
            page.use(key)
        elif key != page.ending_key:
            self._readout.show(self._axis)
        elif key == RETURN:
            yield from self._controller.setting_up.zero(self._axis, diameter_nm // 2)
            self._work_diameter_nm = diameter_nm
            self._readout.show(self._axis)
        else:
            self._work_diameter_nm = diameter_nm
            yield from cycles.until_at_rest(self._owner)
            start = cycles.start_point()
            yield from cycles.plan(dialled_cycle(self._lathe, self._dial, diameter_nm, start))
            self._show_cycle(None)

    def _use_cycle(self, page: CyclePage, key: int, after_set: bool) -> Task:
        if not after_set and key not in (LEFT, RIGHT, RETURN):
            yield from page.use(key)
        elif self._cycles.run():
            raise Declined(IN_CUT)
        else:  # and nothing more, as the operator could not see which axis would move
            if key == RETURN and not after_set:
                self._cycle = None
            self._readout.show(self._axis)

    def _live_cycle(self) -> CyclePage | None:
        """The cycle to go on with. One not yet begun is planned anew: the tool may have moved."""
        cycle = self._cycle
        return cycle if cycle and cycle.plan.has_begun and not cycle.is_stale() else None

    def _show_cycle(self, page: CyclePage | None) -> None:
        """Shows `page`, or else a new page for the latest plan."""
        self._cycle = page = page or CyclePage(
            self._controller, self._cycles, self._owner, self._dial, self._keypad
        )
        page.forget_more()
        self._readout.show(None, page)

    def _in_panel_words(self, asking: Task) -> Task:
        """Gives the display's words to the refusals that only a cycle meets."""
        try:
            yield from asking
        except Refused as refusal:
            awaits_homing = any(axis.travel.awaits_homing() for axis in self._lathe.axes)
            if refusal.kind == errors.SPINDLE_STILL:
                text = "no SPIn"
            elif refusal.kind == errors.NOT_HOMED and not awaits_homing:
                text = "no dIA"
            else:
                raise
            self._gate.alarms.tell(f"Panel: {refusal}")
            raise Declined(text) from None
