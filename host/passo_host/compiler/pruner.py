"""Takes out what a board would load into its scarce RAM and never use."""

import ast
import copy

from passo_host.compiler.inliner import is_viper
from passo_host.compiler.names import Units, bound_names, is_linked, used_names

_CONST = "passo.native:const"


def strip_typing(module: ast.Module) -> ast.Module:
    """Without what only type checkers read. A viper function's annotations are its code."""
    return _TypingStripper().visit(module)


def fold_constants(units: Units) -> None:
    """Puts each constant's value wherever it is named, across modules as `const` cannot."""
    folder = _Folder()
    for unit in units.values():  # in the order that they run, for constants made of others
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
            for member in node.body:
                offer(member, _method_that_may_go(member))
        for name in {name for part in parts for name in used_names(part)} - used:
            used.add(name)
            reached += waiting.pop(name, [])

    kept = set(reached)
    for body in bodies:
        body[:] = [node for node in body if node in kept] or [ast.Pass()]


def _global_that_may_go(node: ast.stmt) -> str | None:
    """A decorator may register its function, so one that has any stays."""
    if isinstance(node, ast.FunctionDef) and node.decorator_list and not is_viper(node):
        return None
    if not isinstance(
        node, ast.FunctionDef | ast.ClassDef | ast.Assign | ast.Import | ast.ImportFrom
    ):
        return None
    names = list(bound_names([node]))
    return names[0] if len(names) == 1 and is_linked(names[0]) else None


def _method_that_may_go(node: ast.stmt) -> str | None:
    is_method = isinstance(node, ast.FunctionDef) and not node.name.startswith("__")
    return "." + node.name if is_method and isinstance(node, ast.FunctionDef) else None


def _is_constant(node: ast.expr) -> bool:
    if isinstance(node, ast.Tuple):
        return all(map(_is_constant, node.elts))
    return isinstance(node, ast.Constant) or _is_whole_sum(node)


def _is_whole_sum(node: ast.expr) -> bool:
    """Of whole numbers, which mpy-cross works out. Floats are the board's to round."""
    match node:
        case ast.BinOp(left, operator, right) if not isinstance(operator, ast.Div):
            return _is_whole_sum(left) and _is_whole_sum(right)
        case ast.UnaryOp(operand=operand):
            return _is_whole_sum(operand)
    return isinstance(node, ast.Constant) and isinstance(node.value, int)


class _Folder(ast.NodeTransformer):
    def __init__(self) -> None:
        self.values: dict[str, ast.expr] = {}

    def visit_Name(self, node: ast.Name) -> ast.expr:
        is_constant = isinstance(node.ctx, ast.Load) and node.id in self.values
        return copy.deepcopy(self.values[node.id]) if is_constant else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        is_const = isinstance(node.func, ast.Name) and node.func.id == _CONST
        return self.visit(node.args[0]) if is_const else self.generic_visit(node)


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
