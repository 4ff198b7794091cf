import math
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from passo.ratio import Ratio
from passo.spindle.helix import new_helix
from passo.tick import helix
from passo_host.protocol import fields
from passo_host.sim.spindle import SKEW_COUNTS
from tests.lathe import Lathe, costly, encoder_rev, groove_errors_mm

HALF = Fraction(1, 2)
INCH = Fraction(254, 10)


def lengths(least_um, most_um):
    """(text, exact millimetres) in metric or in threads per inch."""
    metric = st.integers(least_um, most_um).map(lambda um: (f"{um}um", Fraction(um, 1000)))
    return metric | st.integers(4, 80).map(lambda tpi: (f"{tpi}tpi", INCH / tpi))


teeth = st.tuples(st.integers(12, 127), st.integers(12, 127)).filter(
    lambda t: 0.3 < t[0] / t[1] < 3
)


@pytest.mark.slow
@costly(examples=20)
@given(
    pitch=lengths(100, 6000),
    lead=lengths(1000, 6000),
    drive=teeth,
    belt=teeth,
    steps_per_rev=st.sampled_from([200, 400, 1000, 1600, 3200, 10000]),
    lines=st.integers(100, 2500),
    left=st.booleans(),
    walk=st.lists(st.floats(-0.85, 0.85), min_size=1, max_size=4),
)
def test_after_any_walk_the_axis_rests_on_the_exact_step(
    pitch, lead, drive, belt, steps_per_rev, lines, left, walk
):
    """Every counter starts at 0, so each crossing of the starting angle is a wrap of them all."""
    lathe = Lathe(
        "fast-servo",
        screw__lead=lead[0],
        drive__teeth="{}:{}".format(*drive),
        spindle__teeth="{}:{}".format(*belt),
        motor__steps_per_rev=steps_per_rev,
        spindle__encoder_lines=lines,
        spindle__max_lag=1,
    )
    steps_per_turn = pitch[1] / lead[1] * steps_per_rev / Fraction(*drive)
    steps_per_count = steps_per_turn / (4 * lines * Fraction(*belt))
    assume(steps_per_count <= 256)
    reply = lathe.ask(f"thread {pitch[0]}" + " left" * left)
    assume(reply["error_ppm"] == "0")
    top_rpm = min(int(reply["max_spindle_rpm"]), 3000)
    lathe.do(*[f"sim spindle {share * top_rpm:.3f} 0.3" for share in [*walk, 0]], "wait")
    exact = steps_per_count * lathe.machine.spindle.count() * (1 if left else -1)
    assert lathe.machine.steps == math.floor(exact + HALF)
    lathe.assert_within_limits()


@pytest.mark.slow
@costly(examples=12)
@given(
    st.fractions(Fraction(-256), Fraction(256), max_denominator=2**29).filter(bool),
    st.integers(2**18, 2**20 - 1),
    st.sampled_from([1, -1]),
)
def test_the_helix_is_exact_through_whole_laps_of_its_counters(ratio, stride, sign):
    per_count = Ratio(ratio.numerator, ratio.denominator)
    words = new_helix(per_count, per_count * Ratio(4096), 0, Ratio(0))
    for count in range(0, sign * (2**32 + 2**21), sign * stride):
        step = helix.advance(words, count % 2**30)
    assert step == math.floor(ratio * count + HALF) % 2**30


def test_the_reply(lathe):
    assert lathe.do("thread 1.25") == [
        "[THREAD:pitch=1.25mm gears=100:127 steps_per_count=1875/2032 error_ppm=0 "
        "max_spindle_rpm=1063 bound_by=pv assumed_angle_deg=60 full_depth_mm=0.767]",
        "ok",
    ]


@pytest.mark.parametrize(
    ("line", "mm_per_turn"),
    [
        ("thread 1.25", -1.25),
        ("thread 1.25 mm left", 1.25),
        ("THREAD 13 TPI", -25.4 / 13),
        ("thread 0.5mod", -math.pi / 2),
        ("thread 32dp left", math.pi * 25.4 / 32),
        ("gears 21:50,60:40", -1.000125),
        ("gears 20:80, 40:40 left", 1.5875 / 4),
        ("feed 0.1", -0.1),
        ("feed 0.004 in reverse", 0.1016),
    ],
)
def test_each_way_of_dialling_cuts_its_pitch_forward_and_back(lathe, line, mm_per_turn):
    ramps = ("sim spindle 300 0.4", "sim spindle -400 0.9", "sim spindle 0 0.5")
    marks = lathe.marks_during(line, *ramps, "wait")
    errors_mm = [mark.carriage_mm - mm_per_turn * encoder_rev(mark) for mark in marks]
    assert max(map(abs, errors_mm)) < 0.0006 + SKEW_COUNTS * abs(mm_per_turn) / 4096
    assert len(marks) > 1000
    lathe.assert_within_limits()


