"""The manual's examples and tables are what the firmware gives. Run this to write them anew."""

import re

import pytest

from passo.console.commands import COMMANDS
from passo.settings import units
from passo.settings.schema import all_settings
from tests import ROOT
from tests.lathe import Lathe

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def replayed(example):
    lathe = Lathe("mini-lathe-xz" if " x " in example[1] else "mini-lathe")
    typed = [line[2:] for line in example[1].splitlines() if line.startswith("> ")]
    lines = [text for line in typed for text in (f"> {line}", *lathe.send(line))]
    return "\n".join(["```console", *lines, "```"])


def table(marker):
    if marker[1] == "keys":
        rows = [("Key", "Meaning", "Value", "Default")] + [
            (f"`{row.key}`", row.summary, row.kind.describe(), row.default)
            for row in all_settings()
        ]
    else:
        rows = [("For", "Units")] + [
            (kind.name, ", ".join(kind.units))
            for kind in map(units.Dimension, units.DIMENSIONS)
            if kind.units
        ]
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    lines.insert(1, "|---" * len(rows[0]) + "|")
    return "\n".join([f"<!-- {marker[1]} -->", *lines, "<!-- end -->"])


def as_it_should_be(page):
    text = re.sub(r"```console\n(> .*?)```", replayed, page.read_text("utf-8"), flags=re.S)
    return re.sub(r"<!-- (keys|units) -->.*?<!-- end -->", table, text, flags=re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_is_true_and_its_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    assert text == as_it_should_be(page)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_command_is_in_the_manual():
    text = (ROOT / "docs/console.md").read_text("utf-8")
    assert [word for word in COMMANDS if not re.search(rf"`{word}[ `]", text)] == []


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(as_it_should_be(page), "utf-8")
