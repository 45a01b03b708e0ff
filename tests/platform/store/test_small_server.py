"""Wide tables on a server with a small heap, which also refuses all but small transactions."""

import pandas as pd
import pytest

from skewflow.server import config
from skewflow.server.private import PrivateServer
from skewflow.store import graph, pieces
from skewflow.workspace import Workspace, stores_of
from tests.support.stores import graph_size

pytestmark = pytest.mark.slow

ROWS, COLUMNS = 300, 100


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    home = tmp_path_factory.mktemp("small")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SKEWFLOW_NEO4J_HEAP", "400m")
        patch.setattr(config, "_TEMPLATE", f"{config._TEMPLATE}db.memory.transaction.max=4m\n")
        try:
            with Workspace(home) as opened:
                yield opened
        finally:
            if process := PrivateServer(home).process():
                process.kill()


@pytest.fixture
def refusals(monkeypatch):
    """The server's refusals for memory, as they come."""
    heard = []
    monkeypatch.setattr(graph.OutOfMemory, "__init__", lambda _, text: heard.append(text))
    return heard


def wide(**columns):
    others = {
        f"c{k}": [f"{k} of {row}".ljust(100, ".") for row in range(ROWS)] for k in range(COLUMNS)
    }
    return pd.DataFrame(columns | others)


def test_what_the_server_refuses_is_done_in_pieces(workspace, refusals, tmp_path):
    before, ends = graph_size(stores_of(workspace)), [f"n{k}" for k in range(ROWS)]
    edges = wide(source="hub", target=ends, capacity=2)
    steps = {
        "run": lambda: workspace.run(edges, ends[:3], nodes=wide(name=ends), name="wide"),
        "verify": lambda: workspace.verify().faults,
        "delete": lambda: workspace.delete_network("wide", with_runs=True),
    }
    results = {}
    for name, step in steps.items():
        refusals.clear()
        results[name] = step()
        assert refusals, name
    assert (results["run"].value, results["verify"]) == (3, ())
    assert graph_size(stores_of(workspace)) == before


def test_long_cells_go_in_transactions_of_bounded_size(workspace, refusals, monkeypatch):
    monkeypatch.setattr(pieces, "TRANSACTION_BYTES", 400_000)
    names = [f"n{k}" for k in range(201)]
    columns = {"source": names[:-1], "target": names[1:], "capacity": 1, "shape": "1 2," * 20_000}
    workspace.run(pd.DataFrame(columns), ["n0", "n200"], name="long")
    assert workspace.verify()
    workspace.delete_network("long", with_runs=True)
    assert refusals == []


def test_a_row_that_cannot_fit_gets_one_message(workspace, monkeypatch):
    monkeypatch.setattr(pieces, "_PAUSE_SECONDS", 0)
    edge = pd.DataFrame({"source": ["a"], "target": "b", "capacity": 1, "shape": "x" * 5_000_000})
    with pytest.raises(graph.OutOfMemory, match="Raise SKEWFLOW_NEO4J_HEAP"):
        workspace.ingest(edge, name="huge")
    assert workspace.clean().leftovers == 1
