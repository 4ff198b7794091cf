"""What is compiled must do just what its source does. tests/micropython has the real firmware."""

import hashlib
import re
import subprocess
import sys

import pytest

from passo_host import build
from passo_host.build import cache, write_folder
from passo_host.build.compiler import Placement, compile_program
from passo_host.build.compiler.names import CannotKeep
from passo_host.resources import load_board

pytest.importorskip("micropython_unix", reason="MicroPython's unix port is packaged for Linux only")

SOURCES = {
    "toy": 'VERSION = "1.0"',
    "toy.shapes": """
from math import pi

TYPE_CHECKING = False
if TYPE_CHECKING:
    import typing

SIDES: int = 1 + 2
DOWN = -1
HALF = 1 / 2
ROLES = ("the first of two roles", "the second of two roles")
registry = []

def register(function):
    registry.append(function)

def area(radius: "typing.Any") -> float:
    return pi * radius**2

_UNUSED = registry.append(lambda: "made, though nothing names it")

def never_called():
    return "a text that nothing says"

class Shape:
    sides = SIDES
    corners = sides

    def __init__(self, count, scale=2):
        self.count, self.scale, self.by_name = count, scale, "found"

    def area(self):
        "Not the global of the same name."
        return area(self.scale)

    def floor(self):
        return "not math's"

    def append(self, item):
        return item

    def found_by_a_long_name(self, area=area, pi=pi):
        return [pi for pi in [area(self), pi]], [ROLES for ROLES in ROLES]

    def never_called_either(self):
        return "a method that nothing calls"
""",
    "toy.plugin": """
from toy.shapes import register

@register
def area():
    return "registered, though nothing names it"
""",
    "toy.late": """
from toy import shapes
print("late is loading")

def area():
    return shapes.area(1) > shapes.SIDES
""",
    "toy.start": """
import math
from toy import VERSION, plugin, shapes
from toy.shapes import DOWN, HALF, ROLES, SIDES as N, Shape, area

class Oops(Exception):
    pass

def fail():
    return shapes.area(None)

def shadow(shapes, area, a):
    b = [N for N in range(2)]
    return shapes.count(1), area, a, b, N, (lambda DOWN: DOWN + N)(7), DOWN

def run():
    print(VERSION, 2 * N, DOWN**2, HALF, shadow([1], 2, 3), [f() for f in shapes.registry])
    shape = Shape(4, scale=1)
    print(shape.area() == area(1) == math.pi, shape.count, shape.corners, shape.append([]))
    print(getattr(shape, "by_name"), hasattr(shape, "missing"), shape.floor(), math.floor(1.5))
    print(getattr(shape, "found_by_a_long_name")()[0][1] > 3, repr(Oops("x"))[:7])
    print(ROLES[-1], [role[4] for role in ROLES], len(ROLES + ROLES), ROLES[:1])
    print(f"braces {{and}} {shape.count:03d} of {'a long text in a field'!r}, 100%")
    try:
        raise ValueError("a sentence that is kept in flash")
    except ValueError as area_:
        print(area_.args[0])
    from toy.late import area as late_area
    print(late_area())
""",
}
ENTRIES = {"toy.start": ["run", "fail"]}


