"""The `passo` command. A subcommand imports what it needs late, so that all start quickly."""

import io
import sys

import typer

from passo_host.cli import board, demo, run, screen, settings, sizing, talk, threads
from passo_host.errors import Failure

# As --help lists them: in the order that a new machine needs them.
_COMMANDS = (
    demo.demo,
    settings.init,
    sizing.check,
    board.flash,
    board.selftest,
    screen.screen,
    talk.console,
    talk.send,
    run.run,
    settings.push,
    settings.pull,
    talk.sim,
    board.build,
    sizing.screws,
    sizing.select,
    sizing.gears,
    threads.threads,
)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # its encoding may lack a letter of a file's name
        sys.stdout.reconfigure(errors="backslashreplace")
    app = typer.Typer(
        help="An electronic lead screw that knows its screw.",
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for command in _COMMANDS:
        app.command()(command)
    try:
        app()
    except Failure as failure:
        print(failure, file=sys.stderr)
        sys.exit(failure.exit_status)
