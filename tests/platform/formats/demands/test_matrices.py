import numpy as np
import pytest

PAIRS = {"1>2": 5, "1>3": 6, "3>1": 7}


@pytest.mark.parametrize(
    "content",
    [
        ",1,2,3\n1,0,5,6\n2,0,0,0\n3,7,0,0\n",
        "Trips\n,Destination,,\nfrom/to,3,2,1\n1,6,5,x\n3,-,,7\n",
        "Bezirk;1;2;3\n1;;5,0;6\n2;;;\n3;7;;\n",
        "1 2 3\n1 0 5 6\n2 0 0 0\n3 7 0 0\n",
        ",1,2,3,Total\n1,0,5,6,11\n3,7,0,0,7\nGrand Total,7,5,6,18\n",
        "origin,1,2,3,All\n1,0,5,6,11\n3,7,0,0,7\nAll,7,5,6,18\n",
        ",1,2,3,,\n1,-1,5,6,,\n3,7,NA,-1,,\n",
    ],
)
def test_the_forms_of_a_matrix(demands, content):
    assert demands(content).pairs == PAIRS


def test_rows_and_columns_may_be_different_nodes(demands):
    read = demands("from\\to,x,y,idle\nmill,1,2,\nmine,,3,0\n")
    assert read.pairs == {"mill>x": 1, "mill>y": 2, "mine>y": 3}
    assert (read.places["mine"], read.places["idle"]) == ("line 3, column 'y'", "column 'idle'")


def test_nodes_may_be_called_as_headings_are(demands):
    assert demands(",u,v\nu,0,1\nv,2,0\n").pairs == {"u>v": 1, "v>u": 2}


def test_what_is_left_out_gets_a_note(demands):
    read = demands(",p,q,Total\np,9,1,10\nq,2,0,2\n")
    assert read.pairs == {"p>q": 1, "q>p": 2}
    assert "'Total' are left out" in read.notes
    assert "to itself are left out: 1." in read.notes


def test_only_a_last_label_is_taken_for_totals(demands):
    assert demands(",Soma,q\nSoma,0,1\nq,2,0\n").pairs == {"Soma>q": 1, "q>Soma": 2}


def test_a_matrix_may_be_wider_than_a_table_of_edges(demands):
    labels = ",".join(map(str, range(2500)))
    assert len(demands(f",{labels}\nhub{',1' * 2500}\n").pairs) == 2500


def test_many_blocks(demands, small_blocks):
    cells = np.random.default_rng(1).integers(0, 3, (30, 20))
    rows = [["", *range(20)], *([row, *values] for row, values in enumerate(cells))]
    read = demands("".join(",".join(map(str, row)) + "\n" for row in rows))
    assert read.pairs == {f"{i}>{j}": n for (i, j), n in np.ndenumerate(cells) if n and i != j}


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        (",p,q\np,0,1\nq,-2,0\n", None, "line 3, column 'p': the demand '-2' is negative"),
        (",p,q\np,0,1\nq,2,0\np,0,1\n", None, "line 4: the label 'p' is used twice"),
        (",p,q,q\np,0,1,1\nq,2,0,0\n", None, "the label 'q' is used twice"),
        (
            ",p,q\np,0,1\nq,2,0\n,2,1\n",
            None,
            "line 4, column 'p': this cell's row or column has no",
        ),
        (",p,q\np,0,1\nq,2,0\n", "q", "--demand-columns does not apply"),
        (",p,q\np,0,0\nq,,0\n", None, "no demand is above zero"),
        ("0,1,2\n1,0,3\n2,3,0\n", None, "label its rows and columns"),
        ("plant,x,y\nmill,1,2\n", None, "leave its top left cell blank"),
    ],
)
def test_refusals(refused, content, columns, message):
    assert message in refused(content, columns=columns)
