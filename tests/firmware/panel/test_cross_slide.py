"""The cross-slide and its cycles by key presses alone, judged by the machine's truth."""

import ast
import inspect
import subprocess
import sys

import pytest
from pytest import approx

from passo.panel import (
    cycle_page,
    dialled_cycle,
    slide_keys,
)
from passo.panel.tm1638 import Tm1638
from passo_host.sim.tool import turning_tool
from tests.firmware.panel.operator import PanelLathe

STEP_MM = 1 / 1600


class SlideLathe(PanelLathe):
    def __init__(self, **changes):
        super().__init__("mini-lathe-xz", **changes)

    def jog(self, keys):
        for key in keys.split():
            self.press(key)
            self.run(0.15)
        self.run(0.3)
        return self.words()

    def place(self):
        return self.machine.carriage_mm, self.machine.slide_mm

    def tool_diameter_mm(self):
        return 2 * (self.machine.slide_mm - self.machine.workpiece.axis_mm)

    def touch_off(self, diameter_mm):
        """Whole millimetres, while X is shown and reads 0."""
        self.press("set return" + " more" * (diameter_mm % 10))
        return self.press("left" + " more" * (diameter_mm // 10) + " return")

    def set_up(self, stock="10 20", diameter_mm=10, clear="right", then=""):
        """Leaves X shown, a stop at Z -4 and the tool at Z 2. `clear` and `then` jog X."""
        self.do("sim stock " + stock)
        work = self.machine.workpiece
        work.tool = turning_tool(is_inside=bool(work.bore_mm))
        self.press("set set more set set")
        self.touch_off(diameter_mm)
        self.jog(clear)
        self.press("set set set set")
        self.jog("left " * 4)
        self.press("set left")
        self.jog("right " * 6)
        self.press("set set")
        self.jog(then)

    def go(self):
        return self.press("pass", 1)

    def until(self, label, most_s=60):
        """Gives what the digits said on the way."""
        texts = []
        while not self.words().startswith(label):
            assert len(texts) < 10 * most_s, texts[-1]
            texts.append(self.words())
            self.run(0.1)
        return list(dict.fromkeys(texts))

    def diameters_mm(self, surface, from_mm=-2.5, to_mm=-0.5):
        work = self.machine.workpiece
        along_mm = work.z_mm - work.face_mm
        radii_mm = getattr(work, surface)[:, (from_mm < along_mm) & (along_mm < to_mm)]
        return 2 * radii_mm.min(), 2 * radii_mm.max()

    def assert_unharmed(self):
        assert (self.machine.workpiece.gouge_mm, self.machine.workpiece.crash_mm) == (0, 0)


@pytest.fixture
def lathe():
    return SlideLathe()


def test_set_set_goes_round_the_views_and_the_keys_move_the_axis_shown(lathe):
    assert [lathe.press("set set") for _ in range(3)] == ["0.000", "d 0.000", "F.10 0"]
    lathe.press("set set set set more")
    lathe.jog("right right")
    z_mm, x_mm = lathe.place()
    lathe.jog("right")
    lathe.machine.handwheel_edges += 2
    lathe.run(1)
    assert lathe.place() == approx((z_mm, x_mm + 1), abs=STEP_MM) and lathe.words() == "d 4.000"
    lathe.press("set more")  # which shows the dial
    lathe.jog("left")
    assert lathe.place() == approx((z_mm - 1, x_mm + 1), abs=STEP_MM)


@pytest.mark.slow
def test_x_halts_at_its_own_stops_and_the_tools_move_them(lathe):
    lathe.press("set set set set")
    lathe.jog("left left")
    stop_mm = lathe.machine.slide_mm
    assert lathe.press("set left") == "StoP on" and "left" in lathe.panel.lamps()
    lathe.press("right", 0.7)
    lathe.run(0.3)
    assert lathe.press("left", 2) == "d -0.200" and lathe.press("left") == "At End"
    assert lathe.place() == approx((0, stop_mm), abs=STEP_MM)
    lathe.press("set", 1.7)
    assert lathe.press("set set set less") == "dL -0.300"
    lathe.press("stop")
    lathe.jog("left left")
    assert lathe.machine.slide_mm == approx(stop_mm - 0.05, abs=STEP_MM)
    lathe.press("set set")
    assert "left" not in lathe.panel.lamps()


def test_touching_off_in_inches_moves_nothing_and_stop_cancels_it():
    lathe = SlideLathe(units="inch")
    lathe.press("set set set set set return more more")
    assert lathe.seen() == {"At 0.2000", "At 0. 000"}
    lathe.machine.handwheel_edges += 8
    assert lathe.press("stop") == "d 0.0000"
    assert lathe.press("set return less more more more right more return") == "d 0.3100"
    assert lathe.place() == (0, 0)
    lathe.jog("right")
    x_mm = lathe.machine.slide_mm
    assert lathe.jog("right") == "d 0.3300"
    assert lathe.machine.slide_mm - x_mm == approx(0.127, abs=STEP_MM)


@pytest.mark.slow
def test_turning_between_stops_with_a_pause_and_a_little_more(lathe):
    lathe.set_up(then="left")
    lathe.press("set set more more more set set set set")  # 0.2 mm a turn
    lathe.jog("left")
    lathe.press("set left")
    lathe.jog("right")
    lathe.spindle(900)
    start = lathe.place()
    lathe.press("pass")
    assert "to 9.000" in lathe.seen()
    assert lathe.press("pass") == "out 3 P"
    assert lathe.press("pass") == "HoLd"
    lathe.run(1.5)
    assert lathe.place() == start

    assert lathe.go() == "Cut 1-3" and "pass" in lathe.panel.lamps()
    assert lathe.press("left") == lathe.press("more") == lathe.press("set less") == "In Cut"
    lathe.press("pass", 5)  # to pause, however long it is held
    assert lathe.seen() == {"PAU 1-3"}
    assert lathe.diameters_mm("outside_mm") == approx((9.6, 9.6), abs=0.02)
    lathe.go()
    assert lathe.until("End") == ["Cut 2-3", "Cut 3-3"]
    assert lathe.diameters_mm("outside_mm", -3.7) == approx((9, 9), abs=0.02)
    assert lathe.diameters_mm("outside_mm", -20, -4.01) == (10, 10)
    before_mm, _ = lathe.diameters_mm("outside_mm")

    assert lathe.press("more " * 5) == "Add 0.040"
    assert lathe.go() == "At End"  # the X stop is a wall
    lathe.press("right")
    lathe.jog("left")
    assert lathe.press("set left") == "StoP oFF"
    assert lathe.press("pass") == "End 3-3"
    lathe.press("more " * 5)
    assert lathe.go() == "Cut 3-3"
    lathe.until("End")
    assert lathe.diameters_mm("outside_mm")[0] == approx(before_mm - 0.04, abs=0.002)
    lathe.assert_unharmed()


@pytest.mark.slow
def test_a_thread_is_stopped_and_taken_up_again_in_its_groove(lathe):
    lathe.press("set less set less")
    lathe.set_up()
    assert lathe.press("pass pass") == "out 6 P"
    assert lathe.go() == "no SPIn"
    lathe.spindle(300)
    lathe.go()
    lathe.until("Cut 3")
    while lathe.machine.carriage_mm - lathe.machine.workpiece.face_mm > -1 or (
        lathe.tool_diameter_mm() > 10
    ):
        lathe.run(0.01)
    lathe.press("stop")
    lathe.run(1)
    assert lathe.words() == "PAU 2-6" and lathe.tool_diameter_mm() > 10.5
    stopped = lathe.place()
    lathe.press("set set set set set set")  # to Z, where PASS must not begin a plain pass
    assert lathe.press("pass", 1.5) == "PAU 2-6" and lathe.place() == stopped
    lathe.go()
    assert lathe.until("End") == [f"Cut {number}-6" for number in range(3, 7)]
    root_mm, crest_mm = lathe.diameters_mm("outside_mm")
    assert root_mm == approx(10 - 2 * 0.6134, abs=0.01)
    assert crest_mm == approx(10, abs=0.01)  # which a second groove would have cut away
    lathe.assert_unharmed()
    assert lathe.press("return pass").startswith("th")


@pytest.mark.slow
@pytest.mark.parametrize("rpm", [300, -300])
def test_a_nut_of_either_hand(lathe, rpm):
    lathe.press("set less set less" + " set more" * (rpm < 0))
    lathe.set_up("10 20 6", 6, clear="left")
    lathe.spindle(rpm)
    assert lathe.press("pass pass") == "In 5 P"
    lathe.go()
    lathe.until("End")
    assert lathe.diameters_mm("inside_mm") == approx((6, 6 + 2 * 0.5413), abs=0.01)
    lathe.assert_unharmed()


@pytest.mark.slow
def test_boring(lathe):
    lathe.set_up("10 20 6", 6, clear="left", then="right")
    lathe.spindle(1500)
    assert lathe.press("pass more pass") == "In 3 P"
    lathe.go()
    lathe.until("End")
    assert lathe.diameters_mm("inside_mm") == approx((7, 7), abs=0.01)
    lathe.assert_unharmed()


@pytest.mark.slow
def test_refusals_move_nothing(lathe):
    lathe.press("set less set less set set more set set")
    assert lathe.press("pass") == "SEt StoP"
    lathe.press("set set set left")
    assert lathe.press("set set set set pass") == "At End"
    lathe.press("set set")
    lathe.jog("right " * 6)
    start = lathe.place()
    assert lathe.press("set set set set pass pass") == "no dIA"
    lathe.press("stop")
    lathe.touch_off(10)
    assert lathe.press("pass pass") == "CAnnot"  # the tool is not clear of the work
    assert lathe.press("stop set left pass less pass") == "At End"  # the X stop
    lathe.press("stop set left")
    lathe.spindle(2500)
    assert lathe.press("pass pass") == "too FASt"
    assert lathe.place() == start


@pytest.mark.slow
def test_a_stalled_spindle_is_an_alarm_and_clearing_it_starts_nothing(lathe):
    lathe.set_up(then="left")
    lathe.spindle(1500)
    lathe.press("pass less pass")
    lathe.go()
    lathe.run(1)
    lathe.spindle(0)
    lathe.until("StALL")
    lathe.spindle(1500)
    stopped = lathe.place()
    assert lathe.go() == "StALL"
    lathe.press("set stop")
    assert lathe.seen() == {"PAU 0-3"} and lathe.place() == stopped
    lathe.go()
    lathe.until("End")
    assert lathe.diameters_mm("outside_mm") == approx((9, 9), abs=0.01)


@pytest.mark.slow
def test_it_shows_and_pauses_the_consoles_cycle_but_never_starts_one_unseen(lathe):
    lathe.set_up(then="left")
    lathe.spindle(1500)
    lathe.press("pass less pass")
    start = lathe.place()
    lathe.panel.pressed = {"pass"}
    lathe.do("sim wait 0.2", "cut turn 8 to -3", "sim wait 1.5")
    lathe.panel.pressed = set()
    assert lathe.place() == start
    lathe.do("go", "sim wait 1.3")
    assert lathe.words() == "Cut 1-4"
    lathe.press("pass")
    lathe.do("wait")
    assert "PAU 1-4" in lathe.seen()


@pytest.mark.slow
def test_a_plain_pass_is_still_there(lathe):
    lathe.set_up()
    lathe.spindle(1500)
    z_mm, x_mm = lathe.place()
    lathe.press("set set pass")
    lathe.run(3)
    assert lathe.place() == approx((z_mm - 6, x_mm), abs=STEP_MM)


def test_every_word_can_be_drawn(lathe):
    chip = Tm1638(lathe.hardware, lathe.machine.panel_pins)
    modules = (cycle_page, dialled_cycle, slide_keys)
    nodes = [node for module in modules for node in ast.walk(ast.parse(inspect.getsource(module)))]
    texts = {node.value for node in nodes if isinstance(getattr(node, "value", 0), str)}
    for text in {text for text in texts if len(text) <= 8} - {"Panel: ", "Cycle", "PointMm"}:
        chip.show(text, 0)
        assert lathe.panel.text().rstrip() == text.rstrip()


@pytest.mark.slow
def test_a_panel_with_one_axis_loads_none_of_it():
    script = (
        "import sys; from tests.firmware.panel.operator import PanelLathe;"
        "PanelLathe().press('set set set set pass');"
        "assert not [name for name in sys.modules if name.startswith('passo.panel.slide')]"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
