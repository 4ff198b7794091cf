"""What can be told from a line's text, with one axis or two."""

from passo import errors
from passo.errors import Refused

NUMBER_CHARS = "+-.0123456789"
# All that Grbl or a lathe's control would move for, besides the cycles from G70 on.
_MOTIONS = (0, 1, 2, 3, 28, 30, 32, 33, 38)


def without_comments(line: str) -> str:
    """A comment that is never closed is left in, to be refused."""
    kept = ""
    while True:
        before, _, rest = line.partition("(")
        if ";" in before or ")" not in rest:
            kept = (kept + (before.partition(";")[0] if ";" in before else line)).strip()
            return "" if kept == "%" else kept
        kept, line = kept + before + " ", rest.partition(")")[2]


def refuse_subroutines(text: str) -> None:
    """Refuses parameters too. `text` has no comments. A program's number, like O100, passes."""
    text = "".join(text.upper().split()).lstrip("N0123456789")
    keyword = text[1:].lstrip("0123456789")[:2] if text[:1] == "O" else ""
    m_codes = [number_at_start(piece).lstrip("0") for piece in text.split("M")[1:]]
    if keyword[:1] == "<" or keyword.isalpha() or "98" in m_codes or "99" in m_codes:
        sentence = "Subroutines and loops are not supported: write their lines out in full"
    elif "#" in text or "[" in text:
        sentence = "Parameters and expressions are not supported: write each as a plain number"
    else:
        return
    raise Refused(errors.UNKNOWN_COMMAND, sentence)


def motion_named(line: str, mode: str) -> str:
    """The motion that a line asks for, even one too faulty to read. G33 outranks the others."""
    text, found = "".join(without_comments(line).upper().split()), ""
    for piece in text.split("G")[1:]:
        digits = number_at_start(piece).lstrip("+").partition(".")[0]
        number = int(digits) if digits.isdigit() else -1
        if found != "G33" and (number in _MOTIONS or (70 <= number < 90 and number != 80)):
            found = f"G{number}"
    return found or (mode if set(text).intersection("XYZUW") else "")


def number_at_start(text: str) -> str:
    return text[: len(text) - len(text.lstrip(NUMBER_CHARS))]
