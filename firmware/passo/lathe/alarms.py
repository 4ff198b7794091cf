"""Alarms, which lock the machine until `clear`, and events, which only tell."""

from passo.errors import LOCKED, Refused
from passo.replies import Replies

# The kinds of alarm. The last two digits are Grbl's or grblHAL's number.
HARD_LIMIT = 1
SOFT_LIMIT = 2
ABORTED = 3  # a program, or a job that another front end began, was cut short
HOMING_STUCK = 8
HOMING_LOST = 9
ESTOP = 10
SPINDLE = 14
OVERSPEED = 100 + SPINDLE
FOLLOWING_ERROR = 200 + SPINDLE
STALL = 300 + SPINDLE  # in a cycle
MOTOR_FAULT = 17
INTERNAL_FAULT = 100 + MOTOR_FAULT

# The tags of events. A front end may act on an event, or show it in its own words.
TO_FEED_ROD = "feed_rod"
TO_HALF_NUTS = "half_nuts"
PAST_STOP = "past_stop"
NEW_GROOVE = "new_groove"
EARLIER_GROOVE = "old_groove"
GROOVE_LOST = "no_groove"
POSITION_LOST = "lost"
STOPS_LOST = "no_stops"
AT_STOP = "at_stop"
PAUSE = "pause"
PASS = "pass"
CYCLE_END = "cycle_end"


class Failed(Exception):
    """Ends a job. Its arguments are those of `Gate.alarm`."""


class Alarms:
    """The latch, and the way to tell the operator. It outlives a change of settings."""

    def __init__(self, replies: Replies) -> None:
        self._replies = replies
        self.kind = self.code = 0
        self._cause = ""
        self._event = ""

    def tell(self, sentence: str, event: str = "", figures: str = "") -> None:
        """`figures` are the event's, as a reply's fields."""
        if event:
            self._replies.event(event, figures)
            self._event = event
        self._replies.message(sentence)

    def take_event(self) -> str:
        """The latest, given once, for a front end with no room for sentences."""
        event, self._event = self._event, ""
        return event

    def latch(self, kind: int, cause: str) -> None:
        self.kind, self.code, self._cause = kind, kind % 100, cause
        self._replies.message(cause)
        self._replies.alarm(self.code)

    def clear(self) -> None:
        self.kind = self.code = 0

    def require_none(self) -> None:
        if self.code:
            raise Refused(LOCKED, "An alarm has locked the axis: send clear", self._cause)
