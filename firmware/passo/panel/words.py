"""Alarms, events and refusals in eight digits. The console gets the whole sentence."""

from passo import errors
from passo.lathe import alarms

BUSY = "bUSY"
IN_CUT = "In Cut"

EVENTS = {
    alarms.TO_FEED_ROD: "USE rod",
    alarms.TO_HALF_NUTS: "USE nutS",
    alarms.PAST_STOP: "PASt StP",
    alarms.NEW_GROOVE: "FrESH",
    alarms.EARLIER_GROOVE: "oLd Cut",
    alarms.GROOVE_LOST: "no PHASE",
    alarms.POSITION_LOST: "no PoS",
    alarms.STOPS_LOST: "SEt StoP",
}
ALARMS = {
    alarms.HARD_LIMIT: "End trIP",
    alarms.SOFT_LIMIT: "SoFt End",
    alarms.ABORTED: "HALtEd",
    alarms.HOMING_STUCK: "rEF FAIL",
    alarms.HOMING_LOST: "rEF FAIL",
    alarms.ESTOP: "E-StoP",
    alarms.SPINDLE: "EnCodEr",
    alarms.OVERSPEED: "too FASt",
    alarms.FOLLOWING_ERROR: "LAG",
    alarms.STALL: "StALL",
    alarms.MOTOR_FAULT: "drIUE",
    alarms.INTERNAL_FAULT: "FAULt",
}
REFUSALS = {
    errors.NOT_FITTED: "no EnC",
    errors.BUSY: BUSY,
    errors.IN_CUT: IN_CUT,
    errors.AT_END: "At End",
    errors.SPINDLE_TURNING: "turnInG",
    errors.LOCKED: "trIPPEd",
    errors.OUTSIDE_TRAVEL: "At End",
    errors.PAST_STOP: "At End",
    errors.NO_THREAD: "no PASS",
    errors.NO_GROOVE: EVENTS[alarms.GROOVE_LOST],
    errors.TOO_FAST: "too FASt",
    errors.NOT_HOMED: "no rEF",
    errors.POSITION_LOST: EVENTS[alarms.POSITION_LOST],
    errors.STOP_NOT_SET: EVENTS[alarms.STOPS_LOST],
    errors.STOPS_CROSSED: "bAd StoP",
}


class Declined(Exception):
    """The panel's own refusal, with its words."""
