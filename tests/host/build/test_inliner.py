"""An expanded viper function must do just what its source does, or the build must refuse it."""

import ast
import itertools

import pytest

from passo_host.build.compiler import compile_program, expanded
from passo_host.build.compiler.names import CannotKeep
from passo_host.build.compiler.viper import as_plain_python
from passo_host.resources import firmware_sources

HELPERS = """
from passo.native import inline, micropython, ptr32

_TEN = 10
_TABLE = [1, 2]

@inline
def clip(x: int) -> int:
    "Returns early, and changes its argument."
    if x > _TEN:
        return _TEN
    x += 1
    return x

@inline
def count(w: ptr32, x: int) -> None:
    while x > 0:
        x -= 1
        step = clip(x)
        w[0] += step

@inline
def take(w: ptr32) -> int:
    w[0] -= 3
    return w[0]

@inline
def less(x: int, y: int) -> int:
    return x - y

@inline
def twice(action, w: ptr32) -> int:
    first = action(w)
    return less(first * 2, action(w))
"""


def sources_for(body, more=""):
    sample = f"{HELPERS}{more}\n@micropython.viper\ndef outer(w: ptr32, x: int) -> int:\n{body}"
    return firmware_sources("native.py") | {"passo": "", "sample": sample}


@pytest.mark.parametrize(
    "body",
    [
        "    if clip(x) > 3:\n        count(w, x)\n    elif clip(-x) > 2:\n        return 99\n"
        "    return x + clip(clip(x) + w[0])",
        "    x = clip(x)\n    x = less(3, x)\n    return less(less(x, 1), less(clip(x), x))",
        "    return less(abs(x - 4), abs(w[0] + 1)) + min(x, max(2, ~x))",
        "    return take(w) + w[0]",
        "    return less(w[0], take(w)) + twice(take, w)",
        "    y = take(w) if x > 2 else clip(x)\n    x, z = y, -y\n    return x + z * w[0]",
        "    w[x & 0] = take(w) + 1\n    return 1 if -2 < x <= w[0] else 0",
    ],
)
def test_the_expansion_has_no_calls_and_means_the_same(body):
    sources = sources_for(body)
    units = expanded(sources, {"sample": []})
    as_plain_python(units)
    outer = units["sample"].body[-1]
    assert not any(isinstance(node, ast.Call) for node in ast.walk(outer))
    plain, joined = {}, {}
    exec(sources["sample"], plain)
    exec(compile(ast.fix_missing_locations(ast.Module([outer], [])), "", "exec"), joined)
    for x, start in itertools.product(range(-5, 15), (-200, 0, 7)):
        plain_words, joined_words = [start], [start]
        assert plain["outer"](plain_words, x) == joined["sample:outer"](joined_words, x)
        assert plain_words == joined_words
    assert compile_program(sources, {"sample": ["outer"]}, "armv6m")


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("    return x and clip(x)", "exactly once"),
        ("    return 1 + (clip(x) if x else 0)", "exactly once"),
        ("    return 0 < x < clip(x)", "exactly once"),
        ("    while clip(x):\n        x -= 1", "exactly once"),
        ("    try:\n        return clip(x)\n    finally:\n        pass", "exactly once"),
        ("    return w[0] + take(w)", "read before it"),
        ("    w[0] += take(w)", "read before it"),
        ("    x, y = 1, x", "together"),
        ("    return clip(x, 1)", "number of arguments"),
        ("    return clip(x=x)", "number of arguments"),
        ("    return x + 0x40000001", "cannot make"),
    ],
)
def test_a_call_whose_meaning_would_change_is_refused(body, reason):
    with pytest.raises(CannotKeep, match=reason):
        compile_program(sources_for(body), {"sample": ["outer"]}, "armv6m")


@pytest.mark.parametrize(
    "line",
    [
        "return x // 3",
        "x %= 3",
        "return x * 0.5",
        "return _TABLE[x]",
        "return len(x)",
        "return x.real",
        "return x in (1, 2)",
        "return x, x",
        "return odd(x)",
        "for x in x:\n        pass",
        "while x:\n        return 1",
    ],
)
def test_an_inline_function_that_would_need_micropythons_help_is_refused(line):
    sources = sources_for("    return odd(x)", f"@inline\ndef odd(x):\n    {line}")
    with pytest.raises(CannotKeep, match="odd"):
        expanded(sources, {"sample": []})
