"""A delta gives what the whole changed file would, by its hash. The stores play no part here."""

import csv
import io
from dataclasses import replace
from random import Random

import pandas as pd
import pytest

from skewflow.errors import InputError, called_from_shell
from skewflow.formats.deltas.merging import changed_stream
from skewflow.formats.deltas.reading import read_delta
from skewflow.formats.options import ReadOptions
from skewflow.network.conventions import Conventions
from skewflow.runs.ingest import read_through, source_record
from skewflow.store.content import content_hash
from skewflow.store.spool import spooled
from tests.support import format_samples

AMOUNTS = ["0", "3", "7", "2.5", "0.125", "inf"]
COUNTS, FLAGS, SIDES = ["1", "2", "3"], ["true", "false"], ["in", "out"]
# For each sort of table: its ends and any id, the cells of its other columns, and the options.
TABLES = {
    "plain": ("source target", {"capacity": AMOUNTS, "km": ["", "4", "1.50"]}, {}),
    "ids": ("from to edge_id", {"bandwidth": AMOUNTS, "owner": ["", "a, b", "é"]}, {}),
    "named": (
        "x y",
        {"w": AMOUNTS, "capacity": COUNTS},
        {"source": "x", "target": "y", "capacity": "w"},
    ),
    "arcs": ("source target", {"capacity": AMOUNTS}, {"kind": "directed"}),
    "mixed": ("source target id", {"capacity": AMOUNTS, "directed": FLAGS}, {}),
    "duplex": ("source target", {"capacity": AMOUNTS, "directed": FLAGS}, {"duplex": True}),
    "sides": (
        "source target id",
        {"capacity": AMOUNTS, "source_side": SIDES, "target_side": SIDES},
        {},
    ),
    "reversed": ("u v id", {"capacity": AMOUNTS, "way": ["yes", "no", "-1"]}, {"direction": "way"}),
    "where": (
        "source target",
        {"capacity": AMOUNTS, "on": ["1", "1", "1", "0"]},
        {"where": "on=1"},
    ),
    "product": ("source target", {"n": COUNTS, "m": COUNTS}, {"capacity": "n * m * 10"}),
    "default": (
        "source target",
        {"capacity": ["", "2.75"]},
        {"default_capacity": 9, "decimals": 1},
    ),
    "units": ("source target", {"capacity": ["10 Gbps", "400 Mbps", "2.5G", "inf"]}, {}),
    "prefixes": ("source target", {"capacity": ["622M", "10G", "1.5k"]}, {}),
    "gmns": (
        "from_node_id to_node_id link_id",
        {"capacity": AMOUNTS, "lanes": COUNTS, "directed": FLAGS},
        {},
    ),
    "pypsa": ("bus0 bus1 name", {"s_nom": COUNTS, "s_max_pu": ["", "0.7"], "active": FLAGS}, {}),
    "pgrouting": (
        "source target id",
        {"capacity": ["4", "6", "-1"], "reverse_capacity": ["5", "-1"]},
        {},
    ),
}


@pytest.fixture
def hashed(write):
    def hashed(text, name="whole.csv", **options):
        with read_through(write(text, name), ReadOptions(**options)) as (spool, _):
            return content_hash(spool)

    return hashed


@pytest.fixture
def stored(write):
    """A network and its record, as a version has them."""

    def stored(text, name="base.csv", **options):
        with read_through(write(text, name), ReadOptions(**options)) as (spool, record):
            return replace(spool.network(), origin="net@1"), record

    return stored


@pytest.fixture
def changed(write):
    """The next network and its record, and its hash."""

    def changed(base, delta, **keywords):
        options = ReadOptions(**keywords)
        delta = read_delta(write(delta, "delta.csv") if isinstance(delta, str) else delta, options)
        with spooled(changed_stream(*base, delta, options)) as spool:
            return (spool.network(), source_record(spool, options)), content_hash(spool)

    return changed


