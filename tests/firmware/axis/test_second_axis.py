"""The cross-slide is a full axis. Every X that is typed is a diameter."""

import sys

import pytest

from passo import errors
from tests.lathe import Lathe
from tests.machines.shop import SWITCHES, Shop


@pytest.mark.slow
def test_it_moves_by_half_of_a_diameter_and_takes_up_its_slack():
    shop = Shop(10)
    for line, place in [
        ("move x 12", (0, 12)),
        ("jog x -0.2", (0, 11.8)),
        ("move z 5 x 20", (5, 20)),
        ("move x14 z2", (2, 14)),
        ("jog z 1 x 1", (3, 15)),
        ("move 4", (4, 15)),
    ]:
        shop.work(f"{line}; wait")
        assert shop.tool == pytest.approx(place, abs=0.001)
        assert float(shop.ask("status")["x_mm"]) == pytest.approx(place[1], abs=0.001)
    shop.assert_unharmed()


def test_its_limits_are_its_own_screws():
    shop = Shop(10, x__axis__max_speed=None)
    told = shop.ask("limits x")
    assert told != shop.ask("limits")
    shop.work("move x 90; wait")
    peak_rpm = shop.machine.slide.peak_screw_rpm
    assert peak_rpm == pytest.approx(float(told["max_screw_rpm"]), rel=0.01)
    shop.assert_unharmed()


def test_its_travel_holds():
    shop = Shop(10, x__axis__min=-1, x__axis__max=10)
    for line in ("move x 31", "move z 1 x 7", "jog x -4"):
        assert "Cross-slide" in shop.refused(line, errors.OUTSIDE_TRAVEL)
    assert shop.tool == (0, 10)


def test_it_homes_on_its_own_switch():
    lathe = Lathe("mini-lathe-xz", **SWITCHES, x__axis__home="min", x__axis__min=-2, x__axis__max=9)
    lathe.refused("move x 1", errors.NOT_HOMED)
    lathe.do("home x", "wait", "move x 4", "wait")
    first_mm = lathe.machine.slide_mm
    lathe.do("release x", "sim wind x 3", "home x", "wait", "move x 4", "wait")
    assert lathe.machine.slide_mm == pytest.approx(first_mm, abs=0.002)
    assert lathe.machine.carriage_mm == 0


@pytest.mark.parametrize(
    ("switch", "pin"), [("x-limit-min", {}), ("limit-max", {"pins__limit_max": 9})]
)
def test_a_switch_on_either_stops_both(switch, pin):
    shop = Shop(40, **SWITCHES, **pin)
    shop.work("move 1; move z 30 x 10 300; sim wait 0.5")
    assert "ALARM:1" in shop.send(f"sim {switch} on", "sim wait 0.1")
    before = shop.tool
    shop.send("sim wait 0.5")
    assert shop.tool == before and before[0] < 5


def test_measure_finds_its_wrong_lead():
    lathe = Lathe("mini-lathe-xz")
    lathe.do("set x.screw.lead 2", "apply", "clear", "jog x 1", "wait")
    first_mm = lathe.machine.slide_mm
    lathe.do("measure move x 10", "wait")
    said = " ".join(lathe.send(f"measure dial x {lathe.machine.slide_mm - first_mm:.3f}"))
    assert "agrees=0" in said and "x.screw.lead" in said


@pytest.mark.parametrize("line", ["move x 1", "zero x 5", "cut turn 5 to -1", "go", "home x"])
def test_one_axis_refuses_it_and_loads_none_of_it(line, monkeypatch):
    monkeypatch.setitem(sys.modules, "passo.planner.coordinator", None)
    monkeypatch.setitem(sys.modules, "passo.console.cycle_commands", None)
    assert "motor on the cross-slide" in Lathe().refused(line, errors.NOT_FITTED)
