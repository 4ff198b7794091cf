"""The command that serves the operator's page."""

import sys
from contextlib import ExitStack, suppress
from typing import Annotated

import typer

from passo_host.cli.options import TIMEOUT_S, Port, SimulatedAxis, Timeout


def screen(
    port: Port = None,
    axis: SimulatedAxis = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
    listen: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS[:PORT]",
            help="Serve other devices too, at an address with a secret in it. Try 0.0.0.0.",
        ),
    ] = None,
    timeout: Timeout = TIMEOUT_S,
) -> None:
    """Serve a page that works the lathe, for a laptop, a tablet or a touch screen."""
    import asyncio
    import threading
    import webbrowser

    from passo_host.axis_file import load_axis
    from passo_host.link import require_no_axis
    from passo_host.screen.access import Access
    from passo_host.screen.opening import dispatcher_for_board, dispatcher_for_simulator
    from passo_host.screen.server import Server

    def announce() -> None:
        print(f"The screen is at {access.url}", flush=True)
        if listen:
            print("Anyone who has that address can move the lathe.", file=sys.stderr)
        print("Ctrl-C stops the lathe, and ends the screen.", file=sys.stderr)
        if not no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=[access.url], daemon=True).start()

    with ExitStack() as stack, suppress(KeyboardInterrupt):
        access = Access(listen)
        stack.enter_context(access.socket)
        if port == "sim":
            machine = load_axis(axis or "mini-lathe-xz")
            dispatcher, _ = stack.enter_context(dispatcher_for_simulator(machine, timeout))
        else:
            require_no_axis(axis)
            dispatcher = stack.enter_context(dispatcher_for_board(port, timeout))
        asyncio.run(Server(dispatcher, access).serve(announce))
