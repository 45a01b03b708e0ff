"""With the compiler off, NumPy checks every index and warns of every overflow."""

import os
import subprocess
import sys
from pathlib import Path

PROGRAM = """
import numba
from benchmarks.networks import generate
from skewflow_solver.multiflow import proves_maximum
from skewflow_solver.program import search
from tests.support.array_networks import ALL_KINDS, KINDS, any_network, eulerian_network
from tests.support.planning import any_question, planned
from tests.support.validity import solved

assert numba.config.DISABLE_JIT
networks = [eulerian_network(seed, KINDS[seed % 3], 12) for seed in range(45)]
networks += [any_network(seed, ALL_KINDS[seed % 4]) for seed in range(40)]
networks += [generate("grid", "bidirected", 1000, 4)]
for number, network in enumerate(networks):
    integer = number % 3 == 0
    assert proves_maximum(solved(network, integer=integer, shorten=number % 5 == 0), integer)
search._FEW_EDGES = 0  # so that the gradient method runs too
network = generate("grid", "bidirected", 100, 3, unbalanced=True)
assert not proves_maximum(solved(network, time_limit=0), False)
assert proves_maximum(solved(network), False)
for seed in range(24):
    objective = (None, "served", "scale")[seed % 3]
    question = any_question(seed, ALL_KINDS[seed % 4], objective, nodes=True, cost=seed % 2)
    assert proves_maximum(planned(question), False)
print(len(networks))
"""


def test_the_kernels_run_as_plain_python():
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", PROGRAM],
        env={**os.environ, "NUMBA_DISABLE_JIT": "1"},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.stdout == "86\n", done.stderr
