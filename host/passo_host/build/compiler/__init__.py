"""From the firmware's source to .mpy files that are quick to run and light on a board's RAM.

The source means what it means to Python. Where a step could change that, the build refuses.
"""

import ast
import subprocess
import tempfile
from collections.abc import Callable
from enum import Enum, auto
from pathlib import Path

import mpy_cross

from passo_host.build.compiler import in_flash
from passo_host.build.compiler.inliner import expand_inline_calls
from passo_host.build.compiler.linker import connect, link, move_functions_to_their_callers, stamped
from passo_host.build.compiler.name_table import add_name_table, commonest_names_first
from passo_host.build.compiler.namer import name_globals
from passo_host.build.compiler.names import Units
from passo_host.build.compiler.pruner import fold_constants, forget_class_names, prune, strip_typing
from passo_host.build.compiler.rules import require_linkable
from passo_host.build.compiler.texts import move_texts_out
from passo_host.build.compiler.viper import as_plain_python, as_viper
from passo_host.errors import Failure


class Placement(Enum):
    """Where the bytecode will run from."""

    HEAP = auto()  # and a module that is imported in a function is a unit of its own
    CRAMPED_HEAP = auto()  # likewise, and room for the names is made first
    FLASH = auto()  # an RP2's. Only the entry points are units


def expanded(
    sources: dict[str, str], entries: dict[str, list[str]], joins_late_imports: bool = False
) -> Units:
    """The first steps, after which each viper function stands alone. The rest is `link`'s."""
    modules = {name: strip_typing(ast.parse(source)) for name, source in sources.items()}
    for name, module in modules.items():
        require_linkable(name, module, set(modules))
    units = link(modules, entries, joins_late_imports)
    fold_constants(units)
    expand_inline_calls(units)
    return units


def compile_program(
    sources: dict[str, str],
    entries: dict[str, list[str]],
    march: str | None,
    adapt: Callable[[str], str] = lambda text: text,
    placement: Placement = Placement.HEAP,
) -> dict[str, bytes]:
    """Each file, by its path. Without a `march`, viper functions become bytecode.

    `adapt` has the last word on each unit's text.
    """
    is_in_flash = placement is Placement.FLASH
    units = expanded(sources, entries, joins_late_imports=is_in_flash)
    (as_viper if march else as_plain_python)(units)
    prune(units)
    first_path = _path_of(next(iter(units)))
    texts = move_texts_out(units, first_path)
    if placement is Placement.CRAMPED_HEAP:
        move_functions_to_their_callers(units)
    connect(units)
    name_globals(units)
    forget_class_names(units)
    name_table = add_name_table(units) if placement is Placement.CRAMPED_HEAP else {}
    linked = stamped({name: _text_of(unit) for name, unit in units.items()}, texts)
    finish = in_flash.wrapped if is_in_flash else commonest_names_first
    files = {
        _path_of(name): _cross_compile(name, finish(adapt(text)), march)
        for name, text in linked.items()
    }
    if is_in_flash:
        files = in_flash.move_bytecode_out(files, _flash_loader(sources))
    files[first_path] += texts
    return files | name_table


def _flash_loader(sources: dict[str, str]) -> bytes:
    """A program of its own, which stays in RAM with its texts."""
    own = {name: text for name, text in sources.items() if name.startswith("passo.drivers.")}
    units = expanded(own, {in_flash.LOADER: in_flash.LOADER_NAMES})
    prune(units)
    name_globals(units)
    return _cross_compile(in_flash.LOADER, _text_of(units[in_flash.LOADER]), None)


def _path_of(unit_name: str) -> str:
    return unit_name.replace(".", "/") + ".mpy"


def _text_of(unit: ast.Module) -> str:
    return ast.unparse(ast.fix_missing_locations(_Signs().visit(unit)))


class _Signs(ast.NodeTransformer):
    """`ast.unparse` puts no brackets round a constant below zero, even before a `**`."""

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if type(node.value) is int and node.value < 0:
            return ast.UnaryOp(ast.USub(), ast.Constant(-node.value))
        return node


def _without_needless_tuples(text: str) -> bytes:
    """`ast.unparse` writes `a, b = (c, d)`. With those brackets, a board allocates a tuple."""
    lines = [bytearray(line) for line in text.encode().splitlines()]
    for node in ast.walk(ast.parse(text)):
        match node:
            case ast.Assign([ast.Tuple()], ast.Tuple([_, _, *_]) as values):
                line = lines[values.lineno - 1]
                line[values.col_offset] = line[-1] = ord(" ")
    return b"\n".join(lines)


def _cross_compile(name: str, text: str, march: str | None) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        source, output = Path(scratch) / "in.py", Path(scratch) / "out.mpy"
        source.write_bytes(_without_needless_tuples(text))
        # -O3 spares the board the RAM for line numbers, which are those of no file anyway.
        arguments = ["-O3", "-s", name, "-o", str(output), str(source)]
        arguments += [f"-march={march}"] if march else []
        compiler = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        _, complaint = compiler.communicate()
        if compiler.returncode:
            raise Failure(f"mpy-cross cannot compile {name}: {' '.join(complaint.split())}")
        return output.read_bytes()
