"""Jogging, the handwheel, stops, warnings and alarms."""

import ast
import inspect

import pytest
from pytest import approx

from passo.panel import dial, jogging, panel, readout, setup_pages, words
from passo.panel.tm1638 import Tm1638
from tests.firmware.panel.operator import PanelLathe

STEP_MM = 1.5875 / 4800


@pytest.fixture
def lathe():
    return PanelLathe()


def test_taps_jog_by_the_chosen_step_in_the_chosen_unit(lathe):
    assert lathe.press("set set left left left right") == "-0.200"
    assert lathe.press("less") == "StEP 0.01"
    lathe.press("left set less set set")
    assert lathe.machine.carriage_mm == approx(-0.21, abs=STEP_MM)
    assert lathe.press("set return right") == "0.0010"
    assert lathe.machine.carriage_mm == approx(-0.21 + 0.0254, abs=STEP_MM)


def test_a_held_jog_runs_steadily_and_ends_with_the_key(lathe):
    lathe.press("right", 1.5)
    lathe.run(0.03)
    lathe.assert_stays_still()
    assert lathe.machine.carriage_mm == approx(0.1 + 400 / 60, rel=0.05)
    lathe.assert_within_limits()


def test_a_held_jog_does_not_undo_a_stop_from_the_console(lathe):
    lathe.panel.pressed = {"right"}
    lathe.run(0.8)
    lathe.do("stop", "wait")
    lathe.assert_stays_still("sim wait 0.7")


def test_jogs_halt_at_a_stop_and_at_the_end_of_the_travel():
    lathe = PanelLathe(axis__min=-2, axis__max=50)
    assert lathe.press("right set right") == "StoP on" and "right" in lathe.panel.lamps()
    assert lathe.press("set left") == "bAd StoP"
    for key, end_mm in (("left", -2), ("right", 0.1)):
        assert lathe.press(key, 1.2) == "At End"
        assert lathe.until_still() == approx(end_mm, abs=STEP_MM)
    assert lathe.press("set right") == "StoP oFF" and "right" not in lathe.panel.lamps()
    lathe.press("right")
    assert lathe.until_still() == approx(0.2, abs=STEP_MM)


def test_the_handwheel_is_live_only_with_the_position_on_show(lathe):
    lathe.do("sim wheel 5")
    lathe.press("set set")
    assert lathe.machine.pulses == 0
    lathe.do("sim wheel -12", "sim wheel 2")
    assert lathe.until_still() == approx(-1, abs=STEP_MM)
    for edges in (1, -1, -1, 1):  # it trembles about a click
        lathe.machine.handwheel_edges += edges
        lathe.assert_stays_still()


def test_the_handwheel_is_dead_in_a_cut_and_keeps_nothing_for_later(lathe):
    lathe.press("set set pass")
    lathe.do("sim wheel 5")
    lathe.press("stop")
    assert lathe.until_still() == 0


def test_a_spun_handwheel_builds_no_backlog(lathe):
    lathe.press("set set more")
    for _ in range(20):
        lathe.machine.handwheel_edges += 40
        lathe.run(0.05)
    lathe.run(0.4)
    lathe.assert_stays_still()
    end_mm = lathe.machine.carriage_mm
    assert end_mm > 15 and end_mm == approx(round(end_mm), abs=STEP_MM)
    lathe.assert_within_limits()


@pytest.mark.slow
def test_it_warns_near_the_top_speed_then_refuses_and_alarms_in_words(lathe):
    lathe.choose_thread()
    lathe.spindle(900)
    assert lathe.seen(1.5) >= {"1.25 900"} and "toP 1063" not in lathe.seen()
    lathe.spindle(1000)
    assert lathe.seen() == {"1.25 1000", "toP 1063"}
    lathe.spindle(1100)
    assert lathe.press("pass") == "too FASt" and lathe.machine.pulses == 0
    lathe.spindle(1000)
    lathe.press("pass")
    lathe.spindle(1200)
    assert lathe.seen(1.5) == {"too FASt"} and "stop" in lathe.panel.lamps()
    lathe.spindle(0)
    assert lathe.press("stop left pass") == "too FASt"
    assert lathe.press("set stop") == "1.25 0"


def test_an_e_stop_is_cleared_only_once_released():
    lathe = PanelLathe(pins__estop=10)
    lathe.send("sim estop on")
    assert lathe.press("set stop left") == "E-StoP"
    lathe.send("sim estop off")
    assert lathe.press("left") == "E-StoP" and lathe.machine.pulses == 0
    lathe.press("set stop left")
    assert lathe.until_still() == approx(-0.1, abs=STEP_MM)


