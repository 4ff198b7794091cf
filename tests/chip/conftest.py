"""The built firmware on an emulated RP2040, which runs 50 to 250 times slower than life."""

import tempfile
from pathlib import Path

import pytest

from tests.chip.pico import Pico, find_uf2
from tests.host.command import passo


@pytest.fixture(scope="session")
def uf2():
    path = find_uf2()
    if not path:
        pytest.skip(
            "The chip tests need RPI_PICO-20251209-v1.27.0.uf2: download it from "
            "https://micropython.org/download/RPI_PICO/ into ~/.cache/rp2040py/"
        )
    return path


@pytest.fixture(scope="session")
def built():
    """Gives the files that `passo build` writes for an axis file or a preset."""

    def built(axis):
        with tempfile.TemporaryDirectory() as scratch:
            assert passo("build", "--axis", axis, "-o", scratch).returncode == 0
            paths = [path for path in Path(scratch).rglob("*") if path.is_file()]
            return {path.relative_to(scratch).as_posix(): path.read_bytes() for path in paths}

    return built


@pytest.fixture(scope="session")
def booted(uf2, built):
    def booted(axis):
        pico = Pico(uf2, built(axis))
        assert pico.boot() == []
        return pico

    return booted
