"""Gives names of a letter or two, and the same few to attributes, globals and arguments.

MicroPython keeps every different name in RAM for good, at eight bytes more than its length.
Only names that the firmware both defines and keeps to itself are changed.
"""

import array
import ast
import builtins
import io
import itertools
import keyword
import string
from collections import Counter
from collections.abc import Iterable, Iterator

from passo_host.compiler.names import INTERNED_CHARS, Units, bound_names, is_linked, walk_units

_BUILT_IN_TYPES = (str, bytearray, list, dict, set, int, float, OSError, array.array, io.FileIO)
_BUILT_IN_ATTRIBUTES = {name for kind in _BUILT_IN_TYPES for name in dir(kind)}
_ARGUMENT_LETTERS = string.ascii_lowercase
_ONE_BYTE_NAMES = 120  # of a unit's first 128; the rest are its file's and MicroPython's own


def shorten_names(units: Units, chip_attributes: set[str]) -> None:
    """`chip_attributes` may be those of a pin, a timer or any other thing of the chip's."""
    nodes = list(walk_units(units))
    # A name that is spelt out in a text or a call is in RAM anyway, and may be looked up by that.
    spelt_out = {node.arg for node in nodes if isinstance(node, ast.keyword) and node.arg} | {
        node.value for node in nodes if isinstance(node, ast.Constant) and type(node.value) is str
    }
    _shorten_attributes(nodes, spelt_out | chip_attributes | _BUILT_IN_ATTRIBUTES)
    for unit in units.values():
        for function in _outermost_functions(unit):
            _shorten_arguments(function, spelt_out | set(dir(builtins)))
    _shorten_globals(nodes)
    for unit in units.values():
        _mention_commonest_first(unit)


def _shorten_attributes(nodes: list[ast.AST], kept: set[str]) -> None:
    uses = [node for node in nodes if isinstance(node, ast.Attribute)]
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    own = {name for node in classes for name in bound_names(node.body)}
    own |= {node.attr for node in uses if isinstance(node.ctx, ast.Store)}
    own -= {node.attr for node in uses if _is_outside_module(node.value)}
    own = {name for name in own - kept if not name.startswith("__")}
    used = [node.attr for node in uses]
    short = _short_names([name for name in used + sorted(own) if name in own], set(used) - own)
    for use in uses:
        use.attr = short.get(use.attr, use.attr)
    for member in (member for node in classes for member in node.body):
        _rename([member] if isinstance(member, ast.FunctionDef) else ast.walk(member), short)


def _shorten_arguments(function: ast.FunctionDef, kept: set[str]) -> None:
    """Its other variables have no names on a board."""
    nodes = list(ast.walk(function))[1:]
    arguments = [node.arg for node in nodes if isinstance(node, ast.arg) and node.arg not in kept]
    others = {name for node in nodes for _, name in _names_in(node)} - set(arguments)
    letters = (letter for letter in _ARGUMENT_LETTERS if letter not in others)
    _rename(nodes, dict(zip(dict.fromkeys(arguments), letters, strict=False)))


def _shorten_globals(nodes: list[ast.AST]) -> None:
    methods = {member for node in nodes if isinstance(node, ast.ClassDef) for member in node.body}
    names = [name for node in nodes if node not in methods for _, name in _names_in(node)]
    linked = [name for name in names if is_linked(name)]
    _rename(nodes, _short_names(linked, set(names) | set(dir(builtins))))


def _mention_commonest_first(unit: ast.Module) -> None:
    """Bytecode numbers a unit's names as it meets them, and a low number takes a byte less."""
    names = Counter(
        node.attr if isinstance(node, ast.Attribute) else node.id
        for node in ast.walk(unit)
        if isinstance(node, ast.Attribute) or (isinstance(node, ast.Name) and node.id[0].isupper())
    )
    common = [name for name, _ in names.most_common() if len(name) <= INTERNED_CHARS]
    if len(common) > _ONE_BYTE_NAMES:
        unit.body.insert(0, ast.parse(repr(common[:_ONE_BYTE_NAMES])).body[0])


def _is_outside_module(node: ast.expr) -> bool:
    return isinstance(node, ast.Name) and node.id.endswith(":")


def _outermost_functions(scope: ast.Module | ast.ClassDef) -> Iterator[ast.FunctionDef]:
    for node in scope.body:
        if isinstance(node, ast.ClassDef):
            yield from _outermost_functions(node)
        elif isinstance(node, ast.FunctionDef):
            yield node


def _names_in(node: ast.AST) -> Iterator[tuple[str, str]]:
    """Each field of the node that names a variable, with that name."""
    for field in () if isinstance(node, ast.keyword) else ("id", "arg", "name", "asname"):
        if name := getattr(node, field, None):
            yield field, name


def _rename(nodes: Iterable[ast.AST], short: dict[str, str]) -> None:
    for node in nodes:
        for field, name in _names_in(node):
            setattr(node, field, short.get(name, name))


def _short_names(uses: list[str], taken: set[str]) -> dict[str, str]:
    """The commonest name gets the first word that is free."""
    letters = string.ascii_uppercase + string.ascii_lowercase
    words = itertools.chain(letters, map("".join, itertools.product(letters, repeat=2)))
    free = (word for word in words if word not in taken and not keyword.iskeyword(word))
    return {name: next(free) for name, _ in Counter(uses).most_common()}
