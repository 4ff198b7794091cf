"""What one line means, given the lines before it. This knows nothing of the machine.

These are the codes that any lathe has. turning_block.py adds those that need a cross-slide.
"""

from passo import errors
from passo.errors import Refused
from passo.gcode.dialect import Dialect
from passo.gcode.state import State, first_modes
from passo.gcode.words import Words
from passo.hints import Iterable, Point, Sequence
from passo.lengths import NM_PER_MM
from passo.offsets import ORIGIN, Offsets, minus, plus
from passo.ratio import Ratio
from passo.settings.units import PLAIN
from passo.spindle.gearing import Pitch
from passo.stroke import FEED_PER_MINUTE, FEED_PER_TURN, RAPID, THREAD, Stroke

_LEAST_FEED_MM = 0.00009  # a hair under the least that is allowed, for a float's rounding


class Block:
    """What the line asks for, in attributes that are listed in the order of execution."""

    dialect = Dialect

    needs_rest = False  # for what it does before its motion
    new_tool: int | None = None  # that the operator must put in the post
    dwell_s = 0.0
    offsets: Offsets  # for its motion. A program's end may then change those of `state`
    touched_off = ""  # the letters of the axes whose position it has given
    advice = ""
    outline: "Sequence[Stroke]" = ()  # as far and as fast as `strokes` go, for checking
    strokes: "Iterable[Stroke]" = ()
    is_pause = is_end = False

    def __init__(self, words: Words, before: State) -> None:
        """It uses up the words' numbers."""
        self.words = words
        self.state = state = before.copy()
        self.codes = codes = words.codes
        if codes:
            self._take_modes()
        self._take_feed()
        if words.has_any("ST") or len(codes) > ("motion" in codes):
            state.offsets = Offsets().copy_from(before.offsets)
            self._take_settings(state.offsets)
            self._note_need_of_rest(before.offsets)
        self.offsets = state.offsets
        self._take_motion()
        words.end()
        if "flow" in codes:
            self._take_flow(codes["flow"])

    # Modes and offsets.

    def _take_modes(self) -> None:
        state, codes = self.state, self.codes
        if codes.get("feed", state.modes["feed"]) != state.modes["feed"]:
            state.feed_mm = 0
        state.modes, takers = dict(state.modes), []
        for group, code in codes.items():
            if group in state.modes:
                state.modes[group] = code
            if f" {code} " in self.dialect.take_axes:
                takers.append(code)
        if len(takers) > 1:
            both = " and ".join(sorted(takers))
            sentence = both + " each take a position: give each its own line"
            raise Refused(errors.Z_CLAIMED_TWICE, sentence)

    def _take_feed(self) -> None:
        if "F" in self.words.numbers:
            self.state.feed_mm = self.words.take("F") * self.state.unit_mm()

    def _take_settings(self, offsets: Offsets) -> None:
        words, state, codes = self.words, self.state, self.codes
        once, length = codes.get("once"), codes.get("length")
        state.spindle_rpm = words.take("S", state.spindle_rpm)
        words.take("T")  # one axis has no tools
        if codes.get("corners") == "G64":
            words.take("P"), words.take("Q")  # the path is kept closer than any program asks
        if once == "G4":
            self.dwell_s = words.need("P", once, "the seconds to wait")
            if self.dwell_s < 0:
                raise Refused(errors.NEGATIVE, "P cannot be negative: leave out the sign")
        if length == "G43.1":
            offsets.use_tool_offset(self._given(offsets.tool_offset, length))
        elif length == "G49":
            offsets.use_tool_offset(ORIGIN)
        if once == "G10":
            self._take_g10(offsets)
        elif once == "G92":
            offsets.use_g92(plus(offsets.g92, self._shift_to_read(offsets.zero, once)))
        elif once == "G92.1":
            offsets.use_g92(ORIGIN)

    def _take_g10(self, offsets: Offsets) -> None:
        if self.words.take("L") != 20 or self.words.take("P", -1) not in (0, 1):
            raise Refused(errors.UNKNOWN_COMMAND, "There is one work zero: write G10 L20 P1 Z0")
        offsets.zero = plus(offsets.zero, self._shift_to_read(offsets.zero, "G10"))

    def _note_need_of_rest(self, earlier: Offsets) -> None:
        state, codes = self.state, self.codes
        self.needs_rest = (
            codes.get("once") in ("G4", "G10", "G92", "G92.1")
            or ("change" in codes or "length" in codes or "spindle" in codes)
            or (state.offsets.zero, state.offsets.tool) != (earlier.zero, earlier.tool)
        )

    def _shift_to_read(self, zero: Point, code: str) -> Point:
        """How far `zero` must shift for the tool's position to read as the line says."""
        work = minus(self.state.at, zero)
        if zero == self.state.offsets.zero:
            self.touched_off = "".join(filter(self.words.has_any, self.dialect.axes)).lower()
        return minus(work, self._given(work, code))

    def _given(self, usual: Point, code: str) -> Point:
        """The point that the line names. Any axis that it leaves out is as in `usual`."""
        point = list(usual)
        if not set("XYZ").intersection(self.words.written):
            sentence = f"{code} needs {' or '.join(self.dialect.axes)}: give a position"
            raise Refused(errors.NO_Z, sentence)
        for index, letter in enumerate(self.dialect.axes):
            given_nm = self._length_nm(letter)
            point[index] = point[index] if given_nm is None else given_nm
        return tuple(point)

    def _length_nm(self, letter: str) -> int | None:
        if letter not in self.words.numbers:
            return None
        return self._within_reach(self.words.take_nm(letter, self.state.unit_nm(letter)))

    def _within_reach(self, nm: int) -> int:
        if abs(nm) // NM_PER_MM > self.dialect.farthest_mm:
            sentence = f"That is over {self.dialect.farthest_mm} mm: check its point"
            raise Refused(errors.OUTSIDE_TRAVEL, sentence)
        return nm

    # Motion.

    def _take_motion(self) -> None:
        words, state, motion = self.words, self.state, self.state.modes["motion"]
        if "X" in words.written and "X" not in self.dialect.axes and not self.needs_rest:
            is_left_out = state.modes["distance"] == "G90"
            self.advice = is_left_out * (
                "There is no X axis, so X0 is left out: move the cross-slide by hand"
            )
        if words.has_any("XZUW"):
            start, state.at = state.at, self._target()
            self._take_strokes(motion, start)
        elif self.codes.get("motion") == "G33" and "K" in words.numbers:
            words.need("Z", motion, "a position")

    def _target(self) -> Point:
        state, point = self.state, list(self.state.at)
        for index, letter in enumerate(self.dialect.axes):
            given_nm = self._length_nm(letter)
            if given_nm is None:
                continue
            if self.codes.get("once") != "G53":
                is_distance = state.modes["distance"] == "G91"
                given_nm += point[index] if is_distance else state.offsets.zero[index]
            point[index] = self._within_reach(given_nm)
        return tuple(point)

    def _take_strokes(self, motion: str, start: Point) -> None:
        """From `start` to where the state now is."""
        if motion == "G33":
            self.words.need("K", motion, "the travel in one turn")
            self._take_thread(start, self._lead_mm(self.words.written["K"]))
        elif motion in ("G0", "G1"):
            end = self.state.at
            self.strokes = self.outline = [self._fed(end) if motion == "G1" else Stroke(RAPID, end)]
        else:
            raise Refused(errors.WORD_UNUSED, motion + " has ended the motion: give G0, G1 or G33")

    def _fed(self, end: Point) -> Stroke:
        state = self.state
        if state.feed_mm < _LEAST_FEED_MM:
            sentence = "That move has no feed: give F, and again after G94 or G95"
            raise Refused(errors.NO_FEED, sentence)
        kind = FEED_PER_TURN if state.modes["feed"] == "G95" else FEED_PER_MINUTE
        return Stroke(kind, end, state.feed_mm)

    def _lead_mm(self, text: str) -> Ratio:
        return Pitch(PLAIN.parse(text) * Ratio(self.state.unit_nm(), NM_PER_MM)).mm

    def _take_thread(self, start: Point, lead_mm: Ratio) -> None:
        if start == self.state.at:
            raise Refused(errors.NO_THREAD, "The tool is at that place: go back to the start first")
        stroke = Stroke(THREAD, self.state.at)
        stroke.lead_mm = lead_mm
        self.strokes = self.outline = [stroke]

    def _take_flow(self, code: str) -> None:
        state = self.state
        self.is_pause, self.is_end = code == "M0", code in ("M2", "M30")
        if self.is_end:
            state.feed_mm = 0 if state.modes["feed"] == "G95" else state.feed_mm
            plane = first_modes(self.dialect)["plane"]
            state.modes.update(motion="G1", plane=plane, distance="G90", feed="G94", spindle="M5")
