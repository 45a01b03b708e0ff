"""A machine that has compiled nothing: its first answers, and `skewflow warm`."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.networks import KINDS, write_csv
from benchmarks.rows import Bench, Row, agree, keep_to_one_core, middle, terminal_flags

_TERMINALS = 6
_SIZES = {250: 3, 1_000: 3, 10_000: None, 100_000: None}  # edges, and the ratio to keep within


def first(bench: Bench) -> Iterator[Row]:
    file = bench.folder / "network.csv"
    for (edges, target), kind in product(_SIZES.items(), KINDS):
        write_csv(file, "random", kind, edges, _TERMINALS, unbalanced=edges <= 1_000)
        solve = ("solve", file, *terminal_flags(kind, _TERMINALS), "--json")
        cold, cold_answer = middle(partial(_with_empty_cache, *solve))
        later, answer = middle(partial(_timed, *solve))
        agree(*(json.loads(each)["paths"] for each in (cold_answer, answer)), "a path")
        yield Row(f"the first `solve`, {edges:,} edges / a later one", kind, cold, later, target)
    warm = partial(_with_empty_cache, "warm", "--no-neo4j")
    ours, alone = middle(warm)[0], middle(partial(warm, preexec_fn=keep_to_one_core))[0]
    yield Row("compiling everything / one core", "", ours, alone, 0.65)


def _with_empty_cache(*arguments: str | Path, **process: Any) -> tuple[float, str]:
    with tempfile.TemporaryDirectory() as cache:
        return _timed(*arguments, env=os.environ | {"NUMBA_CACHE_DIR": cache}, **process)


def _timed(*arguments: str | Path, **process: Any) -> tuple[float, str]:
    started, command = time.perf_counter(), [sys.executable, "-m", "skewflow", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True, **process)
    return time.perf_counter() - started, done.stdout
