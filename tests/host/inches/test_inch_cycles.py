"""The cross-slide and its cycles, worked in inches. What counts is the simulated metal."""

import numpy
import pytest
from pytest import approx

from passo_host.operate.console_units import ConsoleUnits
from passo_host.protocol import fields, is_trouble

INCH_MM = 25.4


@pytest.fixture
def xz(simulated_lathe):
    return simulated_lathe("mini-lathe-xz")


def typed(lathe, *lines):
    replies = list(ConsoleUnits("inch").exchange(lathe, map(str.encode, lines)))
    assert not any(map(is_trouble, replies)), replies
    return replies


@pytest.mark.parametrize(
    ("lines", "carriage_in", "slide_in", "x_in"),
    [
        (["zero x 1/2", "move x 0.6"], 0, 0.05, 0.6),
        (["zero x 1", "move z -0.1 x 1 1/8 10"], -0.1, 0.0625, 1.125),
        (["zero x 1", "jog x -0.02", "jog x-0.02"], 0, -0.02, 0.96),
        (["zero x 1", "sim wind x 0.2", "wound x 0.2"], 0, 0.1, 1.2),
    ],
    ids=str,
)
def test_x_is_a_diameter_in_inches(xz, lines, carriage_in, slide_in, x_in):
    replies = typed(xz, *lines, "wait", "status", "sim show")
    assert xz.machine.carriage_mm == approx(carriage_in * INCH_MM, abs=0.001)
    assert xz.machine.slide_mm == approx(slide_in * INCH_MM, abs=0.001)
    assert float(fields(replies, "STATUS")["x_in"]) == x_in
    assert float(fields(replies, "TRUTH")["slide_in"]) == approx(slide_in, abs=1e-4)


def test_the_slides_stops_are_in_inches(xz):
    typed(xz, "zero x 1", "stops x 0.9 1.5")
    assert float(xz.ask("stops x")["min_mm"]) == approx(0.9 * INCH_MM, abs=0.001)


@pytest.mark.slow
def test_a_quarter_inch_screw_is_turned_and_threaded(xz):
    typed(xz, "sim stock 9/32 1/2", "zero x 9/32", "move z 0.1 x 0.3", "wait", "sim spindle 700")
    replies = typed(xz, "cut turn 1/4 to -0.35 feed 0.008 depth 0.03 finish 0.004", "go", "wait")
    assert fields(replies, "PLAN")["feed"] == "0.008in"
    work = xz.machine.workpiece
    z_in = work.z_mm / INCH_MM

    def diameters_in(from_in, to_in):
        return 2 * work.outside_mm[0, (z_in > from_in) & (z_in < to_in)] / INCH_MM

    assert diameters_in(-0.34, 0) == approx(1 / 4, abs=0.001)
    assert diameters_in(-0.5, -0.351) == approx(9 / 32)

    replies += (threading := typed(xz, "cut thread 1/4-20 to -0.3 passes 4 spring 0", "go", "wait"))
    plan = fields(threading, "PLAN")
    assert (plan["pitch"], plan["major_in"], plan["passes"]) == ("20tpi", "0.2500", "4")
    root_in = diameters_in(-0.2, 0).min()
    assert root_in == approx(1 / 4 - 2 * float(plan["full_depth_in"]), abs=2e-4)
    assert root_in == approx(0.1887, abs=0.002)
    is_root = diameters_in(-0.2, 0) < root_in + 0.001
    root_starts_in = z_in[z_in > -0.2][numpy.flatnonzero(is_root[1:] & ~is_root[:-1])]
    assert numpy.diff(root_starts_in) == approx([1 / 20] * 3, abs=3e-4)

    replies += typed(xz, "again 0.002", "wait", "status")
    assert diameters_in(-0.2, 0).min() == approx(root_in - 0.004, abs=1e-4)
    assert (work.crash_mm, work.gouge_mm) == (0, 0)
    assert not [reply for reply in replies if "mm" in reply and "commands" not in reply]
