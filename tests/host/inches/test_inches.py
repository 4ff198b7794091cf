"""`passo console` in inches. What counts is where the simulated carriage goes."""

import csv
import re
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from passo.console import settings_commands
from passo.console.commands import COMMANDS, Request
from passo.errors import BAD_USAGE, Refused
from passo_host.commands import forms_of
from passo_host.inches import typed as inches
from passo_host.inches.replies import in_inches
from passo_host.operate.console_units import ConsoleUnits
from passo_host.protocol import fields
from passo_host.resources import PRESETS
from tests.host.command import ON_SIM, passo
from tests.host.terminal import at_a_terminal, needs_pty

# What each placeholder in the board's help stands for. None is no number.
PLACEHOLDERS = {
    **dict.fromkeys(("DISTANCE", "POSITION", "LOWER", "UPPER"), inches.LENGTH),
    **dict.fromkeys(("DIAMETER", "DEPTH", "RADIUS", "D", "F", "X", "Z"), inches.LENGTH),
    **dict.fromkeys(("N", "START", "SECONDS", "TRAIN", "TURNS", "RPM"), inches.PLAIN),
    **dict.fromkeys(("PREFIX", "WORD", "CHECK", "KEY", "VALUE", "CYCLE")),
    **dict.fromkeys(("PITCH", "NAME"), inches.PITCH),
    "SPEED": inches.SPEED,
}
AS_SENT = {inches.LENGTH: "7in", inches.SPEED: "7in/min", inches.PITCH: "7tpi", inches.PLAIN: "7"}


@pytest.fixture
def inch_axis(tmp_path):
    path = tmp_path / "inch.toml"
    path.write_text('units = "inch"\n' + PRESETS["mini-lathe"].read_text())
    return path


def piped(*lines, options=(*ON_SIM, "--units", "inch"), status=0):
    result = passo("console", *options, input="\n".join(lines).encode())
    assert result.returncode == status, result.stdout
    return result.stdout.splitlines()


def carriage_mm(replies):
    return float(fields(replies, "TRUTH")["carriage_mm"])


def sent(line):
    return inches.with_units(line.encode()).decode()


@pytest.mark.parametrize(
    ("lines", "true_mm"),
    [
        (["move 0.1"], 2.54),
        (["MOVE -1/8"], -3.175),
        (["move 1 1/16"], 26.9875),
        (["jog -1-1/16 40"], -26.9875),
        (['jog 0.1"', "jog 0.1\u201d", "jog .1 in"], 7.62),
        (["jog 2mm", "jog 1 1/2 MM", "jog 10 thou"], 3.754),
        (["jog 0.1?"], 2.54),
        (["zero 1", "move 1.1"], 2.54),
        (["stops -0.1 none", "feed 0.02", "sim spindle 300"], -2.54),
        (["stops -0.1 1/2", "stops min by -0.1", "feed 0.02", "sim spindle 300"], -5.08),
        (["measure move 0.05"], 1.27),
        (["G21 G0 Z2"], 2),
        (["$J=G91 Z2 F500"], 2),
        (["sim wind 2"], 50.8),
        (["sim wind 2mm"], 2),
    ],
    ids=str,
)
def test_the_carriage_goes_where_an_inch_user_means(lines, true_mm):
    assert carriage_mm(piped(*lines, "wait", "sim show")) == approx(true_mm, abs=1e-3)


def test_a_bare_speed_is_inches_a_minute():
    replies = piped("move 1 6", "sim wait 1", "status", "sim show")
    assert carriage_mm(replies) == approx(2.54, abs=0.05)
    assert float(fields(replies, "STATUS")["speed_in_min"]) == approx(6, abs=0.03)


@pytest.mark.parametrize(
    ("line", "turn_mm", "shown"),
    [
        ("thread 20", -1.27, "pitch=20tpi"),
        ("thread 11 1/2 left", 25.4 / 11.5, "pitch=11.5tpi"),
        ("thread starts 2 16", -3.175, "lead=8tpi"),
        ("thread 0.05", -1.27, "pitch=20tpi"),
        ("thread 1.25 mm", -1.25, "pitch=0.049213in"),
        ("feed 0.004 reverse", 0.1016, "feed=0.004in"),
    ],
)
def test_a_pitch_or_a_feed_is_what_a_machinist_expects(line, turn_mm, shown):
    replies = piped(line, "sim turn 4", "sim show")
    assert carriage_mm(replies) / 4 == approx(turn_mm, abs=2e-3)
    assert shown in " ".join(replies)


