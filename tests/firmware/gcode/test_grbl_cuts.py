"""G33 and G95, against the simulated machine's truth."""

import pytest
from pytest import approx

from passo.lathe.jobs import Owner
from tests.firmware.gcode.test_grbl import STEP_MM, ends_at, state
from tests.lathe import Lathe, groove_errors_mm


def cut(lathe, rpm, line="G33 Z-10 K1.25", from_mm=0):
    """The marks of one pass, between its run-up and its braking."""
    lathe.do(f"G0 Z{from_mm}", "wait", f"sim spindle {rpm}")
    marks = lathe.marks_during(line, "wait")
    assert lathe.machine.carriage_mm == approx(-10, abs=STEP_MM / 2)
    assert min(mark.carriage_mm for mark in marks) > -10
    marks = [mark for mark in marks if -8.5 < mark.carriage_mm < -2.5]
    assert len(marks) > 100
    return marks


def width_um(marks, pitch_mm=-1.25):
    first = marks[0]
    errors_mm = groove_errors_mm(marks, pitch_mm, first.carriage_mm - pitch_mm * first.spindle_rev)
    return 1000 * (max(errors_mm) - min(errors_mm))


@pytest.mark.slow
@pytest.mark.parametrize("backlash_mm", [0, 0.15])
def test_passes_at_different_speeds_cut_one_groove(backlash_mm):
    lathe = Lathe(axis__backlash=backlash_mm)
    lathe.do("sim ripple 3", "sim turn 0.37")
    marks = cut(lathe, 150) + cut(lathe, 900) + cut(lathe, 420)
    print(f"groove width {width_um(marks):.2f} um")
    assert width_um(marks) < 2
    lathe.assert_within_limits()


@pytest.mark.slow
def test_the_groove_outlasts_another_start_point_another_pitch_and_a_reset(lathe):
    marks = cut(lathe, 300)
    assert width_um(cut(lathe, 400, "G20 G33 Z-0.393700787 K0.05"), -1.27) < 2
    lathe.do("\x18")
    assert width_um(marks + cut(lathe, 500) + cut(lathe, 600, from_mm=0.4)) < 2
    assert "same groove" in lathe.do("G0 Z0", "G33 Z-1 K1.25")[1]


def test_it_shares_its_groove_with_thread_and_pass(lathe):
    lathe.do("sim turn 0.2", "stops 0 -10", "thread 1.25", "off")
    assert width_um(cut(lathe, 300, "pass")) < 2
    lathe.do("off")
    marks = cut(lathe, 500)
    assert max(map(abs, groove_errors_mm(marks, -1.25, origin_mm=0.25))) < 0.001
    assert ends_at(lathe, "return") == 0


def test_with_the_spindle_in_reverse_it_still_goes_to_z(lathe):
    assert width_um(cut(lathe, -300), pitch_mm=1.25) < 2


def test_it_follows_a_spindle_that_stops_and_backs_out_no_further_than_its_start(lathe):
    lathe.do("sim spindle 200", "G33 Z-10 K1.25", "sim wait 0.3", "sim spindle 0 0.5")
    lathe.do("sim wait 0.2")
    lathe.do("G0 Z-12")
    lathe.assert_stays_still()
    assert state(lathe) == "Run"
    lathe.do("sim spindle -200 0.5", "sim wait 1")
    assert lathe.machine.steps == 0
    assert ends_at(lathe, "sim spindle 300") == -12


