"""The conventions of the programs that write edge tables, to the values that they imply."""

from decimal import Decimal

import pandas as pd
import pytest

import skewflow
from skewflow.formats.loading import source_files
from skewflow.formats.options import ReadOptions

LINES = "name,bus0,bus1,s_nom"
LINKS = "name,bus0,bus1,p_nom,p_max_pu,p_min_pu\n"
PANDAPOWER = ",from_bus,to_bus,max_i_ka,df,parallel,in_service\n"
ROADS = "a_node,b_node,direction,capacity_ab,capacity_ba,lanes_ab,lanes_ba\n"
ROUTING = "id,source,target,capacity,reverse_capacity\n"
BRANCHES = "F_BUS,T_BUS,RATE_A,RATE_B,BR_STATUS\np,m,0,11,1\nm,q,12,0,1\np,q,30,30,0\n"

CASES = {
    "a line that is not active": (f"{LINES},active\n1,p,q,25,True\n2,p,q,,False\n", "", 25),
    "in a German sheet": (f"{LINES},active\n1,p,q,25,WAHR\n2,p,q,9,FALSCH\n", "", 25),
    "the lines that are off": (f"{LINES},active\n1,p,q,2,1\n2,p,q,9,0\n", "--where active=0", 9),
    "a derated line": (f"{LINES},s_max_pu\n1,p,q,250,0.65\n2,p,q,10,\n", "", "172.5"),
    "a named rating": (f"{LINES},s_max_pu\n1,p,q,250,0.65\n", "--capacity s_nom", 250),
    "extended lines": (
        f"{LINES},s_nom_extendable,s_nom_opt\n1,p,q,5,True,60\n2,p,q,7,False,0\n3,p,q,1,True,\n",
        "",
        68,
    ),
    "only new lines": ("name,bus0,bus1,s_nom_extendable,s_nom_opt\n1,p,q,True,60\n", "", 60),
    "links that only meet": ("name,bus0,bus1,p_nom\n1,p,m,9\n2,q,m,9\n", "", 0),
    "a two-way link": (LINKS + "1,p,m,90,1,0\n2,q,m,40,1,-1\n", "", 40),
    "counts once": (LINKS + "1,p,q,40,1,-1\n", "", 40),
    "less backwards": (LINKS + "1,p,m,90,1,-0.0\n2,q,m,40,1,-0.25\n", "", 10),
    "a typographer's minus": (LINKS + "1,p,m,90,1,NaN\n2,q,m,40,1,\u22120.25\n", "", 10),
    "all of it forwards": (LINKS + "1,p,m,90,1,0\n2,m,q,40,1,-0.25\n", "", 40),
    "more backwards": (LINKS + "1,p,m,90,1,0\n2,q,m,40,0.5,-1\n", "", 40),
    "backwards only": (LINKS + "1,m,p,90,1,0\n2,q,m,40,0,-1\n", "", 0),
    "circuits": (PANDAPOWER + "0,p,q,0.35,0.8,3,True\n1,p,q,9,1,1,False\n", "", "0.84"),
    "a named current": (PANDAPOWER + "0,p,q,0.35,0.8,3,True\n", "--capacity max_i_ka", "0.84"),
    "a product of one's own": (PANDAPOWER + "0,p,q,2,0.5,3,True\n", "--capacity max_i_ka*df", 1),
    "no rating": (BRANCHES, "", 12),
    "no other rating": (BRANCHES, "--capacity RATE_B", 11),
    "0 elsewhere is 0": ("from,to,rateA\np,m,0\nm,q,12\n", "--capacity rateA", 0),
    "streets": ("u,v,key,osmid,capacity\np,m,0,5,70\nm,p,0,5,70\nm,q,0,6,300\n", "", 70),
    "roads each way": (ROADS + "p,q,0,600,450,2,1\n", "", 1050),
    "a reversed road": (ROADS + "p,m,1,600,,2,\nq,m,-1,,450,,1\n", "", 450),
    "roads that meet": (ROADS + "p,m,1,600,600,2,2\nq,m,1,450,450,1,1\n", "--kind directed", 0),
    "lanes each way": (ROADS + "p,q,0,,,2,1\n", "--capacity 'lanes_ab * 100'", 300),
    "compass points": ("a_node,b_node,direction,capacity\np,q,NB,5\n", "", 5),
    "opposite arcs": (ROUTING + "1,p,q,15,4\n2,p,m,9,-1\n3,q,m,9,\n", "", 19),
    "only the opposite": (ROUTING + "1,p,m,9,-1\n2,q,m,-1,6\n3,p,q,-1,-1\n", "", 6),
    "arcs counted": (ROUTING + "1,p,q,15,4\n2,p,q,-1,3\n", "--capacity 1", 3),
    "costs": ("source,target,cost,reverse_cost\np,m,1,-1\nq,m,1,-1\np,q,2,2\n", "--capacity 1", 1),
    "VISUM's links": (
        "$LINK:NO;FROMNODENO;TONODENO;TSYSSET;CAPPRT\n1;p;q;C;700\n1;q;p;;700\n2;q;p;B,C;50\n",
        "",
        750,
    ),
    "apostrophes": (
        "bus0,bus1,tags,circuits\np,m,'\"a\"=>\"1, 2\"',3\nm,q,'it''s (1,2)',2\n",
        "--capacity circuits",
        2,
    ),
    "R's row names": ('"from" "to" "capacity"\n"4" "p" "m" 8\n"2" "m" "q" 6\n', "", 6),
    "unquoted": ("from\tto\tcapacity\n1\tp\tm\t8\n2\tm\tq\t6\n", "", 6),
    "R's NA": ('"","from","to","capacity"\n"1","p","q",NA\n', "--default-capacity 3", 3),
}


