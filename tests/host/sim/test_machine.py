"""The simulator has to be able to show a fault, or its truth is worth nothing."""

import pytest
from pytest import approx

from passo.native import micropython
from passo_host.protocol import fields
from tests.lathe import Lathe
from tests.word_check import check_function


def test_the_motor_slips_when_the_board_thinks_it_stronger_than_it_is(lathe):
    lathe.do("set motor.torque_curve 0:40,3000:40", "apply", "move 20", "wait")
    assert lathe.machine.stepper.lost_steps != 0
    assert abs(lathe.machine.carriage_mm - 20) > 0.02


@pytest.mark.parametrize(
    "changes",
    [{"drive__reduction": 30}, {"motor__steps_per_rev": 200}],
    ids=["curve end", "full steps"],
)
def test_it_does_not_slip_within_its_torque(changes):
    lathe = Lathe(**changes)
    lathe.do("move 2", "wait", "move 0 300", "wait")
    lathe.assert_within_limits()


def test_the_machine_stays_as_built_when_the_board_is_told_otherwise(lathe):
    lathe.do("set motor.steps_per_rev 1600", "apply", "move 2", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(1, abs=1e-3)


def test_a_carriage_that_starts_beyond_a_switch_is_on_it():
    lathe = Lathe(axis__min=5, pins__limit_min=10)
    assert "ALARM:1" in lathe.greeting + lathe.send("sim wait 0.05")


@micropython.viper
def mean(a: int, b: int, c: int) -> int:
    total = a + b
    total += c
    return total >> 1


@pytest.mark.parametrize(
    ("arguments", "bits"),
    [((2**30, 0, 0), 31), ((2**30 - 1,) * 3, 32), ((-(2**30), -(2**30), -1), 32)],
)
def test_overflow_in_a_viper_function_is_caught(arguments, bits):
    check_function(mean)
    assert mean(1, 2, 3) == 3
    with pytest.raises(OverflowError, match=f"{bits} bits"):
        mean(*arguments)


@micropython.viper
def shifted(a: int, bits: int) -> int:
    return int(a << bits) >> (1 + 1)


def test_the_check_is_right_at_the_very_ends_of_a_word():
    check_function(shifted)
    assert shifted(-(2**30), 1) == -(2**29)
    assert shifted(2**30 - 1, 1) == 2**29 - 1
    for arguments in ((2**29, 2), (-(2**29) - 1, 2), (-(2**30) - 1, 0)):
        with pytest.raises(OverflowError):
            shifted(*arguments)


@pytest.mark.parametrize(
    "line", ["sim", "sim wait", "sim wait -1", "sim spindle nan", "sim wait ]"]
)
def test_a_bad_sim_line_is_refused(lathe, line):
    sentence, final = lathe.send(line)
    assert sentence.startswith("[MSG:") and final.startswith("error:")


def test_the_tool_can_be_driven_into_the_shoulder(lathe):
    lathe.do("move 1", "wait", "sim stock 20 3", "move -1.5", "wait")
    assert fields(lathe.do("sim show"), "TRUTH")["crash_mm"] == "0.000000"
    lathe.do("move -2.5", "wait", "move 0", "wait")
    assert lathe.machine.workpiece.crash_mm == approx(0.5, abs=0.001)


def test_winding_moves_the_carriage_and_the_board_does_not_know(lathe):
    lathe.do("sim wind -0.25in")
    assert (lathe.machine.carriage_mm, lathe.ask("status")["position_mm"]) == (-6.35, "0.0000")


def test_a_lever_stays_where_it_is_put():
    lathe = Lathe(drive__feed_rod="0.025in")
    lathe.do("sim lever rod", "move 5", "wait")
    assert lathe.machine.carriage_mm == approx(2, abs=0.001)


@pytest.mark.parametrize(
    ("line", "code"),
    [("sim lever rod", 5), ("sim lever up", 3), ("sim stock 0 5", 52), ("sim wind 1kg", 2)],
)
def test_a_bad_line_changes_nothing_of_the_machine(lathe, line, code):
    lathe.refused(line, code)
    assert (lathe.machine.workpiece, lathe.operator_works_levers) == (None, True)
