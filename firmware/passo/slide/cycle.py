"""What every cycle is: passes of straight moves, from a start that the tool comes back to.

Positions are the work's, in mm, and X is a radius.
"""

from passo.errors import OUT_OF_RANGE, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    Point = tuple[float, float]  # Z and X
    CycleStroke = tuple[int, float, float]  # one of the kinds, and its end

RAPID, FEED, THREAD, DWELL = range(4)  # a dwell is for one turn, to leave a corner round
MOST_PASSES = 500
NOTHING_MM = 0.001


class Cycle:
    kind = ""  # its word
    passes = 0
    passes_at_a_depth = 1
    feed_mm = 0.0  # in a turn of the spindle
    needs_reverse = False  # of the spindle
    is_inside = False  # the metal lies further from the spindle's axis than the start

    def __init__(self, start: "Point") -> None:
        self.start = start

    def strokes(self, number: int, deeper_mm: float) -> "list[CycleStroke]":
        """Of one pass, counted from 0. They begin at the start, or where the last pass ended."""
        raise NotImplementedError

    def outline(self, number: int) -> "list[tuple[str, float, float]]":
        """That pass as it would be drawn: where it starts, and then each stroke by its name."""
        _, z_mm, x_mm = self.strokes(number - 1, 0)[-1] if number else (RAPID,) + self.start
        names = ("rapid", "feed", "thread", "dwell")
        strokes = [(names[stroke[0]],) + stroke[1:] for stroke in self.strokes(number, 0)]
        return [("start", z_mm, x_mm)] + strokes

    def depth_mm(self, number: int) -> float:
        """How deep that pass goes, from where the metal begins."""
        raise NotImplementedError

    def fields(self) -> str:
        """For the plan's reply."""
        return self.turn_field()

    def turn_field(self) -> str:
        """How far the tool goes in a turn of the spindle."""
        return f"feed={self.feed_mm:g}mm"


def face_between(start_mm: float, end_mm: float) -> float:
    """The end of the work is at Z 0, if the cut gets there. If not, it is taken to be the start."""
    return 0 if min(start_mm, end_mm) <= 0 <= max(start_mm, end_mm) else start_mm


def count_of(total_mm: float, each_mm: float, word: str) -> int:
    """The fewest equal steps of at most `each_mm`."""
    count = int((total_mm - NOTHING_MM) / each_mm) + 1
    if count > MOST_PASSES:
        raise Refused(OUT_OF_RANGE, f"That takes over {MOST_PASSES} passes: give a greater {word}")
    return count
