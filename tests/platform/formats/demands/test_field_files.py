import random
from contextlib import suppress
from decimal import Decimal

import pytest

from skewflow.errors import InputError

TRIPS = """<NUMBER OF ZONES> 4
<TOTAL OD FLOW> 1.4e+001
<END OF METADATA>
~ Origin 9: a remark
Origin 4

ORIGIN\t01
  1 : 2.0;  2:5;
  3\t:\t0.0 ;
Origin 3
  1 : 7.25
"""
LIST = '$OR;D2\n* span\n6.00 9.00\n* factor\n0.25\n1 2 20\n* more\n3 1 29\n$NAMES\n1 "A b"\n'
ROWS = "$VMR\n* mode\n2\n- -\n1.00\n3\n3 2\n1\n* first row\n0 0\n7.25\n0 0 0\n0 5 0\n"
NATIVE = """?SNDlib native format; type: network; version: 1.0
NODES (
  1 ( 0 0 )
)
DEMANDS (
  one ( 1 2 ) 1 5.00 UNLIMITED # a remark
  two (3 1) 1 7.25 UNLIMITED
)
ADMISSIBLE_PATHS (
)
"""
XML = """<?xml version="1.0"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure/><demands>
<demand id="one"><source>1</source><target>2</target><demandValue> 5 </demandValue></demand>
<demand id="two"><source>3</source><target>1</target><demandValue>7.25</demandValue></demand>
</demands></network>
"""
FILES = {
    "tntp": TRIPS,
    "bare-tntp": TRIPS.partition("remark\n")[2],
    "list": LIST,
    "bare-list": "$ON\n1 2 5\n3 1 7.25\n",
    "rows": ROWS,
    "native": NATIVE,
    "xml": XML,
}
each_file = pytest.mark.parametrize("content", FILES.values(), ids=FILES)


@each_file
def test_each_format_is_known_by_its_content(demands, content):
    read = demands(content.replace("\n", "\r\n"), "demands.txt", decimal_mark=",", factor="2")
    assert read.pairs == {"1>2": 10, "3>1": Decimal("14.5")}
    assert not read.table.are_zones


@each_file
def test_columns_do_not_apply(refused, content):
    assert "--demand-columns does not apply" in refused(content, "demands.txt", columns="car")


def test_trips_know_their_lines(demands):
    read = demands(TRIPS, "a_trips.tntp")
    assert read.places == {"4": "line 5", "1": "line 8", "2": "line 8", "3": "line 11"}
    assert read.notes == "Demands from a node to itself are left out: 1."


def test_a_stated_total_that_is_far_from_the_sum(demands):
    notes = demands(TRIPS.replace("1.4e+001", "90.0"), "a_trips.tntp").notes
    assert "states a total of 90.0, and its demands add up to 14.25" in notes


@pytest.mark.parametrize(
    "content",
    [
        NATIVE.replace("7.25 UNLIMITED", "7.25 3"),
        NATIVE.replace("PATHS (\n", "PATHS (\none (\nP ( a b )\n)\n"),
        XML.replace("</demand>", "<maxPathLength>2</maxPathLength></demand>"),
    ],
    ids=["length", "paths", "xml"],
)
def test_limits_on_paths_get_a_note(demands, content):
    assert "limits the paths" in demands(content, "demands.txt").notes


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("tntp", "2:5;", "2:-5;", "line 8: the demand '-5' is negative"),
        ("tntp", "2:5;", "2:;", "line 8: something is missing"),
        ("tntp", "2:5;", "2 5;", "line 8: something is missing"),
        ("tntp", "2:5;", "b:5;", "line 8: a zone is 'b'"),
        ("tntp", " 7.25", "", "line 11: something is missing"),
        ("tntp", "Origin 4", "2 : 1;", "line 5: something is missing"),
        ("tntp", TRIPS, "<NUMBER OF LINKS> 1\n1 2 3 ;\n", "this is a TNTP network"),
        ("tntp", TRIPS, "<NUMBER OF ZONES> 1\n", "no demand is above zero"),
        ("list", "3 1 29", "3 1", "line 8: this is not a demand"),
        ("list", "0.25\n", "", "line 5: a time span and then a factor"),
        ("list", "0.25", "-1", "line 5: the factor '-1' is negative"),
        ("list", "$NAMES", "$O", "line 9: another matrix"),
        ("list", LIST, "$O\n", "ends before the time span"),
        ("rows", "0 5 0", "0 5", "line 13: 3 zones need 9 cells, and there are 8"),
        ("rows", "0 5 0", "0 x 0", "line 13: the demand 'x' is not a number"),
        ("native", "(3 1)", "(3)", "line 7: this is not a demand"),
        ("native", "DEMANDS", "OTHERS", "holds no demands"),
        ("xml", "7.25", "", "line 4: the demand is missing"),
    ],
)
def test_refusals(refused, name, old, new, message):
    assert message in refused(FILES[name].replace(old, new), "demands.txt")


@pytest.mark.slow(but=2)
@pytest.mark.parametrize(
    "content",
    [
        *FILES.values(),
        "from,to,trips\n1,2,5\n3,1,7.25\nTotal,,12.25\n",
        ",1,2,Total\n1,0,5,5\n3,7,,7\n",
    ],
    ids=[*FILES, "table", "matrix"],
)
def test_a_damaged_file_is_read_or_refused(demands, content):
    draw = random.Random(1)
    for _ in range(100):
        start = draw.randrange(len(content))
        patch = draw.choice(["", "\n", ",", ":", " ", "-", "0", "$", "*", "inf", "é"])
        with suppress(InputError):
            demands(
                content[:start] + patch + content[start + draw.choice([0, 1, 4, 999]) :], "d.txt"
            )
