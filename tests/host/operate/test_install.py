"""What `flash` does to a board's files. tests/chip runs it against real MicroPython."""

import hashlib
import itertools

import pytest

from passo_host.errors import Failure
from passo_host.link.repl import DRAFT_NAME, Identity
from passo_host.operate.attached_board import board_for
from passo_host.operate.install import install
from passo_host.resources import load_board

SCRIPTS = {"boot.py": b"from passo.startup import a", "main.py": b"from passo.startup import b"}
OLD = SCRIPTS | {"passo/a.mpy": b"a1", "passo/b.mpy": b"b1", "passo/gone/c.mpy": b"c1"}
NEW = SCRIPTS | {"passo/a.mpy": b"a2", "passo/b.mpy": b"b1", "passo/new/d.mpy": b"d2"}
OTHERS = {"settings.txt": b"passo-settings 1", "lib.mpy": b"x", "passo/mine.py": b"y"}


class FakeRepl:
    """A board's files, and a cable that is pulled after so many changes to them."""

    def __init__(self, files):
        self.files = dict(files)
        self.folders = {name.rpartition("/")[0] + "/" for name in files if "/" in name}
        self.changes_left = -1

    def names(self, folder):
        return [*self.files, *self.folders]

    def read(self, name, max_bytes):
        return self.files[name][:max_bytes]

    def sha256(self, name):
        return hashlib.sha256(self.files[name]).digest()

    def write_draft(self, data, on_progress):
        for length in range(len(data) + 1):
            self._change()
            self.files[DRAFT_NAME] = data[:length]

    def rename(self, name, new_name):
        self._change()
        assert "/" not in new_name or new_name.rpartition("/")[0] + "/" in self.folders
        self.files[new_name] = self.files.pop(name)

    def remove(self, name):
        self._change()
        del self.files[name]

    def make_folder(self, name):
        self._change()
        self.folders.add(name)

    def remove_folder(self, name):
        self._change()
        assert not any(file.startswith(name) for file in self.files)
        self.folders.remove(name)

    def _change(self):
        self.changes_left -= 1
        if self.changes_left == -1:
            raise Failure("The cable is out")


def test_after_a_cut_at_any_point_no_mixture_runs_and_a_second_run_finishes():
    before = OLD | OTHERS | {"passo/a.py": b"it would shadow a.mpy"}
    for changes in itertools.count():
        board = FakeRepl(before)
        board.changes_left = changes
        try:
            install(board, NEW, print)
        except Failure:
            assert "main.py" not in board.files or board.files == before
            install(board, NEW, print)
        assert board.files == NEW | OTHERS | {"passo/a.py.bak": before["passo/a.py"]}
        assert board.folders == {"passo/", "passo/new/"}
        if board.changes_left >= 0:
            break
    assert changes > 30


def test_an_up_to_date_board_is_not_written_to():
    board = FakeRepl(NEW | OTHERS)
    board.changes_left = 0
    install(board, NEW, print)
    assert board.files == NEW | OTHERS


def test_another_projects_main_is_kept():
    board = FakeRepl({"main.py": b"blink()", "main.py.bak": b"older"})
    install(board, NEW, print)
    assert board.files == NEW | {"main.py.bak": b"older", "main.py.bak1": b"blink()"}


def test_a_file_where_the_folder_goes_is_kept():
    board = FakeRepl({"passo": b"notes"})
    install(board, NEW, print)
    assert board.files == NEW | {"passo.bak": b"notes"}


def test_a_damaged_copy_is_noticed_and_does_not_run():
    board = FakeRepl(OLD)
    board.write_draft = lambda data, _: board.files.update({DRAFT_NAME: data[:-1]})
    with pytest.raises(Failure, match="damaged"):
        install(board, NEW, print)
    assert "main.py" not in board.files


def running(machine, version=(1, 27, 0), mpy_format=(6, 3)):
    return Identity(machine, version, mpy_format)


@pytest.mark.parametrize(
    ("machine", "name"),
    [
        ("Raspberry Pi Pico with RP2040", "pico"),
        ("Raspberry Pi Pico W with RP2040", "pico-w"),
        ("Raspberry Pi Pico2 with RP2350", "pico2"),
        ("Raspberry Pi Pico 2 W with RP2350", "pico2-w"),
        ("A clone with RP2040", "pico"),
        ("A clone with RP2350", "pico2"),
    ],
)
def test_the_board_is_recognised(machine, name):
    assert board_for(running(machine), None).name == name


def test_a_clone_is_what_its_axis_file_says_or_else_what_it_was():
    clone = running("A clone with RP2040")
    assert board_for(clone, load_board("pico-w"), "pico").name == "pico-w"
    assert board_for(clone, None, "pico-w").name == "pico-w"


@pytest.mark.parametrize(
    ("identity", "way_out"),
    [
        (running("Raspberry Pi Pico2 with RP2350"), 'board = "pico2"'),
        (running("Raspberry Pi Pico 2 W with RP2350"), 'board = "pico2-w"'),
        (running("Raspberry Pi Pico2 with RP2350-RISCV"), "does not run on"),
        (running("Generic ESP32S2 module with ESP32-S2"), "does not run on"),
        (running("Raspberry Pi Pico W with RP2040", (1, 26, 1)), "1.26.1: get .*RPI_PICO_W"),
        (running("Raspberry Pi Pico with RP2040", (2, 0, 0), (7, 0)), "upgrade passo"),
    ],
)
def test_the_wrong_chip_or_micropython_is_refused(identity, way_out):
    with pytest.raises(Failure, match=way_out):
        board_for(identity, load_board("pico"))
