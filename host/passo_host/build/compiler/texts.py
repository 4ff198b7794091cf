"""Leaves the texts in the firmware's functions in flash, to be read when they are wanted.

They go after the end of the first unit's .mpy file, where MicroPython's loader does not look.
"""

import ast

from passo_host.build.compiler.linker import link
from passo_host.build.compiler.names import INTERNED_CHARS, NATIVE, CannotKeep, Units

_LONGEST_BYTES = 511
_GRAIN_BYTES = 8  # of a text's place, which then takes only two bytes of bytecode
_MARKS = [NATIVE + name for name in ("keeps_texts", "stored", "fetched")]  # which it uses up
_READER = f"""
file = open(PATH, "rb")

def fetch(place, *values):
    file.seek(-{_GRAIN_BYTES} * place, 2)
    text = file.read(int.from_bytes(file.read(2), "big")).decode()
    return text.format(*values) if values else text

class Table:
    def __init__(self, places):
        self.places = places

    def __getitem__(self, index):
        return fetch(self.places[index])
"""


def move_texts_out(units: Units, path: str) -> bytes:
    """Gives what must be added to the end of the first unit's file, which is at `path`."""
    mover = _Mover()
    for unit in units.values():
        mover.visit(unit)
        unit.body = [node for node in unit.body if getattr(node, "name", "") not in _MARKS]
    reader = link({"flash": ast.parse(_READER.replace("PATH", repr(path)))}, {"flash": []})
    next(iter(units.values())).body[:0] = reader["flash"].body
    return mover.stored


class _Mover(ast.NodeTransformer):
    def __init__(self) -> None:
        self.stored = b""  # it grows at the front, as a place is counted from the file's end
        self._places: dict[bytes, int] = {}
        self._in_function = False  # elsewhere a text would be fetched once, and then kept

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if any("asm_pio" in ast.unparse(decorator) for decorator in node.decorator_list):
            return node  # it runs with the assembler's globals in place of ours
        node.decorator_list = [self.visit(decorator) for decorator in node.decorator_list]
        for decorator in node.decorator_list:
            if ast.unparse(decorator) == NATIVE + "keeps_texts":
                node.decorator_list.remove(decorator)
                return node
        outer, self._in_function = self._in_function, True
        node.body = [self.visit(statement) for statement in node.body]
        self._in_function = outer
        return node

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        is_docstring = isinstance(node.value, ast.Constant)
        return node if is_docstring else self.generic_visit(node)

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.expr:
        """As MicroPython itself reads an f-string: one text, and a call of its `format`."""
        values = [part.value for part in node.values if isinstance(part, ast.FormattedValue)]
        template = ast.Constant("".join(map(_template_for, node.values)))
        values = [self.visit(value) for value in values]
        if values and self._in_function and _is_worth_moving(template):
            return _call("flash:fetch", self._place_of(template), *values)
        return ast.Call(ast.Attribute(template, "format", ast.Load()), values, [])

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        is_moved = self._in_function and _is_worth_moving(node)
        return _call("flash:fetch", self._place_of(node)) if is_moved else node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        if not isinstance(node.slice, ast.Slice):
            node.value = self._one_at_a_time(node.value)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        function = ast.unparse(node.func)
        if function == NATIVE + "stored":
            return self._place_of(node.args[0])
        if function == NATIVE + "fetched":
            return _call("flash:fetch", self.visit(node.args[0]))
        if function == "passo.rows:Rows":
            node.args = [self._one_at_a_time(rows) for rows in node.args]
        return self.generic_visit(node)

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        node.iter = self._one_at_a_time(node.iter)
        return self.generic_visit(node)

    def _one_at_a_time(self, node: ast.expr) -> ast.expr:
        """A tuple of texts that is only indexed or gone through is never fetched whole."""
        if not (isinstance(node, ast.Tuple) and all(map(_is_worth_moving, node.elts))):
            return node
        return _call("flash:Table", ast.Tuple(list(map(self._place_of, node.elts)), ast.Load()))

    def _place_of(self, text: ast.expr) -> ast.expr:
        data = ast.literal_eval(text).encode()
        if data not in self._places:
            entry = len(data).to_bytes(2, "big") + data
            self.stored = entry + bytes(-len(entry) % _GRAIN_BYTES) + self.stored
            self._places[data] = len(self.stored) // _GRAIN_BYTES
        return ast.Constant(self._places[data])


def _is_worth_moving(node: ast.expr) -> bool:
    text = node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
    return INTERNED_CHARS < len(text.encode()) <= _LONGEST_BYTES


def _call(function: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(function, ast.Load()), list(arguments), [])


def _template_for(part: ast.expr) -> str:
    match part:
        case ast.Constant(str(text)):
            return text.replace("{", "{{").replace("}", "}}")
        case ast.FormattedValue(_, conversion, None | ast.JoinedStr([ast.Constant()]) as spec):
            field = f"!{chr(conversion)}" if conversion > 0 else ""
            return "{" + field + (f":{_template_for(spec.values[0])}" if spec else "") + "}"
    raise CannotKeep(f"A format that is worked out as it runs: {ast.unparse(part)}")
