import pandas as pd
import pytest

from tests.support.packing import workbook

EDGES = [["source", "target", "capacity"], ["p", "q", 9]]
LIST = [["Forecast"], [], ["source", "target", "demand"], ["p", "q", 2.5]]
MATRIX = [[None, "p", "q"], ["p", None, 2.5], ["q", 0, None]]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Sheet1": EDGES, "Sheet2": LIST},
        {"Links": EDGES, "Nodes": [["node", "x", "y"], ["p", 1, 2]], "Forecast": MATRIX},
        {"Trips": MATRIX, "Roads": EDGES},
        {"Roads": EDGES, "Demands": [["p", "q", 2.5]]},
    ],
)
def test_one_workbook_holds_the_edges_and_the_demands(demands, read, sheets):
    content = workbook(**sheets)
    found, network = demands(content, "both.xlsx"), read(content, "both.xlsx")
    assert (found.pairs, network.edges) == ({"p>q": 2.5}, [("p", "q", 9)])
    assert "not included" not in found.notes + network.notes


def test_several_sheets_of_demands(demands, refused):
    assert "'am', 'pm'. Call the right one 'demands'" in refused(workbook(am=LIST, pm=MATRIX))
    assert "Took the sheet 'Demands'" in demands(workbook(am=LIST, Demands=MATRIX)).notes


def test_a_workbook_of_edges_alone(refused):
    assert "this is a network" in refused(workbook(Roads=EDGES))


def test_parquet(demands):
    rows = pd.DataFrame({"o": [1, 2], "d": [2.0, 1.0], "trips": [1.125, 4]})
    matrix = pd.DataFrame({"origin": [1, 2], "1": [0, 4], "2": [1.125, None]})
    for frame in rows, matrix:
        assert demands(frame.to_parquet()).pairs == {"1>2": 1.125, "2>1": 4}