@pytest.mark.parametrize(
    ("pitch", "true_mm"), [("0.5mod", math.pi / 2), ("1.234567890123456", 1.234567890123456)]
)
def test_an_approximation_owns_up_to_its_error(lathe, pitch, true_mm):
    reply = lathe.ask(f"thread {pitch}")
    cut_mm = Fraction(reply["steps_per_count"]) * 4096 / 4800 * INCH / 16
    assert 0 < abs(float(reply["error_ppm"])) < 0.001
    assert float(reply["error_ppm"]) == pytest.approx(1e6 * (cut_mm / true_mm - 1), abs=1e-8)


@pytest.mark.parametrize("rpm", [5, 60, 400, -700, 1060])
def test_coupling_to_a_turning_spindle_joins_the_helix_without_overspeed(lathe, rpm):
    lathe.do("thread 1.25", "off", f"sim spindle {rpm} 0.2")  # so that the pitch is in flash
    origin_mm = 1.25 * lathe.machine.spindle.count() / 4096
    lathe.do("thread 1.25", "sim wait 0.4")
    errors_mm = groove_errors_mm(lathe.marks_during("sim wait 0.3"), -1.25, origin_mm)
    assert max(errors_mm) - min(errors_mm) < 0.0005
    assert abs(errors_mm[0]) < 1.25 * abs(rpm) / 60 * 0.003 + 0.001  # the line takes a moment
    assert lathe.machine.peak_screw_rpm < abs(rpm) * 100 / 127 + 80
    lathe.assert_within_limits()


def test_a_late_tick_does_not_move_the_groove(lathe):
    lateness = iter(range(10**9))
    lathe.hardware.late_cycles = lambda: next(lateness) * 7919 % 3000
    marks = lathe.marks_during("thread 1.25", "sim spindle 1000", "sim wait 0.3")
    assert max(map(abs, groove_errors_mm(marks, -1.25))) < 0.0004


@pytest.mark.parametrize("line", ["feed 0.5", "feed 0.5 reverse", "thread 1 left"])
def test_coupling_at_speed_right_on_the_counters_wrap(line):
    lathe = Lathe(screw__lead_error="-10:0.01,10:-0.03")
    lathe.do("sim spindle 600 0.2", line, "sim wait 0.4")
    assert abs(lathe.machine.carriage_mm) > 1
    lathe.assert_within_limits()


def test_status_shows_the_lag_of_a_hard_start(lathe):
    lathe.do("thread 1.25")
    lathe.machine.spindle.ramp(900, 0.02)
    lathe.run(0.012)
    told_mm = float(lathe.ask("status")["lag_mm"])
    assert 0.0005 < told_mm < 0.05


def test_a_feed_can_be_changed_in_the_cut_but_a_pitch_cannot(lathe):
    lathe.do("sim spindle 600 0.2", "feed 0.1", "sim wait 0.2", "feed 0.5", "sim wait 0.2")
    first, *_, last = lathe.marks_during("sim wait 0.5")
    turns = last.spindle_rev - first.spindle_rev
    assert (last.carriage_mm - first.carriage_mm) / turns == pytest.approx(-0.5, abs=1e-4)
    assert "send off" in lathe.refused("thread 1", 8)
    assert fields(lathe.do("off", "thread 1", "sim wait 0.3"), "THREAD")["pitch"] == "1mm"
    assert "send off" in lathe.refused("thread 1.5", 8)
    lathe.assert_within_limits()


@pytest.mark.parametrize("key", ["spindle.invert", "driver.invert_dir"])
def test_inverting_reverses_the_carriage(lathe, key):
    lathe.do(f"set {key} true", "apply", "thread 1", "sim turn 0.5")
    assert lathe.machine.carriage_mm == pytest.approx(0.5, abs=0.001)


def test_an_axis_without_an_encoder_cannot_thread():
    assert "spindle.encoder_lines" in Lathe("press").refused("thread 1", 5)
