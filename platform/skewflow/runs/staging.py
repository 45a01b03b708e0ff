"""Getting a problem ready to run: it is posed once, and its network is in the graph."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from skewflow.catalogue.attempts import Guard, unguarded
from skewflow.catalogue.provenance import fingerprints
from skewflow.catalogue.versions import Version
from skewflow.errors import InputError, flag
from skewflow.formats.loading import Source
from skewflow.formats.options import ReadOptions
from skewflow.formats.text.files import STANDARD_INPUT
from skewflow.formats.text.parts import is_no_file
from skewflow.network.conventions import Conventions
from skewflow.network.demands import DemandTable
from skewflow.network.network import Network, have_same_edges
from skewflow.posing.notes import with_notes
from skewflow.posing.options import SolveOptions
from skewflow.posing.problem import Problem
from skewflow.runs.ingest import (
    load_version,
    named_version,
    network_name,
    read_through,
    store_version,
    version_for_file,
)
from skewflow.runs.stores import Stores
from skewflow.solving.solve import pose_solvable, with_demands_read
from skewflow.store.parts import DamageError


@dataclass(frozen=True)
class Loaded:
    """A network in memory, the `options` to solve it with, and the run's source and timings.

    `version` gives the version that holds the network. Its first call stores that if need be,
    under `name`, which is None for a network that was stored already.
    """

    network: Network
    options: SolveOptions
    source: Mapping[str, Any]
    seconds: dict[str, float]
    version: Callable[[], Version]
    name: str | None = None

    def posed(self) -> "Staged":
        problem = pose_solvable(self.network, self.options)
        return Staged(problem, self.source, self.seconds, self.version)


@dataclass(frozen=True)
class Staged:
    """A sound problem, and the rest as in `Loaded`."""

    problem: Problem
    source: Mapping[str, Any]
    seconds: dict[str, float]
    version: Callable[[], Version]


def stage(
    stores: Stores,
    source: Source | Version,
    name: str | None,
    read_options: ReadOptions,
    options: SolveOptions,
    each: str | None = None,
) -> Staged:
    """Pose the problem of a stored network, or of a source, which is then stored if it is sound."""
    with loading(stores, source, name, read_options, options, each=each) as loaded:
        staged = loaded.posed()
        staged.version()
    return staged


@contextmanager
def loading(
    stores: Stores,
    source: Source | Version,
    name: str | None,
    read_options: ReadOptions,
    options: SolveOptions,
    guard: Guard = unguarded,
    each: str | None = None,
) -> Iterator[Loaded]:
    """Load a stored network, or read a source, which the block may store.

    Any demands are read first. Their file belongs to the run's source, and not to the version's.
    """
    started, given = time.perf_counter(), options.demands
    is_file = isinstance(given, str) and given != STANDARD_INPUT
    with fingerprints([Path(given).expanduser()] if is_file else []) as files:
        options = with_demands_read(options, read_options, each)
    reading = time.perf_counter() - started
    with ExitStack() as kept:
        if isinstance(source, Version) or is_no_file(source):
            loaded = _load_stored(stores, source, name, read_options, options)
        else:
            loaded = _read_source(stores, source, name, read_options, options, guard, kept)
        if given is not None:
            known = loaded.source["files"]
            record = {
                **loaded.source,
                "files": [*known, *(file for file in files if file not in known)],
                "demands": {
                    "origin": options.demands.origin,
                    "reading": _for_demands(read_options),
                },
            }
            loaded.seconds["read"] += reading
            loaded = replace(loaded, source=record)
        yield loaded


def _for_demands(read_options: ReadOptions) -> dict[str, Any]:
    """The options for reading that a file of demands shares with the network."""
    return {"encoding": read_options.encoding, "decimal_mark": read_options.decimal_mark}


def _load_stored(
    stores: Stores,
    source: object,
    name: str | None,
    read_options: ReadOptions,
    options: SolveOptions,
) -> Loaded:
    find = named_version if isinstance(source, Version) else version_for_file
    version = find(stores, str(source))
    given = {keyword for keyword, value in vars(read_options).items() if value is not None}
    if isinstance(options.demands, DemandTable):
        given -= _for_demands(read_options).keys()
    if Conventions.of_version(version.source).lacks_a_mark:
        given.discard("decimal_mark")
    if name is not None or given:
        raise InputError(
            f"{version} is stored already, so {flag('name')} and the options for reading do "
            "not apply. Drop them, or give the file."
        )
    stores.reconcile()
    seconds = {"ingest": 0.0}
    with timed(seconds, "load"):
        network = load_version(stores, version)
    network = replace(network, conventions=network.conventions.with_mark(read_options.decimal_mark))
    seconds["read"] = seconds["load"]
    return Loaded(network, options, version.source, seconds, lambda: version)


def _read_source(
    stores: Stores,
    source: Source,
    name: str | None,
    read_options: ReadOptions,
    options: SolveOptions,
    guard: Guard,
    kept: ExitStack,
) -> Loaded:
    name = network_name(source, name)
    seconds: dict[str, float] = {}
    with timed(seconds, "read"):
        spool, record = kept.enter_context(read_through(source, read_options))
        network = spool.network()

    @cache
    def store() -> Version:
        with timed(seconds, "ingest"):
            version, is_new = store_version(stores, name, spool, record, guard)
        if is_new:
            seconds["load"] = 0.0  # The graph holds what was just written.
        return version

    return Loaded(network, options, record, seconds, store, name)


def noted(staged: Staged, more: Sequence[str] = ()) -> Staged:
    """The same, with the notes on its problem and then these."""
    problem = with_notes(staged.problem)
    if more:
        network = replace(problem.network, notes=(*problem.network.notes, *more))
        problem = replace(problem, network=network)
    return replace(staged, problem=problem)


def as_stored(stores: Stores, staged: Staged) -> Staged:
    """The same problem, named by its version. One that was stored earlier is read back to check."""
    version = staged.version()
    seconds, read = dict(staged.seconds), staged.problem.network
    if "load" not in seconds:
        with timed(seconds, "load"):
            stored = load_version(stores, version)
        with stores.loading(version):
            if not _same(stored, read):
                raise DamageError("it is no longer what its source holds")
    problem = replace(staged.problem, network=replace(read, origin=str(version)))
    return replace(staged, problem=problem, seconds=seconds)


@contextmanager
def timed(seconds: dict[str, float], step: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    seconds[step] = time.perf_counter() - started


def _same(stored: Network, read: Network) -> bool:
    """Whether they have the same nodes, edges and cells."""
    same_nodes = stored.names == read.names and stored.node_columns == read.node_columns
    return same_nodes and have_same_edges(stored, read)
