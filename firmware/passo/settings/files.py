"""What the stores need of a board's flash."""

from passo.hints import Protocol


class Files(Protocol):
    def read(self, name: str, max_bytes: int) -> bytes | None:
        """None if there is no such file."""

    def write(self, name: str, pieces: list[bytes]) -> None: ...

    def holds(self, name: str, pieces: list[bytes]) -> bool:
        """Whether the file is just those, one after another."""

    def rename(self, name: str, new_name: str) -> None:
        """Replaces `new_name` in one step that a power cut cannot divide."""
