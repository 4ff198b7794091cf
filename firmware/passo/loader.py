"""Which parts of the firmware are in the heap, and how soon its garbage is collected.

An RP2 runs its code from flash. It loads all that its machine could need, once, and keeps it.
An ESP32 holds its code in RAM. There, a module that is imported inside a function is unloaded
again once the board has no line or job in hand, unless the table says otherwise.
"""

import gc
import sys

from passo.drivers.seam import Hardware
from passo.rows import Rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.front_ends import FrontEnds

# The build makes a file of each, with all that it imports and that no earlier one has.
# module | the port that has it, if not all | when it is kept:
#   always, two_axes   loaded beforehand, and never unloaded
#   once_used          something in it may outlast the line that loaded it
#   panel              while there is a panel
#   settings           while settings are staged, or there is no panel to make room for
#   never              only for the pass of the loop that loaded it
PARTS = Rows((
    "passo.power_on | | always",
    "passo.drivers.rp2 | rp2 | always",
    "passo.drivers.esp32 | esp32 | always",
    "passo.startup | | always",
    "passo.front_ends | | always",
    "passo.drivers.rp2_one_axis | rp2 | once_used",
    "passo.drivers.rp2_slide | rp2 | two_axes",
    "passo.planner.coordinator | | two_axes",
    "passo.lathe.tool_store | | two_axes",
    "passo.console.line_move | | two_axes",
    "passo.cycles.cycles | | two_axes",
    "passo.console.cut | | two_axes",
    "passo.gcode.planner_queue | | two_axes",
    "passo.panel.slide_keys | | two_axes",
    "passo.axis.lead_error | esp32 | once_used",
    "passo.spindle.index_check | esp32 | once_used",
    "passo.panel.panel | esp32 | panel",
    "passo.settings.kinds | esp32 | settings",
    "passo.settings.pins | esp32 | never",
    "passo.standards.clearance | esp32 | never",  # or a thread's name would load the formulas
    "passo.lathe.specify | esp32 | never",
))  # fmt: skip

# Garbage is collected once it fills this share of what is free. Any later, and what lasts is
# strewn all over the heap, with gaps between that are too small to use.
_GARBAGE_SHARE = 2  # a half
_GARBAGE_SHARE_WHILE_CHANGING = 4


class Loader:
    def __init__(self, hardware: Hardware) -> None:
        """Loads what every machine needs."""
        self._port = hardware.board.facts["port"]
        self._unloads = self._port == "esp32"
        self._last_state, self._has_leftovers = -1, False
        self._load("always")

    def load_for(self, axes: int) -> None:
        """An ESP32 has no code for a cross-slide, and will refuse the settings."""
        if axes > 1 and not self._unloads:
            self._load("two_axes")
            _forget("passo.drivers.rp2_one_axis")  # its machine code is in RAM, and has had its day

    def make_room(self, front_ends: "FrontEnds") -> None:
        """After each pass of the loop. It does nothing unless something has come or gone."""
        controller, has_panel = front_ends.console.controller, front_ends.has_panel()
        is_staging = controller.staged is not controller.live
        state = controller.is_changing | is_staging << 1 | has_panel << 2
        is_idle = not (controller.gate.job or front_ends.console.is_busy())
        has_changed = self._last_state != state | len(sys.modules) << 3
        if not (has_changed or (is_idle and self._has_leftovers)):
            return
        if self._unloads:
            keeps_settings = is_staging or not (has_panel or controller.is_changing)
            self._unload("panel " * (not has_panel) + "settings" * (not keeps_settings), is_idle)
        _pace_collector(controller.is_changing or is_staging)
        self._last_state = state | len(sys.modules) << 3

    def _load(self, when: str) -> None:
        for name in PARTS:
            if name not in sys.modules and PARTS.get(name) in (["", when], [self._port, when]):
                _pace_collector(is_changing=True)
                __import__(name)

    def _unload(self, unwanted: str, is_idle: bool) -> None:
        self._has_leftovers = False
        for name, module in list(sys.modules.items()):
            if not name.startswith("passo.") or hasattr(module, "__path__"):
                continue
            row = PARTS.get(name)
            if row[1] in "never " + unwanted if row else is_idle:
                # Emptied, since a stale word on the stack that points into it would keep it all.
                getattr(module, "__dict__").clear()  # noqa: B009  (the build refuses the plain way)
                _forget(name)
            elif not row:
                self._has_leftovers = True


def _forget(name: str) -> None:
    if sys.modules.pop(name, None):
        package, _, own_name = name.rpartition(".")
        setattr(sys.modules[package], own_name, None)


def _pace_collector(is_changing: bool) -> None:
    gc.collect()
    share = _GARBAGE_SHARE_WHILE_CHANGING if is_changing else _GARBAGE_SHARE
    gc.threshold(gc.mem_free() // share)  # type: ignore[attr-defined]
