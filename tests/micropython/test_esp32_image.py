"""An ESP32's built image must do just what its source does, to the last bit of the last pulse.

Both run on real MicroPython, on bare_esp32.py, whose time depends only on what the firmware does.
Xtensa code cannot run here, so the image has bytecode in its place.
"""

import subprocess

import pytest

from passo_host.build import write_folder
from passo_host.resources import FIRMWARE_PACKAGE
from tests.micropython import esp32_job, unix

pytestmark = pytest.mark.slow

pytest.importorskip("micropython_unix", reason="MicroPython's unix port is packaged for Linux only")

JOB = [
    "thread 1.5", *["status"] * 60, "measure timing", "wait", "off", "jog 0.3", "wait", "help",
    "G91 G1 Z-0.5 F300", "Z0.1", "wait", "set load.force 200", "save", "limits",
]  # fmt: skip
PROGRAM = f"""
import sys
from bare_esp32 import chip
from passo.drivers import esp32
from passo.startup import run

if "passo.loader" in sys.modules:  # as source, which is not in the parts that its table names
    sys.modules["passo.loader"].Loader.make_room = lambda *_: None

class Script:
    "Each line follows the last one's final reply."
    holds_host_back = True
    lines, unread = {JOB!r} + ["\\x03"], []
    def open(self):
        self.unread = list(self.lines.pop(0).encode() + b"\\n")
    def drain(self):
        pass
    def read(self):
        return self.unread.pop(0) if self.unread else -1
    def write(self, data):
        print(data)
        if data.startswith((b"ok", b"error")):
            self.open()
        return len(data)
    def close(self):
        print("steps", chip.steps, "digest", chip.digest)

esp32.UartSerial = Script
run()
"""


def said_by(firmware, name, folder):
    write_folder(firmware | esp32_job.files_beside_the_firmware(name), folder)
    result = subprocess.run(unix.command(PROGRAM, 1000), cwd=folder, capture_output=True, text=True)
    assert result.stderr == ""
    return result.stdout.splitlines()


@pytest.mark.parametrize("name", ["esp32", "esp32-s3"])
def test_the_built_image_says_and_does_what_the_source_does(name, tmp_path):
    paths = {
        path.relative_to(FIRMWARE_PACKAGE.parent): path for path in FIRMWARE_PACKAGE.rglob("*.py")
    }
    source = {
        str(at): path.read_bytes().replace(b"@micropython.viper", b"") for at, path in paths.items()
    }
    expected = said_by(source, name, tmp_path / "source")
    assert expected[-1].startswith("steps"), expected[-5:]
    assert int(expected[-1].split()[1]) < -1000
    assert not any("ALARM" in line or "Internal" in line for line in expected)
    assert said_by(unix.bytecode("esp32"), name, tmp_path / "built") == expected
