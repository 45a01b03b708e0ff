"""What a schedule solves: checking it when it is added, and reading it again at each tick."""

import glob
import os
import stat
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from skewflow.catalogue.attempts import Guard
from skewflow.catalogue.versions import Version, last_ingested
from skewflow.errors import InputError, flag
from skewflow.formats.edges.roles import recorded_roles, roles_of
from skewflow.formats.loading import load_network, source_files, unchanged_parts
from skewflow.formats.options import ReadOptions
from skewflow.formats.text.files import STANDARD_INPUT
from skewflow.formats.text.parts import is_list_of_paths, is_no_file, is_pattern
from skewflow.options.keywords import File
from skewflow.posing.options import SolveOptions
from skewflow.runs.ingest import named_version, network_name
from skewflow.runs.staging import Loaded, loading, stage
from skewflow.runs.stores import Stores
from skewflow.schedules.guards import Baseline
from skewflow.schedules.records import Schedule
from skewflow.solving.solve import pose_solvable, with_demands_read, with_terminals_read

Scheduled = File | Sequence[File] | Version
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
) -> tuple[str, dict[str, Any], Baseline]:
    """The network's name, what to read at each tick, and what that gives now, if it works."""
    nodes = read_options.nodes
    is_lasting = isinstance(source, str | os.PathLike | Version) or is_list_of_paths(source)
    if not is_lasting or not isinstance(nodes, str | None):
        raise InputError(
            "A worker cannot read a frame or a graph again. Schedule a file, or ingest the "
            "network and schedule its name."
        )
    kept: dict[str, Any] = {"terminals_file": _lasting(options.terminals_file)}
    read_options = replace(read_options, nodes=_lasting(nodes))
    options = with_terminals_read(options)
    if isinstance(source, Version) or is_no_file(source):
        staged = stage(stores, source, name, read_options, options)
        name, kept["file"], problem = str(source), None, staged.problem
        roles = recorded_roles(staged.source)
    else:
        name, kept["file"] = network_name(source, name), _lasting_files(source)
        options = with_demands_read(options, read_options)
        problem = pose_solvable(load_network(source, read_options), options)
        roles = roles_of(problem.network.conventions)
    return name, kept | {"reading": read_options.to_json()}, Baseline.of(problem, roles)


@contextmanager
def read_source(
    stores: Stores, schedule: Schedule, guard: Guard
) -> Iterator[tuple[Loaded, datetime]]:
    """What the schedule's source holds now, and when the newest of its files came.

    A stored network counts as a file that came when it was ingested. The block may store any other.
    """
    source = schedule.source
    file, terminals_file = source["file"], source["terminals_file"]
    read_options = ReadOptions(**source["reading"])
    options = SolveOptions.from_json(schedule.options)
    is_one = isinstance(file, str) and not is_pattern(file)
    paths = (file if is_one else None, terminals_file, read_options.nodes, options.demands)
    named = [Path(path) for path in paths if path]
    times = _settled([path for path in named if not path.is_dir()], source["settle"])
    options = with_terminals_read(replace(options, terminals_file=terminals_file))
    if file is None:
        version = named_version(stores, schedule.network)
        times.append(last_ingested(stores.catalogue, version))
        staging = loading(stores, version, None, read_options, options)
    else:
        files = Path(file) if isinstance(file, str) else file
        with unchanged_parts(files, read_options):
            times += _settled({*source_files(files, read_options)} - {*named}, source["settle"])
        staging = loading(stores, files, schedule.network, read_options, options, guard)
    with staging as loaded:
        yield loaded, max(times)


def _settled(files: Collection[Path], seconds: float) -> list[datetime]:
    """When `files` were changed, once they are `seconds` old. One being written is an `InputError`.

    Half of a table is often a sound table, so reading it cannot tell.
    """
    before = {file: _stamp(file) for file in files}
    age = time.time() - max((changed for changed, _ in before.values()), default=0)
    time.sleep(min(max(seconds - age, 0), seconds))
    writers = _writers() if files else {}
    for file, stamp in before.items():
        if writer := writers.get(file.resolve()):
            raise InputError(f"{file} is still being written, by process {writer}. {_ADVICE}")
        if _stamp(file) != stamp:
            raise InputError(f"{file} is still being written. {_ADVICE}")
    return [datetime.fromtimestamp(changed, UTC) for changed, _ in before.values()]


def _stamp(file: Path) -> tuple[float, int]:
    try:
        status = file.stat()
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. Check that the worker can see it.") from None
    if not file.is_file():
        raise InputError(f"{file} is not a plain file, so it cannot be read at each tick.")
    return status.st_mtime, status.st_size


def _writers() -> dict[Path, int]:
    """The files that a process has open only to write, as far as the system shows that.

    An editor may hold a finished file open to read and write, so that does not count. Linux has a
    link for each open file, whose mode says how it was opened.
    """
    found = {}
    for link in glob.iglob("/proc/[0-9]*/fd/*"):  # noqa: PTH207  Path.glob trips on an exit.
        with suppress(OSError):
            if os.lstat(link).st_mode & (stat.S_IRUSR | stat.S_IWUSR) == stat.S_IWUSR:
                found[Path(link).readlink()] = int(link.split("/")[2])
    return found


def _lasting_files(given: Any) -> str | list[str | None] | None:
    """The same for a file, a folder, a pattern or a list of them."""
    if is_list_of_paths(given):
        return [*map(_lasting_pattern, given)] if given[1:] else _lasting_pattern(given[0])
    return _lasting_pattern(given)


def _lasting_pattern(given: str | os.PathLike[str]) -> str | None:
    """Only the wildcards that were typed count, and not the likes of [ in the working folder."""
    if not is_pattern(given):
        return _lasting(given)
    path = Path(given).expanduser()
    fixed = next(parent for parent in path.parents if not glob.has_magic(str(parent)))
    return str(Path(glob.escape(str(_lasting(fixed)))) / path.relative_to(fixed))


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
