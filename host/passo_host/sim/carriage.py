"""The carriage: backlash and lead error between it and the motor, and the switches it meets."""

import bisect

from passo.ratio import Ratio
from passo.settings.values import Settings

_SWITCH_WITHOUT_TRAVEL_MM = 50
_SWITCH_HYSTERESIS_MM = 0.2


class Carriage:
    def __init__(self, settings: Settings, steps_per_turn: float) -> None:
        self._screw_mm_per_step = float(settings["screw.lead"]) / steps_per_turn
        rod_mm = settings["drive.feed_rod"] or settings["screw.lead"]
        self._rod_mm_per_step = float(rod_mm) / steps_per_turn
        self._backlash_steps = round(float(settings["axis.backlash"]) / self._screw_mm_per_step)
        self._lead_errors: list[tuple[float, float]] = settings["screw.lead_error"] or []
        self._first_error_mm = self._with_lead_error(0) if self._lead_errors else 0
        self.has_feed_rod = "drive.feed_rod" in settings
        self.on_feed_rod = False  # the apron's levers
        self._wound_mm = 0.0
        self._slack_steps = 0  # from 0, where the nut pushes negative, up to the backlash
        self._screw_steps = self._rod_steps = 0
        # Each switch sits where homing will then make the positions come out true.
        beyond_mm: Ratio = settings["axis.home_back_off"]
        low_mm = settings["axis.min"] or Ratio(-_SWITCH_WITHOUT_TRAVEL_MM)
        high_mm = settings["axis.max"] or Ratio(_SWITCH_WITHOUT_TRAVEL_MM)
        self._min_switch_mm = float(low_mm - beyond_mm)
        self._max_switch_mm = float(high_mm + beyond_mm)
        self.mm = 0.0
        self.on_switch: str | None = None  # its role
        self.push(0)

    @property
    def mm_per_step(self) -> float:
        return self._rod_mm_per_step if self.on_feed_rod else self._screw_mm_per_step

    def wind(self, mm: float) -> None:
        self._wound_mm += mm
        self.push(0)

    def push(self, steps: int) -> None:
        if self._backlash_steps:
            reach = self._slack_steps + steps
            self._slack_steps = max(0, min(reach, self._backlash_steps))
            steps = reach - self._slack_steps
        if self.on_feed_rod:
            self._rod_steps += steps
        else:
            self._screw_steps += steps
        mm = self._screw_steps * self._screw_mm_per_step + self._rod_steps * self._rod_mm_per_step
        mm += self._wound_mm
        self.mm = self._with_lead_error(mm) - self._first_error_mm if self._lead_errors else mm

        hysteresis_mm = _SWITCH_HYSTERESIS_MM if self.on_switch else 0.0
        if self.mm <= self._min_switch_mm + hysteresis_mm:
            self.on_switch = "limit_min"
        elif self.mm >= self._max_switch_mm - hysteresis_mm:
            self.on_switch = "limit_max"
        else:
            self.on_switch = None

    def _with_lead_error(self, mm: float) -> float:
        points = self._lead_errors
        after = bisect.bisect(points, (mm, 0))
        if not 0 < after < len(points):
            return mm + points[-1 if after else 0][1]
        (from_mm, from_error), (to_mm, to_error) = points[after - 1 : after + 1]
        return mm + from_error + (to_error - from_error) * (mm - from_mm) / (to_mm - from_mm)
