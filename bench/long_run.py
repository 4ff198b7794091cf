"""A simulated day in the shop, past the wrap of each counter: python -m bench.long_run [HOURS]

The simulator would take hours over it. So the built firmware runs on MicroPython's unix port,
with its tick compiled for x86-64 and called in every slot, and bench/day/ is the machine around it.

That has no motor, backlash or switches. It cannot show a tick that interrupts the foreground
in mid-pass, a single-precision float, or an integer that only a 32-bit chip would allocate.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from bench.narrowing import with_32_bit_words
from passo.settings import board, store
from passo_host.build import write_folder
from passo_host.build.compiler import compile_program
from passo_host.resources import firmware_sources
from passo_host.sim.joined_tick import ENTRY
from tests.lathe import axis_with

_HEAP = "1M"  # it has to compile bench/day, with pointers twice the size of a board's
# What bench/day takes from the built firmware.
_EXPORTS = [
    "Board",
    "FlashFiles",
    "FrontEnds",
    "LookAhead",
    "Wiring",
    "last_index",
    "run_tick",
    "serve",
    "uptime",
]
_IMPORTS = """
from passo.drivers.seam import LookAhead
from passo.drivers.stock import FlashFiles, Uptime
from passo.front_ends import FrontEnds
from passo.settings.board import Board, Wiring
from passo.spindle.index_check import last_index
from passo.startup import serve
"""
_UPTIME = "uptime = lambda: Uptime().ms"  # the build drops a method that it sees no use of


def run_day(hours: float) -> int:
    """Prints how it goes. Gives 0 if all went well."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _write_firmware(folder)
        _write_machine(folder)
        shutil.copytree(Path(__file__).with_name("day"), folder / "bench/day")
        micropython = [sys.executable, "-m", "micropython_unix", "-X", f"heapsize={_HEAP}"]
        script = f"from bench.day.jobs import work; work({hours}); open('done', 'w').close()"
        subprocess.run([*micropython, "-c", script], cwd=folder, check=False)
        return 0 if (folder / "done").exists() else 1  # the package hides MicroPython's status


def _write_firmware(folder: Path) -> None:
    sources = firmware_sources() | {"day_firmware": _IMPORTS + ENTRY + _UPTIME}
    files = compile_program(sources, {"day_firmware": _EXPORTS}, "x64", with_32_bit_words)
    write_folder(files, folder)


def _write_machine(folder: Path) -> None:
    """A step is a micrometre, and the screw has no ends: a lap of the counter is a kilometre."""
    axis = axis_with("fast-servo", motor__steps_per_rev=10000, pins__index=10, pins__estop=11)
    figures = {
        "counts_per_turn": 4 * axis.settings["spindle.encoder_lines"],
        "max_step_hz": axis.limits.max_speed_mm_min * 1000 / 60,
        "max_steps_per_s2": axis.limits.max_accel_mm_s2 * 1000,
    }
    (folder / "machine.json").write_text(json.dumps(figures))
    (folder / board.FILE_NAME).write_text(json.dumps(axis.board.facts))
    (folder / store.FILE_NAME).write_bytes(store.encode(axis.settings))


if __name__ == "__main__":
    sys.exit(run_day(float(sys.argv[1]) if sys.argv[1:] else 24))
