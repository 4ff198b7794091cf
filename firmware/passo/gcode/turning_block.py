"""The codes that need a cross-slide: tools, work systems, arcs, and more ways to thread."""

from passo import errors
from passo.errors import Refused
from passo.gcode.arc import Arc, centre_for
from passo.gcode.block import Block
from passo.gcode.dialect import TwoAxes
from passo.gcode.g76 import G76
from passo.gcode.state import State
from passo.gcode.words import Words, whole
from passo.hints import Point
from passo.lengths import NM_PER_MM, rough_nm
from passo.offsets import ORIGIN, Offsets, minus, moved, plus
from passo.ratio import Ratio
from passo.stroke import RAPID, Stroke, thread_stroke
from passo.tick.scales import STEEPEST_THREAD

MOST_TOOLS = 32

_ARC_DOUBT_MM = {"G21": 0.028, "G20": 0.072}  # as LinuxCNC allows for rounding


class TurningBlock(Block):
    dialect = TwoAxes

    def __init__(self, words: Words, before: State) -> None:
        self._last_thread = before.last_thread
        super().__init__(words, before)
        if not (self.outline or self.needs_rest):
            self.state.last_thread = before.last_thread
        if self.is_pause or self.is_end:
            self.state.last_thread = None

    # Modes and offsets.

    def _take_feed(self) -> None:
        """In a move by G32 or G76, an F is no feed."""
        is_move = self.words.has_any("XZUW") or self.codes.get("motion") == "G76"
        if not (is_move and self.state.modes["motion"] in ("G32", "G76")):
            super()._take_feed()

    def _take_settings(self, offsets: Offsets) -> None:
        once, system = self.codes.get("once", ""), self.codes.get("system")
        self._take_cutting_speed()
        self._take_tool(offsets)
        if system:
            if system != offsets.system and system not in offsets.places:
                self.advice = f"{system} has not been set, so it is {offsets.system}'s zero"
            offsets.use_system(system)
        if once == "G92" and "F" in self.words.written:
            raise Refused(
                errors.UNKNOWN_COMMAND,
                "G92 with F is another dialect's threading cycle, which is not supported: write "
                "G76 or G33",
            )
        if once in ("G28.1", "G30.1"):
            offsets.places[once[:3]] = self.state.at
        super()._take_settings(offsets)

    def _take_cutting_speed(self) -> None:
        """Takes any S that is not the spindle's rpm."""
        words = self.words
        if self.codes.get("speed") == "G96":
            words.need("S", "G96", "the cutting speed")
            words.take("D")
            self.advice = (
                "passo does not drive the spindle, so G96 cannot hold the cutting speed: set a "
                "speed that suits the diameter, and feed by G95"
            )
        elif self.codes.get("once") == "G50":
            words.need("S", "G50", "the most rpm. To set the zero, write G92")
        elif self.state.modes["speed"] == "G96":
            words.take("S")

    def _take_tool(self, offsets: Offsets) -> None:
        words, change, named_offset = self.words, self.codes.get("change"), None
        if "T" in words.numbers:
            number = words.take("T")
            if len(words.written["T"]) > 2:  # T0102 is tool 1 with offset 2, in Fanuc's manner
                change, number, named_offset = "M6", number // 100, int(number) % 100
            offsets.next_tool = whole("T", number, MOST_TOOLS)
        if change == "M61":
            number = words.need("Q", change, "the tool that is in the post")
            offsets.use_tool(whole("Q", number, MOST_TOOLS))
        elif change:
            self.new_tool = None if offsets.next_tool == offsets.tool else offsets.next_tool
            offsets.use_tool(offsets.next_tool)
        if self.codes.get("length") == "G43":
            named_offset = whole("H", words.take("H"), MOST_TOOLS) or offsets.tool
        if named_offset is not None:
            offsets.use_tool_offset(offsets.tools.get(named_offset, ORIGIN))

    def _take_g10(self, offsets: Offsets) -> None:
        kind = self.words.need("L", "G10", "20 for a work zero, or 10 for a tool")
        number = self.words.need("P", "G10", "the number of the zero or the tool")
        if kind in (2, 20):
            system = f"G{53 + int(number)}" if whole("P", number, 6) else offsets.system
            origin = offsets.origin(system)
            its_zero = plus(origin, plus(offsets.g92, offsets.tool_offset))
            offsets.set_origin(system, self._set_by_g10(origin, its_zero, kind == 20))
        elif kind in (1, 10):
            tool = whole("P", number, MOST_TOOLS) or offsets.tool
            if not tool:
                raise Refused(errors.OUT_OF_RANGE, "No tool is in the post: give its number as P")
            offset = offsets.tools.get(tool, ORIGIN)
            its_zero = plus(minus(offsets.zero, offsets.tool_offset), offset)
            offsets.tools[tool] = self._set_by_g10(offset, its_zero, kind == 10)
            if tool == offsets.tool:
                offsets.use_tool(tool)
        else:
            raise Refused(errors.UNKNOWN_COMMAND, "G10 is supported with L1, L2, L10 and L20")

    def _set_by_g10(self, offset: Point, its_zero: Point, is_touch_off: bool) -> Point:
        """In a touch-off, the line says where the tool is. Otherwise it gives the offset itself."""
        if is_touch_off:
            return plus(offset, self._shift_to_read(its_zero, "G10"))
        return self._given(offset, "G10")

    def _take_flow(self, code: str) -> None:
        super()._take_flow(code)
        if self.is_end:
            self.state.offsets = offsets = Offsets().copy_from(self.offsets)
            offsets.use_system("G54")
            if offsets.zero != self.offsets.zero:
                self.advice = "Warning: the program's end has gone back to G54, whose zero differs"

    # Motion.

    def _take_motion(self) -> None:
        state, once, motion = self.state, self.codes.get("once"), self.state.modes["motion"]
        is_circle = motion in ("G2", "G3") and self.words.has_any("IK")
        if once in ("G28", "G30"):
            self._go_home(once)
        elif self.words.has_any("XZUW"):
            super()._take_motion()
        elif is_circle or self.codes.get("motion") == "G76":
            self._take_strokes(motion, state.at)

    def _target(self) -> Point:
        """W and U are distances along Z and X."""
        point = super()._target()
        for index, letter in enumerate("WU"):
            distance_nm, axis_letter = self._length_nm(letter), self.dialect.axes[index]
            if distance_nm is not None:
                if axis_letter in self.words.written:
                    raise Refused(errors.WORD_REPEATED, f"{axis_letter} and {letter} are one axis")
                point = moved(point, index, distance_nm)
                self._within_reach(point[index])
        return point

    def _take_strokes(self, motion: str, start: Point) -> None:
        words, state = self.words, self.state
        if self.codes.get("once") == "G53" and motion not in ("G0", "G1"):
            raise Refused(errors.UNKNOWN_COMMAND, "G53 goes only with G0 or G1: give one")
        if motion in ("G2", "G3"):
            self._take_arc(start, 1 if motion == "G3" else -1)
        elif motion == "G32":
            if "F" in words.numbers or not state.g32_lead:
                words.need("F", motion, "the travel in one turn")
                state.g32_lead = words.written["F"]
            self._take_thread(start, self._lead_mm(state.g32_lead))
        elif self.codes.get("motion") == "G76":
            cycle = G76(words, state, start, self._lead_mm)
            self.outline, self.strokes = cycle.outline(), cycle.strokes()
        else:
            super()._take_strokes(motion, start)

    def _take_thread(self, start: Point, lead_mm: Ratio) -> None:
        """It may taper, and it runs on from a thread that has just ended at its start."""
        super()._take_thread(start, lead_mm)
        state, is_g32 = self.state, self.state.modes["motion"] == "G32"
        stroke = thread_stroke(start, state.at, lead_mm, "longer" if is_g32 else "path")
        turn_share = self.words.take("Q") / 360_000 if is_g32 else 0
        if self._last_thread and self._last_thread.end == start and not self.needs_rest:
            turn_share = self._last_thread.turn_share + self._last_thread.turns
        elif not stroke.lead_mm:
            raise Refused(
                errors.UNKNOWN_COMMAND,
                "A thread on a face is not supported: begin with at most "
                f"{STEEPEST_THREAD} of X to 1 of Z",
            )
        stroke.turn_share, state.last_thread = turn_share % 1, stroke
        self.strokes = self.outline = [stroke]

    def _go_home(self, code: str) -> None:
        """G28 or G30: by way of the line's place, and then only along the axes that it names."""
        state, is_named = self.state, [self.words.has_any(letters) for letters in ("ZW", "XU")]
        home = state.offsets.places.get(code)
        if not home:
            raise Refused(
                errors.NOT_HOMED,
                f"{code} has no place to go to: home both axes, or move the tool well clear and "
                f"send {code}.1",
            )
        via = self._target()
        state.at = tuple(home[i] if is_named[i] or not any(is_named) else via[i] for i in range(2))
        self.strokes = self.outline = [Stroke(RAPID, via), Stroke(RAPID, state.at)]

    def _take_arc(self, start: Point, way: int) -> None:
        words, state = self.words, self.state
        if state.modes["plane"] != "G18":
            raise Refused(errors.UNKNOWN_COMMAND, "A lathe's arcs lie in X and Z: give G18")
        if words.take("P", 1) != 1:
            raise Refused(errors.OUT_OF_RANGE, "An arc goes round at most once: leave out P")
        end, doubt_mm = _in_mm(minus(state.at, start)), _ARC_DOUBT_MM[state.modes["units"]]
        radius_nm = self._length_nm("R")
        if radius_nm is None:
            centre = _in_mm(self._centre_from(start))
        else:
            centre = centre_for(end, radius_nm / NM_PER_MM, way, doubt_mm)
        arc, last = Arc(end, centre, way, doubt_mm), [self._fed(state.at)]

        def stroke_to(point: tuple[float, float]) -> Stroke:
            return self._fed((start[0] + rough_nm(point[0]), start[1] + rough_nm(point[1])))

        self.outline = list(map(stroke_to, arc.extremes())) + last
        self.strokes = (stroke for part in (map(stroke_to, arc.corners()), last) for stroke in part)

    def _centre_from(self, start: Point) -> Point:
        k_nm, i_nm = self._length_nm("K"), self._length_nm("I")
        if self.state.modes["centre"] != "G90.1":
            return k_nm or 0, i_nm or 0
        if k_nm is None or i_nm is None:
            raise Refused(errors.WORD_MISSING, "Under G90.1 an arc needs I and K: give both")
        return minus(plus((k_nm, i_nm), self.state.offsets.zero), start)


def _in_mm(point: Point) -> tuple[float, float]:
    return point[0] / NM_PER_MM, point[1] / NM_PER_MM
