"""Bytes into lines. A line that cannot be trusted arrives as the refusal that it has earned."""

from passo.errors import BAD_VALUE, LINE_TOO_LONG, Refused

MAX_LINE_BYTES = 255
STOP_WORDS = ("stop", "off")  # they do not wait their turn
# These change nothing.
TELLING_WORDS = ("help", "status", "limits", "get", "path", "offsets", "events")
LOST_BYTES = 0xFE  # a driver puts it where some may have been dropped. No text has it
SAFETY_DOOR = 0x84
JOG_CANCEL = 0x85
# Those, a request for a longer report, and the overrides.
_REAL_TIME = b"\x84\x85\x87\x90\x91\x92\x93\x94\x95\x96\x97\x99\x9a\x9b\x9c\x9d\x9e\xa0\xa1"
_UTF8_LEAD = 0xC2  # some senders put it before each of those
_FIRST_PRINTABLE = 0xA0  # after that lead, a no-break space
# In Windows-1252 these two overrides are dashes. Where a minus sign could be, they are refused.
_LONG_DASHES = (0x96, 0x97)
_CR = 13
_LF = 10
_TAB = 9


class Garbled(Refused):
    """What is `legible` shows what kind of line it was. It is never acted on."""

    def __init__(self, code: int, sentence: str, legible: str) -> None:
        super().__init__(code, sentence)
        self.legible = legible.strip().lower()


def is_for_grbl(line: str) -> bool:
    """A $ command, a comment, or a parameter, or a letter and a number: no console word is."""
    if not line or line[:2].isalpha():
        return False
    return line[0] in "$(;%/#[" or (
        line[0].isalpha() and (line[1:].lstrip() + "x")[0] in "+-.0123456789<#["
    )


class LineReader:
    def __init__(self) -> None:
        self._buffer = bytearray(MAX_LINE_BYTES)
        self._after_cr = False
        self.discard()

    def discard(self) -> None:
        self._length = 0
        self._junk = -1
        self._after_lead = False
        self._owed_bytes = 0  # to a UTF-8 character with any other lead

    def take(self, byte: int) -> str | Garbled | int | None:
        """The line that this byte ends, or the byte itself if it is a real-time command."""
        after_lead, self._after_lead = self._after_lead, byte == _UTF8_LEAD
        owed_bytes, self._owed_bytes = self._owed_bytes, 0
        if byte > 127:
            is_text = after_lead and byte >= _FIRST_PRINTABLE and self._length
            if byte in _LONG_DASHES and not after_lead and self._length:
                is_text = (
                    chr(self._buffer[min(self._length, MAX_LINE_BYTES) - 1]) not in ".0123456789"
                )
            if owed_bytes and byte < 0xC0:
                self._owed_bytes = owed_bytes - 1
            elif _UTF8_LEAD < byte < 0xF5:
                self._owed_bytes = 1 + (byte >= 0xE0) + (byte >= 0xF0)
            elif bytes((byte,)) in _REAL_TIME and not is_text:
                return byte
        if after_lead:
            self._junk = _UTF8_LEAD
        if byte == _UTF8_LEAD:
            return None

        after_cr, self._after_cr = self._after_cr, byte == _CR
        if byte == _CR or byte == _LF:  # noqa: SIM109
            return None if after_cr and byte == _LF and self._junk < 0 else self._finish()
        if not 32 <= byte < 127 and byte != _TAB:
            self._junk, byte = byte, ord(" ")
        if self._length < MAX_LINE_BYTES:
            self._buffer[self._length] = byte
        if self._length <= MAX_LINE_BYTES:
            self._length += 1
        return None

    def _finish(self) -> str | Garbled:
        length, junk = self._length, self._junk
        self.discard()
        text = bytes(self._buffer[:length]).decode()
        if length > MAX_LINE_BYTES:
            sentence = f"A line may have {MAX_LINE_BYTES} characters: shorten it"
            return Garbled(LINE_TOO_LONG, sentence, text)
        if junk == LOST_BYTES:
            sentence = "Text came too fast, and some was lost here: wait for each reply"
            return Garbled(BAD_VALUE, sentence, text)
        if junk >= 0:  # dropping it could turn 5 micrometres into 5 metres
            sentence = f"The line holds byte 0x{junk:02x}: send plain ASCII text"
            return Garbled(BAD_VALUE, sentence, text)
        return text
