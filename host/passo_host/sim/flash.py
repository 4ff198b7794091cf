"""A flash file system that takes its time, and can lose its power half-way through anything."""

import random
from collections.abc import Callable, Iterator

# A Pico's W25Q16JV erases a sector in 45 ms as a rule and 400 ms at most, and writes a page in 0.4.
_LEAST_ERASE_S = 0.045
_MOST_ERASE_S = 0.4
_PAGE_S = 0.001
_PAGE_BYTES = 256


class PowerCut(BaseException):
    """Not an Exception: no firmware gets to handle this."""


class Flash:
    """Less forgiving than littlefs: each file is erased, and then written a byte at a time."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.writes_until_cut: int | None = None
        self.hold_up: Callable[[float], None] = lambda seconds: None  # the board, ticks and all
        self._random = random.Random(25)

    def read(self, name: str, max_bytes: int) -> bytes | None:
        return self.files[name][:max_bytes] if name in self.files else None

    def holds(self, name: str, pieces: list[bytes]) -> bool:
        return self.files.get(name) == b"".join(pieces)

    def write(self, name: str, pieces: list[bytes]) -> None:
        data = b"".join(pieces)
        slowness = self._random.random() ** 4  # most are quick, and the odd one is slow
        erase_s = _LEAST_ERASE_S + slowness * (_MOST_ERASE_S - _LEAST_ERASE_S)
        self.hold_up(erase_s + _PAGE_S * (len(data) // _PAGE_BYTES + 1))
        for length in self._writes(len(data) + 1):
            self.files[name] = data[:length]

    def rename(self, name: str, new_name: str) -> None:
        self.hold_up(_PAGE_S)
        for _ in self._writes(1):
            self.files[new_name] = self.files.pop(name)

    def _writes(self, count: int) -> Iterator[int]:
        for index in range(count):
            yield index
            if self.writes_until_cut is not None:
                self.writes_until_cut -= 1
                if not self.writes_until_cut:
                    self.writes_until_cut = None
                    raise PowerCut
