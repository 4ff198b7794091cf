"""The options that several commands share."""

from typing import Annotated

import typer

AXIS_HELP = "An axis file, or a preset's name."

Port = Annotated[
    str | None, typer.Option(help="A device, a pyserial URL, or sim. Else the one board attached.")
]
SimulatedAxis = Annotated[str | None, typer.Option(help=f"For --port sim. {AXIS_HELP}")]
Timeout = Annotated[float, typer.Option(min=0.1, max=3600, help="Seconds of silence to bear.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]
TIMEOUT_S = 10
