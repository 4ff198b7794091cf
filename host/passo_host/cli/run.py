"""The command that streams a G-code file."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from passo_host.cli.options import TIMEOUT_S, Port, SimulatedAxis, Timeout, TraceFile
from passo_host.errors import BadInput, Failure

if TYPE_CHECKING:
    from passo_host.link import Link
    from passo_host.operate.program_file import Program, ProgramFile
    from passo_host.operate.program_start import Start

PlotFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE.png", help="For --port sim. Draw the tool's path and the part."),
]
_RUB_MM = 0.01  # no deeper than this is not worth a warning


def run(
    file: Annotated[Path, typer.Argument(metavar="FILE.nc", help="G-code for Z, or for X and Z.")],
    port: Port = None,
    axis: SimulatedAxis = None,
    timeout: Timeout = TIMEOUT_S,
    trace: TraceFile = None,
    plot: PlotFile = None,
) -> None:
    """Stream a G-code file, and stop at the first error."""
    from passo_host.cli.tracing import open_traced_link
    from passo_host.operate.program_file import ProgramFile, read_program
    from passo_host.operate.program_start import find_start

    if plot:
        _require_drawable(plot, port, file)
    source = ProgramFile(file)
    with ExitStack() as stack:
        try:
            others: dict[str, Path | None] = {"the program": file}
            link = stack.enter_context(open_traced_link(port, axis, timeout, trace, others))
        except Failure:
            read_program(source)  # a fault in the file is told even with no board
            raise
        start = find_start(link)
        if start.has_slide:
            _run_two_axes(link, source, start, port == "sim", plot)
        elif plot:
            raise BadInput(
                "--plot needs a driven cross-slide, to know the part's shape: try --axis "
                "mini-lathe-xz, or --trace"
            )
        else:
            _run_one_axis(link, read_program(source), start, port == "sim")
    print(f"Finished {file}")


def _require_drawable(plot: Path, port: str | None, file: Path) -> None:
    """Before a run that may take minutes."""
    if port != "sim":
        raise BadInput("--plot draws what the simulated machine does: add --port sim")
    if plot.suffix.lower() not in (".png", ".svg", ".pdf") or plot.resolve() == file.resolve():
        raise BadInput("--plot takes a name that ends in .png, .svg or .pdf, such as part.png")
    if not plot.parent.is_dir():
        raise BadInput(f"{plot}: there is no such folder: give a file that can be written")


def _run_one_axis(link: "Link", program: "Program", start: "Start", is_sim: bool) -> None:
    from passo_host.operate.simulated_spindle import SimulatedSpindle
    from passo_host.operate.streaming import Streamer, print_now

    screen = _Screen(goes_on_alone=False)
    streamer = Streamer(link, screen.await_operator, sends_ahead=False)
    lines = SimulatedSpindle(streamer, print_now).attending(program, start) if is_sim else program
    screen.follow("Running", streamer.run(lines), len(program))


def _run_two_axes(
    link: "Link", source: "ProgramFile", start: "Start", is_sim: bool, plot: Path | None
) -> None:
    from passo_host.operate.program_check import Check
    from passo_host.operate.streaming import Streamer

    screen = _Screen(goes_on_alone=is_sim and not sys.stdin.isatty())
    check = Check(source, start)
    screen.follow("Checking", check.run(), None)
    program, streamer = check.program(), Streamer(link, screen.await_operator)
    if not is_sim:
        screen.follow("Running", streamer.run(program), len(program))
        return

    from passo_host.operate.simulated_operator import SimulatedOperator
    from passo_host.sim.bench import Bench
    from passo_host.sim.workpiece import TurnedWorkpiece

    assert isinstance(link, Bench)
    operator = SimulatedOperator(link, streamer, is_drawn=bool(plot))
    screen.follow("Running", streamer.run(operator.attending(program, start.state)), len(program))
    work = link.machine.workpiece if isinstance(link.machine.workpiece, TurnedWorkpiece) else None
    if work and work.gouge_mm > _RUB_MM:
        print(
            f"Warning: the tool went {work.gouge_mm:.2f} mm into the bar at a rapid, or with the "
            "spindle still",
            file=sys.stderr,
        )
    if plot and operator.recorder:
        from passo_host.report.run_plot import draw_run

        draw_run(plot, source.path.name, operator.recorder.take(), work, operator.zero_z_mm)
        print(f"Drew {plot}")


class _Screen:
    """A progress bar, which makes way for a pause."""

    def __init__(self, goes_on_alone: bool) -> None:
        from rich.console import Console
        from rich.progress import Progress

        console = Console(stderr=True)
        self._goes_on_alone = goes_on_alone
        self._bar = Progress(
            console=console,
            transient=True,
            disable=not console.is_terminal,
            redirect_stdout=sys.stdout.isatty(),
        )

    def follow(self, name: str, steps: Iterator[None], total: int | None) -> None:
        with self._bar as bar:
            task = bar.add_task(name, total=total)
            for _ in steps:
                if total:
                    bar.advance(task)
            bar.remove_task(task)

    def await_operator(self, where: str) -> None:
        if self._goes_on_alone:
            print(f"{where}: going on, as there is no terminal")
            return
        self._bar.stop()
        print(f"{where}: press Enter to go on, or Ctrl-C to stop", file=sys.stderr, flush=True)
        if not sys.stdin.readline():
            raise Failure(f"{where}: there is no keyboard to end this pause: run it in a terminal")
        self._bar.start()
