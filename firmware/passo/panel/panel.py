"""The panel's loop: read the keys, run what they began, and keep the display true."""

from passo.controller import Controller
from passo.errors import Refused
from passo.hints import Task
from passo.lathe.cuts import Thread
from passo.lathe.synced_move import SyncedMove
from passo.panel import words
from passo.panel.dial import Dial
from passo.panel.jogging import Jogging
from passo.panel.keypad import LEFT, LESS, MORE, PASS, RETURN, RIGHT, SET, STOP, Handwheel, Keypad
from passo.panel.owner import PanelOwner
from passo.panel.readout import Readout
from passo.panel.setup_pages import SetupPages
from passo.panel.tm1638 import Tm1638
from passo.panel.words import Declined

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.panel.slide_keys import SlideKeys

_SCAN_MS = 8
_UNDECIDED_SCAN_MS = 4  # so that a short tap is not lost to a garbage collection
_SHOW_MS = 100
_WHEEL_MS = 40
_HOLD_MS = 500
_LONG_HOLD_MS = 1500  # of SET. A slow press must still choose a key's second job
_REPEAT_MS = 120
_QUESTION_MS = 10_000  # time to work a lever, and to press the key again
_STILL_MS = 2000  # of keys, axis and spindle, before the dial is written to flash

_WAYS = {LESS: -1, MORE: 1, LEFT: -1, RIGHT: 1}


