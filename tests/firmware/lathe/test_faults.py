import pytest

from passo.axis.scales import SLOT_S
from tests.lathe import Lathe, groove_errors_mm

PINS = {
    "pins__estop": 10,
    "pins__limit_min": 11,
    "pins__limit_max": 12,
    "pins__driver_alarm": 13,
    "pins__index": 14,
    "pins__spindle_ok": 15,
}


@pytest.fixture
def lathe():
    return Lathe(**PINS)


@pytest.fixture
def cutting(lathe):
    lathe.do("thread 1.25", "sim spindle 600 0.3")
    assert lathe.hardware.motors[0].outputs["spindle_ok"]
    return lathe


@pytest.mark.parametrize(
    ("line", "code", "cause", "position", "phase"),
    [
        ("sim estop on", 10, "E-stop", "is lost", "is lost"),
        ("sim driver-alarm on", 17, "Driver alarm", "is lost", "is lost"),
        ("sim limit-min on", 1, "limit_min", "holds", "holds"),
        ("sim limit-max on", 1, "limit_max", "holds", "holds"),
        ("sim miscount 40", 14, "jumped", "holds", "is lost"),
        ("sim miscount -5000", 14, "jumped", "holds", "is lost"),
        ("sim spindle 1500 0.3", 14, "Overspeed", "holds", "holds"),
        ("sim spindle -600 0.003", 14, "Too much lag", "holds", "holds"),
    ],
)
def test_each_fault_stops_the_axis_and_says_what_holds(cutting, line, code, cause, position, phase):
    number, sentence = cutting.alarm(line, "sim wait 0.2")
    assert number == code and cause in sentence
    assert f"Position {position}. Thread phase {phase}" in sentence
    assert not cutting.hardware.motors[0].outputs["spindle_ok"]
    cutting.assert_stays_still("jog 1", "pass", "return", "~", line.replace(" on", " off"))

    cutting.assert_stays_still("sim spindle 300 0.2", "clear")
    assert cutting.hardware.motors[0].outputs["spindle_ok"]
    if position == "holds":
        cutting.assert_position_is_true()
        cutting.assert_within_limits()
    if phase == "holds":
        cutting.do("pass", "sim wait 0.4")
        assert max(map(abs, groove_errors_mm(cutting.marks_during("sim wait 0.1"), -1.25))) < 0.001
    else:
        cutting.refused("pass", 33)


def test_an_estop_ends_the_steps_at_once_and_holds_until_it_is_released(cutting):
    pressed_s, cutting.machine.marks = cutting.machine.now_s, []
    cutting.send("sim estop on")
    assert 0 < cutting.machine.marks[-1].at_s - pressed_s < 0.002
    assert "Release it" in cutting.refused("clear", 9)
    assert cutting.alarm("sim power-cycle")[0] == 10


def test_spindle_ok_never_rises_if_the_estop_is_open_at_power_on(lathe):
    lathe.machine.open_circuits.add("estop")
    lathe.power_cycle()
    for _ in range(20):
        lathe.console.poll()
        assert not lathe.hardware.motors[0].outputs["spindle_ok"]
        lathe.hardware.run_slot()


def test_an_estop_at_rest_loses_nothing(lathe):
    assert "Position holds. Thread phase holds" in lathe.alarm("thread 1", "sim estop on")[1]


def test_an_estop_applies_the_brake():
    lathe = Lathe(**PINS, pins__brake=16)
    lathe.alarm("move 20", "sim wait 0.2", "sim estop on")
    assert not lathe.hardware.motors[0].outputs["brake"]


def test_an_alarm_cancels_a_motion_that_is_waiting_for_the_driver():
    lathe = Lathe(**PINS, driver__enable_delay="200 ms")
    lathe.type(b"move 5\n", 0.05)
    lathe.machine.open_circuits.add("limit_max")
    assert lathe.type(b"", 0.5)[-1] == "error:9"
    assert lathe.machine.pulses == 0


@pytest.mark.parametrize("role", ["estop", "limit_min", "driver_alarm"])
def test_short_noise_trips_nothing(cutting, role):
    hardware, circuits = cutting.hardware, cutting.machine.open_circuits
    for slot in range(round(0.1 / SLOT_S)):
        circuits.add(role) if slot % 3 else circuits.discard(role)
        hardware.run_slot()
    circuits.clear()
    assert cutting.ask("status")["synced"] == "1"


def test_the_axis_can_be_jogged_off_a_switch_and_not_further_on(lathe):
    assert lathe.alarm("move -60", "wait")[0] == 1
    assert -51.6 < lathe.machine.carriage_mm < -51
    lathe.do("clear")
    assert "tripped" in lathe.refused("jog -0.1", 15)
    lathe.refused("thread 1", 9)
    lathe.do("jog 2", "wait", "jog -0.1", "wait")
    lathe.assert_position_is_true()
    lathe.assert_within_limits()


def test_a_contact_that_bounces_on_release_does_not_trip_again(lathe):
    lathe.alarm("sim limit-min on")
    lathe.do("clear", "jog 5")
    for state in [False, True] * 5 + [False]:
        lathe.machine.open_circuits = {"limit_min"} if state else set()
        lathe.run(0.01)
    lathe.do("wait")
    assert lathe.machine.carriage_mm == pytest.approx(5, abs=2e-4)


def test_counts_lost_a_few_at_a_time_are_caught_by_the_index(cutting):
    replies = cutting.send(*["sim miscount 3", "sim wait 0.05"] * 10)
    assert "ALARM:14" in replies and any("index pulse came" in reply for reply in replies)


def test_a_true_index_never_complains(lathe):
    speeds = [f"sim spindle {rpm} 0.6" for rpm in (900, 30, -1000, 15, -15, 500, 0)]
    assert not any("index" in reply for reply in lathe.do("feed 0.1", *speeds, "sim turn 0.9"))


def test_an_index_that_does_not_come_is_an_alarm(cutting):
    cutting.machine.open_circuits.add("index")
    assert "does not come" in cutting.alarm("sim wait 0.5")[1]


def test_a_late_tick_in_a_cut_is_named(cutting):
    cutting.hardware.ticks_to_miss = 1
    code, sentence = cutting.alarm("sim wait 0.1")
    assert code == 17 and "late tick" in sentence and "Position is lost" in sentence
    cutting.assert_stays_still()


def test_a_host_that_stops_reading_does_not_disturb_a_cut(cutting):
    cutting.wire.host_is_reading = False
    cutting.machine.marks = marks = []
    cutting.type(b"status\n?" * 500, 3)
    assert len(marks) > 9000
    assert max(map(abs, groove_errors_mm(marks, -1.25))) < 0.0005
