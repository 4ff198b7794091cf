"""`passo init` at a terminal, and the machines that come of its answers."""

import re
import time
import tomllib

import pytest
from pytest import approx

from passo.errors import Refused
from passo.settings.schema import lookup
from passo_host.axis_file import load_axis
from passo_host.interview import answers
from passo_host.interview.questions import LEFT_OUT, NOT_SETTINGS, QUESTIONS
from passo_host.protocol import fields
from passo_host.sim.lathe import SimulatedLathe
from tests.host.terminal import at_a_terminal, needs_pty

PROMPT = r"(\] |\n)> "
BY_KEY = {question.key: question for question in QUESTIONS}


def answer(screen, *exchanges):
    """Each is some words that must have been shown, and what is then typed."""
    for words, typed in exchanges:
        assert words in " ".join(screen.until(PROMPT).split())
        screen.type(typed + "\n")


def accept_defaults_until(screen, words):
    while words not in " ".join((shown := screen.until(PROMPT)).split()):
        screen.type("\n")
    return shown


def measured_pitch_mm(path, pitch, rpm):
    lathe = SimulatedLathe(load_axis(path))
    lathe.do(f"thread {pitch}", f"sim spindle {rpm}", "sim wait 0.5")
    first, last = (fields(lathe.do("sim wait 1", "sim show"), "TRUTH") for _ in range(2))
    assert last["lost_steps"] == "0"
    travel_mm, turns = (float(last[k]) - float(first[k]) for k in ("carriage_mm", "spindle_rev"))
    return -travel_mm / turns


