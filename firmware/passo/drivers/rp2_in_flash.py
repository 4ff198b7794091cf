"""Runs the firmware's bytecode where it lies in an RP2's flash, so that it takes no heap.

The build leaves a stub in the place of each function, and puts the real bytecode in one file.
This checks every byte of that file, and points MicroPython's record of each function into it.
docs/architecture.md says why.

Once the file has been replaced, what was loaded from it must never run again. So boot.py and
main.py keep no hold on that, and main.py begins with a new part, which checks the file's place.
"""

from binascii import crc32

import rp2
import vfs
from machine import mem32
from uctypes import addressof

from passo.drivers import bytecode_file
from passo.drivers.bytecode_file import BLOCK_BYTES, PATH
from passo.drivers.rp2_layout import CHILDREN, FUNCTION_CODE, RAW_CODE, require_known_layout
from passo.hints import Callable

_PAGE_BYTES = 256  # as MicroPython mounts the flash


def require_unmoved() -> None:
    """The build begins each part with this."""
    if _find_blocks() != _BLOCKS:
        raise ImportError(PATH + " has been replaced since power-on")


def run_from_flash(statements: "Callable[[], None]") -> None:
    """The build wraps each part's statements in functions, with this as their decorator."""
    if mem32[mem32[id(statements) + FUNCTION_CODE] + bytecode_file.STUB_KEY] != _KEY:
        raise ImportError(PATH)
    _point_at_flash(id(statements), FUNCTION_CODE)
    statements()


def _point_at_flash(record: int, code_field: int) -> None:
    stub = mem32[record + code_field]
    if mem32[stub + bytecode_file.STUB_KEY] == _KEY:  # machine code has no stub, and stays in RAM
        place, children = mem32[stub + bytecode_file.STUB_PLACE], mem32[record + CHILDREN]
        for at in range(mem32[stub + bytecode_file.STUB_CHILDREN]):
            _point_at_flash(mem32[children + 4 * at], RAW_CODE)
        mem32[record + code_field] = _BLOCKS[place // BLOCK_BYTES] + place % BLOCK_BYTES


class _WatchedFlash:
    """A block device that cannot write, and that notes which block was read last."""

    def __init__(self) -> None:
        self.flash = rp2.Flash()
        self.ioctl, self.readblocks = self.flash.ioctl, self._read

    def _read(self, block: int, buffer: bytearray, offset: int) -> None:
        self.last_block = block
        self.flash.readblocks(block, buffer, offset)


def _find_blocks() -> list[int]:
    """The address of each of the file's blocks. littlefs finds the last, and each links back."""
    device = _WatchedFlash()
    try:
        volume = vfs.VfsLfs2(device, progsize=_PAGE_BYTES)  # type: ignore[arg-type]
        with volume.open(PATH, "rb") as file:
            size = file.seek(-1, 2) + 1
            file.read(1)
    except OSError:
        raise ImportError(PATH) from None
    start, block = addressof(device.flash), device.last_block
    blocks: list[int] = []
    for _ in range(size // BLOCK_BYTES + 1):
        if not 0 <= block < len(memoryview(device.flash)) // BLOCK_BYTES:  # type: ignore[arg-type]
            raise ImportError(PATH)
        blocks.insert(0, start + block * BLOCK_BYTES)
        block = mem32[blocks[0]]
    return blocks


def _checksum(blocks: list[int]) -> int:
    flash = rp2.Flash()
    with open(bytecode_file.LOADER_PATH, "rb") as file:
        key = crc32(file.read())
    for address in blocks:
        at = address - addressof(flash)
        key = crc32(memoryview(flash)[at + bytecode_file.LINK_BYTES : at + BLOCK_BYTES], key)  # type: ignore[arg-type]
    return key & bytecode_file.KEY_MASK


require_known_layout()
_BLOCKS = _find_blocks()
_KEY = _checksum(_BLOCKS)
