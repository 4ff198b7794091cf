"""`passo flash` on boards that cannot be emulated: a folder for the flash, and the simulator."""

import builtins
import hashlib
import io
import json
import os
from contextlib import chdir, nullcontext, redirect_stdout
from types import SimpleNamespace

import pytest

from passo.settings import store
from passo.settings.board import Board
from passo_host import build
from passo_host.axis_file import axis_of, load_axis
from passo_host.link.repl import DRAFT_NAME, Repl
from passo_host.operate import install, sync
from passo_host.resources import PRESETS, all_boards, load_board
from passo_host.sim.lathe import SimulatedLathe
from tests.host.command import passo

PICO, PICO_W = "Raspberry Pi Pico with RP2040", "Raspberry Pi Pico W with RP2040"
PICO2, PICO2_W = "Raspberry Pi Pico2 with RP2350", "Raspberry Pi Pico 2 W with RP2350"
S3 = "Generic ESP32S3 module with ESP32-S3"
OWN_RAM = [32_768, 22_308, 300_000]  # in regions, as an ESP32 lists it
PSRAM = 2 << 20


class Attached(Repl):
    """Runs what is sent to MicroPython's prompt here. A restart boots the simulator."""

    def __init__(self, folder, machine, ram):
        self.folder, self.restarts, self.lathe = folder, 0, None
        is_esp32 = "ESP32" in machine
        self._modules = {
            "hashlib": hashlib,
            "os": SimpleNamespace(
                **vars(os)
                | {"chdir": lambda _: None, "uname": lambda: SimpleNamespace(machine=machine)}
            ),
            "sys": SimpleNamespace(
                platform="esp32" if is_esp32 else "rp2",
                implementation=SimpleNamespace(version=(1, 29, 0, ""), _mpy=0x306),
            ),
            # An ESP32's heap begins small, whatever it may grow into.
            "gc": SimpleNamespace(
                mem_alloc=lambda: 9000, mem_free=lambda: 56_000 if is_esp32 else sum(ram)
            ),
        }
        if is_esp32:
            regions = [(size, 0, 0, 0) for size in ram]
            self._modules["esp32"] = SimpleNamespace(HEAP_DATA=4, idf_heap_info={4: regions}.get)
        imports = {"__import__": lambda name, *_: self._modules[name]}
        self._names = {"__builtins__": vars(builtins) | imports}
        self._timeout_s = 1
        self._transport = SimpleNamespace(exec_raw=self._execute, enter_raw_repl=lambda **_: None)

    def _execute(self, code):
        with chdir(self.folder), redirect_stdout(io.StringIO()) as output:
            exec(code, self._names)
        return output.getvalue().encode(), b""

    def _talking(self):
        return nullcontext()

    def _reply_to(self, keys, pattern, seconds):
        return b">>> "

    def refusal_of(self, source, call):
        return ""  # tests/chip runs the proof, which needs a real MicroPython

    def write_draft(self, data, on_progress):
        (self.folder / DRAFT_NAME).write_bytes(data)

    def restart(self):
        self.restarts += 1
        if store.FILE_NAME not in self.files():
            return ">>> "
        stored = self.files()[store.FILE_NAME]
        settings = store.load(SimpleNamespace(read=lambda *_: stored))
        self.lathe = SimulatedLathe(axis_of("", settings, Board(self.facts()), []))
        return "\n".join(self.lathe.greeting)

    def exchange(self, line):
        return self.lathe.exchange(line)

    def files(self):
        paths = self.folder.rglob("*.*")
        return {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in paths}

    def facts(self):
        return json.loads(self.files()["board.json"])


@pytest.fixture
def attach(tmp_path, monkeypatch):
    def attach(machine, ram=OWN_RAM):
        (tmp_path / "flash").mkdir(exist_ok=True)
        board = Attached(tmp_path / "flash", machine, ram)
        monkeypatch.setattr(install, "open_port", lambda *_: io.BytesIO())
        monkeypatch.setattr(install, "Repl", lambda *_: board)
        monkeypatch.setattr(install, "SerialLink", lambda *_: board)
        return board

    return attach


