import io
import sys
from decimal import Decimal

import pytest

from skewflow.formats.demands.reading import read_demands
from skewflow.formats.options import ReadOptions
from tests.support.packing import gzipped

HEADER = "source,target,demand\n"
PAIRS = {"p>q": Decimal("1.5"), "q>r": 20}


@pytest.mark.parametrize(
    ("header", "are_zones"),
    [
        ("source,target,demand", False),
        ("O,D,Ton", False),
        ("Origin,Destination,Trips", False),
        ("from,to,flow", False),
        ("src,dst,Volume (Mbps)", False),
        ("from_node_id,to_node_id,traffic_gbps", False),
        ("orig,dest,total", False),
        ("orig_taz,dest_taz,total", True),
        ("o_zone_id,d_zone_id,volume", True),
        ("FromZone,ToZone,count", True),
    ],
)
def test_usual_headings(demands, header, are_zones):
    read = demands(f"{header}\np,q,1.5\nq,r,20\n")
    assert (read.pairs, read.table.are_zones, read.notes) == (PAIRS, are_zones, "")


@pytest.mark.parametrize(
    "content",
    [
        "from;to;demand\r\np;q;1,5\r\nq;r;20\r\n",
        "Forecast\n\nfrom\tto\tdemand\np\tq\t1.5\n\nq\tr\t20",
        "# a remark\n# from to demand\np q 1.5\n# another\nq  r 20\n",
        "p,q,1.5\nq,r,20\n",
        "demand,target,source\n1.5,q,p\n2e1,r,q\n",
        ",source,target,demand\n0,p,q,1.5\n1,q,r,20\n",
        "from,to,2030\np,q,1.5\nq,r,20\n",
        "from,to,cost,pallets\np,q,7,1.5\nq,r,7,20\n",
        HEADER + "-,-,t/h\np,q,1.5\nq,r,20\nTotal,,21.5\n",
        HEADER + "p,q,1\nq,r,20\np,q,0.5\n,,21.5\n",
        (HEADER + "p,q,1.5\nq,r,20\n").encode("utf-16"),
        gzipped((HEADER + "p,q,1.5\nq,r,20\n").encode()),
    ],
)
def test_the_forms_of_a_table(demands, content):
    assert demands(content).pairs == PAIRS


@pytest.mark.parametrize("first", ["u,v", "o,d", "source,x", "source,sink"])
def test_a_first_row_whose_nodes_are_called_as_headings_are(demands, first):
    source, target = first.split(",")
    assert demands(f"{first},4\n{target},z,3\n").pairs == {
        f"{source}>{target}": 4,
        f"{target}>z": 3,
    }


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"p,q,4\n")))
    assert read_demands("-", None, None, ReadOptions()).places[0] == "standard input, line 1"


def test_only_the_encoding_and_the_decimal_mark_carry_over(demands):
    content = "from;to;demand\nŁódź;q;1.200\n".encode("cp1250")
    read = demands(content, encoding="cp1250", decimal_mark=",", separator="|", capacity="x")
    assert read.pairs == {"Łódź>q": 1200}


def test_units(demands):
    read = demands(HEADER + "p,q,10 Gbps\nq,r,400 Mbps\nr,p,inf\n")
    assert read.pairs == {"p>q": 10**10, "q>r": 4 * 10**8, "r>p": Decimal("inf")}
    assert "bit/s" in read.notes


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("home,job,am,pm\np,q,9,1.5\nq,r,9,20\n", "home,job,pm"),
        ("A title\nhome,job,am,pm\np,q,9,1.5\nq,r,9,20\n", "Home,Job,PM"),
        ("from,to,2030,2040\np,q,9,1.5\nq,r,9,20\n", "2040"),
        ("from,to,capacity\np,q,1.5\nq,r,20\n", "capacity"),
        ("9,q,p,1.5\n9,r,q,20\n", "3,2,4"),
    ],
)
def test_columns_by_name_or_number(demands, content, columns):
    assert demands(content, columns=columns).pairs == PAIRS


def test_a_name_is_placed_at_its_first_demand(demands, small_blocks):
    read = demands(HEADER + "p,q,0\nr,r,5\n" + "s,t,1\n" * 200 + " q ,s,2\n")
    assert read.places == {
        "p": "line 2",
        "q": "line 204",
        "r": "line 3",
        "s": "line 4",
        "t": "line 4",
    }
    assert read.notes == "Demands from a node to itself are left out: 1."


def test_a_column_in_which_rows_differ_gets_a_note(demands, small_blocks):
    rows = "1,p,q,1,am,car\n" * 100 + "2,p,q,1,pm,car\n"
    read = demands("id,from,to,trips,period,mode\n" + rows)
    assert read.pairs == {"p>q": 101}
    assert read.notes == "Other columns are unread, so demands count whatever their 'period'."


def test_a_guess_at_the_amount_gets_a_note(demands):
    assert "from 'from', 'to', 'pallets'" in demands("from,to,pallets\np,q,1\n").notes


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        (HEADER + "p,q,1\nq,r,\n", None, "line 3: the demand is blank"),
        (HEADER + "p,q,1\nq,r,-2\n", None, "line 3: the demand '-2' is negative"),
        (HEADER + "p,q,1\nq,r,many\n", None, "line 3: the demand 'many' is not a number"),
        (HEADER + "p,q,1\n,r,5\nq,r,1\n", None, "line 3: the origin is blank"),
        (HEADER + "p,q,1\nq,,5\n", None, "line 3: the destination is blank"),
        (HEADER + "p,q,1\nTotal,,5\n", None, "line 3: this total is not the sum of the demands"),
        (HEADER + "p,q,1\n#p,r,5\n", None, "Put a space after the mark"),
        ("from,to,pallets\np,q,1\nq,r,x\n", None, "line 3: the demand 'x' is not a number"),
        (HEADER + "p,q,1e-35\n", None, "limit of 30 decimal places"),
        (HEADER + "p,q,0\n", None, "no demand is above zero"),
        (HEADER + "p,p,3\n", None, "no demand between two different nodes"),
        (HEADER, None, "there are no rows"),
        ("", None, "the file is empty"),
        ("p,q\nq,r\n", None, "no columns are recognised"),
        ("1,2\n2,3\n", None, "needs three columns"),
        ("from,to,am,pm\np,q,1,2\n", None, "'am', 'pm'. Choose one, as in --demand-columns am"),
        ("from,to,trips,flow\np,q,1,2\n", None, "several columns could be the demand"),
        ("from,to,length\np,q,1\n", None, "no column is recognised as the demand"),
        ("from,to,capacity,flow\np,q,2,1\n", None, "this is a network"),
        ("home,job,people\np,q,1\n", None, "--demand-columns FROM,TO,AMOUNT"),
        (",home,job,trips\n0,p,q,1\n", None, "--demand-columns FROM,TO,AMOUNT"),
        ("node,x,y\np,1,2\nq,3,4\n", None, "no columns are recognised"),
        ("p,q,1,2\nq,r,3,4\n", None, "4 columns and no header"),
        (HEADER + "p,q,1\n", "tons", "there is no column 'tons'"),
        (HEADER + "p,q,1\n", "source", "need a column each"),
        (HEADER + "p,q,1\n", "source,target", "has 2 names"),
        ("p max 2 1\nn 1 s\nn 2 t\na 1 2 3\n", None, "a network in the format DIMACS"),
        ("%%MatrixMarket matrix\n2 2 1\n", None, "Save a row for each demand"),
    ],
)
def test_refusals(refused, content, columns, message):
    assert message in refused(content, "demands.txt", columns=columns)
