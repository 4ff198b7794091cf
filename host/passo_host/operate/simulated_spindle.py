"""Sets the simulated spindle as an operator would, line by line of a program."""

import math
from collections.abc import Callable, Iterable, Iterator

from passo.gcode.block import Block
from passo.gcode.state import State
from passo_host.operate.program_file import Line
from passo_host.operate.program_start import Start
from passo_host.operate.reading import blocks, is_cut, work_mm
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

    def attending(self, lines: Iterable[Line], start: Start) -> Iterator[Line]:
        """The lines. Each is given once the spindle suits it."""
        for line, block, before in blocks(lines, start.state, start.reader):
            if block:
                self.suit(line, block, before)
            yield line

    def suit(self, line: Line, block: Block, before: State) -> None:
        """Before that line is sent."""
        rpm = self._rpm_for(block, before)
        if rpm != self._set_rpm:
            self._set_rpm = rpm
            self._streamer.come_to_rest(line.where)
            self._streamer.send(Line(f"sim spindle {rpm:f}", line.where))
            self._say(f"The simulated spindle is at {rpm:g} rpm")

    def _rpm_for(self, block: Block, before: State) -> float:
        """While that line is done. It is negative in reverse."""
        numbers = {letter: float(text) for letter, text in block.words.written.items()}
        state, codes = block.state, block.codes
        self._way = {"M3": 1, "M4": -1, "M5": 0}.get(codes.get("spindle", ""), self._way)
        is_by_diameter = state.modes.get("speed") == "G96"
        if codes.get("once") == "G50":
            self._top_rpm = numbers["S"] or _USUAL_TOP_RPM
        elif is_by_diameter and "S" in numbers:
            self._cutting_mm_min = numbers["S"] * (_FOOT_MM if state.unit_mm() > 1 else 1000)
            self._top_rpm = numbers.get("D") or self._top_rpm
        elif "S" in numbers:
            self._rpm = numbers["S"]
        is_cutting = any(map(is_cut, block.outline))
        if is_by_diameter and (not self._rpm or (is_cutting and not self._is_cutting)):
            self._suit_diameter(block, before)
        if block.outline:
            self._is_cutting = is_cutting
        return self._way * self._rpm

    def _suit_diameter(self, block: Block, before: State) -> None:
        """Only between cuts, and only for a change that is worth it."""
        radius_mm = max(abs(work_mm(point, block)[1]) for point in (before.at, block.state.at))
        rpm = min(self._cutting_mm_min / (math.tau * max(radius_mm, 0.01)), self._top_rpm)
        if abs(rpm - self._rpm) > _WORTH_CHANGING * rpm or self._rpm > self._top_rpm:
            self._rpm = math.floor(rpm)
