"""Named parts as numbers, under whatever the file gives itself."""

from dataclasses import replace

from passo.errors import quoted
from passo.settings.values import Settings
from passo_host.catalogue.names import find
from passo_host.catalogue.parts import Part
from passo_host.errors import BadInput

_NUT_SIZE_KEYS = ("nut.area", "nut.length", "nut.rated_thrust")  # three ways to say one thing
_THREAD_KEYS = ("screw.kind", "screw.diameter", "screw.lead", "screw.starts")


def screw_named(name: str) -> Part:
    return find(name, sliding_nut=False)[0]


def nut_named(name: str, screw: Part | None, given: Settings) -> list[Part]:
    """The nut of that name that fits, after its own screw if nothing else describes one."""
    thread = Settings(screw.settings) if screw else given
    nuts = find(name, sliding_nut=True)
    fitting = [nut for nut in nuts if _fits(nut, thread)]
    if not fitting:
        made_for = ", ".join(dict.fromkeys((nut.screw or nut).name for nut in nuts))
        raise BadInput(f"{quoted(name)} does not fit this screw: it is made for {made_for}")
    nut = fitting[0]
    if describes_a_thread(thread):
        own = {key: text for key, text in nut.settings.items() if key.startswith("nut.")}
        return [replace(nut, settings=own)]
    if not all(_fits(other, Settings((nut.screw or nut).settings)) for other in fitting):
        raise BadInput(
            f"{quoted(name)} comes in several sizes: give screw.part, or a name like {nut.name}"
        )
    return [nut.screw, nut] if nut.screw else [nut]


def expand(given: Settings, parts: list[Part]) -> tuple[Settings, list[Part]]:
    """The settings with the parts' numbers, and each part cut down to those that were used."""
    used = [_under(given, part) for part in parts]
    texts = dict(given.texts)
    for part in used:
        texts |= part.settings
    return Settings(texts), used


def describes_a_thread(settings: Settings) -> bool:
    return all(key in settings for key in _THREAD_KEYS[:3])


def _under(given: Settings, part: Part) -> Part:
    offered, estimated = dict(part.settings), part.estimated
    overridden = _overridden(given, part)
    if "screw.kind" in overridden and offered["screw.kind"] == "ball":
        raise BadInput(
            f"{part.name} is a ball screw, and this file describes another: remove "
            + ", ".join(key for key in given.texts if key in offered)
        )
    if any(key in given for key in _NUT_SIZE_KEYS):
        offered = {key: offered[key] for key in offered if key not in _NUT_SIZE_KEYS}
    if "screw.length" in offered and not {"screw.span", "screw.length"} & set(given.texts):
        offered["screw.span"] = offered["screw.length"]  # the bearings are no further apart
        estimated += ("screw.span",)
    offered = {key: text for key, text in offered.items() if key not in given}
    if float(offered.get("screw.length", "inf")) < (given["screw.span"] or 0):
        del offered["screw.length"]  # the file's span overrides the order code's length
    estimated = tuple(key for key in estimated if key in offered)
    return replace(part, settings=offered, estimated=estimated, overridden=overridden)


def _overridden(given: Settings, part: Part) -> tuple[str, ...]:
    """The file's keys that contradict the maker. To improve on an estimate is no contradiction."""
    vouched = {key: text for key, text in part.settings.items() if key not in part.estimated}

    def contradicts(key: str) -> bool:
        if key in vouched:
            return given[key] != Settings({key: vouched[key]})[key]
        return key in _NUT_SIZE_KEYS and any(size in vouched for size in _NUT_SIZE_KEYS)

    return tuple(filter(contradicts, given.texts))


def _fits(nut: Part, thread: Settings) -> bool:
    made_for = Settings((nut.screw or nut).settings)
    keys = _THREAD_KEYS if describes_a_thread(thread) else set(_THREAD_KEYS) & set(thread.texts)
    return all(thread[key] == made_for[key] for key in keys)