@pytest.mark.parametrize("line", ["thread 1.25", "thread 1/4", "set screw.lead 8"])
def test_a_pitch_that_could_be_meant_in_two_ways_is_refused(line):
    replies = piped(line, "apply", "sim turn 1", "get screw.lead", "sim show", status=1)
    assert "could be mm, inches or TPI" in replies[0] and replies[1] == "error:2"
    assert carriage_mm(replies) == 0 and "[SETTING:screw.lead=16tpi]" in replies


def test_a_setting_is_typed_in_inches_and_a_refusal_is_read_in_them():
    replies = piped(
        "set axis.max 1/2", "apply", "move 0.6", "move 0.5", "wait", "sim show", status=1
    )
    assert any("0.6 in is outside the travel, which ends at 0.5 in" in reply for reply in replies)
    assert carriage_mm(replies) == approx(12.7, abs=1e-3)


def test_the_boards_setting_decides_unless_the_option_does_and_send_stays_mm(inch_axis):
    lines, on_inch_board = ("move 0.1", "wait", "sim show"), ("--port", "sim", "--axis", inch_axis)

    def by_send(*options):
        return carriage_mm(passo("send", *options, *lines).stdout.splitlines())

    moved_mm = [
        carriage_mm(piped(*lines, options=on_inch_board)),
        carriage_mm(piped(*lines, options=(*on_inch_board, "--units", "MM"))),
        carriage_mm(piped(*lines, options=ON_SIM)),
        by_send(*on_inch_board),
        by_send(*ON_SIM, "--units", "inch"),
        by_send(*ON_SIM, "--units", "Inches"),
        carriage_mm(piped(*lines, options=(*ON_SIM, "--units", "inches"))),
    ]
    assert moved_mm == approx([2.54, 0.1, 0.1, 0.1, 2.54, 2.54, 2.54], abs=1e-3)


@pytest.mark.parametrize("command", [("send", "move 1"), ("console",)])
def test_other_units_are_refused(command):
    result = passo(*command, *ON_SIM, "--units", "feet")
    assert (result.returncode, result.stdout) == (2, "") and "--units" in result.stderr


def test_a_board_with_no_such_setting_is_in_mm_and_says_nothing_of_it(inch_axis):
    lines = ("move 0.1", "wait", "status")
    refusal = Refused(BAD_USAGE, "'units' is not a setting: docs/axis-file.md lists them")
    with (
        patch.object(settings_commands, "all_keys", return_value=()),
        patch.object(Request, "setting", side_effect=refusal),
    ):
        replies = piped(*lines, options=("--port", "sim", "--axis", inch_axis))
    assert replies == passo("send", *ON_SIM, *lines).stdout.splitlines()


def test_a_stop_does_not_wait_for_the_question_about_units(lathe):
    with patch.object(lathe, "exchange", wraps=lathe.exchange) as exchange:
        list(ConsoleUnits(None).exchange(lathe, [b"!", b"stop", b"status", b"status"]))
    lines = [call.args[0] for call in exchange.call_args_list]
    assert lines == [b"!", b"stop", b"get units", b"status", b"status"]


@pytest.mark.slow
def test_send_in_inches_sends_nothing_if_a_line_is_unclear_and_logs_in_mm(tmp_path):
    result = passo("send", *ON_SIM, "--units", "inch", "move 1", "thread 1.5")
    assert (result.returncode, result.stdout) == (2, "") and "1.5mm" in result.stderr
    log = tmp_path / "move.csv"
    result = passo("send", *ON_SIM, "--units", "inch", "--log", log, "move 0.1", "wait", "status")
    assert "position_in=0.1000" in result.stdout
    with log.open() as file:
        assert float(list(csv.DictReader(file))[-1]["position_mm"]) == approx(2.54, abs=1e-3)


