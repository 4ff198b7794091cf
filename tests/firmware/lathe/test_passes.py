"""Threads and feeds share pass, return and resume, from every front end."""

import pytest
from pytest import approx

from passo_host.protocol import fields
from tests.firmware.lathe.test_stops import CUTS
from tests.lathe import Lathe, groove_errors_mm
from tests.machines.scripted import FEED_ROD, ScriptedLathe

FRONT_ENDS = pytest.mark.parametrize(("again", "go_back"), [("pass", "return"), ("PASS", "RETURN")])


@pytest.fixture
def lathe():
    return ScriptedLathe()


def groove_mm(lathe, script):
    """Where along the work a pass of 1.25 mm lies. It then returns."""
    lathe.machine.marks = marks = []
    lathe.work(script + "; wait")
    lathe.machine.marks = None
    lathe.work("return; wait")
    return groove_errors_mm([mark for mark in marks if mark.carriage_mm < -2][:1], -1.25)[0]


def apart_mm(groove, other):
    return (groove - other + 0.625) % 1.25 - 0.625


@pytest.mark.slow
@CUTS
@FRONT_ENDS
def test_a_pass_that_was_broken_off_and_resumed_returns_to_its_first_start(
    lathe, cut, way, again, go_back
):
    lathe.work(f"stops -9 9; sim spindle 300 0.1; {cut}; wait; {go_back}; wait")
    lathe.work(f"{again}; sim wait 0.5; off; wait")
    assert 1 < way * lathe.rests_at() < 8
    assert lathe.rests_at(f"{again}; wait") == 9 * way
    assert lathe.rests_at(f"{go_back}; wait") == 0


@pytest.mark.parametrize("between", ["wait", "jog 1; wait"])
def test_a_resumed_pass_is_not_counted_as_another(lathe, between):
    lathe.work("stops -9 0; sim spindle 300 0.1; thread 1.25; wait; return; wait")
    lathe.work(f"pass; sim wait 0.8; off; {between}")
    assert lathe.ask("pass")["number"] == "1"
    assert fields(lathe.play("wait; return"), "NEXT")["number"] == "2"
    assert lathe.rests_at() == 0


def test_a_second_job_that_starts_further_out_does_not_return_toward_the_chuck(lathe):
    lathe.work("sim spindle 300 0.1; thread 1.25 left; sim wait 0.5; off; move 6; wait")
    assert lathe.rests_at("pass; sim wait 0.5; off; return; wait") == 6


@FRONT_ENDS
def test_a_pass_repeats_a_feed(lathe, again, go_back):
    lathe.work(f"thread 1; off; stops -2 0; feed 0.2; sim spindle 1000 0.1; wait; {go_back}; wait")
    lathe.work(again)
    assert lathe.status()["feed"] == "0.2mm"
    assert lathe.rests_at("wait") == -2


def test_after_a_feed_and_a_move_a_pass_is_the_threads_again(lathe):
    lathe.work("stops -5 0; sim spindle 400 0.1")
    first = groove_mm(lathe, "thread 1.25")
    lathe.work("feed 0.4; wait; off; move 0; wait")
    assert apart_mm(groove_mm(lathe, "pass"), first) == approx(0, abs=0.002)


@pytest.mark.parametrize("change", ["feed 0.12", "+"])
def test_the_feed_can_be_changed_while_parked(lathe, change):
    lathe.work(f"stops -1 0; feed 0.1; sim spindle 1000 0.1; wait; {change}")
    assert lathe.rests_at() == -1
    assert lathe.rests_at("RETURN") == 0
    lathe.work("PASS")
    assert lathe.status()["feed"] == "0.12mm"


def test_a_thread_sent_again_warns_and_there_is_a_way_back(lathe):
    lathe.work("stops -5 0; sim spindle 400 0.1")
    first = groove_mm(lathe, "thread 1.25")
    assert "new groove" in lathe.work("thread 1.25")
    lathe.work("sim wait 0.2")
    lathe.refused("groove last", 8)
    lathe.work("off; groove last; return; wait")
    assert apart_mm(groove_mm(lathe, "pass"), first) == approx(0, abs=0.002)


def test_a_slip_of_the_dial_and_back_finds_the_old_groove(lathe):
    lathe.work("stops -5 0; sim spindle 400 0.1")
    first = groove_mm(lathe, "thread 1.25")
    lathe.work("-; PASS")
    assert "FrESH" in lathe.seen(0.3)
    lathe.work("STOP; RETURN; wait; +")
    assert "return" in lathe.panel.lamps()
    assert apart_mm(groove_mm(lathe, "PASS"), first) == approx(0, abs=0.002)


@pytest.mark.parametrize("again", ["pass", "PASS", "G33 Z-5 K1.25"])
def test_shift_moves_the_groove_for_every_front_end(lathe, again):
    lathe.work("stops -5 0; sim spindle 400 0.1")
    first = groove_mm(lathe, "thread 1.25")
    assert "shift_mm=-0.15" in lathe.work("shift -0.1; shift -0.05")
    assert apart_mm(groove_mm(lathe, again), first) == approx(-0.15, abs=0.002)


def test_shift_is_refused_where_it_makes_no_sense_and_moves_nothing(lathe):
    lathe.refused("shift 0.1", 33)
    lathe.refused("groove last", 33)
    lathe.work("thread 1.25")
    lathe.refused("shift 1.3", 52)
    lathe.assert_stays_still("shift 0.1", "sim turn 1")
    lathe.work("pass; sim spindle 300 0.3")
    lathe.refused("shift 0.1", 8)


