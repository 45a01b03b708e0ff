"""What looks wrong gets a note, and what is not read is refused by its name."""

from decimal import Decimal

import pytest

PATH = "source,target,capacity\np,q,8\nq,r,5\n"
MIRRORED = PATH + "q,p,8\nr,q,6\n"
DEMAND = "source,target,demand\np,r,7\n"
SOLVE = "solve n.csv --demands d.csv"


@pytest.mark.parametrize(
    ("network", "flags", "is_noted"),
    [
        (MIRRORED, "", True),
        (MIRRORED, "--duplex", True),
        (
            MIRRORED.replace(",", "   ")
            .replace("source", "to_node")
            .replace("target", "from_node"),
            "",
            True,
        ),
        (PATH + "q,p,8\nr,q,6\n" * 6 + "r,s,1\n", "", True),
        (MIRRORED, "--kind undirected", False),
        (MIRRORED, "--kind directed", False),
        (PATH, "--duplex", False),
        (PATH + "q,p,1\n", "", False),
    ],
)
def test_rows_with_mirror_images(proved, network, flags, is_noted):
    assert (
        "--kind directed"
        in proved(f"{SOLVE} {flags}", n=network, d=DEMAND)["notes"].partition("mirror image")[2]
    ) == is_noted


@pytest.mark.parametrize(
    ("nodes", "flags", "words"),
    [
        ("node,is_centroid\np,1\nq,1\nr,1\n", "--demands d.csv", "--closed-terminals"),
        ("node,demand\np,-7\nr,7\n", "--terminals p,r", "'demand' is not used"),
        (",east,supply\np,0,7\nr,1,0\n", "--terminals p,r", "--node-capacity"),
        ("node,toll\nq,3\n", "--terminals p,r --cost 1", "'toll' is not used"),
        ("node,throughput\nq,3\n", "--terminals p,r", "whatever it has in 'throughput'"),
        (
            "node,most\nQ,3\n",
            "--terminals p,r --node-capacity most",
            "'Q' has no edge. Did you mean",
        ),
    ],
)
def test_a_nodes_column_that_bears_on_the_question(proved, nodes, flags, words):
    result = proved(f"solve n.csv --nodes v.csv {flags}", n=PATH, v=nodes, d=DEMAND)
    assert (result["value"], words in result["notes"]) == (5, True)


def test_one_that_is_heeded_gets_no_note(proved):
    nodes = "node,is_centroid,load\np,1,3\nr,1,9\nspare,0,\n"
    line = f"{SOLVE} --nodes v.csv --closed-terminals --node-capacity load"
    assert len(proved(line, n=PATH, v=nodes, d=DEMAND)["notes"].splitlines()) == 1


def test_amounts_by_node_are_no_demands(refused):
    assert "--node-capacity" in refused(SOLVE, n=PATH, d="name,supply\np,7\nr,-7\n")


def test_a_flag_that_is_given_twice(ask, proved):
    result = proved(f"{SOLVE} --demands e.csv", n=PATH, d=DEMAND, e=DEMAND.replace("7", "2"))
    assert (result["value"], "d.csv is not used" in result["notes"]) == (2, True)
    assert "more than once" in ask(f"{SOLVE} --no-header --header").err
    assert ask(f"{SOLVE} --demands d.csv --where source=p --where source=q").err == ""


GFA = "L\tw\t+\tx\t+\t0M\nL\tx\t+\ty\t+\t0M\nL\ty\t+\tz\t+\t0M\n"


@pytest.mark.parametrize(
    ("lines", "flags", "split_at"),
    [
        ("P\tall\tw+,x+,y+,z+\t*\nP\tpart\tx+,y+,z+\t*\n", "", "'x'"),
        ("P\tall\tw+,x+,y+,z+\t*\n", "--terminals w,y,z", "'y'"),
        ("P\tall\tw+,x+,y+,z+\t*\nP\tpart\tx+,y+,z+\t*\n", "--terminals w,z", None),
        ("P\tleft\tw+,x+\t*\nP\tright\tx+,y+,z+\t*\n", "", None),
    ],
)
def test_gfa_lines_that_are_split_at_terminals(proved, lines, flags, split_at):
    notes = proved(f"solve g.gfa {flags}", {"g.gfa": GFA + lines})["notes"]
    assert (
        f"terminals {split_at}. Those lines are split" in notes
        if split_at
        else "split" not in notes
    )


