"""Faults that owners of other controllers have reported, one test each."""

import itertools
import math
from fractions import Fraction

import pytest
from pytest import approx

from tests.lathe import Lathe, groove_errors_mm


def test_an_encoder_belted_40_to_18():
    lathe = Lathe(spindle__encoder_lines=500, spindle__teeth="40:18")
    lathe.do("thread 1.5875", "sim turn 9")
    assert (lathe.machine.spindle.count(), lathe.machine.steps) == (40000, -9 * 4800)


def test_pulleys_12_to_39_and_gears_120_to_127():
    lathe = Lathe(drive__teeth="12:39,120:127")
    lathe.do("thread 1", "sim turn 10")
    exact = Fraction(10) / Fraction(127, 80) * 3200 * Fraction(39, 12) * Fraction(127, 120)
    assert lathe.machine.steps == -round(exact)


def test_steps_a_millimetre_need_not_be_whole():
    lathe = Lathe("fast-servo", screw__lead=6, motor__steps_per_rev=200)
    lathe.do(*["jog 0.01"] * 1000, "wait")
    assert lathe.machine.steps == 333


@pytest.mark.parametrize("pitch", ["1.75", "2", "3.5", "6"])
def test_coarse_pitches_on_an_8_tpi_screw_do_not_overflow(pitch):
    lathe = Lathe(screw__lead="8tpi", motor__steps_per_rev=1600, drive__teeth="1:1")
    lathe.do(f"thread {pitch}", "sim turn 5")
    assert lathe.machine.steps == -round(5 * Fraction(pitch) / Fraction(127, 40) * 1600)


def test_nothing_happens_when_the_counters_wrap(lathe):
    """They start at 0, so going back three turns puts the wrap ahead of a cut at speed."""
    lathe.do("thread 1.25 left", "sim turn -3", "sim spindle 700 0.3", "sim wait 0.05")
    assert lathe.machine.steps < 0
    marks = lathe.marks_during("sim wait 0.2")
    assert lathe.machine.steps > 0
    assert max(map(abs, groove_errors_mm(marks, 1.25))) < 0.0005
    assert lathe.ask("status")["spindle_rpm"] == "700"
    lathe.do("off", "wait")
    lathe.assert_position_is_true()


def test_8_tpi_at_800_rpm_is_refused_or_an_alarm_but_never_a_backlog(lathe):
    lathe.do("sim spindle 800")
    lathe.refused("thread 8tpi", 43)
    assert lathe.alarm("sim spindle 0", "thread 8tpi", "sim spindle 800")[0] == 14
    lathe.assert_stays_still("sim spindle 100")
    lathe.assert_within_limits()


def test_passes_at_different_speeds_start_in_the_same_place(lathe):
    lathe.do("stops 0 -5", "thread 1.25", "off")
    for rpm in (80, 900):
        marks = lathe.marks_during(f"sim spindle {rpm} 0.2", "pass", "wait")
        at_3_mm = next(mark for mark in marks if mark.carriage_mm < -3)
        assert groove_errors_mm([at_3_mm], -1.25) == [approx(0, abs=0.0005)]
        lathe.do("return", "wait")


def test_30_counts_a_turn_at_40_steps_a_count_runs_smoothly():
    lathe = Lathe(spindle__encoder_lines=15, spindle__teeth="1:2")
    replies = lathe.do("thread 0.396875", "sim spindle 300 2", "sim wait 0.5")
    assert "steps_per_count=40/1" in replies[0] and "finer encoder" in replies[1]
    marks = lathe.marks_during("sim wait 1")[::10]
    speeds = [
        (a.carriage_mm - b.carriage_mm) / (b.spindle_rev - a.spindle_rev) / 0.396875
        for a, b in itertools.pairwise(marks)
    ]
    assert 0.9 < min(speeds) < max(speeds) < 1.1
    lathe.assert_within_limits()