class Panel:
    """Made anew with each lathe, so after every change of settings."""

    def __init__(self, controller: Controller, pins: dict[str, int]) -> None:
        self.pins = pins
        self._controller, self._gate = controller, controller.gate
        self._lathe = controller.gate.require_lathe()
        hardware, threads = controller.hardware, controller.gate.threads
        self._chip, self._keypad = Tm1638(hardware, pins), Keypad()
        self._owner, self._dial = PanelOwner(), Dial(controller.live.given("units") == "inch")
        self._jogging = Jogging(controller, self._owner, self._dial)
        self._pages = SetupPages(controller, self._owner, self._dial)
        self._readout = Readout(controller, self._dial, self._pages)
        self._slide: SlideKeys | None = None
        if self._lathe.coordinator:
            from passo.panel.slide_keys import SlideKeys as Keys  # late: only some lathes have one

            self._slide = Keys(self._owner, self._dial, self._keypad, self._readout)
        self._wheel = None
        if "handwheel_a" in pins:
            count = hardware.open_handwheel(pins["handwheel_a"], pins["handwheel_b"])
            self._wheel = Handwheel(count)

        self._asking: Task | None = None  # ends once the gate has done what a key asked
        self._move: SyncedMove | None = None  # whose pitch the dial has taken
        self._held = 0  # a key that goes on acting
        self._scan_at_ms = self._show_at_ms = self._wheel_at_ms = self._repeat_at_ms = 0
        self._question_ends_ms = 0
        self._save_at_ms: int | None = _STILL_MS + hardware.uptime_ms()
        if threads.dialled:
            self._dial.take_text(threads.dialled)
        elif threads.current:
            self._dial.take(threads.current.lead.mm, threads.current.toward, False)
        self._readout.find_top_rpm()

    def poll(self) -> None:
        now_ms = self._controller.hardware.uptime_ms()
        try:
            if now_ms >= self._scan_at_ms:
                self._read_keys(now_ms)
                self._read_wheel(now_ms)
            if self._asking and next(self._asking, True):
                self._asking = None
        except Declined as declined:
            self._give_up(declined.args[0])
            if self._owner.question:
                self._question_ends_ms = now_ms + _QUESTION_MS
                self._readout.notice(declined.args[0], _QUESTION_MS)
        except Refused as refusal:
            self._gate.alarms.tell(f"Panel: {refusal}")
            self._give_up(words.REFUSALS.get(refusal.kind, "CAnnot"))
        self._follow_gate()
        if self._slide:
            self._slide.poll()
        if now_ms >= self._show_at_ms:
            self._show_at_ms = now_ms + _SHOW_MS
            self._chip.show(*self._readout.text_and_lamps(now_ms))
            self._save_when_still(now_ms)

    def close(self, text: str) -> None:
        """Leaves `text` on show, or the display would keep a pitch that is no longer true."""
        self._chip.show(text, 0)

    # Keys.

    def _read_keys(self, now_ms: int) -> None:
        key = self._keypad.take(self._chip.read_keys())
        self._scan_at_ms = now_ms + (_UNDECIDED_SCAN_MS if self._keypad.votes else _SCAN_MS)
        if self._held and (key or not self._keypad.holds(self._held)):
            self._let_go()
        if key:
            self._show_at_ms = now_ms
            self._repeat_at_ms = now_ms + (_LONG_HOLD_MS if key == SET else _HOLD_MS)
            if now_ms >= self._question_ends_ms:
                self._owner.question = None
            self._press(key)
        elif self._held == STOP:  # the press may have fallen between two of the console's lines
            if self._gate.job:
                self._gate.stop(self._owner)
        elif self._held and now_ms >= self._repeat_at_ms and not self._asking:
            self._repeat_at_ms = now_ms + _REPEAT_MS
            self._repeat(self._held)

    def _press(self, key: int) -> None:
        readout, is_locked = self._readout, self._gate.alarms.code
        after_set, readout.after_set = readout.after_set, False
        readout.notice("")
        if key != SET:  # so that a question can be answered with SET and a key, as it was asked
            self._owner.press(key)
        if key == STOP:
            self._pages.close()
            self._gate.stop(self._owner)
            self._held = key
            self._asking = self._controller.clear() if after_set and is_locked else None
        elif self._pages.page:
            self._use_page(key)
        elif key == SET:
            readout.after_set = not after_set
            if after_set:
                readout.next_view()
            self._held = key
        elif self._asking:
            readout.notice(words.BUSY)
        elif not is_locked:
            self._asking = self._slide.use(key, after_set) if self._slide else None
            if not self._asking:
                (self._second_use if after_set else self._first_use)(key)

    def _repeat(self, key: int) -> None:
        if key in (LEFT, RIGHT):
            self._asking = self._jogging.run_on(self._readout.axis, _WAYS[key])
        elif key == SET:
            self._held, self._readout.after_set = 0, False
            if not self._gate.alarms.code:
                self._pages.next_page()
        else:
            self._first_use(key)

    def _first_use(self, key: int) -> None:
        passes, dial = self._controller.passes, self._dial
        if key == PASS:
            self._asking = passes.begin_chosen(self._owner, dial.pitch, dial.toward, dial.is_feed)
        elif key == RETURN:
            self._asking = passes.go_back(self._owner)
        elif key in (LEFT, RIGHT):
            self._asking, self._held = self._jogging.by_steps(self._readout.axis, _WAYS[key]), key
        elif self._readout.shows_position:
            self._readout.notice(self._jogging.resize(_WAYS[key]))
        else:
            self._free_dial()
            dial.turn(_WAYS[key])
            self._note_dial()
            self._held = key

    def _second_use(self, key: int) -> None:
        controller, dial, readout = self._controller, self._dial, self._readout
        axis = readout.axis
        if key in (LEFT, RIGHT):
            controller.setting_up.stop_here(self._owner, axis, _WAYS[key])
            readout.notice("StoP oFF" if axis.travel.stop_toward(_WAYS[key]) is None else "StoP on")
        elif key == RETURN:
            if axis.travel.awaits_homing():
                self._asking = controller.moves.home(self._owner, axis)
            else:
                self._asking = controller.setting_up.zero(axis, 0)
            readout.show(axis)
        elif key == PASS:
            self._asking = self._pick_up()
        else:
            self._free_dial()
            if key == LESS:
                dial.next_mode()
                readout.notice(dial.name())
            else:
                dial.reverse()
                readout.notice("to rIGHt" if dial.toward > 0 else "to LEFt")
            readout.show(None)
            self._note_dial()

    def _use_page(self, key: int) -> None:
        if key == SET:
            self._pages.next_page()
        elif key in (LESS, MORE):
            self._asking = self._pages.change(
                self._readout.axis, self._jogging.step_nm() * _WAYS[key]
            )
        else:  # and nothing more: the key may have been meant for its second job
            self._pages.close()

    def _pick_up(self) -> Task:
        dial = self._dial
        if dial.is_feed:
            raise Declined(dial.name())
        thread = self._gate.threads.like(dial.pitch, dial.toward) or Thread(dial.pitch, dial.toward)
        yield from self._controller.passes.pick_up(self._owner, thread)
        self._readout.notice("PHASE")
        self._note_dial()

    def _let_go(self) -> None:
        if self._held in (LEFT, RIGHT):
            self._jogging.let_go()
        self._held = 0

    def _read_wheel(self, now_ms: int) -> None:
        """The wheel is live only while the position is on show, so that a knock moves nothing."""
        if not self._wheel or self._asking or now_ms < self._wheel_at_ms:
            return
        self._wheel_at_ms = now_ms + _WHEEL_MS
        clicks, gate = self._wheel.clicks(), self._gate
        is_live = self._readout.shows_position and not (self._held or self._pages.page)
        is_ours = gate.owner is self._owner and gate.state() == "move"
        if clicks and is_live and (is_ours or gate.state() == "idle"):
            self._owner.press(0)
            self._asking = self._jogging.by_steps(self._readout.axis, clicks)

    def _give_up(self, text: str) -> None:
        self._asking, self._show_at_ms = None, 0
        self._let_go()
        self._readout.notice(text)

    # The dial.

    def _free_dial(self) -> None:
        """The dial cannot change in a cut. A cut that is only waiting at its stop is ended."""
        move = self._gate.synced_move()
        if move and not move.halted_toward():
            raise Declined(words.IN_CUT)
        self._gate.uncouple(self._owner)

    def _follow_gate(self) -> None:
        """Whoever began a cut, the dial shows its pitch."""
        event, move = self._gate.alarms.take_event(), self._gate.synced_move()
        if event in words.EVENTS:
            self._readout.notice(words.EVENTS[event])
        if move is not self._move:
            self._move = move
            if move:
                self._dial.take(move.gearing.pitch.mm, move.gearing.toward, move.gearing.is_feed)
                self._note_dial()

    def _note_dial(self) -> None:
        threads, dial, thread = self._gate.threads, self._dial, self._gate.threads.current
        is_thread = thread and not dial.is_feed and thread.is_like(dial.pitch, dial.toward)
        threads.dialled = "" if is_thread else dial.text()
        self._save_at_ms = self._controller.hardware.uptime_ms() + _STILL_MS
        self._readout.find_top_rpm()

    def _save_when_still(self, now_ms: int) -> None:
        """A flash write holds up the tick: a cut could not follow a spindle that started then."""
        if self._save_at_ms is None:
            return
        gate = self._gate
        if gate.job or self._lathe.spindle.is_turning() or not gate.at_rest():
            self._save_at_ms = now_ms + _STILL_MS
        elif now_ms >= self._save_at_ms:
            self._save_at_ms = None
            gate.threads.remember(gate.threads.current, gate.threads.dialled)