def run(interpreter, folder, function="run"):
    command = [sys.executable, *interpreter, "-c", f"from toy.start import *; {function}()"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return result.stdout + result.stderr


def run_compiled(files, folder, function="run"):
    write_folder(files, folder)
    return run(["-m", "micropython_unix"], folder, function)


@pytest.fixture(scope="module")
def compiled():
    return compile_program(SOURCES, ENTRIES, march=None)


def test_it_says_what_its_source_says(compiled, tmp_path):
    files = {f"toy/{name[4:] or '__init__'}.py": text.encode() for name, text in SOURCES.items()}
    write_folder(files, tmp_path / "source")
    expected = run([], tmp_path / "source")
    assert expected.endswith("late is loading\nTrue\n")
    assert run_compiled(compiled, tmp_path / "compiled") == expected


def test_only_a_late_import_gets_a_file_of_its_own(compiled):
    assert list(compiled) == ["toy/start.mpy", "toy/late.mpy"]


@pytest.mark.parametrize("gone", [b"nothing says", b"nothing calls", b"SIDES"])
def test_what_is_unused_or_constant_leaves_no_name(compiled, gone):
    assert gone not in b"".join(compiled.values())


def test_a_sentence_is_read_from_flash_when_it_is_said(compiled, tmp_path):
    spoiled = compiled | {"toy/start.mpy": compiled["toy/start.mpy"] + b"..."}
    said = run_compiled(spoiled, tmp_path)
    assert said.startswith("1.0 6 1 0.5") and "a sentence that is kept in flash" not in said


def test_a_unit_of_another_build_is_not_run(compiled, tmp_path):
    other = compile_program(SOURCES | {"toy": 'VERSION = "1.1"'}, ENTRIES, march=None)
    said = run_compiled(compiled | {"toy/late.mpy": other["toy/late.mpy"]}, tmp_path)
    assert "ImportError" in said and "late is loading" not in said


@pytest.mark.slow
def test_a_build_is_the_same_each_time(monkeypatch):
    program = (
        "import hashlib; from passo_host import build, resources; "
        "print(hashlib.sha256(repr(build.firmware(resources.load_board('pico'))).encode())"
        ".hexdigest())"
    )
    command = [sys.executable, "-c", program]
    here = hashlib.sha256(repr(build.firmware(load_board("pico"))).encode()).hexdigest()
    monkeypatch.delenv(cache.FOLDER_VARIABLE)
    assert subprocess.check_output(command, text=True).strip() == here


def test_a_traceback_names_its_functions(compiled, tmp_path):
    *_, caller, callee, _ = run_compiled(compiled, tmp_path, "fail").splitlines()
    assert caller.endswith(" in fail") and " in area" in callee and "toy.start" in callee


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("def run(x, name):\n    return hasattr(x, name)", "could be pruned"),
        ("def run():\n    return globals()", "would see others"),
        ("def run():\n    return run.__name__", "changes what __name__ gives"),
        ("def run(x):\n    return type(x).__module__", "changes what __module__ gives"),
        ("n = 0\ndef run():\n    global n\n    n += 1", "own copy"),
        ("n = 0\nrun = n\nn = 1", "bound twice"),
        ("def run(x):\n    assert x.pop()", "assertions are left out"),
        ("run = print()\nimport sys", "imports run first"),
        ("try:\n    import sys as run\nexcept ImportError:\n    pass", "cannot be conditional"),
        ("from toy.shapes import *", "each name"),
        ("import toy.shapes\nrun = toy.shapes.area", "no object once linked"),
        ("from toy import shapes\nrun = [shapes]", "no object once linked"),
        ("from toy import shapes\ndef run():\n    shapes.SIDES = 4", "is assigned to"),
        ("def run():\n    from toy import shapes", "not the module"),
        ("def run():\n    from toy.plugin import register", "does not define"),
        ("def run(x):\n    return f'{x:{x}}'", "worked out as it runs"),
    ],
)
def test_what_the_build_could_not_keep_is_refused(source, reason):
    with pytest.raises(CannotKeep, match=reason):
        compile_program(SOURCES | {"toy.start": source}, {"toy.start": ["run"]}, march=None)


def test_a_package_that_runs_code_is_refused():
    with pytest.raises(CannotKeep, match="toy, line 2: a package"):
        compile_program(SOURCES | {"toy": "VERSION = 1\nprint()"}, ENTRIES, march=None)


SAME_ON_A_CRAMPED_BOARD = """
class Lathe:
    slide = cycles = True

def move(speed):
    return speed

def run():
    print("two axes" if Lathe.slide and Lathe().cycles else "one", move(**{"speed": 3}))
"""


def test_assigning_in_pairs_needs_no_memory(tmp_path):
    source = """
from micropython import heap_lock, heap_unlock

def run(a=1, b=2, c=3):
    heap_lock()
    a, b = b, a
    a, b, c = c, a, b
    heap_unlock()
    print(a, b, c)
"""
    files = compile_program({"toy": "", "toy.start": source}, {"toy.start": ["run"]}, None)
    assert run_compiled(files, tmp_path) == "3 2 1\n"


def test_a_cramped_boards_build_keeps_every_attribute_and_parameter(tmp_path):
    sources = {"toy": "", "toy.start": SAME_ON_A_CRAMPED_BOARD}
    files = compile_program(sources, {"toy.start": ["run"]}, None, placement=Placement.CRAMPED_HEAP)
    assert run_compiled(files, tmp_path) == "two axes 3\n"


HELPERS = """
def only_for_late(number):
    return _doubled(number)

def _doubled(number):
    return 2 * number

def for_both():
    return 1

def whose_result_lasts():
    return lambda: 5
"""
LATE = """
from toy.helpers import for_both, only_for_late, whose_result_lasts

def work():
    return only_for_late(3) + for_both(), whose_result_lasts()
"""
UNLOADING = """
import sys
from toy.helpers import for_both

def run():
    from toy.late import work
    number, lasting = work()
    getattr(sys.modules["toy.late"], "__dict__").clear()
    print(number, for_both(), lasting())
"""


def test_on_a_cramped_board_a_function_goes_where_its_only_caller_is(tmp_path):
    sources = {"toy": "", "toy.helpers": HELPERS, "toy.late": LATE, "toy.start": UNLOADING}
    texts = []
    files = compile_program(
        sources,
        {"toy.start": ["run"]},
        None,
        lambda t: texts.append(t) or t,
        Placement.CRAMPED_HEAP,
    )
    assert re.findall(r"^def (\w+)", texts[1], re.M) == ["_doubled", "only_for_late", "work"]
    assert run_compiled(files, tmp_path) == "7 1 5\n"
