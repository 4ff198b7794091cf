"""Settings in flash. A power cut at any moment leaves the old ones or the new.

passo-settings 1        the format's version
screw.lead=16tpi        one line a setting
crc32=0a1b2c3d          of every byte before this line
"""

from binascii import crc32

from passo.errors import NO_SETTINGS, Refused
from passo.hints import Iterator
from passo.settings.files import Files
from passo.settings.values import Settings

FILE_NAME = "settings.txt"
FORMAT_VERSION = 1
_DRAFT_NAME = "settings.new"
_HEADER = f"passo-settings {FORMAT_VERSION}"
_SEAL_BYTES = len("crc32=00000000\n")
_MAX_BYTES = 16384


def load(files: Files, prefixes: str = "") -> Settings:
    """Given `prefixes`, it reads only the keys that begin with one, which is quicker."""
    texts = read_texts(files, FILE_NAME)
    if prefixes:
        wanted = tuple(prefixes.split())
        texts = {key: texts[key] for key in texts if key.startswith(wanted)}
    return Settings(texts)


def save(files: Files, settings: Settings) -> None:
    _write(files, FILE_NAME, settings.lines())


def encode(settings: Settings) -> bytes:
    return b"".join(_sealed(settings.lines()))


def read_texts(files: Files, name: str) -> dict[str, str]:
    try:
        data = files.read(name, _MAX_BYTES)
    except OSError:
        raise Refused(NO_SETTINGS, "The stored settings cannot be read") from None
    if data is None:
        raise Refused(NO_SETTINGS, "This board has no settings")
    body = data[:-_SEAL_BYTES]
    if not body or data[-_SEAL_BYTES:] != _seal(crc32(body)):
        raise Refused(NO_SETTINGS, "The stored settings are damaged")
    lines = body.decode().rstrip().split("\n")
    if lines[0] != _HEADER:
        raise Refused(NO_SETTINGS, "The stored settings need a newer passo than this")
    return {key: text for key, _, text in (line.partition("=") for line in lines[1:])}


def write_texts(files: Files, name: str, texts: dict[str, str]) -> None:
    _write(files, name, (f"{key}={text}" for key, text in texts.items()))


def _write(files: Files, name: str, entries: "Iterator[str]") -> None:
    lines = _sealed(entries)
    try:
        files.write(_DRAFT_NAME, lines)
        if not files.holds(_DRAFT_NAME, lines):
            raise OSError
        files.rename(_DRAFT_NAME, name)  # atomic on littlefs
    except OSError:
        raise Refused(
            NO_SETTINGS, "The flash is full or worn, so nothing changed: free some and save again"
        ) from None


def _sealed(entries: "Iterator[str]") -> list[bytes]:
    """The file's lines. A heap that is nearly full may have no gap to join them in."""
    lines = [f"{_HEADER}\n".encode()] + sorted(entry.encode() + b"\n" for entry in entries)
    checksum = 0
    for line in lines:
        checksum = crc32(line, checksum)
    return lines + [_seal(checksum)]


def _seal(checksum: int) -> bytes:
    return f"crc32={checksum:08x}\n".encode()
