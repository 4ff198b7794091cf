import ast
import itertools
import sys

import pytest

from passo_host.compiler.inliner import NotInlinable, inline_viper_calls

HELPERS = """
from passo.native import const, micropython, ptr32

_TEN = const(10)

@micropython.viper
def clip(x: int) -> int:
    "Returns early, and changes its argument."
    if x > _TEN:
        return _TEN
    x += 1
    return x

@micropython.viper
def count(w: ptr32, x: int):
    while x > 0:
        x -= 1
        w[0] += int(clip(x))
"""


@pytest.fixture
def expand(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)

    def expand(body):
        source = f"{HELPERS}\n@micropython.viper\ndef outer(w: ptr32, x: int) -> int:\n{body}"
        (tmp_path / "sample.py").write_text(source)
        return source, inline_viper_calls(source, "sample")

    yield expand
    sys.modules.pop("sample", None)


def test_the_expansion_has_no_calls_and_means_the_same(expand):
    sources = expand(
        "    if clip(x) > 3:\n        count(w, x)\n    elif clip(0 - x) > 2:\n        return 99\n"
        "    return x + clip(clip(x) + w[0])"
    )
    calls = {
        ast.unparse(n.func) for n in ast.walk(ast.parse(sources[1])) if isinstance(n, ast.Call)
    }
    assert calls == {"const", "int", "ptr32"}
    scopes = [{}, {}]
    for source, scope in zip(sources, scopes, strict=True):
        exec(source, scope)
    for x, start in itertools.product(range(-5, 15), (-200, 0)):
        plain, expanded = [start], [start]
        assert scopes[0]["outer"](plain, x) == scopes[1]["outer"](expanded, x)
        assert plain == expanded


@pytest.mark.parametrize(
    "body",
    [
        "    return x and clip(x)",
        "    return clip(x) if x else 0",
        "    while clip(x):\n        x -= 1",
    ],
)
def test_a_call_that_may_not_run_exactly_once_is_refused(expand, body):
    with pytest.raises(NotInlinable):
        expand(body)