@pytest.mark.parametrize("case", CASES)
def test_value(answer, case):
    content, flags, value = CASES[case]
    assert answer(content, f"--terminals p,q {flags}", "table.csv").value == Decimal(value)


def test_a_frame_follows_the_same_conventions():
    ends = {"bus0": "p", "bus1": "q"}
    lines = pd.DataFrame(ends | {"s_nom": [250.0, 9], "s_max_pu": 0.65, "active": [True, False]})
    assert skewflow.solve(lines, ["p", "q"]).value == Decimal("162.5")


@pytest.mark.parametrize("case", ["a derated line", "circuits", "no rating"])
def test_a_grid_is_called_a_transport_bound(read, case):
    assert "transport bound: it follows neither Kirchhoff" in read(CASES[case][0]).notes


def test_a_rating_is_kept_where_it_is_not_the_capacity(read):
    result = read(f"{LINES},s_max_pu,active\n1,p,q,10,0.5,1\n2,p,q,20,1,1\n3,p,q,30,1,0\n")
    assert (result.capacities, result.columns["s_nom"]) == (["5", "20", "0"], ["10", None, "30"])


def test_a_rows_second_arc_comes_after_all_rows(read, small_blocks):
    result = read(ROUTING + "".join(f"e{n},{n},{n + 1},5,{n % 3 - 1}\n" for n in range(90)))
    assert result.edges[:90] == [(str(n), str(n + 1), 5) for n in range(90)]
    assert result.edges[90:] == [(str(n + 1), str(n), n % 3 - 1) for n in range(90) if n % 3]
    assert result.columns["twin_of"][89:92] == [None, "1", "2"]
    assert (result.kind, result.columns["id"][90]) == ("directed", "e1")


@pytest.fixture
def grid(write):
    write("name,x,y\np,1,2\nq,3,4\n", "grid/buses.csv")
    write(f"{LINES}\n1,p,high,500\n2,low,dc,450\n", "grid/lines.csv")
    write(f"{LINES},s_max_pu\n1,high,low,600,0.5\n", "grid/transformers.csv")
    write("name,bus0,bus1,p_nom,efficiency\n1,dc,q,800,0.97\n", "grid/links.csv")
    write("name,1\nnow,0.5\n", "grid/lines-s_max_pu.csv")
    return write("name,bus\ng,p\n", "grid/generators.csv").parent


def test_a_pypsa_folder_is_the_whole_grid(grid, answer, read):
    value, notes = answer(grid, "--terminals p,q")
    assert value == 300
    assert "Files not read: 'generators.csv'" in notes
    assert "lines-s_max_pu.csv is not read" in notes
    assert "links.csv: 'efficiency' is not used. Losses are left out" in notes
    result = read(grid)
    assert (result.kind, result.nodes["y"]["q"]) == ("mixed", "4")
    assert result.columns["component"] == ["lines", "lines", "transformers", "links"]
    assert read(grid, where="component=lines").capacities == ["500", "450", "0", "0"]
    names = [path.name for path in source_files(grid, ReadOptions())]
    assert names == ["lines.csv", "transformers.csv", "links.csv", "buses.csv"]
    assert "Give the folder" in read(grid / "lines.csv").notes


def test_pypsa_leaves_out_a_column_of_zeros_and_may_leave_a_table_empty(grid, read, write):
    write("name,bus0,bus1\n1,dc,q\n", "grid/links.csv")
    write(f"{LINES}\n", "grid/transformers.csv")
    result = read(grid)
    assert (result.capacities, result.sides[-1]) == (["500", "450", "0"], "out,in")


def test_a_gmns_folder_and_any_other(read, write):
    link = write("link_id,from_node_id,to_node_id,capacity,lanes\n1,p,q,9,2\n", "town/link.csv")
    assert read(link.parent).capacities == ["18"]
    other = write("source,target,capacity,lanes\np,q,1,2\n", "other/link.csv")
    assert read(other.parent).capacities == ["1"]


def test_apoc_has_nodes_and_relationships_in_one_table(read, small_blocks):
    nodes = "".join(f"{n},:City,c{n},,,,,\n" for n in range(40))
    edges = ",,,0,1,ROAD,A1,5\n,,,1,2,RAIL,R2,7\n"
    result = read("_id,_labels,name,_start,_end,_type,name,capacity\n" + nodes + edges)
    assert result.edges == [("0", "1", 5), ("1", "2", 7)]
    assert result.columns == {"_type": ["ROAD", "RAIL"], "name": ["A1", "R2"]}
    assert (len(result.names), result.nodes["label"]["39"]) == (40, "c39")
    assert "'_type' is not used. It holds 'ROAD', 'RAIL'" in result.notes


@pytest.mark.parametrize(
    "rows", ["1,2,10,5\n2,3,4,5\n", "a,b,10,5\nb,c,4,5\n", '"a","b",10,5\n"b","c",4,5\n']
)
def test_decimal_commas_are_not_taken_for_row_names(refusal, rows):
    assert "there are 4 cells" in refusal("source,target,capacity\n" + rows)


@pytest.mark.parametrize("cell", ["(1)", "1-", "yes"])
def test_a_sign_that_gives_a_direction_must_be_plain(refusal, cell):
    assert f"line 2: p_min_pu {cell!r} is not a number" in refusal(f"{LINKS}1,p,q,9,1,{cell}\n")
