"""Threads by name, and quantities as machinists write them."""

import json

import pytest

from passo.settings.units import tidy
from passo.standards.names import find
from passo.standards.standard_thread import name_of
from passo_host.catalogue.thread_list import search
from passo_host.protocol import fields
from tests.firmware.panel.operator import PanelLathe
from tests.lathe import Lathe, passo

IN = 25.4


@pytest.fixture
def lathe():
    return Lathe()


# Published basic sizes, from the tables that docs/thread-names.md names.
@pytest.mark.parametrize(
    ("name", "pitch_mm", "angle_deg", "major_mm", "minor_mm"),
    [
        ("M10", 1.5, 60, 10, 8.160),
        ("M10 inside", 1.5, 60, 10, 8.376),
        ("m10 x 0.75", 0.75, 60, 10, 9.080),
        ("#10-32", IN / 32, 60, 0.19 * IN, 3.853),
        ("10-32 UNF inside", IN / 32, 60, 0.19 * IN, 3.967),
        ("1/4-28", IN / 28, 60, 6.35, 5.237),
        ("1/2 UNF inside", IN / 20, 60, 12.7, 11.326),
        ("1/4 BSW", IN / 20, 55, 6.35, 0.1860 * IN),
        ("1 BSW inside", IN / 8, 55, IN, 0.8400 * IN),
        ("G1/4", IN / 19, 55, 13.157, 11.445),
        ("G1 inside", IN / 11, 55, 33.249, 30.291),
        ("1/2 BSPT", IN / 14, 55, 20.955, 18.631),
        ("2BA", 0.81, 47.5, 4.7, 3.73),
        ("Tr20x4", 4, 30, 20, 15.5),
        ("Tr20x4 inside", 4, 30, 20.5, 16),
        ("Tr8x1.5", 1.5, 30, 8, 6.2),
        ("1/2-10 ACME", IN / 10, 29, 12.7, 0.38 * IN),
        ("3/8 ACME", IN / 12, 29, 9.525, 0.2817 * IN),
    ],
)
def test_a_name_gives_the_standards_thread(lathe, name, pitch_mm, angle_deg, major_mm, minor_mm):
    told = lathe.ask(f"thread {name}")
    figures = [float(told[key]) for key in ("angle_deg", "major_mm", "minor_mm", "full_depth_mm")]
    depth_mm = (major_mm - minor_mm) / 2
    assert figures == pytest.approx([angle_deg, major_mm, minor_mm, depth_mm], abs=0.003)
    lathe.do("sim turn 1")
    assert lathe.machine.carriage_mm == pytest.approx(-pitch_mm, abs=0.001)


@pytest.mark.parametrize(
    ("name", "field", "mm"),
    [
        ("1/4 NPT", "face_minor_mm", 0.4329 * IN),
        ("1 NPT", "face_minor_mm", 1.1441 * IN),
        ("1/2 NPT inside", "face_major_mm", (0.77843 + 0.8 / 14) * IN),
        ("R1/2", "face_major_mm", 20.955 - 8.2 / 16),
        ("Rc1/2", "face_minor_mm", 18.631),
    ],
)
def test_a_taper_is_given_at_the_face_of_the_work(lathe, name, field, mm):
    told = lathe.ask(f"thread {name}")
    assert told["taper"] == "1:16" and float(told[field]) == pytest.approx(mm, abs=0.003)


def test_every_listed_name_means_itself_as_it_is_listed_and_as_it_is_replied():
    names = [name_of(entry) for entry in search("")]
    assert len(set(names)) == len(names) > 400
    for name in names:
        assert find(tidy(name)).name == find(tidy(name.replace(" ", ""))).name == name


@pytest.mark.parametrize(
    ("name", "offered"),
    [
        ("M8x1.3", "M8x1.25"),
        ("M13", "M14x2"),
        ("M15", "M15x1.5 or M15x1"),
        ("1/4-21", "1/4-20 UNC"),
        ("1/2-10", "1/2-10 ACME"),
        ("1/2-12", "1/2 BSW"),
        ("1/2 BSP", "G1/2 or R1/2"),
        ("1 UNC", "#1-64 UNC or 1-8 UNC"),
        ("Tr16", "Tr16x4 or Tr16x2"),
        ("Tr20x7P4", "Tr20x4"),
        ("5/16 UNX", "5/16-18 UNC"),
        ("17BA", "16BA"),
    ],
)
def test_an_unknown_or_ambiguous_name_is_refused_with_the_nearest(lathe, name, offered):
    lathe.do("sim spindle 100 0.1")
    assert offered in lathe.refused(f"thread {name}", 2)
    lathe.assert_stays_still()


