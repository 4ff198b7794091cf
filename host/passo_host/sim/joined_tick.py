"""The tick as one function, joined up as a board's is. In CPython that runs three times as fast."""

import ast
import functools
from collections.abc import Callable

from passo.native import Play, ptr32
from passo_host.build.compiler import expanded
from passo_host.build.compiler.viper import as_plain_python
from passo_host.resources import firmware_sources

Tick = Callable[[ptr32, ptr32, int, int, int, Play], None]

ENTRY = """
from passo.native import micropython, ptr32
from passo.tick.servo import tick

@micropython.viper
def run_tick(spindle: ptr32, axis: ptr32, count: int, late_cycles: int, inputs: int, play):
    tick(spindle, axis, count, late_cycles, inputs, play)
"""


@functools.cache
def joined_tick(
    adapt: Callable[[ast.FunctionDef], object] | None = None, module: str = "servo"
) -> Tick:
    """That module's: `pair` has two axes. `adapt` may change its definition first."""
    entry = ENTRY.replace("tick.servo", f"tick.{module}")
    sources = firmware_sources("tick/*.py") | firmware_sources("native.py") | {"entry": entry}
    sources["passo"] = ""
    units = expanded(sources, {"entry": []})
    definition = units["entry"].body[-1]
    assert isinstance(definition, ast.FunctionDef)
    tree = ast.Module([definition], [])
    as_plain_python({"entry": tree})
    if adapt:
        adapt(definition)
    scope: dict[str, Tick] = {}
    exec(compile(ast.fix_missing_locations(tree), "<the joined tick>", "exec"), scope)
    return scope[definition.name]
