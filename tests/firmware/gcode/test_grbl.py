"""What senders ask, and plain moves. Cuts are in test_grbl_cuts.py."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from passo.gcode.dialect import Dialect
from passo.gcode.words import Words
from passo.lathe.jobs import Owner
from passo_host.protocol import is_final
from tests.firmware.console.test_console import FRAMING
from tests.lathe import Lathe

BANNER = "Grbl 1.1h ['$' for help]"
GRBL_FRAMING = re.compile(FRAMING.pattern + r"|\$\d+=[\d.]+|\[[A-Z0-9]{2,3}:[^\[\]<>]+\]")
STEP_MM = 1.5875 / 4800

BAD_GCODE = [
    ("G0 Z1,5", 1, "letter"),
    ("G0 Z1 5", 1, "letter"),
    ("G0 Z5 (never closed", 1, "comment"),
    ("G0 Z", 2, "no number"),
    ("G0 Z1.2.3", 2, "not a number"),
    ("G0 Z--1", 2, "not a number"),
    ("G0 Z" + "1" * 30, 2, "not a number"),
    ("G0 Z\xe2\x80\x935", 2, "byte"),  # a dash, whose last byte alone is an override
    ("G0 Z5 (\xc2\xb5m)", 2, "byte"),
    ("G0 Z5\xc2", 2, "byte"),
    ("G0 Z5\xc3\x85", 2, "byte"),
    ("$100=250", 3, "set and save"),
    ("$N", 3, "not supported"),
    ("o100 sub", 20, "Subroutines"),
    ("N5 O<face> call [2]", 20, "Subroutines"),
    ("o<face> call", 20, "Subroutines"),
    ("M98 P100", 20, "Subroutines"),
    ("m 099", 20, "Subroutines"),
    ("#1=2", 20, "Parameters"),
    ("#<depth> = 2", 20, "Parameters"),
    ("Z[1+2]", 20, "expressions"),
    ("G0 Z#1", 20, "Parameters"),
    ("G20 G1 Z1 F-5", 4, "negative"),
    ("$H", 5, "switch"),
    ("G91 G0 Z999999", 15, "too far"),
    ("$J=G1 Z1 F100", 16, "jog"),
    ("G20 G0 X1 Z1", 20, "cross-slide"),
    ("$J=G91 Y1 F100", 20, "no Y axis"),
    ("G76 P1.5 Z-10 I-1 J0.1 K1", 20, "pass"),
    ("G2 Z1 R5", 20, "G2 is not"),
    ("G0.0000001 Z1", 20, "not supported"),
    ("G55 G0 Z1", 20, "G55"),
    ("G0 Z1e3", 20, "E is not"),
    ("G10 L2 P1 Z5", 20, "L20"),
    ("G0 G1 Z1", 21, "share"),
    ("G91 G1 Z1", 22, "give F"),
    ("$J=G91 Z1", 22, "needs F"),
    ("G0 G92 Z1", 24, "own line"),
    ("G0 Z1 Z2", 25, "twice"),
    ("G92", 26, "needs Z"),
    ("G4", 28, "needs P"),
    ("G0 Z1 K1", 36, "uses K"),
    ("G80 Z1", 36, "G80"),
    ("G1 Z1 F0.01", 52, "speed"),
]


def state(lathe):
    return next(reply for reply in lathe.type(b"?") if reply[0] == "<")[1:].partition("|")[0]


def ends_at(lathe, *lines):
    lathe.do(*lines, "G4 P0")
    return approx(lathe.machine.carriage_mm, abs=STEP_MM / 2)


def test_the_banner_comes_at_boot_and_after_a_reset(lathe):
    for greeting in (lathe.greeting, lathe.type(b"\x18")):
        assert greeting[0] == BANNER
        assert re.match(r"\[MSG:passo \S+ is ready", greeting[1])


def test_the_answers_that_senders_connect_by():
    lathe = Lathe(axis__min=-100, axis__max=20, axis__max_speed=900, axis__max_accel=50)
    version, options, _ = lathe.do("$I")
    assert version.startswith("[VER:1.1h") and options == "[OPT:,15,128]"
    told = {int(row[1:].split("=")[0]): float(row.split("=")[1]) for row in lathe.do("$$")[:-1]}
    assert [told[n] for n in (13, 20, 22, 102, 112, 122, 132)] == [0, 1, 0, 3023.622, 900, 50, 120]
    assert {100, 101, 110, 111, 120, 121, 130, 131} < set(told)
    assert lathe.do("$G")[0] == "[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S0]"
    modes = lathe.do("G1G18G20G91G95F.004S300", "$g")[1]
    assert modes == "[GC:G1 G54 G18 G20 G91 G95 M5 M9 T0 F0.004 S300]"
    assert lathe.do("M30", "$G")[1] == "[GC:G1 G54 G17 G20 G90 G94 M5 M9 T0 F0 S300]"
    assert "G21" in lathe.do("\x18$G")[2]


def test_a_blank_board_answers_them_too():
    lathe = Lathe(None)
    lathe.do("$", "$I", "$$", "$G", "$#", "$X")
    lathe.refused("G0 Z1", 7)
    lathe.refused("G33 Z1 K1", 7)


@pytest.mark.parametrize(("line", "code", "hint"), BAD_GCODE, ids=lambda x: ascii(x)[:24])
def test_a_bad_line_gets_a_sentence_and_changes_nothing(lathe, line, code, hint):
    before = lathe.do("$G", "$#", "status")
    sentence = lathe.refused(line, code)
    assert hint in sentence and FRAMING.fullmatch(sentence)
    assert lathe.do("sim wait 0.05", "$G", "$#", "status")[1:] == before
    assert (lathe.machine.pulses, lathe.hardware.motors[0].energised) == (0, False)


def test_units_distances_and_comments(lathe):
    assert ends_at(lathe, "%", "N10 G21 G90 G54 G40 G49 G80 M9 T1", "G00 X0 Y0 Z-2 ; in") == -2
    assert ends_at(lathe, "(a; b) g20 (c) g91 z +.1", "Z0.1") == 3.08
    assert ends_at(lathe, "G21", *["Z0.0001"] * 50) == 3.085
    assert ends_at(lathe, "G90G1Z1F900", "Z2", "Z1.5") == 1.5
    lathe.assert_within_limits()


def test_the_offsets_add_up_to_the_one_work_zero(lathe):
    assert ends_at(lathe, "G0 Z2", "G10 L20 P0 X0 Y0 Z0", "G0 Z1") == 3
    assert ends_at(lathe, "G92 Z0.5", "G43.1 Z-1", "G0 Z0") == 1.5
    told = lathe.do("$#?")
    assert {"[G54:0.000,0.000,2.000]", "[G92:0.000,0.000,0.500]", "[TLO:-1.000]"} < set(told)
    assert told[0].endswith("|WCO:0.000,0.000,1.500|Ov:100,100,100>")
    assert ends_at(lathe, "move 1") == 2.5
    assert ends_at(lathe, "G53 G0 Z1") == 1
    assert ends_at(lathe, "G92.1 G49 G0 Z0") == 2


def test_moves_in_one_direction_run_on_without_a_halt_and_keep_to_their_feed(lathe):
    began_s = lathe.machine.now_s
    marks = lathe.marks_during("G91 G1 F300", *["Z0.25"] * 40, "wait")
    assert marks[-1].at_s - began_s == approx(2, abs=0.06)
    assert lathe.machine.carriage_mm == approx(10, abs=STEP_MM)


def test_a_full_queue_holds_back_the_reply(lathe):
    assert lathe.type(b"G91 G1 Z1 F60\n" * 20, 0.3) == ["ok"] * 15
    assert lathe.type(b"", 1) == ["ok"]


def test_a_move_past_the_travel_is_refused_on_its_own_line():
    lathe = Lathe(axis__min=-5, axis__max=5)
    lathe.do("G91 G0 Z3")
    lathe.refused("$J=Z9 F100", 8)
    assert lathe.send("Z3")[-1] == "error:15"
    assert ends_at(lathe, "$X") == 3


def test_a_dwell_waits_after_the_moves_before_it(lathe):
    marks = lathe.marks_during("G0 Z1", "G4 P0.5")
    assert lathe.machine.now_s - marks[-1].at_s == approx(0.5, abs=0.02)


def test_console_words_take_their_turn(lathe):
    lathe.do("G0 Z3", "G0 Z2")
    assert lathe.ask("status")["state"] == "move"
    assert ends_at(lathe, "zero", "jog 1", "G91 G0 Z1") == 4


@pytest.mark.parametrize("after_s", [0, 0.002, 0.05, 0.2, 0.27, 0.3, 0.4])
def test_a_hold_at_any_moment_keeps_the_queue_for_the_resume(after_s):
    lathe = Lathe(driver__enable_delay="100ms")
    lathe.type(b"G0 Z2\nG0 Z1\nG4 P0.05\nG0 Z4\n", after_s)
    lathe.type(b"!", 0.2)
    assert state(lathe) == "Hold:0"
    pulses = lathe.machine.pulses
    lathe.type(b"G91 G0 Z1\n", 0.4)
    assert lathe.machine.pulses == pulses
    lathe.type(b"~", 1.5)
    assert (lathe.machine.carriage_mm, state(lathe)) == (approx(5, abs=STEP_MM), "Idle")
    assert lathe.machine.pulses == approx(7 / STEP_MM, abs=3)
    lathe.assert_within_limits()


def test_m0_pauses_until_the_resume(lathe):
    assert "Paused" in lathe.do("G0 Z1", "M0")[1]
    lathe.assert_stays_still("G0 Z2")
    assert "send ~" in lathe.refused("jog 1", 8)
    assert ends_at(lathe, "~") == 2


@pytest.mark.parametrize("interruption", [b"stop\n", b"\x18"])
@pytest.mark.parametrize("after_s", [0, 0.3])
def test_a_stop_or_a_reset_drops_the_queue(lathe, interruption, after_s):
    lines = b"G0 Z50\nG0 Z-50\nG4 P1\nG0 Z9\n"
    replies = lathe.type(lines, after_s) + lathe.type(interruption, 0.3)
    if interruption == b"stop\n":
        assert sum(map(is_final, replies)) == 5
    lathe.assert_stays_still("~", "sim wait 1.5")
    assert 0 <= lathe.machine.carriage_mm < 8
    assert ends_at(lathe, "G0 Z1") == 1


@pytest.mark.parametrize("first", [b"G0 Z50", b"G4 P0.5", b"M0"])
@pytest.mark.parametrize("cause", ["e-stop", "another front end"])
def test_after_an_alarm_or_a_stop_from_elsewhere_the_lines_on_their_way_are_refused(first, cause):
    lathe = Lathe(pins__estop=11)
    replies = lathe.type(first + b"\nG4 P0\nG0 Z-50\n", 0.2)
    if cause == "e-stop":
        replies += lathe.send("sim estop on", "sim estop off")
    else:
        lathe.console.controller.gate.stop(Owner())
    replies += lathe.type(b"G0 Z9\n", 0.3)
    assert replies.count("error:9") >= 3 and sum("ALARM" in reply for reply in replies) == 1
    assert lathe.do("$G")[0].startswith("[GC:")
    lathe.assert_stays_still("$X", "~", "sim wait 0.5")
    stopped_mm = lathe.machine.carriage_mm
    assert ends_at(lathe, "G91 G0 Z1") == stopped_mm + 1


@pytest.mark.parametrize("line", ["stop now", "off 1"])
def test_a_stop_that_is_refused_leaves_the_program_to_run(lathe, line):
    lathe.do("G0 Z3", "G0 Z1")
    lathe.refused(line, 3)
    assert ends_at(lathe) == 1


def test_a_hold_after_a_console_word_is_the_consoles(lathe):
    lathe.do("G0 Z1", "G4 P0", "status", "!")
    assert ends_at(lathe, "G0 Z2") == 2


def test_a_jog_leaves_the_modes_alone_and_is_slowed_without_a_word(lathe):
    assert lathe.do("$J=G20G91X0Z0.1F100000") == ["ok"]
    assert state(lathe) == "Jog"
    assert ends_at(lathe) == 2.54
    assert ends_at(lathe, "$J=Z1 F600") == 1
    lathe.assert_within_limits()


@pytest.mark.parametrize("cancel", [b"\x85", b"\xc2\x85", b"!"])
def test_cancelling_drops_every_jog_sent_so_far(lathe, cancel):
    replies = lathe.type(b"$J=G91Z2F600\n" * 22, 0.3) + lathe.type(cancel, 0.2)
    assert replies == ["ok"] * 22 and state(lathe) == "Idle"
    lathe.assert_stays_still("~")
    stopped_mm = lathe.machine.carriage_mm
    assert 2.5 < stopped_mm < 3.5
    assert ends_at(lathe, "$J=G91Z-1F600") == stopped_mm - 1


def test_real_time_bytes_leave_lines_and_programs_whole(lathe):
    replies = lathe.type(b"\x90\xc2\x91G0 Z\x851\xc2\x852\r\x99\n\xa0\xc2\x9e", 0.2)
    assert replies + lathe.type(b"\x85wait\n", 1) == ["ok", "ok"]
    assert lathe.machine.carriage_mm == approx(12, abs=STEP_MM)
    lathe.type(b"G0 Z0\n\x84", 0.1)
    assert state(lathe) == "Hold:0"


def test_homing_answers_when_it_is_done():
    lathe = Lathe(pins__limit_min=10, axis__home="min", axis__home_speed=1200)
    lathe.refused("G0 Z1", 46)
    lathe.refused("$J=G90 Z1 F100", 46)
    assert ends_at(lathe, "$J=G91 Z-47 F9999") == -47
    lathe.do("$H")
    home_mm = lathe.machine.carriage_mm
    assert ends_at(lathe, "G0 Z3") == home_mm + 3


WORDS = (
    "G0 G1 G4P.01 G10L20P1 G20 G21 G33 G43.1 G49 G53 G80 G90 G91 G92 G92.1 G94 G95 M0 M2 M3 "
    "Z-.2 Z.1 Z0 K1 K.04 F.1 F900 X0 $J= $ $X $G $# $$ $H ( ) ; %"
)
codes = st.sampled_from(WORDS.split())
scraps = st.builds(
    str.__add__, st.sampled_from("GMZKFXSNLQ"), st.text("0123456789.-+ ,e", max_size=4)
)
junk = st.binary(max_size=2).map(lambda b: b.translate(None, b"\r\n\x03\x18").decode("latin-1"))


@pytest.mark.slow
@given(st.lists(st.lists(codes | codes | scraps | junk, max_size=5).map("".join), max_size=25))
def test_any_lines_get_one_final_reply_each_and_keep_to_the_limits(lines):
    lathe = Lathe(axis__min=-1, axis__max=1)
    lathe.do("sim spindle 300 0.1")
    lathe.machine.marks, replies = [], []
    for line in lines:
        replies += lathe.type(line.encode("latin-1") + b"\n", 0.01)
    replies += lathe.type(b"stop\n", 0.2)
    assert sum(map(is_final, replies)) == len(lines) + 1
    assert all(map(GRBL_FRAMING.fullmatch, replies)), replies
    assert not any("Internal" in reply for reply in replies)
    assert all(abs(mark.carriage_mm) <= 1 for mark in lathe.machine.marks)
    lathe.assert_stays_still("$X", "~")
    lathe.assert_within_limits()


@given(
    st.integers(-(10**9), 10**9),
    st.permutations(range(3)),
    st.sampled_from(["", " ", "\t", "(Z9)"]),
)
def test_a_line_reads_the_same_however_it_is_laid_out(nanometres, order, gap):
    words = ["g01", f"Z {nanometres / 1e6:+.6f}", "f300."]
    read = Words(gap + gap.join(words[at] for at in order) + ";Z7", Dialect)
    assert read.codes == {"motion": "G1"}
    assert read.take_nm("Z", 10**6) == nanometres and read.numbers == {"F": 300}


@pytest.mark.parametrize("preset", ["mini-lathe", "mini-lathe-xz"])
@pytest.mark.parametrize(
    ("line", "end_mm"),
    [("G64", 0), ("G64 P0.01", 0), ("G80 G0 Z1", 1), ("/G0 Z1", 1), ("O100", 0)],
)
def test_what_two_axes_take_for_granted_one_takes_too(preset, line, end_mm):
    lathe = Lathe(preset, axis__backlash=0)
    lathe.do(line, "G4 P0")
    assert lathe.machine.carriage_mm == approx(end_mm, abs=STEP_MM)


def test_the_cross_slide_has_its_own_numbered_settings():
    told = dict(row[1:].split("=") for row in Lathe("mini-lathe-xz").do("$$")[:-1])
    figures = [float(told[number]) for number in ("100", "110", "102", "112")]
    assert figures == [1600, 900, 3023.622, 1329.2]
