"""Lines, arcs, offsets and jogs with two axes, judged by where the tool truly goes."""

import math

import numpy
import pytest

from passo import errors
from tests.firmware.gcode.bench import ProgramShop, distance_to_path, longest_halt_s

CLOSE_MM = 0.005 + 1 / 1600
TRAVEL = {"axis__min": -10, "axis__max": 10, "x__axis__min": -4, "x__axis__max": 10}


@pytest.mark.slow
@pytest.mark.parametrize("feed", ["G94 F600", "G95 F0.5"])
def test_it_keeps_to_a_path_with_sharp_corners_and_reversals(feed):
    shop, corners = ProgramShop(), [(3, 5), (2, 8), (5, 7), (5.2, 9), (1, 9.01), (1, 6), (4, 6.2)]
    *_, z_mm, x_mm = shop.run_program("; ".join([feed, *(f"G1 Z{z} X{x}" for z, x in corners)]))
    assert distance_to_path(z_mm, x_mm, corners).max() < CLOSE_MM
    assert all(numpy.hypot(z_mm - z, x_mm - x).min() < CLOSE_MM for z, x in corners)
    shop.assert_unharmed()


@pytest.mark.parametrize(
    ("feed", "seconds"), [("G94 F300", 1), ("G95 F0.25", 3), ("G20 F10", 1.18)]
)
def test_the_feed_is_along_the_path(feed, seconds):
    time_s, *_ = ProgramShop().run_program(f"{feed}; G21 G1 Z7 X8")
    assert numpy.ptp(time_s) == pytest.approx(seconds, abs=0.08)


@pytest.mark.parametrize(
    ("arc", "centre", "passes_by"),
    [
        ("G3 X7 Z1 I0 K-2", (1, 5), 45),
        ("G7 G3 X14 Z1 K-2", (1, 5), 45),
        ("G3 X7 Z1 R2", (1, 5), 45),
        ("G3 X7 Z1 R2 P1", (1, 5), 45),
        ("G2 X7 Z1 R2", (3, 7), 225),
        ("G2 X7 Z1 R-2", (1, 5), 200),
        ("G90.1 G2 X7 Z1 I7 K3", (3, 7), 225),
        ("G91 G2 I2", (3, 7), 90),
    ],
)
def test_an_arc_is_round_and_has_no_halt_but_for_backlash(arc, centre, passes_by):
    shop = ProgramShop(0.2, axis__backlash=0, x__axis__backlash=0)
    shop.run_program("G0 X5")
    time_s, _, z_mm, x_mm = shop.run_program("F300 " + arc)
    points = z_mm - centre[0] + 1j * (x_mm - centre[1])
    assert abs(abs(points) - 2).max() < CLOSE_MM
    assert abs(points - 2 * numpy.exp(1j * math.radians(passes_by))).min() < CLOSE_MM
    assert longest_halt_s(time_s, z_mm, x_mm) < 0.005


@pytest.mark.slow
def test_5000_short_lines_run_without_a_halt():
    shop = ProgramShop(0.2, length_mm=1)
    corners = [(3 + n * 0.1 * 0.8, 5 + n * 0.06 + math.sin(n / 40)) for n in range(5001)]
    shop.run_program("G0 X5")
    lines = "; ".join(f"Z{z_mm:.4f} X{x_mm:.4f}" for z_mm, x_mm in corners)
    time_s, _, z_mm, x_mm = shop.run_program("G1 F900; " + lines)
    speeds_mm_min = 60 * abs(numpy.diff((z_mm + 1j * x_mm)[::20])) / numpy.diff(time_s[::20])
    assert speeds_mm_min[30:-30].min() > 0.9 * 900
    assert abs(x_mm - numpy.interp(z_mm, *zip(*corners, strict=True))).max() < CLOSE_MM
    shop.assert_unharmed()


@pytest.mark.slow
def test_small_distances_add_up_exactly():
    shop = ProgramShop()
    shop.run_program("G91 G20 G7 F30; " + "; ".join(["Z0.0001 X0.0002; G4 P0"] * 100))
    assert shop.place() == pytest.approx((3.254, 5.254), abs=0.0004)