def test_a_lost_position_is_said_until_it_is_zeroed(lathe):
    lathe.do("release")
    lathe.press("set set")
    assert lathe.seen() == {"0.000", "no PoS"}
    lathe.press("set return")
    assert lathe.seen() == {"0.000"}


def test_homing_from_the_panel():
    lathe = PanelLathe(pins__limit_min=11, axis__home="min", axis__min=-3, axis__max=50)
    assert lathe.press("pass") == "no rEF"
    lathe.press("set return")
    lathe.until_still()
    assert lathe.words() == "-3.000" and lathe.ask("status")["homed"] == "1"


def test_stop_also_ends_what_the_console_has_waiting(lathe):
    lathe.type(b"move 50\nwait\nmove 0\n", 0.1)
    assert lathe.press("left") == "bUSY"
    assert lathe.press("stop") == "HALtEd"
    assert lathe.until_still() > 3
    assert "ALARM:3" in lathe.heard()


def test_stop_that_falls_between_two_console_lines_ends_the_next(lathe):
    lathe.do("move 1", "wait")
    lathe.panel.pressed = {"stop"}
    lathe.run(0.05)
    assert "ALARM:3" in lathe.send("move 50", "wait")
    assert lathe.until_still() < 1.1


@pytest.mark.parametrize("lines", [["G21"], ["G0 Z1"], ["G0 Z1", "G4 P0", "$G", "(note)"]])
def test_stop_between_two_lines_of_g_code_locks_out_the_next(lathe, lines):
    lathe.do(*lines, "sim wait 0.3")
    assert lathe.press("stop") == "HALtEd"
    pulses = lathe.machine.pulses
    assert lathe.send("G0 Z5")[-1] == "error:9"
    assert lathe.press("set stop stop") == "F.10 0" and lathe.machine.pulses == pulses
    lathe.do("G0 Z2", "wait")
    assert lathe.machine.carriage_mm == approx(2, abs=STEP_MM)


@pytest.mark.parametrize(
    "end", ["M2", "M30", "\x18", "wait", "stop", "sim key left", "sim key left 0.7", "sim key pass"]
)
def test_stop_locks_nothing_once_the_program_is_over_or_the_operator_has_taken_over(lathe, end):
    lathe.do("G0 Z1", "sim wait 0.3", end, "sim key stop", "G0 Z2", "wait")
    assert lathe.machine.carriage_mm == approx(2, abs=STEP_MM)


def test_a_jog_that_the_console_takes_over_is_no_longer_the_panels(lathe):
    lathe.press("set set more")
    lathe.machine.handwheel_edges += 10
    lathe.run(0.06)
    lathe.type(b"move 50\nwait\nmove 0\n", 0.2)
    assert lathe.press("left") == "bUSY"
    assert lathe.press("stop") == "HALtEd"
    assert lathe.until_still() > 3


def test_zeroing_does_not_make_the_consoles_cut_the_panels(lathe):
    lathe.do("thread 1")
    assert lathe.press("set return stop") == "HALtEd"


def test_the_finest_inch_step_fits_the_digits(lathe):
    assert lathe.press("set less set set less") == "StEP0.001"
    lathe.press("right")
    assert lathe.machine.carriage_mm == approx(0.0254, abs=STEP_MM)


def test_what_does_not_fit_the_digits_is_cut_short(lathe):
    Tm1638(lathe.hardware, lathe.machine.panel_pins).show("123456.7890", 0)
    assert lathe.panel.text() == "123456.78"


def test_every_word_can_be_drawn(lathe):
    chip = Tm1638(lathe.hardware, lathe.machine.panel_pins)
    modules = (dial, jogging, panel, readout, setup_pages, words)
    nodes = [node for module in modules for node in ast.walk(ast.parse(inspect.getsource(module)))]
    texts = {node.value for node in nodes if isinstance(getattr(node, "value", 0), str)}
    texts = {text for text in texts if len(text) <= 8 and text != text.lower()} - {"Panel: "}
    assert len(texts) > 30
    for text in [*texts, "d HAnd", "dL", "dr", "-0.123", "4567.89"]:
        chip.show(text, 0)
        assert lathe.panel.text().rstrip() == text.rstrip()


def test_sim_lines_work_the_panel(lathe):
    replies = lathe.do("sim key more", "sim panel")
    assert "[PANEL:digits=F.12____0 lamps=less]" in replies
    assert "set, less" in lathe.refused("sim key go", 3)
