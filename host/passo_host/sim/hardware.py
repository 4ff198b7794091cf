"""The `sim` driver set. It keeps to drivers/seam.py, and to the RP2040's timing."""

from collections import deque
from collections.abc import Callable

from passo.axis.scales import SLOT_S
from passo.drivers.seam import LookAhead, Loopback
from passo.errors import NOT_FITTED, Refused
from passo.native import ptr32
from passo.settings.axes import AXES
from passo.settings.board import HANDWHEEL_ROLES, PANEL_ROLES, Board, Wiring
from passo.tick import axis as axis_words
from passo.tick.scales import SLOT_CYCLES, WRAP
from passo.tick.signals import GAP_INPUT, INDEX_INPUT, REFUSED, TAKEN
from passo_host.sim.flash import Flash
from passo_host.sim.joined_tick import Tick, joined_tick
from passo_host.sim.machine import Machine
from passo_host.sim.motor_port import MotorPort
from passo_host.sim.tm1638 import Tm1638

_SLOTS_PER_PASS = 4  # of the foreground's loop
_WATCHDOG_S = 2


class WatchdogBite(BaseException):
    """Not an Exception: no firmware gets to handle this."""


class Wire:
    """The serial line."""

    holds_host_back = True

    def __init__(self) -> None:
        self.to_board: deque[int] = deque()
        self.to_host = bytearray()
        self.host_is_reading = True

    def open(self) -> None:
        pass

    def read(self) -> int:
        return self.to_board.popleft() if self.to_board else -1

    def write(self, data: bytes) -> int:
        if not self.host_is_reading:
            return 0
        self.to_host += data
        return len(data)


class PanelLine:
    """A pin, and the panel's wire that is on it, if any."""

    def __init__(self, panel: Tm1638, role: str | None, open_drain: bool) -> None:
        self._panel, self._role, self._open_drain = panel, role, open_drain
        self.value(1)

    def value(self, level: int | None = None, /) -> int | None:
        if level is None:
            assert self._open_drain, "only an open-drain line can be read"
            return self._panel.data() if self._role == "panel_dio" else 1
        if self._role:
            self._panel.drive(self._role, level)
        return None


