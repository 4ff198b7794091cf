"""A job for the ESP32's firmware on bare_esp32.py, with the commands that take most heap."""

import json
import tempfile
from pathlib import Path

import mpy_cross

from passo.settings import board, store
from passo_host import build
from passo_host.protocol import fields
from passo_host.resources import load_board
from tests.lathe import axis_with
from tests.micropython.bare_esp32 import DIR_PIN, ENABLE_PIN, SPINDLE_COUNTS
from tests.micropython.unix import SCRIPTS

HEAP_KB = 164  # less than ESP32_GENERIC 1.27.0's grows to
_PANEL = ["set pins.panel_stb 18", "set pins.panel_clk 19", "set pins.panel_dio 21"]
LOADS = {"console": [], "panel-and-g-code": [*_PANEL, "G21"]}  # the lines that load them
PROGRAM = f"from bare_esp32 import chip\n{SCRIPTS}\nprint('steps', chip.steps)"
_THREAD_STEPS = round(-SPINDLE_COUNTS * 1125 / 1016)
_STEPS_PER_MM = 4800 * 16 / 25.4
ENDING = f"steps {_THREAD_STEPS + 960}"


def files_beside_the_firmware(name="esp32"):
    pins = {"pins__dir": DIR_PIN, "pins__enable": ENABLE_PIN}
    with tempfile.TemporaryDirectory() as scratch:
        compiled = Path(scratch) / "bare_esp32.mpy"
        source = Path(__file__).with_name("bare_esp32.py")
        assert mpy_cross.run("-O3", "-s", "passo", "-o", str(compiled), str(source)).wait() == 0
        return {
            compiled.name: compiled.read_bytes(),
            board.FILE_NAME: json.dumps(build.facts_for(load_board(name))).encode(),
            store.FILE_NAME: store.encode(axis_with(board=name, **pins).settings),
        }


def work(send, first_lines=()):
    """`send` gives a line's replies."""

    def do(*lines):
        for line in lines:
            replies = send(line)
            assert replies[-1] == "ok", (line, replies)
        return replies

    do(*first_lines, "set pins.estop 4", "save", "limits", "thread 1.5", "help", "get")
    end_mm = f"{_THREAD_STEPS / _STEPS_PER_MM:.4f}"
    assert any(fields(do("status"), "STATUS")["position_mm"] == end_mm for _ in range(100))
    do("measure timing", "wait", "off", "jog 0.3175", "wait", "set load.force 200", "save")
