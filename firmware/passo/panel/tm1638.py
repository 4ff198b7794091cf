"""The LED&KEY board's TM1638, worked bit by bit from the foreground.

The chip sets no slowest clock, so the tick may cut in anywhere. Nor is a delay needed: no two
calls of a pin come within the microsecond that it asks for.
"""

from passo.drivers.seam import Hardware

DIGITS = 8
GARBLED = -1

_WRITE_DISPLAY = 0x40
_READ_KEYS = 0x42
_DISPLAY_ON = 0x8A  # at a quarter duty, which USB can supply
_FIRST_ADDRESS = 0xC0
_WIRED_KEYS = 0x11  # of each byte read
_POINT = 0x80

_CHARACTERS = b" -0123456789AbCdEFGHhILnoPrStUuY"  # as a str, each look-up would read the flash
_SEGMENTS = (
    b"\x00\x40\x3f\x06\x5b\x4f\x66\x6d\x7d\x07\x7f\x6f\x77\x7c\x39\x5e"
    b"\x79\x71\x3d\x76\x74\x30\x38\x54\x5c\x73\x50\x6d\x78\x3e\x1c\x6e"
)


class Tm1638:
    def __init__(self, hardware: Hardware, pins: dict[str, int]) -> None:
        self._strobe = hardware.open_line(pins["panel_stb"], False).value
        self._clock = hardware.open_line(pins["panel_clk"], False).value
        self._data = hardware.open_line(pins["panel_dio"], True).value

    def show(self, text: str, lamps: int) -> None:
        """Sends everything, modes too, so that whatever noise did to the chip is undone."""
        memory = bytearray(1 + 2 * DIGITS)  # the address, then a digit and a lamp in turn
        memory[0], at = _FIRST_ADDRESS, -1
        for character in text[: DIGITS + text.count(".")]:  # a point takes no digit of its own
            if character == ".":
                memory[at] |= _POINT
            else:
                at += 2
                memory[at] = _SEGMENTS[_CHARACTERS.index(character.encode())]
        for lamp in range(DIGITS):
            memory[2 + 2 * lamp] = lamps >> lamp & 1
        for command in ((_WRITE_DISPLAY,), memory, (_DISPLAY_ON,)):
            self._strobe(0)
            for byte in command:
                self._write(byte)
            self._strobe(1)

    def read_keys(self) -> int:
        """A bit a key, the leftmost lowest. Of the 32 bits read, 24 have no key to set them."""
        clock, data = self._clock, self._data
        self._strobe(0)
        self._write(_READ_KEYS)
        keys = strays = 0
        for index in range(4):
            byte = 0
            for bit in range(8):
                clock(0)
                clock(1)
                if data():
                    byte |= 1 << bit
            keys |= byte << index
            strays |= byte & ~_WIRED_KEYS
        self._strobe(1)
        return GARBLED if strays else keys

    def _write(self, byte: int) -> None:
        clock, data = self._clock, self._data
        for bit in range(8):
            data(byte >> bit & 1)  # first: it rises only as fast as its resistor pulls
            clock(0)
            clock(1)
        data(1)
