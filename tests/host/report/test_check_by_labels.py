"""What `check` and `select` say of a machine that is known only by its labels."""

import json

import pytest
from pytest import approx

from passo_host.report.text import as_text
from tests.firmware.mechanics.machines import BALL_25X10, DATA_SHEET, report_of, trapezoidal
from tests.host.command import passo

LATHE = trapezoidal(30, 6) | {"screw__span": 1200, "motor__steps_per_rev": 400}
STEPPER = LATHE | {"motor__holding_torque": 12}
SERVO = LATHE | {"motor__rated_torque": 12}
FIGURES = ("axial_load_n", "max_screw_rpm", "max_accel_mm_s2", "motor_torque_nm", "life_h")


@pytest.mark.parametrize("machine", [STEPPER, SERVO, BALL_25X10 | {"motor__rated_torque": 4}])
def test_giving_what_was_assumed_changes_nothing(machine):
    report = report_of(machine)
    assert float(report["assumed"]["load.force"]) > 0 < float(report["assumed"]["load.mass"])
    keys = "load.mass load.force nut.material nut.length motor.rated_speed motor.inertia"
    given = {key: text for key, text in report["assumed"].items() if key in keys.split()}
    told = report_of(machine | given)
    for key in filter(report.get, FIGURES):
        assert told[key] == approx(report[key], rel=0.005), key
    assert not given.keys() & told["assumed"].keys()


def test_the_assumptions_that_bind_follow_the_verdict():
    report = report_of(STEPPER, screw__ends="fixed-supported")
    head, *_, assumed = as_text("lathe", report).split("\n\n")
    assert "a weak stepper" in head and "To lift that, give load.force" in head
    assert "nut" not in head
    assert "load.mass = 108 kg  (binds: give load.mass)" in assumed
    assert "nut.length = 30 mm  (cautious: give nut.length)" in assumed
    assert report["assumed"]["motor.torque_curve"].startswith("level at 6 N.m")
    assert set(report["speed_assumes"]) == {"motor.torque_curve", "load.force"}


@pytest.mark.parametrize(
    ("machine", "way"),
    [
        (STEPPER, "the motor's own curve"),
        (SERVO, "motor.rated_speed, or"),
        (SERVO | {"motor__rated_speed": 300}, "a faster motor"),
        (LATHE | DATA_SHEET, "a higher motor.supply"),
    ],
)
def test_the_advice_suits_the_motor(machine, way):
    assert report_of(machine)["would_lift"]["torque"].startswith(way)


def test_a_lower_speed_is_advised_only_where_it_gives_more_torque():
    assert "axis.max_speed" in report_of(STEPPER)["would_lift_accel"]
    assert "axis.max_speed" not in report_of(SERVO)["would_lift_accel"]


@pytest.mark.slow
def test_select_tries_every_part_under_the_files_own_assumed_load(tmp_path):
    path = tmp_path / "axis.toml"
    motor = "\nmotor = {steps_per_rev = 400, holding_torque = 12}"
    path.write_text('screw = {kind = "acme", diameter = 30, lead = 6, span = 600}' + motor)
    load_n = json.loads(passo("check", path, "--json").stdout)["axial_load_n"]
    rows = json.loads(passo("select", path, "--json", "--limit=0").stdout)["parts"]
    thick = next(row for row in rows if row["screw"] == "T-SN 32x10 R4")
    assert thick["load_margin"] * load_n == approx(34e3 * 0.25 * 28.83**4 / 600**2, rel=0.001)
    assert "This assumes load.mass = 108 kg" in passo("select", path).stdout
    path.write_text("screw.span = 600" + motor)
    assert "give load.force and load.mass" in passo("select", path).stdout
