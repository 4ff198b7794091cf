"""Any keys, in any of the panel's modes."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from passo_host.sim.tm1638 import KEYS
from tests.firmware.console import grammar
from tests.firmware.console.test_any_line import END_MM, TRAVEL, assert_well_formed
from tests.firmware.panel.operator import PanelLathe

keys = st.sampled_from(KEYS)
presses = keys | keys.map("set {}".format)
views = st.sampled_from(["", "set set", "set less", "set less set set", "set less set less"])
clicks = st.integers(-9, 9)
lines = st.sampled_from([b"G0 Z0.5\n", b"move -1\n", b"feed 12.345\n", b"thread 0.3mod\n", b"!"])
_FLASH_WRITE_S = 0.5


class QuickLathe(PanelLathe):
    tap_s = 0.04


@pytest.mark.slow
@grammar.fewer
@given(st.booleans(), views, st.lists(presses | clicks | lines, min_size=2, max_size=6))
def test_it_can_always_be_read_and_its_stop_key_always_works(turning, view, doings):
    lathe = QuickLathe(**TRAVEL)
    lathe.press(view)
    lathe.machine.spindle.ramp(120 * turning, 0.03)
    lathe.machine.marks = []
    for doing in doings:
        if isinstance(doing, str):
            assert "?" not in lathe.press(doing)
        elif isinstance(doing, int):
            lathe.machine.handwheel_edges += doing
        else:
            lathe.wire.to_board.extend(doing)
    writes_flash = any(isinstance(doing, bytes) and b"thread" in doing for doing in doings)
    lathe.press("stop", _FLASH_WRITE_S if writes_flash else None)  # no key is read during one
    assert_well_formed(lathe.type(b"", 0.08))
    pulses = lathe.machine.pulses
    lathe.type(b"~", 0.05)
    assert lathe.machine.pulses == pulses
    assert all(abs(mark.carriage_mm) <= END_MM for mark in lathe.machine.marks)
    lathe.assert_within_limits()
