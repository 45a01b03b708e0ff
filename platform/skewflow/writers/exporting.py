"""Exporting: choosing what to write, and in which format."""

import codecs
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pyarrow.compute as pc

from skewflow.analysis.transfer import Transfer
from skewflow.analysis.upgrades.plan import Plan
from skewflow.errors import InputError, flag
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.amounts import Amounts
from skewflow.network.network import Network
from skewflow.network.symmetry import mate_name
from skewflow.results.tables import TABLES
from skewflow.routing.routing import Routing
from skewflow.solving.solution import Solution
from skewflow.writers.attributes import Subject, network_of, summary_fields
from skewflow.writers.columns import Batch, in_batches
from skewflow.writers.csv_file import write_csv
from skewflow.writers.excel_file import write_excel
from skewflow.writers.files import check_destination, whole_file
from skewflow.writers.geojson_file import write_geojson
from skewflow.writers.gfa_file import write_gfa
from skewflow.writers.graphml_file import write_graphml
from skewflow.writers.json_file import write_json
from skewflow.writers.network_csv import differences, write_network_csv
from skewflow.writers.parquet_file import write_parquet

TRANSFER_TABLES = ("matrix", "pairs")
ROUTING_TABLES = ("edges", "scenarios")
_LARGEST_MATRIX = 500
_OF_RUNS = (*TABLES, "network")
_ONE_TABLE = {".csv": write_csv, ".parquet": write_parquet}
_MANY_TABLES = {".json": write_json, ".xlsx": write_excel}
_WHOLE_GRAPH = {".graphml": write_graphml, ".geojson": write_geojson, ".gfa": write_gfa}

What = str | Iterable[str] | None


def export(
    subject: Subject | Plan | Transfer | Routing, path: str | PathLike[str], /, what: What = None
) -> list[str]:
    """Write a `Solution`, `Network`, `Plan`, `Transfer` or `Routing`, as the ending of `path` says.

    `what` picks tables from `paths`, `loads`, `pairs`, `matrix`, `cuts`, `regions`, `demands`,
    `limits`, `nodes` and `odd_components`: one for `.csv` and `.parquet` (by default the paths),
    any number for `.json` and `.xlsx` (by default all that apply). It is `network` for a CSV of the
    network itself. `.graphml`, `.geojson` and `.gfa` hold the whole graph. Returns notes on
    anything that the file leaves out or needs when it is read.

    A plan has `upgrades`, `edges` and `cut_off`, then its solution's tables, and `curve` if asked.
    A transfer has `matrix` and `pairs`, and a routing `edges` and `scenarios`.
    """
    path = Path(path).expanduser()
    if isinstance(subject, Transfer | Routing):
        own = subject.tables()
        _write(path, check_export(path, what, [*own]) or [*own], own, subject.headline())
        return []
    if isinstance(subject, Plan):
        return _write_plan(subject, path, what)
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


