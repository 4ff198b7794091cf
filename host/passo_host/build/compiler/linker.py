"""Joins many small modules into a few large units, as a C linker joins objects.

On a board each module costs an import, a table of globals and a table of the names it uses. So
an entry point takes in every module that it imports and that no earlier one has. A module that
is imported inside a function is an entry point too, and so still loads only when it is wanted.
Where code takes no heap that gains nothing, and such a module may join the unit that imports it.
"""

import ast
import hashlib
from collections import Counter
from collections.abc import Iterator
from typing import Any

from passo_host.build.compiler.names import (
    COMPREHENSIONS,
    SCOPES,
    CannotKeep,
    Units,
    bound_names,
    is_linked,
    used_names,
)

# MicroPython looks among the built-ins only after it has been through all of a unit's globals.
_OFTEN_CALLED = {"abs", "bool", "int", "len", "max", "min", "next", "round"}


def link(
    modules: dict[str, ast.Module], entries: dict[str, list[str]], joins_late_imports: bool = False
) -> Units:
    """The units, with every global called after its module. They import nothing of each other.

    `entries` are the entry points in turn, each with the names that a script takes from it.
    """
    program = _Program(modules, list(entries), joins_late_imports)
    units = {home: ast.Module([], []) for home in program.homes.values()}
    imported: set[tuple[str, str]] = set()
    for module, home in program.homes.items():
        for symbol, statement in program.outside_imports(module):
            if (home, symbol) not in imported:  # from another unit, it would load all of that
                imported.add((home, symbol))
                units[home].body.append(statement)
        resolver = _Resolver(program, module)
        units[home].body += [
            resolver.visit(node) for node in modules[module].body if not _is_import(node)
        ]
    for entry, names in entries.items():
        for name in names:
            export = ast.Assign(
                [ast.Name(name, ast.Store())], _load(str(program.symbol(entry, name)))
            )
            units[entry].body.append(export)
    return units


def move_functions_to_their_callers(units: Units) -> None:
    """A function that only one other unit calls goes into it, and takes RAM only while that does.

    It stays if any of its code could run after it has returned, when that unit may have gone.
    """
    calls = {name: Counter(_called_in(unit)) for name, unit in units.items()}
    uses = Counter(name for unit in units.values() for name in used_names(unit))
    for home, unit in units.items():
        for node in reversed(unit.body):
            if not isinstance(node, ast.FunctionDef) or not _ends_with_its_call(node):
                continue
            callers = [name for name in units if calls[name][node.name] == uses[node.name]]
            if len(callers) == 1 and callers != [home]:
                unit.body.remove(node)
                units[callers[0]].body.insert(0, node)
                move_functions_to_their_callers(units)  # those that it calls may now follow
                return


def _called_in(unit: ast.Module) -> Iterator[str]:
    for node in ast.walk(unit):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            yield node.func.id


def _ends_with_its_call(function: ast.FunctionDef) -> bool:
    lasting = ast.FunctionDef | ast.Lambda | ast.GeneratorExp | ast.Yield | ast.YieldFrom
    inner = [node for node in ast.walk(function) if node is not function]
    is_plain = not (function.decorator_list or function.args.defaults)
    return is_plain and not any(isinstance(node, lasting) for node in inner)


def connect(units: Units) -> None:
    """Has each unit import the globals that it needs from earlier ones, and from the built-ins."""
    offered = {name: bound_names(unit.body) for name, unit in units.items()}
    for name, unit in units.items():
        loaded = {node.id for node in ast.walk(unit) if isinstance(node, ast.Name)} - offered[name]
        for built_in in sorted(loaded & _OFTEN_CALLED):
            unit.body.insert(0, ast.Assign([ast.Name(built_in, ast.Store())], _load(built_in)))
        for origin, symbols in offered.items():
            wanted = sorted(filter(is_linked, symbols & loaded))
            loaded -= symbols
            if wanted:
                unit.body.insert(0, ast.ImportFrom(origin, list(map(ast.alias, wanted)), 0))


def stamped(texts: dict[str, str], data: bytes) -> dict[str, str]:
    """The units' sources, made to refuse those of another build, whose names mean other things."""
    name = "build_" + hashlib.sha256(repr(texts).encode() + data).hexdigest()[:8]
    first, *others = texts
    return {first: f"{name} = None\n{texts[first]}"} | {
        other: f"from {first} import {name}\n{texts[other]}" for other in others
    }


