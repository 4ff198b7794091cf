"""Real MicroPython must work the panel's wires just as the simulator did, in a board's heap."""

from passo_host.sim.hardware import PanelLine, SimHardware
from tests.micropython.test_transcripts import record, replay
from tests.panel.operator import PanelLathe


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
