"""Reference values from the makers' catalogues; docs/formulas.md names them."""

import pytest
from pytest import approx

from passo.errors import Refused
from passo.mechanics.limits import Limits
from passo.settings.values import Settings
from passo_host.report import life_figures, shaft_figures
from tests.lathe import axis_with


def limits_of(**texts):
    return Limits(Settings({k.replace("__", "."): str(v) for k, v in texts.items()}), 200_000)


@pytest.mark.parametrize(
    ("preset", "rpm", "name"),
    [
        ("press", 579, "pv"),
        ("long-ball-screw", 900, "critical_speed"),
        ("fast-servo", 3600, "dn"),
        ("mini-lathe", 837, "pv"),
    ],
)
def test_presets(preset, rpm, name):
    limits = axis_with(preset).limits
    assert (round(limits.max_screw_rpm), limits.bound_by) == (rpm, name)


def test_a_long_trapezoidal_screw():
    limits = limits_of(
        screw__kind="trapezoidal",
        screw__diameter=24,
        screw__lead=5,
        screw__root_diameter=17.5,
        screw__span=1500,
        screw__ends="supported-supported",
    )
    assert limits.rpm["critical_speed"] == approx(617, abs=1)
    assert limits.force_n["buckling"] == approx(0.8 * 4240, rel=0.002)
    assert limits.drivetrain.nut.efficiency == approx(0.41, abs=0.005)
    assert shaft_figures.sag_mm(limits.drivetrain.screw) == approx(1.91, abs=0.01)


def test_a_brass_nut():
    train = limits_of(
        screw__kind="trapezoidal",
        screw__diameter=16,
        screw__lead=3,
        nut__material="brass",
        nut__rated_thrust=6670,
        load__force=300,
    ).drivetrain
    assert 300 / train.nut.area_mm2 == approx(0.44, abs=0.005)
    assert train.nut.efficiency == approx(0.235, abs=0.001)
    assert train.nut.torque_nm(300) == approx(0.609, abs=0.001)
    assert 500 < train.nut.allowed_rpm(300) < 505


def test_a_ball_screw():
    limits = axis_with("fast-servo", screw__span=1000).limits
    nut = limits.drivetrain.nut
    assert (nut.efficiency, nut.back_efficiency) == approx((0.957, 0.955), abs=0.001)
    assert nut.torque_nm(2000) == approx(3.70, abs=0.01)
    assert life_figures.life_rev(21600, 2000) == approx(1.26e9, rel=0.005)
    assert limits.rpm["critical_speed"] == approx(0.8 * 4065, abs=1)
    assert limits.force_n["buckling"] == approx(15400, rel=0.005)
    preloaded = axis_with("fast-servo", nut__preload=0.085 * 21600).limits.drivetrain.nut
    assert preloaded.torque_nm(0) == approx(0.263, abs=0.001)


@pytest.mark.parametrize(
    ("changes", "name", "rpm"),
    [
        ({"axis__max_speed": 635}, "user", 400),
        ({"axis__max_speed": 9999}, "pv", 837.3),
        ({"driver__pulse": 10}, "step_rate", 625),
        ({"motor__torque_curve": "0:2.4,600:2"}, "torque", 400),
        ({"nut__pv": 20}, "pv", 470),
    ],
)
def test_each_limit_can_bind(changes, name, rpm):
    limits = axis_with(**changes).limits
    assert (limits.bound_by, limits.max_screw_rpm) == (name, approx(rpm, abs=0.1))


def test_a_speed_bound_by_torque_takes_a_second_to_reach():
    limits = axis_with(load__force=900).limits
    assert limits.bound_by == "torque"
    assert limits.max_speed_mm_min / 60 / limits.max_accel_mm_s2 == approx(1, rel=0.01)


def test_a_dip_in_the_curve_cannot_be_passed():
    limits = axis_with(motor__torque_curve="0:2.4,300:0.1,600:2.4,1500:2.4").limits
    assert limits.max_screw_rpm < 200


def test_inertial_force_is_kept_under_buckling():
    limits = axis_with("long-ball-screw", load__mass=400, motor__torque_curve="0:9,1500:9").limits
    assert limits.force_n["buckling"] == approx(1031, abs=1)
    assert limits.accel_bound_by == "buckling"
    assert limits.max_accel_mm_s2 == approx(1000 * (1031 - 200 - 39.2) / 400, rel=0.002)


@pytest.mark.parametrize(
    ("preset", "changes", "reason"),
    [
        ("long-ball-screw", {"load__force": 1100}, "buckles"),
        ("press", {"load__force": 11000}, "flanks"),
        ("fast-servo", {"nut__static_load": 90}, "static_load"),
        ("mini-lathe", {"load__drag_torque": 3}, "stronger motor"),
        ("mini-lathe", {"screw__span": None}, "screw.span"),
        ("mini-lathe", {"nut__area": None, "load__force": 2000}, "nut.area"),
        ("mini-lathe", {"screw__root_diameter": 17}, "less than screw.diameter"),
        ("mini-lathe", {"motor__torque_curve": "0:0,9:0"}, "stronger motor"),
        ("mini-lathe", {"load__duty": "100:50,-2000:1"}, "flanks"),
        ("mini-lathe", {"worm__module": 2}, "give worm.teeth, worm.diameter"),
        ("press", {"worm__module": 9, "worm__teeth": 30, "worm__diameter": 20}, "cut through"),
        ("press", {"motor__torque_curve": None, "motor__current": 3}, "motor.holding_torque"),
        ("fast-servo", {"nut__material": "brass"}, "does not apply"),
        ("mini-lathe", {"pins__step": 3}, "both GP3"),
    ],
)
def test_a_machine_that_cannot_run_is_refused_with_the_reason(preset, changes, reason):
    with pytest.raises(Refused, match=reason):
        axis_with(preset, **changes).limits.require_runnable()
