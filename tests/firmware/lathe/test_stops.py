"""A stop is a wall, and taking one away starts nothing."""

import pytest
from pytest import approx

from tests.machines.scripted import HOMING, TRAVEL, ScriptedLathe

# Toward the chuck and away from it, as a thread and as a feed.
CUTS = pytest.mark.parametrize(
    ("cut", "way"),
    [("thread 1.25", -1), ("thread 1.25 left", 1), ("feed 0.5", -1), ("feed 0.5 reverse", 1)],
)
SIDES = pytest.mark.parametrize(("key", "way"), [("<", -1), (">", 1)])


@pytest.fixture
def lathe():
    return ScriptedLathe()


def lone_stop(mm, way):
    return f"stops {mm} none" if way < 0 else f"stops none {mm}"


@CUTS
def test_a_lone_stop_that_the_tool_is_beyond_is_refused_with_the_other_order(lathe, cut, way):
    right = lone_stop(4 * way, way)
    assert right in lathe.refused(lone_stop(4 * way, -way), 52)
    assert lathe.ask("stops") == {"min_mm": "none", "max_mm": "none"}
    assert lathe.rests_at(f"{right}; sim spindle 600 0.1; {cut}; wait") == 4 * way


@SIDES
def test_the_stop_key_brings_the_stop_here_and_clears_it_only_when_on_it(lathe, key, way):
    lathe.work(f"move {5 * way}; wait; SET {key}; move {3 * way}; wait; SET {key}")
    assert lathe.words() == "StoP on"
    lathe.work("move 0; wait; sim spindle 900 0.1" + ("; SET +" if way > 0 else ""))
    assert lathe.rests_at("+ + + + + + +; PASS") == 3 * way
    lathe.work(f"STOP; SET {key}")
    assert lathe.words() == "StoP oFF"
    assert lathe.ask("stops") == {"min_mm": "none", "max_mm": "none"}


@pytest.mark.parametrize("pickup", ["SET PASS", "pickup"])
@pytest.mark.parametrize("go_back", ["RETURN", "return"])
def test_a_pickup_forgets_where_the_old_work_began(lathe, pickup, go_back):
    lathe.work(f"move -8; wait; thread 1.5; off; move -5; wait; SET <; {pickup}; move 0; wait")
    assert "is not known" in " ".join(lathe.play(go_back))
    assert lathe.rests_at() == 0


@pytest.mark.slow
@CUTS
@pytest.mark.parametrize("go_back", ["RETURN", "return"])
def test_a_return_does_not_pass_a_stop(lathe, cut, way, go_back):
    lathe.work(f"{cut}; sim turn 4; off; {lone_stop(way, -way)}")
    here_mm = lathe.rests_at()
    assert f"would pass the stop at {way} mm" in " ".join(lathe.play(go_back))
    assert lathe.rests_at() == here_mm


def test_a_stop_cannot_be_put_in_the_way_of_a_return_that_is_under_way(lathe):
    lathe.work("stops -9 0; feed 0.5; sim spindle 900 0.1; wait; return")
    lathe.refused("stops -9 -3", 8)
    lathe.work("!")
    lathe.refused("stops -9 -3", 8)
    assert lathe.rests_at("~") == 0


@pytest.mark.parametrize("way", [-1, 1])
@pytest.mark.parametrize("line", ["move {}", "jog {}", "G0 Z{}", "$J=G91 Z{} F900"])
def test_a_typed_move_may_pass_a_stop_and_says_so(lathe, line, way):
    lathe.work("stops -1 1")
    assert f"past the stop at {way} mm" in lathe.work(line.format(2 * way) + "; wait")
    assert lathe.rests_at() == 2 * way
    assert "past" not in lathe.work("move 0; wait")


@CUTS
@pytest.mark.parametrize(
    "removal", ["stops off", "stops -9 9", "stops {side} by {way}", "SET {key}"]
)
def test_taking_away_the_stop_that_holds_a_cut_ends_the_cut(lathe, cut, way, removal):
    lathe.work(f"stops -2 2; sim spindle 600 0.1; {cut}; wait; sim spindle 0 0.1; sim wait 0.2")
    side, key = ("min", "<") if way < 0 else ("max", ">")
    assert "the cut is over" in lathe.work(removal.format(side=side, key=key, way=way))
    lathe.assert_stays_still("sim spindle 600 0.1")


