"""A lathe that is described only by its labels, with a drive of the other polarity."""

import pytest

from passo_host.build import file_system
from passo_host.protocol import fields
from tests.chip.pico import STEP, Pico, worst_helix_error
from tests.machines.labelled import labelled

ALARM, LIMIT_MIN = 9, 11
STEPS_PER_MM = 4800 * 8 / 25.4


@pytest.fixture(scope="module")
def pico(uf2):
    other_polarity = dict.fromkeys(
        ("driver__invert_step", "driver__invert_alarm", "axis__invert_limits"), "true"
    )
    pins = {"pins__driver_alarm": ALARM, "pins__limit_min": LIMIT_MIN}
    axis = labelled(**other_polarity, **pins, drive__feed_rod="-0.02 in")
    pico = Pico(uf2, file_system(axis), resting_level=1)
    for pin in pins.values():
        pico.drive(pin, 1)
    assert pico.boot() == []
    pico.steps.clear()
    return pico


def test_it_cuts_a_named_thread(pico):
    assert "motor.torque_curve" in fields(pico.do("limits"), "LIMITS")["assumes"]
    told = fields(pico.do("thread 1/4 BSW"), "THREAD")
    assert (told["minor_mm"], told["full_depth_mm"]) == ("4.724", "0.813")
    pico.encoder.ramp(200 * 4096 / 60, 0.3)
    pico.run(0.4)
    steps_per_count = -1.27 * STEPS_PER_MM / 4096
    steps = pico.steps_during(0.3)
    assert len(steps) > 1500 and worst_helix_error(steps, steps_per_count) < 1.5
    pico.encoder.ramp(0, 0.2)
    pico.run(0.3)
    pico.do("off")
    pico.assert_timing(5e-6, 30e-6)


def test_step_rests_high_through_new_settings(pico):
    changes = pico.pins().changes[STEP]
    pico.do("set load.mass 20", "apply")
    assert (pico.level(STEP), pico.pins().changes[STEP]) == (1, changes)


def test_a_reversed_rod_turns_the_motor_the_other_way(pico):
    start = pico.position
    pico.do("feed 0.1")
    pico.encoder.ramp(100 * 4096 / 60, 0.1)
    pico.run(0.2)
    pico.encoder.ramp(0, 0.1)
    pico.run(0.2)
    assert pico.position > start + 100
    pico.do("return", "wait")
    assert pico.position == start
    pico.assert_timing(5e-6, 30e-6)


@pytest.mark.parametrize(
    "line",
    [
        "get screw.leed",
        "get",
        "help",
        "set scew.span 3",
        "thread 1/2-12",
        "status\n" * 40 + "status",
    ],
)
def test_no_line_holds_a_stop_up(pico, line):
    pico.do("jog 50 300")
    pico.write(line.encode() + b"\n")
    pico.run(0.02)
    pico.write(b"stop\n")
    asked_s = pico.now_s
    for _ in range(line.count("\n") + 2):
        pico.read_until("ok", "error:")
    pico.do("wait")
    assert pico.steps[-1].at_s - asked_s < 0.2


def test_a_low_limit_switch_trips(pico):
    pico.drive(LIMIT_MIN, 0)
    assert pico.read_until("ALARM")[-1] == "ALARM:1"


def test_the_usual_polarity_can_be_taken_again(pico):
    pico.do("unset driver.invert_step", "apply", "clear", "jog 0.1", "wait")
    assert pico.level(STEP) == 0
