"""What goes wrong in a cycle, and what is refused before it."""

import pytest

from passo import errors
from tests.machines.shop import SWITCHES, Shop

MISHAPS = {
    "stop": "stop",
    "reset": "\x18",
    "overspeed": "sim spindle 1500 0.5",
    "stall": "sim spindle 0 0.3",
    "reversal": "sim spindle -100 0.5",
}


def in_the_third_pass(inside=False, **changes):
    shop = Shop(20, bore_mm=8.376, **changes) if inside else Shop(10, **changes)
    shop.work(f"move 3; move x {7.5 if inside else 11}; sim spindle 200")
    shop.work(f"cut thread M10 {'inside ' * inside}to -14 passes 4 spring 0; go")
    shop.until(lambda: shop.ask("status")["passes_made"] == "2")
    shop.until(lambda: shop.tool[0] < -1.5)
    return shop


def assert_finishes_in_its_groove(shop, inside=False):
    shop.work("sim spindle 250; clear; go; wait")
    _, radii = shop.assert_one_groove(-10, -0.5, -1.5, inside=inside)
    assert radii == pytest.approx(5 if inside else 4.08, abs=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("inside", [False, True])
@pytest.mark.parametrize("mishap", MISHAPS.values(), ids=MISHAPS)
def test_the_tool_leaves_the_work_and_the_cycle_can_be_taken_up(mishap, inside):
    shop = in_the_third_pass(inside)
    replies = shop.type(b"\x18") if mishap == "\x18" else shop.send(mishap)
    assert sum(reply.startswith("ALARM") for reply in replies + shop.send("sim wait 1")) <= 1
    z_mm, diameter_mm = shop.tool
    assert z_mm > -13 and diameter_mm == pytest.approx(7.5 if inside else 11, abs=0.001)
    shop.assert_stays_still("sim spindle 200")
    assert_finishes_in_its_groove(shop, inside)
    assert shop.bar.gouge_mm == 0


@pytest.mark.slow
@pytest.mark.parametrize("switch", ["estop", "x-driver-alarm"])
def test_an_alarm_that_takes_the_power_stops_both_axes_where_they_are(switch):
    shop = in_the_third_pass(**SWITCHES)
    before = shop.tool
    assert any(reply.startswith("ALARM") for reply in shop.send(f"sim {switch} on", "sim wait 1"))
    assert shop.tool == pytest.approx(before, abs=0.1)
    shop.refused("go", errors.LOCKED)


@pytest.mark.slow
def test_stop_in_a_bore_takes_the_tool_toward_the_middle():
    shop = Shop(20, bore_mm=10)
    shop.work("move 1; move x 9.8; sim spindle 600; cut turn 11 to -8; go")
    shop.until(lambda: shop.tool[0] < -3)
    shop.work("stop; wait")
    assert shop.tool == pytest.approx((-3, 9.8), abs=0.05)
    shop.work("go; wait")
    assert shop.diameters(-7.99, 0, inside=True) == pytest.approx(11, abs=0.002)
    shop.assert_unharmed()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "line", "code", "words"),
    [
        ("stops -10 5", "cut thread M10 to -15", errors.PAST_STOP, "stop"),
        ("stops x 9 20", "cut thread M10 to -15", errors.PAST_STOP, "stops x off"),
        ("status", "cut thread M10 to -26", errors.OUTSIDE_TRAVEL, "travel"),
        ("sim spindle 2000", "cut thread M10 to -15", errors.TOO_FAST, "rpm"),
        ("move x 9.5", "cut thread M10 to -15", errors.OUT_OF_RANGE, "not clear of the work"),
        ("status", "cut thread M10 inside to -15", errors.OUT_OF_RANGE, "not clear of the work"),
        ("status", "cut thread M10 to 2", errors.OUT_OF_RANGE, "leaves no thread"),
        ("status", "cut thread M10", errors.BAD_USAGE, "to is missing"),
        ("status", "cut thread M10 to -9 feed 1", errors.BAD_USAGE, "not expected"),
        ("status", "cut turn 11 to -9", errors.OUT_OF_RANGE, "nothing to cut"),
        ("status", "cut turn 0.5 to -9 depth 0.01", errors.OUT_OF_RANGE, "500 passes"),
        ("status", "cut knurl", errors.BAD_USAGE, "not a cycle"),
        ("release x", "cut turn 9 to -9", errors.NOT_HOMED, "zero x"),
        ("move x 9.98", "cut ball 10", errors.OUT_OF_RANGE, "within that diameter"),
        ("status", "cut part 12", errors.OUT_OF_RANGE, "within that diameter"),
        ("status", "cut bore 8 to -5", errors.OUT_OF_RANGE, "outside that diameter"),
        ("status", "go", errors.NO_THREAD, "send cut"),
        ("status", "pause", errors.NO_THREAD, "No cycle"),
        ("cut turn 9 to -9; jog 1", "go", errors.NO_THREAD, "moved since the plan"),
        ("cut turn 9 to -9; zero", "go", errors.NO_THREAD, "changed its zero"),
        ("cut turn 9 to -9; stops -5 5", "go", errors.PAST_STOP, "stop"),
        ("cut turn 9 to -9; sim spindle 0; sim wait 1", "go", errors.SPINDLE_STILL, "start it"),
        ("cut turn 9 to -9", "again", errors.NO_THREAD, "no pass"),
    ],
)
def test_what_cannot_be_cut_is_refused_before_anything_moves(first, line, code, words):
    shop = Shop(10, axis__min=-25)
    shop.work(f"move z 3 x 11; wait; sim spindle 300; {first}; wait")
    before = shop.tool
    assert words in shop.refused(line, code)
    shop.work("sim wait 0.3")
    assert shop.tool == before


