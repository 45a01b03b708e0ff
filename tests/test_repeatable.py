"""The tests are the same in every process. pytest-xdist refuses to start if their ids are not."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

# Prints each test's id, and a hash of the text and bytes among its parameters and its module's
# constants. The clock is shifted by the first argument.
COLLECT = """
import hashlib, sys, time, pytest
clock = time.time
time.time = lambda: clock() + int(sys.argv[1])

def content(value):
    if isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return [content(item) for item in value]
    return value if isinstance(value, str | bytes | int | float) else None

class Printer:
    def pytest_collection_finish(self, session):
        inputs = {}
        for item in session.items:
            inputs[item.nodeid] = item.callspec.params if hasattr(item, "callspec") else None
            inputs[item.path] = {k: v for k, v in vars(item.module).items() if k.isupper()}
        for name, value in inputs.items():
            print(name, hashlib.sha256(ascii(content(value)).encode()).hexdigest())

sys.exit(pytest.main(["--collect-only", "--assert=plain", "-p", "no:terminal"], [Printer()]))
"""


def collected(hash_seed, seconds_later):
    done = subprocess.run(
        [sys.executable, "-c", COLLECT, str(seconds_later)],
        env={**os.environ, "PYTHONHASHSEED": str(hash_seed)},
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
        check=True,
    )
    return done.stdout.splitlines()


@pytest.mark.slow
def test_no_id_or_input_depends_on_the_clock_or_on_hash_order():
    one, other = collected(1, 0), collected(2, 10**6)
    assert len(one) > 1000
    assert [pair for pair in zip(one, other, strict=True) if pair[0] != pair[1]] == []
