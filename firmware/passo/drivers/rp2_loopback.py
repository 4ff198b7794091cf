"""For the self-test: a spindle and a step counter inside the chip, on no pin that has a wire.

DMA writes quadrature into the override bits of two inputs. Those act behind the pads, so an
encoder that is wired there is ignored, and not driven. STEP and DIR go to two pins that the
board keeps for itself, which no axis file may use.
"""

from binascii import crc32

import rp2
from machine import Pin, freq, mem32
from uctypes import bytearray_at

from passo.drivers.rp2_machines import StateMachines
from passo.drivers.rp2_tick import IN_X, IN_Y
from passo.native import address_of, ptr32, words
from passo.settings.board import STEP_CLOCK_HZ, Board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import *

_OVERRIDE_BITS = 3 << 16  # of a pin's control register
_LOW = 2 << 16
_HIGH = 3 << 16
_QUADRATURE = ((_HIGH, _HIGH, _LOW, _LOW), (_LOW, _HIGH, _HIGH, _LOW))  # A leads B
_RING_BITS = 4  # of the address: four words
_TIMER_0_REQUEST = 0x3B
_MOST_TRANSFERS = (1 << 28) - 1
_FLASH_START = 0x10000000
_CACHE_BYTES = 16384


@rp2.asm_pio(autopush=True, push_thresh=32)
def _step_counter() -> None:
    """X counts down for each pulse while DIR is low, and Y while it is high."""
    label("next")
    wait(0, pin, 0)
    wait(1, pin, 0)
    jmp(pin, "positive")
    jmp(x_dec, "next")
    jmp("next")
    label("positive")
    jmp(y_dec, "next")


class Rp2Loopback:
    """Keeps to `Loopback` in drivers/seam.py."""

    def __init__(self, pio: StateMachines, board: Board) -> None:
        self._pio, self._board, facts = pio, board, board.facts
        self._pins, self._timer = facts["loopback_pins"], facts["dma_timer"]
        self._encoder_pins = facts["pins"]["encoder_a"], facts["pins"]["encoder_b"]
        self._controls = [facts["io_bank_base"] + 8 * pin + 4 for pin in self._encoder_pins]
        self._channels: list[rp2.DMA] = []
        self._tables = words(12)  # two rings, and room to align them

    def start(self, spindle: ptr32, axis: ptr32) -> None:
        self._pio.stop()
        if self._board.facts.get("has_radio"):  # it shares the board's own pins
            import network  # type: ignore[import-not-found]

            network.WLAN().deinit()
        self.turn(0)
        first_word = -address_of(self._tables) // 4 % 4
        for line, control in enumerate(self._controls):
            self._override(control, _QUADRATURE[line], first_word + 4 * line)

        step, direction = Pin(self._pins["step"]), Pin(self._pins["dir"])
        self._counter = self._pio.open_spare_counter(_step_counter, step, direction)
        pulse_cycles = STEP_CLOCK_HZ // self._board.max_step_hz * 2 // 5
        leading, trailing = map(Pin, self._encoder_pins)
        self._pio.start(step, 0, direction, 1, pulse_cycles, leading, trailing, spindle, axis)

    def turn(self, counts_per_s: int) -> None:
        cycles = min(round(freq() / counts_per_s), 0xFFFF) if counts_per_s else 0
        mem32[self._timer] = 1 << 16 | cycles if cycles else 0  # one transfer in so many cycles

    def counts(self) -> int:
        return _MOST_TRANSFERS - self._channels[0].count  # type: ignore[attr-defined]

    def steps(self) -> int:
        self._counter.exec(IN_X)
        self._counter.exec(IN_Y)
        difference = self._counter.get() - self._counter.get()  # type: ignore[operator]
        return (difference + (1 << 31)) % (1 << 32) - (1 << 31)

    def read_flash(self) -> None:
        crc32(bytearray_at(_FLASH_START, _CACHE_BYTES))

    def close(self) -> None:
        self._pio.stop()
        rp2.PIO(1).remove_program(_step_counter)  # a cross-slide's needs the room
        self.turn(0)
        while self._channels:
            self._channels.pop().close()
        for control in self._controls:
            mem32[control] &= ~_OVERRIDE_BITS
        for number in self._pins.values():
            Pin(number, Pin.IN)

    def _override(self, control: int, levels: tuple[int, ...], first_word: int) -> None:
        others = mem32[control] & ~_OVERRIDE_BITS
        mem32[control] = others | levels[-1]
        for at, level in enumerate(levels):
            self._tables[first_word + at] = others | level
        channel = rp2.DMA()
        self._channels.append(channel)
        channel.config(
            read=address_of(self._tables) + 4 * first_word,
            write=control,
            count=_MOST_TRANSFERS,
            ctrl=channel.pack_ctrl(
                inc_write=False, ring_size=_RING_BITS, treq_sel=_TIMER_0_REQUEST
            ),
            trigger=True,
        )
