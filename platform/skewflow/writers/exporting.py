"""Exporting: choosing what to write, and in which format."""

import shlex
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from skewflow.errors import InputError, flag
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.network import Network
from skewflow.solving.solution import Solution
from skewflow.writers.attributes import Subject, network_of
from skewflow.writers.contents import TABLES, usual_tables
from skewflow.writers.csv_file import write_csv
from skewflow.writers.excel_file import write_excel
from skewflow.writers.files import check_destination, whole_file
from skewflow.writers.geojson_file import write_geojson
from skewflow.writers.gfa_file import write_gfa
from skewflow.writers.graphml_file import write_graphml
from skewflow.writers.json_file import write_json
from skewflow.writers.network_csv import differences, write_network_csv
from skewflow.writers.parquet_file import write_parquet
from skewflow.writers.planning_tables import demand_notes
from skewflow.writers.tables import summary_fields

_ONE_TABLE = {".csv": write_csv, ".parquet": write_parquet}
_MANY_TABLES = {".json": write_json, ".xlsx": write_excel}
_WHOLE_GRAPH = {".graphml": write_graphml, ".geojson": write_geojson, ".gfa": write_gfa}

What = str | Iterable[str] | None


def export(subject: Subject, path: str | PathLike[str], /, what: What = None) -> list[str]:
    """Write a `Solution` or a `Network` to `path`, in the format that its ending names.

    `what` picks tables from `paths`, `loads`, `pairs`, `matrix`, `cuts`, `regions`, `demands`,
    `limits` and `nodes`: one for `.csv` and `.parquet` (by default the paths), any number for
    `.json` and `.xlsx` (by default all that apply). It is `network` for a CSV of the network
    itself. `.graphml`, `.geojson` and `.gfa` hold the whole graph. Returns notes on anything that
    the file leaves out or needs when it is read.
    """
    path = Path(path).expanduser()
    names, suffix = check_export(path, what), path.suffix.lower()
    if suffix in _WHOLE_GRAPH:
        with whole_file(path) as file:
            return _WHOLE_GRAPH[suffix](file, subject)
    if suffix == ".csv" and (names == ["network"] or not (names or isinstance(subject, Solution))):
        return _write_network(path, network_of(subject))
    if not isinstance(subject, Solution):
        raise InputError(
            f"{subject.origin} is a network, with no paths, loads or cuts. Export a run, or "
            f"write the network as .csv, .graphml or .geojson, without {flag('what')}."
        )
    return _write_tables(subject, path, names)


def check_export(path: Path, what: What) -> list[str]:
    """The tables that `what` names. Raises `InputError` unless a file at `path` can hold them."""
    suffix, known = path.suffix.lower(), [*_ONE_TABLE, *_MANY_TABLES, *_WHOLE_GRAPH]
    check_destination(path)
    if suffix not in known:
        raise InputError(f"{path}: the ending names the format. Use one of {', '.join(known)}.")
    given = what.split(",") if isinstance(what, str) else what or ()
    names = list(dict.fromkeys(name.strip() for name in given))
    for name in names:
        if name not in (*TABLES, "network"):
            raise InputError(
                f"{flag('what')} is {name!r}. Choose from {', '.join(TABLES)} or network."
            )
    if suffix in _WHOLE_GRAPH:
        if names not in ([], ["paths" if suffix == ".gfa" else "network"]):
            raise InputError(f"A {suffix} file holds the whole graph. Leave out {flag('what')}.")
    elif "network" in names and (suffix != ".csv" or len(names) > 1):
        raise InputError("A network is written on its own, as .csv, .graphml or .geojson.")
    elif suffix in _ONE_TABLE and len(names) > 1:
        raise InputError(f"A {suffix} file holds one table. Write a file each, .xlsx or .json.")
    return names


def _write_network(path: Path, network: Network) -> list[str]:
    """Write the CSV, then read it as anyone would, to say exactly what it does not keep."""
    keywords: dict[str, Any] = write_network_csv(path, network)
    flags = [word for name, value in keywords.items() for word in (f"--{name}", value)]
    notes = [f"Read it back with {shlex.join(flags)}"] if flags else []
    try:
        lost = differences(network, load_network(path, ReadOptions(**keywords)))
    except InputError as error:
        return [*notes, f"It does not read back as it stands. {error}"]
    if lost:
        notes.append(f"It reads back as another network. The CSV cannot say {'; '.join(lost)}.")
    return notes


def _write_tables(solution: Solution, path: Path, names: list[str]) -> list[str]:
    suffix = path.suffix.lower()
    if suffix in _ONE_TABLE:
        with whole_file(path) as file:
            _ONE_TABLE[suffix](file, TABLES[names[0] if names else "paths"](solution))
        return demand_notes(solution) if names == ["demands"] else []
    names, notes = (names, []) if names else usual_tables(solution)
    tables = {name: TABLES[name](solution) for name in names}
    summary = summary_fields(solution) | ({"note": " ".join(notes)} if notes else {})
    with whole_file(path) as file:
        _MANY_TABLES[suffix](file, summary, tables)
    return notes
