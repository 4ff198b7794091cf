"""A folder says what its lines may touch."""

import re

import pytest
from importlinter.cli import lint_imports

from tests import ROOT

# All that moves an axis, or changes what it trusts, behind the gate's back.
BEHIND_THE_GATE = re.compile(
    r"\.(obey|brake|drive_by|limit\w*_for|limit|lose\w*|wind|latch|choose|start"
    r"|set_groove|set_zero|follow_helix|energise|forgive)\("
    r"|(?<!self)\.(job|owner|lathe|stops|cut_start|commanded_nm|known|current|last|datum|nm)"
    r" [-+|]?= "
    r"|gate\.offsets\.(\w+ = |use_|set_|copy_from)"
)


def test_imports_keep_to_the_layers_in_pyproject_and_make_no_circle():
    assert lint_imports(str(ROOT / "pyproject.toml"), no_cache=True) == 0


def breaches_in(text):
    return [line for line in text.splitlines() if BEHIND_THE_GATE.search(line)]


@pytest.mark.parametrize("folder", ["console", "gcode", "panel"])
def test_no_front_end_reaches_behind_the_gate(folder):
    paths = (ROOT / "firmware/passo" / folder).rglob("*.py")
    assert breaches_in("".join(path.read_text("utf-8") for path in paths)) == []


@pytest.mark.parametrize(
    "line", ["axis.servo.obey(order)", "gate.job = None", "self._gate.offsets.zero = ORIGIN"]
)
def test_a_breach_would_be_seen(line):
    assert breaches_in(line)
