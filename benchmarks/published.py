"""The section on the published planar and grid instances of least-cost multicommodity flow."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from math import isclose
from pathlib import Path
from typing import Any

from benchmarks.commands import CLONE, SECOND_RELEASE, python_path, release_source
from benchmarks.rows import REPEATS, Bench, Row, agree

_LONG = 20  # seconds; so long a solve is not repeated
_TIME_LIMIT = 60
_MEASURED_SOLVES = f"""
import json, statistics, sys
import skewflow
try:
    from skewflow_solver import compile_all
except ImportError:  # as in the second release
    from skewflow_solver.jit.kernels import compile_all

def solve(**keywords):
    asked = dict(kind="directed", demands=sys.argv[2], cost="cost")
    return skewflow.solve(sys.argv[1], **asked, **keywords)

compile_all()
solve(time_limit=3)
found = [solve()]
if found[0].seconds["solve"] < {_LONG}:
    found += [solve() for _ in range({REPEATS - 1})]
seconds = statistics.median(each.seconds["solve"] for each in found)
print(json.dumps([seconds, found[0].status, float(found[0].cost)]))
"""


def published(bench: Bench) -> Iterator[Row]:
    """An instance that the second release does not prove is timed against the limit."""
    if not bench.instances:
        return
    second = release_source(SECOND_RELEASE, bench.folder)
    for edges in bench.instances:
        name = edges.name.removesuffix("_edges.csv")
        demands = edges.with_name(f"{name}_demands.csv")
        ours, status, cost = _solves(CLONE, edges, demands)
        agree(status, "optimal", "the status")
        theirs, their_status, their_cost = _solves(second, edges, demands)
        work = f"{name}, {len(demands.read_text().splitlines()) - 1:,} pairs"
        if their_status == "optimal":
            agree(isclose(cost, their_cost, rel_tol=2e-7), True, "the cost")
            yield Row(f"{work} / commit {SECOND_RELEASE}", name, ours, theirs, 0.5)
        else:
            yield Row(work, name, ours, None, _TIME_LIMIT)


def _solves(source: Path, edges: Path, demands: Path) -> Any:
    """The seconds, the status and the cost, in a process that has loaded this source's code."""
    variables = os.environ | {"PYTHONPATH": python_path(source)}
    command = [sys.executable, "-c", _MEASURED_SOLVES, edges, demands]
    return json.loads(subprocess.check_output(command, env=variables))
