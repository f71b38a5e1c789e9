"""Runs the command line as a user would."""

import subprocess
import sys

COMMAND = [sys.executable, "-m", "homerounds"]


def homerounds(*arguments, **options):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=240, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done
