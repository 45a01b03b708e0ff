"""Getting a problem ready to run: it is posed once, and its network is in the graph."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from skewflow.catalogue.attempts import Guard, unguarded
from skewflow.catalogue.provenance import fingerprints
from skewflow.catalogue.versions import Version, find_version
from skewflow.errors import InputError, flag
from skewflow.formats.loading import Source
from skewflow.formats.options import ReadOptions
from skewflow.formats.text.files import STANDARD_INPUT
from skewflow.network.conventions import Conventions
from skewflow.network.demands import DemandTable
from skewflow.network.network import Network
from skewflow.posing.options import SolveOptions
from skewflow.posing.problem import Problem
from skewflow.runs.ingest import (
    load_version,
    named_version,
    network_name,
    read_through,
    store_version,
)
from skewflow.runs.stores import Stores
from skewflow.solving.solve import pose_solvable, with_demands_read
from skewflow.store.parts import DamageError


@dataclass(frozen=True)
class Staged:
    """A sound problem, and the run's source and timings.

    `version` gives the version that holds the network. Its first call stores that if need be.
    """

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
    guard: Guard = unguarded,
) -> Staged:
    """Pose the problem of a stored network, or of a source, which is then stored if it is sound."""
    with posing(stores, source, name, read_options, options, guard) as staged:
        staged.version()
    return staged


@contextmanager
def posing(
    stores: Stores,
    source: Source | Version,
    name: str | None,
    read_options: ReadOptions,
    options: SolveOptions,
    guard: Guard = unguarded,
) -> Iterator[Staged]:
    """Pose the problem of a stored network, or of a source, which the block may store.

    Any demands are read first. Their file belongs to the run's source, and not to the version's.
    """
    started, given = time.perf_counter(), options.demands
    is_file = isinstance(given, str) and given != STANDARD_INPUT
    with fingerprints([Path(given).expanduser()] if is_file else []) as files:
        options = with_demands_read(options, read_options)
    reading = time.perf_counter() - started
    with ExitStack() as kept:
        if isinstance(source, Version) or is_no_file(source):
            staged = _pose_stored(stores, source, name, read_options, options)
        else:
            staged = _pose_source(stores, source, name, read_options, options, guard, kept)
        if given is not None:
            known = staged.source["files"]
            record = {
                **staged.source,
                "files": [*known, *(file for file in files if file not in known)],
                "demands": {
                    "origin": options.demands.origin,
                    "reading": _for_demands(read_options),
                },
            }
            staged.seconds["read"] += reading
            staged = replace(staged, source=record)
        yield staged


def _for_demands(read_options: ReadOptions) -> dict[str, Any]:
    """The options for reading that a file of demands shares with the network."""
    return {"encoding": read_options.encoding, "decimal_mark": read_options.decimal_mark}


def _pose_stored(
    stores: Stores,
    source: object,
    name: str | None,
    read_options: ReadOptions,
    options: SolveOptions,
) -> Staged:
    version = _stored_version(stores, source)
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
    return Staged(pose_solvable(network, options), version.source, seconds, lambda: version)


def _pose_source(
    stores: Stores,
    source: Source,
    name: str | None,
    read_options: ReadOptions,
    options: SolveOptions,
    guard: Guard,
    kept: ExitStack,
) -> Staged:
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

    return Staged(pose_solvable(network, options), record, seconds, store)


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


def is_no_file(source: object) -> bool:
    """Whether `source` is text that is no file's path, and so must name a stored network."""
    is_text = isinstance(source, str) and source != STANDARD_INPUT
    return is_text and not os.path.lexists(Path(str(source)).expanduser())


@contextmanager
def timed(seconds: dict[str, float], step: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    seconds[step] = time.perf_counter() - started


def _stored_version(stores: Stores, source: object) -> Version:
    if isinstance(source, Version):
        return named_version(stores, source)
    if version := find_version(stores.catalogue, str(source)):
        return version
    raise InputError(
        f"{source}: there is no such file, and no stored network of that name. Check the path, "
        "or see `skewflow networks --all`."
    )


def _same(stored: Network, read: Network) -> bool:
    """Whether they have the same nodes, edges and cells."""
    arrays = ("source", "target", "source_side", "target_side", "capacity")
    others = ("names", "decimals", "edge_columns", "node_columns")
    one, other = vars(stored), vars(read)
    return all(np.array_equal(one[k], other[k]) for k in arrays) and all(
        one[k] == other[k] for k in others
    )
