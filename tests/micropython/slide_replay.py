"""tests/micropython/replay.py, with a cross-slide."""

from passo.drivers.one_axis import Replay

from passo.native import micropython
from passo.tick.pair import tick
from passo.tick.signals import TAKEN


@micropython.viper
def run_tick(spindle, axis, count, late_cycles, inputs, play):
    tick(spindle, axis, count, late_cycles, inputs, play)


class SlideReplay(Replay):
    def start(self, wiring, top_step_hz, spindle, axis, slide):
        self._blocks, self._outcome = (spindle, axis), TAKEN

    def idle(self):
        for told in self._ticks.split():
            count, late_cycles, inputs = map(int, told.split(","))
            run_tick(*self._blocks, count, late_cycles, inputs, self.play)
        self._next_pass()


open_hardware = SlideReplay
