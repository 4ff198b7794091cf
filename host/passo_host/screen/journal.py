"""The board's sentences, each marked as news, a refusal or an alarm, with what was sent."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

from passo_host.protocol import sentences

SENT, DATA, NEWS, REFUSAL, ALARM = "sent", "data", "news", "refusal", "alarm"
_KEPT_ENTRIES = 200


class Entry(NamedTuple):
    number: int
    kind: str
    text: str


class Journal:
    def __init__(self) -> None:
        self.entries: tuple[Entry, ...] = ()
        self.alarm = ""  # the sentence of the latest
        self._numbers = count(1)
        self._unsorted: list[str] = []  # the reply after a sentence shows what kind it is
        self._muted: tuple[str, ...] = ()

    def add(self, kind: str, text: str) -> None:
        self.entries = (*self.entries[1 - _KEPT_ENTRIES :], Entry(next(self._numbers), kind, text))

    def hear(self, reply: str) -> None:
        if said := sentences([reply]):
            self._unsorted += said
            return
        said, self._unsorted = self._unsorted, []
        if reply.startswith("ALARM:"):
            self.alarm = "".join(said[-1:])
            self._add_unless_muted(NEWS, said[:-1])
            self.add(ALARM, self.alarm or reply)
        elif reply.startswith("error:"):
            self._add_unless_muted(REFUSAL, [". ".join(dict.fromkeys(said)) or reply])
        else:
            self._add_unless_muted(NEWS, said)

    @contextmanager
    def without(self, *kinds: str) -> Iterator[None]:
        """While the screen asks questions of its own."""
        earlier, self._muted = self._muted, kinds
        try:
            yield
        finally:
            self._muted = earlier

    def _add_unless_muted(self, kind: str, texts: list[str]) -> None:
        for text in texts if kind not in self._muted else ():
            self.add(kind, text)
