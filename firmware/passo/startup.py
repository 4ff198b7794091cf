"""What main.py does: load the firmware, and run its loop."""

import sys

from passo.drivers.seam import Hardware
from passo.loader import Loader
from passo.power_on import open_hardware


def run() -> None:
    try:
        serve(open_hardware())
    finally:
        for name in list(sys.modules):  # the host may be about to replace their files
            if name.startswith("passo"):
                del sys.modules[name]


def serve(hardware: Hardware) -> None:
    """Until the host asks for Python's prompt, or the firmware cannot recover from a fault."""
    loader = Loader(hardware)
    from passo.front_ends import FrontEnds

    front_ends = FrontEnds(hardware, loader.load_for)
    try:
        front_ends.boot()
        while True:
            try:
                if not front_ends.poll():
                    return
                loader.make_room(front_ends)
                hardware.idle()
            except Exception as fault:
                front_ends.fail_safe(fault)
    finally:
        front_ends.shut_down()
