"""The RP2040's driver set: the encoder on PIO0, the steps on PIO1, and the watchdog."""

from array import array

import rp2
from machine import Pin, mem16, mem32

from passo.drivers import rp2_programs as programs
from passo.drivers.outputs import Outputs
from passo.drivers.stock import FlashFiles, StdioSerial, Uptime
from passo.native import const, micropython, ptr32, words
from passo.settings.board import STEP_CLOCK_HZ, Board, Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from passo.drivers.seam import Tick

# State machines: 0 to 3 are on PIO0, and 4 to 6 are PIO1's 0 to 2.
_COUNTER_A, _COUNTER_B, _INDEX_LATCH, _HANDWHEEL, _CLOCK, _PLAYER, _SHAPER = range(7)

# Addresses over 4 (whole, they would be big integers), and word offsets in them.
_GPIO_IN = const(0xD0000004 >> 2)
_PIO0 = const(0x50200000 >> 2)
_PIO1 = const(0x50300000 >> 2)
_TX_FIFO_1 = const(0x14 >> 2)
_RX_FIFO_0 = const(0x20 >> 2)
_RX_FIFO_1 = const(0x24 >> 2)
_FLAGS = const(0x30 >> 2)
_INSTRUCTION_0 = const(0xD8 >> 2)
_INSTRUCTION_1 = const(0xF0 >> 2)
_TICK_FLAG = const(1 << 0)
_SLOT_FLAG = const(1 << 4)
_INDEX_FLAG = const(1 << 7)
_INDEX_INPUT = const(1 << 29)
_WRAP_MASK = const((1 << 30) - 1)
_IN_X = const(0x4020)
_IN_Y = const(0x4040)
_PULL = const(0x80A0)
_MOV_Y_OSR = const(0xA047)
_SET_X_0 = const(0xE020)
_SET_Y_0 = const(0xE040)
_SET_X_1 = const(0xE021)
_SET_Y_1 = const(0xE041)

# Cycle counts, read off the programs.
_SLOT_CYCLES = const(8192)
_CLOCK_LOOP_CYCLES = const(4)
_PULSE_LOOP_CYCLES = const(3)
_STEP_LOOP_CYCLES = const(4)
_RUN_CHANGE_CYCLES = const(2)  # from the long run to the short
_PLAYER_TURNAROUND_CYCLES = const(11)  # of each slot, besides the time to its last step
_FLAG_TO_PIN_CYCLES = const(8)  # by which the steps' slots trail the clock's
_PULSE_MARGIN_CYCLES = const(3)  # for slow edges, where the top rate leaves room

_USB_SERIAL_IN_CONTROL = 0x50100090  # of the buffer of endpoint 2, MicroPython's for the console
_USB_PACKET_WAITING = const(1 << 10)
_USB_PACKET_BYTES = const(64)

_WATCHDOG_CONTROL_CLEAR = 0x3000  # offsets from its base
_WATCHDOG_ENABLE = 1 << 30
_WATCHDOG_REASON = 0x08
_WATCHDOG_SCRATCH_4 = 0x1C
_ARMED_MARK = 0x6AB73121  # the SDK leaves this there on arming, and not on a deliberate restart

_POSITIVE_LEVEL = const(0)
_OVERRUN_CYCLES = const(1)  # by which the player will be late for the next slot
_SIZE = const(2)


class UsbSerial(StdioSerial):
    def _room_bytes(self) -> int:
        """With no packet waiting for the host, the queue is empty, or is about to lose one."""
        if mem16[_USB_SERIAL_IN_CONTROL] & _USB_PACKET_WAITING:
            return super()._room_bytes()
        return _USB_PACKET_BYTES


