"""The words that a front end at the far end of a link needs: traverse, limits spindle, path."""

import pytest

from passo import errors
from passo_host.protocol import fields
from tests.lathe import Lathe
from tests.machines.shop import Shop


def hold(lathe, line, seconds):
    """As a key would, but it is not let go. Gives the last renewal's replies."""
    lathe.do(line)
    for _ in range(round(seconds / 0.06)):
        lathe.run(0.06)
        replies = lathe.send(line + " held")
        if replies[-1] != "ok":
            break
    return replies


def seconds_until_still(lathe):
    began_s = moved_s = lathe.machine.now_s
    while lathe.machine.now_s - began_s < 1:
        pulses = lathe.machine.pulses
        lathe.run(0.002)
        moved_s = moved_s if pulses == lathe.machine.pulses else lathe.machine.now_s
    return moved_s - began_s


def test_a_traverse_keeps_its_speed_while_it_is_renewed(lathe):
    hold(lathe, "traverse -600", 1.2)
    assert lathe.machine.carriage_mm == pytest.approx(-12.3, abs=0.1)  # with the passes' own time
    lathe.assert_within_limits()


@pytest.mark.parametrize("preset", ["mini-lathe", "fast-servo", "long-ball-screw"])
@pytest.mark.parametrize("held_s", [0.06, 0.6])
@pytest.mark.parametrize("speed", [20, 100_000])
def test_left_alone_it_ends_within_a_third_of_a_second(preset, held_s, speed):
    lathe = Lathe(preset)
    assert hold(lathe, f"traverse {speed}", held_s) == ["ok"]
    assert 0.1 < seconds_until_still(lathe) < 0.27
    lathe.assert_within_limits()


def test_it_lands_on_a_stop_and_says_so(lathe):
    lathe.do("stops -2 1")
    assert "at a stop" in hold(lathe, "traverse -600", 1)[0]
    assert lathe.machine.carriage_mm == pytest.approx(-2, abs=0.001)


def test_a_tap_lands_on_a_stop_that_a_typed_jog_would_pass(lathe):
    lathe.do("stops -1.5 1", "jog -1 tap", "jog -1 tap", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(-1.5, abs=0.001)
    assert "at a stop" in lathe.send("jog -1 tap")[0]


@pytest.mark.parametrize("between", ["stop", "sim wait 0.5", "traverse 100", "move -1"])
def test_a_renewal_starts_nothing(lathe, between):
    lathe.do("traverse -600", between)
    assert "has ended" in lathe.refused("traverse -600 held", errors.BUSY)


def test_a_traverse_needs_a_speed_and_does_not_end_a_cut(lathe):
    lathe.refused("traverse 0", errors.OUT_OF_RANGE)
    lathe.do("sim spindle 200", "feed 0.1")
    lathe.refused("traverse 100", errors.IN_CUT)


def test_the_cross_slide_traverses_too():
    shop = Shop(10)
    hold(shop, "traverse x 60", 0.6)
    assert shop.tool == pytest.approx((0, 11.2), abs=0.1)


def spindle_limit(lathe):
    return fields(lathe.do("limits spindle"), "SPINDLE")


def test_the_spindles_limit_is_that_of_the_cut_and_then_of_the_thread(lathe):
    lathe.refused("limits spindle", errors.NO_THREAD)
    lathe.do("thread 1.25 starts 2", "off")
    of_thread = {"max_spindle_rpm": "531", "bound_by": "pv", "lead": "2.5mm"}
    assert spindle_limit(lathe) == of_thread
    lathe.do("feed 1.25")
    assert spindle_limit(lathe) == {"max_spindle_rpm": "1063", "bound_by": "pv", "feed": "1.25mm"}
    lathe.do("off")
    assert spindle_limit(lathe) == of_thread


@pytest.mark.parametrize("cut", ["thread M10 to -9", "turn 9 to -9 feed 0.5"])
def test_the_spindles_limit_is_the_one_that_a_cycle_keeps_to(cut):
    shop = Shop(10)
    shop.work(f"move z 3 x 11; cut {cut}")
    top_rpm = int(spindle_limit(shop)["max_spindle_rpm"])
    shop.do(f"sim spindle {top_rpm + 3}")
    assert f"slow the spindle to {top_rpm} rpm" in shop.refused("go", errors.TOO_FAST)


def strokes(shop, number):
    told = (fields([reply], "PATH") for reply in shop.do(f"path {number}")[:-1])
    return [(each["kind"], float(each["z_mm"]), float(each["x_mm"])) for each in told]


@pytest.mark.slow
def test_the_strokes_are_where_the_tool_then_goes():
    shop = Shop(10)
    shop.refused("path 1", errors.NO_THREAD)
    shop.work("move z 3 x 11; sim spindle 300; cut thread M10 to -9 passes 2 spring 0")
    shop.refused("path 3", errors.OUT_OF_RANGE)
    planned, path = strokes(shop, 2), []
    assert [kind for kind, _, _ in planned] == [
        "start",
        "rapid",
        "feed",
        "thread",
        "thread",
        "rapid",
    ]
    shop.machine.watchers.append(lambda: path.append(shop.tool))
    shop.work("go; wait")
    for _, z_mm, x_mm in planned[:4]:
        assert min(abs(z_mm - z) + abs(x_mm - x) for z, x in path) < 0.02
    assert min(z for z, _ in path) == pytest.approx(planned[4][1], abs=0.5)


def test_events_come_with_their_figures_only_while_they_are_asked_for(lathe):
    def events_in_a_pass():
        replies = lathe.do("stops -1 0", "feed 0.5", "wait", "return", "wait")
        return [reply for reply in replies if reply.startswith("[EVENT:")]

    lathe.do("sim spindle 300 0.1")
    assert events_in_a_pass() == []
    lathe.do("events on")
    assert events_in_a_pass() == ["[EVENT:kind=at_stop position_mm=-1]"]
    lathe.type(b"\x18")
    assert events_in_a_pass() == []
    lathe.refused("events", errors.BAD_USAGE)
    assert "maybe" in lathe.refused("events maybe", errors.BAD_USAGE)


def test_the_offsets_are_the_same_whichever_front_end_set_them():
    shop = Shop(10)
    shop.work("G10 L1 P2 Z1.000001 X-2; M61 Q2; zero 3; G92 X4")
    replies = shop.do("offsets")
    assert fields(replies, "OFFSETS") == {"system": "G54", "tool": "2", "next_tool": "2"}
    points = {point["name"]: point for point in (fields([r], "OFFSET") for r in replies[1:-1])}
    assert points["T2"] == {"name": "T2", "z_mm": "1.000001", "x_mm": "-4"}
    assert (points["zero"]["z_mm"], points["zero"]["x_mm"]) == ("-2.5", "-7.5")  # from 0.5, 0.5
    status = shop.ask("status")
    assert (float(status["position_mm"]), float(status["x_mm"])) == pytest.approx((3, 8), abs=0.001)
