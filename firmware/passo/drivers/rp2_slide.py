"""The cross-slide's steps, and the interrupt handler of a machine that has one.

Its state machine is in the other PIO block, where the slot clock's flags do not reach. So the
tick reads that clock, and tells the machine how long to wait. It takes the handwheel's machine,
so the handwheel is read in the tick.
"""

import rp2
from machine import Pin

from passo.drivers import rp2_programs as program
from passo.drivers import rp2_tick
from passo.drivers.outputs import MotorPins, rewire
from passo.hints import Any, Callable
from passo.native import address_of, inline, micropython, ptr32, words
from passo.settings.board import STEP_CLOCK_HZ, Wiring
from passo.tick import axis, path, switches
from passo.tick.pair import tick
from passo.tick.scales import SLOT_CYCLES
from passo.tick.signals import REFUSED, TAKEN

_FIFO = 0x1C // 4  # of the block's last machine
_CARRIAGE_CYCLES = 8  # by which the carriage's steps trail the clock
_WRITE_CYCLES = 14  # from reading the clock until the machine has the first word

_IS_SLIDES = rp2_tick.IS_SLIDES
_CARRIAGE = 1  # the address of the handler's words
_POSITIVE_LEVEL = 2
_DIRECTION = 3  # as the machine was last told
_PULSE_CYCLES = 4
_BUSY_UNTIL = 5  # the cycle of the present slot at which it will take its next words
_WHEEL_A = 6  # the masks of the handwheel's pins
_WHEEL_B = 7
_WHEEL_LEVEL = 8  # of A
_WHEEL_EDGES = 9
_SIZE = 10


class Rp2Slide:
    def __init__(self, motor: MotorPins, wiring: Wiring, machine: int, block: ptr32) -> None:
        rewire(motor, wiring)
        for number in wiring.inputs.values():
            Pin(number, Pin.IN, Pin.PULL_UP)
        inverted = [role for role in wiring.inverted_inputs if role in wiring.inputs]
        self.inverted_inputs = sum(1 << wiring.inputs[role] for role in inverted)

        self._block, self._words = block, words(_SIZE)  # kept from the garbage collector
        s = self._words
        s[_IS_SLIDES], s[_POSITIVE_LEVEL] = 1, wiring.positive_level
        s[_PULSE_CYCLES] = wiring.pulse_cycles
        block[axis.PORT] = address_of(s)
        self._program = program.slide_player(wiring.resting_level)
        self._machine = rp2.StateMachine(
            machine,
            self._program,
            freq=STEP_CLOCK_HZ,
            out_base=Pin(wiring.dir_pin),
            sideset_base=Pin(wiring.step_pin),
        )
        self._machine.active(True)

    def handler(self, d: ptr32) -> Any:
        return _handler_for(d, self._words)

    def open_handwheel(self, pin_a: int, pin_b: int) -> "Callable[[], int]":
        s = self._words
        s[_WHEEL_B], s[_WHEEL_A] = 1 << pin_b, 1 << pin_a
        s[_WHEEL_LEVEL] = Pin(pin_a).value() << pin_a
        return lambda: s[_WHEEL_EDGES]

    def close(self) -> None:
        self._machine.active(False)
        rp2.PIO(1).remove_program(self._program)


class IdleSlide:
    """Has the pair's tick serve one axis: in the self-test, or once the slide is taken off."""

    def __init__(self, carriage: ptr32) -> None:
        self._words = s = words(_SIZE)
        slide, p, zeros = self._kept = words(axis.SIZE), words(path.SIZE), words(switches.SIZE)
        slide[axis.SWITCHES] = slide[axis.ORDER] = address_of(zeros)  # none, and to stand
        slide[axis.DIRECTION] = slide[axis.HAND] = slide[axis.TURNING] = 1
        s[_IS_SLIDES] = s[_DIRECTION] = 1
        p[path.CARRIAGE], p[path.SLIDE] = address_of(carriage), address_of(slide)
        carriage[axis.PATH] = slide[axis.PATH] = address_of(p)
        slide[axis.PORT] = address_of(s)

    def handler(self, d: ptr32) -> Any:
        return _handler_for(d, self._words)


def _handler_for(d: ptr32, s: ptr32) -> Any:
    d[rp2_tick.SLIDE], s[_CARRIAGE] = address_of(s), address_of(d)
    return on_slot


@micropython.viper
def on_slot(_machine: object):
    d = ptr32(ptr32(rp2_tick.WORDS_REGISTER)[0])
    rp2_tick.run_slot(d, tick, _play)
    _read_handwheel(ptr32(d[rp2_tick.SLIDE]))


@inline
def _play(port: ptr32, direction: int, steps: int, first: int, last: int, gap: int) -> int:
    if port[_IS_SLIDES]:
        return _play_slide(port, direction, steps, first, gap)
    return rp2_tick.play_carriage(port, direction, steps, first, last, gap)


@inline
def _play_slide(s: ptr32, direction: int, steps: int, first_cycle: int, gap_cycles: int) -> int:
    busy_until = s[_BUSY_UNTIL]
    s[_BUSY_UNTIL] = max(busy_until - SLOT_CYCLES, 0)
    if ptr32(s[_CARRIAGE])[rp2_tick.STARVED]:
        s[_BUSY_UNTIL] = 0
        return REFUSED
    if not steps:
        if direction == s[_DIRECTION]:
            return TAKEN
        first_cycle = SLOT_CYCLES // 2
    s[_DIRECTION] = direction
    level = s[_POSITIVE_LEVEL] if direction > 0 else 1 - s[_POSITIVE_LEVEL]
    pulse = s[_PULSE_CYCLES] - program.AROUND_PULSE_CYCLES
    rest = max(gap_cycles - program.BETWEEN_STEPS_CYCLES - pulse, pulse)
    due = SLOT_CYCLES + _CARRIAGE_CYCLES + first_cycle - program.BEFORE_STEP_CYCLES
    second_word = level | steps << 1 | pulse << 16

    pio = ptr32(rp2_tick.ENCODER_PIO)
    begins = rp2_tick.cycle_counted_on(ptr32(rp2_tick.STEP_PIO)) + _WRITE_CYCLES
    begins = max(begins, busy_until)
    lead = max(due - begins, pulse)  # the last pulse may have only just ended
    pio[_FIFO] = lead | rest << 16
    pio[_FIFO] = second_word

    ends = begins + lead + program.BEFORE_STEP_CYCLES
    if steps:
        ends += (steps - 1) * (rest + pulse + program.BETWEEN_STEPS_CYCLES)
        ends += pulse + program.AFTER_PULSE_CYCLES
    s[_BUSY_UNTIL] = ends - SLOT_CYCLES
    return TAKEN


@inline
def _read_handwheel(s: ptr32) -> None:
    """It counts A's edges, up when A leads."""
    levels = ptr32(rp2_tick.GPIO_IN)[0]
    a = levels & s[_WHEEL_A]
    if a != s[_WHEEL_LEVEL]:
        s[_WHEEL_LEVEL] = a
        way = 1 if a else -1
        if levels & s[_WHEEL_B]:
            way = -way
        s[_WHEEL_EDGES] = (s[_WHEEL_EDGES] + way) & 0xFFFF
