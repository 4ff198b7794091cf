"""Real MicroPython must work the panel's wires just as the simulator did, in a board's heap."""

from pathlib import Path

import pytest

from passo_host import build
from passo_host.sim.hardware import PanelLine, SimHardware
from tests.firmware.panel.operator import PanelLathe
from tests.firmware.panel.test_cross_slide import SlideLathe
from tests.micropython import test_transcripts, unix
from tests.micropython.test_transcripts import record, replay
from tests.word_check import checked_tick

pytestmark = pytest.mark.slow


def record_panel(monkeypatch):
    """Notes what the firmware reads from the panel and the handwheel, and what it writes."""
    readings, written = [], {"digest": 0}
    value, open_handwheel = PanelLine.value, SimHardware.open_handwheel

    def noted(reading):
        readings.append(f"{reading}\n")
        return reading

    def noting_value(self, level=None):
        if level is None:
            return noted(value(self))
        written["digest"] = (written["digest"] * 31 + level) % 1000003
        return value(self, level)

    def noting_open_handwheel(self, *pins):
        count = open_handwheel(self, *pins)
        return lambda: noted(count())

    monkeypatch.setattr(PanelLine, "value", noting_value)
    monkeypatch.setattr(SimHardware, "open_handwheel", noting_open_handwheel)
    return readings, written


def test_a_job_by_keys(tmp_path, monkeypatch):
    passes, played = record(monkeypatch)
    readings, written = record_panel(monkeypatch)
    lathe = PanelLathe(pins__estop=10)
    files = dict(lathe.flash.files)
    lathe.press("set less less set more set more set less more set set")
    lathe.press("left", 1)
    lathe.press("set left set return more")
    lathe.machine.handwheel_edges += 4
    lathe.until_still()
    lathe.press("return set pass")
    lathe.run(2.1)
    lathe.spindle(300)
    lathe.press("pass less")
    lathe.until_still()
    lathe.press("return")
    lathe.machine.open_circuits.add("estop")
    assert lathe.press("set stop") == "E-StoP" and lathe.machine.pulses > 20_000
    digest = written["digest"]
    said = lathe.greeting + lathe.type(b"\x03", 0.5)

    files["panel.txt"] = "".join(readings).encode()
    ending = ["steps={steps} digest={digest}".format(**played), f"panel={digest}"]
    assert replay(tmp_path, lathe, passes, files) == said + ending
    assert (tmp_path / "thread.txt").read_bytes() == lathe.flash.files["thread.txt"]


class RecordedSlideLathe(SlideLathe):
    def _open_hardware(self, by_watchdog):
        hardware = super()._open_hardware(by_watchdog)
        hardware.pair_tick = lambda *told: hardware.tick(*told)  # which is the one that is noted
        return hardware


def bytecode_with_slide(port):
    replays = {
        "passo.drivers.one_axis": Path(unix.__file__).with_name("replay.py").read_text(),
        "passo.drivers.replay": Path(__file__).with_name("slide_replay.py").read_text(),
    }
    return build.compiled(port, None, more_sources=replays)


def test_cycles_by_keys(tmp_path, monkeypatch):
    passes, played = record(monkeypatch)
    readings, written = record_panel(monkeypatch)
    monkeypatch.setattr(test_transcripts, "checked_tick", lambda: checked_tick("pair"))
    monkeypatch.setattr(unix, "bytecode", bytecode_with_slide)
    lathe = RecordedSlideLathe()
    files = dict(lathe.flash.files)
    lathe.press("set set more")
    lathe.jog("left left left")
    lathe.press("set left")
    lathe.jog("right " * 5)
    lathe.press("set set")
    lathe.touch_off(10)
    lathe.press("set right")
    lathe.press("set", 1.7)
    lathe.press("set set set set more stop")
    lathe.spindle(1500)
    assert lathe.press("pass less less right more more pass") == "out 2 P"
    lathe.go()
    lathe.press("pass")
    lathe.until("PAU 1")
    lathe.run(1)
    lathe.press("more more")
    lathe.go()
    lathe.press("stop")
    lathe.spindle(300)
    lathe.press("return set less set less set set set set")
    lathe.jog("right")
    assert lathe.press("pass pass") == "out 6 P"
    lathe.go()
    lathe.until("Cut 2")
    lathe.press("stop")
    lathe.run(1)
    digest = written["digest"]
    said = lathe.greeting + lathe.type(b"\x03", 0.5)

    files["panel.txt"] = "".join(readings).encode()
    ending = ["steps={steps} digest={digest}".format(**played), f"panel={digest}"]
    assert replay(tmp_path, lathe, passes, files) == said + ending
