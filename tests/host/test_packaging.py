"""passo installed outside the checkout. pip fetches the build backend, and nothing else."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from urllib.request import ProxyHandler, build_opener

import pytest
from packaging.requirements import Requirement

from passo_host.axis_file import load_axis
from passo_host.build import file_system
from tests import ROOT

pytestmark = pytest.mark.slow

PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def files_in(top):
    return {path.relative_to(top).as_posix(): path.read_bytes() for path in top.rglob("*.*")}


def test_installed_from_git_it_has_every_file_and_runs_the_demo_the_screen_and_a_build(tmp_path):
    """pip makes a wheel on the way, so this is the wheel's test too."""
    copy, site = tmp_path / "copy", tmp_path / "site"
    litter = shutil.ignore_patterns(".git", ".venv", ".*_cache", "__pycache__")
    shutil.copytree(ROOT, copy, ignore=litter)
    git = ("git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@localhost")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        run(*git, *step)
    run(*PIP, "install", "--no-deps", "--no-compile", "--target", site, f"git+{copy.as_uri()}")
    for package in (copy / "firmware/passo", copy / "host/passo_host"):
        assert files_in(package).items() <= files_in(site / package.name).items()
    shutil.rmtree(copy, ignore_errors=True)

    installed = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "from passo_host.resources import *; print(FIRMWARE_PACKAGE, *BOARDS.values())"
    assert str(ROOT) not in run(sys.executable, "-c", where, **installed)
    assert "Measured pitch: 1.500" in run(site / "bin/passo", "demo", **installed)
    screen = [site / "bin/passo", "screen", "--port", "sim", "--no-browser"]
    with subprocess.Popen(screen, stdout=subprocess.PIPE, text=True, **installed) as server:
        try:
            with build_opener(ProxyHandler({})).open(server.stdout.readline().split()[-1]) as page:
                assert b">STOP<" in page.read()
        finally:
            server.terminate()
    run(site / "bin/passo", "build", "--axis", "press", "-o", "out", **installed)
    assert files_in(tmp_path / "out") == file_system(load_axis("press"))


@pytest.mark.parametrize(
    ("python", "machine", "has_wheel"),
    [
        ("3.11", "x86_64", True),
        ("3.14", "AMD64", True),
        ("3.13", "aarch64", True),
        ("3.13", "arm64", True),
        ("3.13", "armv7l", False),
        ("3.13", "armv8l", False),
        ("3.15", "x86_64", False),
    ],
)
def test_littlefs_comes_unasked_only_where_it_has_a_wheel(python, machine, has_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    computer = {"python_version": python, "platform_machine": machine}

    def brings_it(lines):
        found = (each for each in map(Requirement, lines) if each.name == "littlefs-python")
        return any(not each.marker or each.marker.evaluate(computer) for each in found)

    assert brings_it(project["dependencies"]) == has_wheel
    assert all(brings_it(project["optional-dependencies"][extra]) for extra in ("uf2", "test"))


def test_the_manuals_script_and_its_test_run_outside_the_project(tmp_path):
    page = (ROOT / "docs/python.md").read_text("utf-8")
    script = tmp_path / "test_script.py"
    script.write_text("\n\n".join(re.findall(r"```python\n(.*?)```", page, re.S)))
    assert subprocess.check_output([sys.executable, script], text=True) == "-5.0\n"
    tested = subprocess.run(
        [sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "1 passed" in tested.stdout, tested.stdout


def test_the_public_names_keep_their_import_paths():
    from passo.mechanics.limits import Limits
    from passo_host.report import sizing
    from passo_host.sim.bench import Bench

    axis = load_axis("mini-lathe")
    assert Limits(axis.settings, 200_000).bound_by == sizing(axis)["bound_by"] == "pv"
    bench = Bench(axis)
    assert list(bench.exchange(b"move 1"))[-1] == "ok"
    bench.run(1)
    assert round(bench.machine.carriage_mm, 3) == 1
