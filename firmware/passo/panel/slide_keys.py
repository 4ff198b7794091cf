"""What the keys do differently on a lathe with a cross-slide. No other lathe loads this."""

from passo import errors
from passo.errors import Refused
from passo.lathe.controller import Controller
from passo.lathe.moves import Moves
from passo.lathe.setting_up import SettingUp
from passo.panel.cycle_page import CyclePage
from passo.panel.dial import Dial
from passo.panel.dialled_cycle import dialled_cycle, end_z_mm, stop_diameter_mm
from passo.panel.diameter_page import DiameterPage
from passo.panel.hand import Hand
from passo.panel.keypad import LEFT, PASS, RETURN, RIGHT, STOP, Keypad
from passo.panel.slide_jogging import SlideJogging
from passo.panel.slide_readout import SlideReadout
from passo.panel.slide_tools import SlideTools
from passo.panel.words import IN_CUT, Declined
from passo.ratio import Ratio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


class SlideKeys:
    def __init__(self, controller: Controller, hand: Hand, dial: Dial, keypad: Keypad) -> None:
        assert controller.cycles
        self._controller, self._cycles, self._gate = controller, controller.cycles, controller.gate
        self._hand, self._dial, self._keypad = hand, dial, keypad
        self._lathe, self._axis = self._gate.require_lathe(), self._gate.require_axis(of_slide=True)
        self._setting_up = SettingUp(self._gate, of_slide=True)
        jogging, tools = SlideJogging(controller, hand, dial), SlideTools(controller, hand, dial)
        self._readout = SlideReadout(controller, dial, tools, jogging)
        self.parts = jogging, tools, self._readout  # in the place of the panel's own
        self._cycle: CyclePage | None = None  # PASS is this one's, even while it is not shown
        self._work_diameter_mm: Ratio | None = None  # the last that was dialled

    def use(self, key: int, after_set: bool) -> "Iterator[None] | None":
        """None if the key does what it does on any lathe. SET and STOP always do."""
        page, shows_x = self._readout.page, self._readout.axis.is_slide
        if isinstance(page, CyclePage):
            return self._in_panel_words(self._use_cycle(page, key, after_set))
        if page:
            return self._in_panel_words(self._use_diameter(page, key, after_set))
        if not after_set:
            return self._open_cycle() if key == PASS and (shows_x or self._live_cycle()) else None
        return self._set_up_x(key) if shows_x and key in (LEFT, RIGHT, RETURN) else None

    def poll(self) -> None:
        readout, cycles = self._readout, self._cycles
        page = readout.page
        if cycles.is_running():  # whoever began it
            if not (self._cycle and page is self._cycle and self._cycle.plan is cycles.current):
                self._show_cycle(self._live_cycle())
        elif isinstance(page, CyclePage):
            if page.plan is not cycles.current:
                readout.show_x()
            elif self._keypad.holds(STOP):
                page.forget_more()
        elif page:
            if self._keypad.holds(STOP):
                readout.show_x()
        elif readout.axis.is_slide and not readout.shows_position:  # the dial has been changed
            readout.turn_to(of_slide=False)

    # While X is shown.

    def _set_up_x(self, key: int) -> "Iterator[None]":
        travel = self._axis.travel
        if key != RETURN:
            toward = -1 if key == LEFT else 1
            self._setting_up.stop_here(self._hand, toward)
            self._readout.notice("StoP on" if travel.stop_toward(toward) else "StoP oFF")
        elif travel.awaits_homing():
            yield from Moves(self._gate, of_slide=True).home(self._hand)
        else:
            self._ask_diameter("At", self._tool_diameter_mm(), RETURN)

    def _open_cycle(self) -> "Iterator[None]":
        cycle = self._live_cycle()
        if cycle:
            self._show_cycle(cycle)
            return
        yield from self._cycles.until_at_rest(self._hand)
        end_z_mm(self._lathe, self._dial)  # for its refusal, before a diameter is dialled in vain
        offered_mm = self._work_diameter_mm or self._tool_diameter_mm()
        if self._dial.is_feed:
            self._ask_diameter("to", stop_diameter_mm(self._axis) or offered_mm, PASS)
        else:
            self._ask_diameter("th", offered_mm, PASS)

    def _ask_diameter(self, label: str, offered_mm: Ratio, key: int) -> None:
        self._readout.open_page(DiameterPage(label, offered_mm, self._dial.shows_inches, key))

    def _tool_diameter_mm(self) -> Ratio:
        position = self._axis.position
        return (self._axis.standing_mm() - position.zero.mm) * position.shown_times

    # On a page.

    def _use_diameter(self, page: DiameterPage, key: int, after_set: bool) -> "Iterator[None]":
        diameter_mm = page.diameter_mm
        if not after_set and key not in (RETURN, PASS):
            page.use(key)
        elif key != page.ending_key:
            self._readout.show_x()
        elif key == RETURN:
            yield from self._setting_up.zero(diameter_mm / self._axis.position.shown_times)
            self._work_diameter_mm = diameter_mm
            self._readout.show_x()
        else:
            self._work_diameter_mm = diameter_mm
            yield from self._cycles.plan(
                self._hand, lambda start: dialled_cycle(self._lathe, self._dial, diameter_mm, start)
            )
            self._show_cycle(None)

    def _use_cycle(self, page: CyclePage, key: int, after_set: bool) -> "Iterator[None]":
        if not after_set and key not in (LEFT, RIGHT, RETURN):
            yield from page.use(key)
        elif self._cycles.is_running():
            raise Declined(IN_CUT)
        else:  # and nothing more, as the operator could not see which axis would move
            if key == RETURN and not after_set:
                self._cycle = None
            self._readout.show_x()

    def _live_cycle(self) -> "CyclePage | None":
        """The cycle to go on with. One not yet begun is planned anew: the tool may have moved."""
        cycle = self._cycle
        return cycle if cycle and cycle.plan.has_begun and not cycle.is_stale() else None

    def _show_cycle(self, page: "CyclePage | None") -> None:
        """Shows `page`, or else a new page for the latest plan."""
        self._cycle = page = page or CyclePage(
            self._controller, self._cycles, self._hand, self._dial, self._keypad
        )
        page.forget_more()
        self._readout.open_page(page)

    def _in_panel_words(self, asking: "Iterator[None]") -> "Iterator[None]":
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
