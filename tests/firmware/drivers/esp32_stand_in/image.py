"""The ESP32's built image on the stand-in chip: the very text that mpy-cross is given."""

import builtins
import functools
import io
from types import ModuleType

from passo_host import build
from tests.firmware.drivers.esp32_stand_in.board import Esp32Lathe, new_chip, stock_modules, wire_up

_CHUNK_SLOTS = 16


@functools.cache
def _built():
    """Each unit's code by its name, and the files."""
    texts = []
    files = build.compiled("esp32", None, lambda t: texts.append(t) or t)
    names = [path.removesuffix(".mpy").replace("/", ".") for path in files if ".mpy" in path]
    codes = {name: compile(text, name, "exec") for name, text in zip(names, texts, strict=True)}
    return codes, files


class Image:
    """Its units, apart from the source's modules of the same names."""

    def __init__(self, modules):
        self._modules = modules
        self._codes, self._files = _built()
        own = {"__import__": self.load, "open": self._open}
        self._builtins = vars(builtins) | own

    def load(self, name, *more):
        if name in self._codes and name not in self._modules:
            self._modules[name] = unit = ModuleType(name)
            unit.__builtins__ = self._builtins
            exec(self._codes[name], vars(unit))
        return self._modules.get(name) or __import__(name, *more)

    def _open(self, path, mode="r"):
        data = self._files[path]
        return io.BytesIO(data) if "b" in mode else io.StringIO(data.decode())


class BuiltEsp32Lathe(Esp32Lathe):
    def _open_hardware(self, by_watchdog):
        self.chip = chip = new_chip(self, by_watchdog)
        chip.uart.modules = stock_modules(chip, self.board) | {"sys": chip.uart}
        self._image = Image(chip.uart.modules)
        hardware = self._image.load("passo.drivers.esp32").open_hardware(self.board)
        send_chunk = hardware.look_ahead.send_chunk

        def send_chunk_after_its_ticks():  # the tick itself has been joined into its caller
            chip.work(_CHUNK_SLOTS * chip.costs.tick_us)
            send_chunk()

        hardware.look_ahead.send_chunk = send_chunk_after_its_ticks
        return wire_up(hardware, chip, self.flash)

    def _open_front_ends(self):
        self._image.load("passo.power_on")
        return self._image.load("passo.front_ends").FrontEnds(self.hardware)