def axis_file(folder, board):
    line = f'board = "{board}"' if board else ""
    path = folder / "axis.toml"
    path.write_text(PRESETS["mini-lathe"].read_text().replace('board = "pico"', line))
    return path


def flash(*arguments):
    result = passo("flash", *arguments)
    assert result.returncode == 0 and "Its limits: 837 rpm" in result.stdout, result
    return result.stdout + result.stderr


TWINS = [
    (PICO_W, "pico", "pico-w"),
    (PICO_W, None, "pico-w"),
    (PICO, "pico-w", "pico"),
    (PICO2_W, "pico2", "pico2-w"),
    (PICO2, "pico2-w", "pico2"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("machine", "written", "name"), TWINS)
def test_the_attached_board_decides_and_the_file_still_serves(
    attach, tmp_path, machine, written, name
):
    board, path = attach(machine), axis_file(tmp_path, written)
    assert f"This is a {name}, not a {written or 'pico'}," in flash("--axis", path)
    assert board.facts() == build.facts_for(load_board(name))
    settings = load_axis(path).settings
    assert board.files()[store.FILE_NAME] == store.encode(settings)
    pushed = settings.with_value("axis.backlash", "0.1").texts
    sync.push(board, pushed, print)
    assert sync.pull(board) == pushed
    assert "This is a" not in flash()


@pytest.mark.slow
@pytest.mark.parametrize(("machine", "written", "name"), TWINS)
def test_a_board_that_was_taken_for_its_twin_keeps_its_settings(
    attach, tmp_path, machine, written, name
):
    board, before = attach(machine), build.file_system(load_axis(axis_file(tmp_path, written)))
    build.write_folder(before, board.folder)
    assert f"This is a {name}, not a" in flash()
    assert board.facts()["name"] == name
    assert board.files()[store.FILE_NAME] == before[store.FILE_NAME]


def test_twins_differ_in_nothing_that_the_settings_lean_on():
    own = {"name", "twin", "has_radio", "micropython", "flash"}
    for board in all_boards():
        if "twin" in board.facts:
            twin = load_board(board.facts["twin"])
            keys = (board.facts.keys() | twin.facts.keys()) - own
            assert [key for key in keys if board.facts.get(key) != twin.facts.get(key)] == []
            assert twin.facts["twin"] == board.name


@pytest.mark.slow
def test_a_board_still_refuses_another_chips_settings(attach, tmp_path):
    board = attach(PICO_W)
    flash("--axis", axis_file(tmp_path, "pico"))
    assert "This board is the pico-w" in " ".join(board.lathe.send("set board pico2-w", "apply"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("machine", "name", "way_out"),
    [
        (S3, "esp32-s3", "take a module without it"),
        ("Generic ESP32 module with SPIRAM with ESP32", "esp32", "download/ESP32_GENERIC/"),
        ("SparkFun Pro Micro RP2350 with RP2350", "pico2", "download/RPI_PICO2/"),
    ],
)
def test_only_a_board_with_psram_in_use_is_refused_and_it_goes_back_to_what_it_ran(
    attach, tmp_path, machine, name, way_out
):
    board, path = attach(machine, [*OWN_RAM, PSRAM]), axis_file(tmp_path, name)
    (board.folder / "main.py").write_text("blink()")
    refused = passo("flash", "--axis", path)
    assert refused.returncode == 1 and "PSRAM" in refused.stderr and way_out in refused.stderr
    assert (board.files(), board.restarts) == ({"main.py": b"blink()"}, 1)

    attach(machine, [520 * 1024])
    flash("--axis", path)
    assert board.facts()["name"] == name


@pytest.mark.slow
def test_an_s3_on_its_usual_pins_is_warned_whether_they_are_in_a_file_or_stored(attach, tmp_path):
    attach(S3)
    for arguments in (("--axis", axis_file(tmp_path, "esp32-s3")), ()):
        assert flash(*arguments).count("Warning: pins.enable is GP6") == 1