@pytest.mark.parametrize("feed_rod", [None, 0.4])
def test_g95_feeds_by_the_turn_and_lands_on_z(feed_rod):
    lathe = Lathe(drive__feed_rod=feed_rod)
    lathe.do("G0 Z1", "sim spindle 600")
    marks = lathe.marks_during("G95 G91 G1 Z-2 F0.2", "wait")
    first, last = marks[len(marks) // 4], marks[-len(marks) // 4]
    per_turn_mm = (last.carriage_mm - first.carriage_mm) / (last.spindle_rev - first.spindle_rev)
    assert per_turn_mm == approx(-0.2, rel=1e-3)
    lathe.do("Z0", "Z0.5", "Z0.00001", "G0 Z1", "wait")
    assert lathe.machine.carriage_mm == approx(0.5, abs=STEP_MM)
    lathe.refused("G94 G1 Z1", 22)


REFUSED_G33 = [
    ("G33 Z-10 K6", 43),
    ("G33 Z-10 F1.25", 28),
    ("G33 K1", 26),
    ("G33 X5 Z-10 K1", 20),
    ("n5 g 033 Z-10 K1,25", 1),
    ("G33 Z-10 K0", 52),
    ("G+33 Z-10 K0", 52),
    ("G33 Z-99 K1", 15),
    ("G33 Z-15 K1", 15),
    ("G33 Z1 K1", 33),
    ("\xef\xbb\xbfG33 Z-10 K1", 2),
    ("G33 Z-10 K1 (" + "x" * 300 + ")", 11),
]


@pytest.mark.parametrize(("line", "code"), REFUSED_G33, ids=lambda x: ascii(x)[:24])
def test_a_refused_g33_locks_all_motion_until_it_is_acknowledged(line, code):
    lathe = Lathe(axis__min=-50)
    lathe.do("stops -12 none", "sim spindle 400 0.2")
    replies = lathe.type(f"G0 Z1\n{line}\nG0 Z5\n$J=Z5F99\nmove 5\n".encode("latin-1"), 0.5)
    bare = [reply for reply in replies if not reply.startswith("[MSG:")]
    assert bare == ["ok", "ALARM:3", f"error:{code}", *["error:9"] * 3]
    lathe.assert_stays_still("~", "\x18", "G0 Z5", "$X")
    assert lathe.machine.carriage_mm == approx(1, abs=STEP_MM)
    assert ends_at(lathe, "G0 Z2") == 2


def test_a_still_spindle_is_refused(lathe):
    assert "by hand" in lathe.do("M3 S300")[0]
    for line in ("G95 G1 Z-1 F0.1", "G33 Z-10 K1"):
        assert lathe.send(line)[-1] == "error:41" and state(lathe) == "Alarm"
        lathe.do("$X")
    lathe.assert_stays_still("sim spindle 300")


def test_a_faulty_line_does_not_spoil_the_pass_before_it(lathe):
    lathe.do("sim spindle 400", "G33 Z-5 K1")
    assert lathe.send("Z-10")[-1] == "error:28" and state(lathe) == "Alarm"
    assert lathe.machine.carriage_mm == approx(-5, abs=STEP_MM)


@pytest.mark.slow
@pytest.mark.parametrize("interruption", [b"!", b"!~", b"!!", b"stop\n", b"off\n", b"\x18"])
def test_a_cut_that_is_broken_off_is_not_resumed_and_its_groove_is_kept(lathe, interruption):
    marks = cut(lathe, 300)
    lathe.do("G0 Z0", "G33 Z-10 K1.25", "G0 Z0", "sim wait 0.8")
    replies = lathe.type(interruption, 0.2)
    assert "ALARM:3" in replies
    assert any("cannot pause" in reply for reply in replies) == (b"!" in interruption)
    lathe.assert_stays_still("~", "G0 Z0", "$X", "~")
    assert -7 < lathe.machine.carriage_mm < -3
    assert width_um(marks + cut(lathe, 600)) < 2
    lathe.assert_within_limits()


@pytest.mark.parametrize("passes_after", [0, 1, 2, 50])
def test_a_stop_from_elsewhere_just_after_a_pass_locks_out_the_rapid_back(lathe, passes_after):
    lathe.do("sim spindle 600 0.2", "G33 Z-1 K1.25")
    gate = lathe.console.controller.gate
    while gate.job:
        lathe.run_pass()
    for _ in range(passes_after):
        lathe.run_pass()
    gate.stop(Owner())
    assert lathe.alarm("G0 Z0")[0] == 3
    lathe.assert_stays_still()


def test_an_overspeed_drops_what_was_queued(lathe):
    lathe.do("sim spindle 900", "G33 Z-100 K1.25", "G0 Z0")
    assert lathe.alarm("sim spindle 1300 0.5", "sim wait 0.2")[0] == 14
    lathe.assert_stays_still("sim spindle 300", "$X")


def test_a_lost_phase_is_not_passed_over_in_silence(lathe):
    cut(lathe, 500)
    lathe.do("G0 Z0", "release", "G92 Z0")
    *_, sentence, final = lathe.send("G33 Z-10 K1.25")
    assert "pickup" in sentence and final == "error:33"
    lathe.do("$X")
    assert width_um(cut(lathe, 500) + cut(lathe, 700)) < 2


def test_a_cut_from_the_console_is_not_disturbed(lathe):
    lathe.do("thread 1", "sim spindle 300")
    for line in ("G0 Z1", "$J=Z1F99", "G33 Z-50 K1", "M0"):
        assert "send off" in lathe.refused(line, 8)
    marks = lathe.marks_during("G4 P0.3")
    assert marks[-1].carriage_mm - marks[0].carriage_mm == approx(-1.5, abs=0.05)


def test_a_cut_leaves_no_bound_behind(lathe):
    cut(lathe, 500)
    lathe.do("feed 0.5", "sim wait 0.5")
    assert lathe.machine.carriage_mm < -11.5
