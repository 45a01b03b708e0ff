"""What the notes say was left unread, and that following their advice gives the right answer."""

import re
from decimal import Decimal

import pytest

from tests.support.format_samples import GRAPHML

HEADER = "source,target,capacity"
STAR = f"{HEADER}\nEly,hub,6\nhub,Ayr,4\nhub,Rye,50\nRye,Wye,50\n"


def test_an_ordinary_file_has_one_note(answer, write):
    write("unrelated", "accounts.csv")
    notes = answer(f"id,{HEADER},empty\n1,p,q,3,\n", "--terminals p,q").notes
    assert notes == "Read as CSV: capacity from 'capacity'; nothing gives a direction."


@pytest.mark.parametrize(
    ("content", "flags", "said"),
    [
        (f"{HEADER},directed\np,q,1,true\n", "", "direction from 'directed'"),
        (f"{HEADER}\np,q,1\n", "--kind directed", "every edge one-way, by --kind directed"),
        (
            f"{HEADER},km,owner\np,q,1,2,x\n",
            "",
            "Not used for capacity or direction: 'km', 'owner'",
        ),
        ("0,1,2\np,q,5\n", "", "If it is a header, pass --header --source 0"),
    ],
)
def test_what_was_used_and_what_was_not(answer, content, flags, said):
    assert said in answer(content, f"--terminals p,q {flags}").notes


@pytest.mark.parametrize(
    ("column", "cells", "right"),
    [
        ("active", ("True", "True", "False"), 4),
        ("isInService", ("1", "", "0"), 4),
        ("out_of_service", ("no", "no", "yes"), 4),
        ("oneway", ("yes", "yes", "no"), 20),
        ("Two-way", ("FALSE", "FALSE", "TRUE"), 20),
        ("dir_flag", ("1", "-1", "0"), 24),
        ("parallel", ("1", "2", "1"), 26),
        ("efficiency", ("1", "0.5", "0.9"), 20),
        ("max_loading_percent", ("100", "50", "100"), 22),
        ("bw", ("1", "2", "3"), 4),
        ("unit", ("G", "M", "k"), 4_020_000),
    ],
)
def test_a_suspect_column_has_a_note_whose_flags_use_it(answer, column, cells, right):
    rows = zip(("p,m,6", "q,m,4", "p,q,20"), cells, strict=True)
    text = f"source,target,weight,{column}\n" + "".join(f"{row},{cell}\n" for row, cell in rows)
    value, notes = answer(text, "--terminals p,q")
    assert value == 24
    flags = re.search(rf"'{column}' is not used\..* pass (.*)\.$", notes, re.MULTILINE)[1]
    value, notes = answer(text, f"--terminals p,q {flags}")
    assert (value, f"'{column}' is not used" in notes) == (Decimal(right), False)


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("active", "True"),
        ("parallel", "1"),
        ("oneway", "no"),
        ("estate", "x"),
        ("speed_limit", "50"),
    ],
)
def test_a_column_that_could_change_nothing_is_only_named(read, column, cell):
    notes = read(f"{HEADER},{column}\np,q,1,{cell}\n").notes
    assert notes.endswith(f"direction. Not used for capacity or direction: '{column}'.")


def test_one_odd_cell_far_down_is_enough(read, small_blocks):
    text = f"{HEADER},status\n" + "p,q,1,up\n" * 200 + "p,q,1,down\n"
    assert "'status' is not used. It holds 'up', 'down'" in read(text).notes


def test_gmns_turns_and_dir_flag(answer, write):
    write("mvmt_id,node_id\n1,m\n", "movement.csv")
    write("zone_id\n1\n", "zone.csv")
    links = "link_id,from_node_id,to_node_id,dir_flag,capacity\n1,p,m,1,9\n2,q,m,0,7\n"
    value, notes = answer(links, "--terminals p,q", "link.csv")
    assert value == 0
    assert "pass --direction dir_flag" in notes
    assert "movement.csv is not read. Every turn is allowed.\nFiles not read: 'zone.csv'." in notes
    assert answer(links, "--terminals p,q --direction dir_flag", "link.csv").value == 7


def test_a_node_table_beside_or_with_limits_of_its_own(read, write):
    nodes = write("node,capacity,in_service\nEly,1,no\n", "nodes.csv")
    assert "nodes.csv is not read. To use its nodes, pass nodes=" in read(STAR).notes
    notes = read(STAR, nodes=nodes).notes
    assert "not read" not in notes
    assert "no limit, whatever it has in 'capacity', 'in_service'" in notes


