import os
import re

import pytest
from pytest import approx

from passo_host.protocol import fields
from passo_host.resources import PRESETS
from tests.host.command import ON_SIM, passo
from tests.lathe import passo as passo_in_a_process


def test_send_to_the_simulator():
    lines = ["move 5", "wait", "sim show"]
    result = passo("send", "--port", "sim", "--axis", PRESETS["press"], *lines)
    assert result.returncode == 0
    assert fields(result.stdout.splitlines(), "TRUTH")["steps"] == "2500"


def test_send_goes_on_after_a_refusal_and_ends_with_status_1():
    result = passo("send", "--port", "sim", "--axis", "press", "move nan", "status")
    assert result.returncode == 1
    assert re.findall(r"^(ok|error:\d+)$", result.stdout, re.M) == ["error:2", "ok"]


@pytest.mark.slow
def test_build_replaces_an_earlier_build_but_nothing_else(tmp_path):
    assert passo("build", "--axis", "press", "-o", tmp_path).returncode == 0
    (tmp_path / "passo/old.mpy").touch()
    assert passo("build", "--axis", "mini-lathe", "-o", tmp_path).returncode == 0
    assert not (tmp_path / "passo/old.mpy").exists()
    assert b"screw.lead=16tpi" in (tmp_path / "settings.txt").read_bytes()

    mine = tmp_path / "mine"
    mine.mkdir()
    (mine / "main.py").write_text("precious")
    assert passo("build", "--axis", "press", "-o", mine).returncode == 2
    assert (mine / "main.py").read_text() == "precious"


def test_build_refuses_a_machine_that_the_board_would(tmp_path):
    path = tmp_path / "axis.toml"
    path.write_text(PRESETS["press"].read_text().replace('"10 kN"', '"20 kN"'))
    result = passo("build", "--axis", path, "-o", tmp_path / "out")
    assert result.returncode == 1 and "flanks" in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("arguments", [["--help"], ["check", "mini-lathe"]])
def test_the_quick_commands_import_nothing_heavy(arguments):
    result = passo_in_a_process(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = set(re.findall(r"\| +(\w+)$", result.stderr, re.M))
    assert result.returncode == 0 and "typer" in imported
    assert not imported & {"matplotlib", "numpy", "prompt_toolkit", "mpremote", "rich", "littlefs"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_a_script_for_the_console_runs_the_same_however_it_was_saved(encoding):
    script = "jog 0.5\r\njog 0.25\r\nwait\r\nsim show".encode(encoding)
    result = passo("console", *ON_SIM, input=script)
    assert result.returncode == 0
    carriage_mm = fields(result.stdout.splitlines(), "TRUTH")["carriage_mm"]
    assert float(carriage_mm) == approx(0.75, abs=2e-4)


def test_a_name_that_the_output_cannot_spell_is_escaped(tmp_path):
    path = tmp_path / "\u0442.toml"
    path.write_text(PRESETS["press"].read_text())
    assert passo("check", path, encoding="cp1252").stdout.startswith("\\u0442: OK")


@pytest.mark.parametrize("name", ["folder", "absent/file", "x" * 300], ids=lambda name: name[:11])
@pytest.mark.parametrize(
    "command",
    [
        ("check",),
        ("select",),
        ("push", *ON_SIM),
        ("pull", *ON_SIM),
        ("run", *ON_SIM),
        ("init", "-o"),
        ("init", "--force", "-o"),
        ("flash", "--port", "loop://", "--axis"),
        ("build", "-o", "out", "--axis"),
        ("send", "status", "--port", "sim", "--axis"),
        ("console", "--port", "sim", "--axis"),
    ],
    ids=" ".join,
)
def test_a_path_that_is_no_file_gets_one_sentence(tmp_path, command, name):
    (tmp_path / "folder").mkdir()
    result = passo(*command, name, cwd=tmp_path)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert result.stderr.startswith(name) and "--force" not in result.stderr
    assert [path.name for path in tmp_path.rglob("*")] == ["folder"]
