"""Has a cramped board make room for all of the firmware's names before it loads anything else.

MicroPython keeps names in pools, each twice as large as the last. Past 1260 names it needs 9 KB in
one piece, and a heap that is nearly full has none. So the first unit begins by importing a module
that does nothing but mention them, and then drops it. Only the names stay.
"""

import ast
from collections.abc import Iterator

from passo_host.build.compiler.names import INTERNED_CHARS, Units, bound_names

_ENOUGH_NAMES = 1520  # some 200 of which MicroPython has already


def add_name_table(units: Units) -> None:
    first = next(iter(units))
    package = first.partition(".")[0]
    by_unit = sorted((sorted(set(_names_in(unit))) for unit in units.values()), key=len)
    names = list(dict.fromkeys(name for unit in reversed(by_unit) for name in unit))
    mentions = [
        ast.Attribute(ast.Name("_"), name) if len(name) > INTERNED_CHARS else ast.Constant(name)
        for name in names[:_ENOUGH_NAMES]
    ]
    body = "".join(f"\n    _ = {ast.unparse(mention)}" for mention in mentions)
    units[f"{package}.names"] = ast.parse(f"def mention(_):{body}")
    units[first].body[:0] = ast.parse(
        f"del __import__('{package}.names').names, __import__('sys').modules['{package}.names']"
    ).body


def _names_in(unit: ast.Module) -> Iterator[str]:
    """The names that MicroPython interns for a unit. It keeps none for local variables."""
    yield from bound_names(unit.body)
    for node in ast.walk(unit):
        match node:
            case ast.FunctionDef(name) | ast.Attribute(attr=name) | ast.arg(name):
                yield name
            case ast.Constant(str(text)) if len(text) <= INTERNED_CHARS:
                yield text
