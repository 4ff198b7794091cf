"""Which pin has which role, how it is driven, and whether the board allows that."""

from passo.errors import OUT_OF_RANGE, Refused
from passo.ratio import Ratio
from passo.settings.axes import AxisName
from passo.settings.board import (
    HANDWHEEL_ROLES,
    INPUT_ROLES,
    OUTPUT_ROLES,
    PANEL_ROLES,
    STEP_CLOCK_HZ,
    Board,
    Wiring,
)
from passo.settings.values import Settings, settings_of_axis

# These can do without a pull-up. A switch cannot: with its wire cut, it must trip.
_DRIVEN_INPUT_ROLES = ("encoder_a", "encoder_b", "index") + HANDWHEEL_ROLES


def wiring_for(settings: Settings, board: Board) -> Wiring:
    wiring = Wiring()
    wiring.pins = pins = _assign_pins(settings, board)
    wiring.warnings = [
        f"pins.{role} is GP{pin}, which an early RP2040 (B0 or B1) takes over for 1 ms "
        "whenever USB is plugged in or reset: pick another pin"
        for role, pin in sorted(pins.items())
        if pin == board.facts.get("usb_reset_pin")
    ]
    wiring.panel = _panel_pins(pins)
    wiring.step_pin = pins["step"]
    wiring.dir_pin = pins["dir"]
    wiring.enable_pin = pins["enable"]
    wiring.leading_pin, wiring.trailing_pin = pins.get("encoder_a", 0), pins.get("encoder_b", 0)
    if settings["spindle.invert"]:
        wiring.leading_pin, wiring.trailing_pin = wiring.trailing_pin, wiring.leading_pin
    wiring.inputs = {role: pins[role] for role in INPUT_ROLES if role in pins}
    wiring.outputs = {role: pins[role] for role in OUTPUT_ROLES if role in pins}
    wiring.hangs_on_motor = settings["load.orientation"] == "vertical" and "brake" not in pins
    left_hand = settings["screw.hand"] == "left"
    wiring.positive_level = int(settings["driver.invert_dir"] == left_hand)
    wiring.resting_level = int(settings["driver.invert_step"])
    wiring.inverted_inputs = ["driver_alarm"] if settings["driver.invert_alarm"] else []
    if settings["axis.invert_limits"]:
        wiring.inverted_inputs += ["limit_min", "limit_max"]
    wiring.energised_level = int(settings["driver.invert_enable"])
    levels = wiring.energised_level, wiring.resting_level
    wiring.motor = (pins["step"], pins["dir"], pins["enable"]) + levels
    grain = board.facts.get("step_grain_cycles", 1)  # to which the board rounds each edge
    pulse_grains = (settings["driver.pulse"] * Ratio(STEP_CLOCK_HZ, 10**6 * grain)).ceil()
    wiring.pulse_cycles = grain * pulse_grains
    least_period_cycles = 2 * wiring.pulse_cycles + grain - 1
    wiring.max_step_hz = min(board.max_step_hz, STEP_CLOCK_HZ / least_period_cycles)
    wiring.axes = [wiring]
    for name in settings.axes()[1:]:
        wiring.axes.append(_further_wiring(name, settings_of_axis(settings, name), board, wiring))
    return wiring


def _assign_pins(settings: Settings, board: Board) -> dict[str, int]:
    if "board" in settings and settings["board"] not in (board.name, board.facts.get("twin")):
        raise Refused(OUT_OF_RANGE, f"This board is the {board.name}: set board to that")
    pins: dict[str, int] = {}
    problems = []
    for role in sorted(board.facts["pins"]) + list(
        INPUT_ROLES + OUTPUT_ROLES + PANEL_ROLES + HANDWHEEL_ROLES
    ):
        key = "pins." + role
        pin = settings[key] if key in settings else board.facts["pins"].get(role)
        if pin is None:
            continue
        if pin not in board.facts["usable_pins"]:
            taken_pins = list(board.facts["pins"].values()) + list(pins.values())
            free = [str(other) for other in board.facts["usable_pins"] if other not in taken_pins]
            problems.append(
                f"{key}: the {board.name} has no free GP{pin}: pick one of {', '.join(free)}"
            )
        if pin in board.facts.get("bare_input_pins", ()) and role not in _DRIVEN_INPUT_ROLES:
            problems.append(f"{key}: GP{pin} is only an input, and has no pull-up: pick another")
        for other, taken in pins.items():
            if taken == pin:
                problems.append(f"pins.{other} and {key} are both GP{pin}: move one")
        pins[role] = pin
    if problems:
        raise Refused(OUT_OF_RANGE, *problems)
    if "axis.home" in settings and "limit_" + settings["axis.home"] not in pins:
        raise Refused(OUT_OF_RANGE, f"axis.home needs pins.limit_{settings['axis.home']}: set it")
    return pins


def _panel_pins(pins: dict[str, int]) -> dict[str, int]:
    """By role. Empty if there is no panel."""
    given = {role: pins[role] for role in PANEL_ROLES + HANDWHEEL_ROLES if role in pins}
    has_wheel = any(role in given for role in HANDWHEEL_ROLES)
    for role in PANEL_ROLES + (HANDWHEEL_ROLES if has_wheel else ()):
        if given and role not in given:
            raise Refused(OUT_OF_RANGE, f"pins.{min(given)} needs pins.{role}: set it")
    return given


def _further_wiring(name: AxisName, settings: Settings, board: Board, lathe: Wiring) -> Wiring:
    if name.letter not in board.facts:
        sentence = f"The {board.name} drives only one axis: remove the x keys, or use a Pico"
        raise Refused(OUT_OF_RANGE, sentence)
    facts = dict(board.facts)
    facts.update(facts[name.letter])  # its own usual pins, and its own top rate
    try:
        wiring = wiring_for(settings, Board(facts))
    except Refused as refusal:
        raise name.blame(refusal) from None
    clashes = [
        f"pins.{other} and {name.prefix}pins.{role} are both GP{pin}: move one"
        for role, pin in sorted(wiring.pins.items())
        for other, taken in lathe.pins.items()
        if pin == taken and role != "estop"
    ]
    if clashes:
        raise Refused(OUT_OF_RANGE, *clashes)
    lathe.warnings += [name.about(warning) for warning in wiring.warnings if "estop" not in warning]
    return wiring
