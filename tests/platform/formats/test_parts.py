"""Several files, a pattern or a folder are one table."""

import io
from itertools import pairwise
from random import Random

import pandas as pd
import psutil
import pytest

import skewflow
from skewflow.formats.loading import open_stream, source_files, unchanged_parts
from skewflow.formats.options import ReadOptions
from skewflow.formats.text.parts import default_name
from skewflow.network.network import have_same_edges
from tests.support.packing import gzipped

HEADER = "source,target,capacity\n"
ONE, TWO = f"{HEADER}a,v,2\nb,v,2\n", "Capacity;target;source\n2;v;c\n"


@pytest.fixture
def drop(write):
    write(TWO, "drop/links-2.csv")
    return write(ONE, "drop/links-1.csv").parent


@pytest.mark.parametrize(
    "given", ["drop", "'drop/links-*.csv'", "drop/links-2.csv drop/links-1.csv", "'**/links-?.csv'"]
)
def test_parts_are_read_in_order_of_name_and_by_heading(drop, write, proved, read, given):
    for name in ("_SUCCESS", ".links-1.csv.crc", ".links-3.csv", "~$links.xlsx", "links.done"):
        write("x", f"drop/{name}")
    if "**" in given:
        write(ONE, "_temporary/links-4.csv")
    result = proved(f"solve {given} --terminals a,b,c")
    assert result["value"] == 3
    assert "Read these parts as one table: 'links-1.csv', 'links-2.csv'." in result["notes"]
    assert "not read" not in result["notes"]
    assert read([*drop.iterdir()]).edges == [("a", "v", 2), ("b", "v", 2), ("c", "v", 2)]


@pytest.mark.parametrize("seed", range(6))
def test_any_cut_into_any_formats_reads_as_the_whole(seed, write, read, tmp_path):
    random = Random(seed)
    rows = [
        (f"n{random.randrange(9)}", f"m{k}", random.randrange(40) / 4, k, "") for k in range(30)
    ]
    whole = pd.DataFrame(rows, columns=["bus0", "bus1", "s_nom", "id", "active"])
    whole.loc[[20, 25], "active"] = "false"  # which the first part does not show to be a switch
    cuts = [0, *sorted(random.sample(range(1, 15), 3)), 30]
    for number, (start, end) in enumerate(pairwise(cuts)):
        part = whole[start:end].sample(frac=1, axis=1, random_state=seed + number)
        text, form = part.to_csv(index=False), random.choice(["csv", "csv.gz", "tsv", "parquet"])
        part.astype(str).to_parquet(packed := io.BytesIO(), index=False)
        content = {
            "csv": text,
            "csv.gz": gzipped(text.encode()),
            "tsv": text.replace(",", "\t"),
            "parquet": packed.getvalue(),
        }
        write(content[form], f"drop/part-{number}.{form}")
    parts, one = read(tmp_path / "drop"), read(whole.to_csv(index=False))
    assert (parts.names, parts.capacities[20]) == (one.names, "0")
    assert have_same_edges(parts.network, one.network)


def test_what_is_left_out_of_a_folder_is_named(drop, write, read):
    for name in ("links-3.csv.tmp", "notes.pdf", "nodes.csv", "README.txt", "_old.csv"):
        write(f"{HEADER}x,y,1\n", f"drop/{name}")
    write("", "drop/links-0.csv")
    write(HEADER, "drop/links-4.csv")
    (drop / "archive").mkdir()
    result = read(drop)
    assert len(result.edges) == 3
    assert "Parts that are empty: 'links-0.csv'." in result.notes
    left = "'README.txt', '_old.csv', 'archive', 'links-3.csv.tmp', 'nodes.csv', 'notes.pdf'"
    assert f"Files not read: {left}." in result.notes
    places = write("node,label\na,First\n", "drop/places.csv")
    assert read(drop, nodes=places).nodes["label"]["a"] == "First"


@pytest.mark.parametrize(
    ("third", "words"),
    [
        (f"{HEADER}d,v,1\ne,v,many\n", "links-3.csv, line 3: capacity 'many'"),
        ("source,target,weight\nd,v,1\n", "links-3.csv lacks 'capacity' and has 'weight', unlike"),
        ("source,target,capacity (Gbps)\nd,v,1\n", "has 'capacity (Gbps)'"),
        ("source,target,capacity,directed\nd,v,1,yes\n", "links-3.csv has 'directed'"),
        ("d,v,1\ne,v,1\n", "links-3.csv has no header"),
        ("source;target;capacity\nd;v;1.200\n", "links-3.csv, line 2: capacity '1.200' is ambig"),
        ("graph [ node [ id 1 ] ]", "is no list of edges"),
    ],
)
def test_an_error_names_its_part(drop, write, refusal, third, words):
    write(third, "drop/links-3.gml" if third.startswith("graph") else "drop/links-3.csv")
    assert words in refusal(drop / "links-*")


def test_wrong_lists_and_patterns(drop, refusal):
    assert "none that matches" in refusal(drop / "other-*.csv")
    assert "no such file" in refusal([drop / "links-1.csv", drop / "links-9.csv"])
    assert "Give each part once" in refusal([drop / "links-1.csv", drop / "links-*.csv"])
    assert "The network is a list" in refusal([("a", "b", 1)])


def test_a_name_with_wildcards_is_a_file_first_and_one_match_is_any_format(write, read):
    write(TWO, "net1.csv")
    assert len(read(ONE, "net[1].csv").edges) == 2
    graph = write(
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 4 ] ]", "g-7.gml"
    )
    assert read(graph.parent / "g-*.gml").capacities == ["4"]
    assert source_files(graph.parent / "g-*.gml", ReadOptions()) == [graph]


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("in/links-*.csv.gz", "links"),
        (["in/links-2026-01-a.csv", "in/links-2026-01-b.csv", "in/_SUCCESS"], "links"),
        (["in/north.csv", "in/nordic.csv"], "in"),
        ("in/*/*.csv", "in"),
        (["in/links-1.csv"], "links-1"),
    ],
)
def test_the_name_is_the_same_every_night(given, name):
    assert default_name(given) == name


def test_a_part_that_arrives_meanwhile_is_noticed(drop, write):
    with (
        pytest.raises(skewflow.InputError, match="came or went"),
        unchanged_parts(drop, ReadOptions()),
    ):
        write(ONE, "drop/links-3.csv")


def test_parts_are_open_one_at_a_time(write, monkeypatch):
    monkeypatch.setattr("skewflow.formats.joining.BATCH_CELLS", 6)
    for number in range(40):
        folder = write(ONE, f"drop/{number}.csv").parent
    with open_stream(folder, ReadOptions()) as stream:
        held = [psutil.Process().open_files() for _ in stream.edges]
    assert len(held) == 40
    assert max(sum(str(folder) in file.path for file in files) for files in held) == 1
