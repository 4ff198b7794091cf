"""What one line means, given the lines before it. This knows nothing of the machine."""

from passo import errors
from passo.errors import Refused
from passo.gcode.text import PAUSE_PROMPT
from passo.gcode.turning.arc import Arc, centre_for
from passo.gcode.turning.state import NOWHERE, PER_MM, Offsets, State, minus, plus
from passo.gcode.turning.threads import G76, exact_lead_mm, require_gentle, thread_stroke
from passo.gcode.turning.words import Words
from passo.slide.stroke import Stroke

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from passo.gcode.turning.arc import Point
    from passo.gcode.turning.state import Place

MOST_TOOLS = 32
_FARTHEST_MM = 5000
_ARC_DOUBT_MM = {"G21": 0.028, "G20": 0.072}  # as LinuxCNC allows for rounding
_TAKE_AXES = ("G10", "G28", "G30", "G92", "G43.1")


class Reading:
    """What a line asks for, in attributes that are listed in the order of execution."""

    stands_first = False  # what it does before its motion can be done only at rest
    tool_prompt = ""
    dwell_s: "float | None" = None
    touched_off = ""  # the letters of the axes whose position the line has named
    advice = ""
    outline: "Sequence[Stroke]" = ()  # as far and as fast as `strokes` go, for checking
    strokes: "Iterable[Stroke]" = ()
    prompt = ""
    is_end = False

    def __init__(self, line: str, before: State) -> None:
        self._words = words = Words(line)
        self.state = state = State(before)
        self.codes = codes = words.codes
        if codes:
            self._take_modes()
        if "F" in words.numbers and state.modes["motion"] not in ("G32", "G76"):
            state.feed_mm = words.take("F") * state.unit_mm()
        if words.has_any("ST") or len(codes) > ("motion" in codes):
            self._take_settings()
        self.work_zero = state.offsets.zero  # the end of a program may change it again
        self._take_motion()
        words.end()
        if "flow" in codes:
            self._take_flow(codes["flow"])

    # Modes and offsets.

    def _take_modes(self) -> None:
        state, codes = self.state, self.codes
        if codes.get("feed", state.modes["feed"]) != state.modes["feed"]:
            state.feed_mm = 0
        state.modes = {group: codes.get(group, code) for group, code in state.modes.items()}
        if sum(code in _TAKE_AXES for code in codes.values()) > 1:
            raise Refused(errors.Z_CLAIMED_TWICE, "Two codes each take X and Z: give each a line")

    def _take_settings(self) -> None:
        words, state, codes = self._words, self.state, self.codes
        earlier = state.offsets
        state.offsets = offsets = Offsets(earlier)
        once = codes.get("once")
        self._take_spindle_speed()
        if codes.get("corners") == "G64":
            words.take("P"), words.take("Q")  # the path is kept closer than any program asks
        if once == "G4":
            self.dwell_s = words.need("P", once, "the seconds to wait")
            if self.dwell_s < 0:
                raise Refused(errors.NEGATIVE, "P cannot be negative: leave out the sign")
        self._take_tool(offsets)
        if "system" in codes:
            if codes["system"] not in [offsets.system] + list(offsets.places):
                self.advice = (
                    f"{codes['system']} has not been set, so it is {offsets.system}'s zero"
                )
            offsets.use_system(codes["system"])
        if once == "G10":
            self._take_g10(offsets)
        elif once == "G92":
            if "F" in words.texts:
                raise Refused(
                    errors.UNKNOWN_COMMAND,
                    "G92 with F is another dialect's threading cycle, which is not supported: "
                    "write G76 or G33",
                )
            offsets.use_g92(plus(offsets.g92, self._shift_to_read(offsets.zero)))
        elif once == "G92.1":
            offsets.use_g92(NOWHERE)
        elif once in ("G28.1", "G30.1"):
            offsets.places[once[:3]] = state.at
        groups = ("change", "length", "spindle")
        self.stands_first = (
            once in ("G4", "G10", "G92", "G92.1")
            or any(group in codes for group in groups)
            or (offsets.zero, offsets.tool) != (earlier.zero, earlier.tool)
        )
        if self.stands_first or once in ("G28", "G30"):
            state.turn_share = None

    def _take_spindle_speed(self) -> None:
        words, state = self._words, self.state
        if self.codes.get("speed") == "G96":
            words.need("S", "G96", "the cutting speed")
            words.take("D")
            self.advice = (
                "passo does not drive the spindle, so G96 cannot hold the cutting speed: set a "
                "speed that suits the diameter, and feed by G95"
            )
        elif self.codes.get("once") == "G50":
            words.need("S", "G50", "the most rpm. To set the zero, write G92")
        elif state.modes["speed"] == "G96":
            words.take("S")
        state.spindle_rpm = words.take("S", state.spindle_rpm)

    def _take_tool(self, offsets: Offsets) -> None:
        words, change, length = self._words, self.codes.get("change"), self.codes.get("length")
        offset = None
        if "T" in words.numbers:
            if len(words.texts["T"]) > 2:  # T0102 is tool 1 with offset 2, in Fanuc's manner
                offset = int(words.numbers["T"]) % 100
                change, words.numbers["T"] = "M6", words.numbers["T"] // 100
            offsets.next_tool = words.whole("T", MOST_TOOLS)
        if change == "M61":
            words.numbers["Q"] = words.need("Q", change, "the tool that is in the post")
            offsets.use_tool(words.whole("Q", MOST_TOOLS))
        elif change:
            if offsets.next_tool != offsets.tool:
                self.tool_prompt = f"Paused by M6. Put in tool {offsets.next_tool}: send ~ to go on"
            offsets.use_tool(offsets.next_tool)
        if offset is not None:
            offsets.use_length(offsets.tools.get(offset, NOWHERE))
        if length == "G43":
            tool = words.whole("H", MOST_TOOLS) or offsets.tool
            offsets.use_length(offsets.tools.get(tool, NOWHERE))
        elif length:
            offsets.use_length(self._given(offsets.length) if length == "G43.1" else NOWHERE)

    def _take_g10(self, offsets: Offsets) -> None:
        words = self._words
        kind = words.need("L", "G10", "20 for a work zero, or 10 for a tool")
        words.numbers["P"] = words.need("P", "G10", "the number of the zero or the tool")
        if kind in (2, 20):
            number = words.whole("P", 6)
            system = f"G{53 + number}" if number else offsets.system
            origin, rest = offsets.origin(system), plus(offsets.g92, offsets.length)
            if kind == 2:
                offsets.set_origin(system, self._given(origin))
            else:
                offsets.set_origin(system, plus(origin, self._shift_to_read(plus(origin, rest))))
        elif kind in (1, 10):
            tool = words.whole("P", MOST_TOOLS) or offsets.tool
            if not tool:
                raise Refused(errors.OUT_OF_RANGE, "No tool is in the post: give its number as P")
            length = offsets.tools.get(tool, NOWHERE)
            its_zero = plus(minus(offsets.zero, offsets.length), length)
            length = plus(length, self._shift_to_read(its_zero)) if kind == 10 else length
            offsets.tools[tool] = length if kind == 10 else self._given(length)
            if tool == offsets.tool:
                offsets.use_tool(tool)
        else:
            raise Refused(errors.UNKNOWN_COMMAND, "G10 is supported with L1, L2, L10 and L20")

    def _shift_to_read(self, zero: "Place") -> "Place":
        """How far `zero` must shift for the tool's position to read as the line's X and Z."""
        work = minus(self.state.at, zero)
        if zero == self.state.offsets.zero:
            self.touched_off = "".join(letter for letter in "ZX" if letter in self._words.numbers)
        return minus(work, self._given(work))

    def _given(self, usual: "Place") -> "Place":
        if not self._words.has_any("XZ") and "Y" not in self._words.texts:
            raise Refused(errors.NO_Z, "That needs X or Z: give one or both")
        z, x = self._length("Z"), self._length("X")
        return usual[0] if z is None else z, usual[1] if x is None else x

    def _length(self, letter: str) -> "int | None":
        if letter not in self._words.numbers:
            return None
        unit_mm = self.state.x_unit_mm() if letter in "XU" else self.state.unit_mm()
        return round(_within_reach(self._words.take(letter) * unit_mm) * PER_MM)

    # Motion.

    def _take_motion(self) -> None:
        words, state = self._words, self.state
        motion, once = state.modes["motion"], self.codes.get("once")
        is_arc = motion in ("G2", "G3")
        if once in ("G28", "G30"):
            self._go_home(once)
        elif words.has_any("XZUWIK" if is_arc else "XZUW") or self.codes.get("motion") == "G76":
            if once == "G53" and motion not in ("G0", "G1"):
                raise Refused(errors.UNKNOWN_COMMAND, "G53 goes only with G0 or G1: give one")
            start, turn_share = state.at, state.turn_share
            state.at, state.turn_share = self._target(once == "G53"), None
            if is_arc:
                self._take_arc(start, 1 if motion == "G3" else -1)
            elif motion in ("G0", "G1"):
                self.strokes = self.outline = [self._stroke(_mm(state.at), motion == "G1")]
            elif motion in ("G32", "G33"):
                self._take_thread(motion, start, turn_share)
            else:
                self._take_cycle(motion, start)
        elif motion in ("G32", "G76") and "F" in words.numbers:
            state.feed_mm = words.take("F") * state.unit_mm()

    def _target(self, is_g53: bool) -> "Place":
        state, place = self.state, list(self.state.at)
        for at, letters in enumerate(("ZW", "XU")):
            position, distance = self._length(letters[0]), self._length(letters[1])
            if position is None:
                place[at] += distance or 0
            elif distance is not None:
                raise Refused(errors.WORD_REPEATED, "{} and {} are one axis".format(*letters))
            elif is_g53:
                place[at] = position
            elif state.modes["distance"] == "G91":
                place[at] += position
            else:
                place[at] = position + state.offsets.zero[at]
            _within_reach(place[at] / PER_MM)
        return place[0], place[1]

    def _stroke(self, end: "Point", is_fed: bool) -> Stroke:
        stroke, state = Stroke(*end), self.state
        if not is_fed:
            return stroke
        if state.feed_mm < 0.0001:
            raise Refused(errors.NO_FEED, "That move has no feed: give G0, or F after G94 or G95")
        if state.modes["feed"] == "G95":
            stroke.feed_mm = state.feed_mm
        else:
            stroke.speed_mm_min = state.feed_mm
        return stroke

    def _go_home(self, code: str) -> None:
        """G28 or G30: by way of the line's place, and then only along the axes that it names."""
        state, is_named = self.state, [self._words.has_any(letters) for letters in ("ZW", "XU")]
        home = state.offsets.places.get(code)
        if not home:
            raise Refused(
                errors.NOT_HOMED,
                f"{code} has no place to go to: home both axes, or move the tool well clear and "
                f"send {code}.1",
            )
        via = self._target(False)
        z, x = (home[at] if is_named[at] or not any(is_named) else via[at] for at in range(2))
        state.at = z, x
        self.strokes = self.outline = [Stroke(*_mm(via)), Stroke(*_mm(state.at))]

    def _take_arc(self, start: "Place", way: int) -> None:
        words, state = self._words, self.state
        if state.modes["plane"] != "G18":
            raise Refused(errors.UNKNOWN_COMMAND, "A lathe's arcs lie in X and Z: give G18")
        end, unit_mm = _mm(minus(state.at, start)), state.unit_mm()
        doubt_mm = _ARC_DOUBT_MM[state.modes["units"]]
        if words.take("P", 1) != 1:
            raise Refused(errors.OUT_OF_RANGE, "An arc goes round at most once: leave out P")
        if "R" in words.numbers:
            centre = centre_for(end, _within_reach(words.take("R") * unit_mm), way, doubt_mm)
        else:
            is_absolute = state.modes["centre"] == "G90.1"
            if is_absolute and not (words.has_any("I") and words.has_any("K")):
                raise Refused(errors.WORD_MISSING, "Under G90.1 an arc needs I and K: give both")
            centre = (
                _within_reach(words.take("K") * unit_mm),
                _within_reach(words.take("I") * unit_mm),
            )
            if is_absolute:
                work_z_mm, work_x_mm = _mm(minus(start, state.offsets.zero))
                centre = centre[0] - work_z_mm, centre[1] - work_x_mm
        arc, (z_mm, x_mm) = Arc(end, centre, way, doubt_mm), _mm(start)
        self.outline = [self._stroke((z_mm + z, x_mm + x), True) for z, x in arc.extremes()]
        self.strokes = (self._stroke((z_mm + z, x_mm + x), True) for z, x in arc.points())

    def _take_thread(self, code: str, start: "Place", turn_share: "float | None") -> None:
        words, state, start_deg = self._words, self.state, 0.0
        if code == "G33":
            words.need("K", code, "the travel in one turn")
            lead_mm = exact_lead_mm(words.texts["K"], "K", state)
        else:
            if "F" in words.numbers or not state.g32_lead:
                words.need("F", code, "the travel in one turn")
                state.g32_lead = words.texts["F"]
            lead_mm, start_deg = exact_lead_mm(state.g32_lead, "F", state), words.take("Q") / 1000
        along = "path" if code == "G33" else "longer"
        stroke = thread_stroke(_mm(start), _mm(state.at), lead_mm, along)
        if turn_share is None:
            require_gentle(stroke)
        stroke.turn_share = (start_deg / 360 if turn_share is None else turn_share) % 1
        state.turn_share = stroke.turn_share + stroke.turns
        self.strokes = self.outline = [stroke]

    def _take_cycle(self, code: str, start: "Place") -> None:
        if code == "G80" or "motion" not in self.codes:
            raise Refused(errors.WORD_UNUSED, f"{code} has ended the motion: give G0 or G1")
        cycle = G76(self._words, self.state, _mm(start), _mm(self.state.at))
        self.outline, self.strokes = cycle.outline(), cycle.strokes()

    def _take_flow(self, code: str) -> None:
        state = self.state
        if code == "M0":
            self.prompt, state.turn_share = PAUSE_PROMPT, None
        elif code != "M1":
            self.is_end, state.turn_share = True, None
            state.offsets.use_system("G54")
            if state.offsets.zero != self.work_zero:
                self.advice = "Warning: the program's end has gone back to G54, whose zero differs"
            state.feed_mm = 0 if state.modes["feed"] == "G95" else state.feed_mm
            state.modes.update(motion="G1", plane="G18", distance="G90", feed="G94", spindle="M5")


def _mm(place: "Place") -> "Point":
    return place[0] / PER_MM, place[1] / PER_MM


def _within_reach(mm: float) -> float:
    if abs(mm) > _FARTHEST_MM:
        raise Refused(errors.OUTSIDE_TRAVEL, f"That is over {_FARTHEST_MM} mm: check its point")
    return mm
