"""G-code: what a line is read as, where a program ends, and what the host makes of a file."""

import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from passo.errors import Refused
from passo.gcode.dialect import Dialect
from passo.gcode.text import motion_named
from passo.gcode.words import Words
from passo_host.errors import BadInput
from passo_host.operate.program_file import read_program
from passo_host.operate.streaming import Streamer
from tests.firmware.console import grammar
from tests.firmware.gcode import oracle
from tests.firmware.gcode.test_grbl import STEP_MM
from tests.lathe import Lathe

END_MM = 1
scraps = st.text("GMZKFgz0123456789.+- \t();%,e$", max_size=16)


@given(st.lists(grammar.roughly(grammar.blocks) | scraps, min_size=5, max_size=5))
def test_a_line_is_refused_or_read_word_for_word(lines):
    for line in lines:
        try:
            block = Words(line, Dialect)
        except Refused as refusal:
            assert ": " in str(refusal)
            continue
        words = oracle.gcode_words(line)
        codes = {f"{letter}{float(number):g}" for letter, number in words if letter in "GM"}
        values = [(letter, Fraction(text)) for letter, text in block.written.items()]
        assert values == [word for word in words if word[0] not in "GM"]
        no_effect = {"G7", "G8", "G40", "G54", "G61", "G91.1", "G97", "M7", "M8", "M9"}
        is_beside_a_motion = "G80" in codes and codes & {"G0", "G1", "G33"}
        assert set(block.codes.values()) == codes - no_effect - (
            {"G80"} if is_beside_a_motion else set()
        )
        assert (motion_named(line, "G0") == "G33") == ("G33" in codes)


class Model:
    """docs/grbl.md, in millimetres of the machine."""

    def __init__(self):
        self.at = self.g54 = self.g92 = self.tool = Fraction(0)
        self.modes = {"G21", "G90"}

    def run(self, modes, action, z):
        """The line's final reply."""
        modes = {
            next(code for code in (*modes, *self.modes) if code in pair)
            for pair in (("G20", "G21"), ("G90", "G91"))
        }
        z *= oracle.INCH if "G20" in modes else 1
        if action == "G10 L20 P1":
            self.g54 = self.at - z - self.g92 - self.tool
        elif action == "G92":
            self.g92 = self.at - z - self.g54 - self.tool
        elif action == "G43.1":
            self.tool = z
        elif action == "M2":
            modes = modes - {"G91"} | {"G90"}
        else:
            g92, tool = self.g92 * ("G92.1" not in action), self.tool * ("G49" not in action)
            to = (
                z if "G53" in action else z + (self.at if "G91" in modes else self.g54 + g92 + tool)
            )
            if action.startswith("$J="):
                to = max(-END_MM, min(to, END_MM))
            if abs(to) > END_MM:
                return "error:15"
            if "G33" in action and to == self.at:
                return "error:33"
            self.at, self.g92, self.tool = to, g92, tool
        if not action.startswith("$J="):
            self.modes = modes
        return "ok"


ACTIONS = [
    "G0", "G94 G1 F800", "G95 G1 F{pitch}", "G33 K{pitch}", "G53 G0", "G92.1 G0", "G49 G0",
    "$J=F900", "G92", "G43.1", "G10 L20 P1", "M2",
]  # fmt: skip
steps = st.tuples(
    st.sampled_from([(), (), ("G20",), ("G21",), ("G90",), ("G91",), ("G91", "G20")]),
    st.sampled_from(ACTIONS),
    st.integers(-90, 90),
    st.booleans(),
)


@pytest.mark.slow
@grammar.fewer
@given(st.lists(steps, min_size=3, max_size=8), st.sampled_from([0, 0.05]))
def test_a_program_ends_where_the_model_says(program, backlash_mm):
    lathe = Lathe(axis__min=-END_MM, axis__max=END_MM, axis__backlash=backlash_mm)
    lathe.do("G0 Z0.1", "G0 Z0", "sim spindle 900 0.08")
    model, lathe.machine.marks = Model(), []
    for modes, action, size, waits in [*program, ((), "M2", 0, True)]:
        is_inch = "G20" in modes or ("G20" in model.modes and "G21" not in modes)
        z = Fraction(size, 2000 if is_inch else 100)
        words = [action.format(pitch=0.02 if is_inch else 0.5), *modes]
        # A jog must wait for the moves. And only a refusal within a program locks.
        lathe.do("G4 P0" if action.startswith("$J=") else "G17")
        line = " ".join(words if action == "M2" else [*words, f"Z{float(z):f}"])
        final = lathe.send(line)[-1]
        assert final == model.run(modes, action, z), line
        if final != "ok" and not action.startswith("$J="):
            lathe.refused("G0 Z0", 9)
            lathe.do("$X")
        if waits:
            lathe.do("G4 P0")
            assert lathe.machine.carriage_mm == approx(float(model.at), abs=STEP_MM)
    assert all(abs(mark.carriage_mm) <= END_MM + STEP_MM for mark in lathe.machine.marks)
    lathe.assert_within_limits()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("programs") / "part.nc"


def ends_a_program(line):
    try:
        Words(line, Dialect)
    except Refused:
        return False
    return bool({("M", 2), ("M", 30)} & set(oracle.gcode_words(line)))


comments = st.text(st.characters(codec="cp1252", exclude_characters=")\r\n\0"), max_size=6)


@given(
    st.lists(st.tuples(grammar.blocks, comments), max_size=8),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
)
def test_a_file_reads_the_same_however_it_was_saved(path, lines, encoding, ending):
    lines = [("G21", ""), *lines]
    path.write_bytes(ending.join(f"({note}){line}" for line, note in lines).encode(encoding))
    meant = []
    for number, (line, _) in enumerate(lines, 1):
        meant += [(words, f"{path}:{number}")] if (words := oracle.gcode_words(line)) else []
        if ends_a_program(line):
            break
    assert [(oracle.gcode_words(text), where) for text, where in read_program(path)] == meant


@given(st.lists(grammar.lines.map(str.encode) | st.binary(max_size=6), max_size=3).map(b"\n".join))
def test_any_file_is_refused_by_name_or_gives_only_g_code_that_is_safe_to_send(path, data):
    path.write_bytes(data)
    try:
        program = read_program(path)
    except BadInput as error:
        assert str(error).startswith(str(path)) and len(str(error).splitlines()) == 1
        return
    for text, _ in program:
        assert re.fullmatch("[ -~]{1,255}", text) and not set(text) & set("?!~")
        assert not re.match("[a-z]{2}", text.lower())


@pytest.mark.parametrize("pause", ["M0", "m 00", "M.0", "M-0", "G21M+0."])
def test_the_host_waits_for_the_operator_wherever_the_board_pauses(lathe, path, pause):
    path.write_text(f"{pause}\nG0 Z1\n")
    pauses = []
    list(Streamer(lathe, pauses.append, sends_ahead=False).run(read_program(path)))
    assert pauses == [f"{path}:1: Paused by M0"]
    assert lathe.machine.carriage_mm == approx(1, abs=STEP_MM)
