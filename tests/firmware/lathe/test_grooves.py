import itertools

import pytest
from pytest import approx

from passo_host.protocol import fields
from tests.lathe import Lathe, groove_errors_mm

STEP_MM = 1.5875 / 4800


def cut(lathe, *lines, to_mm=-10):
    """Makes a pass. Gives its marks from the end of the lead-in to just short of the stop."""
    start_mm = lathe.machine.carriage_mm
    lathe.machine.marks = marks = []
    lead_in_mm = float(fields(lathe.do(*lines, "wait"), "PASS").get("lead_in_mm", 2))
    lathe.machine.marks = None
    assert min(mark.carriage_mm for mark in marks) >= to_mm
    assert lathe.machine.carriage_mm == approx(to_mm, abs=STEP_MM)
    marks = [mark for mark in marks if to_mm + 1.8 < mark.carriage_mm < start_mm - lead_in_mm]
    assert len(marks) > 100
    return marks


def worst_um(marks, pitch_mm=-1.25, origin_mm=0.0):
    return 1000 * max(map(abs, groove_errors_mm(marks, pitch_mm, origin_mm)))


@pytest.mark.slow
@pytest.mark.parametrize("backlash_mm", [0, 0.15])
def test_ten_passes_at_ten_speeds_lie_in_one_groove(backlash_mm):
    lathe = Lathe(axis__backlash=backlash_mm)
    lathe.do("sim ripple 3", "thread 1.25", "off")
    errors_mm = []
    for rpm in (60, 1000, 130, 890, 240, 770, 350, 660, 455, 540):
        to_mm = -3 - rpm / 250  # over a turn of true pitch, besides the two ramps
        lathe.do(f"stops 0 {to_mm:.2f}", f"sim spindle {rpm} 0.1")
        errors_mm += groove_errors_mm(cut(lathe, "pass", to_mm=to_mm), -1.25)
        lathe.do("return", "wait")
    print(f"groove width {1000 * (max(errors_mm) - min(errors_mm)):.2f} um")
    assert max(errors_mm) - min(errors_mm) < 0.002
    lathe.assert_within_limits()


@pytest.mark.parametrize("rpm", [20, 300, 1000])
def test_it_lands_on_the_stop_and_waits_while_the_spindle_turns_on(lathe, rpm):
    lathe.do("move -9", "wait", "stops 5 -10.5")
    lathe.machine.marks = marks = []
    replies = lathe.do("thread 1.25", f"sim spindle {rpm} 0.3", "wait")
    assert "[MSG:At the stop, -10.5 mm]" in replies
    assert lathe.machine.steps == -31748
    assert min(mark.carriage_mm for mark in marks) > -10.5
    past_next_groove = f"sim wait {0.5 + 60 / rpm}"
    lathe.assert_stays_still(past_next_groove, "sim spindle 0 0.3", f"sim spindle {rpm} 0.3")
    assert lathe.ask("status")["at_stop"] == "1"
    lathe.assert_within_limits()


@pytest.mark.slow
@pytest.mark.parametrize("backlash_mm", [0, 0.15])
def test_reversing_the_spindle_backs_out_along_the_same_helix(backlash_mm):
    lathe = Lathe(axis__backlash=backlash_mm)
    lathe.do("stops 0 -10", "thread 1.25", "sim spindle 400", "wait", "sim wait 1.37")
    marks = lathe.marks_during("sim spindle -300", "wait")
    assert worst_um([mark for mark in marks if -9 < mark.carriage_mm < -1]) < 1
    assert lathe.machine.carriage_mm == approx(0, abs=1e-9)
    lathe.assert_within_limits()


def test_the_groove_outlasts_stops_jogs_reversals_feeds_zeroing_and_an_alarm(lathe):
    lathe.do("stops 3 -10", "thread 1.25", "sim spindle 200", "stop", "jog 0.37", "wait")
    lathe.do("sim spindle -500", "zero 7", "feed 0.2", "sim wait 0.2", "off", "sim spindle 700")
    lathe.do("jog -2", "wait", "pass")
    assert "Thread phase holds" in lathe.alarm("sim spindle 1300 0.3")[1]
    lathe.do("sim spindle 500", "clear", "jog 4", "wait", "zero 0", "jog 0", "wait")
    assert worst_um(cut(lathe, "pass")) < 1


def test_it_never_returns_by_itself_nor_from_mid_cut(lathe):
    lathe.do("stops 0 -3", "thread 1.25", "sim spindle 200 0.2")
    assert "mid-cut" in lathe.refused("return", 8)
    lathe.do("wait")
    assert "return" in lathe.refused("pass", 8)
    lathe.assert_stays_still("sim wait 1.2")
    lathe.do("return", "wait")
    assert lathe.machine.steps == 0
    lathe.assert_stays_still()