@pytest.mark.slow
@needs_pty
def test_a_metric_stepper_lathe_is_described_and_cuts_a_thread(tmp_path):
    with at_a_terminal(tmp_path, "init") as screen:
        answer(
            screen,
            ("mm or in inches", "Metric"),
            ("Which board", "Raspberry Pi Pico 2"),
            ("kind", "TRAP"),
            ("diameter over the thread, in mm", "1600"),
            ("out of range: give 2 to 250 mm", "16"),
            ("pitch or TPI", "8"),
            ("type 8tpi or 8mm", "1,5"),
            ("between the bearings", "55 cm"),
            ("ends held", "don\u2019t know"),
            ("What turns", "s"),
            ("more than one", "1"),
            ("holding torque", "3Nm"),
            ("Which driver", "DM542"),
            ("How many steps", "1,600"),
            ("motor's pulley", "24/36"),
            ("quadrature", "600 P/R"),
            ("spindle's pulley", "60 30"),
            ("cross-slide a motor", ""),
            ("Its lead 1.5 mm", ""),
        )
        assert screen.exit_status() == 0
    path = tmp_path / "axis.toml"
    assert tomllib.loads(path.read_text()) == {
        "board": "pico2",
        "units": "mm",
        "screw": {"kind": "trapezoidal", "diameter": "16 mm", "lead": "1.5 mm", "span": "55 cm"},
        "motor": {"steps_per_rev": 1600, "holding_torque": "3 N.m"},
        "drive": {"teeth": "24:36"},
        "driver": {"model": "dm542"},
        "spindle": {"encoder_lines": 600, "teeth": "60:30"},
    }
    assert len(path.read_text().splitlines()) < 30
    limits = load_axis(path).limits
    assert f"Top speed: {limits.max_speed_mm_min:.0f} mm/min" in screen.text
    assert list(limits.assumptions()) and all(map(screen.text.__contains__, limits.assumptions()))
    assert "passo flash --axis axis.toml" in screen.text
    top_rpm = int(re.search(r"M8 +1.25 mm +(\d+) rpm", screen.text)[1])
    assert top_rpm == approx(limits.max_screw_rpm * 1.5 / 1.25, abs=1)
    assert measured_pitch_mm(path, "1.25", top_rpm // 2) == approx(1.25, abs=2e-3)


@pytest.mark.slow
@needs_pty
def test_an_inch_servo_lathe_is_described_and_cuts_a_thread(tmp_path):
    with at_a_terminal(tmp_path, "init", "--board", "Pico W", "-o", "my lathe.toml") as screen:
        answer(
            screen,
            ("mm or in inches", "inches"),
            ("[ACME]", ""),
            ("in inches", '5/8"'),
            ("pitch or TPI", "back"),
            ("[5/8 in]", "3/4"),
            ("pitch or TPI", "8"),
            ("type 8tpi or 8mm", "8 TPI"),
            ("between the bearings", "3000"),
            ("give 0.3937 to 787.4016 in", "30 1/2"),
            ("ends held", "1"),
            ("What turns", "closed loop"),
            ("holding torque", "425 oz-in"),
            ("Which driver", "back"),
            ("[425 oz.in]", "BACK"),
            ("[closed-loop stepper]", "Servo"),
            ("rated torque", "340"),
            ("rated speed", "3,000 r/min"),
            ("Which driver", "other"),
            ("How many steps", "4000"),
            ("motor's pulley", "20:60"),
            ("quadrature", "1000"),
            ("spindle's pulley", "direct"),
            ("cross-slide a motor", "no"),
            ("Between bearings 30 1/2 in", "yes"),
        )
        assert screen.exit_status() == 0
    path = tmp_path / "my lathe.toml"
    written = tomllib.loads(path.read_text())
    assert (written["board"], written["units"], "driver" in written) == ("pico-w", "inch", False)
    assert written["screw"] == {
        "kind": "acme",
        "diameter": "3/4 in",
        "lead": "8 tpi",
        "span": "30+1/2 in",
        "ends": "supported-supported",
    }
    motor = {"steps_per_rev": 4000, "rated_torque": "340 oz.in", "rated_speed": "3000 rpm"}
    assert written["motor"] == motor
    ending = screen.text.partition("Wrote")[2]
    speed_in_min = float(re.search(r"Top speed: (\S+) in/min", ending)[1])
    assert speed_in_min == approx(load_axis(path).limits.max_speed_mm_min / 25.4, abs=0.03)
    assert "20 TPI" in ending and " mm" not in ending and "--axis 'my lathe.toml'" in ending
    assert measured_pitch_mm(path, "13tpi", 300) == approx(25.4 / 13, abs=2e-3)


@pytest.mark.slow
@needs_pty
def test_a_machine_that_cannot_run_says_why_and_an_answer_can_be_changed(tmp_path):
    with at_a_terminal(tmp_path, "init") as screen:
        accept_defaults_until(screen, "diameter")
        screen.type("8\n")
        answer(screen, ("pitch or TPI", "8mm"))  # a T8 screw, which has four starts
        accept_defaults_until(screen, "quadrature")
        screen.type("none\n")
        answer(screen, ("cross-slide a motor", "n"))
        shown = screen.until(PROMPT)
        assert "cannot run" in shown and "cut through the screw" in shown
        screen.type("\n")
        starts = re.search(r"(\d+) +Its starts", shown)[1]
        answer(screen, ("to change it", starts), ("How many starts", "4"), ("Its starts 4", "y"))
        assert screen.exit_status() == 0
    settings = load_axis(tmp_path / "axis.toml").settings
    assert settings["screw.starts"] == 4 and "spindle.teeth" not in settings
    assert "With no encoder" in screen.text


@pytest.mark.slow
@needs_pty
@pytest.mark.parametrize("units", ["mm", "inch"])
def test_the_defaults_make_a_lathe_and_force_replaces_a_file(tmp_path, units):
    (tmp_path / "axis.toml").write_text("old")
    with at_a_terminal(tmp_path, "init", "--force") as screen:
        answer(screen, ("mm or in inches", "back"), ("mm or in inches", units))
        accept_defaults_until(screen, "Are they right?")
        assert (tmp_path / "axis.toml").read_text() == "old"
        assert "Warning" not in screen.text
        screen.type("\n")
        assert screen.exit_status() == 0
    assert measured_pitch_mm(tmp_path / "axis.toml", "1", 200) == approx(1, abs=2e-3)


@pytest.mark.slow
@needs_pty
@pytest.mark.parametrize(("units", "backlash_mm"), [("mm", 0.004), ("inch", 0.1016)])
def test_a_cross_slide_is_asked_about_last(tmp_path, units, backlash_mm):
    with at_a_terminal(tmp_path, "init") as screen:
        answer(screen, ("mm or in inches", units))
        accept_defaults_until(screen, "cross-slide a motor")
        screen.type("y\n")
        accept_defaults_until(screen, "Cross-slide: Its pitch")
        screen.type("10 tpi\n")
        accept_defaults_until(screen, "Cross-slide: Its backlash")
        screen.type("0.004\n")
        answer(screen, ("Are they right?", ""))
        assert screen.exit_status() == 0
    axis = load_axis(tmp_path / "axis.toml")
    assert float(axis.slide.settings["screw.lead"]) == 2.54 != float(axis.settings["screw.lead"])
    assert float(axis.slide.settings["axis.backlash"]) == approx(backlash_mm)
    assert "Cross-slide: Top speed" in screen.text and "Warning" not in screen.text


@pytest.mark.slow
@needs_pty
def test_a_change_to_a_board_with_one_axis_drops_the_cross_slide(tmp_path):
    with at_a_terminal(tmp_path, "init") as screen:
        accept_defaults_until(screen, "cross-slide a motor")
        screen.type("yes\n")
        accept_defaults_until(screen, "Are they right?")
        screen.type("2\n")
        answer(screen, ("Which board", "esp32"))
        assert "Cross-slide" not in screen.until(PROMPT)
        screen.type("\n")
        assert screen.exit_status() == 0
    assert load_axis(tmp_path / "axis.toml").slide is None


@pytest.mark.slow
@needs_pty
def test_swapped_pulleys_are_warned_of_while_they_can_still_be_changed(tmp_path):
    with at_a_terminal(tmp_path, "init") as screen:
        accept_defaults_until(screen, "motor's pulley")
        screen.type("3:1\n")
        assert "3 times as fast" in accept_defaults_until(screen, "Are they right?")
        screen.type("\n")
        assert screen.exit_status() == 0


@pytest.mark.slow
@needs_pty
@pytest.mark.parametrize("key", ["\x03", "\x04"], ids=["ctrl-c", "ctrl-d"])
def test_leaving_writes_nothing(tmp_path, key):
    with at_a_terminal(tmp_path, "init") as screen:
        screen.until(PROMPT)
        screen.type(b"\xff\x1b[A\n")
        assert "not on the list" in screen.until(PROMPT)
        time.sleep(0.5)  # input() misses a signal that comes between its prompt and its read
        screen.type(key)
        assert screen.exit_status() == 1
    assert "Nothing was written" in screen.text and not list(tmp_path.iterdir())


@pytest.mark.slow
@needs_pty
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "exists"),
        (("--force", "-o", "."), "is a folder"),
        (("-o", "absent/axis.toml"), "can be written"),
        (("--force", "--board", "uno"), "is not known"),
    ],
)
def test_what_would_waste_the_answers_is_refused_before_the_first(tmp_path, options, cause):
    (tmp_path / "axis.toml").write_text("mine")
    with at_a_terminal(tmp_path, "init", *options) as screen:
        assert screen.exit_status() == 2
    assert cause in screen.text and screen.text.count("\n") == 1
    assert (tmp_path / "axis.toml").read_text() == "mine"