def test_the_depth_follows_the_form_through_a_power_off(lathe):
    bare = lathe.ask("thread 11tpi")
    assert (bare["full_depth_mm"], bare["assumed_angle_deg"]) == ("1.416", "60")
    lathe.do("thread G1 inside", "sim power-cycle", "pickup")
    assert lathe.ask("pass")["full_depth_mm"] == "1.479"
    assert [lathe.ask("groove")[key] for key in ("name", "inside")] == ["G1", "1"]


@pytest.mark.parametrize(
    ("line", "mm_per_turn"),
    [
        ("thread 1.25 lh", 1.25),
        ("thread M8 left", 1.25),
        ("thread 11 1/2 tpi", -IN / 11.5),
        ("thread 1 1/8-7", -IN / 7),
        ("thread Tr10x4(P2)", -4),
        ("thread 1 1/2-8 internal", -IN / 8),
        ("thread 1/2-20 NF", -IN / 20),
        ("thread 1/4 x 20", -IN / 20),
        ("thread M6 starts 2", -2),
        ("thread 1/4", -0.25),
    ],
)
def test_ways_to_write_a_thread(lathe, line, mm_per_turn):
    lathe.do(line, "sim turn 1")
    assert lathe.machine.carriage_mm == pytest.approx(mm_per_turn, abs=0.001)


@pytest.mark.parametrize(
    ("line", "mm"), [("jog 1 1/2", 1.5), ("jog -1 1/8in", -28.575), ("move 1 1/4 in 900", 31.75)]
)
def test_a_whole_number_and_a_fraction_are_one_quantity(lathe, line, mm):
    lathe.do(line, "sim wait 2.5")
    assert lathe.machine.carriage_mm == pytest.approx(mm, abs=0.001)


def test_a_mixed_number_is_one_stop_but_nought_and_a_fraction_are_two(lathe):
    assert "missing" in lathe.refused("stops -1 1/2 in", 3)
    assert lathe.ask("stops -1 1/2 in 0") == {"min_mm": "-38.1", "max_mm": "0"}
    assert lathe.ask("stops 0 1/2 in") == {"min_mm": "0", "max_mm": "12.7"}


@pytest.mark.parametrize(("line", "word"), [("thread -1.5", "left"), ("feed -0.1", "reverse")])
def test_a_sign_points_to_the_word_that_reverses(lathe, line, word):
    assert f"add {word}" in lathe.refused(line, 52)


def test_pounds_as_people_write_them(lathe):
    lathe.do("set load.mass 20 lbs", "set load.force 50 lbs", "apply")
    live = lathe.console.controller.live
    assert (live["load.mass"], live["load.force"]) == pytest.approx((9.0718, 222.41), rel=1e-4)


def test_an_inch_users_panel_is_in_inches_even_for_a_metric_thread():
    lathe = PanelLathe(units="inch")
    assert lathe.words() == "F.004 0"
    lathe.do("feed 0.0025in", "sim wait 0.2", "off")
    assert lathe.words() == "F2.St 0"  # seven segments have one shape for 5 and S
    lathe.do("thread M8", "sim wait 0.1", "off")
    lathe.press("set set left")
    assert lathe.until_still() == pytest.approx(-0.254, abs=0.001)
    assert lathe.words() == "-0.0100"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("M10", ["M10x1.5", "M10x1.25", "M10x1", "M10x0.75"]),
        ("m1", ["M1x0.25", "M1x0.2"]),
        ("1/4-20", ["1/4-20 UNC"]),
        ("10-32", ["#10-32 UNF"]),
        ("1/2 pipe", ["G1/2", "R1/2", "1/2 NPT"]),
    ],
)
def test_passo_threads_finds(text, names):
    assert [name_of(entry) for entry in search(text)] == names


@pytest.mark.slow
def test_passo_threads_at_the_command_line(lathe):
    (listed,) = json.loads(passo("threads", "G1/2", "--json").stdout)["threads"]
    told = fields(lathe.do("thread G1/2"), "THREAD")
    assert f"{listed['depth_mm']:.3f}" == told["full_depth_mm"]
    assert "0.2500" in passo("threads", "1/4-20", "--units", "inch").stdout
    missed = passo("threads", "M13")
    assert missed.returncode == 2 and "M14x2" in missed.stderr


@pytest.mark.slow
def test_passo_gears_takes_a_name():
    by_name, by_pitch = (
        passo("gears", pitch, "--lead", "16tpi", "--gears", "mini-lathe", "--json").stdout
        for pitch in ("1/2 BSW", "12tpi")
    )
    assert by_name == by_pitch and json.loads(by_name)["trains"]
