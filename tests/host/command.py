"""The command line, run in this process: ten times quicker than starting another."""

import io
import sys
from contextlib import chdir
from subprocess import CompletedProcess
from unittest.mock import patch

import pytest

from passo_host.cli import main

ON_SIM = ("--port", "sim", "--axis", "mini-lathe")


def passo(*arguments, input=b"", cwd=".", encoding="utf-8"):
    """Whatever would have been a traceback is raised. `encoding` is that of the output."""
    argv = ["passo", *map(str, arguments)]
    stdin = io.TextIOWrapper(io.BytesIO(input), "utf-8")
    stdout = io.TextIOWrapper(io.BytesIO(), encoding)
    stderr = io.TextIOWrapper(io.BytesIO(), encoding, "backslashreplace")
    with (
        patch.multiple(sys, argv=argv, stdin=stdin, stdout=stdout, stderr=stderr),
        chdir(cwd),
        pytest.raises(SystemExit) as ending,
    ):
        main()
    stdout.seek(0)
    stderr.seek(0)
    return CompletedProcess(argv, ending.value.code, stdout.read(), stderr.read())
