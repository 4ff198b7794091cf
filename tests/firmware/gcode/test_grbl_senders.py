"""Overrides, check mode, and jogs that aim past the travel."""

import pytest
from pytest import approx

from tests.firmware.gcode.test_grbl import BANNER, STEP_MM, ends_at, state
from tests.firmware.gcode.test_grbl_cuts import cut, width_um
from tests.lathe import Lathe, groove_errors_mm


def overrides(lathe, data=b""):
    return lathe.type(data + b"?")[-1].rstrip(">").partition("|Ov:")[2]


def speed_after(lathe, data):
    """The carriage's true mm/min, once it has settled."""
    lathe.type(data, 0.2)
    from_mm, from_s = lathe.machine.carriage_mm, lathe.machine.now_s
    lathe.run(0.2)
    speed_mm_s = abs(lathe.machine.carriage_mm - from_mm) / (lathe.machine.now_s - from_s)
    return approx(60 * speed_mm_s, rel=0.02)


@pytest.mark.parametrize(
    ("jog", "end_mm"), [("G91 Z-250", -2), ("G91 Z250", 3), ("G53 Z9", 3), ("G91 Z1", 1)]
)
def test_a_jog_ends_at_the_travel(jog, end_mm):
    lathe = Lathe(axis__min=-2, axis__max=3)
    lathe.do(f"$J={jog} F900", "wait")
    assert lathe.machine.carriage_mm == approx(end_mm, abs=STEP_MM)
    assert ends_at(lathe, "$J=G91 Z99 F900", "$J=G91 Z99 F900", "$J=G91 Z-1 F900") == 2
    assert lathe.send("G0 Z4")[-1] == "error:15"


def test_a_jog_away_from_outside_the_travel_does_not_go_the_other_way():
    lathe = Lathe(axis__min=-9, axis__max=-2)
    assert ends_at(lathe, "$J=G91 Z5 F900") == 0
    assert ends_at(lathe, "$J=G91 Z-1 F900") == -1


def test_the_feed_override_acts_in_mid_move_and_within_the_limits(lathe):
    lathe.do("G1 Z-20 F800", "G1 Z-40")
    assert speed_after(lathe, b"\x95") == 800
    assert speed_after(lathe, b"\x92" * 5 + b"\x94" * 3 + b"\x93") == 384
    assert speed_after(lathe, b"\x91" * 30) == lathe.axis.limits.max_speed_mm_min
    assert overrides(lathe) == "200,100,100"
    assert speed_after(lathe, b"\xc2\x92" * 30) == 80
    assert speed_after(lathe, b"!\x90~") == 800
    assert ends_at(lathe) == -40
    lathe.assert_within_limits()


def test_the_rapid_override_acts_on_g0_alone(lathe):
    top_mm_min = lathe.axis.limits.max_speed_mm_min
    lathe.do("G0 Z-25")
    assert speed_after(lathe, b"\x96\x92") == top_mm_min / 2
    assert speed_after(lathe, b"\x97") == top_mm_min / 4
    assert overrides(lathe) == "90,25,100"
    assert speed_after(lathe, b"\x95") == top_mm_min
    assert ends_at(lathe) == -25
    lathe.assert_within_limits()


@pytest.mark.parametrize("line", ["$J=G91 Z-20 F300", "move -20 300", "G95 G1 Z-20 F1"])
def test_no_override_touches_a_jog_a_console_move_or_a_feed_by_the_turn(lathe, line):
    lathe.do("sim spindle 300")
    lathe.type(b"\x92\x97")
    assert ("override" in lathe.do(line)[0]) == ("G95" in line)
    assert speed_after(lathe, b"\x92\x96") == 300


def test_nor_a_thread(lathe):
    marks = cut(lathe, 300)
    lathe.type(b"\x92" * 5)
    assert width_um(marks + cut(lathe, 300, "G33 Z-10\x91 K1.25")) < 2


@pytest.mark.parametrize("ending", [b"\x18", b"M2\n", b"\x90\x95\x99"])
def test_the_spindle_override_is_reported_and_all_three_go_back(lathe, ending):
    assert overrides(lathe, b"\x9a\x9a\x9b\x9c\x9c\x9d\x9e\x93\x96") == "101,50,111"
    lathe.type(ending)
    assert overrides(lathe) == "100,100,100"


