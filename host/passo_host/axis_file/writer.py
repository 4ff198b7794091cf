"""Settings written out as an axis file, with the schema's help for comments."""

import json
import os
import re
import tempfile
from pathlib import Path

from passo.settings import units
from passo.settings.axes import AXES
from passo.settings.kinds import Exact
from passo.settings.schema import Setting, all_settings, default_for, prefix_of
from passo_host.axis_file.bare_numbers import with_unit
from passo_host.errors import BadInput, writing

_NUMBER = r"(?:0|-?[1-9]\d{0,15})(?:\.\d+)?"
_UNIT_SPELLINGS = {  # settings are kept in lower case
    unit.lower(): unit for key in units.DIMENSIONS for unit in units.Dimension(key).units
}
_REMARK_COLUMN = 28
_PREFACE = (
    '# A value may carry its unit: "16 tpi", "1/2 in". A bare number is in the unit of its range.',
    "# A key behind a # is not set, and shows its default if it has one.",
)


def as_toml(title: str, texts: dict[str, str]) -> str:
    """Reading it gives the same texts again, but for the mm that is spelt out to an inch user."""
    if texts.get("units") == "inch":
        texts = {key: with_unit(key, text) for key, text in texts.items()}
    known = all_settings(sorted(set(map(prefix_of, texts))))
    sections: dict[str, list[str]] = {"": [f"# {title}", *_PREFACE, ""]}

    def add(section: str, line: str, remark: str) -> None:
        sections.setdefault(section, []).append(_remarked(line, remark))

    for setting in known:
        section, _, name = setting.key.rpartition(".")
        model = texts.get(prefix_of(setting.key) + "driver.model", "")
        text = texts.get(setting.key) or default_for(setting.key, model)
        line = f"{name} = {_toml_value(setting, text) if text else ''}".rstrip()
        remark = f"{setting.summary} ({setting.kind.describe()})"
        add(section, line if setting.key in texts else f"# {line}", remark)
    for key in sorted(texts.keys() - {setting.key for setting in known}):
        section, _, name = key.rpartition(".")
        add(section, f"{name} = {json.dumps(texts[key])}", "From a newer passo than this")
    return _document(sections)


def as_short_toml(title: str, texts: dict[str, str]) -> str:
    """Only the keys that are given."""
    sections: dict[str, list[str]] = {"": [f"# {title}", ""]}
    for setting in all_settings(name.prefix for name in AXES):
        if setting.key in texts:
            section, _, name = setting.key.rpartition(".")
            line = f"{name} = {_toml_value(setting, texts[setting.key])}"
            sections.setdefault(section, []).append(_remarked(line, setting.summary))
    return _document(sections)


def spelt_out(text: str) -> str:
    """A quantity as it is kept, with its unit set apart and in its proper case."""
    quantity = re.fullmatch(r"([-+./\d]+)(.*)", text)
    if quantity and quantity[2] in _UNIT_SPELLINGS:
        return f"{quantity[1]} {_UNIT_SPELLINGS[quantity[2]]}"
    return text


def require_writable(path: Path, replace: bool) -> None:
    """Refuses now what `write_axis_file` would refuse later, and leaves nothing behind."""
    with writing(path):
        if path.is_dir():
            raise _is_a_folder(path)
        if not os.path.lexists(path):
            path.touch(exist_ok=False)
            path.unlink()
        elif not replace:
            raise _exists(path)
        elif path.is_file():
            tempfile.TemporaryDirectory(dir=path.resolve().parent).cleanup()


def write_axis_file(path: Path, text: str, replace: bool) -> None:
    """A file that is replaced stays whole until the new one is."""
    with writing(path):
        if replace and path.is_file():
            path = path.resolve()
            with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
                draft = Path(scratch) / path.name
                draft.write_text(text, "utf-8")
                os.replace(draft, path)
            return
        if path.is_dir():
            raise _is_a_folder(path)
        try:
            with path.open("w" if replace else "x", encoding="utf-8") as file:
                file.write(text)
        except FileExistsError:
            raise _exists(path) from None


def _is_a_folder(path: Path) -> BadInput:
    return BadInput(f"{path} is a folder: name a file, such as {path / 'axis.toml'}")


def _exists(path: Path) -> BadInput:
    return BadInput(f"{path} exists: name another file, or replace it with --force")


def _remarked(line: str, remark: str) -> str:
    return f"{line:{_REMARK_COLUMN}}  # {remark}"


def _document(sections: dict[str, list[str]]) -> str:
    return "\n".join(
        (f"[{section}]\n" if section else "") + "\n".join(lines) + "\n"
        for section, lines in sections.items()
    )


def _toml_value(setting: Setting, text: str) -> str:
    if re.fullmatch(f"true|false|{_NUMBER}", text):
        return text
    if re.fullmatch(f"({_NUMBER}:{_NUMBER}(,|$))+", text):
        table = "[[" + text.replace(",", "], [").replace(":", ", ") + "]]"
        if setting.kind.tidy(table) == text:  # a curve may be written so, and teeth may not
            return table
    return json.dumps(spelt_out(text) if isinstance(setting.kind, Exact) else text)