class _Program:
    def __init__(
        self, modules: dict[str, ast.Module], entries: list[str], joins_late_imports: bool
    ) -> None:
        self.modules = modules
        self._imports = {module: dict(self._imported_by(module)) for module in modules}
        self._globals = {module: bound_names(tree.body) for module, tree in modules.items()}
        self.homes: dict[str, str] = {}  # each module's unit, in the order that they must run
        for entry in entries:  # which may grow
            wanted = [entry]
            for module in wanted:  # which may too
                late = [name for name in self._take_in(module, entry) if name not in entries]
                (wanted if joins_late_imports else entries).extend(late)

    def symbol(self, module: str, name: str) -> str | None:
        """A global's name in the module that defines it. None for a built-in."""
        if name not in self._imports[module]:
            return f"{module}:{name}" if name in self._globals[module] else None
        origin, original = self._imports[module][name]
        if origin in self.modules and original:
            return self.symbol(origin, original)
        return f"{origin}:{original}"

    def outside_imports(self, module: str) -> Iterator[tuple[str, ast.stmt]]:
        for origin, original in self._imports[module].values():
            symbol = f"{origin}:{original}"
            if origin not in self.modules and original:
                yield symbol, ast.ImportFrom(origin, [ast.alias(original, symbol)], 0)
            elif origin not in self.modules:
                yield symbol, ast.Import([ast.alias(origin, symbol)])

    def _imported_by(self, module: str) -> Iterator[tuple[str, tuple[str, str]]]:
        """Each name, with the module and the name that it comes from. A whole module has none."""
        for node in self.modules[module].body:
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
                source = (alias.name, "")
                if isinstance(node, ast.ImportFrom) and node.module:
                    whole = f"{node.module}.{alias.name}"
                    source = (whole, "") if whole in self.modules else (node.module, alias.name)
                yield alias.asname or alias.name, source

    def _take_in(self, module: str, entry: str) -> Iterator[str]:
        """With all that it imports at its top. Gives what those import inside functions."""
        if module in self.homes or module not in self.modules:
            return
        for origin, _ in self._imports[module].values():
            yield from self._take_in(origin, entry)
        self.homes[module] = entry
        tree = self.modules[module]
        for node in ast.walk(tree):
            match node:
                case ast.ImportFrom(str(late)) | ast.Import([ast.alias(late)]):
                    yield from [late] if node not in tree.body else []


class _Resolver(ast.NodeTransformer):
    """Calls each of one module's globals after the module that defines it."""

    def __init__(self, program: _Program, module: str) -> None:
        self._program, self._module = program, module
        self._enclosing: set[str] = set()  # the locals of the functions round this place
        self._in_class: set[str] = set()  # hidden from the functions within the class

    def visit_Name(self, node: ast.Name) -> ast.expr:
        name = self._resolved(node.id)
        if name.endswith(":") and name[:-1] in self._program.modules:
            raise self._refusal(node, f"{node.id} is no object once linked: name what is in it")
        return ast.Name(name, node.ctx)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = self._resolved(node.value.id) if isinstance(node.value, ast.Name) else ""
        if not owner.endswith(":") or owner[:-1] not in self._program.modules:
            return self.generic_visit(node)
        symbol = self._program.symbol(owner[:-1], node.attr)
        if not symbol or not isinstance(node.ctx, ast.Load):
            raise self._refusal(node, f"{ast.unparse(node)} does not exist, or is assigned to")
        return ast.Name(symbol, node.ctx)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        if node.module not in self._program.homes:
            return node
        for alias in node.names:
            if self._program.symbol(node.module, alias.name) != f"{node.module}:{alias.name}":
                raise self._refusal(node, f"{node.module} does not define {alias.name}")
        names = [ast.alias(f"{node.module}:{a.name}", a.asname or a.name) for a in node.names]
        return ast.ImportFrom(self._program.homes[node.module], names, 0)

    def visit_Import(self, node: ast.Import) -> ast.stmt:
        """Of ours, and in a function: it only has the module loaded by now."""
        (alias,) = node.names
        alias.name = self._program.homes.get(alias.name, alias.name)
        return node

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            node.name = self._resolved(node.name)
        if not isinstance(node, SCOPES | ast.ClassDef):
            return super().visit(node)
        for parent, field in _outside_its_scope(node):
            value = getattr(parent, field)
            is_list = isinstance(value, list)
            resolved = [part and self.visit(part) for part in (value if is_list else [value])]
            setattr(parent, field, resolved if is_list else resolved[0])
        outer = self._enclosing, self._in_class
        own = bound_names(ast.iter_child_nodes(node))
        if isinstance(node, ast.ClassDef):
            self._in_class = own
        else:
            self._enclosing, self._in_class = self._enclosing | own, set()
        self.generic_visit(node)
        self._enclosing, self._in_class = outer
        return node

    def _refusal(self, node: ast.expr | ast.stmt, reason: str) -> CannotKeep:
        return CannotKeep(f"{self._module}, line {node.lineno}: {reason}")

    def _resolved(self, name: str) -> str:
        if is_linked(name) or name in self._enclosing or name in self._in_class:
            return name
        return self._program.symbol(self._module, name) or name


def _outside_its_scope(node: ast.AST) -> Iterator[tuple[ast.AST, str]]:
    """The parts of a definition that are worked out in the scope round it."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        yield node, "decorator_list"
    if isinstance(node, ast.ClassDef):
        yield node, "bases"
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        yield from ((node.args, "defaults"), (node.args, "kw_defaults"))
    if isinstance(node, COMPREHENSIONS):
        yield node.generators[0], "iter"


def _is_import(node: ast.stmt) -> bool:
    return isinstance(node, ast.Import | ast.ImportFrom)


def _load(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())
