"""What boot.py and main.py do."""

import gc
import json

from passo.errors import Refused
from passo.settings import board, store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.drivers.seam import Hardware

_COLLECT_AFTER_BYTES = 24_000


def make_pins_safe() -> None:
    """Without settings the pins' meaning is unknown, and ENABLE is left to its resistor."""
    hardware = _open_hardware()
    try:
        settings = store.load(hardware.files, "pins driver load")
        hardware.make_safe(board.Wiring(settings, hardware.board))
    except Refused:
        pass


def run() -> None:
    serve(_open_hardware())


def _load_layers() -> None:
    """Loading leaves garbage among the code. Collected in turn, each layer fills the last's gaps."""
    gc.collect()
    import passo.mechanics.limits

    gc.collect()
    import passo.motion.coupling

    gc.collect()
    import passo.motion.axis

    gc.collect()
    import passo.motion.controller

    gc.collect()


def serve(hardware: "Hardware") -> None:
    _load_layers()
    from passo.front_ends import FrontEnds  # late, so that boot.py is quick

    gc.collect()
    gc.threshold(gc.mem_free() // 4)  # type: ignore[attr-defined]
    front_ends = FrontEnds(hardware)
    try:
        hardware.serial.open()
        front_ends.console.boot()
        while front_ends.poll():
            hardware.idle()
    finally:
        front_ends.shut_down()


def _open_hardware() -> "Hardware":
    with open(board.FILE_NAME) as file:
        facts = json.load(file)
    driver = __import__("passo.drivers." + facts["port"], None, None, ["open_hardware"])
    return driver.open_hardware(board.Board(facts))