def test_a_return_uses_the_drive_that_the_cut_used():
    lathe = ScriptedLathe(**FEED_ROD)
    lathe.work("sim lever rod; stops -2 0; feed 0.2; sim spindle 600 0.1; wait")
    assert [lathe.rests_at(key) for key in ("RETURN", "PASS; wait", "return")] == [0, -2, 0]
    lathe.assert_position_is_true()


def test_a_key_that_needs_the_other_drive_waits_for_a_second_press():
    lathe = ScriptedLathe(**FEED_ROD)
    lathe.work("sim lever nuts; stops -1 0; sim spindle 600 0.1")
    assert lathe.rests_at("PASS") == 0 and lathe.words() == "USE rod"
    assert lathe.rests_at("sim lever rod; PASS; wait") == -1
    assert lathe.rests_at(">") == -1 and lathe.words() == "USE nutS"
    assert lathe.rests_at("STOP; SET SET; sim wheel 2; sim wheel 2") == -1
    assert lathe.rests_at("sim lever nuts; > >") == approx(-0.9, abs=0.001)


@pytest.mark.slow
def test_a_question_lapses():
    lathe = ScriptedLathe(**FEED_ROD)
    assert lathe.rests_at("sim spindle 600 0.1; PASS; sim wait 10; PASS") == 0


def test_a_feed_rod_that_is_faster_than_the_screw_keeps_to_the_top_speed():
    lathe = ScriptedLathe(drive__feed_rod=4, axis__max_speed=300)
    lathe.work("sim spindle 1000 0.1")
    assert "axis.max_speed" in lathe.refused("feed 0.7", 43)
    lathe.work("stops -4 0; feed 0.25; wait; return; wait; feed 0.25")
    assert lathe.alarm("sim spindle 1500 0.2")[0] == 14
    assert lathe.machine.peak_screw_rpm * 4 <= 300.01


@pytest.mark.parametrize("cut", ["thread 1", "feed 0.5"])
def test_off_overtakes_a_wait(lathe, cut):
    lathe.work(f"stops -50 0; sim spindle 300 0.1; {cut}")
    replies = lathe.type(b"wait\nreturn\noff\n", 0.1)
    assert [reply for reply in replies if reply[0] != "["] == ["error:8", "error:8", "ok"]
    assert -1 < lathe.rests_at() <= 0


def test_off_still_waits_for_a_thread_that_is_yet_to_begin():
    lathe = Lathe(driver__enable_delay="50ms")
    assert [reply for reply in lathe.type(b"thread 1\noff\n", 0.6) if reply[0] != "["] == ["ok"] * 2
    assert lathe.ask("status").items() >= {"state": "idle", "phase_known": "1"}.items()


@pytest.mark.parametrize("hand", ["", " left"])
@pytest.mark.parametrize("turns", [1, -1])
def test_one_count_of_flicker_moves_nothing_but_a_real_reversal_is_followed(hand, turns):
    lathe = Lathe(spindle__encoder_lines=100, axis__backlash=0.65, motor__steps_per_rev=1000)
    lathe.do("thread 8tpi" + hand, f"sim turn {turns}")
    here_mm = lathe.machine.carriage_mm
    lathe.assert_stays_still(*[f"sim miscount {turns * count}" for count in (-1, 1, -1, 1)])
    lathe.do(f"sim turn {-turns}")
    assert abs(here_mm) == approx(3.175, abs=0.01)
    assert lathe.machine.carriage_mm == approx(0, abs=0.01)


@pytest.mark.slow
def test_a_carriage_that_is_a_little_ahead_does_not_cross_the_slack():
    lathe = Lathe(axis__backlash=0.15)
    lathe.do("sim ripple 3", "stops -4 0", "thread 1.25", "off", "sim spindle 890 0.1")
    for wait_ms in range(0, 66, 2):
        marks = lathe.marks_during(f"sim wait {wait_ms / 1000}", "pass", "wait")
        steady = [mark for mark in marks if -2.5 < mark.carriage_mm < -1.05]
        assert max(map(abs, groove_errors_mm(steady, -1.25))) < 0.001
        lathe.do("return", "wait")


@pytest.mark.slow
@FRONT_ENDS
@pytest.mark.parametrize("cut", ["G33 Z{} K1.25", "G95 G1 Z{} F0.5"])
@pytest.mark.parametrize("end_mm", [-3, 3])
def test_a_pass_that_repeats_a_programs_cut_ends_where_that_did(lathe, cut, end_mm, again, go_back):
    lathe.work(f"sim spindle 600 0.1; {cut.format(end_mm)}; M2")
    assert lathe.rests_at(f"{go_back}; wait; {again}; sim wait 1.5") == end_mm
    lathe.refused("pass", 8)
    assert lathe.rests_at(f"{go_back}; wait; stops -4 4; {again}; wait") == end_mm / 3 * 4


def test_a_programs_end_is_not_trusted_after_a_loss(lathe):
    lathe.work("sim spindle 600 0.1; G95 G1 Z-1 F0.5; M2; wound; zero")
    assert "set the stops" in lathe.refused("pass", 46)


def test_a_feed_that_was_broken_off_resumes_as_a_feed_after_a_jog_back(lathe):
    lathe.work("stops -9 0; thread 1.25; off; sim spindle 300 0.1; feed 0.5; sim wait 1; off")
    assert "feed=0.5mm" in lathe.work("jog 0.3; wait; pass")


def test_a_pass_with_the_spindle_reversed_says_so(lathe):
    assert "turning backward" in lathe.work("thread 1; off; sim spindle -100 0.1; pass")


@pytest.mark.slow
def test_the_simulator_waits_for_a_long_cut(lathe):
    assert lathe.rests_at("sim spindle 600 0.1; stops -11 0; feed 0.2; wait") == -11