@CUTS
def test_a_stop_is_moved_by_a_distance_and_the_next_pass_goes_that_far(lathe, cut, way):
    lathe.work(f"stops -2 2; sim spindle 600 0.1; {cut}; wait")
    lathe.assert_stays_still(f"stops {'min' if way < 0 else 'max'} by {0.25 * way}")
    assert lathe.rests_at("return; wait; pass; wait") == 2.25 * way


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("stops max by 1", 46),
        ("stops min by -29", 15),
        ("stops min 1", 3),
        ("stops min by", 3),
        ("stops min by 1 kg", 2),
    ],
)
def test_a_stop_that_cannot_be_moved_stays_where_it_is(line, code):
    lathe = ScriptedLathe(**TRAVEL)
    lathe.work("stops -2 none")
    lathe.refused(line, code)
    assert lathe.ask("stops") == {"min_mm": "-2", "max_mm": "none"}


def test_stops_cannot_be_moved_past_each_other(lathe):
    lathe.work("stops -2 0")
    assert "cross" in lathe.refused("stops min by 2", 52)


@pytest.mark.parametrize("way", [-1, 1])
def test_a_tripped_switch_does_not_lift_the_other_end_of_the_travel(way):
    lathe = ScriptedLathe(axis__min=-3, axis__max=3, pins__limit_min=20, pins__limit_max=21)
    lathe.play(f"move {2 * way}; wait; sim limit-{'min' if way > 0 else 'max'} on; clear")
    lathe.refused(f"jog {10 * way}", 15)
    assert lathe.rests_at(f"jog {way}") == 3 * way


@pytest.mark.parametrize("home", ["SET RETURN", "home", "$H"])
def test_there_is_no_homing_while_the_spindle_turns(home):
    lathe = ScriptedLathe(**HOMING | {"axis__min": -6})
    lathe.work("home; wait; move 0; wait; stops -3 0; sim spindle 600 0.1; feed 0.2; sim wait 0.5")
    lathe.play("sim estop on; sim estop off; SET STOP")
    here_mm = lathe.rests_at()
    assert "stop the spindle" in " ".join(lathe.play(home))
    assert lathe.rests_at() == here_mm


def test_starting_the_spindle_ends_a_homing():
    lathe = ScriptedLathe(**HOMING)
    assert lathe.alarm("home", "sim spindle 600 0.2")[0] == 3
    assert lathe.rests_at() > -3


def test_the_panel_homes_past_a_stop_only_when_asked_twice():
    lathe = ScriptedLathe(**HOMING | {"axis__min": -3})
    assert lathe.rests_at("stops -1 0; SET RETURN") == 0 and lathe.words() == "PASt StP"
    assert lathe.rests_at("SET RETURN; wait") == approx(-3, abs=0.01)
    assert list(map(float, lathe.ask("stops").values())) == approx([-1, 0], abs=0.01)


@pytest.mark.slow
def test_the_card_is_safe_on_a_second_shorter_job_and_on_a_longer_one(lathe):
    lathe.choose_thread()
    lathe.work("SET SET; +; SET SET")  # steps of 1 mm
    for length_mm in (5, 3, 7):
        lathe.work(f"sim stock 10 {length_mm}")
        for _ in range(length_mm):
            lathe.press("left")
            if lathe.words() == "At End":
                lathe.work("SET <; <")
            lathe.until_still()
        lathe.work("SET <")
        for _ in range(length_mm):
            lathe.rests_at(">")
        lathe.spindle(400)
        for _ in range(2):
            assert lathe.rests_at("PASS; wait") == approx(-length_mm, abs=0.001)
            assert lathe.rests_at("RETURN") == 0
        lathe.spindle(0)
        assert lathe.machine.workpiece.crash_mm < 0.001