def test_a_move_before_any_motion_word_is_no_rapid():
    assert "no feed" in ProgramShop().refused("X4 Z-5", errors.NO_FEED)
    time_s, *_ = ProgramShop().run_program("F60; Z4")
    assert numpy.ptp(time_s) > 1


@pytest.mark.parametrize(
    ("program", "place"),
    [
        ("G10 L20 P2 Z0 X0; G55 G0 Z1 X1", (4, 6)),
        ("G10 L20 P2 Z0; G55; G54 G0 Z1 X7", (1, 7)),
        ("G10 L20 P2 Z0; G55; M2; G0 Z1", (1, 5)),
        ("G56 G0 Z1 X7", (1, 7)),
        ("G7 G92 X20 Z0; G0 X22 Z1", (4, 6)),
        ("G1 Z2 F600; G92 Z0; G0 Z-1", (1, 5)),
        ("G1 X6 F600; G10 L20 P1 X0; G0 X1", (3, 7)),
        ("G92 X20 Z0; G92.1; G0 X6 Z1", (1, 6)),
        ("G0 X9 Z8; G28.1; G0 X6 Z1; G28", (8, 9)),
        ("G0 X9 Z8; G30.1; G0 X6 Z1; G30 U0", (1, 9)),
        ("G43.1 X1 Z2; G0 X6 Z1", (3, 7)),
        ("G10 L1 P3 X1 Z2; G43 H3; G0 X6 Z1; G49", (3, 7)),
        ("G53 G0 X3 Z4", (3.5, 7.75)),
        ("N5 G0 Y0 X6.0000000000000000 M3S400 G4P0.1", (3, 6)),
        ("O1234; /G64 P0.01 G0 Z1", (1, 5)),
    ],
)
def test_offsets_and_homes(program, place):
    shop = ProgramShop()
    shop.run_program(program)
    assert shop.place() == pytest.approx(place, abs=0.001)


@pytest.mark.parametrize("change", ["T2 M6", "T0202"])
def test_a_tool_change_pauses_and_its_offset_outlasts_a_power_off(change):
    shop = ProgramShop()
    shop.work("G10 L10 P2 X4 Z1; sim power-cycle; zero 3; zero x 10; jog z 0.5 x 0.5; wait")
    assert "Put in tool 2" in " ".join(shop.work(change))
    before = shop.place()
    shop.type(b"G0 X6 Z2\n", 1)
    assert shop.place() == before
    shop.type(b"~", 1)
    assert shop.place() == pytest.approx((4, 7), abs=0.101)  # where the slack lay is forgotten
    assert "T2" in shop.send("sim power-cycle", "$G")[-2]


def test_a_tool_change_that_is_stopped_asks_again_and_keeps_the_old_offset():
    shop = ProgramShop()
    assert "Put in tool 2" in " ".join(shop.work("G10 L1 P2 X1 Z2; T2 M6; stop"))
    shop.run_program("G0 X6 Z1")
    assert shop.place() == pytest.approx((1, 6), abs=0.001)
    assert "Put in tool 2" in " ".join(shop.work("T2 M6"))


def test_a_long_t_word_names_its_offset():
    shop = ProgramShop()
    shop.run_program("G10 L1 P2 X1 Z2; M61 Q1; T0102; G0 X6 Z1")
    assert shop.place() == pytest.approx((3, 7), abs=0.001)


def test_the_end_of_a_program_tells_when_it_changes_the_zero():
    assert "back to G54" in " ".join(ProgramShop().work("G55; zero 5; M30"))


