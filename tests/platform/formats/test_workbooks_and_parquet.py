import datetime
import io
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

from tests.support.packing import timeless, zipped

HEADER = ["source", "target", "capacity"]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return timeless(content.getvalue())


def parquet(**columns):
    pyarrow.parquet.write_table(pa.table(columns), content := io.BytesIO())
    return content.getvalue()


def test_a_sheet_with_margins_among_others(read, tmp_path):
    rows = [
        [],
        [None, "Links"],
        [None, *HEADER],
        [None, "007", 7, 0.1],
        [],
        [None, 7.0, "b", 1.125],
    ]
    nodes = [["node", "x", "y"], [7, 1.5, 2]]
    content = workbook(About=[["Read me"]], Data=rows, Places=nodes)
    result = read(content, "book.xlsx", nodes=tmp_path / "book.xlsx")
    assert result.edges == [("007", "7", Decimal("0.1")), ("7", "b", Decimal("1.125"))]
    assert result.nodes["x"]["7"] == "1.5"
    assert "sheet 'Data'" in result.notes


def test_two_sheets_of_edges_need_the_flag(read, refusal):
    content = workbook(Old=[HEADER, ["a", "b", 1]], New=[HEADER, ["a", "b", 2]])
    assert "--sheet" in refusal(content)
    assert read(content, sheet="new").capacities == ["2"]
    assert "no sheet 'Next'" in refusal(content, sheet="Next")


def test_true_numbers_beside_text_with_decimal_commas(read, refusal):
    content = workbook(Data=[HEADER, ["a", "b", 1.125], ["a", "b", "2,5"]])
    assert "row 3" in refusal(content)
    assert read(content, decimal_mark=",").capacities == ["1.125", "2.5"]


@pytest.mark.parametrize("cell", ["=1+1", datetime.date(2031, 5, 1), True, "#DIV/0!"])
def test_a_formula_with_no_value_or_a_date_is_no_blank(refusal, cell):
    message = refusal(workbook(Data=[HEADER, ["a", "b", cell]]), default_capacity=1)
    assert "row 2: capacity" in message


def test_a_sheet_with_no_header(read):
    assert read(workbook(Data=[["a", "b", 1], ["b", "c", 2]])).capacities == ["1", "2"]


def test_a_damaged_workbook_or_another_archive(refusal):
    assert "damaged" in refusal(workbook(Data=[HEADER])[:-40])
    assert "Unpack it" in refusal(zipped({"links.csv": "a,b,1"}))


@pytest.mark.parametrize(
    ("column", "capacities"),
    [
        (pa.array([0.1, float("inf"), float("nan")]), ["0.1", "Infinity", "9"]),
        (pa.array([0.1, 1.125, None], pa.float32()), ["0.1", "1.125", "9"]),
        (pa.array([2**53 + 1, 0, None]), [str(2**53 + 1), "0", "9"]),
        (pa.array([Decimal("1.10"), Decimal(0), None]), ["1.1", "0", "9"]),
        (pa.array(["1,5", "2", " "]), ["1.5", "2", "9"]),
    ],
)
def test_parquet_types(read, column, capacities):
    names = pa.array(["007", "NA", "007"]).dictionary_encode()
    content = parquet(source=names, target=[7, 8, 9], capacity=column, via=[[1], [], None])
    result = read(content, "links.parquet", default_capacity=9)
    assert (result.capacities, result.names[:3]) == (capacities, ["007", "7", "NA"])
    assert result.columns == {"via": ["[1]", "[]", None]}


def test_parquet_faults(refusal):
    content = parquet(source=["a", "b"], target=["b", None], capacity=[1, 2])
    assert "row 2: target is blank" in refusal(content)
    assert "damaged" in refusal(content[:-20])
    assert "--sheet does not apply" in refusal(content, sheet="x")
