"""An LED&KEY board at its three wires: a TM1638, eight digits, eight lamps and eight keys."""

import random
import re

KEYS = ("set", "less", "more", "left", "right", "return", "pass", "stop")

SEGMENTS = "abcdefg."  # a is the top one, then clockwise, and g is in the middle
_GLYPHS = {
    "": " ", "g": "-", "abcdef": "0", "bc": "1", "abdeg": "2", "abcdg": "3", "bcfg": "4",
    "acdfg": "5", "acdefg": "6", "abc": "7", "abcdefg": "8", "abcdfg": "9", "abcefg": "A",
    "cdefg": "b", "adef": "C", "bcdeg": "d", "adefg": "E", "aefg": "F", "acdef": "G",
    "bcefg": "H", "cefg": "h", "ef": "I", "def": "L", "ceg": "n", "cdeg": "o", "abefg": "P",
    "eg": "r", "defg": "t", "bcdef": "U", "cde": "u", "bcdfg": "Y",
}  # fmt: skip
_FIVES_IN_A_WORD = re.compile(r"(?<!\d)(?:(?<=[A-Za-z]{2})5+|5+(?=[A-Za-z]))")
_DATA_COMMAND, _DISPLAY_COMMAND, _ADDRESS_COMMAND = 1, 2, 3  # a command's top two bits
_READ, _FIXED_ADDRESS, _DISPLAY_ON = 0x02, 0x04, 0x08


class Tm1638:
    """It takes a bit as CLK rises, gives one as CLK falls, and does neither while STB is high."""

    def __init__(self) -> None:
        self.pressed: set[str] = set()
        self.plugged_in = True
        self.noise = 0.0  # the chance, at each bit, of a spike on one of the wires
        self.spikes = 0
        self._random = random.Random(1638)
        self.power_on()

    def power_on(self) -> None:
        self._memory = bytearray(16)
        self._on = self._reading = self._fixed_address = False
        self._strobe = self._clock = self._data_in = self._data_out = 1
        self._begin_command()

    # The wires.

    def drive(self, role: str, level: int) -> None:
        if not self.plugged_in:
            return
        if role == "panel_dio":
            self._data_in = level
        elif role == "panel_stb":
            self._strobe = level
            self._begin_command()
        elif level != self._clock:
            self._clock = level
            if self._strobe:
                return
            if level:
                self._rise()
            else:
                self._fall()

    def data(self) -> int:
        """Either end can pull DIO low."""
        return (self._data_in & self._data_out) ^ self._spike(1 / 2) if self.plugged_in else 1

    # What an operator sees.

    def digits(self) -> list[str]:
        """The lit segments of each."""
        return [
            "".join(name for bit, name in enumerate(SEGMENTS) if self._on and byte >> bit & 1)
            for byte in self._memory[::2]
        ]

    def text(self) -> str:
        """Seven segments show a 5 and an S alike. It is read as an S within a word."""
        text = "".join(
            _GLYPHS.get(lit.rstrip("."), "?") + "." * lit.endswith(".") for lit in self.digits()
        )
        return _FIVES_IN_A_WORD.sub(lambda fives: "S" * len(fives[0]), text)

    def lamps(self) -> list[str]:
        """The lamps that are lit, each named by the key below it."""
        pairs = zip(KEYS, self._memory[1::2], strict=True)
        return [key for key, byte in pairs if self._on and byte & 1]

    # The chip.

    def _begin_command(self) -> None:
        self._bits: list[int] = []
        self._address: int | None = None
        self._has_command = False
        self._key_bits: list[int] = []
        self._data_out = 1

    def _fall(self) -> None:
        if self._spike(1 / 4):  # on CLK: one more bit goes by
            self._fall()
            self._rise()
        self._data_out = self._key_bits.pop(0) if self._key_bits else 1

    def _rise(self) -> None:
        if self._spike(1 / 4):  # on STB: what follows is taken for a command
            self._begin_command()
        self._bits.append((self._data_in & self._data_out) ^ self._spike(1 / 2))
        if len(self._bits) == 8:
            byte, self._bits = sum(bit << at for at, bit in enumerate(self._bits)), []
            if self._has_command:
                self._store(byte)
            else:
                self._obey(byte)

    def _obey(self, command: int) -> None:
        self._has_command = True
        if command >> 6 == _DATA_COMMAND:
            self._reading = bool(command & _READ)
            self._fixed_address = bool(command & _FIXED_ADDRESS)
            if self._reading:
                self._key_bits = [0] * 32
                for index, key in enumerate(KEYS):  # all on K3; S1 to S4 on the odd scan lines
                    self._key_bits[8 * (index % 4) + 4 * (index // 4)] = int(key in self.pressed)
        elif command >> 6 == _DISPLAY_COMMAND:
            self._on = bool(command & _DISPLAY_ON)
        elif command >> 6 == _ADDRESS_COMMAND:
            self._address = command & 0x0F

    def _store(self, byte: int) -> None:
        if self._address is not None and not self._reading:
            self._memory[self._address] = byte
            self._address = (self._address + (not self._fixed_address)) % 16

    def _spike(self, share: float) -> bool:
        spiked = bool(self.noise) and self._random.random() < self.noise * share
        self.spikes += spiked
        return spiked
