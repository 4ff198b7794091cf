"""From a shell's arguments to console lines, for somebody who has left out the quotes."""

from passo.console.commands import COMMANDS
from passo.framing import TELLING_WORDS, is_for_grbl
from passo_host.commands import forms_of
from passo_host.errors import BadInput

_FORMS = {word: forms_of(word)[-1] for word in COMMANDS}
_AT_ONCE = ("?", "!", "~")


def joined(arguments: list[str]) -> list[str]:
    """A word that could not be a line by itself goes on the end of the command before it."""
    lines: list[str] = []
    is_open = False  # the last line came word by word, and its command takes more
    for argument in arguments:
        word = argument.lower()
        if is_open and (lines[-1].lower() == "sim" or not _is_a_line(word)):
            lines[-1] += " " + argument
            continue
        if is_open and _could_go_on(lines[-1].lower(), word):
            raise BadInput(
                f"{lines[-1]} {argument} could be one line or two: for one, write "
                f'"{lines[-1]} {argument}" in quotes, and for two, send each by itself'
            )
        lines.append(argument)
        is_open = word == "sim" or " " in _FORMS.get(word, "")
    return lines


def _is_a_line(word: str) -> bool:
    if word in _FORMS or word in ("sim", *_AT_ONCE) or is_for_grbl(word):
        return True
    return not word.isprintable() or len(word.split()) != 1


def _could_go_on(line: str, word: str) -> bool:
    if line == "help":
        return word in _FORMS and word not in TELLING_WORDS
    return (line, word) in (("stops", "off"), ("events", "off"), ("measure", "move"))
