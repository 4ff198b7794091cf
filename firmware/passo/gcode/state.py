"""What a program's lines leave behind. A line changes a copy, so a refused one changes nothing."""

from passo.gcode.dialect import Dialect
from passo.lengths import NM_PER_INCH, NM_PER_MM
from passo.native import fetched
from passo.offsets import ORIGIN, Offsets
from passo.stroke import Stroke


class State:
    at = ORIGIN  # the machine's position
    feed_mm = 0.0  # in a minute, or in a turn
    spindle_rpm = 0.0
    g32_lead = ""  # as it was written
    last_thread: Stroke | None = None  # if the last motion was one. The next may run on from it

    def __init__(self, modes: dict[str, str], offsets: Offsets) -> None:
        self.modes, self.offsets = modes, offsets

    def copy(self) -> "State":
        """It shares the modes and the offsets, which a line must replace and never change."""
        state = State(self.modes, self.offsets)
        state.at, state.g32_lead = self.at, self.g32_lead
        state.feed_mm, state.spindle_rpm = self.feed_mm, self.spindle_rpm
        return state

    def unit_nm(self, letter: str = "") -> int:
        """What a 1 after that letter stands for. X is kept as a radius."""
        unit_nm = NM_PER_INCH if self.modes["units"] == "G20" else NM_PER_MM
        return unit_nm // 2 if letter in ("X", "U") and self.modes["x"] == "G7" else unit_nm

    def unit_mm(self, letter: str = "") -> float:
        return self.unit_nm(letter) / NM_PER_MM


def first_modes(dialect: type[Dialect]) -> dict[str, str]:
    return dict(mode.split("=") for mode in fetched(dialect.first_modes).split())
