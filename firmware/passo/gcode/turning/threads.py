"""Strokes that keep in step with the spindle: one for G32 or G33, and all the passes of G76."""

from math import pi, sqrt, tan

from passo import errors
from passo.errors import Refused
from passo.gcode.turning.state import State
from passo.gcode.turning.words import Words
from passo.ratio import Ratio
from passo.settings.units import INCH_MM, PLAIN
from passo.slide.stroke import Stroke
from passo.tick.scales import STEEPEST_THREAD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from passo.gcode.turning.arc import Point

_MOST_PASSES = 500
_SAME_DEPTH_MM = 0.00005


def exact_lead_mm(text: str, letter: str, state: State) -> Ratio:
    lead_mm = PLAIN.parse(text) * (INCH_MM if state.unit_mm() > 1 else Ratio(1))
    if float(lead_mm) < 0.001:
        raise Refused(errors.OUT_OF_RANGE, f"{letter} is the travel in one turn: give more than 0")
    return lead_mm


def thread_stroke(start: "Point", end: "Point", lead_mm: Ratio, along: str) -> Stroke:
    """The lead is `along` the "path", along the "longer" of the two axes, or along "z"."""
    z_mm, x_mm = abs(end[0] - start[0]), abs(end[1] - start[1])
    length_mm = z_mm
    if x_mm and along != "z":
        length_mm = sqrt(z_mm**2 + x_mm**2) if along == "path" else max(z_mm, x_mm)
    if not length_mm:
        raise Refused(errors.NO_THREAD, "The tool is at that place: go back to the start first")
    stroke = Stroke(*end)
    stroke.turns = length_mm / float(lead_mm)
    stroke.x_lead_mm = x_mm / stroke.turns
    if x_mm <= STEEPEST_THREAD * z_mm:
        stroke.steepness = x_mm / z_mm
        is_exact = length_mm == z_mm
        stroke.lead_mm = lead_mm if is_exact else Ratio(round(z_mm / stroke.turns * 1e6), 10**6)
    return stroke


def require_gentle(stroke: Stroke) -> None:
    if not stroke.lead_mm:
        raise Refused(
            errors.UNKNOWN_COMMAND,
            "A thread on a face is not supported: begin with at most "
            f"{STEEPEST_THREAD} of X to 1 of Z",
        )


class G76:
    """As LinuxCNC makes it. Each pass is in step with the spindle from its own start."""

    def __init__(self, words: Words, state: State, start: "Point", end: "Point") -> None:
        if words.has_any("FD") or "P" not in words.numbers or not words.has_any("J"):
            raise Refused(
                errors.UNKNOWN_COMMAND,
                "This G76 is another dialect's, which is not supported: write LinuxCNC's, with P, "
                "Z, I, J and K",
            )
        words.take("P")
        self._lead_mm = exact_lead_mm(words.texts["P"], "P", state)
        self._start, self._end, unit_mm = start, end, state.x_unit_mm()
        self._crest_mm = words.need("I", "G76", "the way from here to the crest") * unit_mm
        self._first_mm = words.take("J") * unit_mm
        self._full_mm = words.need("K", "G76", "the full depth") * unit_mm
        self._power = 1 / max(words.take("R"), 1)
        infeed_deg, self._springs = words.take("Q"), words.whole("H", 100)
        self._taper_mm, tapers = words.take("E") * state.unit_mm(), words.whole("L", 3)
        self._tapers = tapers if self._taper_mm else 0
        self._way, self._heading = 1 if self._crest_mm > 0 else -1, 1 if end[0] > start[0] else -1
        self._infeed = self._heading * tan(infeed_deg * pi / 180)

        length_mm = abs(end[0] - start[0]) - self._full_mm * self._infeed * self._heading
        if not (self._crest_mm and 0 < self._first_mm <= self._full_mm):
            raise _out_of_range("I must not be 0, J must be over 0, and K must be J or more")
        if abs(infeed_deg) > 80 or self._taper_mm < 0:
            raise _out_of_range("Q must be within 80 degrees, and E must not be negative")
        if length_mm <= self._taper_mm * ((self._tapers & 1) + (self._tapers >> 1)):
            raise _out_of_range("its infeed and its tapers leave no thread: start further back")
        if self._first_mm * _MOST_PASSES**self._power < self._full_mm:
            raise _out_of_range(f"it takes over {_MOST_PASSES} passes: give a greater J")
        if not next(stroke for stroke in self.outline() if stroke.turns).lead_mm:
            raise _out_of_range(
                f"the entry taper is over {STEEPEST_THREAD} of X to 1 of Z: lengthen E"
            )

    def strokes(self) -> "Iterator[Stroke]":
        number = 1
        while self._first_mm * number**self._power < self._full_mm - _SAME_DEPTH_MM:
            yield from self._pass(self._first_mm * number**self._power)
            number += 1
        for _ in range(1 + self._springs):
            yield from self._pass(self._full_mm)
        yield Stroke(*self._end)

    def outline(self) -> "list[Stroke]":
        return self._pass(self._first_mm) + self._pass(self._full_mm) + [Stroke(*self._end)]

    def _pass(self, depth_mm: float) -> "list[Stroke]":
        way, full_mm, taper_mm = self._way, self._full_mm, self._heading * self._taper_mm
        cutting_mm = self._start[1] + self._crest_mm + way * depth_mm
        crest_mm, clear_mm = cutting_mm - way * full_mm, self._start[1] - way * (full_mm - depth_mm)
        from_mm = self._start[0] + depth_mm * self._infeed
        to_mm = self._end[0] - (full_mm - depth_mm) * self._infeed
        points = [(from_mm, cutting_mm), (to_mm, cutting_mm)]
        if self._tapers & 1:
            points[:1] = [(from_mm, crest_mm), (from_mm + taper_mm, cutting_mm)]
        if self._tapers & 2:
            points[-1:] = [(to_mm - taper_mm, cutting_mm), (to_mm, crest_mm)]
        strokes = [Stroke(from_mm, clear_mm), Stroke(*points[0])]
        for start, end in zip(points, points[1:]):
            strokes.append(thread_stroke(start, end, self._lead_mm, "z"))
        strokes.append(Stroke(to_mm, clear_mm))
        for stroke in strokes:
            stroke.clear_x_mm = clear_mm
        return strokes


def _out_of_range(cause: str) -> Refused:
    return Refused(errors.OUT_OF_RANGE, "In G76, " + cause)
