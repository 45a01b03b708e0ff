import shlex
import tempfile
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import Phase, given, settings, strategies as st

from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.collect import stream_of
from skewflow.store.content import content_hash
from skewflow.store.spool import spooled
from skewflow.writers.exporting import export
from tests.support.solutions import AWKWARD

NAMES = st.sampled_from([*AWKWARD, "a", "b", "-5", "1,5", "% x", "a b", "source"])
CAPACITIES = st.sampled_from(["0", "1", "1.234", "1000", "inf", "0.000001", "12345678901.5"])
CELLS = st.sampled_from(["", "x", "=A1", "-1", "2.50", "a;b"])
SIDES = st.sampled_from(["in", "out"])


def version_of(network):
    with spooled(stream_of(network)) as spool:
        return content_hash(spool)


def read_back(network, path):
    notes = export(network, path)
    flags = shlex.split(notes.pop(0))[4:] if notes and notes[0].startswith("Read it back") else []
    options = {flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    return load_network(path, ReadOptions(**options)), notes


@st.composite
def networks(draw):
    kinds = [{}, {"source_side": SIDES, "target_side": SIDES}, {"directed": st.booleans()}]
    row = {"source": NAMES, "target": NAMES, "capacity": CAPACITIES, **draw(st.sampled_from(kinds))}
    row |= dict.fromkeys(draw(st.lists(st.sampled_from(["id", "weight", "=km", "from"]))), CELLS)
    edges = pd.DataFrame(draw(st.lists(st.fixed_dictionaries(row), min_size=1, max_size=6)))
    node = {"node": NAMES, "terminal": st.sampled_from(["", "yes", "north", "=south"])}
    node |= dict.fromkeys(draw(st.lists(st.sampled_from(["label", "id", "size"]))), CELLS)
    nodes = draw(st.lists(st.fixed_dictionaries(node), unique_by=lambda n: n["node"], max_size=6))
    return load_network(edges, ReadOptions(nodes=pd.DataFrame(nodes) if nodes else None))


@pytest.mark.slow
@settings(max_examples=50, phases=[Phase.generate])
@given(networks())
def test_a_network_reads_back_as_the_same_version(network):
    with tempfile.TemporaryDirectory() as folder:
        copy, notes = read_back(network, Path(folder) / "my network.csv")
    assert notes == []
    assert version_of(copy) == version_of(network)


def test_a_skew_symmetric_network_needs_its_kind(tmp_path):
    arcs = pd.DataFrame({"source": ["a", "b'"], "target": ["b", "a'"], "capacity": [1, 1]})
    network = load_network(arcs, ReadOptions(kind="skew-symmetric"))
    copy, notes = read_back(network, tmp_path / "out.csv")
    assert (version_of(copy), notes) == (version_of(network), [])


@pytest.mark.parametrize(
    ("name", "text", "lost"),
    [
        ("in.max", "p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n", "from source to sink only"),
        (
            "in.tntp",
            "<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 2\n1 3 5 ;\n3 2 5 ;\n",
            "which nodes carry no through traffic",
        ),
    ],
)
def test_what_csv_cannot_say_is_said(tmp_path, name, text, lost):
    (tmp_path / name).write_text(text)
    _, [note] = read_back(load_network(tmp_path / name, ReadOptions()), tmp_path / "out.csv")
    assert note.endswith(f"{lost}.")