@pytest.mark.slow
@needs_pty
def test_a_preset_is_written_without_a_question(tmp_path):
    with at_a_terminal(tmp_path, "init", "press") as screen:
        assert screen.exit_status() == 0
    assert load_axis(tmp_path / "axis.toml").settings.texts == load_axis("press").settings.texts


@pytest.mark.parametrize(
    ("key", "typed", "in_mm", "in_inches"),
    [
        ("screw.diameter", "1 1/2", "1+1/2mm", "1+1/2in"),
        ("screw.diameter", "1\u00bd\u2033", "1+1/2in", "1+1/2in"),
        ("screw.span", "24-1/2 Inches", "24+1/2inches", "24+1/2inches"),
        ("screw.span", "1,500", None, None),
        ("screw.lead", "16 TPI", "16tpi", "16tpi"),
        ("screw.lead", "16", None, None),
        ("screw.lead", "2", "2mm", None),
        ("screw.lead", "1,5", "1.5mm", None),
        ("screw.lead", "1/8", None, "1/8in"),
        ("motor.holding_torque", "3", "3n.m", None),
        ("motor.holding_torque", "59", None, "59oz.in"),
        ("motor.holding_torque", "2,2 N\u00b7m", "2.2n.m", "2.2n.m"),
        ("motor.holding_torque", "425 oz/in", "425oz.in", "425oz.in"),
        ("motor.rated_torque", "11 in-lbs", "11in.lb", "11in.lb"),
        ("motor.steps_per_rev", "16", None, None),
        ("motor.steps_per_rev", "3200 steps/rev", "3200", "3200"),
        ("drive.teeth", "24T to 36T", "24:36", "24:36"),
        ("drive.teeth", "24, 36", "24:36", "24:36"),
        ("drive.teeth", "20/50, 40/60", "20:50,40:60", "20:50,40:60"),
        ("drive.teeth", "1,5", "1,5", "1,5"),  # for Settings to refuse
    ],
)
def test_an_answer_is_read_as_it_was_meant_or_asked_for_again(key, typed, in_mm, in_inches):
    def read(is_inch):
        try:
            return BY_KEY[key].read(answers.plain(typed), is_inch)
        except Refused:
            return None

    assert (read(False), read(True)) == (in_mm, in_inches)


@pytest.mark.parametrize(
    "key", [q.key for q in QUESTIONS if q.options and q.key not in NOT_SETTINGS]
)
def test_a_menu_offers_every_word_of_its_setting_and_each_can_be_typed(key):
    options = BY_KEY[key].options
    assert set(options) - set(LEFT_OUT) == set(lookup(key).kind.words or options)
    for number, (value, words) in enumerate(options.items(), 1):
        assert {answers.choice(text, options) for text in (str(number), value, words)} == {value}
