"""What an operator does at the simulated two-axis lathe: works the spindle, and puts the bar in."""

from collections.abc import Iterator

from passo.gcode.block import Block
from passo.gcode.state import State
from passo.lengths import NM_PER_MM
from passo_host.errors import BadInput
from passo_host.operate.bar_guess import Bar, guess_bar
from passo_host.operate.program_file import Line, Program
from passo_host.operate.reading import blocks, is_cut
from passo_host.operate.simulated_spindle import SimulatedSpindle
from passo_host.operate.streaming import Streamer
from passo_host.sim.bench import Bench
from passo_host.sim.tool_path import PathRecorder
from passo_host.sim.workpiece import TurnedWorkpiece, Workpiece


class SimulatedOperator:
    """The tool starts on the spindle's axis at Z0, so the bar waits until the first cut."""

    recorder: PathRecorder | None = None  # from the first cut on, if the run is to be drawn
    zero_z_mm = 0.0  # the machine's place of the work zero, at the first cut

    def __init__(self, bench: Bench, streamer: Streamer, is_drawn: bool) -> None:
        self._bench, self._streamer, self._is_drawn = bench, streamer, is_drawn
        self._spindle = SimulatedSpindle(streamer, print)
        self._guessed: Bar | None = None
        self._waiting: Workpiece | None = None
        self._has_cut = False

    def attending(self, program: Program, state: State) -> Iterator[Line]:
        """The program's lines. Each is given once the lathe is ready for it."""
        has_stock = any(_is_stock(line) for line in program)
        if self._is_drawn and not has_stock:
            self._guess(program, state)
        is_on_axis = has_stock and not any(
            block and "x" in block.touched_off for _, block, _ in blocks(program, state)
        )
        if is_on_axis:  # or `sim stock` would put the bar's surface at X0
            list(self._bench.exchange(b"zero x 0"))
        for line, block, before in blocks(program, state):
            if block:
                self._prepare(line, block, before)
            elif _is_stock(line):
                self._streamer.come_to_rest(line.where)
            yield line
            if is_on_axis and _is_stock(line) and not self._has_cut:
                machine = self._bench.machine
                self._waiting, machine.workpiece = machine.workpiece, None
        self._put_bar_in()

    def _guess(self, program: Program, state: State) -> None:
        self._guessed = bar = guess_bar(program, state)
        if bar is None:
            print("The program cuts nothing, so only the tool's path is drawn")
            self.recorder = PathRecorder(self._bench.machine)
            return
        if bar.diameter_mm > 2000:
            raise BadInput("No bar suits this program: give it a line sim stock DIAMETER LENGTH")
        print(
            f"The file has no sim stock line, so the bar is a guess: {bar.diameter_mm:g} mm in "
            f"diameter and {bar.length_mm:g} mm long, with its end at Z{bar.end_z_mm:g} mm"
        )

    def _prepare(self, line: Line, block: Block, before: State) -> None:
        self._spindle.suit(line, block, before)
        if self._has_cut or not any(map(is_cut, block.outline)):
            return
        self._has_cut = True
        self._streamer.come_to_rest(line.where)
        self.zero_z_mm, axis_mm = (nm / NM_PER_MM for nm in block.offsets.zero)
        if bar := self._guessed:
            face_mm = self.zero_z_mm + bar.end_z_mm
            self._waiting = TurnedWorkpiece(bar.diameter_mm, bar.length_mm, face_mm, axis_mm, 0)
        self._put_bar_in()

    def _put_bar_in(self) -> None:
        machine = self._bench.machine
        machine.workpiece, self._waiting = self._waiting or machine.workpiece, None
        if self._is_drawn:
            self.recorder = self.recorder or PathRecorder(machine)


def _is_stock(line: Line) -> bool:
    return line.text.lower().split()[:2] == ["sim", "stock"]
