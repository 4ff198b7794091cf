"""The ESP32's firmware under real MicroPython. tests/chip runs the same job with 32-bit words."""

import contextlib
import subprocess

import pytest

from passo_host.build import write_folder
from tests.micropython import esp32_job, unix

pytestmark = pytest.mark.slow

pytest.importorskip("micropython_unix", reason="MicroPython's unix port is packaged for Linux only")


@contextlib.contextmanager
def running(program, folder):
    """Gives the process, and a function that gives a line's replies."""
    write_folder(unix.bytecode("esp32") | esp32_job.files_beside_the_firmware(), folder)
    command = unix.command(program, esp32_job.HEAP_KB)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}

    def send(line):
        print(line, file=board.stdin, flush=True)
        replies = []
        for reply in board.stdout:
            replies.append(reply.rstrip())
            if reply.startswith(("ok", "error:")):
                break
        return replies

    with subprocess.Popen(command, cwd=folder, text=True, **pipes) as board:
        try:
            yield board, send
        finally:
            board.kill()


@pytest.mark.parametrize("first_lines", esp32_job.LOADS.values(), ids=esp32_job.LOADS)
def test_it_cuts_an_exact_thread_within_the_heap(tmp_path, first_lines):
    with running(esp32_job.PROGRAM, tmp_path) as (board, send):
        esp32_job.work(send, first_lines)
        assert board.communicate("\x03", timeout=30)[0].splitlines()[-1] == esp32_job.ENDING


def test_it_takes_a_thousand_lines_of_mixed_work(tmp_path):
    with running(esp32_job.TURNING_PROGRAM, tmp_path) as (_, send):
        esp32_job.mixed_work(send, 1000)
