"""Tells when the spindle fails a stream that needs it: it stalls, reverses, or runs away."""

from passo.axis.servo import Servo
from passo.lathe import alarms
from passo.spindle.spindle import Spindle
from passo.tick.scales import WRAP_MASK

_TREND_SLOTS = 300


class SpindleWatch:
    def __init__(self, spindle: Spindle, clock: Servo) -> None:
        self._spindle, self._clock = spindle, clock
        self._is_forward: bool | None = None  # None while the spindle is not needed
        self.lead_slots = 0.0  # that the tool takes to leave a thread. Overspeed is seen that early

    def trouble(self, is_needed: bool, top_rpm: int, is_threading: bool) -> int:
        """The kind of alarm that is due, or 0. A `top_rpm` of 0 is no limit."""
        if not is_needed:
            self._is_forward = None
            return 0
        rpm, ticks = self._spindle.rpm(), self._clock.ticks()
        if self._is_forward is None:
            self._is_forward, self._noted, self._rpm_per_slot = rpm > 0, (ticks, abs(rpm)), 0.0
        if not self._spindle.is_turning() or (rpm > 0) != self._is_forward:
            return alarms.STALL
        rpm, slots = abs(rpm), (ticks - self._noted[0]) & WRAP_MASK
        if slots >= _TREND_SLOTS:
            self._rpm_per_slot, self._noted = (rpm - self._noted[1]) / slots, (ticks, rpm)
        if is_threading:
            rpm += max(self._rpm_per_slot, 0) * self.lead_slots
        return alarms.OVERSPEED if top_rpm and rpm > top_rpm + 1 else 0
