import pytest

from tests.lathe import Lathe, groove_errors_mm


def test_too_coarse_a_pitch_is_refused_with_a_speed_that_does(lathe):
    lathe.do("sim spindle 400 0.1", "sim wait 0.1")
    assert lathe.refused("thread 6", 43) == (
        "[MSG:6 mm at 400 rpm turns the screw at 1512 rpm. "
        "The nut's PV limit is 837: slow the spindle to 221 rpm]"
    )
    assert lathe.machine.pulses == 0
    lathe.do("sim spindle 221 0.2", "sim wait 0.1", "thread 6", "sim wait 1")
    assert lathe.machine.carriage_mm < -14
    lathe.assert_within_limits()


@pytest.mark.parametrize(("rpm", "seconds"), [(1300, 1), (-1300, 1), (1070, 2), (5000, 2)])
def test_a_run_up_gets_a_warning_then_a_controlled_stop_and_an_alarm(lathe, rpm, seconds):
    lathe.do("thread 1.25")
    lathe.machine.marks = marks = []
    replies = lathe.send(f"sim spindle {rpm} {seconds}", "sim wait 0.3")
    warning, cause, alarm = (reply for reply in replies if reply != "ok")
    assert "Warning" in warning and "1063 rpm" in warning
    assert (cause[:14], alarm) == ("[MSG:Overspeed", "ALARM:14")
    braking_s = 1329 / 60 / 294
    cut = [mark for mark in marks if mark.at_s < marks[-1].at_s - braking_s]
    assert max(map(abs, groove_errors_mm(cut, -1.25))) < 0.003
    lathe.assert_within_limits()

    pulses = lathe.machine.pulses
    lathe.do("sim spindle 100 0.4")
    assert "Overspeed" in lathe.refused("thread 1.25", 9)
    lathe.refused("jog 1", 9)
    lathe.do("clear", "sim wait 0.5")
    assert lathe.machine.pulses == pulses
    lathe.do("thread 1.25")


def test_the_warning_comes_at_nine_tenths_and_once(lathe):
    assert lathe.do("thread 1.25", "sim spindle 950", "sim wait 0.2")[1:] == ["ok"] * 3
    assert sum("Warning" in reply for reply in lathe.do("sim spindle 965", "sim wait 1")) == 1


@pytest.mark.parametrize(
    "lines", [["sim spindle 1000 0.005"], ["sim spindle 800", "sim spindle 0 0"]]
)
def test_a_spindle_that_outruns_the_axis_is_an_alarm_and_never_a_backlog(lathe, lines):
    replies = lathe.send("thread 1.25", *lines, "sim wait 0.2")
    assert "ALARM:14" in replies and any("Too much lag" in reply for reply in replies)
    pulses = lathe.machine.pulses
    lathe.do("sim wait 1")
    assert lathe.machine.pulses == pulses
    lathe.assert_within_limits()


def test_the_encoders_count_rate_can_bind():
    lathe = Lathe(spindle__encoder_lines=20000)
    assert lathe.ask("feed 0.05")["bound_by"] == "encoder"
    assert "ALARM:14" in lathe.send("sim spindle 2000")
    assert "encoder" in (lathe.do("clear") and lathe.refused("feed 0.05", 43))
