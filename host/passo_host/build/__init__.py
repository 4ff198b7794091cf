"""The board's whole file system: the firmware compiled, its board's facts and its settings."""

import functools
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from passo.settings import board, store
from passo.startup import FIRST_PIECES
from passo_host.axis_file import AxisFile
from passo_host.build.compiler import compile_program
from passo_host.errors import BadInput
from passo_host.resources import FIRMWARE_SCRIPTS, firmware_sources

OLDEST_MICROPYTHON = (1, 27)
MPY_FORMAT = (6, 3)  # what mpy-cross writes. Native code loads only on the very same

_CRAMPED_PORTS = ("esp32",)
_FOR_BOOT_PY = ("passo.settings.units",)  # or it loads the front ends before the pins are safe
_FOR_A_CROSS_SLIDE = (  # which a cramped board's settings refuse
    "passo.slide",
    "passo.gcode.turning",
    "passo.console.slide_commands",
    "passo.console.cut_command",
    "passo.panel.slide_keys",
)
_FACTS_FOR_THE_HOST = ("micropython", "flash")


def file_system(axis: AxisFile) -> dict[str, bytes]:
    """Each file's contents, by its path on the board."""
    axis.require_runnable()
    return firmware(axis.board) | {store.FILE_NAME: store.encode(axis.settings)}


def firmware(target: board.Board) -> dict[str, bytes]:
    """The file system without the settings."""
    facts = facts_for(target)
    files = {script.name: script.read_bytes() for script in FIRMWARE_SCRIPTS}
    files[board.FILE_NAME] = json.dumps(facts).encode()
    return files | _compiled_once(facts["port"], facts["march"])


def facts_for(target: board.Board) -> dict[str, Any]:
    """The board's facts, without those that only the host needs."""
    return {key: fact for key, fact in target.facts.items() if key not in _FACTS_FOR_THE_HOST}


def entry_points(port: str) -> dict[str, list[str]]:
    """What boot.py and main.py import, the driver set that they open by name, and the rest."""
    return {
        "passo.startup": ["make_pins_safe", "run"],
        f"passo.drivers.{port}": ["open_hardware"],
        **{name: [] for name in (FIRST_PIECES if port in _CRAMPED_PORTS else _FOR_BOOT_PY)},
        "passo.front_ends": [],  # before the units that may be dropped, which must hold none of it
        "passo.standards.clearance": [],  # or a thread's name would load all of the formulas
        "passo.slide.cross_slide": [],
        **({} if port in _CRAMPED_PORTS else {"passo.gcode.interpreter": []}),  # for both dialects
        "passo.gcode.turning.state": [],  # which outlasts the rest of the G-code
        "passo.slide.cycle_run": [],
        "passo.slide.turning": [],  # which the panel and the console both load late
    }


def how_to_install_micropython(target: board.Board) -> str:
    build = target.facts["micropython"]
    oldest = dotted(OLDEST_MICROPYTHON)
    return f"get MicroPython {oldest} or later from {build['download']}, {build['install']}"


def dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def write_folder(files: dict[str, bytes], folder: Path) -> None:
    """Writes into a new or empty folder, or over an earlier build."""
    try:
        if folder.exists() and any(folder.iterdir()) and not _holds_a_build(folder):
            raise BadInput(f"{folder} holds files that are not a build: give an empty folder")
        for stale in (folder / "passo").rglob("*.mpy"):
            stale.unlink()
        for name, data in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
    except OSError as error:
        raise BadInput(f"{folder}: {error.strerror}: give a folder that can be written") from None


def compiled(
    port: str, march: str | None, adapt: Callable[[str], str] = lambda text: text
) -> dict[str, bytes]:
    """That port's firmware. The other arguments are `compile_program`'s."""
    is_cramped = port in _CRAMPED_PORTS
    sources = {
        name: text
        for name, text in firmware_sources().items()
        if not (is_cramped and name.startswith(_FOR_A_CROSS_SLIDE))
    }
    return compile_program(sources, entry_points(port), march, adapt, is_cramped)


_compiled_once = functools.cache(compiled)


def _holds_a_build(folder: Path) -> bool:
    facts = folder / board.FILE_NAME
    return facts.is_file() and b"usable_pins" in facts.read_bytes()
