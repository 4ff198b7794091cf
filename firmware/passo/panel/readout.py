"""What the digits and the lamps say."""

from passo.axis.axis import Axis
from passo.controller import Controller
from passo.errors import Refused
from passo.lathe.alarms import POSITION_LOST
from passo.panel import words
from passo.panel.dial import Dial
from passo.panel.keypad import LEFT, LESS, MORE, PASS, RETURN, RIGHT, SET, STOP
from passo.panel.setup_pages import SetupPages, mark_of
from passo.panel.tm1638 import DIGITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.panel.cycle_page import CyclePage
    from passo.panel.diameter_page import DiameterPage

_NOTICE_MS = 1200
_BLINK_MS = 400
_WARN_SHARE = 0.9  # of the top spindle speed, as on the console


class Readout:
    def __init__(self, controller: Controller, dial: Dial, pages: SetupPages) -> None:
        self.controller, self._dial, self._pages = controller, dial, pages
        self._gate, self._lathe = controller.gate, controller.gate.require_lathe()
        self.axis = self._lathe.carriage  # whose position and stops are shown, and the keys work
        self.page: CyclePage | DiameterPage | None = None  # in the place of any other view
        self.shows_position = False
        self.after_set = False
        self._notice, self._notice_until_ms = "", 0
        self._top_rpm: int | None = None

    def notice(self, text: str, ms: int = _NOTICE_MS) -> None:
        """Stands in for the usual display for a moment."""
        self._notice = text
        self._notice_until_ms = self.controller.hardware.uptime_ms() + ms

    def next_view(self) -> None:
        """The pitch, each axis's position, and round again. A page goes back to the last axis."""
        axes = self._lathe.axes
        index = self.axis.name.index + 1 if self.shows_position else 0
        self.show(axes[-1] if self.page else axes[index] if index < len(axes) else None)

    def show(self, axis: Axis | None, page: "CyclePage | DiameterPage | None" = None) -> None:
        """That axis's position, or else the page, or else the pitch."""
        self.axis, self.shows_position, self.page = axis or self._lathe.carriage, bool(axis), page

    def find_top_rpm(self) -> None:
        dial = self._dial
        try:
            self._top_rpm = self._lathe.gearing_for(dial.pitch, dial.toward, dial.is_feed).top_rpm
        except Refused:
            self._top_rpm = None  # PASS will say why

    def text_and_lamps(self, now_ms: int) -> tuple[str, int]:
        blink = bool(now_ms // _BLINK_MS % 2)
        rpm = round(abs(self._lathe.spindle.rpm()))
        alarm = words.ALARMS.get(self._gate.alarms.kind, "")
        top_rpm, position = self._top_rpm, self.axis.position
        warns = blink and top_rpm is not None and rpm > _WARN_SHARE * top_rpm
        if self.after_set and not (alarm and blink):
            text = "SEt"
        elif alarm:
            text = alarm
        elif self._notice and now_ms < self._notice_until_ms:
            text = self._notice
        elif self._pages.page:
            text = spread(*self._pages.label_and_figure(self.axis))
        elif warns:
            text = spread("toP", str(top_rpm))
        elif blink and not position.known:
            text = words.EVENTS[POSITION_LOST]
        else:
            text = self._view(rpm, blink)
        return text, self._lamps(blink) | (STOP if alarm or warns else 0)

    def _view(self, rpm: int, blink: bool) -> str:
        position = self.axis.position
        if self.page:
            return spread(*self.page.label_and_figure(blink))
        if self.shows_position:
            figure = self._dial.figure(position.shown_nm(position.machine_nm()))
            return spread(mark_of(self.axis), figure)
        return spread(self._dial.label, str(min(rpm, 9999)))

    def _lamps(self, blink: bool) -> int:
        travel, dial, move = self.axis.travel, self._dial, self._gate.synced_move()
        halted = move.halted_toward() if move and move.axis is self.axis and blink else 0
        thread = None if dial.is_feed else self._gate.threads.like(dial.pitch, dial.toward)
        lit = (
            (SET, self.after_set or self._pages.page),
            (LESS, dial.is_feed),
            (MORE, dial.toward > 0),
            (LEFT, travel.stop_toward(-1) is not None and halted >= 0),
            (RIGHT, travel.stop_toward(1) is not None and halted <= 0),
            (RETURN, thread and thread.origin),
            (PASS, move or self._gate.state() == "cycle"),
        )
        return sum(lamp for lamp, on in lit if on)


def spread(left: str, right: str) -> str:
    """One at each end of the digits. A figure loses its last decimals if it must."""
    if len(left.replace(".", "") + right.partition(".")[0]) > DIGITS:
        return "too FAr"
    both = left + right
    return left + " " * (DIGITS - len(both) + both.count(".")) + right