class Rp2Hardware(Outputs):
    def __init__(self, board: Board) -> None:
        super().__init__()
        self.board = board
        self.files = FlashFiles()
        self.serial = UsbSerial()
        self.uptime_ms = Uptime().ms
        base = board.facts["watchdog_base"]
        self.restarted_by_watchdog = bool(
            mem32[base + _WATCHDOG_REASON] & 1 and mem32[base + _WATCHDOG_SCRATCH_4] == _ARMED_MARK
        )
        self._machines: list[rp2.StateMachine] = []
        self._play_words = words(_SIZE)

    def input_mask(self, role: str, wiring: Wiring) -> int:
        return 1 << wiring.inputs[role] if role in wiring.inputs else 0

    def start(self, wiring: Wiring, top_step_hz: float, tick: "Tick") -> None:
        self._stop_machines()
        self._rewire(wiring)
        self._tick = tick
        self._play_words = words(_SIZE)
        self._play_words[_POSITIVE_LEVEL] = wiring.positive_level

        for role, number in wiring.inputs.items():
            pin = Pin(number, Pin.IN, Pin.PULL_UP)  # so that a cut wire trips
            if role == "index":
                self._machine(_INDEX_LATCH, programs.index_latch, in_base=pin)
        leading = Pin(wiring.leading_pin, Pin.IN, Pin.PULL_UP)  # many are open-collector
        trailing = Pin(wiring.trailing_pin, Pin.IN, Pin.PULL_UP)
        for index, own, other in ((_COUNTER_A, leading, trailing), (_COUNTER_B, trailing, leading)):
            self._edge_counter(index, own, other)

        room_cycles = int(STEP_CLOCK_HZ / top_step_hz / 2) - wiring.pulse_cycles
        pulse_cycles = wiring.pulse_cycles + max(0, min(room_cycles, _PULSE_MARGIN_CYCLES))
        shaper = self._machine(_SHAPER, programs.pulse_shaper, sideset_base=Pin(wiring.step_pin))
        _load_y(shaper, pulse_cycles - _PULSE_LOOP_CYCLES)
        self._machine(_PLAYER, programs.slot_player, out_base=Pin(wiring.dir_pin))
        clock = self._machine(_CLOCK, programs.slot_clock)
        _load_y(clock, _SLOT_CYCLES - _CLOCK_LOOP_CYCLES)
        mem32[(_PIO0 + _FLAGS) << 2] = _INDEX_FLAG
        mem32[(_PIO1 + _FLAGS) << 2] = 0xFF
        clock.irq(self._on_slot, hard=True)
        for machine in self._machines:
            machine.active(True)

    def open_handwheel(self, pin_a: int, pin_b: int) -> "Callable[[], int]":
        own, other = Pin(pin_a, Pin.IN, Pin.PULL_UP), Pin(pin_b, Pin.IN, Pin.PULL_UP)
        counter = self._edge_counter(_HANDWHEEL, own, other)
        if own.value():  # the program starts by waiting for a rise, and counts this as one
            counter.exec(_SET_Y_1 if other.value() else _SET_X_1)
        counter.active(True)
        registers = array("H", (0, 0))  # their low halves, so that no big integer is made

        def count() -> int:
            counter.exec(_IN_X)
            counter.exec(_IN_Y)
            counter.get(registers)  # type: ignore[arg-type]  # any buffer will do
            return (registers[1] - registers[0]) & 0xFFFF

        return count

    def idle(self) -> None:
        """There is nothing to save by sleeping, and a reply comes sooner without it."""

    def halt(self) -> None:
        self._stop_machines()
        if self._wiring:
            self.make_safe(self._wiring)
        base = self.board.facts["watchdog_base"]
        mem32[base + _WATCHDOG_CONTROL_CLEAR] = _WATCHDOG_ENABLE  # or it would bite mpremote
        mem32[base + _WATCHDOG_SCRATCH_4] = 0
        self._watchdog = None
        self.serial.close()

    @micropython.viper
    def _on_slot(self, _machine: object):
        encoder = ptr32(int(_PIO0) << 2)
        steps = ptr32(int(_PIO1) << 2)
        # Within a third of a microsecond, so the reading and its time belong together.
        encoder[_INSTRUCTION_0] = _IN_X
        encoder[_INSTRUCTION_1] = _IN_X
        steps[_INSTRUCTION_0] = _IN_X
        encoder[_INSTRUCTION_0] = _IN_Y
        encoder[_INSTRUCTION_1] = _IN_Y
        late_cycles = _SLOT_CYCLES - 1 - _FLAG_TO_PIN_CYCLES - steps[_RX_FIFO_0]
        count = encoder[_RX_FIFO_1] - encoder[_RX_FIFO_0]  # their X registers
        count += encoder[_RX_FIFO_0] - encoder[_RX_FIFO_1]  # and their Y

        inputs = ptr32(int(_GPIO_IN) << 2)[0] & (_INDEX_INPUT - 1)
        if encoder[_FLAGS] & _INDEX_FLAG:
            encoder[_FLAGS] = _INDEX_FLAG
            inputs |= _INDEX_INPUT
        tick = self._tick  # as an attribute: a method look-up takes twice as long
        tick(count & _WRAP_MASK, late_cycles, inputs)

    @micropython.viper
    def play(self, direction: int, steps: int, first_cycle: int, last_cycle: int) -> int:
        pio = ptr32(int(_PIO1) << 2)
        d = ptr32(self._play_words)
        lead = _SLOT_CYCLES // 2  # without steps: DIR changes 164 us clear of any
        gap = runs = overrun = 0
        if steps:
            lead = first_cycle - d[_OVERRUN_CYCLES]
            lead = lead if lead > 0 else 0
            overrun = last_cycle + _PLAYER_TURNAROUND_CYCLES - _SLOT_CYCLES
            runs = 1
        if steps > 1:
            gaps = steps - 1
            span = last_cycle - first_cycle - _RUN_CHANGE_CYCLES
            gap = span // gaps
            long_gaps = span - gap * gaps
            gap -= _STEP_LOOP_CYCLES
            runs = (long_gaps + 1) | (gaps - long_gaps) << 15

        # The player takes the flag as a slot starts. If it is still up, there was no slot.
        pio[_INSTRUCTION_0] = _IN_X
        starved = pio[_FLAGS] & _SLOT_FLAG
        if starved:
            pio[_FLAGS] = _SLOT_FLAG | _TICK_FLAG  # and a tick that is due would queue a second
            lead = _SLOT_CYCLES // 2
            runs = overrun = 0
        level = d[_POSITIVE_LEVEL] if direction > 0 else 1 - d[_POSITIVE_LEVEL]
        pio[_TX_FIFO_1] = lead | gap << 16
        pio[_TX_FIFO_1] = level | runs << 1
        d[_OVERRUN_CYCLES] = overrun if overrun > 0 else 0
        now_cycle = _SLOT_CYCLES - 1 - pio[_RX_FIFO_0]
        return -1 if starved else now_cycle

    def _machine(self, index: int, program: "Any", **pins: "Any") -> rp2.StateMachine:
        machine = rp2.StateMachine(index, program, freq=STEP_CLOCK_HZ, **pins)
        self._machines.append(machine)
        return machine

    def _edge_counter(self, index: int, own: Pin, other: Pin) -> rp2.StateMachine:
        counter = self._machine(index, programs.edge_counter, in_base=own, jmp_pin=other)
        counter.exec(_SET_X_0)
        counter.exec(_SET_Y_0)
        return counter

    def _stop_machines(self) -> None:
        while self._machines:
            machine = self._machines.pop()  # the clock first
            machine.active(False)
            machine.irq(None)


def open_hardware(board: Board) -> Rp2Hardware:
    return Rp2Hardware(board)


def _load_y(machine: rp2.StateMachine, value: int) -> None:
    machine.put(value)
    machine.exec(_PULL)
    machine.exec(_MOV_Y_OSR)
