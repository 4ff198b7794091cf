"""Building for the ESP32 boards, recognising them, and opening their ports."""

import json

import pytest
import serial

from passo_host.errors import Failure
from passo_host.link import ports
from passo_host.link.repl import Identity
from passo_host.operate.attached_board import board_for
from passo_host.resources import PRESETS, load_board
from tests.host.command import passo

XTENSAWIN = 10  # in a .mpy file's header


@pytest.mark.parametrize("board", ["esp32", "esp32-s3"])
@pytest.mark.slow
def test_a_build_has_the_esp32_drivers_in_xtensa_code(tmp_path, board):
    text = PRESETS["mini-lathe"].read_text().replace('"pico"', f'"{board}"')
    (tmp_path / "axis.toml").write_text(text)
    assert passo("build", "--axis", "axis.toml", "-o", "out", cwd=tmp_path).returncode == 0
    package = tmp_path / "out/passo"
    assert json.loads((tmp_path / "out/board.json").read_text())["name"] == board
    assert not list(package.glob("drivers/rp2*"))
    assert (package / "drivers/esp32.mpy").read_bytes()[2] >> 2 == XTENSAWIN


@pytest.mark.parametrize(
    ("machine", "name", "other"),
    [
        ("Generic ESP32 module with ESP32", "esp32", "esp32-s3"),
        ("Generic ESP32 module with SPIRAM with ESP32", "esp32", "pico"),
        ("Generic ESP32S3 module with ESP32S3", "esp32-s3", "esp32"),
        ("Generic ESP32S3 module with ESP32-S3", "esp32-s3", "esp32"),  # since 1.29
    ],
)
def test_flash_tells_the_chips_apart(machine, name, other):
    identity = Identity(machine, (1, 27, 0), (6, 3))
    assert board_for(identity, None).name == name
    with pytest.raises(Failure, match=f'board = "{name}"'):
        board_for(identity, load_board(other))


class DevKit(serial.SerialBase):
    """A port, and the two transistors that hold the chip in reset on RTS without DTR."""

    lines_move_apart = False
    resets = 0

    def open(self):
        self.is_open, self.lines = True, {"dtr": False, "rts": False}
        if self.lines_move_apart:
            self._update_rts_state()  # the worse order
            self._update_dtr_state()
        else:
            self._set(dtr=True, rts=True)
            self._update_dtr_state()
            self._update_rts_state()

    def close(self):
        if self.is_open and self.lines_move_apart:
            self._set(dtr=False)
        self._set(dtr=False, rts=False)
        self.is_open = False

    def _update_dtr_state(self):
        self._set(dtr=self.dtr)

    def _update_rts_state(self):
        self._set(rts=self.rts)

    def _set(self, **lines):
        self.lines |= lines
        self.resets += self.lines["rts"] and not self.lines["dtr"]


@pytest.mark.parametrize("lines_move_apart", [False, True])
def test_opening_and_closing_the_port_does_not_reset_the_board(monkeypatch, lines_move_apart):
    monkeypatch.setattr(serial, "Serial", DevKit)
    monkeypatch.setattr(DevKit, "lines_move_apart", lines_move_apart)
    monkeypatch.setattr(ports, "_LINES_MOVE_APART", lines_move_apart)
    port = ports.open_port("devkit", 1)
    assert port.lines == {"dtr": True, "rts": True}  # DTR alone would hold the boot pin low
    port.close()
    assert (port.resets, port.is_open) == (0, False)
