"""What the operator is told when the tick has stopped the axis by itself."""

from passo.lathe import alarms
from passo.tick import signals

WITHDRAW = "Withdraw the tool"
BOTH_LIMITS = signals.LIMIT_MIN | signals.LIMIT_MAX
BOTH_LIMITS_CAUSE = (
    "Both limit switches read as tripped, which points to the wiring: check their wires, and "
    "axis.invert_limits, which must be true if they are normally open. Then send clear"
)


def explain(faults: int, top_spindle_rpm: int = 0, first: str = WITHDRAW) -> tuple[int, str]:
    """The alarm's kind and sentence, for the gravest fault. `first` is what to do with the tool."""
    if faults & signals.ESTOP:
        return alarms.ESTOP, "E-stop: it is pressed, or its wire is cut. Release it and send clear"
    if faults & signals.DRIVER_ALARM:
        return alarms.MOTOR_FAULT, (
            "Driver alarm: see to the driver, then send clear. If the driver shows no fault, check "
            "its wire and driver.invert_alarm"
        )
    if faults & signals.LATE_TICK:
        return alarms.MOTOR_FAULT, "A late tick left a gap in the steps. Send clear"
    if faults & BOTH_LIMITS == BOTH_LIMITS:
        return alarms.HARD_LIMIT, BOTH_LIMITS_CAUSE
    if faults & BOTH_LIMITS:
        end, way = ("min", "positive") if faults & signals.LIMIT_MIN else ("max", "negative")
        return alarms.HARD_LIMIT, f"The limit_{end} switch tripped. Send clear, and jog {way}"
    if faults & signals.ENCODER_JUMP:
        return alarms.SPINDLE, (
            f"The encoder's count jumped: check its wiring and screening. {first} and send clear"
        )
    if faults & signals.OVERSPEED:
        return alarms.OVERSPEED, (
            f"Overspeed: the spindle passed {top_spindle_rpm} rpm, the most for this pitch. "
            f"{first}, slow the spindle and send clear"
        )
    return alarms.FOLLOWING_ERROR, (
        f"Too much lag: the spindle changed speed faster than the axis may. {first} "
        "and send clear, then start and stop the spindle more gently or raise spindle.max_lag"
    )
