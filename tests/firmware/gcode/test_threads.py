"""G76, G33 and G32 with a cross-slide. The tables are what LinuxCNC's rs274 2.9 gives."""

import math

import numpy
import pytest

from passo import errors
from tests.firmware.gcode.bench import ProgramShop, apart_mm, distance_to_path, passes_of

EXAMPLES = {
    "G8; G0 X6 Z3; G76 P1.5 Z-15 I-1 J0.2 K0.92 H1": (
        (-15, 6),
        [(x_mm, 3, -15) for x_mm in (4.8, 4.6, 4.4, 4.2, 4.08, 4.08)],
    ),
    "G7; G0 X12 Z3; G76 P1.5 Z-15 I-2 J0.6 K1.84 R2 Q29.5 H1": (
        (-15, 6),
        [
            (4.7, 2.8303, -14.6492), (4.5757, 2.76, -14.7195), (4.4804, 2.706, -14.7735),
            (4.4, 2.6605, -14.819), (4.3292, 2.6205, -14.859), (4.2652, 2.5842, -14.8952),
            (4.2063, 2.5509, -14.9286), (4.1515, 2.5199, -14.9596), (4.1, 2.4908, -14.9887),
            (4.08, 2.4795, -15), (4.08, 2.4795, -15),
        ],
    ),
    "G7; G0 X17 Z-12; G76 P1.5 Z3 I1.4 J0.5 K1.62 R1.5 Q30": (
        (3, 8.5),
        [
            (9.45, -11.8557, 2.6767), (9.5969, -11.7709, 2.7615), (9.72, -11.6998, 2.8326),
            (9.83, -11.6363, 2.8961), (9.931, -11.578, 2.9544), (10.01, -11.5323, 3),
        ],
    ),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("program", EXAMPLES)
def test_g76_pass_for_pass(program):
    shop, (end, table) = ProgramShop(rpm=500), EXAMPLES[program]
    lead_mm = math.copysign(1.5, table[0][2])
    passes = passes_of(shop.run_program(program), lead_mm)
    assert len(passes) == len(table)
    for (from_mm, to_mm, x_mm, helix_mm), row in zip(passes, table, strict=True):
        assert (x_mm, from_mm) == pytest.approx(row[:2], abs=0.001)
        assert to_mm == pytest.approx(row[2], abs=0.001)
        shift_mm = apart_mm(passes[0][3], helix_mm, 1.5)
        assert shift_mm == pytest.approx(row[1] - table[0][1], abs=0.002)
    assert shop.place() == pytest.approx(end, abs=0.001)


@pytest.mark.slow
def test_g76s_end_tapers_keep_the_pitch():
    shop = ProgramShop(rpm=100)
    _, turns, z_mm, x_mm = shop.run_program("G0 X6 Z3; G76 P1.5 Z-9 I-1 J0.9 K0.9 E2 L3")
    cutting = slice(numpy.argmax(z_mm < 2.8), numpy.argmax(z_mm < -8.8))
    corners = [(3, 5), (1, 4.1), (-7, 4.1), (-9, 5)]
    assert distance_to_path(z_mm[cutting], x_mm[cutting], corners).max() < 0.03
    assert numpy.ptp((z_mm + 1.5 * turns)[cutting]) < 0.005
    shop.assert_unharmed()


@pytest.mark.slow
@pytest.mark.parametrize(("groove", "shift_mm"), [(None, 0.5), ("fixed", 0)])
def test_the_groove_goes_with_the_start_at_any_speed(groove, shift_mm):
    shop = ProgramShop(gcode__groove=groove)
    one = "G0 X4.8; G33 Z-8 K2; G0 X6"
    program = f"G0 X6 Z3; {one}; G4 P0; sim spindle 150; G0 Z3.5; {one}"
    first, second = passes_of(shop.run_program(program), -2)
    assert apart_mm(first[3], second[3], 2) == pytest.approx(shift_mm, abs=0.003)


@pytest.mark.slow
def test_g32_takes_its_start_angle_and_is_modal():
    shop = ProgramShop()
    program = "G7 G0 X9.6 Z3; G32 Z-4 F2; W-4; G0 X12; Z3; X9.6; G32 Z-8 Q90000; G0 X12"
    first, second = passes_of(shop.run_program(program), -2)
    assert first[1] == pytest.approx(-8, abs=0.001)
    assert apart_mm(first[3], second[3], 2) == pytest.approx(0.5, abs=0.003)


@pytest.mark.parametrize(("line", "lead_mm"), [("G33 X8 Z-9 K1.3", 1.2), ("G32 X8 Z-9 F1.3", 1.3)])
def test_a_tapers_lead_is_along_the_path_for_g33_and_along_z_for_g32(line, lead_mm):
    shop = ProgramShop(1)
    shop.run_program("G0 X3 Z3")
    _, turns, z_mm, x_mm = shop.run_program(line)
    middle = (z_mm < 2) & (z_mm > -8)
    assert numpy.ptp((z_mm + lead_mm * turns)[middle]) < 0.004
    assert distance_to_path(z_mm, x_mm, [(3, 3), (-9, 8)]).max() < 0.002


@pytest.mark.slow
def test_one_g33_runs_into_the_next_on_its_helix():
    shop = ProgramShop(rpm=200)
    shop.run_program("G0 X4.5 Z3")
    _, turns, z_mm, x_mm = shop.run_program("G33 Z-4 K1.5; G33 Z-6 K1.5; G33 X5.5 Z-7 K2.12132")
    assert numpy.ptp((z_mm + 1.5 * turns)[(z_mm < 2.5) & (z_mm > -6.8)]) < 0.004
    assert distance_to_path(z_mm, x_mm, [(3, 4.5), (-6, 4.5), (-7, 5.5)]).max() < 0.05
    assert shop.place() == pytest.approx((-7, 5.5), abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize(
    "program",
    [
        b"G76 P1.5 Z-9 I-1 J0.5 K1\n",
        b"G0 X4.5\nG33 Z-9 K1.5\nG0 X6.5\nG0 Z3\nG0 X4\nG33 Z-9 K1.5\nG0 X6\n",
    ],
)
def test_a_hold_lets_the_pass_end_and_the_tool_leave(program):
    shop = ProgramShop()
    shop.run_program("G0 X6 Z3")
    shop.type(program)
    shop.until(lambda: shop.tool[0] < -2)
    shop.type(b"!", 3)
    assert shop.place() == pytest.approx((-9, 6.5), abs=0.001)
    assert any(reply.startswith("<Hold:0") for reply in shop.type(b"?"))
    assert not any("ALARM" in reply for reply in shop.type(b"~", 5))
    assert shop.assert_one_groove(-8, -0.5, -1.5)[1] == pytest.approx(4, abs=0.002)
    shop.assert_unharmed()


@pytest.mark.parametrize("stop", [b"stop\n", b"!\x18"])
def test_stop_takes_the_tool_out_of_a_g76_and_locks(stop):
    shop = ProgramShop()
    shop.run_program("G0 X6 Z3")
    shop.type(b"G76 P1.5 Z-12 I-1 J0.5 K1\nG0 Z3\n")
    shop.until(lambda: shop.tool[0] < -2)
    assert "ALARM:3" in shop.type(stop, 1)
    assert shop.place()[0] > -6 and shop.place()[1] == pytest.approx(6.5, abs=0.001)
    shop.assert_unharmed()


@pytest.mark.parametrize(
    ("first", "line", "code", "words"),
    [
        ("G21", "G76 X8 Z-9 K0.9 D0.2 F1.5", errors.UNKNOWN_COMMAND, "another dialect"),
        ("G21", "G76 P010060 Q100 R0.02", errors.UNKNOWN_COMMAND, "another dialect"),
        ("G21", "G76 P1.5 Z-9 I0 J0.2 K1", errors.OUT_OF_RANGE, "I must not be 0"),
        ("G21", "G76 P1.5 Z-9 I-1 J0.0001 K1", errors.OUT_OF_RANGE, "500 passes"),
        ("G21", "G76 P9 Z-9 I-1 J0.2 K1", errors.TOO_FAST, "slow the spindle"),
        ("G21", "G33 X1 K1", errors.UNKNOWN_COMMAND, "on a face"),
        ("G21", "G33 X20 Z1 K3", errors.TOO_FAST, "cross-slide"),
        ("stops -5 9", "G76 P1.5 Z-9 I-1 J0.2 K1", errors.PAST_STOP, "stop at -5"),
        ("stops x 9 20", "G76 P1.5 Z-9 I-1 J0.2 K1", errors.PAST_STOP, "stop at 9"),
        ("sim spindle 0; sim wait 1", "G33 Z-9 K1", errors.SPINDLE_STILL, "start it"),
    ],
)
def test_what_cannot_be_cut_moves_nothing(first, line, code, words):
    shop = ProgramShop()
    shop.run_program("G0 X6 Z3")
    shop.work(first)
    before, replies = shop.place(), shop.send(line, "sim wait 0.5")
    assert f"error:{code % 100}" in replies and words in " ".join(replies)
    assert shop.place() == before


@pytest.mark.parametrize(
    "job", [b"G76 P1.5 Z-12 I-1 J0.5 K1\n", b"cut thread M10 to -12 passes 2\ngo\n"]
)
@pytest.mark.parametrize("rpm", [0, -200])
def test_a_program_and_a_cycle_both_withdraw_when_the_spindle_stops(job, rpm):
    shop = ProgramShop()
    shop.run_program("G0 X6 Z3")
    shop.type(job)
    shop.until(lambda: shop.tool[0] < -2)
    shop.machine.spindle.ramp(rpm, 0.6)
    said = " ".join(shop.type(b"", 1.5))
    assert "ALARM:14" in said and "The spindle stopped or reversed" in said
    assert shop.place()[1] >= 5.999
    shop.assert_stays_still("sim spindle 400 0.3", "clear")
    assert shop.bar.crash_mm == 0


@pytest.mark.parametrize("line", [b"G33 Z-12 K1.5\n", b"G95 G1 Z-12 F0.4\n"])
def test_a_cut_with_no_known_way_out_does_not_set_off_again_with_the_spindle(line):
    shop = ProgramShop()
    shop.run_program("G0 X6 Z3")
    shop.type(line)
    shop.until(lambda: shop.tool[0] < 1)
    said = " ".join(shop.send("sim spindle 0 0.4", "sim wait 0.2"))
    assert "ALARM:14" in said and "Withdraw the tool" in said
    shop.assert_stays_still("sim spindle 400 0.3")
