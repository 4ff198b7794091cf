"""From the firmware's source to .mpy files that are quick to load and light on a board's RAM.

The source means the same without any of these steps. It is only slower and larger.
"""

import ast
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import mpy_cross

from passo_host.compiler.inliner import inline_viper_calls
from passo_host.compiler.linker import connect, link, stamped
from passo_host.compiler.pruner import fold_constants, prune, strip_typing
from passo_host.compiler.shortener import shorten_names
from passo_host.compiler.texts import move_texts_out
from passo_host.errors import Failure

_DRIVERS = "passo.drivers."


def compile_program(
    sources: dict[str, str], entries: dict[str, list[str]], march: str | None
) -> dict[str, bytes]:
    """Each .mpy file, by its path. `entries` are as `link` takes them."""
    modules = {
        name: strip_typing(ast.parse(inline_viper_calls(source, name)))
        for name, source in sources.items()
    }
    chip_attributes = _public_attributes(modules[m] for m in modules if m.startswith(_DRIVERS))
    units = link(modules, entries)
    fold_constants(units)
    prune(units)
    first_path = _path_of(next(iter(units)))
    texts = move_texts_out(units, first_path)
    connect(units)
    shorten_names(units, chip_attributes)
    linked = {name: ast.unparse(ast.fix_missing_locations(unit)) for name, unit in units.items()}
    files = {
        _path_of(name): _cross_compile(name, text, march)
        for name, text in stamped(linked, texts).items()
    }
    files[first_path] += texts
    return files


def _path_of(unit_name: str) -> str:
    return unit_name.replace(".", "/") + ".mpy"


def _public_attributes(modules: Iterable[ast.Module]) -> set[str]:
    nodes = (node for module in modules for node in ast.walk(module))
    return {n.attr for n in nodes if isinstance(n, ast.Attribute) and not n.attr.startswith("_")}


def _cross_compile(name: str, text: str, march: str | None) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        source, output = Path(scratch) / "in.py", Path(scratch) / "out.mpy"
        source.write_text(text, "utf-8")
        # -O3 and the one short file name spare the board the RAM for line numbers and paths.
        arguments = ["-O3", "-s", "passo", "-o", str(output), str(source)]
        arguments += [f"-march={march}"] if march else []
        compiler = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        _, complaint = compiler.communicate()
        if compiler.returncode:
            raise Failure(f"mpy-cross cannot compile {name}: {' '.join(complaint.split())}")
        return output.read_bytes()