def test_a_transformer_of_a_standard_type(proved):
    lines, typed = (
        "name,bus0,bus1,s_nom\n1,p,q,9\n",
        "name,bus0,bus1,type\n1,q,r,40 MVA 110/20 kV\n",
    )
    notes = proved("solve g --terminals p,r", g__lines=lines, g__transformers=typed)["notes"]
    assert "standard type" in notes


def test_a_refusal_shows_the_notes_that_explain_it_and_no_others(refused):
    links = "name,bus0,bus1,bus2,p_nom\n1,p,q,r,5\n"
    assert "'bus2' is not used" in refused("solve g --terminals p,r", g__links=links)
    assert "Notes" not in refused("solve n.csv --terminals p,x", n=PATH)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("t.xml", '<data>\n<interval>\n<tazRelation from="p" to="r" count="3"/>', "SUMO"),
        ("t.xml", '<demand><timeSlice>\n<odPair origin="p" destination="r" amount="3"/>', "SUMO"),
        ("t.dat", '<links kind="any">\n<link from="p" to="r"/>\n</links>\n', "other XML"),
        ("t.yml", "links: [[p, r, 3]]\n", "YAML"),
        ("t.txt", "# a model\nname: ring\nlinks:\n  - source: p\n    target: r\n", "YAML"),
        (
            "t.aem",
            b"\x01\x00\x09" + bytes(200),
            "AequilibraE matrix, which is not read. Export it as OMX",
        ),
        ("t.npy", b"\x93NUMPY\x01\x00", "NumPy"),
        ("t.feather", b"ARROW1\x00\x00\xff", "Feather"),
        ("t.bin", bytes(range(200)), "binary format"),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else None,
)
@pytest.mark.parametrize("line", ["solve {} --terminals p,r", "solve n.csv --demands {}"])
def test_a_format_that_is_not_read_is_named(refused, line, name, content, words):
    assert words in refused(line.format(name), {name: content}, n=PATH)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_skipping_lines_keeps_the_numbers_of_the_rest(proved, refused, small_blocks, end):
    text = ("3 2\n" + "7 " * 300 + "\n\np q 8Gbps 1ms\nq r 5Gbps 1ms\n").replace("\n", end)
    line = "solve n.txt --terminals p,r --no-header --skip-lines 3"
    assert proved(line, {"n.txt": text})["value"] == 5 * 10**9
    assert "line 5" in refused(line, {"n.txt": text.replace("5Gbps", "?")})


def test_blank_demands_may_be_zero(proved, refused):
    assert "line 3: the demand is blank" in refused(SOLVE, n=PATH, d=DEMAND + "p,q,\nq,r,NA\n")
    result = proved(f"{SOLVE} --skip-blank-demands")
    assert (result["total_demand"], "taken as 0: 2" in result["notes"]) == (7, True)


def test_visums_dash_is_no_trips(proved):
    matrix = {"d.mtx": "$O;D2\n0 24\n2.00\np r 1.25\nr p -\n"}
    assert proved("solve n.csv --demands d.mtx", matrix, n=PATH)["value"] == Decimal("2.5")


@pytest.mark.parametrize(
    ("matrix", "total"),
    [
        (",p,q,All\np,0,2,2\nq,1,0,1\nAll,1,2,3\n", 3),
        (",p,q,Σ\np,0,2,2\nq,1,0,1\nΣ,1,2,3\n", 3),
        (",Total,p,q\np,2,0,2\nq,1,1,0\n", 3),
        (",p,q,Sum\np,0.4,2.2,3\nq,1,0,1\n", Decimal("3.2")),
        (",p,q,Total Depot\np,0,2,4\nq,1,0,1\nTotal Depot,1,3,0\n", 12),
        (",p,q,All\np,0,2,2\nq,1,0,2\nAll,1,3,0\n", 11),
    ],
)
def test_a_margin_is_left_out_only_if_it_holds_the_sums(proved, read, matrix, total):
    network = "source,target,capacity\np,q,50\nq,All,50\nq,Total Depot,50\n"
    assert proved(SOLVE, n=network, d=matrix)["total_demand"] == total
    assert sum(capacity for *_, capacity in read(matrix, format="matrix").edges) == total


def test_a_total_that_is_no_sum_explains_its_refusal(refused):
    assert "does not hold the sums" in refused(SOLVE, n=PATH, d=",p,q,Total\np,0,2,9\nq,1,0,1\n")
