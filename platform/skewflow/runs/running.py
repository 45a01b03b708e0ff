"""Solving a stored version, storing the result, and reading a run back."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from skewflow.catalogue import tables
from skewflow.catalogue.attempts import Guard, attempt, last_id, unguarded
from skewflow.catalogue.highlights import outcome
from skewflow.catalogue.provenance import fingerprints
from skewflow.catalogue.runs import Run, find_run, require_result
from skewflow.catalogue.versions import Version, find_version
from skewflow.errors import InputError, flag
from skewflow.formats.lengths import column_numbers
from skewflow.formats.loading import Source, load_network, source_files
from skewflow.formats.options import ReadOptions
from skewflow.network.collect import stream_of
from skewflow.network.network import Network
from skewflow.runs.ingest import (
    load_version,
    named_version,
    network_name,
    source_record,
    store_version,
)
from skewflow.runs.stores import Stores
from skewflow.solving.options import SolveOptions
from skewflow.solving.problem import pose
from skewflow.solving.solution import Solution
from skewflow.solving.solve import solve_network
from skewflow.store.roots import claim_id, next_id
from skewflow.store.run_reading import read_multiflow
from skewflow.store.run_writing import write_run
from skewflow.store.spool import spooled
from skewflow_solver.network import UNLIMITED


@dataclass(frozen=True, eq=False, repr=False)
class StoredSolution(Solution):
    """A `Solution` together with the catalogue's record of it, `run`."""

    run: Run = field(kw_only=True)


@dataclass(frozen=True)
class Ingested:
    """A version, with the source that it was just read from and the time that took."""

    version: Version
    source: Mapping[str, Any]
    seconds: Mapping[str, float] = field(default_factory=dict)
    objects: Mapping[str, object] | None = None


def prepare(
    stores: Stores,
    source: "Source | Version",
    name: str | None,
    reading: ReadOptions,
    options: SolveOptions,
    guard: Guard = unguarded,
) -> Ingested:
    """The version to run: a stored one, or the source's once it is known to suit `options`."""
    source = _stored_or_not(stores, source)
    if isinstance(source, Version):
        if name is not None or any(value is not None for value in reading.to_json().values()):
            raise InputError(
                f"{source} is stored already, so {flag('name')} and the flags for reading do not "
                "apply. Drop them, or give the file."
            )
        return Ingested(source, source.source, {"ingest": 0.0})
    name = network_name(source, name)
    seconds: dict[str, float] = {}
    with _timed(seconds, "read"), fingerprints(source_files(source, reading)) as files:
        network = load_network(source, reading)
    refuse_unsuitable(network, options)
    record = source_record(network, reading, files)
    with spooled(stream_of(network)) as spool:
        stores.reconcile()
        with _timed(seconds, "ingest"):
            version = store_version(stores, name, spool, record, guard)
    return Ingested(version, record, seconds, network.objects)


def run_version(
    stores: Stores,
    ingested: Ingested,
    options: SolveOptions,
    trigger: str = "manual",
    on_publish: Callable[[sa.Connection, int], object] | None = None,
) -> StoredSolution:
    """Solve what the graph holds, and store the result.

    `on_publish` gets the transaction that publishes the run, and the run's id. What it writes
    commits with the run, and if it raises, the run fails and never shows.
    """
    stores.reconcile()
    graph, catalogue, version = stores.graph, stores.catalogue, ingested.version
    seconds = dict(ingested.seconds)
    with _timed(seconds, "load"):
        network = load_version(stores, version)
    seconds.setdefault("read", seconds["load"])
    network = replace(network, notes=tuple(ingested.source["notes"]), objects=ingested.objects)
    pose(network, options)
    with attempt(
        catalogue,
        tables.runs,
        next_id(graph, "run", last_id(catalogue, tables.runs)),
        version_id=version.id,
        trigger=trigger,
        options=options.to_json(),
        source=ingested.source,
    ) as current:
        claim_id(graph, current.key, current.id, version.id)
        solution = solve_network(network, options)
        seconds |= solution.seconds
        with _timed(seconds, "store"):
            write_run(graph, current.key, current.id, version.id, solution)
        result = outcome(solution)
        with catalogue.writing() as connection:
            current.finish(connection, tables.SUCCEEDED, seconds=seconds, **result)
            if on_publish:
                on_publish(connection, current.id)
    stores.reconcile()
    run = find_run(catalogue, current.id)
    return StoredSolution(solution.problem, solution.multiflow, seconds, run=run)


def load_solution(stores: Stores, run: Run) -> StoredSolution:
    """A run's network, paths and proof, from the stores alone."""
    require_result(run)
    stores.reconcile()
    stores.root(run)  # If both are missing, the run is what to name.
    network = replace(load_version(stores, run.version), notes=tuple(run.source["notes"]))
    problem = pose(network, SolveOptions.from_json(run.options))
    with stores.reading(run) as root:
        multiflow = read_multiflow(stores.graph, root, problem)
    return StoredSolution(problem, multiflow, run.seconds or {}, run=run)


def _stored_or_not(stores: Stores, source: "Source | Version") -> "Source | Version":
    """Text names a stored network unless there is such a file."""
    if isinstance(source, Version):
        return named_version(stores, source)
    if not isinstance(source, str) or os.path.lexists(Path(source).expanduser()):
        return source
    if version := find_version(stores.catalogue, source):
        return version
    raise InputError(
        f"{source}: there is no such file, and no stored network of that name. Check the path, "
        "or see `skewflow networks --all`."
    )


def refuse_unsuitable(network: Network, options: SolveOptions) -> None:
    """Raise whatever `InputError` solving would, before anything is stored."""
    problem = pose(network, options)
    if options.length is not None:
        column_numbers(network, options.length)
    if options.method != "auto" or (problem.arrays.capacity == UNLIMITED).any():
        solve_network(network, replace(options, time_limit=0, value_only=True))


@contextmanager
def _timed(seconds: dict[str, float], step: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    seconds[step] = time.perf_counter() - started
