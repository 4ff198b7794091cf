"""A few minutes of the day that `make soak` runs."""

import platform
import subprocess
import sys

import pytest

from bench.long_run import run_day
from bench.narrowing import with_32_bit_words

pytest.importorskip("micropython_unix", reason="MicroPython's unix port is packaged for Linux only")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(platform.machine() != "x86_64", reason="it needs x86-64 viper"),
]

ARITHMETIC = """
from array import array

@micropython.viper
def mean(a: ptr32, b: int) -> int:
    a[0] >>= 1
    return (a[0] + b * 2) >> 1

print(mean(array("i", [-20]), 2), mean(array("i", [4]), (1 << 30) - 1))
"""


def test_a_short_day(capfd):
    assert run_day(hours=0.02) == 0
    assert "simulated hours without an alarm" in capfd.readouterr().out


def test_narrowed_viper_has_signed_loads_and_wraps_at_32_bits():
    command = [sys.executable, "-m", "micropython_unix", "-c", with_32_bit_words(ARITHMETIC)]
    assert subprocess.check_output(command, text=True).split() == ["-3", str(-(2**30))]


def test_a_day_that_goes_wrong_fails(capfd):
    assert run_day(hours="None") == 1
    assert "TypeError" in capfd.readouterr().out
