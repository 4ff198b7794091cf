"""One machine's settings. The text is what is kept; values are read from it."""

from passo.errors import BAD_VALUE, Refused
from passo.hints import Any, Iterator
from passo.settings.axes import AXES, AxisName
from passo.settings.schema import Setting, default_for, lookup, prefix_of

MAX_VALUE_CHARS = 220  # so that any `set` line fits the console
_PAGE_CHARS = 256


class Settings:
    """A set of settings, each valid by itself. Changing one makes a new set."""

    def __init__(self, texts: dict[str, str] | None = None) -> None:
        self._values: dict[str, Any] = {}  # that were parsed to check them, and not yet asked for
        # Joined up, the lines take a third of the RAM. But a heap that is nearly full has only
        # small gaps, so they are in several pages.
        self._pages = ["\n"]
        for key, text in (texts or {}).items():
            self._add(self._line_for(key, text))

    @property
    def texts(self) -> dict[str, str]:
        return {key: text for key, _, text in (line.partition("=") for line in self.lines())}

    def lines(self) -> "Iterator[str]":
        """Each is key=text."""
        for page in self._pages:
            yield from page.split()

    def __getitem__(self, key: str) -> Any:
        """The value given, else the default, else None."""
        if key in self._values:
            return self._values.pop(key)  # most are wanted once, and they fill 5 KB
        setting = lookup(key)
        text = self.given(key) or self._default_of(setting)
        return setting.kind.parse(text) if text else None

    def __contains__(self, key: str) -> bool:
        return bool(self.given(key))

    def given(self, key: str) -> str:
        """The text that was given for the key. Empty if none was."""
        start = f"\n{key}="
        for page in self._pages:
            at = page.find(start)
            if at >= 0:
                return page[at + len(start) : page.find("\n", at + 1)]
        return ""

    def text(self, key: str) -> str:
        """The text given, else the default's, else nothing."""
        return self.given(key) or self._default_of(lookup(key))

    def axes(self) -> list[AxisName]:
        return [name for name in AXES if not name.prefix or self.has_keys_under(name.prefix)]

    def has_keys_under(self, prefix: str) -> bool:
        start = "\n" + prefix
        return any(start in page for page in self._pages)

    def with_value(self, key: str, text: str) -> "Settings":
        changed = self.without(key)
        changed._add(changed._line_for(key, text))
        return changed

    def without(self, key: str) -> "Settings":
        changed, line = Settings(), f"\n{lookup(key).key}={self.given(key)}\n"
        pages = [page.replace(line, "\n") for page in self._pages if page != line]
        changed._pages = pages or changed._pages
        return changed

    def forget_values(self) -> None:
        """Drops the parsed values, to spare RAM. Each is parsed again if it is wanted."""
        self._values = {}

    def _default_of(self, setting: Setting) -> str:
        if "driver." not in setting.key:
            return setting.default
        return default_for(setting.key, self.given(prefix_of(setting.key) + "driver.model"))

    def _add(self, line: str) -> None:
        if len(self._pages[-1]) + len(line) > _PAGE_CHARS:
            self._pages.append("\n")
        self._pages[-1] += line

    def _line_for(self, key: str, text: str) -> str:
        kind = lookup(key).kind
        try:
            if len(text) > MAX_VALUE_CHARS:
                raise Refused(BAD_VALUE, f"the value is over {MAX_VALUE_CHARS} characters long")
            text = kind.tidy(text)
            if not text:
                raise Refused(BAD_VALUE, f"the value is empty: give {kind.describe()}")
            self._values[key] = kind.parse(text)
        except Refused as refusal:
            raise Refused(refusal.code, f"{key}: {refusal}") from None
        return f"{key}={text}\n"


def settings_of_axis(settings: Settings, name: AxisName) -> Settings:
    """That axis's, as if it were the only one. All axes share the e-stop."""
    prefix, own = name.prefix, Settings()
    if not prefix:
        return settings
    for line in settings.lines():
        if line.startswith((prefix, "pins.estop=", "spindle.max_lag=", "units=")):
            own._add((line[len(prefix) :] if line.startswith(prefix) else line) + "\n")
    for key, value in settings._values.items():  # a long table is slow to parse again
        if key.startswith(prefix):
            own._values[key[len(prefix) :]] = value
    return own