@pytest.mark.slow
@needs_pty
def test_at_a_terminal_the_prompt_the_replies_and_the_status_line_are_in_inches(inch_axis):
    options = ("--port", "sim", "--axis", inch_axis.name)
    with at_a_terminal(inch_axis.parent, "console", *options) as screen:
        screen.until(r"position_in=0.0000[\s\S]*passo inch>")
        screen.type("thread 1.5\r")
        screen.until("could be mm, inches or TPI")
        screen.type(
            "\x1b[200~jog 0.1\njog 1/8\nwait\nstatus\nsim wait 1\nsim show\x1b[201~\r"
        )  # a paste
        screen.until("position_in=0.2250")
        truth = screen.until(r"\[TRUTH:carriage_mm=\S+ ").rpartition("=")[2]
        assert float(truth) == approx(5.715, abs=1e-3)
        screen.type("\x0c")  # Ctrl-L draws the status line whole
        screen.until(r"Idle +0.2250 in +0.00 in/min")
        screen.type("\x04")
        assert screen.exit_status() == 0


@pytest.mark.parametrize("form", [form for word in COMMANDS for form in forms_of(word)])
def test_each_number_in_the_boards_help_gets_the_right_unit(form):
    words = re.sub(r"[][]|\|\S*", "", form).split()
    kinds = {word: PLACEHOLDERS[word] for word in words if word.isupper()}
    numbers = {word: AS_SENT[kind] for word, kind in kinds.items() if kind}
    if numbers:
        assert {words[0], " ".join(words[:2])} & inches.COMMANDS.keys()
        typed = " ".join("7" if word in numbers else word.lower() for word in words)
        assert sent(typed) == " ".join(numbers.get(word, word.lower()) for word in words)


@pytest.mark.parametrize(
    "line",
    [
        *[f"thread {name}" for name in ("M8", "M10x0.75", "M10 x 1", "1/4-20", "1/4 20", "G1/2")],
        *[f"thread {name}" for name in ("5/16 UNF", "G 1/2", "2 BA", "1 1/4 BSW", "1-1/4 NPT")],
        *[f"thread {name}" for name in ("1/2-10 ACME", "1 1/4-7", '1/2" BSP', "13tpi", "32dp")],
        *("thread inside 1 UNC left starts 2", "limits x", "home x", "set load.force 50"),
        *("pass 2", "gears 20:50, 40:60", "selftest 5", "measure spindle 10", "zero spindle"),
        *("set motor.steps_per_rev 1600", "set worm.module 2", "set nonesuch 2", "stops off"),
        *("G0 Z1 F 20", "$110=500", "SIM spindle 20 5", "(move 1)", "", "?", "jog 1,5", "set"),
    ],
)
def test_what_holds_no_bare_length_is_sent_as_it_was_typed(line):
    assert sent(line) == line


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("move 1 1/2 10", "move 1+1/2in 10in/min"),
        ('move 1 1/2" 100 mm/min', "move 1+1/2in 100mm/min"),
        ("move 1-1/2 x 1", "move 1+1/2in x 1in"),
        ("stops 0 1/2", "stops 0in 1/2in"),
        ("wound\t-1e-1", "wound -1e-1in"),
        ("\x18shift .002", "\x18shift .002in"),
        ("measure dial 0.197", "measure dial 0.197in"),
        ('set axis.min "-12"', "set axis.min -12in"),
        ('set axis.backlash 0.003"', "set axis.backlash 0.003in"),
        ("set axis.max_speed 40", "set axis.max_speed 40in/min"),
        ("set axis.max_accel 4", "set axis.max_accel 4in/s2"),
        ("move z -1 x 1/2 10", "move z -1in x 1/2in 10in/min"),
        ("jog x-0.01", "jog x-0.01in"),
        ("cut taper 0.5 to -1 feed .004", "cut taper 0.5in to -1in feed .004in"),
        ("cut thread 20 from 1/4 to -1 spring 2", "cut thread 20tpi from 1/4in to -1in spring 2"),
        ("cut thread 1/4 NPT to z -1 taper 1:16", "cut thread 1/4 npt to z -1in taper 1:16"),
        ("cut thread M8 newword 1", "cut thread m8 newword 1in"),
        (
            "cut thread 1/4-20 to -0.5 face 0 rpm 300",
            "cut thread 1/4-20 to -0.5in face 0in rpm 300",
        ),
        ("cut thread face 0.1 rpm 300 20 to -1", "cut thread face 0.1in rpm 300 20tpi to -1in"),
        ("cut taper 0.5 to -1 end 0.75", "cut taper 0.5in to -1in end 0.75in"),
        ("cut taper 0.5 to -1 angle 30", "cut taper 0.5in to -1in angle 30"),
        ("cut part 0 peck 0.02 feed 0.001", "cut part 0in peck 0.02in feed 0.001in"),
        ("cut ball 0.5 radius 0.1 to -0.4", "cut ball 0.5in radius 0.1in to -0.4in"),
        ("cut face to -0.02", "cut face to -0.02in"),
        ("again 0.001", "again 0.001in"),
        ("stops x 0.3 0.6", "stops x 0.3in 0.6in"),
        ("wound x 0.1", "wound x 0.1in"),
        ("measure move x 0.2", "measure move x 0.2in"),
        ("set x.axis.backlash 0.003", "set x.axis.backlash 0.003in"),
        ("sim stock 1/2 1 1/4 0.25", "sim stock 1/2in 1+1/4in 0.25in"),
        ("cut bore 0.5 to -1 depth 5 thou", "cut bore 0.5in to -1in depth 5thou"),
        ("newcommand 1", "newcommand 1in"),
    ],
)
def test_a_bare_number_gains_its_unit(typed, meant):
    assert sent(typed) == meant


