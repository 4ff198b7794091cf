"""Puts passo on a board. Whenever it is cut short, running it again finishes the job."""

import hashlib
import itertools
import json
import sys
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

from rich.progress import Progress

from passo.errors import Refused
from passo.settings import board as board_file
from passo.settings import store
from passo.settings.board import Board
from passo.settings.pins import wiring_for
from passo.settings.values import Settings
from passo_host import build
from passo_host.axis_file import AxisFile, power_up
from passo_host.errors import Failure
from passo_host.link import BoardRefused, SerialLink, ask
from passo_host.link.ports import NoBoard, open_port
from passo_host.link.repl import DRAFT_NAME, NoPrompt, Repl
from passo_host.operate.attached_board import board_for, require_known_layout
from passo_host.operate.sync import changes
from passo_host.protocol import fields, sentences
from passo_host.resources import usual_board

Say = Callable[[str], None]

_PACKAGE = "passo"
_MAIN = "main.py"
_HEAD_BYTES = 4096
# Names that another project may use too, and what tells passo's file from that project's.
_MARKS = {
    _MAIN: b"from passo.",
    "boot.py": b"from passo.",
    "halted.py": b"passo has halted",
    board_file.FILE_NAME: b"usable_pins",
    store.FILE_NAME: b"passo-settings",
}


def flash(port_name: str | None, axis: AxisFile | None, timeout_s: float, say: Say) -> None:
    """Without an axis, the board keeps its settings."""
    files = build.file_system(axis) if axis else None
    install_hint = build.how_to_install_micropython(axis.board if axis else usual_board())
    try:
        with closing(open_port(port_name, timeout_s)) as port:
            repl = Repl(port, timeout_s)
            repl.enter()
            target = _checked_board(repl, axis, say)
            if axis:
                _tell_changes(repl, axis, say)
                if target.name != axis.board.name:
                    files = build.file_system(replace(axis, board=target))
            else:
                _warn_of_stored_pins(repl, target, say)
            install(repl, files or build.firmware(target), say)
            _require_started(repl.restart())
            _read_limits_back(SerialLink(port, timeout_s), axis, say)
    except NoBoard:
        raise Failure(
            f"No board with MicroPython is attached: plug it in, or if it is new, {install_hint}"
        ) from None
    except NoPrompt as failure:
        raise Failure(f"{failure}: reset the board, or if it is new, {install_hint}") from None


def install(repl: Repl, files: dict[str, bytes], say: Say) -> None:
    """main.py goes first and comes back last, so that a half-copied firmware never moves the axis.

    boot.py stays, to make the pins safe. It fails to import from a mixture of two builds.
    """
    present = set(repl.names(_PACKAGE))
    copies = {
        name: data
        for name, data in files.items()
        if name not in present or repl.sha256(name) != hashlib.sha256(data).digest()
    }
    stale = sorted(name for name in present if _is_stale(name, files))
    strangers = _strangers(repl, present, copies, files)
    if copies or stale or strangers:
        copies.pop(_MAIN, None)
        copies[_MAIN] = files[_MAIN]
        if _MAIN in present and _MAIN not in strangers:
            repl.remove(_MAIN)
        for name in strangers:
            _set_aside(repl, name, present, say)
        for name in stale:
            repl.remove(name)
        _fit_folders(repl, present, (present - set(stale)) | set(files))
        _copy(repl, copies)
    say(f"Verified {len(files)} files: {len(copies)} copied, {len(stale)} stale removed")


def _is_stale(name: str, files: dict[str, bytes]) -> bool:
    """A module of another release, or a copy that was cut short."""
    is_ours = name.startswith(_PACKAGE + "/") and name.endswith(".mpy")
    return name == DRAFT_NAME or (is_ours and name not in files)


def _strangers(
    repl: Repl, present: set[str], copies: dict[str, bytes], files: dict[str, bytes]
) -> list[str]:
    """Someone else's files that are in the way. A source file would shadow its compiled one."""
    namesakes = [
        name
        for name, mark in _MARKS.items()
        if name in present and name in copies and mark not in (repl.read(name, _HEAD_BYTES) or b"")
    ]
    shadows = {name.removesuffix(".mpy") + ".py" for name in files if name.endswith(".mpy")}
    shadows |= set() if _PACKAGE + "/" in present else {_PACKAGE}  # a file where the folder goes
    return namesakes + sorted(present & shadows)


