"""`passo console --panel`."""

import threading
import time

import pytest
from prompt_toolkit.application import create_app_session
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from passo_host.operate.terminal_panel import TerminalPanel, with_panel
from tests.lathe import axis_with, passo


@pytest.mark.slow
def test_keystrokes_work_the_simulated_lathe():
    terminal = TerminalPanel(with_panel(axis_with(pins__index=0)))
    machine = terminal._machine

    def type_and_leave(keyboard):
        keyboard.send_text("114")
        end_s = time.monotonic() + 60
        while machine.panel.text() != "   -0.100" and time.monotonic() < end_s:
            time.sleep(0.02)
        keyboard.send_text("q")

    with create_pipe_input() as keyboard, create_app_session(keyboard, DummyOutput()):
        threading.Thread(target=type_and_leave, args=[keyboard]).start()
        terminal.run()
    assert machine.carriage_mm == pytest.approx(-0.1, abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize(("more", "way_out"), [([], "sim key"), (["--port", "loop://"], "--port")])
def test_it_needs_a_terminal_and_the_simulator(more, way_out):
    result = passo("console", "--panel", *more)
    assert result.returncode == 2 and way_out in result.stderr
