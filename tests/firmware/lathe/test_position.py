"""Whatever leans on the position is only as good as it, and no loss goes unsaid."""

import pytest
from pytest import approx

from tests.lathe import groove_errors_mm
from tests.machines.scripted import HOMING, TRAVEL, ScriptedLathe

SHORT = HOMING | {"axis__min": -8}
LOSSES = pytest.mark.parametrize(
    "loss", ["release", "wound", "sim driver-alarm on; sim driver-alarm off; clear"]
)


@pytest.fixture
def lathe():
    return ScriptedLathe()


def groove_width_mm(lathe, between, to_mm=-5):
    """Of a pass before what comes `between`, and one after it."""
    lathe.work(f"stops {to_mm} 0; sim spindle 300 0.2")
    marks = lathe.marks_during("thread 1.25", "wait")
    lathe.work(f"return; wait; {between}")
    marks += lathe.marks_during("pass", "wait")
    steady = [mark for mark in marks if to_mm + 1 < mark.carriage_mm < -1]
    origin_mm = groove_errors_mm(steady[:1], -1.25)[0]
    errors_mm = groove_errors_mm(steady, -1.25, origin_mm)
    return max(errors_mm) - min(errors_mm)


@LOSSES
@pytest.mark.parametrize("cut", ["feed 0.5", "thread 1 left", "PASS", "G33 Z-9 K1"])
def test_no_cut_leans_on_stops_from_before_the_position_was_lost(lathe, loss, cut):
    lathe.work("stops 0 -6")
    assert "stops cannot be trusted" in " ".join(lathe.play(loss))
    lathe.work("sim wind -4.76; sim spindle 600 0.1")
    assert "position is lost" in " ".join(lathe.play(cut + "; clear"))
    assert "set them again" in lathe.work("zero")
    assert "set them again" in " ".join(lathe.play(cut + "; clear"))
    assert lathe.rests_at() == -4.76 and lathe.ask("stops")["trusted"] == "0"
    assert lathe.rests_at("stops -1.24 0; feed 0.5; wait") == approx(-6, abs=0.001)


@LOSSES
def test_stops_are_not_typed_nor_returned_to_while_the_position_is_lost(lathe, loss):
    lathe.work("feed 0.5; sim turn 1; off")
    lathe.play(loss)
    lathe.refused("stops -5 0", 46)
    lathe.refused("return", 33)
    lathe.work("zero")
    lathe.refused("return", 33)


def test_a_held_key_does_not_run_toward_a_stop_that_cannot_be_trusted(lathe):
    lathe.work("stops -3 none; wound; zero")
    assert lathe.press("left", 1) == "SEt StoP" and lathe.panel.lamps() == ["less"]
    assert lathe.rests_at() == -0.1
    lathe.work("SET <; SET <")
    lathe.press("left", 1)
    assert lathe.rests_at() < -2


def test_the_distance_wound_by_hand_keeps_the_stops_true(lathe):
    lathe.work("stops 0 -6; thread 1; off; release; sim wind -4.7625; wound -4.7625")
    lathe.assert_position_is_true()
    assert lathe.rests_at("sim spindle 600 0.1; feed 0.5; wait") == approx(-6, abs=0.001)
    lathe.refused("pass 1", 33)


def test_winding_loses_the_groove_and_says_so(lathe):
    assert "groove is lost" in lathe.work("thread 1; sim wind 1; wound 1")
    assert lathe.status().items() >= {"state": "idle", "phase_known": "0"}.items()


@pytest.mark.parametrize("cut", ["feed 0.5", "feed 0.5 reverse"])
def test_the_travel_is_not_leant_on_once_it_may_have_shifted(cut):
    lathe = ScriptedLathe(**TRAVEL)
    lathe.work("wound; sim wind 3")
    lathe.refused("move 9", 46)
    lathe.work("jog -1; wait; zero")
    assert "set a stop" in lathe.refused(cut, 46)
    lathe.work(f"stops -1 1; {cut}")


@pytest.mark.slow
def test_homing_brings_back_the_stops_that_were_set_while_homed():
    lathe = ScriptedLathe(**SHORT)
    lathe.work("home; wait; move 0; wait; stops -3 0; release; sim wind -2; home; wait")
    lathe.work("move 0; wait; sim spindle 600 0.1")
    assert lathe.rests_at("feed 0.5; wait") == approx(-3, abs=0.01)


