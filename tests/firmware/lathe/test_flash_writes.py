"""A flash write keeps the tick from running, for a few milliseconds or for nearly half a second."""

import pytest

from tests.firmware.panel.operator import PanelLathe
from tests.lathe import Lathe, groove_errors_mm


def hold_up_for(lathe, seconds):
    hold_up = lathe.flash.hold_up
    lathe.flash.hold_up = lambda _: hold_up(seconds)


@pytest.mark.parametrize("stall_s", [0.001, 0.003, 0.045, 0.4])
@pytest.mark.parametrize(("lines", "rpm"), [(100, 370), (100, -30), (1024, 430), (5000, 430)])
def test_a_new_pitch_with_the_spindle_turning_raises_no_alarm(stall_s, lines, rpm):
    lathe = Lathe(spindle__encoder_lines=lines, pins__index=8)
    hold_up_for(lathe, stall_s)
    said = lathe.do(f"sim spindle {rpm} 0.4", "thread 3", "sim wait 0.5")
    assert "thread.txt" in lathe.flash.files and not any("index" in line for line in said)
    assert lathe.ask("status")["state"] == "thread"
    lathe.assert_within_limits()


def test_nor_does_one_while_the_spindle_is_running_up(lathe):
    hold_up_for(lathe, 0.4)
    lathe.machine.spindle.ramp(900, 0.9)
    lathe.do("sim wait 0.1", "thread 1.25", "sim wait 0.6")
    assert lathe.ask("status")["synced"] == "1"


def test_a_stall_at_rest_between_passes_keeps_the_groove(lathe):
    lathe.do("stops 0 -6", "thread 1.25", "sim spindle 500 0.3", "wait", "return", "wait")
    lathe.flash.hold_up(0.4)
    marks = lathe.marks_during("sim wait 0.01", "pass", "wait")
    errors_mm = groove_errors_mm([mark for mark in marks if -5 < mark.carriage_mm < -3], -1.25)
    assert errors_mm and max(map(abs, errors_mm)) < 0.001


@pytest.mark.parametrize("keys", ["more pass", "set less set less more pass more"])
def test_the_panel_writes_nothing_while_coupled_and_catches_up_afterwards(keys):
    lathe = PanelLathe()
    lathe.spindle(300)
    lathe.press(keys)
    files = dict(lathe.flash.files)
    lathe.spindle(0)
    lathe.run(3)
    assert lathe.machine.pulses and lathe.flash.files == files
    lathe.press("stop more")
    lathe.run(2.5)
    assert lathe.flash.files != files