def as_csv(rows, header):
    writer = csv.DictWriter(text := io.StringIO(), header, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


@pytest.mark.slow(but=8)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sort", TABLES)
def test_deltas_in_a_row_give_the_whole_changed_file(sort, seed, stored, changed, hashed):
    random, (keys, others, options) = Random(seed), TABLES[sort]
    keys = keys.split()
    pairs = [(f"n{a}", f"n{b}") for a in range(12) for b in range(a)]
    random.shuffle(pairs)

    def cells():
        return {title: random.choice(choices) for title, choices in others.items()}

    def new_row():
        ends = random.sample(pairs.pop(), 2)
        return dict(zip(keys, [*ends, f"e{len(pairs)}"], strict=False)) | cells()

    rows, header = [new_row() for _ in range(14)], [*keys, *others]
    base = stored(as_csv(rows, header), **options)
    for _ in range(3):
        adds = random.random() < 0.5
        given = header if adds else [*(keys[2:] or keys), random.choice([*others])]
        delta = [row | cells() for row in random.sample(rows, 5)]
        for place, change in enumerate(delta):
            row = next(row for row in rows if all(row[key] == change[key] for key in keys))
            row |= {title: change[title] for title in given}
            if place < 2:
                change["action"] = "delete"
                rows.remove(row)
        rows += (added := [new_row() for _ in range(3 * adds)])
        order = random.sample([*given, "action"], len(given) + 1)
        base, digest = changed(base, as_csv([*delta, *added], order))
        assert digest == hashed(as_csv(rows, header), **options)


PLAIN = "source,target,capacity\n"
WITH_IDS = "id,source,target,capacity\n1,a,b,1\n2,a,b,2\n3,b,c,3\n"
SIDED = "source,target,capacity,source_side,target_side\n"
MIXED = "source,target,capacity,directed\n"


@pytest.mark.parametrize(
    ("base", "delta", "whole"),
    [
        (f"{PLAIN}a,b,1\nb,c,2\n", "to,from,capacity\na,b,5\n", f"{PLAIN}a,b,5\nb,c,2\n"),
        (f"{PLAIN}a,b,1\n", PLAIN, f"{PLAIN}a,b,1\n"),
        (f"{PLAIN}a,b,1\n", f"{PLAIN}c,d,1\nc,d,2\n", f"{PLAIN}a,b,1\nc,d,1\nc,d,2\n"),
        (f"{PLAIN}a,b,1\n", "source;target;capacity\na;b;1,5\n", f"{PLAIN}a,b,1.5\n"),
        (f"{PLAIN}1,2,1\n", f"{PLAIN}1.0,2.0,4\n", f"{PLAIN}1,2,4\n"),
        (
            "source;target;capacity;km\na;b;1,5;2,5\nb;c;1;1\n",
            "source;target;km\nb;c;0,25\n",
            "source;target;capacity;km\na;b;1,5;2,5\nb;c;1;0,25\n",
        ),
        (
            f"{PLAIN}a,b,1\nb,c,2\n",
            "source,target,owner\nb,c,us\n",
            "source,target,capacity,owner\na,b,1,\nb,c,2,us\n",
        ),
        (
            "bus0,bus1,s_nom,active\na,b,,false\nb,c,2,true\n",
            "bus0,bus1,s_nom\nb,c,3\n",
            "bus0,bus1,s_nom,active\na,b,,false\nb,c,3,true\n",
        ),
        ("a b 1\nb c 2\n", f"{PLAIN}b,c,3\n", "a b 1\nb c 3\n"),
        ("% bip\n1 1 5\n2 1 6\n", f"{PLAIN}1,2,7\n2,1,8\n", "% bip\n1 1 5\n2 1 8\n1 2 7\n"),
        (f"{MIXED}a,b,1,true\n", f"{PLAIN}b,a,2\n", f"{MIXED}a,b,1,true\nb,a,2,true\n"),
        (f"{MIXED}a,b,1,false\n", f"{MIXED}b,a,2,true\n", f"{MIXED}b,a,2,true\n"),
        (
            f"{SIDED}a,b,1,out,in\na,b,2,in,in\n",
            f"{SIDED}b,a,7,in,out\nb,a,8,out,out\n",
            f"{SIDED}a,b,7,out,in\na,b,2,in,in\nb,a,8,out,out\n",
        ),
        (
            WITH_IDS,
            "id,source,target,capacity,action\n2,b,a,5,\n,c,b,6,update\n4,a,b,7,add\n1,,,,DELETE\n",
            "id,source,target,capacity\n2,b,a,5\n3,b,c,6\n4,a,b,7\n",
        ),
    ],
)
def test_how_rows_match(base, delta, whole, stored, changed, hashed):
    assert changed(stored(base), delta)[1] == hashed(whole)


@pytest.mark.parametrize(
    ("delta", "options", "words"),
    [
        (f"{PLAIN}b,c,1\nb,a,5\n", {}, "line 3: 2 edges of net@1 have the ends 'b' and 'a'"),
        (
            "id,action\n3,delete\n9,delete\n",
            {},
            "line 3: net@1 has no edge with the id '9' to delete",
        ),
        ("source,target,action\na,c,delete\n", {}, "line 2: net@1 has no edge with the ends"),
        ("id,capacity\n9,1\n", {}, "line 2: net@1 has no edge with the id '9' to change"),
        ("id,capacity\n3,1\n3,2\n", {}, "line 3: this is the same edge as at"),
        ("id,capacity\n1,1\n3,many\n", {}, "delta.csv, line 3: capacity 'many'"),
        ("id,capacity\n3,\n", {}, "delta.csv, line 2: capacity is blank"),
        ("id,source,target\n4,x,y\n", {}, "delta.csv, line 2: capacity is blank"),
        ("id,capacity\n,1\n", {}, "line 2: it has no id, nor both ends"),
        ("id,action\n3,remove\n", {}, "line 2: action is 'remove'"),
        ("id,weight\n3,1\n", {}, "pass --capacity weight"),
        ("id,capacity (Gbps)\n3,1\n", {}, "has no column 'capacity (Gbps)'"),
        ("id;capacity\n3;1.200\n", {}, "ambiguous"),
        ("name,capacity\n3,1\n", {}, "no columns say which edge"),
        ("id,capacity,Capacity\n3,1,2\n", {}, "would change the same column"),
        ("id,action\n1,delete\n2,delete\n3,delete\n", {}, "would delete every edge"),
        ("id,capacity\n3,1\n", {"kind": "directed"}, "was read without this --kind"),
        ("", {}, "not even a header"),
    ],
)
def test_refusals(delta, options, words, stored, changed):
    with called_from_shell(), pytest.raises(InputError) as refusal:
        changed(stored(WITH_IDS), delta, **options)
    assert words in str(refusal.value)


def test_a_bare_number_does_not_pass_among_units(stored, changed):
    with pytest.raises(InputError, match="line 2: capacity '20' is not in the same unit"):
        changed(stored(f"{PLAIN}a,b,10 Gbps\nb,c,1 Gbps\n"), f"{PLAIN}b,c,20\n")


def test_a_frame_and_a_named_column(stored, changed, hashed):
    frame = pd.DataFrame({"id": [3, 1], "weight": [0.5, None], "action": [None, "delete"]})
    whole = "id,source,target,capacity\n2,a,b,2\n3,b,c,0.5\n"
    assert changed(stored(WITH_IDS), frame, capacity="weight")[1] == hashed(whole)


@pytest.mark.parametrize("again", [False, True])
def test_listed_nodes_stay_and_the_others_go_with_their_edges(
    again, write, stored, changed, hashed
):
    nodes = write("node,label,terminal\na,First,yes\nb,,yes\nc,Third,\nz,Apart,\n", "places.csv")
    base = stored(f"{PLAIN}d,a,1\nc,a,1\nb,a,2\n", nodes=nodes)
    delta = "source,target,capacity,action\nd,a,,delete\nc,a,,delete\nq,b,4,\n"
    (network, record), digest = changed(base, delta, nodes=nodes if again else None)
    assert digest == hashed(f"{PLAIN}b,a,2\nq,b,4\n", nodes=nodes)
    assert [*network.meaning.terminals] == ["a", "b"]
    assert record["notes"][:2] == [
        "Rows of net@1: 0 changed, 1 added, 2 deleted.",
        "New nodes: 'q'.",
    ]


def test_renamed_nodes_go_by_their_ids_too(write, stored, changed, hashed):
    options = {"nodes": write("node,city\n1,Oslo\n2,Rome\n", "places.csv"), "names": "city"}
    base = stored(f"{PLAIN}1,2,1\n", **options)
    for delta in (f"{PLAIN}2,1,5\n", f"{PLAIN}Oslo,Rome,5\n"):
        assert changed(base, delta)[1] == hashed(f"{PLAIN}1,2,5\n", **options)


@pytest.mark.parametrize("name", format_samples.SAMPLES)
def test_every_format_takes_a_delta(name, stored, changed, hashed):
    base = network, _ = stored(format_samples.SAMPLES[name], name)
    assert changed(base, "source,target\n")[1] == hashed(format_samples.SAMPLES[name], name)
    sides = (",source_side,target_side", ",out,in") if network.kind == "bidirected" else ("", "")
    (after, _), _ = changed(base, "source,target,capacity{}\nnew,newer,12{}\n".format(*sides))
    assert (after.edge_count, after.meaning) == (network.edge_count + 1, network.meaning)
    assert after.capacities.decimals().tolist() == [*network.capacities.decimals(), 12]


@pytest.mark.parametrize("sort", ["plain", "ids", "mixed", "duplex", "sides", "gmns", "pgrouting"])
def test_a_version_that_recorded_no_layout_takes_one_too(sort, stored, changed, hashed):
    random, (keys, others, options) = Random(1), TABLES[sort]
    header = [*keys.split(), *others]
    rows = [
        dict(zip(keys.split(), (f"a{k}", f"b{k}", k), strict=False))
        | {title: random.choice(choices) for title, choices in others.items()}
        for k in range(9)
    ]
    network, record = stored(as_csv(rows[:8], header), **options)
    del record["conventions"]
    base = replace(network, conventions=Conventions.of_version(record)), record
    assert changed(base, as_csv(rows[8:], header))[1] == hashed(as_csv(rows, header), **options)


def test_a_folder_of_several_tables_takes_none(write, changed):
    write("name,bus0,bus1,s_nom\n1,a,b,5\n", "grid/lines.csv")
    folder = write("name,bus0,bus1,p_nom\n1,b,c,5\n", "grid/links.csv").parent
    with (
        read_through(folder, ReadOptions()) as (spool, record),
        pytest.raises(InputError, match="takes no delta"),
    ):
        changed((spool.network(), record), "name,s_nom\n1,6\n")


def test_a_named_column_is_never_passed_over(stored, changed, hashed):
    header, delta = "source,target,capacity,km\n", "source,target,km\na,b,7\n"
    assert changed(stored(f"{header}a,b,1,2\n"), delta, capacity="km")[1] == hashed(
        f"{header}a,b,7,2\n"
    )
    with pytest.raises(InputError, match="was read without this `capacity`"):
        changed(stored(f"{header}a,b,1,2\n", capacity=5), delta, capacity="km")
