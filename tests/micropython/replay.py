"""A driver set for MicroPython's unix port, which plays back a run of the simulator.

Each line of trace.txt is one pass of the foreground: its clock before and after any flash write,
the bytes that it could read, and then what the hardware told each tick. What the firmware does
goes to stdout.
Each line of panel.txt is one reading of the panel's data line or of the handwheel.
"""

import binascii
import sys

from passo.drivers.seam import LookAhead
from passo.drivers.stock import FlashFiles
from passo.native import micropython
from passo.tick.servo import tick
from passo.tick.signals import GAP_INPUT, REFUSED, TAKEN


@micropython.viper
def run_tick(spindle, axis, count, late_cycles, inputs, play):
    tick(spindle, axis, count, late_cycles, inputs, play)


class SlowFiles(FlashFiles):
    def __init__(self, replay):
        self._replay = replay

    def write(self, name, data):
        self._replay.now_ms = self._replay.later_ms
        super().write(name, data)


class PanelWires:
    def __init__(self):
        self._readings = open("panel.txt")  # noqa: SIM115
        self.digest = 0

    def value(self, level=None):
        if level is None:
            return int(self._readings.readline())
        self.digest = (self.digest * 31 + level) % 1000003
        return None


class Motor:
    energised = False

    def set_output(self, role, on):
        pass

    def energise(self, on):
        self.energised = on


class Replay:
    restarted_by_watchdog = False
    holds_host_back = True

    def __init__(self, board):
        self.board, self.files, self.serial = board, SlowFiles(self), self
        self.look_ahead, self.motors = LookAhead(), [Motor(), Motor()]
        self._trace = open("trace.txt")  # noqa: SIM115
        self._blocks = self._panel = None
        self._steps = self._digest = 0
        self._next_pass()

    def _next_pass(self):
        now_ms, later_ms, data, self._ticks = self._trace.readline().rstrip("\n").split("|")
        self.now_ms, self.later_ms = int(now_ms), int(later_ms)
        self._input = list(binascii.unhexlify(data))

    def idle(self):
        for told in self._ticks.split():
            count, late_cycles, inputs = map(int, told.split(","))
            self._outcome = REFUSED if inputs & GAP_INPUT else TAKEN
            run_tick(*self._blocks, count, late_cycles, inputs, self.play)
        self._next_pass()

    def start(self, wiring, top_step_hz, spindle, axis):
        self._blocks = spindle, axis

    def take_timing(self):
        return 250, 0

    def play(self, port, direction, steps, first_cycle, last_cycle, gap_cycles):
        self._steps += direction * steps
        self._digest = (self._digest * 31 + steps + first_cycle + 3 * last_cycle) % 1000003
        return self._outcome

    def read(self):
        return self._input.pop(0) if self._input else -1

    def write(self, data):
        sys.stdout.write(data)
        return len(data)

    def input_mask(self, role, wiring):
        return 1 << wiring.inputs[role] if role in wiring.inputs else 0

    def open_line(self, pin, open_drain):
        self._panel = self._panel or PanelWires()
        self._panel.value(1)
        return self._panel

    def open_handwheel(self, pin_a, pin_b):
        return self._panel.value

    def uptime_ms(self):
        return self.now_ms

    def halt(self):
        print(f"steps={self._steps} digest={self._digest}")
        if self._panel:
            print(f"panel={self._panel.digest}")

    def open(self):
        pass

    def feed_watchdog(self, before_long_work=False):
        pass

    def make_safe(self, wiring):
        pass


open_hardware = Replay
