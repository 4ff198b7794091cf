"""Gives each global its own name back, so that a board's traceback reads as the source does.

One that would clash with another, or be hidden by a local, gets its module's name added.
"""

import ast
from collections.abc import Iterator

from passo_host.build.compiler.names import (
    SCOPES,
    CannotKeep,
    Units,
    bound_names,
    is_linked,
    walk_units,
)

_NAME_FIELDS = ("id", "name", "asname")


def name_globals(units: Units) -> None:
    hidden_by: dict[str, set[str]] = {}  # each global, with the locals round the places it is used
    built_ins: set[str] = set()
    for unit in units.values():
        for name, locals_ in _names_in_scope(unit, frozenset()):
            if is_linked(name):
                hidden_by.setdefault(name, set()).update(locals_)
            elif name not in locals_:
                built_ins.add(name)

    names = _exports(units)
    taken = built_ins | set(names.values())
    nodes = list(walk_units(units))
    functions = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    for symbol in sorted(hidden_by, key=lambda symbol: symbol not in functions):
        if symbol not in names:
            names[symbol] = next(n for n in _choices(symbol) if n not in taken | hidden_by[symbol])
            taken.add(names[symbol])
        elif names[symbol] in hidden_by[symbol]:
            raise CannotKeep(f"{symbol} is exported, and a local of that name hides it")
    for node in nodes:
        for field in _NAME_FIELDS:
            if getattr(node, field, None) in names:
                setattr(node, field, names[getattr(node, field)])


def _exports(units: Units) -> dict[str, str]:
    """The globals that must keep their plain names, because scripts import them."""
    return {
        node.value.id: target.id
        for unit in units.values()
        for node in unit.body
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Name)
        for target in node.targets
        if isinstance(target, ast.Name) and node.value.id.endswith(":" + target.id)
        if not is_linked(target.id)
    }


def _choices(symbol: str) -> Iterator[str]:
    module, _, name = symbol.partition(":")
    name = name or module.replace(".", "_")  # an outside module itself
    yield name
    yield f"{name}_in_{module.rpartition('.')[2]}"
    yield f"{name}_in_{module.replace('.', '_')}"


def _names_in_scope(node: ast.AST, locals_: frozenset[str]) -> Iterator[tuple[str, frozenset[str]]]:
    """Each name that is defined or used as a variable, with the locals that are round it."""
    match node:
        case ast.Name(name):
            yield name, locals_
        case ast.FunctionDef(name) | ast.ClassDef(name) | ast.alias(asname=str(name)):
            if is_linked(name):
                yield name, locals_
    if isinstance(node, SCOPES | ast.ClassDef):
        locals_ |= bound_names(ast.iter_child_nodes(node))
    for child in ast.iter_child_nodes(node):
        yield from _names_in_scope(child, locals_)
