"""`passo console` at a terminal: history, completion, and a live status line."""

import os
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import typer
from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.patch_stdout import patch_stdout

from passo.errors import Refused
from passo.settings.axes import AXES
from passo.settings.kinds import Choice
from passo.settings.schema import all_settings
from passo_host.errors import Failure
from passo_host.link import SerialLink, ask
from passo_host.operate.console_units import ConsoleUnits, as_replies
from passo_host.protocol import report_fields, sentences

_STATUS_PERIOD_S = 0.2
_AT_ONCE = ("!", "~", "?")
_LEAVE = ("quit", "exit")
_HINT = "Ctrl-C stops, Ctrl-D leaves"


class WordCompleter(Completer):
    """Commands as the board's own `help` lists them, then settings and their choices."""

    def __init__(self, help_sentences: list[str]) -> None:
        self._commands = {line.split()[0].rstrip(":"): line for line in help_sentences}
        settings = all_settings(name.prefix for name in AXES)
        self._keys = {setting.key: setting.summary for setting in settings}
        self._choices = {
            setting.key: setting.kind.words
            for setting in settings
            if isinstance(setting.kind, Choice)
        }

    def get_completions(self, document: Document, _: CompleteEvent) -> Iterable[Completion]:
        *before, typed = document.text_before_cursor.lower().lstrip().split(" ")
        for word, summary in self._candidates([word for word in before if word]).items():
            if word.startswith(typed):
                yield Completion(word, -len(typed), display_meta=summary)

    def _candidates(self, before: list[str]) -> dict[str, str]:
        match before:
            case []:
                return self._commands
            case ["help"]:
                return self._commands | self._keys
            case ["get" | "set" | "unset"]:
                return self._keys
            case ["set", key]:
                return dict.fromkeys(self._choices.get(key, []), "")
        return {}


class Terminal:
    """Lines go out without waiting for the last one's reply, so that `stop` is never held up."""

    def __init__(self, link: SerialLink, units: str | None = None) -> None:
        self._link = link
        self._units = ConsoleUnits(units)
        self._status = ""
        self._failure: Failure | None = None
        self._leaving = False
        for reply in self._units.exchange(link, [b"status"]):
            print(reply)
        self._session: PromptSession[str] = PromptSession(
            "passo inch> " if self._units.is_inch else "passo> ",
            history=_history(),
            completer=WordCompleter(sentences(ask(link, "help"))),
            complete_while_typing=False,
            bottom_toolbar=lambda: f" {self._status}   {_HINT}",
            refresh_interval=_STATUS_PERIOD_S,
        )
        link.watch(_STATUS_PERIOD_S, self._show_status)

    def run(self) -> None:
        listener = threading.Thread(target=self._listen)
        with patch_stdout():
            listener.start()
            try:
                while self._take_line():
                    pass
            finally:
                self._leaving = True
                listener.join()
        if self._failure:
            raise self._failure

    def _take_line(self) -> bool:
        try:
            line = self._session.prompt(pre_run=self._end_prompt_if_failed).strip()
        except KeyboardInterrupt:
            line = "stop"
        except EOFError:
            return False
        if line.lower() in _LEAVE:
            return False
        if line:
            self._send(line)
        return True

    def _send(self, line: str) -> None:
        try:
            sent = self._units.for_board(os.fsencode(line))
        except Refused as refusal:
            print("\n".join(as_replies(refusal)))
        else:
            self._link.write(sent + (b"" if line in _AT_ONCE else b"\n"))

    def _listen(self) -> None:
        try:
            while not self._leaving:
                if reply := self._link.listen():
                    print(self._units.shown(reply))
        except Failure as failure:
            self._failure = failure
            if loop := self._session.app.loop:
                with suppress(RuntimeError):  # that prompt has just ended, and the next will see
                    loop.call_soon_threadsafe(self._end_prompt_if_failed)

    def _end_prompt_if_failed(self) -> None:
        app = self._session.app
        if self._failure and app.future and not app.future.done():
            app.exit(exception=EOFError)

    def _show_status(self, report: str) -> None:
        values = report_fields(report)
        if not values:
            self._status = report
            return
        position = self._units.reading(values["position_mm"], "mm")
        speed = self._units.reading(values["speed_mm_min"], "mm/min")
        self._status = (
            f"{values['state']}  {position}  {speed}  spindle {values['spindle_rpm']} rpm"
        )


def _history() -> History:
    path = Path(typer.get_app_dir("passo")) / "history"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.open("a").close()
    except OSError:
        return InMemoryHistory()
    return FileHistory(path)
