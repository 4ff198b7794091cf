"""Tables of text. The build leaves their rows in flash, and a board reads one when it is wanted."""

from passo.hints import Iterator


class Rows:
    """Each row is cells with | between them. Its first cell is its key."""

    def __init__(self, rows: tuple[str, ...]) -> None:
        self._rows = rows
        self._hashes = bytes(hash(key) & 0xFF for key in self)

    def __iter__(self) -> "Iterator[str]":
        """The keys."""
        for row in self._rows:
            yield row.partition(" |")[0]

    def get(self, key: str) -> list[str]:
        """The other cells of its row. Empty if there is no such row."""
        wanted = bytes((hash(key) & 0xFF,))
        at = self._hashes.find(wanted)
        while at >= 0:
            row = self._rows[at]
            if row.startswith(key) and row.startswith(" |", len(key)):
                return [cell.strip() for cell in row[len(key) + 2 :].split("|")]
            at = self._hashes.find(wanted, at + 1)
        return []
