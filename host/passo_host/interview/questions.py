"""What `passo init` asks, in order: only what is on the parts' labels, or can be measured."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from passo.settings.axes import CROSS_SLIDE
from passo.settings.kinds import Choice
from passo.settings.schema import lookup
from passo.settings.values import Settings
from passo_host.axis_file.text import units_name
from passo_host.interview import answers
from passo_host.resources import BOARDS, board_name, load_board

MOTOR, HAS_SLIDE = "motor", "slide"
NOT_SETTINGS = (
    MOTOR,
    HAS_SLIDE,
    CROSS_SLIDE.prefix + MOTOR,
)  # these answers only choose what else to ask
UNKNOWN, OTHER, NONE = LEFT_OUT = ("unknown", "other", "none")  # these answers write no key

_DONT_KNOW = dict.fromkeys(
    (UNKNOWN, "?", "not sure", "don't know", "dont know", "i don't know", "i dont know"), UNKNOWN
)
_STEEPEST_SINGLE_START = 0.35  # of lead over diameter, for the usual sliding screws


@dataclass(frozen=True)
class Question:
    key: str
    topic: str  # in the list of answers
    text: str  # {length} and {torque} stand for the user's units
    default: str
    inch_default: str = ""
    read: Callable[[str, bool], str] = answers.count
    options: dict[str, str] = field(default_factory=dict)  # each with what the menu calls it
    aliases: dict[str, str] = field(default_factory=dict)
    respelt: Callable[[str], str] = str  # other names for an option
    applies: Callable[[dict[str, str]], bool] = lambda _: True  # given the answers before it


def _words_of(key: str) -> dict[str, str]:
    kind = lookup(key).kind
    assert isinstance(kind, Choice)
    return {word: word for word in kind.words}


def _may_have_starts(given: dict[str, str]) -> bool:
    screw = Settings({key: given[key] for key in ("screw.lead", "screw.diameter")})
    steepness = float(screw["screw.lead"]) / screw["screw.diameter"]
    return given["screw.kind"] != "ball" and steepness > _STEEPEST_SINGLE_START


def _is_servo(given: dict[str, str]) -> bool:
    return given[MOTOR] == "servo"


def _may_have_slide(given: dict[str, str]) -> bool:
    return CROSS_SLIDE.letter in load_board(given["board"]).facts


def _has_slide(given: dict[str, str]) -> bool:
    return _may_have_slide(given) and given[HAS_SLIDE] == "yes"


def _of_slide(key: str, default: str = "", inch_default: str = "") -> Question:
    """The carriage's question, asked again."""
    asked = next(question for question in _OF_CARRIAGE if question.key == key)

    def applies(given: dict[str, str]) -> bool:
        own = {
            k.removeprefix(CROSS_SLIDE.prefix): text
            for k, text in given.items()
            if k.startswith(CROSS_SLIDE.prefix)
        }
        return _has_slide(given) and asked.applies(own)

    return replace(
        asked,
        key=CROSS_SLIDE.prefix + key,
        topic=f"  {asked.topic}",
        text=CROSS_SLIDE.about(asked.text),
        default=default or asked.default,
        inch_default=inch_default or asked.inch_default,
        applies=applies,
    )


