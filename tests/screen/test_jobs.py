"""The jobs, done in a real browser and judged on the simulated machine."""

import numpy
import pytest
from pytest import approx

from passo.settings.units import tidy
from passo.standards.names import find
from passo_host.catalogue.thread_list import names_by_series
from tests import ROOT
from tests.lathe import groove_errors_mm
from tests.machines.shop import Gauge
from tests.screen.rig import screen_on_a_port, simulated_screen, until

BOLT = ROOT / "examples/bolt.nc"
# As the drawing's module is given it.
DRAWN = "async (key) => (await import('./lathe.js')).lathe[key]"
PLAN_PIXELS = """() => {
  const canvas = document.getElementById("drawing");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((red, at) => at % 4 === 0 && red > 240 && data[at + 1] < 195).length;
}"""


def test_a_whole_thread_by_clicks_alone(screen, operator):
    gauge = Gauge(screen.machine)
    operator.press("1")
    operator.jog_key("z -").click()
    operator.sees("z", "2.000")
    operator.spin(500)
    operator.tab("Cycles")
    operator.field("Thread or pitch").click()
    operator.press("M fine", "M10x1.25")
    operator.enter("To Z", "-9")
    operator.enter("Passes", "3")
    assert operator.button("GO").is_disabled() and operator.page.evaluate(PLAN_PIXELS) == 0
    pulses = screen.machine.pulses
    operator.press("Plan")
    operator.sees("plan-told", "M10x1.25: 4 passes, 0.767 mm deep")
    operator.sees("limit", "At most 1063 rpm for 1.25 mm\nThe nut's PV limit")
    assert operator.page.evaluate(PLAN_PIXELS) > 100 and screen.machine.pulses == pulses
    assert operator.page.locator("#gauge").evaluate("m => m.value") == approx(500 / 1063, abs=0.01)

    operator.press("GO")
    operator.sees("message", "The cycle has ended")
    _, radii_mm = gauge.assert_one_groove(-6.5, -0.25, -1.25)
    assert 2 * radii_mm == approx(8.466, abs=0.005)
    assert gauge.diameters(-22, -9.2).min() == 10 and gauge.bar.gouge_mm == 0
    assert min(operator.page.evaluate(DRAWN, "bar")["outside"][0]) == approx(4.233, abs=0.003)


@pytest.mark.parametrize(
    ("kind", "figures", "told"),
    [
        ("Turn", {"Diameter": "9", "To Z": "-5", "Depth of cut": "1"}, "3 passes, 1.500 mm"),
        ("Taper", {"Diameter at face": "8", "To Z": "-9", "or 1 in": "5"}, "2.000 mm deep"),
        ("Ball", {"Diameter": "10", "Radius": "2"}, "Ball"),
        ("Face", {"To Z": "-0.5"}, "3.500 mm deep"),
        ("Part", {"To diameter": "8", "Peck": "0.5"}, "4 passes, 2.000 mm"),
    ],
)
def test_each_cycles_form_makes_its_plan_and_a_change_withdraws_it(operator, kind, figures, told):
    operator.tab("Cycles")
    operator.page.get_by_role("radio", name=kind).click()
    for name, figure in figures.items():
        operator.enter(name, figure)
    operator.press("Plan")
    operator.sees("plan-told", told)
    operator.may_press("GO")
    operator.enter("Feed in a turn", "0.2")
    assert operator.button("GO").is_disabled()


def test_every_name_in_the_picker_is_that_thread_to_the_board():
    names = [name for names in names_by_series().values() for name in names]
    assert len(names) > 400 and [find(tidy(name.lower())).name for name in names] == names


def test_a_thread_by_hand_on_one_axis(visit):
    with simulated_screen("mini-lathe") as screen:
        operator, machine = visit(screen.url), screen.machine
        assert not operator.page.get_by_role("tab", name="Cycles").is_visible()
        operator.tab("Stops")
        operator.enter("Z, toward chuck", "-4")
        operator.press("Here: Z, to tailstock", "Set Z stops")
        operator.sees("stops-in-force", "-4.000 to 3.000")
        operator.tab("By hand")
        machine.marks = marks = []
        operator.spin(300)
        operator.press("New thread")
        operator.sees("state", "at a stop")
        machine.marks = None
        operator.press("Return")
        operator.sees("advice", "Next, pass 1: feed in 0.200 mm")
        operator.sees("z", "3.000")
        operator.press("New thread")
        operator.sees("message", "another groove")
        operator.spin(600)
        machine.marks = marks
        operator.press("Pass")
        operator.sees("z", "-4.000")
        cutting = [mark for mark in marks if -6 < mark.carriage_mm < -3]
        first_mm = groove_errors_mm(cutting[:1], -1.5)[0]
        assert numpy.ptp(groove_errors_mm(cutting, -1.5, first_mm)) < 0.003
        assert len({round(mark.spindle_rev) for mark in cutting}) > 4  # both passes are there
        assert machine.carriage_mm == approx(-7, abs=0.001)

        operator.press("Return")
        operator.sees("z", "3.000")
        operator.enter("Feed in a turn", "0.5")
        operator.press("Feed")
        operator.sees("limit", "for feed 0.5 mm")
        operator.sees("z", "-4.000")


