"""The section on stored runs: whole commands, beside those of the first release.

Each run has a new private Neo4j in a temporary folder, whatever the variables say, which a small
run has warmed. The earlier release comes from this clone's history.
"""

import os
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.commands import CLONE, FIRST_RELEASE, FLAGS, Ended, release_source, warm
from benchmarks.rows import REPEATS, Bench, Row, agree
from skewflow.workspace import Workspace

_WITH_STEPS = {"random": 32_000, "hubs": 40_000, "grid": 8_000}  # edges, for 80,000 to 90,000 steps
_LOOK_UPS = 25

_STEPS = "MATCH (:Run {id: $run})-[:HAS_PATH]->(p:Path) RETURN sum(size(p.edges)) AS steps"
_HAS_STEPS = "MATCH (r:Run {id: $run}) RETURN r.has_steps AS steps"
_THROUGH = """
MATCH (r:Run {id: $run}) WITH r LIMIT 1
MATCH (n:NetworkNode {version_id: r.version_id, number: $node})
USING INDEX SEEK n:NetworkNode(version_id, number)
MATCH (r)-[v:VISITS]->(n)
UNWIND v.paths AS number
MATCH (p:Path {run_id: r.id, number: number})
RETURN p.amount AS amount, p.nodes AS nodes ORDER BY amount DESC"""


class _Stored(NamedTuple):
    """A run, the seconds of storing its answer and of using it, and the steps of its paths."""

    run: Ended
    store: float
    verify: float
    look_up: float
    steps: int


def stores(bench: Bench) -> Iterator[Row]:
    """The targets are for the random family, whose rows are medians. The others are single runs."""
    first, found = release_source(FIRST_RELEASE, bench.folder), {}
    with patch.dict(os.environ, SKEWFLOW_NEO4J_URI="", SKEWFLOW_CATALOGUE_URL=""):
        for family in ("random", "hubs", "grid"):
            file, ours, theirs = bench.file(family, "bidirected", 10**6, 16), [], []
            for _ in range(REPEATS if family == "random" else 1):
                ours.append(_stored(file, FLAGS))
                with warm(first) as skewflow:
                    theirs.append(skewflow("run", file, *FLAGS))
                agree(ours[-1].run.value, theirs[-1].value, "the value")
            found[family] = ours[0]
            yield from _run_rows(family, ours, theirs)
        if bench.dimacs:
            yield from _step_rows(bench.dimacs.name, _stored(bench.dimacs, ()), found["grid"])
        with warm(CLONE) as skewflow:
            file = bench.file("random", "bidirected", 10**6, 16)
            ingest = skewflow("ingest", file, "--kind", "bidirected")
        yield Row("`ingest` alone", "random", ingest.seconds)
        yield Row("`ingest` alone, peak memory", "random", ingest.megabytes, unit="MB")


def steps(bench: Bench) -> Iterator[Row]:
    """What the steps' relationships add."""
    with (
        patch.dict(os.environ, SKEWFLOW_NEO4J_URI="", SKEWFLOW_CATALOGUE_URL=""),
        warm(CLONE) as skewflow,
        Workspace(skewflow.home) as workspace,
    ):
        for family, edges in _WITH_STEPS.items():
            file, times = bench.file(family, "bidirected", edges, 16), defaultdict(list)
            for turn, flags in product(range(REPEATS + 1), ((), ("--no-steps",))):
                ended = skewflow("run", file, *FLAGS, *flags, "--name", f"{turn}{flags}")
                run = workspace.show()
                seconds = run.seconds or {}
                times[flags].append((seconds["ingest"] + seconds["store"], ended.seconds))
                has_steps = workspace.query(_HAS_STEPS, run=run.id)["steps"][0]
                agree(has_steps, not flags, "whether the run has steps")
            ours, plain = (np.median(each[1:], axis=0) for each in times.values())
            yield Row("storing a run with steps / `--no-steps`", family, ours[0], plain[0], 1.5)
            yield Row("that whole `run` / `--no-steps`", family, ours[1], plain[1])


def _run_rows(family: str, ours: Sequence[_Stored], theirs: Sequence[Ended]) -> Iterator[Row]:
    yield Row("`run` shows its answer", family, median(each.run.answered for each in ours))
    look_up = 1000 * median(each.look_up for each in ours)
    yield Row("Cypher for the paths through a node", family, look_up, unit="ms")
    run, before = median(each.run.seconds for each in ours), median(each.seconds for each in theirs)
    verify, has_targets = median(each.verify for each in ours), family == "random"
    work = f"`run`, {family} / commit {FIRST_RELEASE}"
    yield Row(work, family, run, before, 0.4 if has_targets else None)
    yield Row(f"`verify`, {family} / its `run`", family, verify, run, 0.25 if has_targets else None)


def _step_rows(name: str, long: _Stored, grid: _Stored) -> Iterator[Row]:
    for work, seconds in (
        ("storing", (long.store, grid.store)),
        ("verifying", (long.verify, grid.verify)),
    ):
        ours, peer = 10**6 * seconds[0] / long.steps, 10**6 * seconds[1] / grid.steps
        yield Row(f"{work} a step, {name} / the grid", name, ours, peer, 1, "µs")


def _stored(file: Path, flags: Sequence[str]) -> _Stored:
    with warm(CLONE) as skewflow, Workspace(skewflow.home) as workspace:
        ended, verified = skewflow("run", file, *flags), skewflow("verify", "latest")
        run, look_ups = workspace.show("latest"), []
        for node in range(0, run.version.node_count, run.version.node_count // _LOOK_UPS + 1):
            started = time.perf_counter()
            workspace.query(_THROUGH, run=run.id, node=node)
            look_ups.append(time.perf_counter() - started)
        steps = int(workspace.query(_STEPS, run=run.id)["steps"][0])
    return _Stored(ended, (run.seconds or {})["store"], verified.seconds, median(look_ups), steps)