def check_export(path: Path, what: What, tables: Sequence[str] = _OF_RUNS) -> list[str]:
    """The tables that `what` names. Raises `InputError` unless a file at `path` can hold them."""
    suffix = path.suffix.lower()
    known = [*_ONE_TABLE, *_MANY_TABLES, *(_WHOLE_GRAPH if "network" in tables else ())]
    check_destination(path)
    if suffix not in known:
        raise InputError(f"{path}: the ending names the format. Use one of {', '.join(known)}.")
    given = what.split(",") if isinstance(what, str) else what or ()
    names = list(dict.fromkeys(name.strip() for name in given))
    for name in names:
        if name not in tables:
            raise InputError(
                f"{flag('what')} is {name!r}. Choose from {', '.join(tables[:-1])} or {tables[-1]}."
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
    if unit := network.conventions.unit:
        notes.append(f"Its capacities are in {unit}, which the CSV does not say.")
    try:
        lost = differences(network, load_network(path, ReadOptions(**keywords)))
    except InputError as error:
        return [*notes, f"It does not read back as it stands. {error}"]
    if lost:
        notes.append(f"It reads back as another network. The CSV cannot say {'; '.join(lost)}.")
    return notes


def _write_tables(solution: Solution, path: Path, names: list[str]) -> list[str]:
    if path.suffix.lower() in _ONE_TABLE:
        _write(path, names or ["paths"], _tables_of(solution), {})
        return _demand_notes(solution) if names == ["demands"] else []
    names, notes = (names, []) if names else _usual_tables(solution)
    summary = summary_fields(solution) | ({"note": " ".join(notes)} if notes else {})
    _write(path, names, _tables_of(solution), summary)
    return notes


def _write_plan(plan: Plan, path: Path, what: What) -> list[str]:
    own, suffix, solution = plan.tables(), path.suffix.lower(), plan.solution
    names = check_export(path, what, (*own, *_OF_RUNS))
    if suffix in _WHOLE_GRAPH or names == ["network"]:
        return export(solution, path, what)
    if suffix == ".csv" and names in ([], ["upgrades"]):
        # A sweep reads its changes with the network's decimal mark, and else with its encoding.
        table, reading = in_batches(own["upgrades"]()), plan.reading
        with whole_file(path) as file:
            file.write(codecs.BOM_UTF8 if reading.encoding else b"")
            write_csv(file, map(_with_commas, table) if reading.decimal_mark == "," else table)
        return []
    usual, notes = ([], []) if names or suffix in _ONE_TABLE else _usual_tables(solution)
    scenarios = ["edges", "cut_off"] if plan.details.layered and suffix in _MANY_TABLES else []
    summary = summary_fields(solution) | plan.headline() | {"explanation": plan.verdict()}
    _write(path, names or ["upgrades", *scenarios, *usual], own | _tables_of(solution), summary)
    return notes


def _with_commas(batch: Batch) -> Batch:
    amounts = {name: c.text("inf") for name, c in batch.items() if isinstance(c, Amounts)}
    return {**batch, **{name: pc.replace_substring(c, ".", ",") for name, c in amounts.items()}}


def _tables_of(solution: Solution) -> dict[str, Callable[[], Any]]:
    return {name: partial(table.rows, solution) for name, table in TABLES.items()}


def _usual_tables(solution: Solution) -> tuple[list[str], list[str]]:
    """The tables that apply to a solution, and notes on any left out."""
    names = [name for name, table in TABLES.items() if table.applies(solution)]
    if not solution.has_paths:
        note = "Only the value was computed, so there are no paths or loads."
        return [name for name in names if not TABLES[name].needs_paths], [note]
    if len(solution.terminals) > _LARGEST_MATRIX:
        return [name for name in names if name != "matrix"], [
            f"The matrix of {len(solution.terminals):,} terminals is left out; the pairs have the "
            f"same amounts. Ask for it with {flag('what', 'matrix')}."
        ]
    return names, []


def _demand_notes(solution: Solution) -> list[str]:
    """A warning if the table of demands, read back, would take a terminal's name for a node's."""
    terminals = solution.problem.terminals
    named = zip(terminals.keys, terminals.groups.values(), strict=True)
    if all({*members} <= {key, mate_name(key)} for key, members in named):
        return []
    return [
        "The source and target are zones or groups of nodes. To read the file back as demands, "
        "give the same terminals, or for GMNS zones call those columns o_zone_id and d_zone_id."
    ]


def _write(
    path: Path,
    names: list[str],
    tables: Mapping[str, Callable[[], Any]],
    summary: Mapping[str, object],
) -> None:
    """Write the summary and the named tables, or the first alone if the file holds only one."""
    suffix = path.suffix.lower()
    with whole_file(path) as file:
        if suffix in _ONE_TABLE:
            _ONE_TABLE[suffix](file, in_batches(tables[names[0]]()))
        else:
            _MANY_TABLES[suffix](file, summary, {n: in_batches(tables[n]()) for n in names})
