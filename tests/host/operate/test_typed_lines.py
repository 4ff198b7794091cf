import pytest

from passo_host.errors import BadInput
from passo_host.operate.typed_lines import joined
from tests.lathe import passo


@pytest.mark.parametrize(
    ("typed", "lines"),
    [
        ("pass 2", ["pass 2"]),
        ("thread 1.25 left starts 2 wait status", ["thread 1.25 left starts 2", "wait", "status"]),
        ("sim wait 1 sim show", ["sim wait 1", "sim show"]),
        ("zero spindle pass G0Z1 $I ?", ["zero spindle", "pass", "G0Z1", "$I", "?"]),
        ("status bogus", ["status", "bogus"]),
        ("help status", ["help", "status"]),
    ],
)
def test_words_that_are_no_lines_go_with_their_command(typed, lines):
    assert joined(typed.split()) == lines


def test_quoted_lines_stay_as_they_are():
    lines = ["move 1", "2", "pass", "thred 1", "", "stops", "\x18"]
    assert joined(lines) == lines


@pytest.mark.parametrize("typed", ["stops off", "help pass", "measure move 5"])
def test_what_could_be_one_line_or_two_is_refused(typed):
    with pytest.raises(BadInput, match="in quotes"):
        joined(typed.split())


@pytest.mark.slow
def test_send_cuts_the_start_that_was_meant():
    lines = ["thread 1 starts 2", "off", "pass", "2"]
    assert "start=2" in passo("send", "--port", "sim", "--axis", "mini-lathe", *lines).stdout
