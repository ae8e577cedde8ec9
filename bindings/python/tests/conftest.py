import subprocess
import sys
import textwrap

import pytest


@pytest.fixture
def python():
    """Runs a script in an interpreter of its own, so that a crash or a hang fails one test."""

    def run(script):
        command = [sys.executable, "-c", "import cutfree\n" + textwrap.dedent(script)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    return run
