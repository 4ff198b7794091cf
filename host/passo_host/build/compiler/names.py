"""Which names a piece of code binds, and which it uses."""

import ast
from collections.abc import Iterable, Iterator

from passo_host.errors import Failure

Units = dict[str, ast.Module]  # by the name that each is imported under

INTERNED_CHARS = 10  # mpy-cross keeps a text of up to this many among the names
COMPREHENSIONS = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
SCOPES = ast.FunctionDef | ast.Lambda | COMPREHENSIONS
NATIVE = "passo.native:"
CASTS = {"int", "bool", NATIVE + "ptr32", NATIVE + "uint"}


class CannotKeep(Failure):
    """The source is written in a way whose meaning the build could change."""


def is_viper(node: ast.AST) -> bool:
    return _has_decorator(node, "micropython.viper")


def is_inline(node: ast.AST) -> bool:
    return _has_decorator(node, "inline")


def is_linked(name: str) -> bool:
    """The linker calls each global after its module, as no source can: passo.errors:BUSY."""
    return ":" in name


def bound_names(nodes: Iterable[ast.AST]) -> set[str]:
    """The names that the nodes bind in their own scope, leaving out nested scopes."""
    return {name for node in nodes for name in bindings(node)}


def used_names(node: ast.AST) -> Iterator[str]:
    """Variables, with those that it imports; and attributes, each after a dot."""
    for part in ast.walk(node):
        match part:
            case ast.Name(name, ast.Load()) | ast.alias(name):
                yield name
            case ast.Attribute(attr=name):
                yield "." + name


def walk_units(units: Units) -> Iterator[ast.AST]:
    for unit in units.values():
        yield from ast.walk(unit)


def bindings(node: ast.AST) -> Iterator[str]:
    """As `bound_names`, once for each time."""
    match node:
        case ast.Name(name, ast.Store()) | ast.arg(name) | ast.ExceptHandler(name=str(name)):
            yield name
        case ast.alias(original, name):
            yield name or original
        case ast.FunctionDef(name) | ast.ClassDef(name):
            yield name
            return
    if not isinstance(node, ast.Lambda | COMPREHENSIONS):
        for child in ast.iter_child_nodes(node):
            yield from bindings(child)


def _has_decorator(node: ast.AST, name: str) -> bool:
    """The decorator may be spelt as it is before linking, or after."""
    decorators = node.decorator_list if isinstance(node, ast.FunctionDef) else []
    return any(ast.unparse(decorator) in (name, NATIVE + name) for decorator in decorators)
