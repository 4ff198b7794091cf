"""The simulated board, worked by lines: the console's, and those that begin with `sim`."""

from collections.abc import Iterator

from passo_host.errors import Failure
from passo_host.protocol import is_final
from passo_host.sim.board import SimBoard
from passo_host.sim.flash import PowerCut
from passo_host.sim.hardware import SimHardware
from passo_host.sim.lines import work_machine

_PATIENCE_S = 5


class Bench(SimBoard):
    """Time passes only while a line waits for its reply, or in `run`."""

    def exchange(self, line: bytes) -> Iterator[str]:
        """Sends one line, and yields what comes back until its final reply."""
        words = line.decode("latin-1").lower().split()
        if words[:1] == ["sim"]:
            yield from work_machine(self, words[1:])
            return
        self.wire.to_board.extend(line + b"\n")
        hardware, pulses, moved_s = self.hardware, self._pulses(), self.machine.now_s
        while True:
            try:
                self.run_pass()
            except PowerCut:
                self.power_cycle()
            replies = self.heard()
            yield from replies
            if any(map(is_final, replies)):
                return
            if pulses != self._pulses():
                pulses, moved_s = self._pulses(), self.machine.now_s
            self._give_up_if_hopeless(hardware, self.machine.now_s - moved_s)

    def close(self) -> None:
        """As a Link must, though there is nothing to let go of."""

    def _pulses(self) -> int:
        slide = self.machine.slide
        return self.machine.pulses + (slide.pulses if slide else 0)

    def _give_up_if_hopeless(self, hardware: SimHardware, still_s: float) -> None:
        if not self.console:
            raise Failure("The simulated board has left for its REPL: send sim power-cycle")
        if hardware is not self.hardware:
            raise Failure("The simulated board restarted before it replied: send the line again")
        gate = self.console.controller.gate
        if still_s < _PATIENCE_S:
            return
        if gate.is_held():
            raise Failure("The move is on hold, so the wait would never end: send ~ before it")
        if gate.synced_move() and gate.at_rest():
            raise Failure("The cut is waiting for the spindle: send sim spindle RPM before this")