@pytest.mark.slow
def test_there_is_no_way_back_through_the_bar_to_a_start_in_a_groove():
    shop = Shop(20)
    shop.work("move z 1 x 21; move -8; sim spindle 900; cut part 16 feed 0.2; go; wait")
    shop.work("move x 16.5; cut part 15 feed 0.2; go; wait; move x 22; move 3; move x 16; wait")
    assert "safe way back" in shop.refused("again 0.05", errors.OUTSIDE_TRAVEL)
    shop.work("move x 22; move -8; again 0.05; wait")
    shop.assert_unharmed()


@pytest.mark.slow
def test_a_plain_pass_ends_where_the_cycles_did():
    shop = Shop(10)
    shop.work("move z 3 x 11; sim spindle 400; cut thread M10 to -8 passes 2; go; wait")
    shop.work("pass; sim wait 3")
    assert shop.tool == pytest.approx((-8, 11), abs=0.001)


@pytest.mark.slow
def test_a_plan_tells_of_a_lost_groove_and_a_pickup_mends_it():
    shop = in_the_third_pass(**SWITCHES)
    shop.send("sim spindle 0", "clear", "sim miscount 3000", "clear")
    shop.send("wound", f"zero {shop.tool[0]:.4f}", "move 3")
    line = "cut thread M10 to -14 passes 4 spring 0"
    assert "cut a new one" in " ".join(shop.work(line))
    assert "cut a new one" not in " ".join(shop.work("pickup; " + line))


@pytest.mark.slow
def test_a_heavy_feed_leaves_nothing_for_the_rapid_to_meet():
    shop = Shop(10, 20)
    shop.work("move z 3 x 11; sim spindle 400; cut turn 9 to -19.9 feed 0.5; go; wait")
    shop.assert_unharmed()


@pytest.mark.slow
def test_nor_does_one_that_begins_in_the_middle_of_the_bar():
    shop = Shop(10)
    shop.work("move x 10.6; move -1; sim spindle 500; cut turn 9 to -3 feed 0.5 depth 0.6")
    shop.work("go; wait")
    shop.assert_unharmed()


def test_a_tool_in_a_clear_bore_touches_nothing():
    shop = Shop(20, bore_mm=10)
    shop.work("move 1; move x 9; move -5; move 1; move x 21; move -5; wait")
    shop.assert_unharmed()


def test_a_change_of_tool_is_named_as_the_reason_to_plan_again():
    shop = Shop(10)
    shop.work("G10 L1 P2 Z1 X1; move z 1 x 10.4; sim spindle 600 0.2")
    shop.work("cut turn 9.8 to -1 feed 0.4; go; wait; M61 Q2")
    assert "The tool has changed from 0 to 2" in shop.refused("again", errors.NO_THREAD)


@pytest.mark.parametrize(
    ("line", "quoted"),
    [
        ("cut part 8 width 4", "'width' is not expected"),
        ("cut taper 8 to -5 taper 1/16", "'1/16' is not a taper"),
        ("cut taper 8 to -5 taper MT2", "'MT2' is not a taper"),
    ],
)
def test_a_word_that_is_not_understood_is_quoted_as_typed(line, quoted):
    *said, final = Shop(10).send(line)
    assert quoted in said[0] and final.startswith("error:")
