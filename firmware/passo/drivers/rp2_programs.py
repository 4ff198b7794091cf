"""The PIO programs. All run at the 25 MHz step clock, so a cycle is 40 ns.

Flag 0 interrupts the processor, 4 starts a slot, 5 asks for a pulse and 7 tells of the index.
"""

import rp2

from passo.hints import Any

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import *


@rp2.asm_pio(autopush=True, push_thresh=32)
def edge_counter() -> None:
    """Half of an x4 decoder: it counts one channel's edges, and a twin counts the other's.

    X counts down for a rise while the other channel is low or a fall while it is high, and Y
    for the rest. Chatter on an edge cancels. The tick reads both by forcing IN instructions.
    """
    label("low")
    wait(1, pin, 0)
    jmp(pin, "rose_with_other")
    jmp(x_dec, "high")
    jmp("high")
    label("rose_with_other")
    jmp(y_dec, "high")
    label("high")
    wait(0, pin, 0)
    jmp(pin, "fell_under_other")
    jmp(y_dec, "low")
    jmp("low")
    label("fell_under_other")
    jmp(x_dec, "low")


@rp2.asm_pio()
def index_latch() -> None:
    """The index pulse can be far shorter than a slot."""
    wait(0, pin, 0)
    wait(1, pin, 0)
    irq(7)


@rp2.asm_pio(autopush=True, push_thresh=32)
def slot_clock() -> None:
    """Starts a slot every Y + 4 cycles. X tells how much of it is left."""
    irq(4)
    irq(0)
    mov(x, y)
    label("count")
    jmp(x_dec, "count")


@rp2.asm_pio(out_init=rp2.PIO.OUT_LOW, out_shiftdir=rp2.PIO.SHIFT_RIGHT)
def slot_player() -> None:
    """Plays one slot from two words: lead:16 gap:16, and dir:1 long_steps:15 short_steps:15.

    Steps are gap + 5 cycles apart in the long run and gap + 4 in the short run. Mixing the
    two makes any mean interval, so that even at 1 MHz the last step falls where it should.
    """
    label("slot")
    pull()
    out(x, 16)
    out(isr, 16)
    pull()
    wait(1, irq, 4)
    label("lead")
    jmp(x_dec, "lead")
    out(pins, 1)
    out(y, 15)
    jmp(y_dec, "long_step")
    jmp("slot")

    label("long_run")
    mov(x, isr).delay(1)
    label("long_gap")
    jmp(x_dec, "long_gap")
    label("long_step")
    irq(5)
    jmp(y_dec, "long_run")

    out(y, 15)
    jmp("short_next")
    label("short_run")
    mov(x, isr)
    label("short_gap")
    jmp(x_dec, "short_gap")
    irq(5)
    label("short_next")
    jmp(y_dec, "short_run")


def pulse_shaper(resting_level: int) -> Any:
    @rp2.asm_pio(sideset_init=rp2.PIO.OUT_HIGH if resting_level else rp2.PIO.OUT_LOW)
    def program() -> None:
        """A pulse on STEP for Y + 3 cycles, then a rest for at least as long.

        It runs by itself, so a pulse may straddle two slots and none can ever be cut short.
        """
        wait(1, irq, 5)
        mov(x, y).side(1 - resting_level).delay(1)
        label("pulse")
        jmp(x_dec, "pulse")
        mov(x, y).side(resting_level)
        label("rest")
        jmp(x_dec, "rest")

    return program


# The cross-slide's cycle counts, read off its program.
BEFORE_STEP_CYCLES = 8  # from taking a slot's words to its first step, besides the lead
AROUND_PULSE_CYCLES = 2  # that STEP is active for, besides the count
BETWEEN_STEPS_CYCLES = 5  # from step to step, besides the two counts
AFTER_PULSE_CYCLES = 3  # from the last step until it takes more, besides the pulse's count


def slide_player(resting_level: int) -> Any:
    @rp2.asm_pio(
        out_init=rp2.PIO.OUT_LOW,
        sideset_init=rp2.PIO.OUT_HIGH if resting_level else rp2.PIO.OUT_LOW,
        out_shiftdir=rp2.PIO.SHIFT_RIGHT,
    )
    def program() -> None:
        """Plays one slot from two words: lead:16 rest:16, and dir:1 steps:15 pulse:16."""
        label("slot")
        pull()
        out(x, 16)
        out(isr, 16)
        pull()
        label("lead")
        jmp(x_dec, "lead")
        out(pins, 1)
        out(y, 15)
        jmp(y_dec, "first")
        jmp("slot")
        label("next")
        mov(x, isr)
        label("rest")
        jmp(x_dec, "rest")
        label("first")
        mov(x, osr).side(1 - resting_level)
        label("pulse")
        jmp(x_dec, "pulse")
        jmp(y_dec, "next").side(resting_level)

    return program
