"""LinuxCNC's threading cycle, as strokes. Each pass is in step with the spindle from its start."""

from math import pi, tan

from passo import errors
from passo.errors import Refused
from passo.gcode.state import State
from passo.gcode.words import Words, whole
from passo.hints import Callable, Iterator, Point
from passo.lengths import NM_PER_MM, rough_nm
from passo.ratio import Ratio
from passo.stroke import RAPID, Stroke, thread_stroke
from passo.tick.scales import STEEPEST_THREAD

_MOST_PASSES = 500
_SAME_DEPTH_NM = 50


class G76:
    def __init__(
        self, words: Words, state: State, start: Point, lead_from: "Callable[[str], Ratio]"
    ) -> None:
        """It ends where the `state` is."""
        if words.has_any("FD") or "P" not in words.numbers or "J" not in words.numbers:
            raise Refused(
                errors.UNKNOWN_COMMAND,
                "This G76 is another dialect's, which is not supported: write LinuxCNC's, with P, "
                "Z, I, J and K",
            )
        words.take("P")
        self._lead_mm, self._start, self._end = lead_from(words.written["P"]), start, state.at
        unit_mm = state.unit_mm("X")
        self._crest_nm = rough_nm(words.need("I", "G76", "the way to the crest") * unit_mm)
        self._first_nm = rough_nm(words.take("J") * unit_mm)
        self._full_nm = rough_nm(words.need("K", "G76", "the full depth") * unit_mm)
        self._power = 1 / max(words.take("R"), 1)
        infeed_deg, self._springs = words.take("Q"), whole("H", words.take("H"), 100)
        self._taper_nm = rough_nm(words.take("E") * state.unit_mm())
        tapers = whole("L", words.take("L"), 3)
        self._tapers = tapers if self._taper_nm else 0
        self._way = 1 if self._crest_nm > 0 else -1
        self._heading = 1 if state.at[0] > start[0] else -1
        self._infeed = tan(infeed_deg * pi / 180)
        length_nm = abs(state.at[0] - start[0]) - self._full_nm * self._infeed
        if not (self._crest_nm and 0 < self._first_nm <= self._full_nm):
            raise _out_of_range("I must not be 0, J must be over 0, and K must be J or more")
        if abs(infeed_deg) > 80 or self._taper_nm < 0:
            raise _out_of_range("Q must be within 80 degrees, and E must not be negative")
        if length_nm <= self._taper_nm * ((self._tapers & 1) + (self._tapers >> 1)):
            raise _out_of_range("its infeed and its tapers leave no thread: start further back")
        if self._first_nm * _MOST_PASSES**self._power < self._full_nm:
            raise _out_of_range(f"it takes over {_MOST_PASSES} passes: give a greater J")
        if not next(stroke for stroke in self.outline() if stroke.turns).lead_mm:
            cause = f"the entry taper is over {STEEPEST_THREAD} of X to 1 of Z: lengthen E"
            raise _out_of_range(cause)

    def strokes(self) -> "Iterator[Stroke]":
        number = 1
        while self._first_nm * number**self._power < self._full_nm - _SAME_DEPTH_NM:
            yield from self._pass(round(self._first_nm * number**self._power))
            number += 1
        for _ in range(1 + self._springs):
            yield from self._pass(self._full_nm)
        yield Stroke(RAPID, self._end)

    def outline(self) -> list[Stroke]:
        return self._pass(self._first_nm) + self._pass(self._full_nm) + [Stroke(RAPID, self._end)]

    def _pass(self, depth_nm: int) -> list[Stroke]:
        way, heading, full_nm = self._way, self._heading, self._full_nm
        cutting_x = self._start[1] + self._crest_nm + way * depth_nm
        crest_x, clear_x = cutting_x - way * full_nm, self._start[1] - way * (full_nm - depth_nm)
        from_z = self._start[0] + heading * round(depth_nm * self._infeed)
        to_z = self._end[0] - heading * round((full_nm - depth_nm) * self._infeed)
        points = [(from_z, cutting_x), (to_z, cutting_x)]
        if self._tapers & 1:
            points[:1] = [(from_z, crest_x), (from_z + heading * self._taper_nm, cutting_x)]
        if self._tapers & 2:
            points[-1:] = [(to_z - heading * self._taper_nm, cutting_x), (to_z, crest_x)]
        strokes = [Stroke(RAPID, (from_z, clear_x)), Stroke(RAPID, points[0])]
        strokes += [thread_stroke(a, b, self._lead_mm) for a, b in zip(points, points[1:])]
        strokes.append(Stroke(RAPID, (to_z, clear_x)))
        for stroke in strokes:
            stroke.clear_x_nm, stroke.depth_mm = clear_x, abs(cutting_x - clear_x) / NM_PER_MM
        return strokes


def _out_of_range(cause: str) -> Refused:
    return Refused(errors.OUT_OF_RANGE, "In G76, " + cause)
