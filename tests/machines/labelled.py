"""Lathes as their owners describe them."""

from passo.settings.values import Settings
from passo_host.axis_file import axis_of
from passo_host.resources import load_board
from tests.lathe import Lathe

BY_LABELS = {
    "screw.kind": "acme",
    "screw.diameter": "3/4 in",
    "screw.lead": "8 tpi",
    "screw.span": "700",
    "motor.steps_per_rev": "1600",
    "motor.holding_torque": "3 N.m",
    "drive.teeth": "24:72",
    "spindle.encoder_lines": "1024",
}


def labelled(**changes):
    texts = BY_LABELS | {key.replace("__", "."): value for key, value in changes.items()}
    settings = Settings({key: str(text) for key, text in texts.items() if text is not None})
    return axis_of("labelled", settings, load_board(settings["board"]), [])


class LabelledLathe(Lathe):
    """The board knows only the labels. The machine behind it may have `truth` that it does not."""

    def __init__(self, truth=None, **changes):
        self.axis = labelled(**changes | (truth or {}))
        super(Lathe, self).__init__(self.axis)
        self.machine.ramps = []
        self.do(*(f"unset {key.replace('__', '.')}" for key in truth or {}), "apply")
