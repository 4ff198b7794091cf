"""Settings given with no unit. They are metric, even for someone who works in inches."""

from passo_host.inches.typed import LENGTH, PITCH, UNITS, bare_number, setting_kind


def units_meant(key: str, text: str) -> tuple[str, ...]:
    """The unit that `text` is read in, then those that an inch user may mean. Empty if no doubt."""
    kind, number = setting_kind(key), bare_number(text)
    if number is None or not number.num:
        return ()
    return (*UNITS[LENGTH], "tpi") if kind == PITCH else UNITS.get(kind, ())


def with_unit(key: str, text: str) -> str:
    """The same value, in a way that leaves no doubt."""
    return text + "".join(units_meant(key, text)[:1])