def test_graph_files_have_such_notes_too(read):
    speeds = 'LinkSpeed 10 LinkSpeedUnits "G" LinkSpeedRaw 1e10', 'LinkSpeed 34 LinkSpeedUnits "M"'
    zoo = "graph [ " + "".join(f"edge [ source 1 target 2 {each} ] " for each in speeds) + "]"
    notes = read(zoo, "zoo.gml", capacity="LinkSpeed").notes
    assert "capacity='LinkSpeedRaw'" in notes
    assert "capacity='LinkSpeed * LinkSpeedUnits'" in notes
    streets = "graph [ directed 1 edge [ source 1 target 2 osmid 5 oneway 0 lanes 4 ] ]"
    assert "lanes of both directions" in read(streets, "osm.gml", capacity="lanes").notes
    assert "lanes of both" not in read(streets, "osm.gml", capacity=1).notes
    assert "Not used for capacity or direction: 'weight'" in read(GRAPHML, "g.graphml").notes


@pytest.mark.parametrize(
    ("rows", "flags", "said"),
    [
        ("p,m,1\nx,q,1\n", "", "no route to or from another: 'p', 'q'"),
        ("p,q,0\n", "", "no route to or from another: 'p', 'q'"),
        ("p,m,1\nq,m,1\n", "--kind directed", "no route to or from another: 'p', 'q'"),
        ("p,Ely,1\nely,q,1\n", "", "look alike: 'Ely' and 'ely'"),
        ("p,7,1\n7.0,q,1\n", "", "look alike: '7' and '7.0'"),
        ("p,1e+05,1\n100000,q,1\n", "", "look alike: '1e+05' and '100000'"),
    ],
)
def test_a_suspicious_shape(answer, rows, flags, said):
    value, notes = answer(f"{HEADER}\n{rows}", f"--terminals p,q {flags}")
    assert (value, said in notes) == (0, True), notes


def test_terminals_that_may_be_slips(answer, write):
    nodes = write("node,terminal\nEly,yes\nayr,yes\nWye,yes\n", "places.csv")
    assert "'ayr' has no edge. Did you mean 'Ayr'?" in answer(STAR, f"--nodes {nodes}").notes
    groups = write("node,terminal\nEly,South\nRye,south\nAyr,NA\n", "groups.csv")
    notes = answer(STAR, f"--terminals-file {groups}").notes
    assert "different terminals, though their names look alike: 'South' and 'south'" in notes
    assert "names of groups, and not as yes, no or blank: 'NA'" in notes
    assert "Nodes marked 'NA' are taken as no terminals" in answer(STAR, f"--nodes {groups}").notes


@pytest.mark.parametrize(
    "marks",
    [
        "VRAI VRAI FAUX FAUX",
        "ja ja nein nein",
        "ИСТИНА ИСТИНА ЛОЖЬ ЛОЖЬ",
        "T T F F",
        "x x - -",
        "yes yes NA N/A",
        "TRUE TRUE null None",
    ],
)
@pytest.mark.parametrize("option", ["--nodes", "--terminals-file"])
def test_words_for_yes_no_and_nothing_are_no_groups(answer, write, marks, option):
    rows = map(",".join, zip(("Ely", "Ayr", "Rye", "Wye"), marks.split(), strict=True))
    nodes = write("node,terminal\n" + "\n".join(rows), "places.csv")
    assert answer(STAR, f"{option} {nodes}").value == 4


def test_na_beside_other_codes_is_a_group(read, write):
    nodes = write("node,terminal\nEly,EU\nAyr,NA\nRye,NA\n", "places.csv")
    assert read(STAR, nodes=nodes).terminals == {"EU": ("Ely",), "NA": ("Ayr", "Rye")}


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        ("5,6.0,9\n6,7.0,2\n", "567"),
        ("5.0,6,9\n6.0,7,2\n", "567"),
        ('"""5""","""6""",9\n"""6""","""7""",2\n', "567"),
        ("5.0,6.0,9\n6.0,7.0,2\n", ["5.0", "6.0", "7.0"]),
    ],
)
@pytest.mark.parametrize("typed", ["{}", "{}.0"])
def test_what_an_export_did_to_names(answer, read, write, rows, names, typed):
    first, last = typed.format(5), typed.format(7)
    assert read(f"{HEADER}\n{rows}").names == list(names)
    assert answer(f"{HEADER}\n{rows}", f"--terminals {first},{last}").value == 2
    nodes = write(f"node,terminal\n{first},yes\n{last},yes\n", "places.csv")
    assert answer(f"{HEADER}\n{rows}", f"--nodes {nodes}").value == 2


def test_advice_fits_the_call_that_was_made(read):
    text = f"{HEADER},oneway,active\np,q,1,yes,1\nq,r,1,no,\nr,p,1,no,0\n"
    notes = read(text, kind="directed").notes
    assert "pass direction='oneway' in place of `kind`" in notes
    assert "pass where=['active=1', 'active=']" in notes
