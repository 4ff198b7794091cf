"""The console's commands, as the firmware declares them beside their handlers."""

import passo.console.console  # noqa: F401  (which registers them)
from passo.console.commands import COMMANDS, DIMENSIONS, usage_of
from passo.console.cut_grammar import CYCLES, figure_of, words_of

PLAIN = "plain"  # a figure with no dimension


def forms_of(word: str) -> list[str]:
    return usage_of(word).partition(": ")[0].split(", or ")


def dimension_of(figure: str) -> str:
    """Of a word in capitals, as a form has it."""
    return next((name for name, each in DIMENSIONS.items() if figure in each.split()), PLAIN)


def figures_by_command() -> dict[str, tuple[str, ...]]:
    """For a command's first word or two, the dimensions of the figures that follow, in order."""
    found: dict[str, tuple[str, ...]] = {
        f"cut {cycle}": (dimension_of(figure_of(cycle, "size")),) for cycle in CYCLES
    }
    for word in COMMANDS:
        for form in reversed(forms_of(word)):
            lead, figures, _ = _parts(form)
            if figures and not form.endswith("..."):
                found[lead] = tuple(map(dimension_of, figures))
    return found


def figures_by_keyword() -> dict[str, str]:
    """For each word that says what the figure after it is, that figure's dimension."""
    figures = {
        word: figure_of(cycle, word)
        for cycle in CYCLES
        for words in words_of(cycle)
        for word in words
        if word != "size"
    }
    for form in (form for word in COMMANDS for form in forms_of(word)):
        figures |= _parts(form)[2]
    return {word: dimension_of(figure) for word, figure in figures.items() if figure}


def _parts(form: str) -> tuple[str, list[str], dict[str, str]]:
    """Its first word or two, the figures that stand alone, and those that follow a keyword."""
    lead, *words = form.split()
    if words and words[0].isalpha() and words[0].islower():
        lead += " " + words.pop(0)
    figures, by_keyword = [], {}
    for before, word in zip(["", *words], words, strict=False):
        figure, keyword = word.strip("[]"), before.lstrip("[")
        if figure.isupper() and keyword.isalpha() and keyword.islower():
            by_keyword[keyword] = figure
        elif figure.isupper():
            figures.append(figure)
    return lead, figures, by_keyword
