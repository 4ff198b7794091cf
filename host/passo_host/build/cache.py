"""Keeps each compiled firmware on disk, if PASSO_BUILD_CACHE names a folder for that."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from zipfile import BadZipFile, ZipFile

FOLDER_VARIABLE = "PASSO_BUILD_CACHE"
_MOST_KEPT = 24


def cached(inputs: object, compile_it: Callable[[], dict[str, bytes]]) -> dict[str, bytes]:
    """The files that `compile_it` gives. The `repr` of `inputs` must hold all that they rest on."""
    folder = os.environ.get(FOLDER_VARIABLE)
    if not folder:
        return compile_it()
    path = Path(folder) / f"{_hash_of(inputs)}.zip"
    try:
        with ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}
    except (OSError, BadZipFile):
        files = compile_it()
    _store(files, path)
    return files


def _hash_of(inputs: object) -> str:
    compiler = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    return hashlib.sha256(repr((inputs, compiler, version("mpy-cross"))).encode()).hexdigest()


def _store(files: dict[str, bytes], path: Path) -> None:
    """Under another name first, so that no other process reads half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft,
        ZipFile(draft, "w") as archive,
    ):
        for name, data in files.items():
            archive.writestr(name, data)
    os.replace(draft.name, path)
    builds = sorted(path.parent.glob("*.zip"), key=lambda build: build.stat().st_mtime)
    for build in builds[:-_MOST_KEPT]:
        build.unlink(missing_ok=True)
