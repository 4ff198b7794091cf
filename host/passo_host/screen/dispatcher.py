"""Turns the pages' messages into the board's orders. One page is in control, and any may stop."""

import secrets
import time
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from passo.errors import BAD_VALUE, BUSY, OUT_OF_RANGE, Refused
from passo.settings import units
from passo_host.inches.typed import with_units
from passo_host.operate.program_file import UNSENDABLE, ProgramFile
from passo_host.protocol import is_stop
from passo_host.screen.board import Board, Task
from passo_host.screen.held_key import HeldKey
from passo_host.screen.journal import REFUSAL, SENT
from passo_host.screen.program import OpenProgram
from passo_host.screen.work import Bar, SimulatedWork, Sketch

# From the readout that the page was showing, to the moment that its order goes to the board.
_ORDER_LIFE_S = 2
_KEY_LIFE_S = 0.3
_TOO_LATE = "The board or the network was busy, so that was not sent: press it again"
_AS_TYPED = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u00d7": "x"})
_BAR_MM = (0.1, 10_000)


@dataclass(eq=False)
class Page:
    token: str = field(default_factory=secrets.token_urlsafe)
    is_inch: bool = False


class Dispatcher:
    def __init__(self, board: Board, work: Sketch | SimulatedWork, is_simulated: bool) -> None:
        self._board, self._work, self._is_simulated = board, work, is_simulated
        self._journal = board.readings.journal
        self._program = OpenProgram(self._journal, is_simulated)
        self._key = HeldKey()
        self._in_control: Page | None = None
        board.on_readout = work.follow

    def join(self) -> Page:
        page = Page()
        self._in_control = self._in_control or page
        return page

    def leave(self, page: Page) -> None:
        """A cut or a program goes on: a tablet that falls asleep must not spoil the part."""
        if page is self._in_control:
            self._hand_to(None)

    def is_in_control(self, token: str) -> bool:
        page = self._in_control
        return bool(page and secrets.compare_digest(page.token.encode(), token.encode()))

    def shown_on(self, page: Page) -> dict[str, Any]:
        own = {
            "now_s": time.monotonic(),
            "token": page.token,
            "in_control": page is self._in_control,
            "is_simulated": self._is_simulated,
            "program": self._program.told,
            "program_path": self._program.path,
        }
        return self._board.readings.for_page(page.is_inch) | self._work.for_page() | own

    def take(self, page: Page, message: dict[str, Any]) -> None:
        """Raises ValueError for a message that no page of ours would send."""
        page.is_inch = message.get("units") == "inch"
        match message:
            case {"do": "stop"}:
                self._stop()
            case {"do": "take control"}:
                self._hand_to(page)
            case {"do": "show"}:
                pass
            case {"do": str(), "seen_s": float() | int() as seen_s}:
                if page is self._in_control:
                    try:
                        self._obey(page, message, min(seen_s, time.monotonic()))
                    except Refused as refusal:
                        self._journal.add(REFUSAL, str(refusal))
            case _:
                raise ValueError(message)

    def open_program(self, file: ProgramFile) -> None:
        self._order(partial(self._program.open, file=file), time.monotonic() + _ORDER_LIFE_S)

    def _obey(self, page: Page, message: dict[str, Any], seen_s: float) -> None:
        board, deadline_s = self._board, seen_s + _ORDER_LIFE_S
        match message:
            case {"do": "send", "line": str(typed)}:
                line = _for_board(typed, page)
                if is_stop(line):
                    self._stop()
                else:
                    self._journal.add(SENT, line.decode())
                    order = f"{message.get('units')} {typed}"
                    self._order(partial(board.send, line=line, typed=order), deadline_s)
            case {"do": "press", "line": str(typed)}:
                line = _for_board(typed, page)
                self._journal.add(SENT, line.decode())
                self._order(partial(self._key.press, line=line), seen_s + 2 * _KEY_LIFE_S)
            case {"do": "renew"}:
                self._key.news += 1
                board.order(partial(self._key.renew, news=self._key.news), seen_s + _KEY_LIFE_S)
            case {"do": "let go"}:
                self._let_go()
            case {"do": "noted"}:
                board.readings.notice = ""
            case {"do": "run"}:
                if board.readings.notice:
                    raise Refused(BUSY, board.readings.notice)
                self._order(partial(self._program.run, runs_seen=self._program.runs), deadline_s)
            case {"do": "hold"}:
                self._journal.add(SENT, "!")
                board.send_at_once(b"!")
            case {"do": "resume"}:
                if time.monotonic() > deadline_s:
                    raise Refused(BUSY, _TOO_LATE)
                self._journal.add(SENT, "~")
                if not self._program.resume():
                    board.send_at_once(b"~")
            case {"do": "bar", "sizes": [str(), str(), str()] as sizes}:
                bar = _bar_of(sizes, page)
                self._order(lambda link: self._work.put_in(bar), deadline_s)
            case _:
                raise ValueError(message)

    def _stop(self) -> None:
        self._journal.add(SENT, "stop")
        self._board.stop()

    def _order(self, task: Task, deadline_s: float) -> None:
        if self._program.is_busy():
            raise Refused(BUSY, "A program is running: let it end, or press STOP")
        self._board.order(task, deadline_s, _TOO_LATE)

    def _hand_to(self, page: Page | None) -> None:
        self._in_control = page
        self._let_go()

    def _let_go(self) -> None:
        self._key.news += 1
        self._board.order(self._key.let_go)


def _for_board(typed: str, page: Page) -> bytes:
    """One line, and no more: what was typed into a field must not become an order of its own."""
    text = typed.translate(_AS_TYPED).strip(" ")
    if found := UNSENDABLE.search(text):
        raise Refused(BAD_VALUE, f"{found[0]!a} cannot be sent to the board: remove it")
    return with_units(text.encode()) if page.is_inch else text.encode()


def _bar_of(sizes: list[str], page: Page) -> Bar:
    # A size reads as it would in any other line.
    texts = (_for_board(f"jog {size or 0}", page).decode().removeprefix("jog") for size in sizes)
    bar = Bar(*(float(units.LENGTH.parse(units.tidy(text))) for text in texts))
    least_mm, most_mm = _BAR_MM
    if not all(least_mm <= mm <= most_mm for mm in (bar.diameter_mm, bar.length_mm)):
        sentence = f"The bar's diameter and length must be from {least_mm} to {most_mm} mm"
        raise Refused(OUT_OF_RANGE, sentence)
    if not 0 <= bar.bore_mm < bar.diameter_mm:
        raise Refused(OUT_OF_RANGE, "The bore must be less than the diameter")
    return bar
