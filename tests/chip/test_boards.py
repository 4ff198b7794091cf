"""Each RP2 board's built files against the source on the simulator, and what is special to each.

A Pico W and a Pico 2 cannot be emulated, so their files run on the Pico's MicroPython.
"""

import json

import pytest

from passo.settings import board
from passo_host.protocol import fields
from tests.chip.pico import Pico
from tests.lathe import Lathe

JOB = [
    "limits", "help", "get screw", "thread 13 tpi left", "off", "jog 1/16 in", "wait", "status",
    "set axis.backlash 0.05", "set screw.leed 2", "save", "move -1 300", "wait", "zero", "$#",
    "G91 G1 Z0.25 F200", "G4 P0", "G2 Z1", "measure dial 1", "stops 2 -3", "feed 0.1",
    "wait", "?off",
]  # fmt: skip
# What the radio's driver leaves behind it once the LED has been lit, but for the SDK's claim.
RADIO = b"""
import rp2

@rp2.asm_pio()
def radio():
    nop(); nop(); nop(); nop(); nop(); nop()

rp2.StateMachine(4, radio, freq=2000).active(True)
"""
RADIO_PROGRAM_BOUNDS = 0x503000CC  # EXECCTRL of PIO1's first machine


@pytest.mark.parametrize("name", ["pico", "pico-w", "pico2", "pico2-w"])
def test_the_built_image_says_and_does_what_the_source_does(booted, name):
    pico, lathe = booted(board=name), Lathe(board=name)
    for line in JOB:
        assert pico.send(line) == lathe.send(line)
    assert (pico.position, len(pico.steps)) == (lathe.machine.steps, lathe.machine.pulses)
    assert {name: pico.files()[name] for name in lathe.flash.files} == lathe.flash.files


def test_a_pico_w_starts_beside_its_radio_with_every_state_machine_in_use(uf2, built):
    pins = {"index": 8, "panel_stb": 12, "panel_clk": 13, "panel_dio": 14, "handwheel_a": 16}
    keys = {f"pins__{role}": pin for role, pin in (pins | {"handwheel_b": 17}).items()}
    files = built(board="pico-w", **keys)
    pico = Pico(uf2, files | {"boot.py": RADIO + files["boot.py"]})
    assert pico.boot() == []
    pico.do("apply", "move 0.3175", "wait")
    assert pico.position == 960
    assert pico.peek(RADIO_PROGRAM_BOUNDS) >> 7 & 0x3FF == 31 << 5 | 26  # still its own


def test_a_traceback_names_its_functions(uf2, built):
    files = built()
    facts = json.loads(files[board.FILE_NAME])
    del facts["usable_pins"]
    pico = Pico(uf2, files | {board.FILE_NAME: json.dumps(facts).encode(), "boot.py": b""})
    assert "KeyError('usable_pins',)" in pico.read_until("[MSG:passo has halted")[-1]
    pico.write(b"\x03")
    said = pico.read_until("KeyError")
    functions = [line.rpartition(" in ")[2] for line in said if line.startswith("  File")]
    assert functions[1:] == [
        "run", "serve", "boot", "boot", "boot", "_wire", "wiring_for", "_assign_pins"
    ]  # fmt: skip
    assert 'File "passo.power_on"' in said[-2]


def test_a_new_pitch_is_written_to_flash_with_the_spindle_turning_and_nothing_comes_of_it(booted):
    pico = booted(spindle__encoder_lines=100)
    pico.encoder.set_counts_per_turn(400)
    pico.encoder.ramp(370 * 400 / 60, 0.1)
    pico.run(0.2)
    for pitch in (3, 2.5, 3):
        writes, steps = pico.flash_writes, len(pico.steps)
        pico.do(f"thread {pitch}")
        pico.run(0.4)
        status = fields(pico.do("status"), "STATUS")
        assert (status["state"], status["synced"]) == ("thread", "1")
        assert pico.flash_writes > writes and len(pico.steps) > steps + 5000
        pico.do("off", "wait")
