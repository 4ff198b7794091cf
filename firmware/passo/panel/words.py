"""Alarms and refusals in eight digits. The console gets the whole sentence."""

from passo import errors
from passo.motion import alarms

AT_END = "At End"
BUSY = "bUSY"
IN_CUT = "In Cut"

_ALARMS = {
    alarms.HARD_LIMIT: "End trIP",
    alarms.SOFT_LIMIT: "SoFt End",
    alarms.ABORTED: "HALtEd",
    alarms.HOMING_STUCK: "rEF FAIL",
    alarms.HOMING_LOST: "rEF FAIL",
    alarms.ESTOP: "E-StoP",
    alarms.SPINDLE: "EnCodEr",
    alarms.MOTOR_FAULT: "drIUE",
}
_SPINDLE_CAUSES = (("Overspeed", "too FASt"), ("Following", "LAG"))  # as their sentences begin
_REFUSALS = {
    errors.NOT_FITTED: "no EnC",
    errors.BUSY: BUSY,
    errors.LOCKED: "trIPPEd",
    errors.OUTSIDE_TRAVEL: AT_END,
    errors.NO_THREAD: "no PASS",
    errors.TOO_FAST: "too FASt",
    errors.NOT_HOMED: "no rEF",
}


class Declined(Exception):
    """The panel's own refusal, with its words."""


def for_refusal(refusal: errors.Refused) -> str:
    return _REFUSALS.get(refusal.code, "CAnnot")


def for_alarm(latch: alarms.Alarms) -> str:
    """Nothing if there is none."""
    if not latch.code:
        return ""
    for beginning, text in _SPINDLE_CAUSES:
        if latch.cause.startswith(beginning):
            return text
    return _ALARMS.get(latch.code) or f"AL {latch.code}"
