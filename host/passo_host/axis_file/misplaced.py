"""A key that is spelt right, but stands under the wrong [table]."""

from passo.errors import BAD_USAGE, Refused, quoted
from passo.settings.axes import CROSS_SLIDE
from passo.settings.schema import all_keys, cells_of


def refuse_if_misplaced(key: str) -> None:
    """A line added at the end of a file falls under its last table."""
    homes = [] if cells_of(key) else _keys_meant(key)
    if not homes:
        return
    tables = [home.rpartition(".")[0] for home in homes]
    place = "under " + " or ".join(f"[{table}]" for table in tables)
    raise Refused(
        BAD_USAGE,
        f"{quoted(key)} is not a setting: write {key.rpartition('.')[2]} "
        + (place if tables[0] else "at the top of the file, above the first [table]"),
    )


def _keys_meant(key: str) -> list[str]:
    """The keys that share the longest ending with it."""
    words = key.split(".")
    tables = {other.partition(".")[0] for other in all_keys()}
    may_be_slide = len(words) > 2 and (
        words[0] not in tables or f".{CROSS_SLIDE.prefix}" in key
    )  # [y.screw]
    known = list(all_keys([CROSS_SLIDE.prefix] * may_be_slide))
    for start in range(len(words)):
        ending = "." + ".".join(words[start:])
        if found := [other for other in known if f".{other}".endswith(ending)]:
            return found
    return []
