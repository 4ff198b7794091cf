"""What boot.py does, as soon after power-on as it can."""

import json

from passo.drivers.seam import Hardware
from passo.errors import Refused
from passo.settings import board


def make_pins_safe() -> None:
    """Without settings the pins' meaning is unknown, and ENABLE is left to its resistor."""
    from passo.settings.pins import wiring_for  # late, so that an ESP32 can unload these
    from passo.settings.store import load

    hardware = open_hardware()
    try:
        keys = "pins. driver. load.orientation x.pins. x.driver. x.load.orientation x.screw.kind"
        settings = load(hardware.files, keys)
        hardware.make_safe(wiring_for(settings, hardware.board))
    except Refused:
        pass


def open_hardware() -> Hardware:
    try:
        with open(board.FILE_NAME) as file:
            facts = json.load(file)
    except (OSError, ValueError):
        raise ImportError(board.FILE_NAME) from None
    driver = __import__("passo.drivers." + facts["port"], None, None, ["open_hardware"])
    return driver.open_hardware(board.Board(facts))
