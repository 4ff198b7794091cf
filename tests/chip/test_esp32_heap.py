"""The ESP32's firmware on the one 32-bit MicroPython that can be emulated, its heap cut to size."""

from passo_host import build
from passo_host.compiler import compile_program
from tests.chip.pico import Pico
from tests.micropython import esp32_job, unix

# The collector's own tables come out of a heap: 3 bits for each block of 16 bytes.
_USABLE_BYTES = esp32_job.HEAP_KB * 1024 * 128 // 131


def test_it_cuts_an_exact_thread_within_the_heap(uf2):
    firmware = compile_program(build.sources(), build.entry_points("esp32"), "armv6m")
    # An ESP32 keeps machine code outside its heap. There is a little more of it than this.
    outside_bytes = sum(map(len, firmware.values())) - sum(
        map(len, unix.bytecode("esp32").values())
    )
    scripts = {
        "boot.py": "import gc, time\ntime.sleep_ms(100)\ngc.collect()\nheap = gc.mem_free() + "
        f"gc.mem_alloc()\nballast = bytearray(heap - {_USABLE_BYTES + outside_bytes})\n",
        "main.py": esp32_job.PROGRAM,
    }
    files = {name: text.encode() for name, text in scripts.items()}
    pico = Pico(uf2, firmware | esp32_job.files_beside_the_firmware() | files)
    assert pico.read_until("[MSG:passo", "MicroPython")[-1].startswith("[MSG:passo")

    def send(line):
        pico.write(line.encode() + b"\n")
        return pico.read_until("ok", "error:", "MicroPython", timeout_s=10)

    esp32_job.work(send)
    pico.write(b"\x03")
    assert pico.read_until("steps", "MicroPython") == [esp32_job.ENDING]
