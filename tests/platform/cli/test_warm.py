"""A machine that has compiled nothing yet, and `warm`."""

import json
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

import skewflow
from skewflow.solving import compiling
from skewflow_solver.runtime.kernels import all_kernels

EXAMPLES = Path(__file__).parents[3] / "examples"
SOLVE = ["solve", EXAMPLES / "backbone.csv", "--terminals", "London,Madrid,Rome", "--json"]


def in_new_process(arguments, **variables):
    command = [sys.executable, "-m", "skewflow", *arguments]
    variables = os.environ | {"NUMBA_CACHE_DIR": ""} | variables
    return subprocess.run(command, env=variables, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("variables", [{}, {"NUMBA_DISABLE_JIT": "1"}], ids=["cold", "off"])
def test_a_small_network_gets_the_same_paths_with_nothing_compiled(command, tmp_path, variables):
    done = in_new_process(SOLVE, XDG_CACHE_HOME=str(tmp_path), **variables)
    answer = json.loads(done.stdout, parse_float=Decimal)
    assert answer["paths"] == command(*SOLVE).json["paths"]
    assert (answer["seconds"]["compile"], done.stderr, [*tmp_path.rglob("*.code")]) == (0, "", [])


@pytest.mark.slow
def test_warm_names_the_folders_that_it_filled(command):
    solver, neo4j = skewflow.warm()
    assert {file.stem for file in solver.glob("*.code")} == set(all_kernels())
    assert list(neo4j.glob("org.neo4j.neo4j-kernel-*.jar"))
    assert str(neo4j) in command("warm").out
    assert command("warm", "--no-neo4j").out == f"The solver is ready, in {solver}.\n"


@pytest.mark.slow
def test_warm_fails_where_nothing_can_be_kept(tmp_path):
    (tmp_path / "cache").touch()  # A file in a folder's place stops even root from writing.
    done = in_new_process(["warm"], XDG_CACHE_HOME=str(tmp_path / "cache"))
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "NUMBA_CACHE_DIR" in done.stderr


def test_compiling_says_every_few_seconds_how_far_it_has_come(monkeypatch):
    said, listener = [], compiling._Notes()
    monkeypatch.setattr(compiling, "note", said.append)
    for ready in range(12):
        monkeypatch.setattr(compiling.time, "monotonic", ready.__float__)
        listener(ready, 60)
    assert said[0].startswith("Compiling the solver")
    assert said[1:] == [f"Compiling: {ready} of 60 kernels are ready." for ready in (5, 10)]