def test_g96s_speed_is_not_taken_for_rpm():
    shop = ProgramShop()
    assert "cutting speed" in " ".join(shop.work("S400; G96 S120 D2000; S150"))
    assert "S400]" in shop.send("$G")[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("G41 D1", "Cutter compensation"),
        ("G71 Q1 X5", "roughing"),
        ("o100 sub", "Subroutines"),
        ("G1 X#1", "Parameters"),
        ("G99", "G95"),
        ("G92 X9.4 Z-5 F1.5", "threading cycle"),
        ("G95 G1 Z-9 F100", "write G94"),
        ("G28", "G28.1"),
        ("G17 G2 X6 Z2 R3 F90", "G18"),
        ("G2 X6 Z-3 I1 K0 F90", "from its centre"),
        ("G2 X6 Z-3 R1 F90", "No arc"),
        ("G2 I1 P2 F90", "at most once"),
        ("G90.1 G2 I6 F90", "I and K"),
        ("G76 P1 Z-5 I-1 J0.5 K1 E0.1 L1", "lengthen E"),
        ("G2 X5 Z3 K6 F90", "outside the travel"),
        ("G0 X16", "Cross-slide"),
        ("G0 Y1", "no Y axis"),
    ],
)
def test_a_refused_line_names_its_cause_and_ends_the_program(line, words):
    shop = ProgramShop(**TRAVEL)
    replies = shop.send("G21", line, "G0 Z9", "sim wait 1")
    assert words in " ".join(replies) and "ALARM:3" in replies
    assert shop.place() == pytest.approx((3, 5), abs=0.001)


@pytest.mark.slow
def test_a_hold_brakes_along_the_path_and_an_override_changes_the_feed():
    shop = ProgramShop()
    shop.type(b"G1 Z11 X11 F300\n", 0.5)
    shop.type(b"!", 0.5)
    held = shop.place()
    shop.type(b"\x92" * 5, 0.5)
    assert shop.place() == held
    shop.type(b"~", 1)
    assert math.dist(held, shop.place()) == pytest.approx(2.5, abs=0.05)
    shop.work("G4 P0")
    *_, z_mm, x_mm = numpy.array(shop.samples).T
    assert distance_to_path(z_mm, x_mm, [(3, 5), (11, 11)]).max() < CLOSE_MM


def test_jogs_end_at_the_travel_and_can_be_cancelled():
    shop = ProgramShop(**TRAVEL)
    shop.work("$J=G91 X100 Z1 F900; $J=G91 Z1 F900; wait")
    assert shop.place() == pytest.approx((5, 14.75), abs=0.001)
    shop.type(b"$J=G91 X-9 F300\n" * 2, 0.5)
    assert shop.type(b"?")[-1].startswith("<Jog")
    shop.type(b"\x85", 1)
    assert shop.place()[1] == pytest.approx(12.25, abs=0.2)
    shop.work("$J=G91 X1 F300; wait")
    assert shop.place()[1] == pytest.approx(13.25, abs=0.2)


@pytest.mark.parametrize("word", ["S100", "T1", "K1"])
def test_a_jog_with_a_useless_word_is_told_which_to_remove(word):
    assert ProgramShop().send("$J=G91 Z-1 F300 " + word) == [
        f"[MSG:Nothing on this line uses {word[0]}: remove it]",
        f"error:{errors.WORD_UNUSED}",
    ]


def test_check_mode_follows_the_program_and_moves_nothing():
    shop = ProgramShop(**TRAVEL)
    replies = shop.send("$C", "G91 G0 Z4", "G10 L20 P1 Z0", "G76 P1 Z-5 I-1 J0.2 K1", "G0 Z9", "$C")
    assert [reply for reply in replies if "error" in reply] == ["error:15"]
    shop.work("G0 Z3; wait")
    assert numpy.ptp(numpy.array(shop.samples)[:, 2:], axis=0).max() == 0


def test_a_lathe_that_gives_up_its_cross_slide_keeps_its_zero_as_g54():
    shop = ProgramShop(rpm=0)
    shop.work("G55; G10 L20 P2 Z7")
    here_mm = shop.machine.carriage_mm
    shop.work("; ".join(f"unset {key}" for key in shop.axis.settings.texts if key[:2] == "x."))
    shop.work("apply")
    assert " G54 " in shop.work("$G")[0]
    offsets = shop.work("$#")
    assert f"[G54:0.000,0.000,{here_mm - 7:.3f}]" in offsets
    assert "[G55:0.000,0.000,0.000]" in offsets
    shop.work("G54 G0 Z2; G4 P0")
    assert shop.machine.carriage_mm == pytest.approx(here_mm - 5, abs=0.002)
