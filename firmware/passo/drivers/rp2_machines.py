"""The RP2's state machines: the steps on PIO0, and the encoder on PIO1."""

import sys
from array import array

import rp2
from machine import Pin, mem32

from passo.drivers import rp2_programs as programs
from passo.drivers import rp2_tick
from passo.hints import Any, Callable
from passo.native import address_of, ptr32, words
from passo.settings.board import STEP_CLOCK_HZ
from passo.tick import axis as axis_words
from passo.tick.scales import SLOT_CYCLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.drivers.rp2_slide import Rp2Slide

# 0 to 3 are PIO0's, whose 32 instructions they fill. A Pico W's radio takes the
# first of PIO1's, with six instructions, and keeps them through a soft reset.
_CLOCK, _PLAYER, _SHAPER, _INDEX_LATCH, _RADIO, _COUNTER_A, _COUNTER_B, SPARE = range(8)

_PULL = 0x80A0
_MOV_Y_OSR = 0xA047
_SET_X_0 = 0xE020
_SET_Y_0 = 0xE040
_SET_X_1 = 0xE021
_SET_Y_1 = 0xE041

# Cycle counts, read off the programs.
_CLOCK_LOOP_CYCLES = 4
_PULSE_LOOP_CYCLES = 3


class StateMachines:
    def __init__(self) -> None:
        self.slide: Rp2Slide | None = None
        self.inverted_inputs = 0
        self._machines: list[rp2.StateMachine] = []
        self._counters: list[rp2.StateMachine] = []  # the encoder's
        self._words = words(rp2_tick.SIZE)
        self._blocks = self._words, self._words  # the tick's, kept from the garbage collector
        self._idle_slide: object = None
        self._shaper: tuple[int, Any] | None = None  # STEP's resting level, and its program

    def start(
        self,
        step: Pin,
        resting_level: int,
        direction: Pin,
        positive_level: int,
        pulse_cycles: int,
        leading: Pin,
        trailing: Pin,
        spindle: ptr32,
        axis: ptr32,
    ) -> None:
        self._words = d = words(rp2_tick.SIZE)
        self._blocks = spindle, axis
        d[rp2_tick.SPINDLE], d[rp2_tick.AXIS] = address_of(spindle), address_of(axis)
        d[rp2_tick.POSITIVE_LEVEL] = positive_level
        d[rp2_tick.INVERTED_INPUTS] = self.inverted_inputs
        axis[axis_words.PORT] = mem32[rp2_tick.WORDS_REGISTER] = address_of(d)

        d[rp2_tick.STARVED] = len(self._counters)  # the spindle may have turned since the last tick
        self._counters = self._counters or [
            self._counter(_COUNTER_A, programs.edge_counter, leading, trailing),
            self._counter(_COUNTER_B, programs.edge_counter, trailing, leading),
        ]
        shaper = self._machine(_SHAPER, self._shaper_for(resting_level), sideset_base=step)
        _load_y(shaper, pulse_cycles - _PULSE_LOOP_CYCLES)
        self._machine(_PLAYER, programs.slot_player, out_base=direction)
        clock = self._machine(_CLOCK, programs.slot_clock)
        _load_y(clock, SLOT_CYCLES - _CLOCK_LOOP_CYCLES)
        mem32[rp2_tick.STEP_PIO + 4 * rp2_tick.FLAGS] = 0xFF
        clock.irq(self._handler(d, axis), hard=True)
        for machine in self._machines:
            machine.active(True)

    def latch_index(self, pin: Pin) -> None:
        self._machine(_INDEX_LATCH, programs.index_latch, in_base=pin)

    def take_timing(self) -> tuple[int, int]:
        d = self._words
        worst = d[rp2_tick.WORST_LATE_CYCLES], d[rp2_tick.WORST_WORK_CYCLES]
        d[rp2_tick.WORST_LATE_CYCLES] = d[rp2_tick.WORST_WORK_CYCLES] = 0
        return worst

    def open_handwheel(self, own: Pin, other: Pin) -> "Callable[[], int]":
        counter = self.open_spare_counter(programs.edge_counter, own, other)
        if own.value():  # the program starts by waiting for a rise, and counts this as one
            counter.exec(_SET_Y_1 if other.value() else _SET_X_1)
        counter.active(True)
        registers = array("H", (0, 0))  # their low halves, so that no big integer is made

        def count() -> int:
            counter.exec(rp2_tick.IN_X)
            counter.exec(rp2_tick.IN_Y)
            counter.get(registers)  # type: ignore[arg-type]  # any buffer will do
            return (registers[1] - registers[0]) & 0xFFFF

        return count

    def open_spare_counter(self, program: Any, own: Pin, other: Pin) -> rp2.StateMachine:
        return self._counter(SPARE, program, own, other)

    def stop(self, but_the_encoder_of: object = None) -> None:
        """The encoder goes on counting, if its tracker's block is the one given."""
        self._counters = self._counters if but_the_encoder_of is self._blocks[0] else []
        for machine in reversed(self._machines):  # the clock before those that it feeds
            if machine not in self._counters:
                machine.active(False)
                machine.irq(None)
        self._machines = list(self._counters)
        self._idle_slide = None
        if self.slide:
            self.slide.close()
            self.slide = None

    def _handler(self, d: ptr32, axis: ptr32) -> Any:
        if self.slide:
            return self.slide.handler(d)
        if "passo.drivers.rp2_slide" in sys.modules:  # a Pico W has no room for a second tick
            from passo.drivers.rp2_slide import IdleSlide

            self._idle_slide = idle_slide = IdleSlide(axis)  # kept from the garbage collector
            return idle_slide.handler(d)
        from passo.drivers.rp2_one_axis import on_slot  # late: a cross-slide has its own

        return on_slot

    def _shaper_for(self, resting_level: int) -> Any:
        """There is room in the PIO for only one."""
        if not self._shaper or self._shaper[0] != resting_level:
            if self._shaper:
                rp2.PIO(0).remove_program(self._shaper[1])
            self._shaper = resting_level, programs.pulse_shaper(resting_level)
        return self._shaper[1]

    def _machine(self, index: int, program: Any, **pins: Any) -> rp2.StateMachine:
        machine = rp2.StateMachine(index, program, freq=STEP_CLOCK_HZ, **pins)
        self._machines.append(machine)
        return machine

    def _counter(self, index: int, program: Any, own: Pin, other: Pin) -> rp2.StateMachine:
        counter = self._machine(index, program, in_base=own, jmp_pin=other)
        counter.exec(_SET_X_0)
        counter.exec(_SET_Y_0)
        return counter


def _load_y(machine: rp2.StateMachine, value: int) -> None:
    machine.put(value)
    machine.exec(_PULL)
    machine.exec(_MOV_Y_OSR)
