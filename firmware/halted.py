"""Tells whoever connects why passo is not running, until Ctrl-C asks for Python's prompt.

It goes to the board as source, and needs nothing of passo's, so that it runs when that cannot.
"""

import gc
import select
import sys

_REPEAT_MS = 3000
_FLASH_AGAIN = "Run passo flash"


def explain(fault: Exception) -> None:
    reason = _reason_for(fault)
    for name in [name for name in sys.modules if name.startswith("passo")]:
        del sys.modules[name]
    gc.collect()
    for bracket, harmless in zip("[]<>", "()()"):
        reason = reason.replace(bracket, harmless)
    line = "[MSG:passo has halted, and nothing will move. " + reason + "]"
    try:
        _answer_with(line)
    except KeyboardInterrupt:
        sys.print_exception(fault)  # type: ignore[attr-defined]


def _reason_for(fault: Exception) -> str:
    text = str(fault)
    if isinstance(fault, MemoryError):
        return "The board ran out of memory. Switch it off and on, and please report this"
    if isinstance(fault, NotImplementedError) and "MicroPython" in text:
        return text
    if isinstance(fault, ValueError) and ".mpy" in text:
        return "Its files were compiled for another MicroPython, or are damaged. " + _FLASH_AGAIN
    if isinstance(fault, ImportError):
        return f"One of its files is missing, damaged or of another build ({text}). {_FLASH_AGAIN}"
    return "Internal fault. Switch the board off and on, and please report it: " + repr(fault)


def _answer_with(line: str) -> None:
    """At once, now and then, and to every line."""
    waiting, byte = select.poll(), b""
    waiting.register(sys.stdin, select.POLLIN)
    print(line)
    while True:
        last_byte, byte = byte, sys.stdin.buffer.read(1) if waiting.poll(_REPEAT_MS) else b""
        if byte == b"\x03":  # if it is still a byte like any other
            raise KeyboardInterrupt
        if byte == b"\r" or (byte == b"\n" and last_byte != b"\r"):
            print(line)
            print("error:7")
        elif not byte:
            print(line)
