"""From a name, as people write it, to the one thread that it means."""

from passo.errors import BAD_VALUE, Refused, quoted
from passo.rows import Rows
from passo.standards.standard_thread import StandardThread, entries_of, name_of
from passo.standards.tables import nominal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.standards.standard_thread import Entry

_MOST_OFFERED = 4
_MOST_STARTS = 16
# a name's letters | the series that they may mean | those to look in for the nearest
_SPELLINGS = Rows((
    "- | UNC UNF UNEF UN | UNC UNF UNEF BSW BSF ACME",
    "un | UNC UNF UNEF UN | UNC UNF UNEF UN",
    "uns | UN | UN",
    "nc | UNC | UNC UNF",
    "nf | UNF | UNC UNF",
    "unc | UNC | UNC UNF",
    "unf | UNF | UNC UNF UNEF",
    "unef | UNEF | UNF UNEF",
    "bsw | BSW | BSW BSF",
    "whit | BSW | BSW BSF",
    "bsf | BSF | BSW BSF",
    "g | G | G R",
    "bspp | G | G",
    "r | R | R G",
    "rc | R | R G",
    "bspt | R | R",
    "bsp | G R | G R",
    "npt | NPT | NPT",
    "ba | BA | BA",
    "m | M     | M",
    "tr | Tr | Tr",
    "acme | ACME | ACME",
))  # fmt: skip


def find(text: str, inside: bool = False) -> StandardThread | None:
    """`text` is tidy. None if it is not meant for a name at all."""
    letters, numbers = _taken_apart(text)
    meant, nearby = _SPELLINGS.get(letters or "-") or ("", "")
    is_like_a_name = letters or any(mark in text[1:] for mark in "-x") or "#" in text
    if not (numbers and is_like_a_name and (meant or text[0].isalpha() or "/" in text)):
        return None
    if not meant:
        nearby = "M Tr G" if text[0].isalpha() else "UNC UNF BSW G NPT ACME"

    starts = 1.0
    if letters == "tr" and len(numbers) == 3 and numbers[2]:  # Tr20x8P4: the lead, then the pitch
        starts, numbers = numbers[1] / numbers[2], [numbers[0], numbers[2]]
    is_well_formed = len(numbers) < 3 and starts % 1 == 0 and 1 <= starts <= _MOST_STARTS
    found = _of_that_size(meant, numbers, "#" in text) if is_well_formed else []
    if len(found) == 1:
        return StandardThread(found[0], inside or letters == "rc", int(starts))
    cause = "could be more than one thread" if found else "is not a standard thread"
    offered = " or ".join(map(name_of, found or _nearest(nearby, numbers)))
    raise Refused(
        BAD_VALUE,
        f"{quoted(text.replace('+', ' '))} {cause}: did you mean {offered}? For any other, "
        "give its pitch, as in 0.75mm or 26tpi",
    )


def _taken_apart(text: str) -> tuple[str, list[float]]:
    """Its letters, but for those that only join the numbers, and the numbers."""
    letters = "".join(char if char.isalpha() else " " for char in text).split()
    words = "".join(char if char in "0123456789./" else " " for char in text).split()
    numbers: list[float] = []
    try:
        for at, word in enumerate(words):
            if at == 1 and "/" in word and words[0].isdigit():  # 1-1/8
                numbers[0] += nominal(word)
            else:
                numbers.append(nominal(word))
    except (ValueError, ZeroDivisionError):
        numbers = []
    return "".join(word for word in letters if word not in ("x", "p", "tpi", "in")), numbers


def _of_that_size(meant: str, numbers: list[float], is_numbered: bool) -> "list[Entry]":
    found, last_size, is_of_size = [], "", False
    for series in meant.split():
        for entry in entries_of(series):
            if entry[1] != last_size:
                last_size = entry[1]
                is_of_size = nominal(last_size) == numbers[0]
                is_of_size = is_of_size and (last_size[0] == "#" or not is_numbered)
            if is_of_size and (len(numbers) == 1 or float(entry[2]) == numbers[1]):
                found.append(entry)
    if meant == "M":  # without a pitch it is the coarse one, and some sizes have none
        return [entry for entry in found[:1] if entry[2] != "0"]
    return found


def _nearest(nearby: str, numbers: list[float]) -> "list[Entry]":
    """The threads most like a mistyped one: by size first, and then by pitch."""
    best: list[tuple[float, Entry]] = []
    for series in nearby.split():
        for entry in entries_of(series):
            size, pitch = nominal(entry[1]), float(entry[2])
            off = 4 * abs(size - numbers[0]) / (size + numbers[0] + 0.01)
            if len(numbers) > 1:
                off += abs(pitch - numbers[1]) / (pitch + numbers[1] + 0.01)
            if pitch and (len(best) < _MOST_OFFERED or off < best[-1][0]):
                best = sorted(best + [(off, entry)], key=lambda pair: pair[0])[:_MOST_OFFERED]
    return [entry for _, entry in best]
