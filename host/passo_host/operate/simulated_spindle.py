"""Sets the simulated spindle as an operator would, line by line of a program."""

import math
from collections.abc import Callable

from passo.gcode.turning.reading import Reading
from passo.gcode.turning.state import PER_MM, State
from passo.gcode.turning.words import Words
from passo_host.operate.bar_guess import is_cut
from passo_host.operate.program_file import Line
from passo_host.operate.streaming import Streamer

_USUAL_TOP_RPM = 2000  # under G96, if neither D nor G50 gives one
_WORTH_CHANGING = 0.25
_FOOT_MM = 304.8


class SimulatedSpindle:
    def __init__(self, streamer: Streamer, say: Callable[[str], None]) -> None:
        self._streamer, self._say = streamer, say
        self._set_rpm = 0.0
        self._way = 0
        self._rpm = self._cutting_mm_min = 0.0
        self._top_rpm: float = _USUAL_TOP_RPM
        self._is_cutting = False

    def suit(self, line: Line, reading: Reading, before: State) -> None:
        """Before that line is sent."""
        rpm = self._rpm_for(line.text, reading, before)
        if rpm != self._set_rpm:
            self._set_rpm = rpm
            self._streamer.come_to_rest(line.where)
            self._streamer.send(Line(f"sim spindle {rpm:f}", line.where))
            self._say(f"The simulated spindle is at {rpm:g} rpm")

    def _rpm_for(self, text: str, reading: Reading, before: State) -> float:
        """While that line is done. It is negative in reverse."""
        numbers, state, codes = Words(text).numbers, reading.state, reading.codes
        self._way = {"M3": 1, "M4": -1, "M5": 0}.get(codes.get("spindle", ""), self._way)
        is_by_diameter = state.modes["speed"] == "G96"
        if codes.get("once") == "G50":
            self._top_rpm = numbers["S"] or _USUAL_TOP_RPM
        elif is_by_diameter and "S" in numbers:
            self._cutting_mm_min = numbers["S"] * (_FOOT_MM if state.unit_mm() > 1 else 1000)
            self._top_rpm = numbers.get("D") or self._top_rpm
        elif "S" in numbers:
            self._rpm = numbers["S"]
        is_cutting = any(map(is_cut, reading.outline))
        if is_by_diameter and (not self._rpm or (is_cutting and not self._is_cutting)):
            self._suit_diameter(reading, before)
        if reading.outline:
            self._is_cutting = is_cutting
        return self._way * self._rpm

    def _suit_diameter(self, reading: Reading, before: State) -> None:
        """Only between cuts, and only for a change that is worth it."""
        places = before.at, reading.state.at
        radius_mm = max(abs(place[1] - reading.work_zero[1]) for place in places) / PER_MM
        rpm = min(self._cutting_mm_min / (math.tau * max(radius_mm, 0.01)), self._top_rpm)
        if abs(rpm - self._rpm) > _WORTH_CHANGING * rpm or self._rpm > self._top_rpm:
            self._rpm = math.floor(rpm)
