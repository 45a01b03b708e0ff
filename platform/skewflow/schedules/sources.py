"""What a schedule solves: checking it when it is added, and reading it again at each tick."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from skewflow.catalogue.attempts import Guard
from skewflow.catalogue.versions import Version
from skewflow.errors import InputError, flag
from skewflow.formats.loading import load_network, source_files
from skewflow.formats.options import ReadOptions
from skewflow.formats.text.files import STANDARD_INPUT
from skewflow.posing.options import SolveOptions
from skewflow.runs.ingest import named_version, network_name
from skewflow.runs.staging import Staged, is_no_file, stage
from skewflow.runs.stores import Stores
from skewflow.schedules.records import Schedule
from skewflow.schedules.settling import require_settled
from skewflow.solving.solve import pose_solvable, with_demands_read, with_terminals_read

Scheduled = str | os.PathLike[str] | Version


def with_lasting_demands(options: SolveOptions) -> SolveOptions:
    """The same options, with any demands as a path that each tick can read."""
    if not isinstance(options.demands, str | None):
        raise InputError(
            "A worker cannot read a frame or a dict again. Save the demands, and give "
            f"{flag('demands')} the file's path."
        )
    return replace(options, demands=_lasting(options.demands))


def checked_source(
    stores: Stores,
    source: Scheduled,
    name: str | None,
    read_options: ReadOptions,
    options: SolveOptions,
) -> tuple[str, dict[str, Any]]:
    """The network's name, and what to read at each tick, if that would work now."""
    nodes = read_options.nodes
    if not isinstance(source, str | os.PathLike | Version) or not isinstance(nodes, str | None):
        raise InputError(
            "A worker cannot read a frame or a graph again. Schedule a file, or ingest the "
            "network and schedule its name."
        )
    kept: dict[str, Any] = {"terminals_file": _lasting(options.terminals_file)}
    read_options = replace(read_options, nodes=_lasting(nodes))
    options = with_terminals_read(options)
    if isinstance(source, Version) or is_no_file(source):
        stage(stores, source, name, read_options, options)
        name, kept["file"] = str(source), None
    else:
        name, kept["file"] = network_name(source, name), _lasting(source)
        options = with_demands_read(options, read_options)
        pose_solvable(load_network(source, read_options), options)
    return name, kept | {"reading": read_options.to_json()}


def read_source(stores: Stores, schedule: Schedule, guard: Guard) -> Staged:
    """The problem that the schedule's source poses now."""
    source = schedule.source
    file, terminals_file = source["file"], source["terminals_file"]
    read_options = ReadOptions(**source["reading"])
    options = SolveOptions.from_json(schedule.options)
    paths = (file, terminals_file, read_options.nodes, options.demands)
    named = [Path(path) for path in paths if path]
    require_settled([path for path in named if not path.is_dir()], source["settle"])
    options = with_terminals_read(replace(options, terminals_file=terminals_file))
    if file is None:
        version = named_version(stores, schedule.network)
        return stage(stores, version, None, read_options, options)
    require_settled(set(source_files(file, read_options)) - set(named), source["settle"])
    return stage(stores, Path(file), schedule.network, read_options, options, guard)


def _lasting(given: str | os.PathLike[str] | None) -> str | None:
    """A path that means the same from any folder. Links are kept, since they may be re-pointed."""
    if given is None:
        return None
    path = Path(given).expanduser().absolute()
    is_plain = (path.is_file() or path.is_dir()) and path.parent not in (
        Path("/dev"),
        Path("/dev/fd"),
    )
    if given == STANDARD_INPUT or (path.exists() and not is_plain):
        raise InputError(f"{given} is not a plain file, so it cannot be read at each tick.")
    for parent in path.parents:
        if parent.name == "..":
            return str(parent.resolve() / path.relative_to(parent))
    return str(path)
