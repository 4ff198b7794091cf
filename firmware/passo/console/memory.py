"""How much of the heap is free, for `measure memory` and `selftest`."""

import gc

from passo.hints import Generator
from passo.lathe.gate import Gate

_BLOCK_WORDS = 4
_BLOCK_BYTES = 16


def memory_fields(gate: Gate) -> "Generator[None, None, str]":
    """Empty on a simulated board. MicroPython does not tell its largest gap, so this tries it."""
    yield from gate.while_stopping()
    gate.require_standstill()
    if not hasattr(gc, "mem_free"):
        return ""
    gc.collect()
    free_bytes = gc.mem_free()
    fits, too_many = 0, free_bytes // _BLOCK_BYTES + 1
    while too_many - fits > 1:
        yield  # a try that fails costs a collection
        blocks = (fits + too_many) // 2
        try:
            ([None] * (blocks * _BLOCK_WORDS)).clear()  # which gives it back at once
            fits = blocks
        except MemoryError:
            too_many = blocks
    return f"free_bytes={free_bytes} largest_bytes={fits * _BLOCK_BYTES}"
