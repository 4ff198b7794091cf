"""A board's facts, from its file in boards/, and how a machine is wired to it."""

from passo.hints import Any

FILE_NAME = "board.json"
STEP_CLOCK_HZ = 25_000_000  # every step is timed in cycles of this

# Off until they are given a pin.
INPUT_ROLES = ("estop", "driver_alarm", "limit_min", "limit_max", "index")
OUTPUT_ROLES = ("brake", "spindle_ok")
PANEL_ROLES = ("panel_stb", "panel_clk", "panel_dio")
HANDWHEEL_ROLES = ("handwheel_a", "handwheel_b")


class Board:
    def __init__(self, facts: dict[str, Any]) -> None:
        self.facts = facts
        self.name: str = facts["name"]
        self.max_step_hz: int = facts["max_step_hz"]


class Wiring:
    """What a driver needs to know: pins, polarities and the pulse width. pins.py fills it in.

    Each axis has one. The first axis's also has the pins of the lathe as a whole.
    """

    pins: dict[str, int]  # each of these four is by role
    inputs: dict[str, int]
    outputs: dict[str, int]
    panel: dict[str, int]
    step_pin: int
    dir_pin: int
    enable_pin: int
    leading_pin: int  # of the encoder, as the spindle turns forward
    trailing_pin: int
    positive_level: int  # of DIR
    resting_level: int  # of STEP
    energised_level: int  # of ENABLE
    motor: tuple[int, ...]  # those of its pins and levels that it must be switched off to change
    inverted_inputs: list[str]
    hangs_on_motor: bool  # only the motor is sure to hold the load, so its safe state is on
    pulse_cycles: int
    max_step_hz: float
    axes: "list[Wiring]"  # itself, and then those of the other axes
    warnings: list[str]
