"""Some senders count any line that holds `ok` or `error` as a reply."""

import ast
import re

import pytest

from passo_host.protocol import sentences
from tests import ROOT

REPLY_WORDS = re.compile("ok|error", re.IGNORECASE)
# Not sentences: the replies themselves, released names, and annotations.
NAMES = re.compile(
    r"^(ok|error(:7?)?|errors|_ok|_error)$|error_ppm=|lead_error( \| errors)?|spindle_ok"
    r"|^(\w+\[)?((Cycle)?Stroke|LookAhead|LeadError \| None)\]?$"
)
SOURCES = [
    *sorted((ROOT / "firmware").rglob("*.py")),
    *(ROOT / "host/passo_host/sim" / name for name in ("lines.py", "server.py")),
]


def texts_in(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield from [node.value] * (node not in docstrings)


@pytest.mark.slow
def test_no_sentence_is_written_with_either():
    texts = [(path.name, text) for path in SOURCES for text in texts_in(path)]
    assert len(texts) > 1000
    assert [each for each in texts if REPLY_WORDS.search(NAMES.sub("", each[1]))] == []


@pytest.mark.parametrize(
    "line",
    ["okok", "move errorror", "$ok", "G0 Z1 *Ok ERROR", "help pins.spindle_ok", "sim wait broken"],
)
def test_nor_does_one_that_quotes_the_user_or_names_a_setting(lathe, line):
    said = lathe.send(line)[:-1]
    assert said and not REPLY_WORDS.search("".join(said))


@pytest.mark.parametrize(
    ("key", "value"), [("pins.spindle_ok", "9"), ("screw.lead_error", "0:0,300:0.04")]
)
def test_a_setting_may_be_typed_as_a_message_spelled_it(lathe, key, value):
    replies = lathe.send(f"set {key}x 1")
    spelled = re.search(r"did you mean (\S+)\?", replies[0])[1]
    assert spelled != key and f"mean {key}?" in sentences(replies)[0]
    lathe.do(f"set {spelled} {value}")
    assert lathe.do(f"get {key}")[0].startswith(f"[SETTING:{key}={value}")