def _set_aside(repl: Repl, name: str, present: set[str], say: Say) -> None:
    backups = (f"{name}.bak{number or ''}" for number in itertools.count())
    backup = next(backup for backup in backups if backup not in present)
    repl.rename(name, backup)
    present.remove(name)
    present.add(backup)
    say(f"The board's {name} was not passo's: it is kept as {backup}")


def _fit_folders(repl: Repl, present: set[str], names: set[str]) -> None:
    """An empty folder goes, because it would shadow a module of its name."""
    files = [name for name in names if not name.endswith("/")]
    needed = {name[: at + 1] for name in files for at, char in enumerate(name) if char == "/"}
    for name in sorted(present - needed, reverse=True):
        if name.endswith("/"):
            repl.remove_folder(name)
    for name in sorted(needed - present):
        repl.make_folder(name)


def _copy(repl: Repl, copies: dict[str, bytes]) -> None:
    with Progress(transient=True, disable=not sys.stdout.isatty()) as progress:
        bar = progress.add_task("Copying", total=sum(map(len, copies.values())))
        done = 0
        for name, data in copies.items():
            repl.write_draft(data, lambda n: progress.update(bar, completed=done + n))  # noqa: B023
            if repl.sha256(DRAFT_NAME) != hashlib.sha256(data).digest():
                raise Failure(f"{name} arrived damaged: try another cable, and flash again")
            repl.rename(DRAFT_NAME, name)
            done += len(data)


def _checked_board(repl: Repl, axis: AxisFile | None, say: Say) -> Board:
    """A board that is refused goes back to what it was running."""
    try:
        identity, installed_name = repl.identity(), _installed_name(repl)
        target = board_for(identity, axis.board if axis else None, installed_name)
        require_known_layout(repl, target)
    except Failure:
        with suppress(Failure):
            repl.restart()
        raise
    say(f"Found {identity.machine}, MicroPython {build.dotted(identity.version)}")
    expected_name = axis.board.name if axis else installed_name
    if expected_name == target.facts.get("twin"):
        say(
            f"This is a {target.name}, not a {expected_name}, so it gets passo for a "
            f"{target.name}. The pins are the same, and settings for either will do"
        )
    return target


def _installed_name(repl: Repl) -> str:
    try:
        return json.loads(repl.read(board_file.FILE_NAME, _HEAD_BYTES) or b"")["name"]
    except (ValueError, KeyError, TypeError):
        return ""


def _tell_changes(repl: Repl, axis: AxisFile, say: Say) -> None:
    with suppress(Refused):
        for line in changes(_stored(repl).texts, axis.settings.texts):
            say(line)


def _warn_of_stored_pins(repl: Repl, target: Board, say: Say) -> None:
    with suppress(Refused):
        for sentence in power_up.warnings(wiring_for(_stored(repl), target), target):
            say(f"Warning: {sentence}")


def _stored(repl: Repl) -> Settings:
    """Refused if the board has no settings that this release can read."""
    return store.load(repl)  # type: ignore[arg-type]  # it only reads


def _require_started(output: str) -> None:
    if "[MSG:" not in output:
        errors = [line.strip() for line in output.splitlines() if "Error" in line]
        cause = errors[-1] if errors else "no greeting"
        raise Failure(f"passo did not start ({cause}): reset the board, and flash again")


def _read_limits_back(link: SerialLink, axis: AxisFile | None, say: Say) -> None:
    try:
        replies = ask(link, "limits")
    except BoardRefused as refusal:
        if axis:
            raise Failure(f"passo is installed, but refuses {axis.name}: {refusal}") from None
        say(f"passo is running. {refusal}, or passo push FILE")
        return
    for sentence in sentences(replies):
        say(sentence)
    limits = fields(replies, "LIMITS")
    say(
        f"passo is running. Its limits: {limits['max_screw_rpm']} rpm at the screw "
        f"({limits['bound_by']}), {limits['max_speed_mm_min']} mm/min, "
        f"{limits['max_accel_mm_s2']} mm/s2"
    )
