"""The G-code file that is open on the page: its check, its picture and its run."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

from passo.errors import Refused
from passo.gcode.dialect import Dialect
from passo.gcode.state import State
from passo.gcode.words import Words
from passo_host.errors import BadInput, Failure
from passo_host.operate.program_check import Check
from passo_host.operate.program_file import Line, Program, ProgramFile, is_gcode, read_program
from passo_host.operate.program_start import Start, find_start
from passo_host.operate.reading import blocks, is_cut, work_mm
from passo_host.operate.simulated_spindle import SimulatedSpindle
from passo_host.operate.streaming import Streamer
from passo_host.screen.journal import NEWS, REFUSAL, Journal
from passo_host.screen.link import READOUT_PERIOD_S, StoppableLink, Stopped
from passo_host.screen.readings import Path

_DRAWN_STROKES = 5000
_SHOWN_CHARS = 300


class OpenProgram:
    """`open` and `run` are tasks for the board's thread. `told` is what the page shows."""

    def __init__(self, journal: Journal, is_simulated: bool) -> None:
        self.told: dict[str, Any] = {}
        self.path: Path = []
        self.runs = 0
        self._journal, self._is_simulated = journal, is_simulated
        self._file: ProgramFile | None = None
        self._resumed = threading.Event()

    def is_busy(self) -> bool:
        return self.told.get("state") in ("checking", "running", "paused")

    def resume(self) -> bool:
        """From any thread. False if the program has not paused itself."""
        self._resumed.set()
        return self.told.get("state") == "paused"

    def open(self, link: StoppableLink, file: ProgramFile) -> None:
        self._file, self.told, self.path = file, {"name": str(file.path)}, []
        with self._ending_in("ready"):
            self._check(link, file)

    def run(self, link: StoppableLink, runs_seen: int) -> None:
        """It is checked again, as the tool or its zero may have moved."""
        if not self._file or runs_seen != self.runs:  # the second half of a double tap
            return
        self.runs += 1
        with self._ending_in("finished"):
            program, start = self._check(link, self._file)
            self._tell(state="running")
            for _ in self._steps(link, program, start):
                self._tell(sent=self.told["sent"] + 1)

    def _check(self, link: StoppableLink, file: ProgramFile) -> tuple[Program, Start]:
        self._tell(state="checking", note="", sent=0, line=0)
        with self._journal.without(NEWS, REFUSAL):
            start = find_start(link)
        if start.has_slide:
            check = Check(file, start)
            for _ in check.run():
                link.keep_readout_alive()
            program = check.program()
            self.path = list(islice(_path_of(link, program, start.state), _DRAWN_STROKES))
        else:
            program = read_program(file, check=partial(_require_readable, link))
        self._tell(lines=len(program))
        return program, start

    def _steps(self, link: StoppableLink, program: Program, start: Start) -> Iterator[None]:
        def pause(prompt: str) -> None:
            self._await_operator(link, prompt)

        streamer = Streamer(link, pause, _say_nothing, sends_ahead=start.has_slide)
        spindle = SimulatedSpindle(streamer, _say_nothing)
        lines = spindle.attending(program, start) if self._is_simulated else program
        return streamer.run(self._shown(lines))

    def _shown(self, lines: Iterable[Line]) -> Iterator[Line]:
        for line in lines:
            self._tell(line=int(line.where.rpartition(":")[2]))
            yield line

    def _await_operator(self, link: StoppableLink, prompt: str) -> None:
        self._resumed.clear()
        assert self._file
        # As it was written, since its comment may say what the operator is to do.
        written = self._file.as_written(self.told["line"])[:_SHOWN_CHARS]
        self._tell(state="paused", note=f"{prompt}\n{written}\nPress Resume to go on.")
        # After an alarm the board refuses the next line, which ends the run.
        while not (self._resumed.wait(READOUT_PERIOD_S / 4) or self._journal.alarm):
            link.keep_readout_alive()
        self._tell(state="running", note="")

    @contextmanager
    def _ending_in(self, state: str) -> Iterator[None]:
        try:
            yield
        except Stopped:
            self._tell(state="stopped", note="Run begins again from the first line")
            raise
        except Failure as failure:
            self._tell(
                state="faulty" if isinstance(failure, BadInput) else "failed", note=str(failure)
            )
        else:
            self._tell(state=state)

    def _tell(self, **changes: Any) -> None:
        self.told = self.told | changes


def _require_readable(link: StoppableLink, line: Line) -> None:
    """To a board with one axis. Where the line goes, and how fast, is judged only as it runs."""
    link.keep_readout_alive()
    try:
        if is_gcode(line.text):
            Words(line.text, Dialect)
    except Refused as refusal:
        raise BadInput(f"{line.where}: {refusal}") from None


def _path_of(
    link: StoppableLink, program: Program, state: State
) -> Iterator[tuple[str, float, float]]:
    for _, block, _ in blocks(program, state):
        link.keep_readout_alive()
        if not block:
            continue
        for stroke in block.outline:
            kind = "thread" if stroke.turns else "feed" if is_cut(stroke) else "rapid"
            z_mm, radius_mm = work_mm(stroke.end, block)
            yield kind, round(z_mm, 3), round(2 * radius_mm, 3)


def _say_nothing(sentence: str) -> None:
    """The journal has heard it already."""
