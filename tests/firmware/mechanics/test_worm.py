import pytest
from pytest import approx

from passo.ratio import Ratio
from passo_host.report.worm_figures import friction
from tests.firmware.mechanics.machines import BALL_25X10, WORM, report_of
from tests.lathe import Lathe, axis_with


def test_the_reference_worm():
    report = report_of(BALL_25X10 | WORM, 1000 / 30, load__drag_torque=20)
    worm = report["worm"]
    assert (worm["lead_angle_deg"], worm["sliding_m_s"]) == approx((4.574, 1.313), abs=0.0005)
    assert worm["friction"] == approx(0.0394, abs=0.00005)
    assert (worm["efficiency"], report["motor_torque_nm"]) == approx((0.668, 0.998), abs=0.0005)
    assert (worm["self_locking"], worm["holds_at_rest"]) == (False, True)


def test_the_geometry():
    worm = report_of(BALL_25X10 | WORM, worm__starts=4)["worm"]
    expected = {
        "ratio": 7.5,
        "lead_angle_deg": 17.745,
        "helix_angle_deg": 72.255,
        "normal_pressure_angle_deg": 19.119,
        "normal_module_mm": 1.905,
        "axial_pitch_mm": 6.283,
        "normal_pitch_mm": 5.984,
        "axial_tooth_thickness_mm": 3.142,
        "normal_tooth_thickness_mm": 2.992,
        "tooth_depth_mm": 4.5,
        "centre_distance_mm": 42.5,
        "worm_tip_diameter_mm": 29,
        "worm_root_diameter_mm": 20,
        "wheel_tip_diameter_mm": 64,
        "wheel_root_diameter_mm": 55,
        "wheel_outside_diameter_mm": 66,
    }
    assert {key: worm[key] for key in expected} == approx(expected, abs=0.001)


def test_friction_falls_along_the_table_and_stays_at_its_end():
    frictions = [friction(step / 20) for step in range(700)]
    assert frictions == sorted(frictions, reverse=True)
    assert (frictions[0], frictions[1], frictions[200]) == approx((0.15, 0.11515, 0.0161))
    assert frictions[-1] == approx(0.0123)


def test_the_ratio_stays_exact():
    train = axis_with(**WORM | {"worm__teeth": 31, "worm__starts": 3}).limits.drivetrain
    assert train.steps_per_mm == Ratio(3200 * 36 * 31 * 80, 24 * 3 * 127)


def test_its_losses_lower_the_limits_of_the_same_ratio():
    lossless = axis_with("long-ball-screw", drive__reduction=30, load__drag_torque=8).limits
    worm = axis_with("long-ball-screw", **WORM, load__drag_torque=8).limits
    assert lossless.drivetrain.steady_torque_nm / worm.drivetrain.steady_torque_nm == approx(
        0.3437, abs=0.0001
    )
    assert worm.max_screw_rpm < 0.6 * lossless.max_screw_rpm
    assert worm.accel_up_to_mm_s2(5) < 0.7 * lossless.accel_up_to_mm_s2(5)


@pytest.mark.parametrize(
    ("changes", "runs_back"), [({}, True), (WORM, False), (WORM | {"worm__starts": 2}, True)]
)
def test_a_locking_worm_holds_a_vertical_ball_screw(changes, runs_back):
    axis = axis_with("long-ball-screw", load__orientation="vertical", **changes)
    assert axis.limits.drivetrain.runs_back == runs_back


def test_a_simulated_carriage_behind_a_worm_arrives():
    lathe = Lathe(**WORM, motor__steps_per_rev=400, axis__max_speed=45)
    lathe.do("move 0.5", "wait")
    assert lathe.machine.steps == round(0.5 / 1.5875 * 30 * 1.5 * 400)
    lathe.assert_within_limits()