_OF_CARRIAGE = (
    Question(
        "units",
        "Units",
        "Do you work in mm or in inches?",
        "mm",
        options={"mm": "mm", "inch": "inches"},
        respelt=units_name,
    ),
    Question(
        "board",
        "Board",
        "Which board will run it?",
        "pico",
        options={name: name for name in BOARDS},
        respelt=board_name,
    ),
    Question(
        "screw.kind",
        "Lead screw",
        "What kind is the lead screw?",
        "trapezoidal",
        "acme",
        options={"trapezoidal": "trapezoidal", "acme": "ACME", "ball": "ball screw"},
    ),
    Question(
        "screw.diameter",
        "Its diameter",
        "Its diameter over the thread, in {length}?",
        "16mm",
        "5/8in",
        answers.length,
    ),
    Question(
        "screw.lead",
        "Its lead",
        "Its pitch or TPI, like 2 mm or 8 tpi? With several starts, give the travel in one turn.",
        "2mm",
        "16tpi",
        answers.lead,
    ),
    Question(
        "screw.starts",
        "Its starts",
        "That is a steep thread. How many starts has it?",
        "1",
        applies=_may_have_starts,
    ),
    Question(
        "screw.span",
        "Between bearings",
        "Its length between the bearings, in {length}?",
        "500mm",
        "20in",
        answers.length,
    ),
    Question(
        "screw.ends",
        "Its ends",
        "How are its ends held?",
        UNKNOWN,
        options={
            "supported-supported": "a bush or a single bearing at each end",
            "fixed-supported": "a pair of bearings at one end, and a single one at the other",
            "fixed-fixed": "a pair of bearings at each end",
            "fixed-free": "one end hangs free",
            UNKNOWN: "don't know",
        },
        aliases=_DONT_KNOW,
    ),
    Question(
        MOTOR,
        "Motor",
        "What turns the screw?",
        "stepper",
        options={"stepper": "stepper", "closed-loop": "closed-loop stepper", "servo": "servo"},
    ),
    # A closed loop does not keep a stepper's torque up at speed, so its label means the same.
    Question(
        "motor.holding_torque",
        "Holding torque",
        "The holding torque on its label, in {torque}?",
        "2n.m",
        "280oz.in",
        answers.torque,
        applies=lambda given: not _is_servo(given),
    ),
    Question(
        "motor.rated_torque",
        "Rated torque",
        "The rated torque on its label, not the peak, in {torque}?",
        "1.27n.m",
        "180oz.in",
        answers.torque,
        applies=_is_servo,
    ),
    Question(
        "motor.rated_speed",
        "Rated speed",
        "The rated speed on its label, in rpm?",
        "3000rpm",
        read=answers.rpm,
        applies=_is_servo,
    ),
    Question(
        "driver.model",
        "Driver",
        "Which driver has it?",
        OTHER,
        options=_words_of("driver.model") | {OTHER: OTHER},
        aliases=dict.fromkeys(("?", "don't know", "dont know"), OTHER),
    ),
    Question(
        "motor.steps_per_rev",
        "Steps a turn",
        "How many steps is the driver set to, for one turn of the motor?",
        "1600",
        read=answers.steps,
    ),
    Question(
        "drive.teeth",
        "Pulleys, motor:screw",
        "The teeth on the motor's pulley and on the screw's, like 24:36? Direct drive is 1:1.",
        "1:1",
        read=answers.teeth,
    ),
    Question(
        "spindle.encoder_lines",
        "Encoder lines",
        "How many lines (PPR) has the spindle's encoder? It needs two channels, A and B, in "
        "quadrature. If there is no encoder, type none.",
        "1024",
        aliases=dict.fromkeys((NONE, "no", "0"), NONE),
    ),
    Question(
        "spindle.teeth",
        "Pulleys, spindle:encoder",
        "The teeth on the spindle's pulley and on the encoder's, like 60:30? Direct drive is 1:1.",
        "1:1",
        read=answers.teeth,
        applies=lambda given: given["spindle.encoder_lines"] != NONE,
    ),
)

QUESTIONS = (
    *_OF_CARRIAGE,
    Question(
        HAS_SLIDE,
        "Cross-slide motor",
        "Has the cross-slide a motor too?",
        "no",
        options={"no": "no", "yes": "yes"},
        applies=_may_have_slide,
    ),
    _of_slide("screw.kind"),
    _of_slide("screw.diameter", "10mm", "3/8in"),
    _of_slide("screw.lead", "1mm", "20tpi"),
    _of_slide("screw.starts"),
    replace(
        _of_slide("screw.span", "150mm", "6in"),
        topic="  Its length",
        text=CROSS_SLIDE.about("The length of its screw from the bearing, in {length}?"),
    ),
    _of_slide(MOTOR),
    _of_slide("motor.holding_torque", "0.5n.m", "70oz.in"),
    _of_slide("motor.rated_torque", "0.32n.m", "45oz.in"),
    _of_slide("motor.rated_speed"),
    _of_slide("driver.model"),
    _of_slide("motor.steps_per_rev"),
    _of_slide("drive.teeth"),
    Question(
        CROSS_SLIDE.prefix + "axis.backlash",
        "  Backlash",
        CROSS_SLIDE.about(
            "Its backlash, in {length}? Give the slide's own lost travel: half of what a dial "
            "shows if that reads in diameter."
        ),
        UNKNOWN,
        read=answers.length,
        aliases=_DONT_KNOW,
        applies=_has_slide,
    ),
)