class SimHardware:
    def __init__(self, board: Board, machine: Machine, files: Flash, serial: Wire) -> None:
        self.motors = [MotorPort() for _ in AXES]
        self.board = board
        self.wiring: Wiring | None = None
        self.machine = machine
        self.files = files
        self.files.hold_up = self.hold_up
        self.serial = serial
        self.look_ahead = LookAhead()
        self.tick = joined_tick()
        self.pair_tick: Tick | None = None  # made when it is first wanted
        self.restarted_by_watchdog = False
        self.late_cycles: Callable[[], int] = lambda: 250  # into its slot, for each tick
        self.ticks_to_miss = 0
        self._blocks: tuple[ptr32, ptr32] | None = None  # the spindle's and the axis's
        self._count_sign = 0  # 0 if it has been told the wrong pins for the encoder
        self._count_at_start = self._encoder_turns = 0
        self._worst_late_cycles = 0
        self._starved = False  # a slot has gone by with nothing queued
        self._is_slot_refused = False
        self._booted_at_s = machine.now_s
        self._fed_at_s: float | None = None

    def make_safe(self, wiring: Wiring) -> None:
        for motor, its_wiring in zip(self.motors, wiring.axes, strict=False):
            motor.make_safe(its_wiring)

    def input_mask(self, role: str, wiring: Wiring) -> int:
        return 1 << wiring.inputs[role] if role in wiring.inputs else 0

    def start(self, wiring: Wiring, top_step_hz: float, spindle: ptr32, *axes: ptr32) -> None:
        true = self.machine.wiring
        self.wiring = wiring
        for index, (its_wiring, axis) in enumerate(zip(wiring.axes, axes, strict=True)):
            self.motors[index].rewire(its_wiring, next(iter(true.axes[index:]), None))
            axis[axis_words.PORT] = index
        self.motors[len(axes) :] = [MotorPort() for _ in AXES[len(axes) :]]
        if len(axes) > 1:
            self.pair_tick = self.pair_tick or joined_tick(module="pair")
        self._encoder_turns = self.machine.spindle.encoder_turns()
        if not (self._blocks and self._blocks[0] is spindle):
            self._count_at_start = self.machine.spindle.count()
        self._blocks = spindle, axes[0]
        signs = {
            (true.leading_pin, true.trailing_pin): 1,
            (true.trailing_pin, true.leading_pin): -1,
        }
        self._count_sign = signs.get((wiring.leading_pin, wiring.trailing_pin), 0)

    def take_timing(self) -> tuple[int, int]:
        worst, self._worst_late_cycles = self._worst_late_cycles, 0
        return worst, 0

    def open_loopback(self) -> Loopback:
        raise Refused(NOT_FITTED, "A simulated board has no chip to test: plug in a real one")

    def play(
        self, port: ptr32, direction: int, steps: int, first_cycle: int, last_cycle: int, _gap: int
    ) -> int:
        motor = self.motors[port]  # type: ignore[call-overload]  # here a port is an index
        if not port:
            self._is_slot_refused, self._starved = self._starved, False
        motor.queue(direction, 0 if self._is_slot_refused else steps, first_cycle, last_cycle)
        return REFUSED if self._is_slot_refused else TAKEN

    def open_line(self, pin: int, open_drain: bool) -> PanelLine:
        roles = {self.machine.panel_pins.get(role): role for role in PANEL_ROLES}
        return PanelLine(self.machine.panel, roles.get(pin), open_drain)

    def open_handwheel(self, pin_a: int, pin_b: int) -> Callable[[], int]:
        machine = self.machine
        true_a, true_b = map(machine.panel_pins.get, HANDWHEEL_ROLES)
        sign = {(true_a, true_b): 1, (true_b, true_a): -1}.get((pin_a, pin_b), 0)
        edges_at_start = machine.handwheel_edges
        return lambda: sign * (machine.handwheel_edges - edges_at_start) & 0xFFFF

    def feed_watchdog(self, before_long_work: bool = False) -> None:
        self._fed_at_s = self.machine.now_s

    def uptime_ms(self) -> int:
        return int(1000 * (self.machine.now_s - self._booted_at_s))

    def idle(self) -> None:
        for _ in range(_SLOTS_PER_PASS):
            self.run_slot()
        if self._fed_at_s is not None and self.machine.now_s - self._fed_at_s > _WATCHDOG_S:
            raise WatchdogBite

    def halt(self) -> None:
        self._blocks = self._fed_at_s = None
        if self.wiring:
            self.make_safe(self.wiring)

    def run_slot(self) -> None:
        """Plays what the last tick queued, while this slot's tick queues the next."""
        self._play_slot()
        if self.ticks_to_miss:
            self.ticks_to_miss -= 1
        else:
            self._run_tick()

    def hold_up(self, seconds: float) -> None:
        """That much time goes by with interrupts off."""
        for _ in range(round(seconds / SLOT_S)):
            self._play_slot()

    def _play_slot(self) -> None:
        machine = self.machine
        self._starved |= self.motors[0].is_starved()
        if machine.slide:
            level, pulses, last_cycle, *held = self.motors[1].take_slot(machine.slide.wiring)
            machine.slide.take_pulses(level, pulses, 1 - last_cycle / SLOT_CYCLES, *held)
        machine.run_slot(*self.motors[0].take_slot(machine.wiring))

    def _run_tick(self) -> None:
        if not (self._blocks and self.wiring):
            return
        late_cycles = self.late_cycles()
        if late_cycles > self._worst_late_cycles:
            self._worst_late_cycles = late_cycles
        ago_s = SLOT_S * (1 - late_cycles / SLOT_CYCLES)
        count = self._count_sign * (self.machine.spindle.count(ago_s) - self._count_at_start)
        inputs = self._read_inputs(self.wiring, ago_s) if self.wiring.inputs else 0
        tick = self.tick
        if len(self.wiring.axes) > 1 and self.pair_tick:
            tick, inputs = self.pair_tick, inputs | self._read_slide_inputs(self.wiring.axes[1])
        if self._starved:
            inputs |= GAP_INPUT
        spindle, axis = self._blocks
        tick(spindle, axis, count % WRAP, late_cycles, inputs, self.play)

    def _read_inputs(self, wiring: Wiring, ago_s: float) -> int:
        """Whichever pin the board is told that a switch is on, there it is."""
        inputs = 0
        for role in wiring.inputs:
            if role == "index":
                turns = self.machine.spindle.encoder_turns(ago_s)
                if turns != self._encoder_turns and role not in self.machine.open_circuits:
                    inputs |= INDEX_INPUT
                self._encoder_turns = turns
            elif self.machine.is_high(role) != (role in wiring.inverted_inputs):
                inputs |= self.input_mask(role, wiring)
        return inputs

    def _read_slide_inputs(self, wiring: Wiring) -> int:
        slide = self.machine.slide
        return sum(
            self.input_mask(role, wiring)
            for role in wiring.inputs
            if role != "estop"
            and bool(slide and slide.is_high(role)) != (role in wiring.inverted_inputs)
        )
