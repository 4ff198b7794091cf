"""Reading on after a refused line, so that the good lines behind it are not blamed for it."""

import re
from contextlib import suppress

from passo import errors
from passo.errors import Refused
from passo.framing import MAX_LINE_BYTES, is_for_grbl
from passo.gcode.block import Block
from passo.gcode.dialect import TwoAxes
from passo.gcode.state import State
from passo.gcode.text import motion_named
from passo.gcode.words import Words
from passo_host.operate.reading import read

_CODE = re.compile(r"[GM] *\d+\.?\d*")
_AXIS_WORD = re.compile(r"([XZUW]) *([-+]?[\d.]+(?=[ A-Z]|$))?")
_AXIS_OF = {"X": "X", "U": "X", "Z": "Z", "W": "Z"}
_CALL = re.compile(r"CALL|M *0*9[78]")
_ANY_FEED_MM = 1


class Recovery:
    has_ended = False

    def __init__(self) -> None:
        self._lost_axes: set[str] = set()
        self._is_zero_lost = self._is_motion_lost = self._is_lead_lost = False

    def knows_place(self) -> bool:
        return not (self._lost_axes or self._is_zero_lost)

    def excuses(self, text: str, state: State, refusal: Refused) -> bool:
        """Whether the line may be right, once those before it have been mended."""
        try:
            words = Words(text, TwoAxes)
        except Refused:
            return False
        if "motion" not in words.codes and words.has_any("XZUW"):
            if self._is_motion_lost:
                return True
            if self._is_lead_lost and state.modes["motion"] == "G32":
                return refusal.kind == errors.WORD_MISSING
        if not self._lost_axes:
            return False
        is_too_short = words.codes.get("motion") == "G76" and "start further" in str(refusal)
        return refusal.kind == errors.NO_THREAD or is_too_short

    def note_good(self, text: str, block: Block) -> None:
        if "motion" in block.codes:
            self._is_motion_lost = False
        if self._lost_axes and block.outline and block.state.modes["distance"] == "G90":
            self._lost_axes -= set(text.upper())

    def after(self, text: str, state: State, refusal: Refused | None) -> State:
        """With as much of the line done as can be. There is no `refusal` if it cannot be sent."""
        if not is_for_grbl(text):
            return state
        text = text[:MAX_LINE_BYTES].upper()
        state, refused_codes, sets_zero = self._with_codes(text, state.copy())
        if motion := motion_named(text, ""):
            self._is_motion_lost = motion != state.modes["motion"]
        self._is_lead_lost |= motion == "G32"
        if "F" in text or (refusal and refusal.kind == errors.NO_FEED):
            state.feed_mm = state.feed_mm or _ANY_FEED_MM
        if _CALL.search(text):
            self._lost_axes, self._is_motion_lost = {"X", "Z"}, True
            state.feed_mm = state.feed_mm or _ANY_FEED_MM
        elif sets_zero or self._is_motion_lost or refused_codes & {"G28", "G30"}:
            self._lost_axes = {"X", "Z"}
            self._is_zero_lost |= sets_zero
        else:
            state = self._at_its_end(text, state)
        return state

    def _with_codes(self, text: str, state: State) -> tuple[State, set[str], bool]:
        refused, sets_zero = set(), False
        for written in _CODE.findall(text):
            code = f"{written[0]}{float(written[1:]):g}"
            sets_zero |= code in ("G10", "G43.1", "G52", "G92")
            try:
                block = read(code + " S1" * (code == "G96"), state)
            except Refused:
                refused.add(code)
            else:
                state, self.has_ended = block.state, self.has_ended or block.is_end
        return state, refused, sets_zero

    def _at_its_end(self, text: str, state: State) -> State:
        rapid = "G53 G0 " if "G53" in text else "G0 "
        for letter, number in _AXIS_WORD.findall(text):
            was_lost = _AXIS_OF[letter] in self._lost_axes
            self._lost_axes.add(_AXIS_OF[letter])
            with suppress(Refused):
                state.at = read(rapid + letter + number, state).state.at
                if not was_lost or state.modes["distance"] == "G90":
                    self._lost_axes.discard(letter if was_lost else _AXIS_OF[letter])
        return state