@pytest.mark.parametrize(
    "change",
    ["driver.invert_dir true", "screw.lead 2", "screw.hand left", "drive.teeth 1:1", "pins.step 9"],
)
def test_a_change_of_direction_or_scale_loses_the_position(change):
    lathe = ScriptedLathe(**SHORT)
    assert "position is lost" in lathe.work(f"home; wait; move -5; wait; set {change}; apply")
    assert "no PoS" in lathe.seen()
    lathe.refused("move 5", 46)
    lathe.work("wound 0")
    lathe.refused("move 5", 46)


def test_the_same_change_loses_nothing_before_the_first_move(lathe):
    assert lathe.work("set screw.lead 2; apply") == "ok ok"


@pytest.mark.parametrize("way", [-1, 1])
def test_homing_says_how_far_off_it_was_and_trusts_nothing_from_before(way):
    lathe = ScriptedLathe(**SHORT)
    lathe.work(f"home; wait; move -3; wait; stops -6 0; thread 1.25; off; sim wind {way * 1.5875}")
    said = lathe.work("home; wait")
    assert "1.58" in said and "groove is lost" in said and "stops cannot be trusted" in said
    lathe.refused("pass", 33)
    lathe.refused("feed 0.1", 46)
    assert lathe.status()["homed"] == "1"


@pytest.mark.slow
def test_homing_that_agrees_loses_nothing():
    lathe = ScriptedLathe(**SHORT)
    lathe.work("home; wait; move 0; wait")
    again = "sim spindle 0 0.1; sim wait 0.2; home; wait; move 0; wait; sim spindle 500 0.1"
    assert groove_width_mm(lathe, again) < 0.002


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", ["spindle.max_lag 0.2", "axis.max_accel 100", "pins.index 9", "load.force 250"]
)
@pytest.mark.parametrize("word", ["apply", "save"])
def test_a_setting_that_does_not_touch_the_groove_keeps_it_while_the_spindle_turns(
    lathe, change, word
):
    assert groove_width_mm(lathe, f"set {change}; {word}") < 0.002


@pytest.mark.parametrize(
    "change", ["spindle.encoder_lines 1000", "spindle.invert true", "axis.backlash 0.1"]
)
def test_one_that_does_says_that_it_is_lost_and_keeps_the_position(lathe, change):
    assert "groove is lost" in lathe.work(f"move 1; wait; thread 1; off; set {change}; apply")
    assert "no PHASE" in lathe.seen()
    assert lathe.status().items() >= {"position_known": "1", "phase_known": "0"}.items()


def test_an_encoder_jump_between_passes_is_told(lathe):
    assert "groove is lost" in lathe.work("thread 1; off; sim miscount 100")


def test_an_alarm_speaks_of_the_phase_only_if_there_is_a_thread(lathe):
    assert lathe.alarm("sim estop on")[1].endswith("Position holds]")
    lathe.work("sim estop off; clear; thread 1")
    assert lathe.alarm("sim estop on")[1].endswith("Thread phase holds]")


def test_zero_in_a_hold_is_where_the_carriage_stands(lathe):
    lathe.work("move -20 300; sim wait 1; !; sim wait 0.3; zero")
    assert lathe.status()["position_mm"] == "0.0000"
    assert lathe.rests_at("~; wait") == -20


@pytest.mark.parametrize(
    "line", [b"zero", b"home", b"measure move 1", b"measure spindle", b"wound"]
)
def test_the_very_first_line_finds_the_axis_at_rest(line):
    lathe = ScriptedLathe(**SHORT)
    lathe.power_cycle()
    assert list(lathe.exchange(line))[-1] == "ok"


def test_a_screw_with_lead_error_at_its_start_reads_0_and_returns_to_a_stop_there():
    lathe = ScriptedLathe(screw__lead_error="-100:0,100:0.04")
    assert lathe.status()["position_mm"] == "0.0000"
    assert lathe.rests_at("stops 0 -8; thread 1.5; sim spindle 200; wait") == approx(-8, abs=0.001)
    assert lathe.rests_at("return") == approx(0, abs=0.001)
