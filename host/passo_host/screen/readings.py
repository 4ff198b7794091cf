"""What the board last told of itself. One thread writes each value whole, and another reads."""

import math
import time
from functools import lru_cache
from typing import Any, NamedTuple

from passo.mechanics.figures import SPEED_LIMITS
from passo_host.inches.replies import in_inches, sentence_in_inches
from passo_host.protocol import fields, report_fields
from passo_host.screen.journal import ALARM, DATA, SENT, Journal

Path = list[tuple[str, float, float]]  # strokes: the kind, and the end's Z and diameter in mm

_LIMIT_NAMES = {name: SPEED_LIMITS.get(name)[0] for name in SPEED_LIMITS}
_LIMIT_NAMES["encoder"] = "The encoder's counting limit"
_RESTARTED = "The board has restarted, so its zeros and stops are gone. Touch off again"
_PITCHES = ("pitch", "lead")
_CUT_TAGS = ("[THREAD:", "[FEED:", "[PASS:", "[NEXT:")
# What `?` leaves out of `status`, and what is soon wrong.
_SOON_WRONG = ("spindle_deg", "spindle_turns", "synced", "at_stop", "lag_mm")
_STATES_OF_REPORTS = {"Idle": "idle", "Alarm": "alarm", "Hold": "hold", "Home": "home"}


class Plan(NamedTuple):
    order: str  # the line that made it, as the page sent it. Nothing if the panel made it
    reply: str
    passes: list[Path]
    made_s: float


class Readings:
    def __init__(self) -> None:
        self.journal = Journal()
        self.status: dict[str, str] = {}
        self.read_at_s = -math.inf
        self.link_fault = ""
        self.notice = ""  # it stays until the operator has seen it
        self.units = "mm"  # the board's own setting
        self.spindle_limit = self.last_cut = ""  # replies
        self.stops: dict[str, dict[str, str]] = {}  # by the axis's letter
        self.plan: Plan | None = None

    def hear(self, reply: str) -> None:
        self.journal.hear(reply)
        if reply.startswith("[STATUS:"):
            self._read_out(fields([reply], "STATUS"))
        elif report := report_fields(reply):
            self._read_out(self._status_after(report))
        elif reply.startswith("Grbl "):
            self.notice, self.last_cut = _RESTARTED, ""
        elif reply.startswith(_CUT_TAGS):
            self.last_cut = reply
        elif stops := fields([reply], "STOPS"):
            self.stops = self.stops | {stops.get("axis", "z"): stops}

    def for_page(self, is_inch: bool) -> dict[str, Any]:
        """Figures stay in mm. Sentences and pitches are put into the page's units."""
        status, plan, limit = self.status, self.plan, _fields(self.spindle_limit, is_inch)
        alarm = _worded(ALARM, self.journal.alarm or "The axis is locked", is_inch)
        is_locked = status.get("state") in ("alarm", "unconfigured")
        return {
            "status": status,
            "age_s": min(time.monotonic() - self.read_at_s, 60),
            "link_fault": self.link_fault,
            "notice": self.notice,
            "board_units": self.units,
            "alarm": alarm if is_locked else "",
            "limit": limit and limit | {"name": _LIMIT_NAMES.get(limit["bound_by"], "A limit")},
            "cut": _fields(self.last_cut, is_inch),
            "stops": self.stops,
            "plan": plan and plan._asdict() | {"told": _fields(plan.reply, is_inch)},
            "journal": [
                (number, kind, _worded(kind, text, is_inch))
                for number, kind, text in self.journal.entries
            ],
        }

    def _read_out(self, status: dict[str, str]) -> None:
        if self.status.get("state") == "alarm" and status.get("state") != "alarm":
            self.journal.alarm = ""
        self.status, self.read_at_s = status, time.monotonic()

    def _status_after(self, report: dict[str, str]) -> dict[str, str]:
        earlier = {key: value for key, value in self.status.items() if key not in _SOON_WRONG}
        was = earlier.get("state", "")
        running = was if was in ("cycle", "thread", "feed") else "move"
        state = _STATES_OF_REPORTS.get(report["state"].partition(":")[0], running)
        if "x_mm" not in earlier:
            report = {key: value for key, value in report.items() if key != "x_mm"}
        return earlier | report | {"state": was if was == "unconfigured" else state}


@lru_cache(maxsize=1024)  # the whole journal is shown a dozen times a second
def _worded(kind: str, text: str, is_inch: bool) -> str:
    if kind == SENT or not is_inch:
        return text
    return in_inches(text) if kind == DATA else sentence_in_inches(text)


def _fields(reply: str, is_inch: bool) -> dict[str, str]:
    tag = reply[1:].partition(":")[0]
    told = fields([reply, in_inches(reply)] if is_inch else [reply], tag)
    # A metric thread is known by its pitch in mm, whatever the units.
    metric = {k: v for k, v in fields([reply], tag).items() if k in _PITCHES and "in" in told[k]}
    return told and told | metric | {"tag": tag}
