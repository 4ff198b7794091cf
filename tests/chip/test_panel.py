"""The simulator's TM1638 and a handwheel on the emulated chip's pins."""

from tests.chip.panel_wires import WHEEL_A, WHEEL_B, plug_in, tap, turn
from tests.chip.pico import worst_helix_error
from tests.firmware.panel.operator import PINS

STEPS_PER_COUNT = -1875 / 2032
STEPS_PER_MM = 4800 / 1.5875


def run_until(pico, condition):
    end_s = pico.now_s + 0.4
    while not condition():
        assert pico.now_s < end_s
        pico.run(0.005)


def test_the_panel_leaves_the_helix_alone_and_the_handwheel_counts(booted):
    pico = booted(**PINS)
    panel, edges_s = plug_in(pico)
    assert pico.send("thread 1.25")[-1] == "ok"

    pico.encoder.ramp(600 * 4096 / 60, 0.07)
    pico.run(0.11)
    edges_s.clear()
    before = len(pico.steps)
    tap(pico, panel, "set")
    assert panel.text() == "SEt     " and panel.lamps() == ["set", "return", "pass"]
    error = worst_helix_error(pico.steps[before:], STEPS_PER_COUNT)
    least_s = min(map(float.__sub__, edges_s[1:], edges_s))
    print(f"{error:.2f} steps; {len(edges_s)} clock edges, {1e6 * least_s:.1f} us apart or more")
    assert len(pico.steps) - before > 6000 and len(edges_s) > 1000
    assert error <= 1 + abs(STEPS_PER_COUNT) / 2
    assert least_s > 1e-6

    pico.encoder.ramp(0, 0.07)
    tap(pico, panel, "set")
    assert pico.send("off") == ["ok"]
    assert panel.text().startswith("  ")
    pico.run(0.02)
    start = pico.position
    turn(pico, WHEEL_A, WHEEL_B, 3)
    run_until(pico, lambda: abs(pico.position - start - 0.3 * STEPS_PER_MM) < 1)
    turn(pico, WHEEL_B, WHEEL_A, 4)
    end_mm = start / STEPS_PER_MM - 0.1
    shown = {f"{end_mm + steps / STEPS_PER_MM:9.3f}" for steps in (-0.5, 0.5)}
    run_until(pico, lambda: panel.text() in shown)
    pico.run(0.02)
    assert abs(pico.position - end_mm * STEPS_PER_MM) < 1
    pico.assert_timing(2.5e-6, 5e-6)

    # G-code loads beside the panel, in what heap is left, and cuts.
    start = pico.position
    pico.encoder.ramp(900 * 4096 / 60, 0.01)
    assert pico.send("G91 G33 Z-0.635 K0.5")[-1] == "ok"
    run_until(pico, lambda: pico.position == start - 1920)
    assert pico.steps_during(0.02) == []
