"""Lets the expansions of inline functions share their locals, as viper allows only a few hundred.

Viper fixes a local's type at its first assignment, so only those of one type are shared.
"""

import ast
from collections import Counter
from typing import NamedTuple

from passo_host.build.compiler.names import NATIVE


class Call(NamedTuple):
    """Of two with the same `depth`, one is over before the other begins."""

    function_name: str
    depth: int


def share_locals(function: ast.FunctionDef, calls_by_local: dict[str, Call]) -> None:
    types = _Types({a.arg: ast.unparse(a.annotation) for a in function.args.args if a.annotation})
    types.visit(function)
    taken: Counter[tuple[Call, str]] = Counter()
    shared = {}
    for name, call in calls_by_local.items():
        if type_name := types.of_name.get(name):
            taken[call, type_name] += 1
            shared[name] = f"{type_name.removeprefix(NATIVE)}_{call.depth}_{taken[call, type_name]}"
    for node in ast.walk(function):
        if isinstance(node, ast.Name):
            node.id = shared.get(node.id, node.id)


class _Types(ast.NodeVisitor):
    def __init__(self, of_parameters: dict[str, str]) -> None:
        self.of_name: dict[str, str | None] = dict(of_parameters)

    def visit_Assign(self, node: ast.Assign) -> None:
        for target in node.targets:
            if isinstance(target, ast.Name):
                self.of_name.setdefault(target.id, self._of(node.value))

    def _of(self, value: ast.expr) -> str | None:
        """The value's viper type, or None if that is not obvious."""
        match value:
            case ast.Name(name):
                return self.of_name.get(name)
            case ast.Call(ast.Name(name)) if name == NATIVE + "ptr32":
                return name
            case ast.BinOp(operand) | ast.UnaryOp(ast.USub(), operand) | ast.IfExp(_, operand):
                return self._of(operand)
            case ast.Constant(bool()):
                return None
            case ast.Subscript() | ast.Constant(int()):
                return "int"
        return None
