"""One straight move of the tool. Cycles, programs and moves of two axes are all made of these."""

from passo.hints import Point
from passo.lengths import NM_PER_MM, rough_nm
from passo.ratio import Ratio
from passo.tick.scales import STEEPEST_THREAD

# The kinds of stroke. Those from FEED_PER_TURN on need the spindle.
RAPID, FEED_PER_MINUTE, FEED_PER_TURN, THREAD, DWELL = range(5)  # a dwell lasts one turn


class Stroke:
    clear_x_nm: int | None = None  # in a canned cycle: the X at which the tool is out of the work
    # Only for a thread.
    turns = 0.0  # of the spindle, from its start to its end
    lead_mm: Ratio | None = None  # along Z. None if it is too steep to begin a thread
    steepness = 0.0  # X for 1 of Z
    turn_share = 0.0  # of a turn, from the groove's own start to this stroke's
    depth_mm = 0.0  # by which the tool must come out, if the thread is cut short

    def __init__(self, kind: int, end: Point, rate_mm: float = 0) -> None:
        """`rate_mm` is the feed in a minute or in a turn. For a thread it is X's, in a turn."""
        self.kind, self.end, self.rate_mm = kind, end, rate_mm

    def needs_spindle(self) -> bool:
        return self.kind >= FEED_PER_TURN or self.clear_x_nm is not None


def thread_stroke(start: Point, end: Point, lead_mm: Ratio, along: str = "z") -> Stroke:
    """The lead is `along` "z", along the "path", or along the "longer" of the two axes."""
    z_mm, x_mm = abs(end[0] - start[0]) / NM_PER_MM, abs(end[1] - start[1]) / NM_PER_MM
    length_mm = z_mm
    if x_mm and along != "z":
        length_mm = (z_mm**2 + x_mm**2) ** 0.5 if along == "path" else max(z_mm, x_mm)
    turns = length_mm / float(lead_mm)
    stroke = Stroke(THREAD, end, x_mm / turns)
    stroke.turns = turns
    if x_mm <= STEEPEST_THREAD * z_mm:
        stroke.steepness = x_mm / z_mm
        stroke.lead_mm = lead_mm if length_mm == z_mm else Ratio(rough_nm(z_mm / turns), NM_PER_MM)
    return stroke
