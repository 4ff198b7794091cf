"""Whole threads from one line, measured on the simulated bar."""

import itertools

import numpy
import pytest

from passo import errors
from tests.machines.shop import Shop

INCH = 25.4


def cut_at_changing_speeds(shop, *rpms):
    began_s = shop.machine.now_s
    shop.work("go")
    for rpm in rpms:
        shop.work(f"sim wait 4; sim spindle {rpm} 2")
    shop.work("wait")
    shop.assert_unharmed()
    return shop.machine.now_s - began_s


@pytest.mark.slow
def test_an_outside_m10():
    shop = Shop(10)
    plan = shop.plan("move z 3 x 11; sim spindle 300; cut thread M10 to -15")
    assert shop.tool == pytest.approx((3, 11), abs=0.001)  # a plan moves nothing
    seconds = cut_at_changing_speeds(shop, 220, 360, 300)
    _, radii = shop.assert_one_groove(-15 + float(plan["run_out_mm"]), -0.5, -1.5)
    assert radii == pytest.approx(5 - 0.61343 * 1.5, abs=0.002)  # ISO 68-1's h3
    assert shop.diameters(-30, -15).min() == 10
    assert seconds == pytest.approx(float(plan["time_s"]), rel=0.2)
    assert shop.tool == pytest.approx((3, 11), abs=0.001)


@pytest.mark.slow
def test_an_inside_g_half():
    shop = Shop(30, bore_mm=18.631)
    plan = shop.plan("move 4; move x 17.5; sim spindle 200; cut thread G1/2 inside to -12")
    cut_at_changing_speeds(shop, 150, 240)
    _, radii = shop.assert_one_groove(-12 + float(plan["run_out_mm"]), -1, -INCH / 14, inside=True)
    assert radii == pytest.approx(20.955 / 2, abs=0.002)  # ISO 228-1
    assert shop.diameters(-30, 0).min() == 30


@pytest.mark.slow
def test_a_left_hand_thread_with_two_starts():
    shop = Shop(16)
    line = "cut thread M16x1.5 left starts 2 to -12 passes 5"
    shop.work("move z 4 x 17; sim spindle 150")
    assert "spindle in reverse" in shop.refused(line, errors.SPINDLE_TURNING)
    plan = shop.plan("sim spindle -150; " + line)
    assert (plan["passes"], plan["lead"]) == ("12", "3mm")
    cut_at_changing_speeds(shop, -110, -180)
    _, radii = shop.assert_one_groove(-12 + float(plan["run_out_mm"]), -1, 3, starts=2)
    assert radii == pytest.approx(8 - 0.61343 * 1.5, abs=0.002)
    shop.work("again 0.03; wait")
    assert shop.roots(-8, -1)[2] == pytest.approx(8 - 0.61343 * 1.5 - 0.03, abs=0.002)


@pytest.mark.slow
def test_a_quarter_npt_has_its_taper():
    """ASME B1.20.1: 0.47739 in across the pitch line at the small end, and 0.8 of a pitch deep."""
    shop = Shop(13.716)
    plan = shop.plan("move z 3 x 15; sim spindle 250; cut thread 1/4 NPT to -13")
    cut_at_changing_speeds(shop, 180, 300)
    z_mm, radii = shop.assert_one_groove(-13 + float(plan["run_out_mm"]), -0.5, -INCH / 18)
    at_face_mm = (0.47739 - 0.8 / 18) * INCH / 2
    assert radii == pytest.approx(at_face_mm - z_mm / 32, abs=0.005)


@pytest.mark.slow
def test_each_pass_takes_the_same_chip_from_one_flank_and_leaves_at_the_same_place():
    shop = Shop(10)
    shop.work("move z 3 x 11; sim spindle 300; cut thread M10 to -8 passes 5 spring 1")
    chips, cut_from_mm, left_at_mm = [], [], []
    for _ in range(6):
        before = shop.diameters(-4.5, -1.5)
        shop.work("go; pause")
        shop.until(lambda: shop.tool[0] < -2)
        deepest_mm = shop.tool[1]
        shop.until(lambda: shop.tool[1] > deepest_mm + 0.002)  # noqa: B023
        left_at_mm.append(shop.tool[0])
        shop.work("wait")
        taken = before - shop.diameters(-4.5, -1.5)
        chips.append(taken.mean() / 2 * 1.5)
        cut_from_mm.append(numpy.quantile(taken[taken > 0.0005], 0.2) if taken.max() > 0.01 else 0)
    assert chips[1:5] == pytest.approx([numpy.mean(chips[1:5])] * 4, rel=0.12) and chips[5] < 0.002
    assert max(cut_from_mm[1:]) < 0.02  # the trailing flank is only shaved
    assert numpy.ptp(left_at_mm) < 0.05  # it is looked at every 0.04 mm


@pytest.mark.slow
def test_again_takes_a_little_more_from_the_same_groove():
    shop = Shop(10)
    shop.work("move z 3 x 11; sim spindle 300; cut thread M10 to -8 passes 3 spring 0; go; wait")
    assert "has ended" in shop.refused("go", errors.AT_END)
    shop.work("sim spindle 0; move x 30; move 40; wait; sim turn 2.3; sim spindle 200")
    shop.work("again 0.02; wait; again; wait; again 0.01; wait")
    _, radii = shop.assert_one_groove(-6, -0.5, -1.5)
    assert radii == pytest.approx(5 - 0.9201 - 0.03, abs=0.002)
    shop.assert_unharmed()


def test_a_bare_pitch_is_cut_from_the_diameter_that_is_given():
    shop = Shop(12)
    shop.work("move z 3 x 13; sim spindle 300")
    assert "from is missing" in shop.refused("cut thread 1 to -6", errors.BAD_USAGE)
    shop.work("cut thread 1 from 12 to -6 depth 0.5; go; wait")
    assert shop.assert_one_groove(-4, -0.5, -1)[1] == pytest.approx(5.5, abs=0.002)


@pytest.mark.slow
def test_a_cross_slide_with_lead_error_and_backlash_stands_still_in_each_pass():
    shop = Shop(10, x__screw__lead_error="-5:0.013,0:0.012,5:0.014")
    shop.work("move z 1.5 x 11; sim spindle 400; cut thread M10x1 to -4 passes 3")
    steps = []
    shop.machine.watchers.append(lambda: steps.append(shop.machine.slide.steps))
    shop.work("go; wait")
    ways = numpy.sign(numpy.diff(steps))
    assert [way for way, _ in itertools.groupby(ways[ways != 0])] == [-1, 1] * 4
    _, radii = shop.assert_one_groove(-2, -0.5, -1)
    assert radii == pytest.approx(5 - 0.61343, abs=0.002)
