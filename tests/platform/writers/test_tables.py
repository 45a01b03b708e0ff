import csv
import json
from decimal import Decimal
from functools import partialmethod

import openpyxl
import pyarrow.parquet as pq
import pytest

from skewflow import InputError, Solution
from skewflow.results import tables
from skewflow.writers import columns, excel_file, exporting
from skewflow.writers.exporting import export
from tests.support.solutions import AWKWARD, awkward_star, backbone, short_of_bound, solved

FORMATS = ["csv", "parquet", "json", "xlsx"]
LONG = "1234567890.12345678"


def read(path, name):
    if path.suffix == ".csv":
        with path.open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))
    if path.suffix == ".parquet":
        return pq.read_table(path).to_pylist()
    if path.suffix == ".json":
        return json.loads(path.read_bytes(), parse_float=Decimal)[name]
    header, *rows = openpyxl.load_workbook(path)[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


FREE_TABLES = ["paths", "loads", "pairs", "matrix", "cuts", "regions"]


@pytest.fixture(params=FORMATS)
def exported(request, tmp_path):
    def rows(solution, name):
        export(solution, path := tmp_path / f"out.{request.param}", name)
        return read(path, name)

    return rows


def amount(cell):
    return Decimal(str(cell))


def listed(cell):
    return json.loads(cell) if isinstance(cell, str) else cell


def test_tables_agree_with_the_frames_across_batches(exported, monkeypatch):
    monkeypatch.setattr(columns, "BATCH_ROWS", 5)
    monkeypatch.setattr(tables, "_MATRIX_CELLS", 10)
    monkeypatch.setattr(Solution, "path_batches", partialmethod(Solution.path_batches, 9))
    solution = backbone()
    paths = exported(solution, "paths")
    for row, path in zip(paths, solution.paths().itertuples(), strict=True):
        assert (int(row["path"]), row["source"], row["target"], amount(row["amount"])) == path[:4]
        assert (listed(row["nodes"]), listed(row["edges"])) == (path.nodes, path.edges)
    loads = exported(solution, "loads")
    for row, edge in zip(loads, solution.loads().itertuples(), strict=True):
        assert (int(row["edge"]), row["source"], row["target"]) == edge[:3]
        assert (amount(row["capacity"]), amount(row["load"])) == (edge.capacity, edge.load)
        assert (row["saturated"] in (True, "true")) == edge.saturated
        assert float(row["utilisation"]) == pytest.approx(float(edge.load / edge.capacity))
    pairs = {(r["source"], r["target"]): amount(r["amount"]) for r in exported(solution, "pairs")}
    assert sum(pairs.values()) == 1500
    matrix = exported(solution, "matrix")
    assert [row["terminal"] for row in matrix] == list(solution.terminals)
    for row in matrix:
        one = row.pop("terminal")
        assert {other: amount(cell) for other, cell in row.items()} == {
            other: pairs.get((one, other), pairs.get((other, one), 0))
            for other in solution.terminals
        }
    cuts, regions = exported(solution, "cuts"), exported(solution, "regions")
    for cut in solution.cuts().itertuples():
        rows = [row for row in cuts if row["terminal"] == cut.terminal]
        assert [int(row["edge"]) for row in rows] == cut.edges
        assert sum(amount(r["capacity"]) for r in rows) == amount(rows[0]["cut_capacity"])
        assert [row["node"] for row in regions if row["terminal"] == cut.terminal] == cut.nodes


@pytest.mark.parametrize("capacity", [LONG, "9.2", "0." + "0" * 24 + "1", "1152921504606846975"])
def test_amounts_are_exact(exported, capacity):
    [row] = exported(solved([("a", "b", capacity)], ["a", "b"]), "loads")
    assert amount(row["load"]) == amount(row["capacity"]) == Decimal(capacity)
    assert float(row["utilisation"]) == 1


def test_utilisation_is_of_the_capacity_as_given_and_0_without_one():
    rows = [("a", "u", "2.5"), ("u", "v", "inf"), ("v", "b", 8), ("a", "b", 0)]
    loads = solved(rows, ["a", "b"], integer=True).loads()
    assert [*loads][-3:] == ["load", "saturated", "utilisation"]
    assert loads["utilisation"].tolist() == [0.8, 0, 0.25, 0]


def test_unlimited_edges_and_empty_tables(exported):
    solution = solved([("a", "v", 2), ("b", "w", 2), ("x", "y", "inf")], ["a", "b"])
    assert exported(solution, "loads")[2]["capacity"] in ("inf", "Infinity", None)
    assert exported(solution, "paths") == exported(solution, "pairs") == []
    cuts = [
        (r["terminal"], amount(r["cut_capacity"]), r["edge"]) for r in exported(solution, "cuts")
    ]
    assert cuts in ([("a", 0, blank), ("b", 0, blank)] for blank in (None, ""))


def test_names_stay_as_they_are(exported):
    matrix = exported(awkward_star(), "matrix")
    assert [name.removeprefix(" ") for name in matrix[0]] == ["terminal", *AWKWARD]
    assert [row["terminal"].removeprefix(" ") for row in matrix] == AWKWARD
    routes = [listed(row["nodes"]) for row in exported(awkward_star(), "paths")]
    assert {node for route in routes for node in route} == {*AWKWARD, "=hub"}


def test_no_cell_is_a_formula(tmp_path):
    export(awkward_star(), tmp_path / "all.xlsx")
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert book.sheetnames == ["summary", *FREE_TABLES]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "b"}
    for name in FREE_TABLES:
        export(awkward_star(), path := tmp_path / "one.csv", name)
        with path.open(newline="", encoding="utf-8") as file:
            assert not [c for row in csv.reader(file) for c in row if c.startswith(tuple("=+-@"))]


