"""Getting a problem ready to run: it is posed once, and its network is in the graph."""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc

from skewflow.catalogue.attempts import Guard, unguarded
from skewflow.catalogue.provenance import fingerprints
from skewflow.catalogue.versions import Version, find_version
from skewflow.errors import InputError, flag
from skewflow.formats.files import STANDARD_INPUT
from skewflow.formats.loading import Source, load_network, source_files
from skewflow.formats.options import ReadOptions
from skewflow.network.collect import stream_of
from skewflow.network.demands import DemandTable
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
from skewflow.solving.problem import Problem
from skewflow.solving.solve import pose_solvable, with_demands_read
from skewflow.store.parts import DamageError
from skewflow.store.spool import spooled


@dataclass(frozen=True)
class Staged:
    """A problem, the version that holds its network, and the run's source and timings."""

    problem: Problem
    version: Version
    source: Mapping[str, Any]
    seconds: Mapping[str, float]


def stage(
    stores: Stores,
    source: "Source | Version",
    name: str | None,
    read_options: ReadOptions,
    options: SolveOptions,
    guard: Guard = unguarded,
) -> Staged:
    """Pose the problem of a stored network, or of a source, which is then stored if it is sound.

    Any demands are read first. Their file belongs to the run's source, and not to the version's.
    """
    started, given = time.perf_counter(), options.demands
    is_file = isinstance(given, str) and given != STANDARD_INPUT
    with fingerprints([Path(given).expanduser()] if is_file else []) as files:
        options = with_demands_read(options, read_options)
    reading = time.perf_counter() - started
    if isinstance(source, Version) or is_no_file(source):
        staged = _stage_stored(stores, source, name, read_options, options)
    else:
        staged = _stage_source(stores, source, name, read_options, options, guard)
    if given is None:
        return staged
    known = staged.source["files"]
    record = {
        **staged.source,
        "files": [*known, *(file for file in files if file not in known)],
        "demands": {"origin": options.demands.origin, "reading": _for_demands(read_options)},
    }
    seconds = {**staged.seconds, "read": staged.seconds["read"] + reading}
    return replace(staged, source=record, seconds=seconds)


def _for_demands(read_options: ReadOptions) -> dict[str, Any]:
    """The options for reading that a file of demands shares with the network."""
    return {"encoding": read_options.encoding, "decimal_mark": read_options.decimal_mark}


def _stage_stored(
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
    if name is not None or given:
        raise InputError(
            f"{version} is stored already, so {flag('name')} and the options for reading do "
            "not apply. Drop them, or give the file."
        )
    stores.reconcile()
    seconds = {"ingest": 0.0}
    with timed(seconds, "load"):
        network = load_version(stores, version)
    seconds["read"] = seconds["load"]
    return Staged(pose_solvable(network, options), version, version.source, seconds)


def _stage_source(
    stores: Stores,
    source: Source,
    name: str | None,
    read_options: ReadOptions,
    options: SolveOptions,
    guard: Guard,
) -> Staged:
    name = network_name(source, name)
    seconds: dict[str, float] = {}
    with timed(seconds, "read"), fingerprints(source_files(source, read_options)) as files:
        network = load_network(source, read_options)
    problem, record = pose_solvable(network, options), source_record(network, read_options, files)
    with spooled(stream_of(network)) as spool:
        stores.reconcile()
        with timed(seconds, "ingest"):
            version = store_version(stores, name, spool, record, guard)
    return Staged(problem, version, record, seconds)


def as_stored(stores: Stores, staged: Staged) -> Staged:
    """The same problem on the network as the graph holds it, which is read back if need be."""
    if "load" in staged.seconds:
        return staged
    seconds, read = dict(staged.seconds), staged.problem.network
    with timed(seconds, "load"):
        stored = load_version(stores, staged.version)
    with stores.loading(staged.version):
        if not _same(stored, read):
            raise DamageError("it is no longer what its source holds")
    problem = staged.problem.on(replace(stored, notes=read.notes, objects=read.objects))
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
    """Whether they have the same nodes and edges, however the nodes are numbered."""
    number = pc.index_in(read.names, stored.names).fill_null(-1).to_numpy()
    read = replace(read, source=number[read.source], target=number[read.target])
    fields = ("source", "target", "source_side", "target_side", "capacity", "decimals")
    return -1 not in number and all(np.array_equal(vars(stored)[f], vars(read)[f]) for f in fields)
