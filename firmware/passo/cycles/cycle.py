"""What every cycle is: passes of straight moves, from a start that the tool comes back to.

Positions are the work's, and X is a radius. The geometry is worked out in mm.
"""

from passo.errors import OUT_OF_RANGE, Refused
from passo.hints import PointMm
from passo.lengths import rough_nm
from passo.stroke import RAPID, Stroke

MOST_PASSES = 500
NOTHING_MM = 0.001


class Cycle:
    kind = ""  # its word
    passes = 0
    passes_at_a_depth = 1
    feed_mm = 0.0  # in a turn of the spindle
    needs_reverse = False  # of the spindle
    is_inside = False  # the metal lies further from the spindle's axis than the start

    def __init__(self, start: PointMm) -> None:
        self.start = start

    def strokes(self, number: int, deeper_mm: float) -> list[Stroke]:
        """Of one pass, counted from 0. They begin at the start, or where the last pass ended."""
        raise NotImplementedError

    def outline(self, number: int) -> list[Stroke]:
        """That pass as it would be drawn. The first stroke only shows where it starts."""
        last = self.strokes(number - 1, 0)[-1] if number else self.to_start()
        return [last] + self.strokes(number, 0)

    def to_start(self) -> Stroke:
        return self.stroke(RAPID, *self.start)

    def stroke(self, kind: int, z_mm: float, x_mm: float) -> Stroke:
        return Stroke(kind, (rough_nm(z_mm), rough_nm(x_mm)), self.feed_mm)

    def depth_mm(self, number: int) -> float:
        """How deep that pass goes, from where the metal begins."""
        raise NotImplementedError

    def fields(self) -> str:
        """For the plan's reply."""
        return self.turn_field() + " inside=1" * self.is_inside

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
