"""The ESP32's firmware on the one 32-bit MicroPython that can be emulated, its heap cut to size."""

import pytest

from passo_host import build
from passo_host.build.compiler import mpy_file
from tests.chip.pico import Pico
from tests.lathe import IS_SOAK
from tests.micropython import esp32_job

_USABLE_BYTES = 173_184  # measured under the official port, with our machine code and I2S's buffers
_BOOT = """
import gc, rp2, time, uctypes, vfs
time.sleep_ms(100)  # for USB
vfs.umount("/")
vfs.mount(vfs.VfsLfs2(rp2.Flash(), progsize=32), "/")  # an ESP32's, whose caches are 128 bytes
gc.collect()
before = gc.mem_alloc()
import bare_esp32  # which stands for what an ESP32 has in ROM
gc.collect()
ballast_bytes = gc.mem_free() + before - {allowed_bytes}
# Two instructions that viper often writes read as the address 0x2001e000, so the collector would
# keep whatever lay there. An ESP32 has no machine code in its heap. So the ballast lies there.
spacer = bytearray(8192)
spacer = spacer, bytearray(0x2001E000 - uctypes.addressof(spacer) - 2 * 8192)
ballast = bytearray(ballast_bytes)
assert 0 < 0x2001E000 - uctypes.addressof(ballast) < ballast_bytes
del spacer
gc.collect()

def note_spare():  # as the tick is ended, with all else still in use
    gc.collect()
    bare_esp32.chip.spare_bytes = gc.mem_free()
bare_esp32.chip.deinit = note_spare
"""
_SPARE_BYTES = 25 * 1024
_REAL_PORT_LACKS_BYTES = 3 * 1024  # the most by which it has shown less free than this stand-in


def machine_code_bytes(files):
    mpys = [mpy for path, mpy in files.items() if path.endswith(".mpy")]
    return sum(len(each.code) for mpy in mpys for each in mpy_file.functions(mpy) if each.is_viper)


def booted_as_an_esp32(uf2, program, less_bytes=0):
    """Gives the chip, and a function that gives a line's replies."""
    firmware = build.compiled("esp32", "armv6m")
    outside_bytes = machine_code_bytes(firmware)  # an ESP32 has it in IRAM
    allowed_bytes = _USABLE_BYTES + outside_bytes - less_bytes
    files = {
        "boot.py": _BOOT.format(allowed_bytes=allowed_bytes).encode(),
        "main.py": program.encode(),
    }
    pico = Pico(uf2, firmware | esp32_job.files_beside_the_firmware() | files)
    greeting = pico.read_until("[MSG:passo", "MicroPython", timeout_s=10)
    assert greeting[-1].startswith("[MSG:passo")

    def send(line):
        pico.write(line.encode() + b"\n")
        return pico.read_until("ok", "error:", "MicroPython", timeout_s=20)

    return pico, send


@pytest.mark.parametrize("first_lines", esp32_job.LOADS.values(), ids=esp32_job.LOADS)
def test_it_cuts_an_exact_thread_with_25_kb_of_the_heap_to_spare(uf2, first_lines):
    pico, send = booted_as_an_esp32(uf2, f"{esp32_job.PROGRAM}\nprint('spare', chip.spare_bytes)")
    esp32_job.work(send, first_lines)
    assert send("G21") == ["ok"]
    pico.write(b"\x03")
    assert pico.read_until("steps", "MicroPython")[-1] == esp32_job.ENDING
    spare_bytes = int(pico.read_until("spare")[-1].split()[1])
    print(spare_bytes, "bytes to spare")
    assert spare_bytes >= _SPARE_BYTES


def test_it_takes_mixed_work_with_no_line_refused_for_memory(uf2):
    pico, send = booted_as_an_esp32(uf2, esp32_job.TURNING_PROGRAM, _REAL_PORT_LACKS_BYTES)
    pico.meter_heap()
    esp32_job.mixed_work(send, 1000 if IS_SOAK else 50)
    print(pico.heap())
