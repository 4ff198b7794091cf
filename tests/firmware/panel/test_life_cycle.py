"""Starting, stopping, remembering, and failing."""

import subprocess
import sys

import pytest
from pytest import approx

from passo.panel.readout import Readout
from passo_host.sim.flash import Flash
from tests.firmware.panel.operator import PINS, PanelLathe
from tests.lathe import Lathe


@pytest.fixture
def writes(monkeypatch):
    names, rename = [], Flash.rename
    monkeypatch.setattr(Flash, "rename", lambda *told: (names.append(told[2]), rename(*told)))
    return names


@pytest.mark.slow
def test_without_pins_it_is_never_imported():
    script = (
        "import sys; from tests.lathe import Lathe; Lathe().do('apply', 'jog 1', 'wait');"
        "assert not [name for name in sys.modules if name.startswith('passo.panel')]"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.slow
def test_the_choice_is_written_once_at_standstill_and_comes_back(writes):
    lathe = PanelLathe()
    lathe.spindle(300)
    lathe.press("set less more more set more")
    lathe.run(2.5)
    assert writes == []
    lathe.spindle(0)
    lathe.run(2.2)
    lathe.press("more less")
    lathe.run(2.2)
    lathe.power_cycle()
    lathe.run(2.2)
    assert (lathe.words(), lathe.panel.lamps()) == ("F.006 0", ["less", "more"])
    assert (len(writes), lathe.machine.pulses) == (1, 0)


def test_the_later_of_a_dialled_feed_and_a_typed_thread_comes_back():
    lathe = PanelLathe()
    lathe.press("more")
    lathe.do("sim wait 2.2", "thread 13tpi", "sim power-cycle", "sim wait 0.1")
    assert lathe.words() == "t13 0"
    lathe.press("set less")
    lathe.do("sim wait 2.2", "sim power-cycle", "sim wait 0.1")
    assert lathe.words() == "F.10 0"
    assert lathe.ask("status")["pitch"] == "1.953846mm"


def test_apply_stops_and_starts_it_and_keeps_the_choice():
    lathe = PanelLathe()
    lathe.press("more")
    keys = [name.replace("__", ".") for name in PINS]
    lathe.do(*(f"unset {key}" for key in keys), "apply")
    assert lathe.press("left") == "oFF" and lathe.machine.pulses == 0
    lathe.do(*map("set {} {}".format, keys, PINS.values()), "apply", "sim wait 0.1")
    assert lathe.words() == "F.12 0"
    lathe.press("set set")
    lathe.do("apply", "sim wait 0.1")
    lathe.press("set set")
    lathe.do("sim wheel 2")
    assert lathe.until_still() == approx(0.2, abs=0.001)
    lathe.type(b"\x03", 0.1)
    assert lathe.words() == "oFF"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("set pins.panel_clk 2", "pins.step and pins.panel_clk are both GP2"),
        ("set pins.handwheel_a 7", "both GP7"),
        ("set pins.estop 13", "pins.estop and pins.panel_stb are both GP13"),
        ("set pins.panel_dio 14", "both GP14"),
        ("set pins.panel_dio 25", "no free GP25"),
        ("unset pins.panel_stb", "needs pins.panel_stb"),
        ("unset pins.handwheel_b", "needs pins.handwheel_b"),
    ],
)
def test_wrong_pins_are_refused_by_name(line, cause):
    lathe = PanelLathe()
    lathe.do(line)
    assert cause in lathe.refused("apply", 52)


def test_a_pin_that_the_axis_takes_over_is_not_touched_again():
    lathe = PanelLathe()
    unset = [f"unset {name.replace('__', '.')}" for name in PINS]
    lathe.do(*unset, "set pins.brake 14", "apply")
    lathe.panel.drive = lambda *_: pytest.fail("the panel's pin was driven")
    lathe.do("sim wait 0.2")
    assert lathe.words() == "oFF"


def test_a_fault_in_the_panel_stops_the_axis_but_not_the_firmware(monkeypatch):
    lathe = PanelLathe()
    lathe.expects_faults = True
    lathe.spindle(300)
    lathe.press("pass")
    with monkeypatch.context() as patch:
        patch.setattr(Readout, "text_and_lamps", lambda *_: 1 / 0)
        lathe.run(0.2)
    said = lathe.heard()
    assert "ALARM:17" in said and "division by zero" in said[-1] and lathe.words() == "FAULt"
    lathe.assert_stays_still()
    lathe.do("clear", "zero", "apply", "sim wait 0.3")
    assert lathe.words() == "F.10 300"


def test_a_machine_without_a_panel_says_how_to_get_one():
    assert "pins.panel_dio" in Lathe().refused("sim key pass", 5)
