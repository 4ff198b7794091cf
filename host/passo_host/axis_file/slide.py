"""The cross-slide is worked out as an axis of its own. Here its keys get their `x.` back."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from passo.errors import Refused
from passo.settings.axes import CROSS_SLIDE
from passo_host.errors import BadInput

HEADING = CROSS_SLIDE.about("")  # begins each sentence about it


def with_slide_keys(said: Any) -> Any:
    """A text, or a report of lists and dicts, with `x.screw.lead` for `screw.lead`."""
    if isinstance(said, dict):
        return {with_slide_keys(key): with_slide_keys(value) for key, value in said.items()}
    if isinstance(said, list):
        return list(map(with_slide_keys, said))
    return CROSS_SLIDE.about(said).removeprefix(HEADING) if isinstance(said, str) else said


@contextmanager
def blaming_slide() -> Iterator[None]:
    """Whatever is refused within is said of the cross-slide."""
    try:
        yield
    except Refused as refusal:
        raise CROSS_SLIDE.blame(refusal) from None
    except BadInput as refusal:
        raise BadInput(CROSS_SLIDE.about(str(refusal))) from None
