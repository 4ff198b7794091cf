"""Drives that trail their steps, switches of the other polarity, and a rod that runs backward."""

import statistics

import pytest

from passo_host.protocol import fields, sentences
from tests.firmware.drivers.esp32_stand_in.board import Esp32Lathe
from tests.lathe import Lathe, groove_errors_mm
from tests.machines.labelled import LabelledLathe

BOARDS = pytest.mark.parametrize("new_lathe", [Lathe, Esp32Lathe], ids=["sim", "esp32"])
SWITCHES = {"pins__driver_alarm": 4, "pins__limit_min": 13, "pins__limit_max": 14}
PICO_SWITCHES = SWITCHES | {"pins__driver_alarm": 9}


def slow_and_fast_grooves_mm(lathe):
    grooves = []
    for rpm in (100, 800):
        lathe.do(f"sim spindle {rpm} 0.3", "sim wait 0.1")
        marks = lathe.marks_during("pass", "wait")
        grooves.append(groove_errors_mm([m for m in marks if -5 < m.carriage_mm < -4], -1.25))
        lathe.do("return", "wait")
    return grooves


@pytest.mark.slow
@pytest.mark.parametrize("lag", ["4 ms", "0.5 ms", "25 ms"])
def test_one_groove_at_100_and_800_rpm_behind_a_drive_that_trails(lag):
    lathe = Lathe(driver__lag=lag)
    lathe.do("move 1", "wait", "stops -6.5 1", "sim turn -0.8", "thread 1.25", "off")
    slow, fast = slow_and_fast_grooves_mm(lathe)
    print(f"{1000 * (max(slow + fast) - min(slow + fast)):.1f} um")
    assert max(slow + fast) - min(slow + fast) < 0.003


@pytest.mark.slow
@pytest.mark.parametrize("told_ms", [0, 1.5, 7])
def test_measure_finds_the_lag_from_two_scratch_passes(told_ms):
    lathe = Lathe(driver__lag="4 ms")
    lathe.do(f"set driver.lag {told_ms}ms", "apply", "stops -6.5 0", "thread 1.25", "off")
    slow, fast = map(statistics.mean, slow_and_fast_grooves_mm(lathe))
    assert fast - slow == pytest.approx(0.0583 * (4 - told_ms) / 4, abs=0.002)

    lathe.do("sim spindle 1000")  # between passes, which does not count
    advice = sentences(lathe.do(f"measure lag {fast - slow:.4f}"))[0].rpartition(": ")[2]
    lathe.do(advice, "apply")
    slow, fast = slow_and_fast_grooves_mm(lathe)
    assert max(slow + fast) - min(slow + fast) < 0.003


def test_measure_lag_wants_two_speeds_and_a_likely_reading():
    lathe = Lathe()
    lathe.do("thread 1.25", "off")
    assert "twice as fast" in lathe.refused("measure lag 0.05", 52)
    assert fields(lathe.do("measure lag 0.058 100 800"), "MEASURE")["lag_ms"] == "3.98"
    for reading in ("-0.058", "2"):
        assert "check the sign" in " ".join(lathe.do(f"measure lag {reading} 100 800"))


@pytest.mark.parametrize(
    ("new_lathe", "pins"), [(Lathe, PICO_SWITCHES), (Esp32Lathe, SWITCHES)], ids=["sim", "esp32"]
)
@pytest.mark.parametrize(("switch", "code"), [("driver-alarm", 17), ("limit-max", 1)])
def test_a_switch_of_the_other_polarity_trips_only_when_it_should(new_lathe, pins, switch, code):
    lathe = new_lathe(**pins, driver__invert_alarm="true", axis__invert_limits="true")
    lathe.do("sim wait 0.1", "move 30", "sim wait 0.2")
    assert lathe.alarm(f"sim {switch} on", "sim wait 0.3")[0] == code
    assert 1 < lathe.machine.carriage_mm < 6
    lathe.assert_stays_still()


def test_both_limits_at_once_point_to_the_wiring():
    lathe = Lathe(**PICO_SWITCHES, axis__invert_limits="true")
    lathe.do("unset axis.invert_limits")
    assert "axis.invert_limits" in lathe.alarm("apply", "sim wait 0.1")[1]
    lathe.do("clear")
    for line in ("jog 1", "jog -1", "home"):
        assert "wiring" in lathe.refused(line, 9)
    lathe.do("set axis.invert_limits true", "apply", "jog 1", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(1, abs=0.001)


@pytest.mark.slow
def test_an_esp32_keeps_an_inverted_step_at_rest_through_a_self_test():
    lathe = Esp32Lathe(driver__invert_step="true")
    lathe.do("jog 1", "wait", "apply", "selftest 0.1", "jog 1", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(2, abs=0.001)
    assert lathe.chip.pads[25].level == 1


@pytest.mark.slow
@BOARDS
@pytest.mark.parametrize("backlash_mm", [0, 0.1])
def test_a_feed_rod_that_runs_the_other_way(new_lathe, backlash_mm):
    lathe = new_lathe(drive__feed_rod="-0.02 in", axis__backlash=backlash_mm)
    for lines, end_mm in (
        (["stops -1 0", "feed 0.2", "sim spindle 300 0.2"], -1),
        (["return"], 0),
        (["pass"], -1),
        (["off", "move -0.5"], -0.5),
    ):
        lathe.do(*lines, "wait")
        assert lathe.machine.carriage_mm == pytest.approx(end_mm, abs=0.001)
        lathe.assert_position_is_true()


def test_an_e_stop_on_a_reversed_rod_takes_an_esp32s_dropped_steps_back():
    lathe = Esp32Lathe(drive__feed_rod="-0.02 in", pins__estop=4)
    lathe.do("feed 0.2", "sim spindle 300 0.3")
    lathe.alarm("sim estop on", "sim wait 0.1")
    lathe.assert_position_is_true()


def test_a_feed_rod_of_nothing_is_refused():
    lathe = Lathe()
    lathe.do("set drive.feed_rod 0")
    assert "either way" in lathe.refused("apply", 52)


def test_a_gearbox_that_the_file_lacks_is_offered_and_its_advice_is_right():
    lathe = LabelledLathe({"drive__reduction": "5/3"}, screw__lead="12 tpi")
    lathe.do("measure move 5", "wait")
    said = sentences(lathe.do(f"measure dial {lathe.machine.carriage_mm:.2f}"))
    assert "20 TPI" in said[0] and "5:3" in said[1]
    lathe.do(said[1].rpartition(": ")[2], "apply", "jog 5", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(3 + 5, abs=0.002)
