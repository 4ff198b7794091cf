"""MicroPython's strings are not quite CPython's. Each parser must read alike under both."""

import json
import os
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from passo_host.resources import FIRMWARE_PACKAGE
from tests.firmware.console import grammar
from tests.firmware.console.test_any_line import sent
from tests.micropython import readings

pytest.importorskip("micropython_unix", reason="MicroPython's unix port is packaged for Linux only")

requests = st.one_of(
    st.tuples(st.just("bytes"), sent(grammar.lines).map(lambda pair: pair[0].hex())),
    st.tuples(st.sampled_from(["scan", "block"]), grammar.roughly(grammar.blocks)),
    st.tuples(st.just("pitch"), grammar.roughly(grammar.pitches)),
    grammar.assignments(grammar.roughly),
)


@pytest.fixture(scope="module")
def micropython():
    command = [sys.executable, "-m", "micropython_unix", readings.__file__]
    environment = os.environ | {"MICROPYPATH": str(FIRMWARE_PACKAGE.parent)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:

        def reading(*request):
            print(json.dumps(request), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield reading


def nearly(value):
    if isinstance(value, list):
        return list(map(nearly, value))
    return approx(value, rel=1e-12, abs=0) if isinstance(value, float) else value


@pytest.mark.slow
@given(st.lists(requests, min_size=10, max_size=10))
def test_it_reads_as_cpython_does(micropython, requests):
    for request in requests:
        assert micropython(*request) == nearly(readings.reading(*request))
