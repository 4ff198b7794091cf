"""Expands calls between viper functions in place, as a C compiler does with `static inline`.

On an RP2040 one such call costs about 1000 cycles, several times the work of the functions
that the tick is made of. So they are written small, and joined up here before mpy-cross
sees them. The source means the same without this step; it only runs slower.
"""

import ast
import copy
import importlib
import inspect
import itertools
from types import ModuleType
from typing import Any

_CASTS = {"int", "bool", "ptr32"}


class NotInlinable(Exception):
    """A viper function is written in a way that cannot be expanded faithfully."""


def inline_viper_calls(source: str, module_name: str) -> str:
    """The module's source with every call to a module-level viper function expanded."""
    if "@micropython.viper" not in source or module_name.startswith("passo.drivers."):
        return source  # a driver can be imported only on its chip
    tree = ast.parse(source)
    functions = [node for node in ast.walk(tree) if is_viper(node)]
    module, serials = importlib.import_module(module_name), itertools.count()
    for function in functions:
        assert isinstance(function, ast.FunctionDef)
        function.body = _Expander(module, serials).block(function.body)
    return ast.unparse(ast.fix_missing_locations(tree))


def is_viper(node: ast.AST) -> bool:
    decorators = node.decorator_list if isinstance(node, ast.FunctionDef) else []
    return any(ast.unparse(decorator) == "micropython.viper" for decorator in decorators)


class _Expander(ast.NodeTransformer):
    """Lifts each call out of its statement, and puts the callee's body before that."""

    def __init__(self, module: ModuleType, serials: "itertools.count[int]") -> None:
        self._module = module
        self._serials = serials
        self._lifted: list[ast.stmt] = []

    def block(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        result = []
        for statement in statements:
            if isinstance(statement, ast.While):
                self._forbid_calls(statement.test)
            if isinstance(statement, ast.If | ast.While):
                statement.body = self.block(statement.body)
                statement.orelse = self.block(statement.orelse)
                statement.test = self.visit(statement.test)
            else:
                statement = self.visit(statement)
            result += [*self._lifted, statement]
            self._lifted = []
        return result

    def visit_Expr(self, node: ast.Expr) -> ast.stmt:
        node.value = self.visit(node.value)
        return ast.Pass() if isinstance(node.value, ast.Name) else node

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.expr:
        self._forbid_calls(*node.values[1:])
        node.values[0] = self.visit(node.values[0])
        return node

    def visit_IfExp(self, node: ast.IfExp) -> ast.expr:
        self._forbid_calls(node.body, node.orelse)
        node.test = self.visit(node.test)
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        callee = self._callee(node)
        if not callee:
            return node
        definition = ast.parse(inspect.getsource(callee)).body[0]
        assert isinstance(definition, ast.FunctionDef)
        home = importlib.import_module(callee.__module__)
        body = _Expander(home, self._serials).block(definition.body)
        renamer = _Renamer(definition, body, home, prefix=f"v{next(self._serials)}_")
        for parameter, argument in zip(definition.args.args, node.args, strict=True):
            self._lifted.append(renamer.assignment(parameter.arg, parameter.annotation, argument))
        self._lifted.append(renamer.as_statement())
        return ast.Name(renamer.result, ast.Load())

    def _callee(self, node: ast.AST) -> Any:
        if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Name)):
            return None
        function = getattr(self._module, node.func.id, None)
        return function if getattr(function, "is_viper", False) else None

    def _forbid_calls(self, *expressions: ast.expr) -> None:
        for expression in expressions:
            if any(self._callee(node) for node in ast.walk(expression)):
                raise NotInlinable(f"{ast.unparse(expression)} does not run exactly once")


class _Renamer(ast.NodeTransformer):
    """Gives a callee's locals names of their own, and its constants their values."""

    def __init__(
        self, definition: ast.FunctionDef, body: list[ast.stmt], home: ModuleType, prefix: str
    ) -> None:
        self._definition, self._body, self._home, self._prefix = definition, body, home, prefix
        self._locals = {parameter.arg for parameter in definition.args.args} | {
            node.id
            for statement in body
            for node in ast.walk(statement)
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        }
        self.result = prefix + "result"

    def assignment(self, name: str, cast: ast.expr | None, value: ast.expr) -> ast.stmt:
        value = ast.Call(copy.copy(cast), [value], []) if cast else value
        return ast.Assign([ast.Name(self._prefix + name, ast.Store())], value)

    def as_statement(self) -> ast.stmt:
        """The body in a loop that runs once, so that a `return` can become a `break`."""
        body = [s for s in self._body if not _is_docstring(s)]
        once = ast.While(ast.Constant(True), [*body, ast.Break()], [])
        self.generic_visit(once)
        return once

    def visit_While(self, node: ast.While) -> ast.AST:
        if any(isinstance(inner, ast.Return) for inner in ast.walk(node)):
            raise NotInlinable(f"{self._definition.name} returns from within a loop")
        return self.generic_visit(node)

    def visit_Return(self, node: ast.Return) -> list[ast.stmt]:
        if not node.value:
            return [ast.Break()]
        value = self.visit(node.value)
        return [self.assignment("result", self._definition.returns, value), ast.Break()]

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in self._locals:
            return ast.Name(self._prefix + node.id, node.ctx)
        if node.id in _CASTS:
            return node
        value = getattr(self._home, node.id, None)
        if not isinstance(value, int):
            raise NotInlinable(f"{self._definition.name} uses {node.id}, which is not a constant")
        return ast.Constant(value)


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
