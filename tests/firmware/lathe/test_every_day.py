"""The spindle's angle, the panel's tools, and small things that a machinist expects."""

import pytest
from pytest import approx

from tests.lathe import Lathe
from tests.machines.scripted import ScriptedLathe

ANGLE, TURNS, SHIFT, LEFT_STOP, RIGHT_STOP, BY_HAND = range(6)


@pytest.fixture
def lathe():
    return ScriptedLathe()


def open_page(lathe, page):
    lathe.press("set", 1.6)
    return lathe.press("set " * page)


@pytest.mark.parametrize(
    ("turns", "whole", "degrees"), [(2.25, 2, 90), (-1.25, -1, 270), (3, 3, 0)]
)
@pytest.mark.parametrize("teeth", ["1:1", "40:27"])
def test_the_spindles_angle_and_turns_count_from_its_zero(turns, whole, degrees, teeth):
    lathe = Lathe(spindle__teeth=teeth)
    lathe.machine.spindle.make_encoder_perfect()
    lathe.do("sim turn 1", "zero spindle", f"sim turn {turns}", "apply")
    status = lathe.ask("status")
    told_turns = int(status["spindle_turns"]), float(status["spindle_deg"])
    if degrees:
        assert told_turns == (whole, approx(degrees, abs=0.1))
    else:  # the last count may fall just short of the turn
        assert 360 * told_turns[0] + told_turns[1] == approx(360 * whole, abs=0.1)


def test_an_axis_without_an_encoder_has_no_angle():
    lathe = Lathe("press")
    assert "spindle_deg" not in lathe.ask("status")
    lathe.refused("zero spindle", 5)


def test_the_panel_shows_the_angle_and_the_turns_and_zeroes_them(lathe):
    lathe.work("sim turn 2.5")
    assert open_page(lathe, ANGLE) == "An 180.00"
    assert lathe.press("set") == "tn 2"
    assert lathe.press("less") == "tn 0"


def test_the_panel_shifts_the_groove_by_its_jog_step(lathe):
    assert open_page(lathe, SHIFT) == "SH -" and lathe.press("more") == "no PASS"
    lathe.work("thread 1.25; off")
    assert lathe.press("less less") == "SH -0.200"
    assert lathe.ask("groove")["shift_mm"] == "-0.2"


def test_the_panel_moves_each_stop(lathe):
    lathe.work("stops -12 0")
    open_page(lathe, LEFT_STOP)
    assert lathe.press("less") == "L -12.100"
    assert lathe.press("set more more") == "r 0.200"
    assert lathe.ask("stops") == {"min_mm": "-12.1", "max_mm": "0.2"}


def test_the_panel_says_that_the_carriage_was_wound(lathe):
    assert open_page(lathe, BY_HAND) == "bY HAnd"
    assert lathe.press("more") == "no PoS"
    assert lathe.status()["position_known"] == "0"


@pytest.mark.parametrize("key", ["left", "pass", "return"])
def test_a_key_that_closes_the_tools_does_nothing_else(lathe, key):
    lathe.spindle(300)
    open_page(lathe, ANGLE)
    assert lathe.press(key) == "F.10 300" and lathe.machine.pulses == 0


def test_a_slow_press_of_set_still_chooses_the_second_job(lathe):
    lathe.press("set", 1)
    assert lathe.press("left") == "StoP on"


@pytest.mark.parametrize(
    ("feed", "label"), [("0.015", "F15u"), ("0.015in", "F.015"), ("0.125", "125u")]
)
def test_a_feed_in_mm_is_never_shown_as_one_in_inches_is(lathe, feed, label):
    lathe.work(f"feed {feed}; sim wait 0.2")
    assert lathe.words() == label + " 0"


def test_a_reverse_feed_does_not_make_the_next_thread_left_hand(lathe):
    lathe.work("feed 0.1 reverse; sim wait 0.1; off")
    lathe.choose_thread()
    assert lathe.rests_at("PASS; sim turn 1") == approx(-1.25, abs=0.002)


def test_a_remembered_pitch_cuts_new_work(lathe):
    lathe.work("thread 1.25; off; sim power-cycle; sim wait 0.2")
    assert lathe.rests_at("PASS; sim turn 1") == approx(-1.25, abs=0.002)


def test_a_groove_that_was_lost_still_needs_a_pickup(lathe):
    lathe.work("thread 1.25; sim wait 0.1; off; wound 0")
    assert lathe.rests_at("sim wait 1.5; PASS") == 0 and lathe.words() == "no PHASE"


def test_the_lead_in_at_standstill_is_for_the_last_speed_or_else_the_top_one(lathe):
    lathe.work("thread 1.25; off")
    assert lathe.ask("pass").items() >= {"lead_in_rpm": "1063"}.items()
    lathe.work("stops -3 0; sim spindle 300 0.2; wait; return; wait")
    turning = lathe.ask("pass")
    lathe.work("off; sim spindle 0 0.2; sim wait 0.2")
    still = lathe.ask("pass")
    assert (still["lead_in_mm"], still["lead_in_rpm"]) == (turning["lead_in_mm"], "300")


def test_no_lag_is_minus_zero(lathe):
    lathe.work("thread 1.25; sim wait 0.1")
    assert lathe.status()["lag_mm"] == "0.0000"


def test_help_knows_of_the_simulator(lathe):
    assert "sim help" in lathe.work("help sim")
    assert "wind DISTANCE" in lathe.work("sim help")
