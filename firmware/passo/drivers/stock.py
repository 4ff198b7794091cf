"""Files, the serial console and the clock, which are the same on every MicroPython port."""

import errno
import os
import select
import sys
import time

import micropython

_WRITES_PER_CALL = 16  # so that a long reply does not keep the console from listening


class FlashFiles:
    def read(self, name: str, max_bytes: int) -> bytes | None:
        try:
            with open(name, "rb") as file:
                return file.read(min(os.stat(name)[6], max_bytes))
        except OSError as error:
            if error.errno == errno.ENOENT:
                return None
            raise

    def write(self, name: str, pieces: list[bytes]) -> None:
        with open(name, "wb") as file:
            for piece in pieces:
                file.write(piece)

    def holds(self, name: str, pieces: list[bytes]) -> bool:
        with open(name, "rb") as file:
            for piece in pieces:
                if file.read(len(piece)) != piece:
                    return False
            return not file.read(1)

    def rename(self, name: str, new_name: str) -> None:
        os.rename(name, new_name)


class StdioSerial:
    holds_host_back = True

    def __init__(self) -> None:
        self._byte = bytearray(1)
        self._read_into = sys.stdin.buffer.readinto  # type: ignore[union-attr]
        self._readable = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)

    def open(self) -> None:
        micropython.kbd_intr(-1)

    def close(self) -> None:
        micropython.kbd_intr(3)

    def read(self) -> int:
        for _ in self._readable.ipoll(0):
            if self._read_into(self._byte):
                return self._byte[0]
        return -1

    def write(self, data: bytes) -> int:
        sent, view = 0, memoryview(data)
        for _ in range(_WRITES_PER_CALL):
            room = self._room_bytes() if sent < len(data) else 0
            if not room:
                break
            sent += sys.stdout.buffer.write(view[sent : sent + room]) or 0
        return sent

    def _room_bytes(self) -> int:
        """POLLOUT promises room for one. A write without room can block for half a second."""
        for _ in self._writable.ipoll(0):
            return 1
        return 0


class Uptime:
    def __init__(self) -> None:
        self._total_ms = 0
        self._last_ms = time.ticks_ms()

    def ms(self) -> int:
        now_ms = time.ticks_ms()
        self._total_ms += time.ticks_diff(now_ms, self._last_ms)
        self._last_ms = now_ms
        return self._total_ms