def test_a_pass_is_refused_if_the_spindle_is_too_fast_or_there_is_no_thread(lathe):
    lathe.refused("pass", 33)
    lathe.refused("return", 33)
    lathe.do("thread 1.25", "off", "sim spindle 1100 0.2")
    assert "1063" in lathe.refused("pass", 43)


def test_stops_cannot_be_changed_so_as_to_be_overshot_or_to_let_go(lathe):
    lathe.do("thread 1.25", "sim spindle 900")
    here_mm = lathe.machine.carriage_mm
    assert "too close" in lathe.refused(f"stops {here_mm - 0.5:.3f} none", 8)
    lathe.do("stops -20 none", "wait")
    assert "holding" in lathe.refused("stops off", 8)
    lathe.do("sim spindle 0", "sim wait 0.2")
    lathe.assert_stays_still("stops 0 -25", "sim spindle 200")
    assert worst_um(cut(lathe, "pass", to_mm=-25)) < 1


def test_stops_must_lie_within_the_travel():
    lathe = Lathe(axis__min=-10, axis__max=10)
    lathe.refused("stops 0 -11", 15)
    assert lathe.ask("stops 2 -1/4 in") == {"min_mm": "-6.35", "max_mm": "2"}
    assert lathe.ask("stops off") == {"min_mm": "none", "max_mm": "none"}


@pytest.mark.slow
def test_each_start_has_its_own_groove(lathe):
    lathe.do("stops 0 -10")
    assert lathe.ask("thread 1 starts 3")["lead"] == "3mm"
    lathe.do("off", "sim spindle 200 0.1")
    lathe.refused("pass 4", 52)
    for start in (2, 1, 3):
        assert worst_um(cut(lathe, f"pass {start}"), -3, origin_mm=start - 1) < 1
        lathe.do("return", "wait")


def test_pickup_moves_the_helix_to_the_tool(lathe):
    lathe.do("stops 0 -10", "thread 1.25", "off", "sim turn 0.3", "move -4.321", "wait", "pickup")
    origin_mm = lathe.machine.carriage_mm + 1.25 * lathe.machine.spindle.rev
    lathe.do("move 0", "wait", "sim spindle 300 0.1")
    assert "Stop the spindle" in lathe.refused("pickup", 8)
    assert worst_um(cut(lathe, "pass"), origin_mm=origin_mm) < 1


def test_the_suggested_infeed_thins_out_and_ends_at_full_depth(lathe):
    lathe.do("thread 1.25")
    passes = []
    for _ in range(14):
        upcoming = fields(lathe.do("return", "wait"), "NEXT")
        passes.append(lathe.ask("pass"))
        assert upcoming == passes[-1]
    infeeds = [float(one["infeed_mm"]) for one in passes]
    assert all(a >= b for a, b in itertools.pairwise(infeeds))
    assert (infeeds[0], infeeds[-1], passes[-1]["depth_mm"]) == (0.2, 0, "0.767")
    assert sum(infeeds) == approx(0.6134 * 1.25, abs=0.002)


def test_resuming_a_pass_does_not_deepen_it(lathe):
    lathe.do("thread 1.25", "return", "wait", "pass", "sim spindle 300", "stop", "wait")
    assert lathe.ask("pass")["number"] == "1"


def test_a_lead_error_table_straightens_the_thread():
    lathe = Lathe(screw__lead_error="-20:-0.06,-5:0.01,0:0")
    lathe.do("stops 0 -15", "thread 1.25", "off", "sim spindle 600 0.2")
    assert worst_um(cut(lathe, "pass", to_mm=-15)) < 1


def test_a_poor_pulley_shifts_the_groove_alike_at_every_speed():
    lathe = Lathe()
    lathe.machine.spindle.eccentricity_rad = 0.004
    lathe.do("stops 0 -6", "thread 1.25", "off")
    errors_by_angle = {}
    for rpm in (100, 500):
        for mark in lathe.marks_during(f"sim spindle {rpm} 0.3", "pass", "wait"):
            if -5.5 < mark.carriage_mm < -3:
                error_mm = (mark.carriage_mm + 1.25 * mark.spindle_rev + 0.6) % 1.25 - 0.6
                errors_by_angle.setdefault(int(mark.spindle_rev % 1 * 50), []).append(error_mm)
        lathe.do("return", "wait")
    everywhere = [error for errors in errors_by_angle.values() for error in errors]
    assert max(everywhere) - min(everywhere) > 0.0015
    assert max(max(errors) - min(errors) for errors in errors_by_angle.values()) < 0.0006
