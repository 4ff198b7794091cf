"""The demo's figures must be the simulated machine's, and must show a bad thread as bad."""

import math
import re

import pytest
from pytest import approx

from passo_host.operate.demo import cut_m10
from tests.host.command import passo

pytestmark = pytest.mark.slow


def test_the_demo_cuts_an_m10_measures_it_and_draws_it(tmp_path):
    result = passo("demo", "--plot", "m10", cwd=tmp_path)
    assert result.returncode == 0 and "simulated machine, not on metal" in result.stdout

    def figure(before):
        return float(re.search(before + r"(-?[\d.]*\d)", result.stdout)[1])

    assert figure("Measured pitch: ") == approx(1.5, abs=1e-4)
    assert figure("Depth: ") == figure("the standard's is ") == 0.920
    assert figure("stopped at ") == -12
    assert 0.5 < figure("Run-out: ") <= figure("run_out_mm=")
    assert 0 < figure("true helix: ") < 2
    assert (tmp_path / "m10.png").read_bytes().startswith(b"\x89PNG")


def test_slips_that_the_board_cannot_see_show_in_the_figures(simulated_lathe):
    lathe = simulated_lathe("mini-lathe-xz")

    def slip(said):
        if said.startswith("[MSG:Pass 5 "):
            lathe.machine.wind(-0.02)
            lathe.machine.slide.wind(0.05)

    gauge = cut_m10(lathe, slip)
    assert gauge.depth_mm == approx(0.87, abs=0.002)
    assert gauge.worst_error_um == approx(20 + 50 * math.tan(math.radians(29.5)), abs=1)
    assert gauge.furthest_mm == approx(-12.02, abs=0.001)