def test_excel_goes_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(excel_file, "MOST_ROWS", 13)
    export(backbone(), path := tmp_path / "out.xlsx", "loads")
    sheets = openpyxl.load_workbook(path).sheetnames
    assert sheets == ["summary", "loads", "loads 2", "loads 3"]
    assert [row["edge"] for name in sheets[1:] for row in read(path, name)] == list(range(36))


def test_a_cell_too_long_for_excel_is_refused_and_the_old_file_stays(tmp_path):
    chain = solved(
        [(f"node {k}", f"node {k + 1}", 2) for k in range(4000)], ["node 0", "node 4000"]
    )
    (path := tmp_path / "out.xlsx").write_text("before")
    with pytest.raises(InputError, match=r"Row 2 of the table paths .* 32,767\. Export that table"):
        export(chain, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["before"]


def test_too_many_columns_for_excel_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(excel_file, "MOST_COLUMNS", 5)
    with pytest.raises(InputError, match="matrix has 6 columns"):
        export(backbone(), tmp_path / "out.xlsx", "matrix")


def test_what_is_left_out_is_said(tmp_path, monkeypatch):
    [note] = export(backbone(value_only=True), path := tmp_path / "out.json")
    document = json.loads(path.read_text())
    assert (document["note"], document["value"]) == (note, 1500)
    assert document.keys() & tables.TABLES.keys() == {"cuts", "regions"}
    with pytest.raises(InputError, match="without `value_only`"):
        export(backbone(value_only=True), tmp_path / "out.csv")
    monkeypatch.setattr(exporting, "_LARGEST_MATRIX", 4)
    assert "what='matrix'" in export(backbone(), path)[0]
    assert list(tmp_path.iterdir()) == [path]


def test_a_gap_is_stated(tmp_path):
    export(short_of_bound(backbone(), 100), path := tmp_path / "out.json", ["pairs"])
    document = json.loads(path.read_text())
    assert [document[key] for key in ("status", "value", "upper_bound")] == ["feasible", 1500, 1600]


@pytest.mark.parametrize(
    ("name", "what", "message"),
    [
        ("out.txt", None, "Use one of .csv"),
        ("out.csv", "load", "Choose from .*paths"),
        ("out.csv", "paths,loads", "holds one table"),
        ("out.xlsx", "network", "on its own"),
        ("out.graphml", "cuts", "whole graph"),
        ("missing/out.csv", None, "no folder"),
        (".", None, "is a folder"),
    ],
)
def test_wrong_calls(tmp_path, name, what, message):
    with pytest.raises(InputError, match=message):
        export(backbone(), tmp_path / name, what)
    assert not list(tmp_path.iterdir())


def test_replacing_a_file_keeps_its_mode_and_links(tmp_path):
    (real := tmp_path / "real.csv").touch(0o600)
    (link := tmp_path / "link.csv").symlink_to(real)
    export(backbone(), link, "pairs")
    assert (link.is_symlink(), real.stat().st_mode & 0o777) == (True, 0o600)
    assert real.read_text().startswith("source,target,amount\n")
