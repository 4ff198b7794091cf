"""Real MicroPython works out the host's limits, and loads no more than the machine needs."""

import json
import subprocess
import sys

import pytest
from pytest import approx

from passo_host.resources import FIRMWARE_PACKAGE
from tests.firmware.mechanics.machines import DATA_SHEET, WORM
from tests.lathe import axis_with

pytest.importorskip("micropython_unix", reason="MicroPython's unix port is packaged for Linux only")

ALWAYS = {"drivetrain", "figures", "label", "limits", "motor", "screw", "sliding_nut"}
SCRIPT = """
import json, sys
sys.path.insert(0, {folder!r})
from passo.mechanics.limits import Limits
from passo.settings.values import Settings
limits = Limits(Settings({texts!r}), 200000)
loaded = [name.split(".")[2] for name in sys.modules if name.startswith("passo.mechanics.")]
print(json.dumps([limits.rpm["torque"], limits.max_accel_mm_s2, loaded]))
"""


@pytest.mark.parametrize(
    ("changes", "more"),
    [
        ({"load__duty": "[[600, 10], [0, 100, 90]]"}, set()),
        (WORM, {"worm"}),
        (DATA_SHEET | {"motor__torque_curve": None}, {"data_sheet"}),
    ],
)
def test_limits(changes, more):
    axis = axis_with(**changes)
    script = SCRIPT.format(folder=str(FIRMWARE_PACKAGE.parent), texts=axis.settings.texts)
    command = [sys.executable, "-m", "micropython_unix", "-c", script]
    *figures, loaded = json.loads(subprocess.check_output(command, text=True))
    assert figures == approx([axis.limits.rpm["torque"], axis.limits.max_accel_mm_s2], rel=1e-4)
    assert set(loaded) == ALWAYS | more
