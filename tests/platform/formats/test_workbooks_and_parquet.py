import datetime
import io
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter

from tests.support.packing import timeless, workbook, zipped

HEADER = ["source", "target", "capacity"]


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


def computed(*rows):
    """A workbook as Excel saves it. A pair is a formula and its value."""
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        book.set_properties({"created": datetime.datetime(2031, 5, 1)})
        sheet = book.add_worksheet()
        for row, cells in enumerate([HEADER, *rows]):
            for column, cell in enumerate(cells):
                if isinstance(cell, tuple):
                    sheet.write_formula(row, column, cell[0], None, cell[1])
                else:
                    sheet.write(row, column, cell)
    return timeless(content.getvalue())


def test_a_number_is_what_excel_shows(read, answer):
    noisy = [("=0.57*100", 0.57 * 100), ("=1.1*3", repr(1.1 * 3)), ("=1/3", 1 / 3)]
    exact = "0.1234567890123456"
    result = read(computed(*(["p", "q", cell] for cell in [*noisy, exact])))
    assert result.capacities == ["57", "3.3", "0.333333333333333", exact]
    assert answer(computed(["p", "q", noisy[0]]), "--terminals p,q --integer").value == 57


def test_a_line_break_in_a_name_is_what_it_is_in_text(read):
    result = read(computed(["p", "Mill\r\nLane\r", 1], ["Mill\nLane", "q_x0041_", 1]))
    assert result.names == ["p", "Mill\nLane", "q_x0041_"]


def test_other_sheets_of_edges_are_named(read):
    rows = [HEADER, ["p", "q", 1]]
    notes = read(workbook(lines=rows, links=rows, about=[["Read me"]])).notes
    assert "and not 'lines', 'about'. The edges on 'lines' are not included." in notes


def test_a_sheet_may_hold_a_matrix_or_margins(read):
    assert read(workbook(M=[[None, 1, 2], [1, 0, 1.125], [2, 1.125, 0]])).capacities == ["1.125"]
    rows = [HEADER, [None, None, "MW"], ["p", "q", 1.5], ["Total", None, 1.5]]
    assert read(workbook(Data=rows)).capacities == ["1.5"]
