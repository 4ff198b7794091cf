import pytest
from hypothesis import given
from hypothesis import strategies as st

from passo.axis.braking import Braking
from passo.axis.servo import MoveOrder, band_speeds
from passo.tick import approach, move
from passo.tick.approach import braking_speed
from passo.tick.scales import FINE, MAX_ACCEL, MAX_SPEED
from tests.lathe import Lathe
from tests.machines.labelled import LabelledLathe


@pytest.mark.parametrize("preset", ["mini-lathe", "press", "fast-servo", "long-ball-screw"])
def test_a_move_uses_its_limits_and_lands_without_overshoot(preset):
    lathe = Lathe(preset)
    lathe.do("move 60", "wait")
    assert lathe.machine.steps == lathe.machine.pulses == round(60 * lathe.machine.steps_per_mm)
    assert lathe.machine.peak_screw_rpm > 0.999 * lathe.axis.limits.max_screw_rpm
    assert lathe.machine.peak_accel_mm_s2 > 0.9 * lathe.axis.limits.max_accel_mm_s2
    lathe.assert_within_limits()


@given(
    st.integers(1000, MAX_SPEED),
    st.integers(5, 400),
    st.lists(st.sampled_from([1, 1, 1.1, 1.5, 4]), min_size=7, max_size=7),
    st.integers(2, 6),
    st.integers(1, 10**5),
)
def test_the_approach_never_asks_for_more_braking_than_it_may(
    top, ramp_slots, rises, softness, steps
):
    accels = [max(2, top // ramp_slots)]
    for rise in rises:  # toward the slower bands
        accels.insert(0, int(accels[0] * rise))
    bands = [(v, min(a, MAX_ACCEL)) for v, a in zip(band_speeds(top), accels, strict=True)]
    chain = Braking(bands, softness).words
    gap, speed = min(steps * FINE, 1000 * top), 0
    for _ in range(10**5):
        wanted = braking_speed(chain, *divmod(gap, FINE))
        accel = next(a for v, a in bands if speed < v or v == top)
        speed = max(speed - accel, min(wanted, speed + accel, top))
        gap -= speed
        assert gap >= 0
        if not gap:
            break
    assert gap == 0


def test_a_ramp_follows_the_torque_curve():
    lathe = LabelledLathe()
    marks = lathe.marks_during("move 30", "wait")
    limits = lathe.axis.limits
    top_mm_s, weakest_mm_s2 = limits.max_speed_mm_min / 60, limits.max_accel_mm_s2
    ramps_s = marks[-1].at_s - marks[0].at_s - 30 / top_mm_s
    assert ramps_s < 0.3 * top_mm_s / weakest_mm_s2
    lathe.assert_within_limits()
    lathe.do("thread 13tpi", "off", "sim spindle 200")
    assert float(lathe.ask("pass")["lead_in_mm"]) < 0.3


def test_the_tick_holds_even_a_mad_order_to_the_limits(lathe):
    lathe.do("jog 0", "wait")
    servo = lathe.console.controller.gate.lathe.carriage.servo
    for target_step in (2**27, 2**30 - 2**27) * 2:
        mad = MoveOrder(servo, target_step, 1)
        mad.words[move.CRUISE_SPEED] = 2**29
        mad.words[move.APPROACH][approach.FAR_SPEED] = 2**29
        servo.obey(mad)
        lathe.run(0.3)
    assert lathe.machine.pulses > 10000
    lathe.assert_within_limits()


def test_a_speed_is_kept_or_lowered_and_said_so(lathe):
    assert lathe.do("move 2 2 mm/s", "wait") == ["ok", "ok"]
    assert lathe.machine.peak_screw_rpm == pytest.approx(120 / 1.5875, rel=0.001)
    assert "lowered to 1329 mm/min" in lathe.do("move 20 5000", "wait")[0]
    lathe.assert_within_limits()


def test_a_new_target_may_come_in_mid_move(lathe):
    lathe.do("move 50", "sim wait 0.5", "move -1 in", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(-25.4, abs=2e-4)
    lathe.assert_within_limits()


def test_a_target_outside_the_travel_is_refused():
    lathe = Lathe("long-ball-screw")
    assert "axis.max" in lathe.refused("move 1350.01", 15)
    assert "axis.min" in lathe.refused("jog -0.01", 15)
    assert lathe.machine.pulses == 0


def test_the_travel_holds_while_coupled():
    lathe = Lathe(axis__min=-10)
    lathe.machine.marks = marks = []
    assert "ALARM:2" in lathe.send("thread 1.25", "sim spindle 800", "sim wait 1")
    assert -10 < min(mark.carriage_mm for mark in marks) < -9.999
    lathe.assert_within_limits()


@pytest.mark.parametrize("interruption", [b"stop\n", b"off\n", b"!", b"\x18", b"\x03"])
def test_every_way_of_stopping_brakes_within_the_limits(lathe, interruption):
    lathe.do("move 100", "sim wait 0.5")
    start_mm = lathe.machine.carriage_mm
    lathe.type(interruption, seconds=1)
    assert 0.1 < lathe.machine.carriage_mm - start_mm < 22.15**2 / 2 / 294
    lathe.assert_within_limits()


def test_a_jog_after_a_stop_starts_from_where_the_axis_is(lathe):
    lathe.do("move 100", "sim wait 0.3", "stop", "wait")
    stopped_mm = lathe.machine.carriage_mm
    lathe.do("jog 1", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(stopped_mm + 1, abs=4e-4)


def test_a_held_move_resumes_but_a_held_cut_does_not(lathe):
    lathe.do("move 10", "sim wait 0.2", "!", "sim wait 0.5")
    assert lathe.do("?")[0].startswith("<Hold:0|")
    lathe.do("~", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(10, abs=2e-4)
    lathe.do("thread 1", "sim spindle 300", "!", "wait")
    pulses = lathe.machine.pulses
    lathe.do("~", "sim wait 0.5")
    assert lathe.machine.pulses == pulses


def test_steps_wait_for_the_driver_to_wake():
    lathe = Lathe(driver__enable_delay="200 ms")
    assert not lathe.hardware.motors[0].energised
    asked_s = lathe.machine.now_s
    assert lathe.marks_during("move 1", "wait")[0].at_s - asked_s > 0.2
    lathe.assert_within_limits()


def test_a_missed_tick_in_motion_is_an_alarm_but_not_at_rest(lathe):
    lathe.hardware.ticks_to_miss = 30
    lathe.do("sim wait 0.1", "move 50", "sim wait 0.3")
    lathe.hardware.ticks_to_miss = 1
    assert "ALARM:17" in lathe.send("sim wait 0.5")
    assert float(lathe.ask("status")["position_mm"]) == pytest.approx(
        lathe.machine.steps / lathe.machine.steps_per_mm, abs=1e-4
    )
    assert lathe.machine.carriage_mm < 8


def test_a_dead_tick_is_named_and_the_watchdog_restarts_the_board(lathe):
    lathe.do("move 50", "sim wait 0.3")
    lathe.hardware.ticks_to_miss = 10**9
    said = " ".join(lathe.send("sim wait 2.5"))
    assert said.index("tick has died") < said.index("watchdog restarted")
    assert not lathe.hardware.motors[0].energised
    lathe.refused("move 1", 9)
