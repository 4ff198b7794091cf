"""Takes out what a board would load into its scarce RAM and never use."""

import ast
import copy
from collections.abc import Iterator
from typing import Any

from passo_host.build.compiler.names import (
    NATIVE,
    Units,
    bound_names,
    is_linked,
    is_viper,
    used_names,
    walk_units,
)
from passo_host.build.compiler.rules import BY_NAME


def strip_typing(module: ast.Module) -> ast.Module:
    """Without what only type checkers read. A viper function's annotations are its code."""
    return _TypingStripper().visit(module)


def fold_constants(units: Units) -> None:
    """Puts each constant's value wherever it is named, in any module."""
    folder = _Folder()
    for unit in units.values():  # in the order that they run, for constants made of others
        unit.body = [part for node in unit.body for part in _one_name_each(node)]
        for node in unit.body:
            match node:
                case ast.Assign([ast.Name(name)], value) if is_linked(name):
                    node.value = value = folder.visit(value)
                    if _is_constant(value):
                        folder.values[name] = value
    for unit in units.values():
        folder.visit(unit)


def prune(units: Units) -> None:
    """Drops the globals and the methods that nothing reaches."""
    waiting: dict[str, list[ast.stmt]] = {}  # by the name that would reach them
    reached: list[ast.stmt] = []
    bodies = [unit.body for unit in units.values()]
    our_classes = {node.name for body in bodies for node in body if isinstance(node, ast.ClassDef)}

    def offer(node: ast.stmt, name: str | None) -> None:
        if name is None or name in used:
            reached.append(node)
        else:
            waiting.setdefault(name, []).append(node)

    used: set[str] = set()
    for body in bodies:
        for node in body:
            offer(node, _global_that_may_go(node))
    for node in reached:  # which grows
        parts: list[ast.AST] = [node]
        if isinstance(node, ast.ClassDef):
            parts = [*node.bases, *node.decorator_list]
            bodies.append(node.body)
            # MicroPython itself may call the methods of a class that extends one of its own.
            is_all_ours = all(ast.unparse(base) in our_classes for base in node.bases)
            for member in node.body:
                offer(member, _method_that_may_go(member) if is_all_ours else None)
        for name in {name for part in parts for name in _reached_by(part)} - used:
            used.add(name)
            reached += waiting.pop(name, [])

    kept = set(reached)
    for body in bodies:
        body[:] = [node for node in body if node in kept] or [ast.Pass()]


def forget_class_names(units: Units) -> None:
    """MicroPython keeps these two in every class, and reads neither. Nor may the source."""
    for node in list(walk_units(units)):
        if isinstance(node, ast.ClassDef):
            node.body[:0] = ast.parse("del __module__, __qualname__").body


def _global_that_may_go(node: ast.stmt) -> str | None:
    """A decorator may register its function, and a call may do anything, so those stay."""
    if _runs_code(node):
        return None
    if not isinstance(
        node, ast.FunctionDef | ast.ClassDef | ast.Assign | ast.Import | ast.ImportFrom
    ):
        return None
    names = list(bound_names([node]))
    return names[0] if len(names) == 1 and is_linked(names[0]) else None


def _runs_code(node: ast.AST) -> bool:
    """Whether merely defining it runs code, as a call or a decorator does."""
    match node:
        case ast.FunctionDef(decorator_list=decorators, args=arguments):
            is_inert = is_viper(node) or list(map(ast.unparse, decorators)) in ([], ["property"])
            return not is_inert or _runs_code(arguments)
        case ast.Call(ast.Name(function)) if function == NATIVE + "stored":
            return False
        case ast.Call() | ast.ClassDef(decorator_list=[_, *_]):
            return True
    return any(map(_runs_code, ast.iter_child_nodes(node)))


def _reached_by(node: ast.AST) -> Iterator[str]:
    yield from used_names(node)
    for part in ast.walk(node):
        match part:
            case ast.Call(ast.Name(function), [_, ast.Constant(str(name)), *_]) if (
                function in BY_NAME
            ):
                yield f".{name}"


def _method_that_may_go(node: ast.stmt) -> str | None:
    if not isinstance(node, ast.FunctionDef) or node.name.startswith("__") or _runs_code(node):
        return None
    return "." + node.name


def _one_name_each(node: ast.stmt) -> list[ast.stmt]:
    """`A, B = 1, 2`, `A, B = range(2)` and `A = B = object` as two statements."""
    match node:
        case ast.Assign([_, _, *_] as names, ast.Name("object") as value):
            return [ast.Assign([name], value) for name in names]
        case ast.Assign([ast.Tuple(names)], ast.Tuple(values) as row) if _is_constant(row):
            pass
        case ast.Assign(
            [ast.Tuple(names)], ast.Call(ast.Name("range"), [ast.Constant(int(count))])
        ):
            values = [ast.Constant(number) for number in range(count)]
        case _:
            return [node]
    if len(names) != len(values) or not all(isinstance(name, ast.Name) for name in names):
        return [node]
    return [ast.Assign([name], value) for name, value in zip(names, values, strict=True)]


def _is_constant(node: ast.expr) -> bool:
    if isinstance(node, ast.Tuple):
        return all(map(_is_constant, node.elts))
    return isinstance(node, ast.Constant)


def _is_whole(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and type(node.value) is int


def _worked_out(node: ast.expr) -> ast.expr:
    value = eval(compile(ast.fix_missing_locations(ast.Expression(node)), "", "eval"))
    return ast.Constant(value) if type(value) is int else node


class _Folder(ast.NodeTransformer):
    def __init__(self) -> None:
        self.values: dict[str, ast.expr] = {}

    def visit_Name(self, node: ast.Name) -> ast.expr:
        is_constant = isinstance(node.ctx, ast.Load) and node.id in self.values
        return copy.deepcopy(self.values[node.id]) if is_constant else node

    def visit(self, node: ast.AST) -> Any:
        """Only whole numbers are worked out. Floats are the board's to round."""
        match node := super().visit(node):
            case ast.BinOp(left, _, right) if _is_whole(left) and _is_whole(right):
                return _worked_out(node)
            case ast.UnaryOp(_, operand) if _is_whole(operand):
                return _worked_out(node)
        return node


class _TypingStripper(ast.NodeTransformer):
    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        return node.orelse if ast.unparse(node.test) == "TYPE_CHECKING" else node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.stmt:
        return ast.Assign([node.target], node.value) if node.value else ast.Pass()

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if is_viper(node):
            return node
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.arg:
        return ast.arg(node.arg)
