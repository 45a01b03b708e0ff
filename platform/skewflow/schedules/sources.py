"""What a schedule solves: checking it when it is added, and reading it again at each tick."""

import os
import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import psutil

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
from skewflow.solving.solve import pose_solvable, with_demands_read, with_terminals_read

Scheduled = str | os.PathLike[str] | Version
_ADVICE = "Write it under another name and rename it when it is whole, or schedule a later time."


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
    _require_settled([path for path in named if not path.is_dir()], source["settle"])
    options = with_terminals_read(replace(options, terminals_file=terminals_file))
    if file is None:
        version = named_version(stores, schedule.network)
        return stage(stores, version, None, read_options, options)
    _require_settled(set(source_files(file, read_options)) - set(named), source["settle"])
    return stage(stores, Path(file), schedule.network, read_options, options, guard)


def _require_settled(files: Collection[Path], seconds: float) -> None:
    """Wait until `files` are `seconds` old. Raises `InputError` if one is being written.

    Half of a table is often a sound table, so reading it cannot tell.
    """
    before = {file: _stamp(file) for file in files}
    age = time.time() - max((changed for changed, _ in before.values()), default=0)
    time.sleep(min(max(seconds - age, 0), seconds))
    writers = _writers() if files else {}
    for file, stamp in before.items():
        if writer := writers.get(str(file.resolve())):
            raise InputError(f"{file} is still being written, by process {writer}. {_ADVICE}")
        if _stamp(file) != stamp:
            raise InputError(f"{file} is still being written. {_ADVICE}")


def _stamp(file: Path) -> tuple[float, int]:
    try:
        status = file.stat()
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. Check that the worker can see it.") from None
    if not file.is_file():
        raise InputError(f"{file} is not a plain file, so it cannot be read at each tick.")
    return status.st_mtime, status.st_size


def _writers() -> dict[str, int]:
    """The files that a process has open only to write, as far as the system shows that.

    An editor may hold a finished file open to read and write, so that does not count.
    """
    found = {}
    for process in psutil.process_iter() if psutil.LINUX else ():
        with suppress(psutil.Error, OSError):
            for file in process.open_files():
                if getattr(file, "mode", "") in ("w", "a"):
                    found[file.path] = process.pid
    return found


def _lasting(given: str | os.PathLike[str] | None) -> str | None:
    """A path that means the same from any folder. Links are kept, since they may be re-pointed."""
    if given is None:
        return None
    path = Path(given).expanduser().absolute()
    is_device = path.parent in (Path("/dev"), Path("/dev/fd"))
    is_plain = (path.is_file() or path.is_dir()) and not is_device
    if given == STANDARD_INPUT or (path.exists() and not is_plain):
        raise InputError(f"{given} is not a plain file, so it cannot be read at each tick.")
    for parent in path.parents:
        if parent.name == "..":
            return str(parent.resolve() / path.relative_to(parent))
    return str(path)