def test_in_inches_the_readout_the_jogs_and_the_touch_off_are_inches(screen, operator):
    operator.enter("To Z", "15")
    operator.press("Change the units")
    operator.sees("z", "0.1181")
    assert operator.field("To Z").input_value() == ""
    operator.press("0.1")
    operator.jog_key("z +").click()
    operator.sees("z", "0.2181")
    assert screen.machine.carriage_mm == approx(2.54, abs=0.003)
    operator.tab("Zero")
    operator.press("Zero X")
    operator.sees("message", "Fill in")
    operator.enter("The tool is on diameter", "1/2")
    operator.press("Zero X", "Zero Z")
    operator.sees("z", "0.0000")
    operator.press("Change the units")
    operator.sees("x", "12.700")


def test_an_alarm_is_shown_in_its_own_words_even_to_a_page_that_comes_later(visit):
    with simulated_screen("mini-lathe", pins__estop=10) as screen:
        screen.machine.open_circuits.add("estop")
        screen.let_pass(0.2)
        operator = visit(screen.url)
        operator.sees("alarm", "E-stop: it is pressed, or its wire is cut. Release it")
        operator.press("Clear the alarm")
        operator.page.wait_for_selector("#message.refusal")
        screen.machine.open_circuits.clear()
        screen.let_pass(0.1)
        operator.press("Clear the alarm")
        operator.page.wait_for_selector("#alarm", state="hidden")


def test_a_blank_board_says_what_it_needs(visit):
    with screen_on_a_port(None) as screen:
        visit(screen.url).sees("alarm", "Nothing will move until the machine is described")


def test_a_part_from_g_code(screen, operator):
    gauge = Gauge(screen.machine)
    operator.open_file("bolt.nc", BOLT.read_text().replace("\n", "\r\n").encode("utf-16"))
    operator.sees("program-name", "bolt.nc: ready to run")
    assert screen.machine.pulses == 0 and operator.page.evaluate(PLAN_PIXELS) > 100
    operator.press("Run")
    for tool in (1, 2):
        operator.sees("program-note", f"Put in tool {tool}")
        operator.press("Resume")
        operator.sees("program-name", "running")
    operator.sees("program-name", "finished")
    # Within a turn's feed of the fillet at Z -11.5, the surface is cut by a tool already on it.
    assert gauge.diameters(-11.5 + 0.12, -10.4) == approx(7.9, abs=0.005)
    gauge.assert_one_groove(-7.5, -2.5, -1.25)
    assert gauge.bar.gouge_mm < 0.01


def test_a_faulty_program_is_listed_and_moves_nothing(screen, operator):
    operator.open_file("bad.nc", b"G21 G7\nG0 Z5\nG41 D1\nG1 X2\n")
    operator.sees("program-note", "bad.nc:3: G41 D1")
    assert operator.button("Run").is_disabled() and screen.machine.pulses == 0


def test_on_one_axis_a_file_is_checked_and_each_pause_is_shown_and_takes_its_own_tap(visit):
    with simulated_screen("mini-lathe") as screen:
        operator = visit(screen.url)
        operator.open_file("bad.nc", b"G1 Z-3 F300\nG41\n")
        operator.sees("program-note", "bad.nc:2: ")
        operator.open_file("good.nc", b"G21\n\nM0 (withdraw the tool)\nM0 (feed in)\nG0 Z9\n")
        operator.sees("program-name", "good.nc: ready")
        operator.press("Run")
        operator.sees("program-note", "withdraw the tool")
        operator.button("Resume").evaluate("k => [k.click(), setTimeout(() => k.click(), 200)]")
        screen.let_pass(1)
        operator.sees("program-note", "feed in")
        assert screen.machine.pulses == 0


