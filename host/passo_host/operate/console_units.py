"""A console that is worked in mm or in inches, whichever its user or its board prefers."""

from collections.abc import Iterable, Iterator

from passo.errors import BAD_USAGE, Refused
from passo_host.errors import Failure
from passo_host.inches.replies import in_inches, reading
from passo_host.inches.typed import with_units
from passo_host.link import Link
from passo_host.protocol import fields, is_stop

_AT_ONCE = (b"?", b"!", b"~", b"\x18")


class ConsoleUnits:
    def __init__(self, name: str | None) -> None:
        """`name` is mm or inch. Without it, the board's `units` setting decides."""
        self._name = name

    @property
    def is_inch(self) -> bool:
        return self._name == "inch"

    def settle(self, link: Link) -> list[str]:
        """Asks the board, if need be. Gives whatever else it said meanwhile."""
        if self._name:
            return []
        *said, final = link.exchange(b"get units")
        if final not in ("ok", f"error:{BAD_USAGE}"):  # an older board has no such setting
            raise Failure("The board did not tell its units: give --units mm or --units inch")
        self._name = fields(said, "SETTING").get("units", "mm")
        answers = ("[SETTING:units=", "[MSG:'units' ")
        others = [self.shown(reply) for reply in said if not reply.startswith(answers)]
        return others + ["[MSG:Bare numbers are inches, as the board's units say]"] * self.is_inch

    def exchange(self, link: Link, lines: Iterable[bytes]) -> Iterator[str]:
        """Each line after the last one's reply."""
        for line in lines:
            if not (is_stop(line) or line.strip() in _AT_ONCE):  # those cannot wait
                yield from self.settle(link)
            try:
                sent = self.for_board(line)
            except Refused as refusal:
                yield from as_replies(refusal)
            else:
                yield from map(self.shown, link.exchange(sent))

    def for_board(self, line: bytes) -> bytes:
        return with_units(line) if self.is_inch else line

    def shown(self, reply: str) -> str:
        return in_inches(reply) if self.is_inch else reply

    def reading(self, value: str, metric_unit: str) -> str:
        return reading(value, metric_unit) if self.is_inch else f"{value} {metric_unit}"


def as_replies(refusal: Refused) -> list[str]:
    """A line that never reached the board is turned down in the board's own manner."""
    return [f"[MSG:{refusal}]", f"error:{refusal.code}"]