@pytest.mark.parametrize("lead", [b"", b"\xc2"])
def test_high_bytes_act_inside_a_line(lathe, lead):
    lathe.do("G0 Z-30", "sim wait 0.05")
    lathe.type(b"G0 Z" + lead + b"\x91-1" + lead + b"\x84", 0.3)
    assert state(lathe) == "Hold:0" and overrides(lathe) == "110,100,100"
    assert -3 < lathe.machine.carriage_mm < 0
    assert lathe.type(b"2\n~") == ["ok"]
    assert ends_at(lathe) == -12


@pytest.mark.parametrize("text", ["\u00b5", "\u00c4", "\u2013", "\u2111", "\U0001f451", "\u00a0"])
def test_text_that_holds_such_bytes_is_refused_and_does_not_act(lathe, text):
    lathe.do("move -5")
    assert lathe.type(f"move 1{text}5\n".encode(), 1)[-1] == "error:2"
    assert overrides(lathe) == "100,100,100"
    assert lathe.machine.carriage_mm == approx(-5, abs=STEP_MM)


def test_check_mode_answers_each_line_and_changes_nothing():
    lathe = Lathe(axis__min=-20, axis__max=5)
    lathe.do("stops -15 none", "G92 Z1")
    before = lathe.send("$#", "$G", "status")
    assert lathe.do("$C")[0] == "[MSG:Enabled]"
    lathe.do("G1 Z-9 F100", "M0", "G4 P100", "G91 Z-9", "!")
    lathe.refused("Z-2", 15)
    lathe.do("G90 G10 L20 P1 Z0", "G0 Z24", "G92 Z0", "G43.1 Z-1", "G33 Z-19 K1")
    lathe.refused("G33 Z-19 K1", 33)
    assert "stop" in lathe.refused("G33 Z-20 K1", 15)
    lathe.refused("G0 Z1.1", 15)
    lathe.refused("G0 Z0 \xff", 2)
    lathe.do("G20 G95 G1 Z0 F0.01", "M30")
    lathe.refused("G1 Z-0.1", 22)
    for line in ("$J=G91 Z1 F100", "$H", "move 1", "zero 3"):
        assert "check mode" in lathe.refused(line, 8)
    assert state(lathe) == "Check"
    assert lathe.type(b"$C\n")[:3] == ["[MSG:Disabled]", "ok", BANNER]
    assert lathe.send("$#", "$G", "status") == before
    assert lathe.machine.pulses == 0
    assert ends_at(lathe, "G0 Z-1") == -2


def test_check_mode_begins_only_at_standstill_and_a_reset_ends_it(lathe):
    lathe.do("G0 Z-3")
    lathe.refused("$C", 8)
    lathe.do("G4 P0", "$C", "G0 Z5")
    lathe.type(b"\x18")
    assert state(lathe) == "Idle" and ends_at(lathe, "G91 Z1") == -2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "groove", "moves"),
    [
        ("mini-lathe", None, False),
        ("mini-lathe", "start", True),
        ("mini-lathe-xz", None, True),
        ("mini-lathe-xz", "fixed", False),
    ],
)
def test_the_groove_moves_with_the_start_if_the_setting_says_so(preset, groove, moves):
    lathe = Lathe(preset, gcode__groove=groove)
    first = cut(lathe, 200)[0]
    for rpm, from_mm in ((700, -0.1), (300, 0.625), (500, 0)):
        origin_mm = first.carriage_mm + 1.25 * first.spindle_rev + from_mm * moves
        errors_mm = groove_errors_mm(cut(lathe, rpm, from_mm=from_mm), -1.25, origin_mm)
        assert max(map(abs, errors_mm)) < 0.003


def test_a_groove_from_the_start_is_refused_once_when_the_phase_is_lost():
    lathe = Lathe(gcode__groove="start")
    cut(lathe, 600)
    lathe.do("sim spindle 0", "release", "zero -10", "G0 Z0", "wait", "sim spindle 600")
    replies = lathe.send("G33 Z-10 K1.25")
    assert "phase is lost" in replies[-2] and replies[-1] == "error:33"
    lathe.do("$X")
    cut(lathe, 600)
