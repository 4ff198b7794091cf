"""The board's whole file system: the firmware compiled, its board's facts and its settings."""

import functools
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from passo.loader import PARTS
from passo.settings import board, store
from passo_host.axis_file import AxisFile
from passo_host.build.cache import cached
from passo_host.build.compiler import Placement, compile_program
from passo_host.errors import BadInput
from passo_host.resources import FIRMWARE_SCRIPTS, firmware_sources

OLDEST_MICROPYTHON = (1, 27)
MPY_FORMAT = (6, 3)  # what mpy-cross writes. Native code loads only on the very same

_PLACEMENTS = {"rp2": Placement.FLASH, "esp32": Placement.CRAMPED_HEAP}
_ONE_AXIS_PORTS = ("esp32",)
_FACTS_FOR_THE_HOST = ("micropython", "flash", "power_up")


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
    """The parts, each with the names that boot.py, main.py or power_on.py takes from it."""
    driver = f"passo.drivers.{port}"  # which the table lacks, if it is a test's
    first = {
        "passo.power_on": ["make_pins_safe"],
        driver: ["open_hardware"],
        "passo.startup": ["run"],
    }
    return first | {name: first.get(name, []) for name in PARTS if _has_part(port, name)}


def _has_part(port: str, name: str) -> bool:
    its_port, when = PARTS.get(name)
    return its_port in ("", port) and not (when == "two_axes" and port in _ONE_AXIS_PORTS)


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
    port: str,
    march: str | None,
    adapt: Callable[[str], str] | None = None,
    more_sources: dict[str, str] | None = None,
) -> dict[str, bytes]:
    """That port's firmware. `march` and `adapt` are `compile_program`'s."""
    sources = firmware_sources() | (more_sources or {})
    for name in PARTS:
        if PARTS.get(name)[1] == "two_axes" and not _has_part(port, name):
            del sources[name]  # and so goes all that only it reaches
    placement = _PLACEMENTS.get(port, Placement.HEAP)
    entries = entry_points(port)
    if adapt:
        return compile_program(sources, entries, march, adapt, placement)
    return cached(
        (sources, entries, march, placement),
        lambda: compile_program(sources, entries, march, placement=placement),
    )


_compiled_once = functools.cache(compiled)


def _holds_a_build(folder: Path) -> bool:
    facts = folder / board.FILE_NAME
    return facts.is_file() and b"usable_pins" in facts.read_bytes()
