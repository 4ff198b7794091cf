"""What is wrong with settings as a whole, though each may be valid by itself."""

import re
from collections.abc import Callable

from passo.errors import Refused
from passo.mechanics.drivetrain import Drivetrain
from passo.settings.axes import CROSS_SLIDE
from passo.settings.pins import wiring_for
from passo.settings.schema import cells_of
from passo.settings.values import Settings, settings_of_axis
from passo_host.axis_file.slide import HEADING
from passo_host.errors import BadInput
from passo_host.resources import load_board


def conflicts(settings: Settings, unread_keys: set[str]) -> list[str]:
    """A key that could not be read counts as missing too, which need not be said twice."""
    found = _of_wiring(settings) + _refusals(lambda: Drivetrain(settings))
    if CROSS_SLIDE in settings.axes():
        # A fault in the carriage's pins hides any in the slide's, so those are tried alone.
        own = {
            k: text
            for k, text in settings.texts.items()
            if k.startswith((CROSS_SLIDE.prefix, "board"))
        }
        found += [sentence for sentence in _of_wiring(Settings(own)) if HEADING in sentence]
        found += map(
            CROSS_SLIDE.about,
            _refusals(lambda: Drivetrain(settings_of_axis(settings, CROSS_SLIDE))),
        )
    # A screw's numbers are missing only for want of its part.
    screws = tuple(key.removesuffix("part") for key in unread_keys if key.endswith("screw.part"))
    return [
        sentence
        for sentence in dict.fromkeys(found)
        if not any(key in unread_keys or key.startswith(screws) for key in keys_in(sentence))
    ]


def keys_in(sentence: str) -> list[str]:
    return [word for word in re.findall(r"\w+(?:\.\w+)+|^board(?=:)", sentence) if cells_of(word)]


def _of_wiring(settings: Settings) -> list[str]:
    return _refusals(lambda: wiring_for(settings, load_board(settings["board"])))


def _refusals(check: Callable[[], object]) -> list[str]:
    try:
        check()
    except Refused as refusal:
        return list(refusal.sentences)
    except BadInput as refusal:
        return [str(refusal)]
    return []
