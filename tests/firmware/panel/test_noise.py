"""A panel cable beside a motor inverter, and other faults of the wires and keys."""

import pytest
from pytest import approx

from passo.panel.keypad import PASS, Keypad
from passo.panel.tm1638 import Tm1638
from tests.firmware.panel.operator import PanelLathe
from tests.lathe import groove_errors_mm


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0.003, 0.03, 0.3])
def test_noise_in_mid_cut_changes_nothing_and_the_display_recovers(noise):
    lathe = PanelLathe()
    lathe.choose_thread()
    lathe.press("pass")
    lathe.spindle(300)
    lathe.panel.noise, lathe.machine.marks = noise, []
    lathe.run(3)
    lathe.panel.noise = 0
    lathe.run(0.11)
    assert (lathe.words(), lathe.panel.lamps()) == ("1.25 300", ["return", "pass"])
    assert lathe.machine.marks[-1].at_s == approx(lathe.machine.now_s, abs=0.001)
    assert max(map(abs, groove_errors_mm(lathe.machine.marks, -1.25))) < 0.001


@pytest.mark.slow
def test_noise_that_often_reads_as_a_key_never_presses_one():
    lathe = PanelLathe()
    chip, keypad = Tm1638(lathe.hardware, lathe.machine.panel_pins), Keypad()
    lathe.panel.noise = 0.03
    readings = [0] * 6 + [chip.read_keys() for _ in range(15_000)]  # two minutes' worth
    assert sum(reading > 0 for reading in readings) > 500
    assert not any(map(keypad.take, readings))


def test_a_held_key_that_noise_interrupts_is_one_press():
    readings = [0] * 6 + ([PASS] * 8 + [0, -1, 0, 0, -1]) * 20
    assert [key for key in map(Keypad().take, readings) if key] == [PASS]


@pytest.mark.parametrize("keys", ["less", "more", "set less", "set more", "left", "pass", "return"])
def test_pitch_and_direction_are_locked_during_a_cut(keys):
    lathe = PanelLathe()
    lathe.choose_thread()
    lathe.press("pass")
    lathe.spindle(300)
    lathe.machine.marks = marks = []
    assert lathe.press(keys) == "In Cut"
    assert marks[-1].at_s == approx(lathe.machine.now_s, abs=0.001)
    assert max(map(abs, groove_errors_mm(marks, -1.25))) < 0.001
    assert lathe.press("stop") == "1.25 300" and "more" not in lathe.panel.lamps()


@pytest.mark.parametrize("key", ["left", "pass"])
def test_a_key_that_is_stuck_at_power_on_moves_nothing(key):
    lathe = PanelLathe()
    lathe.spindle(300)
    lathe.panel.pressed = {key}
    lathe.power_cycle()
    lathe.run(1)
    assert lathe.machine.pulses == 0


def test_of_several_keys_at_once_only_stop_counts():
    lathe = PanelLathe()
    lathe.spindle(300)
    lathe.press("left+pass")
    assert lathe.machine.pulses == 0
    lathe.press("pass return+pass+stop")
    assert lathe.machine.pulses
    lathe.assert_stays_still()


def test_pulling_the_cable_ends_a_held_jog():
    lathe = PanelLathe()
    lathe.panel.pressed = {"left"}
    lathe.run(1)
    assert lathe.machine.carriage_mm < -2
    lathe.panel.plugged_in = False
    lathe.run(0.12)
    lathe.assert_stays_still()
    lathe.panel.plugged_in = True
    lathe.assert_stays_still("sim wait 0.7")
