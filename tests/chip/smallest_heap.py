"""A machine on the emulated Pico, with no more heap than its board has under MicroPython 1.29."""

from passo.settings.pins import wiring_for
from passo_host.build import file_system
from tests.chip.pico import Pico

_OWN_BYTES = 245_888  # of the 1.27 that is emulated
# The Pico's is from an owner's log of 1.29, and the W's from a build of its source.
HEAP_BYTES = {"pico": 233_728, "pico-w": 192_200}


def booted_with_smallest_heap(uf2, axis, more_files=None):
    """Its switches are closed, and its heap is metered from the start."""
    files = file_system(axis) | (more_files or {})
    ballast = f"ballast = bytearray({_OWN_BYTES - HEAP_BYTES[axis.board.name]})\n"
    pico = Pico(uf2, files | {"boot.py": ballast.encode() + files["boot.py"]})
    wiring = wiring_for(axis.settings, axis.board)
    for each in wiring.axes:
        for role, pin in each.inputs.items():
            if role != "index":
                pico.drive(pin, role in each.inverted_inputs)
    pico.run(0.02)
    pico.meter_heap()
    assert pico.heap().total_bytes == _OWN_BYTES
    assert [said for said in pico.boot() if not said.startswith("[MSG:Warning")] == []
    return pico
