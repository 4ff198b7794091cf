"""Whole jobs by key presses alone, judged by the machine's truth."""

import pytest
from pytest import approx

from tests.firmware.panel.operator import PanelLathe
from tests.lathe import groove_errors_mm

STEP_MM = 1.5875 / 4800


def cut(lathe, to_mm):
    """Gives a pass's marks between its run-up and its braking."""
    from_mm = lathe.machine.carriage_mm
    lathe.machine.marks = marks = []
    lathe.press("pass")
    lathe.run(0.3)
    assert lathe.until_still() == approx(to_mm, abs=STEP_MM)
    lathe.machine.marks = None
    low_mm, high_mm = sorted((from_mm, to_mm))
    marks = [mark for mark in marks if low_mm + 1.5 < mark.carriage_mm < high_mm - 1.5]
    assert len(marks) > 100
    return marks


def groove_width_um(marks, pitch_mm):
    origin_mm = marks[0].carriage_mm - pitch_mm * marks[0].spindle_rev
    errors_mm = groove_errors_mm(marks, pitch_mm, origin_mm)
    return 1000 * (max(errors_mm) - min(errors_mm))


def set_shoulder(lathe, key, back):
    """Six jogs of 1 mm, a stop there, and back."""
    lathe.press("set set more set set" + f" {key}" * 6)
    lathe.until_still()
    lathe.press(f"set {key}" + f" {back}" * 6)
    assert lathe.until_still() == approx(0, abs=STEP_MM)


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0, 0.005])
def test_three_passes_at_three_speeds_cut_one_groove(noise):
    lathe = PanelLathe()
    if noise:
        lathe.panel.noise, lathe.tap_s = noise, 0.2
    lathe.choose_thread()
    set_shoulder(lathe, "left", "right")
    marks = []
    for rpm in (250, 600, 400):
        lathe.spindle(rpm)
        marks += cut(lathe, -6)
        lathe.press("return")
        assert lathe.until_still() == approx(0, abs=STEP_MM)
    print(f"{groove_width_um(marks, -1.25):.2f} um, {lathe.panel.spikes} spikes")
    assert groove_width_um(marks, -1.25) < 2
    assert lathe.panel.spikes > 300 or not noise
    lathe.assert_within_limits()


@pytest.mark.slow
def test_a_left_hand_inch_thread():
    lathe = PanelLathe()
    set_shoulder(lathe, "right", "left")
    assert lathe.press("set less set less set less") == "tPI"
    assert lathe.press("less less less set more") == "to rIGHt"
    lathe.spindle(300)
    assert groove_width_um(cut(lathe, 6), 25.4 / 16) < 2
    assert (lathe.words(), lathe.press("pass")) == ("t16 300", "At End")


@pytest.mark.slow
def test_a_feed_to_a_shoulder_and_back():
    lathe = PanelLathe()
    set_shoulder(lathe, "left", "right")
    lathe.press("more", 1.5)  # held, it runs to the end of the series
    assert lathe.words() == "F.50 0"
    lathe.press("right")
    lathe.spindle(600)
    assert groove_width_um(cut(lathe, -6), -0.5) < 2
    lathe.press("return")
    assert lathe.until_still() == approx(1, abs=STEP_MM)


@pytest.mark.slow
def test_after_a_power_cut_the_pitch_is_back_and_the_groove_can_be_picked_up():
    lathe = PanelLathe()
    lathe.choose_thread()
    lathe.spindle(200)
    lathe.machine.marks = first = []
    lathe.press("pass")
    lathe.run(0.5)
    lathe.spindle(0)
    lathe.machine.marks = None
    pulses = lathe.machine.pulses

    lathe.power_cycle()
    lathe.run(0.2)
    assert (lathe.words(), lathe.panel.lamps()) == ("1.25 0", [])
    assert lathe.press("set pass") == "PHASE" and lathe.panel.lamps() == ["return"]
    assert lathe.machine.pulses == pulses

    shoulder_mm = lathe.machine.carriage_mm
    lathe.press("set left set set more" + " right" * 5)
    lathe.until_still()
    lathe.spindle(500)
    assert lathe.press("set pass") == "turnInG"
    first = [mark for mark in first if mark.carriage_mm < -1]
    assert groove_width_um(first + cut(lathe, shoulder_mm), -1.25) < 2


def test_a_thread_that_was_never_cut_here_can_be_picked_up():
    lathe = PanelLathe()
    lathe.choose_thread()
    lathe.do("sim turn 0.3")
    lathe.press("set pass set left set set more" + " right" * 5)
    lathe.until_still()
    lathe.spindle(300)
    assert max(map(abs, groove_errors_mm(cut(lathe, 0), -1.25, 0.3 * 1.25))) < 0.001


def test_the_panel_shows_and_goes_on_with_a_thread_from_the_console():
    lathe = PanelLathe()
    lathe.do("stops 0 -6", "thread 0.8 starts 2", "sim spindle 300", "wait")
    assert lathe.words() == "1.60 300"
    lathe.press("return")
    lathe.until_still()
    assert max(map(abs, groove_errors_mm(cut(lathe, -6), -1.6))) < 0.001
