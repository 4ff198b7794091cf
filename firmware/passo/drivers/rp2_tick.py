"""The body of the interrupt handler: it reads the PIO, runs the tick, and queues the next slot.

The build makes all of it one viper function. That calls nothing of MicroPython's, most of
which is in flash and can take a hundred microseconds to fetch.
"""

from passo.hints import Any
from passo.native import Play, inline, ptr32
from passo.tick.scales import SLOT_CYCLES, WRAP_MASK
from passo.tick.signals import GAP_INPUT, INDEX_INPUT, REFUSED, TAKEN

# A register of the interpolators, which MicroPython never uses, holds the address of the
# handler's words. To find them through an attribute would be a call.
WORDS_REGISTER = 0xD00000D0
STEP_PIO = 0x50200000
ENCODER_PIO = 0x50300000
GPIO_IN = 0xD0000004

# Word offsets in a PIO block. The clock and the player are machines 0 and 1 of theirs, and the
# encoder's counters are 1 and 2 of the other.
_FIFO_STATUS = 0x04 // 4
_PLAYER_FIFO = 0x14 // 4
_CLOCK_FIFO = 0x20 // 4
_A_FIFO = 0x24 // 4
_B_FIFO = 0x28 // 4
FLAGS = 0x30 // 4
_CLOCK_INSTRUCTION = 0xD8 // 4
_A_INSTRUCTION = 0xF0 // 4
_B_INSTRUCTION = 0x108 // 4
_CLOCK_FIFO_EMPTY = 1 << 8
_TICK_FLAG = 1 << 0
_SLOT_FLAG = 1 << 4
_INDEX_FLAG = 1 << 7
IN_X = 0x4020
IN_Y = 0x4040

# Cycle counts, read off the programs.
_STEP_LOOP_CYCLES = 4
_RUN_CHANGE_CYCLES = 3  # from the long run to the short
_PLAYER_TURNAROUND_CYCLES = 11  # of each slot, besides the time to its last step
_FLAG_TO_PIN_CYCLES = 8  # by which the steps' slots trail the clock's

IS_SLIDES = 0  # never: the cross-slide has words of its own, which begin with a 1
AXIS = 1  # and of the axis's
POSITIVE_LEVEL = 2
_OVERRUN_CYCLES = 3  # by which the player will be late for the next slot
STARVED = 4  # the last tick found that a slot had gone by unfilled
WORST_LATE_CYCLES = 5
WORST_WORK_CYCLES = 6
INVERTED_INPUTS = 7  # those that are tripped while low
SPINDLE = 8  # the address of the tracker's words
SLIDE = 9  # and of the cross-slide driver's
SIZE = 10


@inline
def run_slot(d: ptr32, tick: Any, play: Play) -> None:
    encoder = ptr32(ENCODER_PIO)
    pio = ptr32(STEP_PIO)
    # Within half a microsecond, so the reading and its time belong together.
    encoder[_A_INSTRUCTION] = IN_X
    encoder[_B_INSTRUCTION] = IN_X
    pio[_CLOCK_INSTRUCTION] = IN_X
    encoder[_A_INSTRUCTION] = IN_Y
    encoder[_B_INSTRUCTION] = IN_Y
    began_cycle = SLOT_CYCLES - 1 - pio[_CLOCK_FIFO]
    count = encoder[_B_FIFO] - encoder[_A_FIFO]  # their X registers
    count += encoder[_A_FIFO] - encoder[_B_FIFO]  # and their Y

    inputs = _read_inputs(d, pio)
    late_cycles = began_cycle - _FLAG_TO_PIN_CYCLES
    tick(ptr32(d[SPINDLE]), ptr32(d[AXIS]), count & WRAP_MASK, late_cycles, inputs, play)
    _note_timing(d, pio, began_cycle)


@inline
def _read_inputs(d: ptr32, pio: ptr32) -> int:
    inputs = (ptr32(GPIO_IN)[0] ^ d[INVERTED_INPUTS]) & (INDEX_INPUT - 1)
    flags = pio[FLAGS]
    if flags & _INDEX_FLAG:
        pio[FLAGS] = _INDEX_FLAG
        inputs |= INDEX_INPUT
    if flags & _SLOT_FLAG or d[STARVED]:
        inputs |= GAP_INPUT
    return inputs


@inline
def play_carriage(
    d: ptr32, direction: int, steps: int, first_cycle: int, last_cycle: int, gap_cycles: int
) -> int:
    timing = SLOT_CYCLES // 2  # without steps: DIR changes 164 us clear of any
    runs = overrun = 0
    if steps:
        timing = max(first_cycle - d[_OVERRUN_CYCLES], 0)
        overrun = max(last_cycle + _PLAYER_TURNAROUND_CYCLES - SLOT_CYCLES, 0)
        runs = 1
    gaps = steps - 1
    if gaps > 0:  # some are a cycle longer than the rest, so that they add up to the span
        long_gaps = last_cycle - first_cycle - _RUN_CHANGE_CYCLES - gap_cycles * gaps
        while long_gaps < 0:
            gap_cycles, long_gaps = gap_cycles - 1, long_gaps + gaps
        while long_gaps > gaps:
            gap_cycles, long_gaps = gap_cycles + 1, long_gaps - gaps
        timing |= (gap_cycles - _STEP_LOOP_CYCLES) << 16
        runs = (long_gaps + 1) | (gaps - long_gaps) << 15
    level = d[POSITIVE_LEVEL] if direction > 0 else 1 - d[POSITIVE_LEVEL]

    # The player takes the flag as a slot starts. If it is still up, there was no slot.
    pio = ptr32(STEP_PIO)
    d[STARVED] = pio[FLAGS] & _SLOT_FLAG
    if d[STARVED]:
        pio[FLAGS] = _SLOT_FLAG | _TICK_FLAG  # and a tick that is due would queue a second
        timing = SLOT_CYCLES // 2
        runs = overrun = 0
    pio[_PLAYER_FIFO] = timing
    pio[_PLAYER_FIFO] = level | runs << 1
    d[_OVERRUN_CYCLES] = overrun
    return REFUSED if d[STARVED] else TAKEN


@inline
def cycle_now(pio: ptr32) -> int:
    pio[_CLOCK_INSTRUCTION] = IN_X
    while pio[_FIFO_STATUS] & _CLOCK_FIFO_EMPTY:
        pass
    return SLOT_CYCLES - 1 - pio[_CLOCK_FIFO]


@inline
def cycle_counted_on(pio: ptr32) -> int:
    """As `cycle_now`, but it counts on if a tick has run into the next slot."""
    cycle = cycle_now(pio)
    if pio[FLAGS] & _TICK_FLAG and cycle < SLOT_CYCLES // 2:
        cycle += SLOT_CYCLES
    return cycle


@inline
def _note_timing(d: ptr32, pio: ptr32, began_cycle: int) -> None:
    if began_cycle > d[WORST_LATE_CYCLES] and not d[STARVED]:
        d[WORST_LATE_CYCLES] = began_cycle
    work_cycles = cycle_now(pio) - began_cycle
    if work_cycles > d[WORST_WORK_CYCLES]:
        d[WORST_WORK_CYCLES] = work_cycles
