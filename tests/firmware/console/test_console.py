import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from passo.console.commands import COMMANDS
from passo.settings.schema import all_settings
from passo_host.protocol import fields, is_final
from tests.lathe import Lathe

FRAMING = re.compile(r"ok|error:\d+|ALARM:\d+|\[MSG:[^\[\]<>]+\]|\[[A-Z]{4,}:[^\[\]<>]+\]|<[^<>]+>")

BAD_LINES = [
    ("\xff\xfe\x00\x1b[A", 2, "byte"),
    ("move 5 \xc2\xb5m", 2, "byte"),
    ("move " + "1" * 5000, 11, "255"),
    ("move nan", 2, "not a number"),
    ("thread inf", 2, "not a number"),
    ("move 1e999", 2, "not a number"),
    ("thread 1,25", 2, "comma"),
    ("thread 1.25 kg", 2, "tpi"),
    ("thread 0", 52, "at least"),
    ("thread -1", 52, "add left"),
    ("thread 0tpi", 2, "above 0"),
    ("thread 0dp", 52, "at least"),
    ("thread 1e9", 52, "finer encoder"),
    ("thread", 3, "thread PITCH"),
    ("thread 1 2", 3, "not expected"),
    ("gears 20:0", 52, "out of range"),
    ("gears 20", 2, "20:50"),
    ("move 1e20", 15, "too far"),
    ("move 5 0", 52, "speed"),
    ("move 5 -100", 52, "speed"),
    ("move 5 100 kg", 2, "not a speed"),
    ("set screw.leed 2", 3, "screw.lead?"),
    ("set screw.lead 2 kN", 2, "not a pitch"),
    ("set screw.lead nan", 2, "not a number"),
    ("set screw.lead 0", 52, "0.1 to 200 mm"),
    ("set screw.lead", 3, "missing"),
    ("set motor.steps_per_rev 200.5", 2, "whole"),
    ("unset nothing", 3, "not a setting"),
    ("get nothing", 3, "not a setting"),
    ("thred 1", 20, "thread?"),
    ("x]<Idle>[ok", 20, "not a command"),
]


@pytest.mark.parametrize(("line", "code", "hint"), BAD_LINES, ids=lambda x: ascii(x)[:24])
def test_a_bad_line_gets_a_sentence_and_changes_nothing(lathe, line, code, hint):
    before = lathe.do("get", "status")
    sentence = lathe.refused(line, code)
    assert hint in sentence and FRAMING.fullmatch(sentence)
    assert lathe.do("sim wait 0.05", "get", "status")[1:] == before
    assert (lathe.machine.pulses, lathe.hardware.motors[0].energised) == (0, False)


words = st.sampled_from(
    [*COMMANDS, *(row.key for row in all_settings()), "left", "tpi", "mod", "20:40"]
)
numbers = st.text("0123456789.-/e", max_size=5)
junk = st.binary(max_size=8).map(lambda b: b.translate(None, b"\r\n\x03\x18!").decode("latin-1"))


@pytest.mark.slow
@given(st.lists(st.lists(words | numbers | junk, max_size=4).map(" ".join), max_size=20))
def test_any_line_gets_exactly_one_final_reply(lines):
    lathe = Lathe()
    for line in lines:
        replies = lathe.send(line) + lathe.send("stop")
        assert sum(map(is_final, replies)) == 2
        assert all(map(FRAMING.fullmatch, replies)), replies


@pytest.mark.parametrize("ending", [b"\r", b"\n", b"\r\n"])
def test_any_line_ending_and_any_case(lathe, ending):
    replies = lathe.type(ending.join([b"  StAtUs\t", b"", b"LIMITS", b""]))
    assert [reply[:7] for reply in replies] == ["[STATUS", "ok", "ok", "[LIMITS", "ok"]


def test_a_query_is_answered_in_the_middle_of_a_line_and_of_a_wait(lathe):
    at_zero = "<Idle|MPos:0.000,0.000,0.000|FS:0,0|WCO:0.000,0.000,0.000|Ov:100,100,100>"
    assert lathe.type(b"move -1?2.5\nwait\n", 0.3) == [at_zero, "ok"]
    assert lathe.type(b"?", 1)[0].startswith("<Run|MPos:0.000,0.000,-6.")
    assert lathe.machine.carriage_mm == pytest.approx(-12.5, abs=2e-4)


def test_stop_does_not_queue_behind_a_wait_and_nothing_queued_starts_after_it(lathe):
    lathe.type(b"move 100\nwait\nmove -100\n", 0.3)
    replies = lathe.type(b"stop\n", 1)
    assert list(filter(is_final, replies)) == ["error:8", "error:8", "ok"]
    assert 5 < lathe.machine.carriage_mm < 8


def test_a_wait_that_could_never_end_is_refused(lathe):
    lathe.do("thread 1", "sim spindle 100")
    assert "spindle" in lathe.refused("wait", 8)


def test_a_flood_loses_no_line_even_if_the_host_reads_late(lathe):
    lathe.wire.host_is_reading = False
    assert lathe.type(b"status\nlimits\n" * 300, 1) == []
    lathe.wire.host_is_reading = True
    assert lathe.type(b"", 2).count("ok") == 600


def test_ctrl_c_leaves_the_rest_of_the_input_for_the_repl(lathe):
    lathe.do("move 1", "wait")
    lathe.type(b"\r\x03\r\x01")
    assert (lathe.console, lathe.hardware.motors[0].energised) == (None, False)
    assert bytes(lathe.wire.to_board) == b"\r\x01"


def test_help_covers_commands_and_settings(lathe):
    assert len(lathe.do("help")) == len(COMMANDS) + 1
    assert "13tpi" in lathe.do("help thread")[0]
    assert "0.1 to 200 mm" in lathe.do("help screw.lead")[0]
    assert fields(lathe.do("get motor.margin"), "SETTING") == {
        "motor.margin": "0.7",
        "assumed": "1",
    }


def test_what_is_queued_for_a_host_that_is_away_is_bounded_and_the_latest():
    lathe = Lathe(pins__estop=10, pins__limit_min=11)
    lathe.wire.host_is_reading = False
    lathe.type(b"limits\n")
    for role in ["limit_min"] * 100 + ["estop"]:
        lathe.machine.open_circuits = {role}
        lathe.run(0.005)
        lathe.machine.open_circuits = set()
        lathe.run(0.05)
    lathe.wire.host_is_reading = True
    said = lathe.type(b"")
    assert said[0].startswith("[LIMITS:") and (said[1], said[-1]) == ("ok", "ALARM:10")
    assert len(said) < 50


def test_a_pin_that_usb_borrows_on_an_early_rp2040_gets_a_warning():
    for board, warns in (("pico", True), ("pico-w", True), ("pico2", False), ("pico2-w", False)):
        said = Lathe(board=board).do("set pins.step 15", "apply")
        assert any("Warning: pins.step is GP15" in line for line in said) == warns


def test_the_simulator_does_not_pretend_to_test_a_chip(lathe):
    assert "no chip to test" in lathe.refused("selftest", 5)
