import pytest
from pytest import approx

from tests.lathe import Lathe

SWITCHES = {"pins__limit_min": 10, "pins__limit_max": 11, "axis__min": -8, "axis__max": 6}


def move_by_hand(lathe, mm):
    lathe.machine.carriage.push(round(mm * lathe.machine.steps_per_mm))


@pytest.mark.parametrize(("end", "start_mm"), [("min", 3), ("max", -2), ("min", -9.3)])
def test_homing_makes_positions_true(end, start_mm):
    lathe = Lathe(**SWITCHES, axis__home=end, axis__backlash=0.1)
    move_by_hand(lathe, start_mm)
    lathe.send("sim wait 0.01", "clear")
    for line in ("move 0", "thread 1"):
        assert "send home" in lathe.refused(line, 46)
    lathe.do("home", "wait", "move 1.5", "wait")
    assert lathe.machine.carriage_mm == approx(1.5, abs=0.002)
    lathe.refused("move 6.1", 15)
    lathe.assert_within_limits()


def test_homing_repeats_to_the_step_from_anywhere():
    lathe = Lathe(**SWITCHES)
    homes = set()
    for target in (4, -7.9, 0.123):
        lathe.do(f"move {target}", "wait", "home", "wait")
        homes.add(lathe.machine.steps)
    assert max(homes) - min(homes) <= 1


def test_a_switch_that_never_lets_go_or_never_comes_is_an_alarm():
    lathe = Lathe(**SWITCHES)
    code, cause = lathe.alarm("sim limit-min on", "clear")[0], lathe.alarm("home", "wait")
    assert (code, cause[0]) == (1, 8)
    lathe = Lathe(pins__limit_min=10, screw__span=20, axis__home_speed=1000)
    assert lathe.alarm("home", "wait")[0] == 9
    assert lathe.machine.carriage_mm == approx(-25, abs=0.01)


def test_homing_the_wrong_way_stops_at_the_other_switch():
    lathe = Lathe(**SWITCHES)
    code, cause = lathe.alarm("set driver.invert_dir true", "apply", "home", "wait")
    assert code == 1 and "limit_max" in cause
    assert lathe.machine.carriage_mm < 7.2


@pytest.mark.parametrize("interruption", ["stop", "!"])
def test_homing_can_be_abandoned(interruption):
    lathe = Lathe(**SWITCHES)
    lathe.do("home", "sim wait 0.2", interruption, "wait")
    lathe.assert_stays_still("~", "sim wait 1")
    assert lathe.ask("status")["homed"] == "0"


def test_the_first_homing_leaves_the_stops_at_the_shoulder():
    lathe = Lathe(**SWITCHES)
    move_by_hand(lathe, 2)
    lathe.do("stops -3 1", "home", "wait", "move 2", "wait", "feed 0.5", "sim spindle 500", "wait")
    assert lathe.machine.carriage_mm == approx(2 - 3, abs=0.003)


def test_homing_needs_a_switch(lathe):
    assert "pins.limit_min" in lathe.refused("home", 5)


def test_zero_moves_the_numbers_and_not_the_travel():
    lathe = Lathe(axis__min=-8, axis__max=6)
    lathe.do("move 5", "wait", "zero", "move -2", "wait")
    assert lathe.machine.carriage_mm == approx(3, abs=2e-4)
    assert "ends at 1 mm" in lathe.refused("move 2", 15)
    report = lathe.do("?")[0]
    assert report.endswith("MPos:0.000,0.000,3.000|FS:0,0|WCO:0.000,0.000,5.000|Ov:100,100,100>")


def test_from_outside_the_travel_the_only_way_is_back():
    lathe = Lathe(axis__min=5, axis__max=50)
    lathe.refused("jog -1", 15)
    lathe.do("jog 1", "wait")
    assert lathe.machine.carriage_mm == approx(1, abs=2e-4)


def test_backlash_is_made_up_whichever_way_a_move_ends():
    lathe = Lathe(axis__backlash=0.2)
    for lines, mm in (
        (["move 2"], 2),
        (["jog -0.01"], 1.99),
        (["move 40", "sim wait 0.3", "move 7.8"], 7.8),  # too close to brake for: it comes back
        (["set axis.max_speed 900", "apply", "move 9"], 9),
    ):
        lathe.do(*lines, "wait")
        assert lathe.machine.carriage_mm == approx(mm, abs=2e-4)
    lathe.assert_within_limits()


def test_a_lead_error_table_puts_the_carriage_where_it_is_sent():
    lathe = Lathe(screw__lead_error="[[0, 0], [10, 50 um], [30, -0.02]]")
    for mm in (4, 10, 25, 35, -3):
        lathe.do(f"move {mm}", "wait")
        assert lathe.machine.carriage_mm == approx(mm, abs=2e-4)
        lathe.assert_position_is_true()
    assert "1%" in lathe.refused("set screw.lead_error 0:0,10:0.2", 2)


def test_a_load_that_would_fall_is_never_let_go_without_a_brake():
    lathe = Lathe("long-ball-screw", load__orientation="vertical")
    lathe.do("move 5", "wait", "save")
    assert "brake" in lathe.refused("release", 5)
    lathe.type(b"\x03", 0.1)
    assert lathe.hardware.motors[0].energised and not lathe.machine.dropped


@pytest.mark.parametrize("letting_go", [b"release\n", b"\x03"])
def test_the_brake_and_the_motor_overlap(letting_go):
    lathe = Lathe("long-ball-screw", load__orientation="vertical", pins__brake=12)
    assert lathe.marks_during("move 5", "wait", "save", "move 4", "wait")[0].at_s > 0.1
    assert lathe.machine.carriage_mm == approx(4)
    since_s = lathe.machine.now_s
    lathe.wire.to_board.extend(letting_go)
    while lathe.hardware.motors[0].energised:
        lathe.run_pass()
    assert lathe.machine.now_s - since_s > 0.1
    assert not lathe.hardware.motors[0].outputs["brake"] and not lathe.machine.dropped


def test_a_self_locking_screw_may_be_released_but_its_place_is_then_unknown():
    lathe = Lathe(load__orientation="vertical")
    lathe.do("thread 1", "off", "release")
    assert not lathe.hardware.motors[0].energised
    assert lathe.ask("status")["position_known"] == "0"
    assert "lost" in lathe.refused("pass", 33)


def test_an_apply_in_the_middle_of_the_backlash_keeps_the_slack():
    lathe = Lathe(axis__backlash=0.5)
    lathe.do("move 5 100", "sim wait 0.1", "stop", "apply", "move -1", "wait")
    assert lathe.machine.carriage_mm == approx(-1, abs=2e-4)
