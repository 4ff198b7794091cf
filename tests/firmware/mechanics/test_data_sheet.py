import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from passo.mechanics.data_sheet import DataSheet
from passo.mechanics.motor import Motor
from tests.firmware.mechanics.machines import DATA_SHEET
from tests.lathe import Lathe, axis_with


def motor_of(**changes):
    return axis_with(**{"motor__torque_curve": None} | DATA_SHEET | changes).limits.drivetrain.motor


def test_the_reference_motor():
    torques_nm = [motor_of().torque_nm(rpm) for rpm in (300, 390, 600)]
    assert torques_nm == approx([2.4, 2.0, 1.3], rel=0.04)


def test_twice_the_supply_gives_about_twice_the_torque_at_speed():
    assert motor_of(motor__supply=72).torque_nm(1200) / motor_of().torque_nm(1200) == approx(
        2, rel=0.05
    )


def test_a_curve_wins_over_the_data_sheet():
    assert motor_of(motor__torque_curve="0:1,900:1").torque_nm(300) == 1


@given(
    st.floats(0.1, 12), st.floats(0.3, 7), st.floats(0.5, 60), st.floats(0.2, 30), st.floats(5, 80)
)
def test_it_finds_the_best_current_that_both_limits_allow(holding, amps, mh, ohms, volts):
    sheet, peak_a = DataSheet(holding, amps, mh, ohms, volts), np.sqrt(2) * amps
    reach_a = min(peak_a, volts / ohms)
    grid = np.linspace(-1, 1, 301)
    currents = peak_a * grid[:, None] + 1j * reach_a * grid
    curve = sheet.curve()
    for rpm, torque_nm in curve[::4]:
        rad_s = rpm * np.pi / 30
        needed_v = currents * (ohms + 0.05j * rad_s * mh) + 1j * holding / peak_a * rad_s
        allowed = (abs(needed_v) <= volts) & (abs(currents) <= peak_a)
        if allowed.sum() > 300:
            best_nm = 0.8 * holding / peak_a * max(0, currents.imag[allowed].max())
            assert torque_nm == approx(best_nm, abs=0.02 * curve[0][1])
    assert Motor(curve).torque_nm(2001) == 0


def test_a_simulated_lathe_runs_on_a_data_sheet():
    lathe = Lathe(motor__torque_curve=None, **DATA_SHEET)
    lathe.do("move 5", "wait")
    assert lathe.machine.carriage_mm == approx(5, abs=0.001)
    lathe.assert_within_limits()