def test_a_restart_of_the_board_is_told_until_it_has_been_seen(screen, operator):
    operator.open_file("short.nc", b"G21 G0 Z9\n")
    operator.sees("program-name", "ready")
    assert not operator.page.locator("#alarm").is_visible()
    operator.send("sim power-cycle")
    operator.sees("alarm", "The board has restarted")
    operator.tab("Program")
    operator.press("Run")
    operator.sees("message", "Touch off again")
    assert screen.machine.pulses == 0
    operator.press("I will check them")
    operator.page.wait_for_selector("#alarm", state="hidden")


def test_go_and_again_need_their_plan_in_view_and_another_page_finds_it(visit, screen, operator):
    operator.spin(800)
    operator.tab("Cycles")
    operator.enter("To Z", "-6")
    operator.enter("Deeper by", "0.3")
    operator.press("Plan")
    operator.sees("message", "The tool pulls out in the last")
    assert operator.field("Deeper by").input_value() == ""
    operator.press("GO")
    until(lambda: screen.bench.console.controller.cycles.current.passes_made)
    operator.press("STOP")
    operator.sees("state", "At rest")
    operator.may_press("GO")
    operator.may_press("Again")
    operator.enter("To Z", "-4")
    assert operator.button("GO").is_disabled() and operator.button("Again").is_disabled()

    other = visit(screen.url)
    other.press("Take control")
    other.tab("Cycles")
    assert other.field("To Z").input_value() == "-6"
    other.may_press("GO")


def test_the_log_has_the_boards_data_too(operator):
    operator.send("get screw.lead")
    operator.sees("journal", "[SETTING:screw.lead=")


@pytest.mark.parametrize("preset", ["mini-lathe", "mini-lathe-xz"])
def test_a_program_holds_resumes_and_is_ended_for_good_by_stop(visit, preset):
    with simulated_screen(preset) as screen:
        operator, machine = visit(screen.url), screen.machine
        operator.open_file("long.nc", b"G21 G91 G94\n" + b"G1 Z0.5 F120\n" * 400)
        operator.sees("program-name", "ready")
        operator.press("Run")
        operator.sees("z", "4.")  # the readout lives on while lines wait
        operator.press("Hold")
        operator.sees("state", "On hold")
        screen.let_pass(0.2)
        held_mm = machine.carriage_mm
        operator.press("Resume")
        until(lambda: machine.carriage_mm > held_mm + 0.6)
        operator.press("STOP")
        operator.sees("program-name", "stopped")
        screen.let_pass(0.3)
        stopped_mm = machine.carriage_mm
        screen.let_pass(1)
        assert machine.carriage_mm == stopped_mm
        operator.tab("Jog")
        operator.jog_key("z +").click()
        until(lambda: machine.carriage_mm == approx(stopped_mm + 0.1, abs=0.002))


def test_a_double_tap_on_run_runs_it_once(screen, operator):
    operator.open_file("short.nc", b"G21 G91 G0 Z0.5\n")
    operator.sees("program-name", "ready")
    operator.button("Run").evaluate("key => [key.click(), key.click()]")
    operator.sees("program-name", "finished")
    screen.let_pass(1)
    assert screen.machine.carriage_mm == approx(0.5, abs=0.002)


@pytest.mark.parametrize("preset", ["mini-lathe", "mini-lathe-xz"])
def test_an_alarm_ends_a_program_that_is_paused(visit, preset):
    with simulated_screen(preset, pins__estop=10) as screen:
        operator = visit(screen.url)
        operator.open_file("pause.nc", b"G21 G91\nM0\nG0 Z5\n")
        operator.sees("program-name", "ready")
        operator.press("Run")
        operator.sees("program-name", "paused")
        screen.machine.open_circuits.add("estop")
        operator.sees("program-name", "broken off")
        assert screen.machine.pulses == 0


def test_on_a_port_the_work_is_sketched_from_the_readout(visit):
    with screen_on_a_port("mini-lathe-xz") as screen:
        operator = visit(screen.url)
        assert not operator.button("Spindle on").is_visible()
        operator.tab("Zero")
        operator.enter("Bar diameter", "12")
        operator.enter("Bar length", "10")
        operator.press("New bar")
        for line in (
            "zero 1",
            "zero x 12",
            "sim spindle 600 0.1",
            "cut turn 11 to -5 depth 1",
            "go",
        ):
            operator.send(line)
        operator.sees("message", "The cycle has ended")
        radii_mm = operator.page.evaluate(DRAWN, "bar")["outside"][0]
        assert set(radii_mm[:590]) == {6} and set(radii_mm[700:]) == {5.5}
