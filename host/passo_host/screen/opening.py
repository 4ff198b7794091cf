"""Makes the dispatcher: for a real board, or for the simulated lathe with a bar in its chuck."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from passo_host.axis_file import AxisFile
from passo_host.link import ask, open_serial_link
from passo_host.screen.board import Board
from passo_host.screen.dispatcher import Dispatcher
from passo_host.screen.work import Bar, SimulatedWork, Sketch
from passo_host.sim.server import RealTimeBench, served_in_background

_FIRST_BAR = Bar(diameter_mm=10, length_mm=22, bore_mm=0)
_TOUCHED_OFF = ("zero 3", "zero x 12")  # which leaves the tool where a cycle may begin


@contextmanager
def dispatcher_for_board(port: str | None, timeout_s: float) -> Iterator[Dispatcher]:
    with closing(Board(port, timeout_s)) as board:
        yield Dispatcher(board, Sketch(board.readings), is_simulated=False)


@contextmanager
def dispatcher_for_simulator(
    axis: AxisFile, timeout_s: float
) -> Iterator[tuple[Dispatcher, RealTimeBench]]:
    with served_in_background(axis) as bench:
        has_slide = bool(bench.machine.slide)
        with closing(open_serial_link(bench.port, None, timeout_s)) as link:
            for line in _TOUCHED_OFF[: 1 + has_slide]:
                ask(link, line)
        with closing(Board(bench.port, timeout_s)) as board:
            work = SimulatedWork(bench) if has_slide else Sketch(board.readings)
            work.put_in(_FIRST_BAR)
            yield Dispatcher(board, work, is_simulated=True), bench
