"""A jog key that is held down on the page. Each of these is a task for the board's thread.

Only the page renews the jog, so the board ends it by itself if anything between them fails.
"""

import time

from passo_host.screen.link import StoppableLink

_LAPSES_AFTER_S = 0.4


class HeldKey:
    def __init__(self) -> None:
        self._line = b""
        self._accepted_s = 0.0
        self.news = 0  # counts the page's messages about the key, as they arrive

    def press(self, link: StoppableLink, line: bytes) -> None:
        self._send(link, line, line)

    def renew(self, link: StoppableLink, news: int) -> None:
        """Only the latest is sent, or a backlog would keep the jog going after the page."""
        if news == self.news and self._is_running():
            self._send(link, self._line + b" held", self._line)

    def let_go(self, link: StoppableLink) -> None:
        """It stops only its own jog. A key that was refused must not end someone's cut."""
        was_running, self._line = self._is_running(), b""
        if was_running:
            list(link.exchange(b"stop"))

    def _send(self, link: StoppableLink, line: bytes, to_renew: bytes) -> None:
        self._line = b""
        if list(link.exchange(line))[-1] == "ok":
            self._line, self._accepted_s = to_renew, time.monotonic()

    def _is_running(self) -> bool:
        return bool(self._line) and time.monotonic() - self._accepted_s < _LAPSES_AFTER_S
