"""The command line in a process of its own, at a real pseudo-terminal."""

import contextlib
import os
import re
import select
import subprocess
import sys
import time
from pathlib import Path

import pytest

needs_pty = pytest.mark.skipif(os.name == "nt", reason="it needs a pseudo-terminal")

_PATIENCE_S = 60
_ESCAPES = re.compile(r"\x1b\[[\d;?]*[a-zA-Z]|\r")


class Screen:
    def __init__(self, process, near):
        self.process, self._near, self._bytes, self._seen = process, near, b"", 0

    @property
    def text(self):
        return _ESCAPES.sub("", self._bytes.decode("utf-8", "replace"))

    def type(self, keys):
        os.write(self._near, keys if isinstance(keys, bytes) else keys.encode())

    def until(self, pattern):
        """What has come since the last time, up to the end of the match."""
        deadline_s = time.monotonic() + _PATIENCE_S
        while not (found := re.compile(pattern).search(self.text, self._seen)):
            assert time.monotonic() < deadline_s and self._read(), self.text
        start, self._seen = self._seen, found.end()
        return self.text[start : self._seen]

    def exit_status(self):
        deadline_s = time.monotonic() + _PATIENCE_S
        while self._read():
            assert time.monotonic() < deadline_s, self.text
        assert "Traceback" not in self.text
        return self.process.wait(_PATIENCE_S)

    def _read(self):
        """False once the program has let go of its terminal."""
        if not select.select([self._near], [], [], 0.2)[0]:
            return True
        try:
            data = os.read(self._near, 4096)
        except OSError:
            return False
        self._bytes += data
        if b"\x1b[6n" in data:  # the status line waits to hear where the cursor is
            self.type("\x1b[1;1R")
        return bool(data)


@contextlib.contextmanager
def at_a_terminal(folder, *arguments):
    import fcntl
    import termios

    def heed_ctrl_c():
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)

    near, far = os.openpty()
    termios.tcsetwinsize(far, (40, 200))
    paths = os.pathsep.join(str(Path(path).resolve()) for path in sys.path)
    own = {"HOME": str(folder), "XDG_CONFIG_HOME": str(folder), "TERM": "xterm"}
    with subprocess.Popen(
        [sys.executable, "-m", "passo_host", *arguments],
        stdin=far,
        stdout=far,
        stderr=far,
        cwd=folder,
        env=os.environ | own | {"PYTHONPATH": paths},
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    ) as process:
        os.close(far)
        try:
            yield Screen(process, near)
        finally:
            process.kill()
            os.close(near)
