"""The cycles that feed, measured on the simulated bar."""

import numpy
import pytest

from tests.machines.shop import Shop


def cut(shop, start, line):
    plan = shop.plan(f"move 1; move {start}; sim spindle 1000; {line}")
    began_s, first_place = shop.machine.now_s, shop.tool
    shop.work("go; wait")
    assert shop.machine.now_s - began_s == pytest.approx(float(plan["time_s"]), rel=0.25, abs=1)
    assert shop.tool == pytest.approx(first_place, abs=0.001)
    shop.assert_unharmed()
    return plan


def z_of(shop, low_mm, high_mm):
    return shop.z_mm[(shop.z_mm >= low_mm) & (shop.z_mm <= high_mm)]


def test_turning_leaves_its_diameter_and_a_square_shoulder():
    shop = Shop(12)
    plan = cut(shop, "z 1 x 12", "cut turn 9.97 to -6 depth 0.5")
    assert plan["passes"] == "3"
    assert shop.diameters(-5.99, 0) == pytest.approx(9.97, abs=0.002)
    assert shop.diameters(-30, -6.01).min() == 12


@pytest.mark.slow
def test_boring_is_the_same_outward():
    shop = Shop(20, bore_mm=10)
    assert cut(shop, "z 1 x 10", "cut turn 11.5 to -5")["inside"] == "1"
    assert shop.diameters(-4.99, 0, inside=True) == pytest.approx(11.5, abs=0.002)
    assert shop.diameters(-30, -5.01, inside=True).max() == 10


@pytest.mark.slow
@pytest.mark.parametrize("how", ["end 11", "taper 1:4", "angle 14.25"])
def test_a_taper(how):
    shop = Shop(12)
    cut(shop, "z 1 x 12", f"cut taper 9 to -8 {how} depth 0.7 feed 0.1")
    errors_mm = shop.diameters(-7.8, -0.1) - (9 - z_of(shop, -7.8, -0.1) / 4)
    assert errors_mm.min() > -0.003 and errors_mm.max() < 0.03  # the marks of the feed
    assert errors_mm.min(axis=0) == pytest.approx(0, abs=0.005)


@pytest.mark.slow
def test_a_ball_end():
    shop = Shop(6)
    cut(shop, "z 1 x 6", "cut ball 6 depth 0.6 feed 0.05")
    radii = shop.diameters(-3, -0.02).min(axis=0) / 2
    assert numpy.hypot(radii, z_of(shop, -3, -0.02) + 3) == pytest.approx(3, abs=0.005)
    assert shop.diameters(-30, -3.01).min() == pytest.approx(6, abs=0.002)


@pytest.mark.slow
def test_a_radius_on_a_turned_end():
    shop = Shop(12)
    cut(shop, "z 1 x 12", "cut ball 11 radius 1 to -3 depth 0.6 feed 0.05")
    radii = shop.diameters(-1, -0.02).min(axis=0) / 2
    assert numpy.hypot(radii - 4.5, z_of(shop, -1, -0.02) + 1) == pytest.approx(1, abs=0.005)
    assert shop.diameters(-2.99, -1.1) == pytest.approx(11, abs=0.002)


@pytest.mark.slow
def test_facing():
    shop = Shop(8)
    cut(shop, "z 0.1 x 9", "cut face to -0.5")
    assert shop.diameters(-0.49, 0).max() < 0.002 and shop.diameters(-30, -0.51).min() == 8


@pytest.mark.slow
def test_parting_pecks_and_leaves_a_round_groove():
    shop = Shop(10)
    shop.work("move x 10.4")
    assert cut(shop, "-5", "cut part 4 peck 1")["passes"] == "4"
    assert shop.diameters(-4.99, -3.01) == pytest.approx(4, abs=0.002)
    assert shop.diameters(-30, -5.01).min() == shop.diameters(-2.99, 0).min() == 10
