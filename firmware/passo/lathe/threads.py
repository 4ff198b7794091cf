"""The thread being cut, the few before it whose grooves still hold, and what the flash keeps."""

from passo.lathe.cuts import Thread
from passo.settings.files import Files
from passo.spindle.gearing import Pitch

_MOST_EARLIER = 3


class Threads:
    def __init__(self, files: Files) -> None:
        self._files = files
        self.current: Thread | None = None
        self.earlier: list[Thread] = []  # the latest first
        self.dialled = ""  # the panel's choice in its own words, unless that is the thread
        self._remembered: dict[str, str] = {}

    def groove_holds(self) -> bool:
        return bool(self.current and self.current.origin)

    def like(self, lead: Pitch, toward: int) -> Thread | None:
        """The latest thread of that lead and hand."""
        for thread in [self.current] + self.earlier:
            if thread and thread.is_like(lead, toward):
                return thread
        return None

    def choose(self, thread: Thread) -> None:
        others = [self.current] + self.earlier
        self.earlier = [t for t in others if t and t.origin and t is not thread][:_MOST_EARLIER]
        self.current = thread

    def lose_grooves(self) -> bool:
        """True if there was one to lose."""
        thread, self.earlier = self.current, []
        if not (thread and thread.origin):
            return False
        thread.origin, thread.has_lost_groove = None, True
        return True

    def recall(self) -> None:
        from passo.lathe.thread_store import recall_thread  # late, so that an ESP32 can unload it

        self._remembered, self.current = recall_thread(self._files)
        self.dialled = self._remembered.get("dialled", "")

    def remember(self, thread: Thread | None, dialled: str) -> bool:
        """Only at standstill. It writes flash only for a change, and says whether it did."""
        texts = thread.stored_texts() if thread else {}
        if dialled:
            texts["dialled"] = dialled
        if texts == self._remembered:
            return False
        from passo.lathe.thread_store import store_thread

        self._remembered = texts
        store_thread(self._files, texts)
        return True
