"""Every line of a two-axis program that the board would refuse, found with its own reader."""

import re
from collections.abc import Iterator

from passo.errors import Refused
from passo.gcode.block import Block
from passo.gcode.state import State
from passo_host.errors import BadInput
from passo_host.operate.program_file import (
    Line,
    Program,
    ProgramFile,
    is_for_simulator,
    why_unsendable,
)
from passo_host.operate.program_recovery import Recovery
from passo_host.operate.program_start import Start
from passo_host.operate.reading import read

_MOST_LISTED = 100
_SHOWN_CHARS = 60
_ROUNDING_NM = 200  # of the position that the board tells
_FOLLOWABLE_COMMANDS = ("$", "$$", "$#", "$G", "$I", "$X")
_SUBROUTINE = re.compile(r"(?:N[\d ]+)?O *(?:\d+|<[^>]*>) *(END)?SUB", re.IGNORECASE)


class Check:
    def __init__(self, file: ProgramFile, start: Start) -> None:
        self._file, self._start, self._state = file, start, start.state
        self._recovery = Recovery()
        self._listed: list[str] = []
        self._line_count = self._fault_count = 0
        self._is_in_subroutine = self._has_ended = False

    def run(self) -> Iterator[None]:
        """Yields after each line."""
        for line in self._file:
            self._line_count += 1
            if fault := self._fault_in(line.text):
                self._note(line, fault)
            yield
            if self._has_ended:
                return

    def program(self) -> Program:
        """Once it has run. Refuses with the list, if there is one."""
        if not self._fault_count:
            return Program(self._file, self._line_count)
        count = "1 line" if self._fault_count == 1 else f"{self._fault_count:,} lines"
        cut = f" The first {_MOST_LISTED} are listed." if self._fault_count > _MOST_LISTED else ""
        summary = f"{self._file.path}: {count} cannot be run, so nothing has moved.{cut}"
        raise BadInput("\n".join([*self._listed, summary]))

    def _note(self, line: Line, fault: str) -> None:
        self._fault_count += 1
        if self._fault_count <= _MOST_LISTED:
            shown = ascii(line.text[:_SHOWN_CHARS])[1:-1] + "..." * (len(line.text) > _SHOWN_CHARS)
            self._listed.append(f"{line.where}: {shown}\n    {fault}")

    def _fault_in(self, text: str) -> str:
        was_in_subroutine = self._is_in_subroutine
        if bound := _SUBROUTINE.match(text):
            self._is_in_subroutine = not bound[1]
        if was_in_subroutine:  # it does not run here, and its first line has been listed
            return ""
        if fault := why_unsendable(text):
            self._state = self._recovery.after(text, self._state, None)
            return fault
        if is_for_simulator(text):
            return "" if self._start.is_simulated else "Only the simulator takes this: remove it"
        if text[0] == "$":
            is_followable = "".join(text.split()).upper() in _FOLLOWABLE_COMMANDS
            return "" if is_followable else "This cannot be checked: send it first, with passo send"
        return self._fault_in_gcode(text)

    def _fault_in_gcode(self, text: str) -> str:
        before, recovery = self._state, self._recovery
        try:
            block = read(text, before)
        except Refused as refusal:
            is_excused = recovery.excuses(text, before, refusal)
            self._state = recovery.after(text, before, refusal)
            self._has_ended = recovery.has_ended
            return "" if is_excused else str(refusal)
        self._state, self._has_ended = block.state, block.is_end
        fault = self._why_outside(block, before) if recovery.knows_place() else ""
        recovery.note_good(text, block)
        return fault

    def _why_outside(self, block: Block, before: State) -> str:
        for end in self._start.ends:
            index, letter = end.axis.index, end.axis.letter.upper()
            # Only the line that goes out is to blame, and not those that stay there or come back.
            bound_nm = max(end.toward * end.machine_nm, end.toward * before.at[index])
            for stroke in block.outline:
                if end.toward * stroke.end[index] > bound_nm + _ROUNDING_NM:
                    zero_nm, unit_nm = block.offsets.zero[index], block.state.unit_nm(letter)
                    to, last = (
                        round((nm - zero_nm) / unit_nm, 4)
                        for nm in (stroke.end[index], end.machine_nm)
                    )
                    return (
                        f"{letter}{to:g} is outside the travel, which ends at {letter}{last:g} "
                        f"({end.key}): check the work zero"
                    )
        return ""
