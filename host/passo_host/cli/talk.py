"""The commands that talk to a board's console, and the one that stands in for a board."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from passo_host.axis_file import blaming, load_axis
from passo_host.cli.options import (
    AXIS_HELP,
    TIMEOUT_S,
    Port,
    SimulatedAxis,
    Timeout,
    TraceFile,
    units_asked,
)
from passo_host.errors import BadInput, Failure
from passo_host.protocol import is_trouble
from passo_host.text_file import lines_as_they_come

if TYPE_CHECKING:
    from passo_host.link import Link

_MAX_LOG_S = 3600


def send(
    lines: Annotated[list[str], typer.Argument(help="Console lines, each in quotes.")],
    log: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Record the motion, and plot it as FILE.png."),
    ] = None,
    log_for: Annotated[
        float | None,
        typer.Option(help="Seconds to record after the last line. Else until a move has ended."),
    ] = None,
    units: Annotated[
        str, typer.Option(metavar="mm|inch", help="Of bare numbers, and of the replies.")
    ] = "mm",
    port: Port = None,
    axis: SimulatedAxis = None,
    timeout: Timeout = TIMEOUT_S,
    trace: TraceFile = None,
) -> None:
    """Send console lines, and print the replies as they come."""
    from passo_host.cli.tracing import open_traced_link
    from passo_host.operate.console_units import ConsoleUnits
    from passo_host.operate.recording import require_loggable
    from passo_host.operate.typed_lines import joined

    if log_for is not None and not (log and 0 <= log_for <= _MAX_LOG_S):
        raise BadInput(f"--log-for takes 0 to {_MAX_LOG_S} seconds, and needs --log FILE.csv")
    parts = [part for text in joined(lines) for part in os.fsencode(text).splitlines() or [b""]]
    chosen = ConsoleUnits(units_asked(units))
    with blaming("Nothing was sent"):
        parts = [chosen.for_board(part) for part in parts]
    if log:
        require_loggable(log)
    with open_traced_link(port, axis, timeout, trace, {"the file of --log": log}) as link:
        if log:
            _send_and_record(link, parts, log, log_for, chosen.shown)
        else:
            _print_replies(chosen.shown(reply) for part in parts for reply in link.exchange(part))


def console(
    port: Port = None,
    axis: SimulatedAxis = None,
    timeout: Timeout = TIMEOUT_S,
    panel: Annotated[
        bool, typer.Option("--panel", help="Work the simulated lathe by its keys and digits.")
    ] = False,
    units: Annotated[
        str | None,
        typer.Option(
            metavar="mm|inch",
            help="Of bare numbers, and of the replies. Else as the board's units setting says.",
        ),
    ] = None,
) -> None:
    """Type to the board, with history, completion and live status."""
    from passo_host.link import open_link, open_serial_link
    from passo_host.operate.console_units import ConsoleUnits

    units = None if units is None else units_asked(units)
    at_terminal = sys.stdin.isatty() and sys.stdout.isatty()
    if panel:
        if port not in (None, "sim"):
            raise BadInput("--panel shows the simulated board's panel: leave out --port")
        if units:
            raise BadInput("The panel takes its units from the axis file: leave out --units")
        if not at_terminal:
            raise BadInput("--panel needs a terminal: in a script, send sim key and sim panel")
        from passo_host.operate.terminal_panel import TerminalPanel, with_panel

        TerminalPanel(with_panel(load_axis(axis or "mini-lathe"))).run()
        return

    if not at_terminal:
        with open_link(port, axis, timeout) as link:
            _print_replies(ConsoleUnits(units).exchange(link, lines_as_they_come(sys.stdin.buffer)))
        return

    from passo_host.operate.terminal import Terminal

    with ExitStack() as stack:
        if port == "sim":  # a person lives in real time
            from passo_host.sim.server import served_in_background

            bench = stack.enter_context(served_in_background(load_axis(axis) if axis else None))
            port, axis = bench.port, None
        link = stack.enter_context(closing(open_serial_link(port, axis, timeout)))
        Terminal(link, units).run()


def sim(
    axis: Annotated[
        str | None, typer.Option(help=f"{AXIS_HELP} Without it, a blank board on the mini-lathe.")
    ] = None,
    socket: Annotated[
        bool, typer.Option("--socket", help="Use a loopback socket, not a pseudo-terminal.")
    ] = False,
) -> None:
    """Serve the simulated board in real time, and print its port."""
    from passo_host.sim.outlets import open_outlet
    from passo_host.sim.server import RealTimeBench

    with closing(open_outlet(socket)) as outlet, suppress(KeyboardInterrupt):
        bench = RealTimeBench(load_axis(axis) if axis else None, outlet)
        print(outlet.name, flush=True)
        print(f"Try passo console --port {outlet.name}. Ctrl-C ends this", file=sys.stderr)
        bench.serve()


def _send_and_record(
    link: "Link", lines: list[bytes], log: Path, then_s: float | None, shown: Callable[[str], str]
) -> None:
    from passo_host.operate.recording import Recording

    recording = Recording(link, log)
    try:
        _print_replies(map(shown, recording.run(lines, then_s)))
    finally:  # a run that went wrong is the one to look at
        if recording.samples:
            recording.save()
            from passo_host.operate.recording_plot import draw  # slow, so only once the log is safe

            draw(recording.plot_path, recording.samples, recording.sent)
            print(f"Wrote {recording.path} and {recording.plot_path}", file=sys.stderr)


def _print_replies(replies: Iterable[str]) -> None:
    trouble = False
    for reply in replies:
        print(reply, flush=True)
        trouble |= is_trouble(reply)
    if trouble:
        raise typer.Exit(Failure.exit_status)
