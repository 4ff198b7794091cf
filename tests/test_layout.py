"""A folder says what its lines may touch."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from tests import ROOT

_BELOW_THE_AXIS = "errors ratio rows native settings standards mechanics tick"
_BELOW_THE_FRONT_ENDS = f"{_BELOW_THE_AXIS} axis lathe slide framing replies"
MAY_IMPORT = {
    "tick": "native",
    "settings": "errors native ratio rows",
    "standards": "errors ratio rows settings",
    "mechanics": "errors ratio rows settings standards",
    "drivers": "errors framing native settings tick",
    "axis": _BELOW_THE_AXIS,
    "lathe": f"{_BELOW_THE_AXIS} axis slide",  # which it loads late
    "slide": f"{_BELOW_THE_AXIS} axis lathe",
    "gcode": _BELOW_THE_FRONT_ENDS,
    "panel": _BELOW_THE_FRONT_ENDS,
    "console": f"{_BELOW_THE_FRONT_ENDS} gcode __version__",
}
# All that moves the axis, or changes what it trusts, behind the gate's back.
BEHIND_THE_GATE = re.compile(
    r"(?<!cycles)\.(obey|go|brake|drive_by|limit|declare\w*|lose\w*|wind|renumber|latch|choose|start"
    r"|set_groove|follow_helix|energise|forgive)\("
    r"|\.(job|owner|lathe|stops|cut_start|aim_mm|zero|known|origin|current|last|frame|mm) [-+|]?= "
)


def imports_of(path):
    """Late ones and those for type checkers too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_the_firmwares_imports_point_one_way(folder):
    names = {
        name
        for path in (ROOT / "firmware/passo" / folder).glob("*.py")
        for name in imports_of(path)
    }
    used = {
        name.split(".")[1] for name in names if name.startswith("passo.") and ".seam." not in name
    }
    assert used - {folder, "__version__"} <= set(MAY_IMPORT[folder].split())


@pytest.mark.parametrize("folder", ["console", "gcode", "panel"])
def test_no_front_end_reaches_behind_the_gate(folder):
    paths = (ROOT / "firmware/passo" / folder).glob("*.py")
    lines = [line for path in paths for line in path.read_text("utf-8").splitlines()]
    assert [
        line for line in lines if BEHIND_THE_GATE.search(line) and "self.owner =" not in line
    ] == []


def test_the_simulator_has_no_import_circle():
    graph = {
        path.stem: {
            name.split(".")[2] for name in imports_of(path) if name.startswith("passo_host.sim.")
        }
        for path in (ROOT / "host/passo_host/sim").glob("*.py")
    }
    assert set(TopologicalSorter(graph).static_order()) == set(graph)