def test_an_encoder_marked_1024_with_1000_lines():
    lathe = Lathe(spindle__encoder_lines=1000, pins__index=10)
    lathe.do("set spindle.encoder_lines 1024", "apply")
    assert "index" in lathe.alarm("thread 1", "sim spindle 300")[1]
    lathe.do("sim spindle 0", "clear", "measure spindle", "sim turn 10")
    assert "1000 lines, not 1024" in lathe.do("measure spindle 10")[1]


def test_after_a_restart_the_pitch_is_remembered_and_the_phase_is_said_to_be_lost(lathe):
    lathe.do("thread 13tpi left", "sim spindle 200", "sim power-cycle")
    lathe.assert_stays_still("sim spindle -200", "pass")
    assert "1.9538 mm thread is lost" in lathe.refused("pass", 33)
    lathe.do("sim spindle 0", "sim wait 0.2", "pickup", "pass")
    before_mm = lathe.machine.carriage_mm
    lathe.do("sim turn 2")
    assert lathe.machine.carriage_mm - before_mm == approx(2 * 25.4 / 13, abs=0.001)


def test_a_feed_rod_beside_an_8_tpi_screw():
    lathe = Lathe(screw__lead="8tpi", drive__feed_rod="0.080 in")
    lathe.do("move 3", "wait", "stops 5 2")
    assert "feed rod" in lathe.do("feed 0.004 in", "sim turn 4")[0]
    assert lathe.machine.carriage_mm == approx(3 - 4 * 0.1016, abs=0.001)
    lathe.do("sim spindle 500", "wait")
    assert lathe.machine.carriage_mm == approx(2, abs=0.0005)
    assert "half nuts" in lathe.do("off", "move -1", "wait")[1]
    assert lathe.machine.carriage_mm == approx(-1, abs=0.0005)


def test_a_slow_driver_gets_100_us_from_dir_to_a_step():
    lathe = Lathe(driver__dir_setup=100)
    play, slots = lathe.hardware.play, []
    lathe.hardware.play = lambda *slot: slots.append(slot[1:3]) or play(*slot)
    lathe.do("apply", "move 3", "sim wait 0.05", "move -1", "sim wait 0.1", "move 0", "wait")
    reversals = [b for a, b in itertools.pairwise(slots) if a[0] != b[0]]
    # DIR changes in the middle of an empty slot, 164 us from any step; tests/chip measures it.
    assert [steps for _, steps in reversals] == [0, 0]


def test_a_move_stopped_while_taking_up_backlash():
    lathe = Lathe(axis__backlash=0.5)
    lathe.do("move 5 100", "sim wait 0.15", "stop", "wait")
    assert lathe.machine.steps > 0 == lathe.machine.carriage_mm
    lathe.assert_position_is_true()
    for mm in (-1, 1):
        lathe.do(f"move {mm}", "wait")
        assert lathe.machine.carriage_mm == approx(mm, abs=2e-4)


@pytest.mark.parametrize("cancel", ["stop", "\x18", "sim estop on"])
def test_a_cycle_cancelled_at_the_shoulder_does_not_return(cancel):
    lathe = Lathe(pins__estop=10)
    lathe.do("stops 0 -3", "thread 1", "sim spindle 300 0.2", "wait")
    lathe.assert_stays_still(cancel, "sim estop off", "clear", "~", "sim spindle -300 0.3")


def test_a_driver_alarm_is_read_and_cleared_and_the_position_marked_unknown():
    lathe = Lathe(pins__driver_alarm=10)
    assert lathe.alarm("move 30", "sim wait 0.2", "sim driver-alarm on")[0] == 17
    lathe.refused("clear", 9)
    lathe.do("sim driver-alarm off", "clear")
    assert lathe.ask("status")["position_known"] == "0"
    before_mm = lathe.machine.carriage_mm
    lathe.do("zero", "move 1", "wait")
    assert math.isclose(lathe.machine.carriage_mm - before_mm, 1, abs_tol=4e-4)
    assert lathe.ask("status")["position_known"] == "1"