_NUMBERS = st.from_regex(r"[-+]?([0-9]{1,2}|[0-9]?\.[0-9]|[1-9]/[1-9]|1e-1)", fullmatch=True)


@given(
    st.sampled_from(["move", "jog", "zero", "stops", "stops max by", "shift", "measure dial"]),
    st.lists(_NUMBERS | st.sampled_from(["none", "?", "x", "kg", "1!"]), max_size=4),
)
def test_no_bare_number_reaches_the_board(command, words):
    line = sent(" ".join([command, *words]))
    assert not re.search(r"[\d.][?!]*( |$)", line)


@pytest.mark.parametrize(
    ("reply", "shown"),
    [
        ("[STOPS:min_mm=-12.7 max_mm=none]", "[STOPS:min_in=-0.5000 max_in=none]"),
        ("[STATUS:lag_mm=-0.0003 x_mm=25.4]", "[STATUS:lag_in=0.0000 x_in=1.0000]"),
        ("[LIMITS:a_mm_min=254 b_mm_s2=50.8]", "[LIMITS:a_in_min=10.00 b_in_s2=2.00]"),
        ("[PLAN:passes=9 run_out_mm=2.54 rpm=300]", "[PLAN:passes=9 run_out_in=0.1000 rpm=300]"),
        ("[SETTING:x.screw.span=120]", "[SETTING:x.screw.span=120mm]"),
        ("[MSG:send measure move x 5]", "[MSG:send measure move x 5mm]"),
        ("[MSG:write move z -5 x 12]", "[MSG:write move z -5mm x 12mm]"),
        ("[TRUTH:steps=3 slide_mm=-2.54]", "[TRUTH:steps=3 slide_mm=-2.54 slide_in=-0.100000]"),
        ("[MSG:send again 0.05]", "[MSG:send again 0.05mm]"),
        ("[GROOVE:pitch=1.953846mm]", "[GROOVE:pitch=13tpi]"),
        ("[SETTING:screw.span=500 staged=1]", "[SETTING:screw.span=500mm staged=1]"),
        ("[MSG:Speed lowered to 1329 mm/min. It]", "[MSG:Speed lowered to 52.32 in/min. It]"),
        ("[MSG:At the stop, -12.7 mm]", "[MSG:At the stop, -0.5 in]"),
        ("[MSG:at least 0.0001 mm: give]", "[MSG:at least 0.000004 in: give]"),
        ("[MSG:move 0.5 mm or more]", "[MSG:move 0.0197 in or more]"),
        ("[MSG:of 2 mm lead: set screw.lead 2]", "[MSG:of 2 mm lead: set screw.lead 2mm]"),
        ("[MSG:set motor.steps_per_rev 400]", "[MSG:set motor.steps_per_rev 400]"),
        ("[MSG:set screw.lead 16tpi]", "[MSG:set screw.lead 16tpi]"),
        ("[MSG:Give 1 to 200000 mm2]", "[MSG:Give 1 to 200000 mm2]"),
    ],
)
def test_a_reply_is_shown_in_inches(reply, shown):
    assert in_inches(reply) == shown


def test_the_lines_that_the_board_advises_can_be_typed_as_they_stand():
    guide = " ".join(piped("measure"))
    jog, move = (re.search(rf"{words} [\w.]+", guide)[0] for words in ("jog", "measure move"))
    assert carriage_mm(piped(jog, "wait", move, "wait", "sim show")) == approx(6, abs=1e-3)
