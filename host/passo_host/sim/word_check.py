"""Makes the tick's arithmetic fail in the simulator wherever it would go wrong on a chip.

There, viper wraps at 32 bits without a word, and a value of more than 31 bits that enters
or leaves a function is allocated, which an interrupt may not do.
"""

import ast
import copy
import functools
import inspect
import sys
import textwrap
from types import CodeType, FunctionType

_WORD_BITS = 32
_SMALL_INT_BITS = 31
_SURELY_FITS = (1 << 30) - 1  # and is one digit of a CPython integer, which it compares quickest
_CASTS = ("int", "ptr32")
_CAN_OVERFLOW = (ast.Add, ast.Sub, ast.Mult, ast.LShift)


@functools.cache
def check_firmware() -> None:
    """Puts the checks into every viper function that has been imported."""
    for name, module in list(sys.modules.items()):
        if name.startswith("passo."):
            own = [x for x in vars(module).values() if getattr(x, "__module__", "") == name]
            methods = [x for owner in own if isinstance(owner, type) for x in vars(owner).values()]
            for function in own + methods:
                if getattr(function, "is_viper", False):
                    check_function(function)


def check_function(function: FunctionType) -> None:
    names, code = function.__globals__, function.__code__
    constants = [(name, names[name]) for name in code.co_names if isinstance(names.get(name), int)]
    names["_must_fit"] = _must_fit
    function.__code__ = _with_checks(code, tuple(constants))


@functools.cache
def _with_checks(code: CodeType, constants: tuple[tuple[str, int], ...]) -> CodeType:
    tree = ast.parse(textwrap.dedent(inspect.getsource(code)))
    ast.fix_missing_locations(_Checker(dict(constants)).visit(tree))
    ast.increment_lineno(tree, code.co_firstlineno - 1)
    module = compile(tree, code.co_filename, "exec")
    return next(x for x in module.co_consts if isinstance(x, CodeType))


def _must_fit(value: int, bits: int) -> int:
    if not -(1 << (bits - 1)) <= value < 1 << (bits - 1):
        raise OverflowError(f"{value} does not fit {bits} bits")
    return value


def _checked(value: ast.expr, bits: int) -> ast.expr:
    """_word if (_word := value) <= fits and _word >= -fits else _must_fit(_word, bits)"""
    if isinstance(value, ast.Constant) and abs(_value_of(value)) <= _SURELY_FITS:
        return value
    word, stored = ast.Name("_word", ast.Load()), ast.Name("_word", ast.Store())
    below = ast.Compare(ast.NamedExpr(stored, value), [ast.LtE()], [ast.Constant(_SURELY_FITS)])
    above = ast.Compare(word, [ast.GtE()], [ast.Constant(-_SURELY_FITS)])
    closer_look = ast.Call(ast.Name("_must_fit", ast.Load()), [word, ast.Constant(bits)], [])
    check = ast.IfExp(ast.BoolOp(ast.And(), [below, above]), word, closer_look)
    return ast.copy_location(check, value)


def _value_of(node: ast.expr) -> int:
    return eval(ast.unparse(node))


class _Checker(ast.NodeTransformer):
    """Besides the checks, it does what viper does: constants are folded, and casts are free."""

    def __init__(self, constants: dict[str, int]) -> None:
        self._constants = constants

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.FunctionDef:
        self.generic_visit(node)
        for parameter in node.args.args:
            if parameter.annotation and ast.unparse(parameter.annotation) == "int":
                name = ast.copy_location(ast.Name(parameter.arg, ast.Load()), node)
                node.body.insert(0, ast.Expr(_checked(name, _SMALL_INT_BITS)))
        return node

    def visit_Return(self, node: ast.Return) -> ast.Return:
        node.value = node.value and _checked(self.visit(node.value), _SMALL_INT_BITS)
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.left, ast.Constant) and isinstance(node.right, ast.Constant):
            return ast.copy_location(ast.Constant(_must_fit(_value_of(node), _WORD_BITS)), node)
        return _checked(node, _WORD_BITS) if isinstance(node.op, _CAN_OVERFLOW) else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        before = copy.deepcopy(node.target)
        before.ctx = ast.Load()
        value = ast.copy_location(ast.BinOp(before, node.op, node.value), node)
        return self.visit(ast.copy_location(ast.Assign([node.target], value), node))

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        return node.args[0] if ast.unparse(node.func) in _CASTS else node

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id not in self._constants:
            return node
        return ast.copy_location(ast.Constant(self._constants[node.id]), node)
