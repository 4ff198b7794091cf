"""The commands that start an axis file, and move its settings to and from a board."""

import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from passo.settings.pins import wiring_for
from passo.settings.values import Settings
from passo_host.axis_file import blaming, load_axis
from passo_host.axis_file.power_up import safe_pins
from passo_host.cli.options import (
    AXIS_HELP,
    TIMEOUT_S,
    Force,
    Port,
    SimulatedAxis,
    Timeout,
    axis_for_a_board,
)
from passo_host.errors import BadInput, Failure
from passo_host.resources import BOARDS, PRESETS, board_name, load_board

_USUAL_PRESET = "mini-lathe"


def init(
    preset: Annotated[
        str | None,
        typer.Argument(
            help=f"One of {', '.join(PRESETS)}. Without it, a terminal is asked about the machine, "
            f"and a script gets {_USUAL_PRESET}."
        ),
    ] = None,
    board: Annotated[str | None, typer.Option(help=f"One of {', '.join(BOARDS)}.")] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")] = Path(
        "axis.toml"
    ),
    force: Force = False,
) -> None:
    """Write an axis file, from your answers or from a preset."""
    if preset is None and sys.stdin.isatty() and sys.stdout.isatty():
        _init_by_asking(board, output, force)
    else:
        _init_from_preset(_USUAL_PRESET if preset is None else preset, board, output, force)


def _init_by_asking(board: str | None, output: Path, force: bool) -> None:
    from passo_host.axis_file.writer import as_short_toml, require_writable, write_axis_file
    from passo_host.interview import Interview

    require_writable(output, force)
    given = {"board": load_board(board_name(board)).name} if board else {}
    try:
        texts, limits = Interview(given).run()
    except (KeyboardInterrupt, EOFError):
        print()
        raise Failure("Nothing was written") from None
    title = "From the answers to passo init. passo check lists what is assumed for the rest."
    write_axis_file(output, as_short_toml(title, texts), force)
    print(f"\nWrote {output}.\n")
    print("\n".join(limits))
    _tell_pins(texts)
    print("\nNext, wire the board and plug it in. Then:")
    print(f"  passo flash --axis {_as_typed(output)}\n  passo selftest\n  passo console")
    print("At the console, send measure: it checks your answers against the machine.")


def _init_from_preset(preset: str, board: str | None, output: Path, force: bool) -> None:
    from passo_host.axis_file.writer import as_toml, write_axis_file

    source = PRESETS.get(preset.lower())
    if not source:
        raise BadInput(
            f"'{preset}' is not a preset: give {' or '.join(PRESETS)}, and name the file with -o"
        )
    texts = load_axis(source).settings.texts
    if board:
        target = load_board(board_name(board))
        texts = texts | {"board": target.name} | safe_pins(target)
        with blaming(f"{preset} on that board"):
            wiring_for(Settings(texts), target)
    title = source.read_text("utf-8").partition("\n")[0].lstrip("# ")
    write_axis_file(output, as_toml(title, texts), force)
    name = _as_typed(output)
    _tell_pins(texts)
    print(f"Wrote {output}. Make it match your machine, then:")
    print(f"  passo check {name}\n  passo flash --axis {name}")


def _tell_pins(texts: dict[str, str]) -> None:
    """The owner was not asked about them, and may have wired the board's usual ones."""
    if pins := safe_pins(load_board(Settings(texts)["board"])):
        places = (f"{key.removeprefix('pins.').upper()} to GP{pin}" for key, pin in pins.items())
        print(f"Wire {', '.join(places)}: the chip leaves those alone at power-up.")


def push(
    file: Annotated[str, typer.Argument(help=AXIS_HELP)],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show the changes.")] = False,
    port: Port = None,
    axis: SimulatedAxis = None,
    timeout: Timeout = TIMEOUT_S,
) -> None:
    """Save an axis file's settings on the board: all, or none."""
    from passo_host.link import open_link
    from passo_host.operate import sync

    machine = axis_for_a_board(file)
    machine.require_runnable()
    with open_link(port, axis, timeout) as link:
        if dry_run:
            changes = sync.changes(sync.pull(link), machine.settings.texts)
            print("\n".join(changes) or "Nothing changes")
        else:
            sync.push(link, machine.settings.texts, print)


def pull(
    file: Annotated[Path | None, typer.Argument(help="Without it, they are printed.")] = None,
    force: Force = False,
    port: Port = None,
    axis: SimulatedAxis = None,
    timeout: Timeout = TIMEOUT_S,
) -> None:
    """Read the board's settings, as an axis file."""
    from passo_host.axis_file.writer import as_toml, write_axis_file
    from passo_host.link import open_link
    from passo_host.operate import sync

    with open_link(port, axis, timeout) as link:
        texts = sync.pull(link)
    if not texts:
        raise Failure("The board has no settings: give it some with passo push FILE")
    document = as_toml("Read from the board by passo pull.", texts)
    if not file:
        print(document, end="")
    elif _holds(file, texts):
        print(f"{file} already has the board's settings")
    else:
        write_axis_file(file, document, force)
        print(f"Wrote {file}")


def _as_typed(path: Path) -> str:
    """For a command that the user will paste into a shell."""
    name = os.path.join(os.curdir, path) if str(path).startswith("-") else str(path)
    return subprocess.list2cmdline([name]) if os.name == "nt" else shlex.quote(name)


def _holds(file: Path, texts: dict[str, str]) -> bool:
    from passo_host.operate.sync import changes

    try:
        return file.is_file() and not changes(load_axis(file).settings.texts, texts)
    except (BadInput, OSError):
        return False
