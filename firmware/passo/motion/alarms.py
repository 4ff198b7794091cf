"""Alarms lock the machine until `clear`. The numbers are Grbl's and grblHAL's."""

from passo.errors import LOCKED, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

HARD_LIMIT = 1
SOFT_LIMIT = 2
ABORTED = 3  # a program, or a motion that another front end began, was cut short
HOMING_STUCK = 8
HOMING_LOST = 9
ESTOP = 10
SPINDLE = 14
MOTOR_FAULT = 17


class Failed(Exception):
    """Ends a motion of several moves. Its arguments are the alarm's number and its sentence."""


class Alarms:
    """The latch, and the way to tell the operator. It outlives a change of settings."""

    def __init__(self, tell: "Callable[[str], None]", sound: "Callable[[int], None]") -> None:
        self.tell = tell
        self._sound = sound
        self.code = 0
        self.cause = ""

    def latch(self, code: int, cause: str, position_holds: bool, phase_holds: bool) -> None:
        position = "Position holds" if position_holds else "Position is lost"
        phase = "Thread phase holds" if phase_holds else "Thread phase is lost"
        self.code, self.cause = code, f"{cause}. {position}. {phase}"
        self.tell(self.cause)
        self._sound(code)

    def clear(self) -> None:
        self.code = 0

    def require_none(self) -> None:
        if self.code:
            raise Refused(LOCKED, "An alarm has locked the axis: send clear", self.cause)
