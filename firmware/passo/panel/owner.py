"""The operator at the panel, as the gate knows them."""

from passo.lathe.jobs import Owner
from passo.panel.words import EVENTS, Declined


class PanelOwner(Owner):
    is_at_the_lathe = True

    def __init__(self) -> None:
        self.was_interrupted = False  # since the last key was pressed
        self._key = 0
        # A key, and the event that it would cause. It is asked about, and may then be agreed to.
        self.question: tuple[int, str] | None = None
        self._agreed: tuple[int, str] | None = None

    def press(self, key: int) -> None:
        """0 is the handwheel, which cannot agree to anything."""
        self._key, self.was_interrupted = key, False
        self._agreed, self.question = self.question, None

    def confirm(self, event: str) -> None:
        """The same key again means yes."""
        if not self._key or self._agreed != (self._key, event):
            self.question = (self._key, event) if self._key else None
            raise Declined(EVENTS[event])

    def interrupted(self, by_stop: bool) -> None:
        self.was_interrupted = True
