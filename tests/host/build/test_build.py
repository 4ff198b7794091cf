"""Builds for each board. tests/chip boots the Pico's."""

import json
import re
import struct

import pytest

from passo.loader import PARTS
from passo_host import build
from passo_host.build.compiler import mpy_file
from passo_host.build.uf2 import uf2_image
from passo_host.errors import BadInput
from passo_host.resources import load_board
from tests.lathe import passo

pytestmark = pytest.mark.slow

RP2040, RP2350, ABSOLUTE = 0xE48BFF56, 0xE48BFF59, 0xE48BFF57
PICO = b"MicroPython v1.27.0 on 2025-12-09; Raspberry Pi Pico with RP2040"


def block(payload, family=RP2040, address=0x10000000, count=1):
    header = struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, address, 256, 0, count, family)
    return header + payload.ljust(476, b"\0") + struct.pack("<I", 0x0AB16F30)


def image_on(tmp_path, base, board="pico"):
    (tmp_path / "base.uf2").write_bytes(base)
    return uf2_image(tmp_path / "base.uf2", load_board(board), {"main.py": b"pass"})


@pytest.mark.parametrize(
    ("board", "machine", "family", "start", "end"),
    [
        ("pico", b"Pico with RP2040", RP2040, 0x100A0000, 0x10200000),
        ("pico-w", b"Pico W with RP2040", RP2040, 0x1012C000, 0x10200000),
        ("pico2", b"Pico2 with RP2350", RP2350, 0x10100000, 0x10400000),
        ("pico2-w", b"Pico 2 W with RP2350", RP2350, 0x10180000, 0x10400000),
    ],
)
def test_a_uf2_has_whole_sectors_numbered_in_turn(tmp_path, board, machine, family, start, end):
    first = block(b"", ABSOLUTE, 0x10FFFF00, 2)
    program = block(b"MicroPython v1.28.0 Raspberry Pi " + machine, family)
    image = image_on(tmp_path, first + program, board)
    assert image.startswith(first)
    blocks = list(struct.iter_unpack("<12x5I476s4x", image[512:]))
    addresses = [*range(0x10000000, 0x10001000, 256), *range(start, end, 256)]
    assert [fields[:5] for fields in blocks] == [
        (address, 256, number, len(addresses), family) for number, address in enumerate(addresses)
    ]
    assert machine in blocks[0][5] and b"littlefs" in blocks[16][5]


@pytest.mark.parametrize(
    ("base", "reason"),
    [
        (b"<html>", "not a whole UF2"),
        (bytes(512), "not a UF2"),
        (block(PICO, count=2), "not a whole UF2"),
        (block(PICO, RP2350), "not MicroPython for a pico"),
        (block(PICO.replace(b"Pico", b"Pico W")), "not MicroPython for a pico"),
        (block(PICO.replace(b"1.27", b"1.9")), "too old"),
        (block(PICO) + block(b"", address=0x100A0000), "already holds"),
    ],
    ids=["page", "zeros", "cut-off", "chip", "board", "old", "ours"],
)
def test_the_wrong_base_is_refused(tmp_path, base, reason):
    with pytest.raises(BadInput, match=f"{reason}.*download/RPI_PICO/"):
        image_on(tmp_path, base)


def test_without_littlefs_only_the_uf2_is_refused_and_with_the_way_to_get_it(tmp_path):
    (tmp_path / "littlefs.py").write_text("raise ModuleNotFoundError")  # found first, being here
    (tmp_path / "base.uf2").write_bytes(block(PICO))
    command = ("build", "--axis", "press", "-o", "out")
    refused = passo(*command, "--uf2", "base.uf2", cwd=tmp_path)
    assert refused.returncode == 1 and "pipx inject passo littlefs-python" in refused.stderr
    assert not (tmp_path / "out").exists()
    assert passo(*command, cwd=tmp_path).returncode == 0


def test_a_board_gets_its_own_ports_drivers_only():
    files = build.firmware(load_board("pico2"))
    assert [name for name in files if "drivers" in name] == [
        "passo/drivers/rp2.mpy",
        "passo/drivers/rp2_one_axis.mpy",
        "passo/drivers/rp2_slide.mpy",
        "passo/drivers/rp2_in_flash.mpy",
    ]
    assert not any(b"write_pulses" in data for data in files.values())
    assert json.loads(files["board.json"])["watchdog_base"] == 0x400D8000


def test_no_part_needs_one_that_its_machine_does_not_load():
    texts = []
    build.compiled("rp2", "armv6m", lambda text: texts.append(text) or text)
    for name, text in zip(build.entry_points("rp2"), texts, strict=True):
        needed = re.findall(r"^from (passo\S+)", text, re.MULTILINE)
        assert {PARTS.get(other)[1] for other in needed} <= {"always", PARTS.get(name)[1]}, name


@pytest.mark.parametrize("name", ["pico", "esp32"])
def test_all_of_the_names_fit_the_pools_that_are_made_at_power_on(name):
    """The next pool would need 15 KB in one piece."""
    files = build.firmware(load_board(name))
    names = {
        each for path in files if path.endswith(".mpy") for each in mpy_file.names(files[path])
    }
    characters = set(map(chr, range(128)))  # indexing a text makes a name of each
    assert len(names | characters) <= 20 + 40 + 80 + 160 + 320 + 640 + 1280


def test_another_projects_folder_is_not_taken_for_a_build(tmp_path):
    for name in ("board.json", "main.py"):
        (tmp_path / name).write_text("{}")
    with pytest.raises(BadInput, match="not a build"):
        build.write_folder({"main.py": b"ours"}, tmp_path)
    assert (tmp_path / "main.py").read_text() == "{}"


def test_the_compiler_writes_the_format_that_flash_checks_for():
    header = build.firmware(load_board("pico"))["passo/drivers/rp2_one_axis.mpy"]
    assert (header[1], header[2] & 3) == build.MPY_FORMAT
