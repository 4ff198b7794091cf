"""The words of MicroPython's native compiler, so that the tick also runs as plain Python.

The compiler knows `ptr32`, `uint` and `@micropython.viper` by their spelling, and the build
knows `@inline`, `@keeps_texts`, `stored` and `fetched`. A board never calls any of them.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NewType, TypeVar

    Stored = NewType("Stored", object)
    _Function = TypeVar("_Function", bound=Callable[..., object])

    class ptr32:
        def __init__(self, buffer: "ptr32 | int") -> None: ...
        def __getitem__(self, index: int) -> int: ...
        def __setitem__(self, index: int, value: int) -> None: ...

    class uint(int):
        def __new__(cls, block: ptr32) -> "uint": ...

    Play = Callable[[ptr32, int, int, int, int, int], int]  # see tick/slot.py
else:
    Play = object

    def ptr32(buffer: object) -> object:
        return buffer

    def uint(block: object) -> object:
        return block


def inline(function: "_Function") -> "_Function":
    """The build puts its body in the place of each call from viper code."""
    return function


def keeps_texts(function: "_Function") -> "_Function":
    """The build leaves its texts in RAM, so that it need not wait for the flash."""
    return function


def stored(text: str) -> "Stored":
    """For a text outside any function. The build leaves it in flash, and keeps only its place."""
    return text  # type: ignore[return-value]


def fetched(text: "Stored") -> str:
    return text  # type: ignore[return-value]


def _mark_as_viper(function: "_Function") -> "_Function":
    function.is_viper = True  # type: ignore[attr-defined]  # the tests check these
    return function


class micropython:
    viper = _mark_as_viper


@micropython.viper
def address_of(block: ptr32) -> uint:
    """For one block to hold in a word, so that `ptr32` of that word gives this block."""
    return uint(block)


def words(count: int) -> "ptr32":
    """A block of zeroed 32-bit words, for viper code to keep its state in."""
    block: ptr32 = array("i", [0] * count)  # type: ignore[assignment]
    # Plain Python has no addresses. There a block stands for its own, and a list can hold that.
    return [0] * count if address_of(block) is block else block  # type: ignore[return-value]


def first_words(block: ptr32, count: int) -> "Any":
    """As a buffer that a driver can send. It shows whatever the block comes to hold."""
    return block if address_of(block) is block else memoryview(block)[:count]  # type: ignore[arg-type]
