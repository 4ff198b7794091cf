"""The ESP32's pulse counters. They raise no interrupts, so a stall cannot lose them a count."""

from esp32 import PCNT
from machine import Pin

from passo.drivers.esp32_laps import LAP_COUNTS

ENCODER_UNIT, INDEX_UNIT, HANDWHEEL_UNIT, STEP_UNIT = range(4)  # all that an S3 has
NO_PULL = 0  # for a pad that a counter has pulled up
_FILTER_CLOCKS = 20  # of 80 MHz: a shorter pulse is noise


def quadrature_counter(unit: int, leading: Pin, trailing: Pin, both_lines: bool) -> PCNT:
    """Counts up when `leading` leads: on its edges, or on those of `both_lines`."""
    counter = _cleared(unit)
    up, down, reverse = PCNT.INCREMENT, PCNT.DECREMENT, PCNT.REVERSE
    counter.init(
        channel=0, pin=leading, rising=up, falling=down, mode_pin=trailing, mode_high=reverse
    )
    if both_lines:
        counter.init(
            channel=1, pin=trailing, rising=up, falling=down, mode_pin=leading, mode_low=reverse
        )
    counter.start()
    return counter


def pulse_counter(unit: int, pin: Pin, both_edges: bool = False) -> PCNT:
    counter = _cleared(unit)
    falling = PCNT.INCREMENT if both_edges else PCNT.IGNORE
    counter.init(channel=0, pin=pin, rising=PCNT.INCREMENT, falling=falling)
    counter.start()
    return counter


def step_counter(unit: int, step: Pin, direction: Pin) -> PCNT:
    """Counts up while `direction` is high."""
    counter = _cleared(unit)
    counter.init(
        channel=0, pin=step, rising=PCNT.INCREMENT, mode_pin=direction, mode_low=PCNT.REVERSE
    )
    counter.start()
    return counter


def _cleared(unit: int) -> PCNT:
    counter = PCNT(unit)
    counter.deinit()  # a unit keeps its last set-up
    counter.init(min=-LAP_COUNTS, max=LAP_COUNTS, filter=_FILTER_CLOCKS)
    return counter
