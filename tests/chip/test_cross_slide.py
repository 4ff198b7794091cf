"""Both axes of the built image, judged at the pins."""

import itertools

import pytest

from passo_host.protocol import fields
from tests.chip.panel_wires import WHEEL_A, WHEEL_B, plug_in, tap, turn
from tests.chip.thread_gauge import (
    X_SLACK_STEPS,
    X_STEPS_PER_MM,
    Z_STEPS_PER_MM,
    assert_true_m10x1,
    position_at,
)
from tests.firmware.panel.operator import PINS
from tests.lathe import axis_with

ESTOP = 10


@pytest.fixture(scope="module")
def pico(booted):
    pico = booted("mini-lathe-xz", pins__estop=ESTOP)
    pico.do("move x 0.4", "wait", "zero x 11", "zero 1.5")  # the slack is behind it
    return pico


def until_done(pico, *lines):
    pico.do(*lines)
    return pico.send("wait", timeout_s=20)


def turn_at(pico, rpm):
    pico.encoder.ramp(rpm * 4096 / 60, 0.2)
    pico.run(0.35)


@pytest.mark.parametrize(("z_mm", "x_mm"), [(-3, 0.75), (0.4, 1.5)])
def test_a_taper_keeps_to_its_line(pico, z_mm, x_mm):
    z_first, x_first, from_s = pico.position, pico.slide_position, pico.now_s
    assert until_done(pico, f"jog z {z_mm} x {2 * x_mm}") == ["ok"]
    z_steps, x_steps = pico.position - z_first, pico.slide_position - x_first
    assert abs(z_steps - z_mm * Z_STEPS_PER_MM) < 1 and x_steps == x_mm * X_STEPS_PER_MM
    length = (z_steps**2 + x_steps**2) ** 0.5
    for at_s in (step.at_s for step in pico.steps + pico.slide_steps if step.at_s > from_s):
        z = position_at(pico.steps, at_s, z_first) - z_first
        x = position_at(pico.slide_steps, at_s, x_first) - x_first
        assert abs(x * z_steps - z * x_steps) / length < 1.5
    pico.assert_timing(2.5e-6, 5e-6)
    pico.assert_timing(1.9e-6, 0.65e-6, of_slide=True)


def test_a_threads_passes_share_a_groove_and_pull_out_at_one_place(pico):
    until_done(pico, "move z 1.5 x 10", "move x 11")
    x_clear, z_start = pico.slide_position, pico.position
    turn_at(pico, 300)
    plan = fields(pico.do("cut thread M10x1 to -4 passes 3 spring 1 rpm 400"), "PLAN")
    pico.steps.clear(), pico.slide_steps.clear()
    pico.do("go")
    pico.read_until("[MSG:Pass 3", timeout_s=20)
    turn_at(pico, 400)
    assert pico.send("wait", timeout_s=20)[-1] == "ok"
    assert (pico.position, pico.slide_position) == (z_start, x_clear)

    assert_true_m10x1(pico, plan, z_start, x_clear)
    pico.assert_timing(1.9e-6, 0.65e-6, of_slide=True)


def test_stop_takes_the_tool_out_and_an_estop_stops_both_dead(pico):
    x_clear = pico.slide_position

    def into_a_pass():
        pico.do("again")
        start = pico.position
        while pico.position > start - 6000:
            pico.run(0.01)
        assert pico.slide_position < x_clear - 1500

    turn_at(pico, 300)
    into_a_pass()
    until_done(pico, "stop")
    assert pico.slide_position == x_clear
    until_done(pico, "move z 1.5")

    into_a_pass()
    pico.drive(ESTOP, 1)
    tripped_s = pico.now_s
    pico.read_until("ALARM")
    pico.run(0.2)
    assert max(pico.steps[-1].at_s, pico.slide_steps[-1].at_s) - tripped_s < 0.002


def test_the_self_test_passes_and_turns_neither_motor(booted):
    pico = booted("mini-lathe-xz")
    replies = pico.send("selftest 0.1", timeout_s=30)
    assert fields(replies, "SELFTEST")["passed"] == "1", replies
    assert not pico.steps and not pico.slide_steps
    until_done(pico, "jog z 1 x -1")
    assert (pico.position, pico.slide_position) == (3024, -800)


def test_a_running_board_takes_a_cross_slide_and_its_handwheel_still_counts(booted):
    pico = booted(**PINS)
    panel, _ = plug_in(pico)
    pico.do("G21")
    for key, text in axis_with("mini-lathe-xz").settings.texts.items():
        if key.startswith("x."):
            pico.do(f"set {key} {text}")
    assert pico.send("save", timeout_s=10)[-1] == "ok"
    pico.run(1)
    until_done(pico, "jog x 1")
    for _ in range(2):  # the wheel is live only while a position is shown
        tap(pico, panel, "set")
    turn(pico, WHEEL_A, WHEEL_B, 3, edge_s=0.0004)  # six turns a second
    pico.run(0.3)
    assert abs(pico.position - 0.3 * Z_STEPS_PER_MM) < 1
    assert (pico.slide_position, pico.watchdog_bites) == (800 + X_SLACK_STEPS, 0)


def test_the_screens_held_jog_keeps_its_speed_and_ends_by_itself(booted):
    """With the screen's own traffic: renewals and `status` in turn, as fast as they go."""
    pico = booted("mini-lathe-xz", **PINS)
    plug_in(pico)
    pico.do("G21", "traverse 600")
    for _ in range(12):
        pico.do("status")
        renewed_s = pico.now_s
        pico.do("traverse 600 held")
    pico.run(0.6)
    assert 0.15 < pico.steps[-1].at_s - renewed_s < 0.3
    cruise = [step.at_s for step in pico.steps if pico.steps[0].at_s + 0.1 < step.at_s < renewed_s]
    gaps_s = [after - before for before, after in itertools.pairwise(cruise)]
    assert max(gaps_s) < 1.1 / (10 * Z_STEPS_PER_MM)


def test_a_plans_path_and_limit_and_then_a_program_with_an_arc(booted):
    pico = booted("mini-lathe-xz")
    pico.do("move x 0.4", "wait", "zero x 11", "zero 1.5", "cut thread M10 to -9 passes 1")
    assert "[PATH:kind=feed z_mm=1.500 x_mm=8.160]" in pico.do("path 1")
    assert fields(pico.do("limits spindle"), "SPINDLE")["max_spindle_rpm"] == "886"
    x_before = pico.slide_position
    until_done(pico, "G21 G18 G7 G90 G94", "G1 Z1 F600", "G2 X13 Z0 R1")
    assert abs(pico.position + 1.5 * Z_STEPS_PER_MM) < 1
    assert pico.slide_position - x_before == X_STEPS_PER_MM


def test_the_longest_tables_on_both_axes_are_saved_without_a_bite_of_the_watchdog(booted):
    pico = booted("mini-lathe-xz", **PINS)
    plug_in(pico)
    tables = {
        "motor.torque_curve": [f"{107 * at}:{2.4 - 0.121 * at:.3f}" for at in range(16)],
        "screw.lead_error": [f"{20 * at - 150.5}:{0.0013 * at:.4f}" for at in range(16)],
        "load.duty": [f"{100 + at}:{200 + at}:{10 + at}" for at in range(16)],
    }
    for prefix, (key, rows) in itertools.product(("", "x."), tables.items()):
        assert pico.send(f"set {prefix}{key} {','.join(rows)}", timeout_s=5) == ["ok"]
    for _ in range(2):  # the second time, every value has to be read anew
        assert pico.send("save", timeout_s=30)[-1] == "ok"
    assert pico.watchdog_bites == 0
