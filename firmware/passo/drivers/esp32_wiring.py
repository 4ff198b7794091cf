"""Connects an ESP32's pads to its counters and to the stream of steps. Only at a standstill."""

from esp32 import PCNT
from machine import Pin

from passo.drivers import esp32_counters as counters
from passo.drivers.esp32_steps import StepStream, open_stream, serve_axis
from passo.drivers.esp32_timer import TickTimer
from passo.drivers.outputs import MotorPins, rewire
from passo.native import ptr32
from passo.settings.board import INPUT_ROLES, Board, Wiring


def connect(
    timer: TickTimer, motor: MotorPins, board: Board, wiring: Wiring, spindle: ptr32, axis: ptr32
) -> None:
    """It ends by starting the tick."""
    earlier = timer.ticker if timer.ticker and timer.ticker.spindle is spindle else None
    timer.stop()
    steps = timer.steps
    if not (timer.step_counter and motor.wiring and wiring.motor == motor.wiring.motor):
        steps.close()
        # Setting a counter up pulls its pad high for a moment, so the motor must be off.
        rewire(motor, wiring)
        timer.step_counter = counters.pulse_counter(counters.STEP_UNIT, Pin(wiring.step_pin))
        Pin(wiring.step_pin, Pin.OUT, counters.NO_PULL, value=wiring.resting_level)
    rewire(motor, wiring)
    pads = wiring.step_pin, wiring.resting_level, wiring.dir_pin
    connect_steps(steps, pads, timer.step_counter, axis, wiring.positive_level, wiring.pulse_cycles)

    pins = {role: _input(board, number) for role, number in wiring.inputs.items()}
    index = None
    if "index" in pins:
        index = counters.pulse_counter(counters.INDEX_UNIT, pins.pop("index"))
    timer.switches = [
        (1 << INPUT_ROLES.index(role), pin, int(role in wiring.inverted_inputs))
        for role, pin in pins.items()
    ]
    if earlier:
        encoder = earlier.encoder
    else:
        a, b = _input(board, wiring.leading_pin), _input(board, wiring.trailing_pin)
        encoder = counters.quadrature_counter(counters.ENCODER_UNIT, a, b, both_lines=True)
    timer.start(spindle, axis, encoder, index, earlier)


def connect_steps(
    steps: StepStream,
    pads: tuple[int, int, int],
    counter: PCNT,
    axis: ptr32,
    positive_level: int,
    pulse_cycles: int,
) -> None:
    """`pads` are STEP's pin, its resting level and DIR's pin. A stream that is open runs on."""
    if not steps.i2s:
        open_stream(steps, counter, *pads)
    serve_axis(steps, axis, positive_level, pulse_cycles)


def handwheel_counter(board: Board, pin_a: int, pin_b: int) -> PCNT:
    a, b = _input(board, pin_a), _input(board, pin_b)
    return counters.quadrature_counter(counters.HANDWHEEL_UNIT, a, b, both_lines=False)


def _input(board: Board, number: int) -> Pin:
    """Pulled up, so that a cut wire trips and an open collector counts."""
    if number in board.facts.get("bare_input_pins", ()):
        return Pin(number, Pin.IN)
    return Pin(number, Pin.IN, Pin.PULL_UP)
