"""The first pass: numbering, the content hash, and columns as properties."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, strategies as st

from skewflow.errors import InputError
from skewflow.network.batches import EdgeBatch, Learned, Meaning, NetworkStream, NodeBatch
from skewflow.network.collect import collect, stream_of
from skewflow.store import properties, spool as spooling
from skewflow.store.content import content_hash
from skewflow.store.schema import EDGES as EDGE_ROWS
from skewflow.store.spool import spooled

EDGES = [("a", "b", 10, "x"), ("c", "a", 25, None), ("b\0", "c", -1, "yz")]


def batch(rows, decimals=1):
    source, target, capacity, note = zip(*rows, strict=True)
    sides = np.zeros(len(rows), np.int8)
    columns = {"note": pa.array(note, pa.string())} if any(note) else {}
    ends = pa.array(source), pa.array(target)
    return EdgeBatch(*ends, sides, sides, np.array(capacity), decimals, columns)


def stream(*batches, nodes=(), **meaning):
    learned = Learned(meaning=Meaning("undirected", **meaning))
    return NetworkStream("test", iter(batches), iter(nodes), lambda: learned)


def digest(stream):
    with spooled(stream) as spool:
        return content_hash(spool)


def test_the_hash_never_changes():
    stored = "3dcc16c056e4fc74f781e727fd17c8a0d3ff18e4e6c9ab7a6392b602922267b2"
    assert digest(stream(batch(EDGES))) == stored


def test_the_hash_ignores_how_the_content_arrived():
    pieces = batch([("a", "b", 1, "x")], decimals=0), batch(EDGES[1:2]), batch(EDGES[2:])
    again = stream_of(replace(collect(stream(batch(EDGES))), origin="other", notes=("note",)))
    assert digest(stream(*pieces)) == digest(stream(batch(EDGES))) == digest(again)


@pytest.mark.parametrize("window_bytes", [1, 60, 10**6])
def test_a_spool_holds_the_network_in_any_windows(monkeypatch, window_bytes):
    def pieces():
        edges = batch([("a", "b", 1, None)], decimals=0), batch(EDGES[1:2]), batch(EDGES[2:])
        return stream(*edges, nodes=[NodeBatch(pa.array(["d", "a"]), {"x": pa.array(["1", "2"])})])

    whole, known = collect(pieces()), digest(pieces())
    monkeypatch.setattr(spooling, "_WINDOW_BYTES", window_bytes)
    with spooled(pieces()) as spool:
        assert content_hash(spool) == known
        for name, found in vars(spool.network()).items():
            value = getattr(whole, name)
            assert np.array_equal(found, value) if isinstance(value, np.ndarray) else found == value


def test_the_hash_sees_every_change():
    whole = batch(EDGES)
    changed = [
        stream(whole),
        stream(batch(EDGES[::-1])),
        stream(batch(EDGES, decimals=2)),
        stream(replace(whole, source=whole.target, target=whole.source)),
        stream(replace(whole, source_side=np.ones(3, np.int8))),
        stream(replace(whole, columns={"note": pa.array(["xy", None, "z"])})),
        stream(replace(whole, columns={"other": whole.columns["note"]})),
        stream(whole, nodes=[NodeBatch(pa.array(["d"]))]),
        stream(whole, nodes=[NodeBatch(pa.array(["a"]), {"x": pa.array(["1"])})]),
        stream(whole, closed=("a",)),
        stream(whole, terminals={"a": ("a",)}),
    ]
    assert len(set(map(digest, changed))) == len(changed)


def test_a_name_too_long_for_an_index_is_refused():
    with pytest.raises(InputError, match="longer than"):
        digest(stream(batch([("é" * 4001, "b", 1, None)])))


@pytest.mark.parametrize(
    ("text", "numeric"),
    [
        *((text, True) for text in ("0", "-12", "4.90", "1e-05", "9223372036854775807", "-0")),
        *((text, False) for text in ("007", "+1", "9223372036854775808", "nan", "1e999", "\u0661")),
        ("0.12345678901234567890", False),
    ],
)
def test_what_counts_as_a_number(text, numeric):
    assert properties.all_numbers("km", pa.array(["1", None, text])) is numeric


NAMES = st.sampled_from(["number", "column_number", "x", "x_text", "", "\0", "id", "k" * 300])
CELLS = st.lists(st.none() | st.text("01.-e", min_size=1, max_size=4), min_size=2, max_size=2)


@given(st.dictionaries(NAMES, CELLS))
def test_columns_come_back_as_the_same_text(table):
    columns = {name: pa.array(cells, pa.string()) for name, cells in table.items()}
    numeric = {name: properties.all_numbers(name, cells) for name, cells in columns.items()}
    plan = properties.plan_properties(numeric, EDGE_ROWS.keys)
    keys = [key for _, *both in plan for key in both if key is not None]
    assert len(set(keys) - {"", *EDGE_ROWS.keys}) == len(keys)
    rows = properties.property_maps(plan, columns, 2)
    assert properties.text_columns(plan, rows) == columns
