"""The store beside a bare driver loop that creates the same nodes and edges.

    python -m benchmarks.store --edges 1000000 --family random

Prints JSON. It runs a private Neo4j in a temporary folder, whatever the variables say.
`ingest` is timed from the file to the published version, and the bare loop from lists in memory.
"""

import json
import multiprocessing
import os
import statistics
import sys
import tempfile
import time
import uuid
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest.mock import patch

import click
import numpy as np

from benchmarks.memory import peak_megabytes
from benchmarks.networks import FAMILIES, KINDS, write_csv
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.network import Network
from skewflow.store.graph import Graph
from skewflow.store.roots import next_id
from skewflow.workspace import Workspace, stores_of
from skewflow_solver.network import IN, NO_SIDE, OUT

_BATCH = 20_000
_WARM_UP_EDGES = 40_000
_LOOK_UPS = 25

_BARE_NODES = """
MATCH (root:SkewflowRoot {key: $key})
UNWIND range(0, size($number) - 1) AS i
CREATE (root)-[:HAS_NODE]->(:NetworkNode {version_id: $id, number: $number[i], name: $name[i]})"""

_BARE_EDGES = """
UNWIND range(0, size($number) - 1) AS i
MATCH (a:NetworkNode {version_id: $id, number: $source[i]})
USING INDEX SEEK a:NetworkNode(version_id, number)
MATCH (b:NetworkNode {version_id: $id, number: $target[i]})
USING INDEX SEEK b:NetworkNode(version_id, number)
CREATE (a)-[:EDGE {
    number: $number[i], capacity: $capacity[i], capacity_units: $capacity[i],
    source_side: $source_side[i], target_side: $target_side[i]
}]->(b)"""

_THROUGH = """
MATCH (r:Run {id: $run}) WITH r LIMIT 1
MATCH (n:NetworkNode {version_id: r.version_id, name: $name})
USING INDEX SEEK n:NetworkNode(version_id, name)
MATCH (r)-[v:VISITS]->(n)
UNWIND v.paths AS number
MATCH (p:Path {run_id: r.id, number: number})
RETURN p.amount AS amount, p.nodes AS nodes ORDER BY amount DESC"""


def measure(
    edges: int,
    family: str = "random",
    kind: str = "bidirected",
    terminals: int = 16,
    home: Path | None = None,
) -> dict[str, Any]:
    """The figures for one network. With `home`, that workspace's server is used and left up."""
    with (
        patch.dict(os.environ, SKEWFLOW_NEO4J_URI="", SKEWFLOW_CATALOGUE_URL=""),
        tempfile.TemporaryDirectory() as scratch,
        Workspace(home or scratch) as workspace,
    ):
        file = Path(scratch, "network.csv")
        try:
            # The server's first large writes are slow while Java compiles itself.
            _measure(workspace, file, min(edges, _WARM_UP_EDGES), family, kind, terminals)
            return _measure(workspace, file, edges, family, kind, terminals)
        finally:
            if home is None:
                workspace.stop_server()


def _measure(
    workspace: Workspace, file: Path, edges: int, family: str, kind: str, terminals: int
) -> dict[str, Any]:
    write_csv(file, family, kind, edges, terminals)
    stores, name = stores_of(workspace), f"benchmark-{uuid.uuid4().hex[:8]}"
    network = load_network(file, ReadOptions(kind=kind))
    bare = _bare_loop(stores.graph, network)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        ingest, idle, peak = fresh.submit(_ingest, stores.settings.home, file, name, kind).result()
    solution = workspace.run(name, [f"t{k}" for k in range(terminals)])
    store, load = solution.seconds["store"], solution.seconds["load"]
    drawn = np.random.default_rng(0).choice(network.node_count, _LOOK_UPS)
    through = [_look_up(stores.graph, solution.run.id, network.names[k].as_py()) for k in drawn]
    return {
        "family": family,
        "kind": kind,
        "nodes": network.node_count,
        "edges": network.edge_count,
        "paths": len(solution.path_arrays.amount),
        "steps": len(solution.path_arrays.steps),
        "seconds": {
            "bare_loop": bare,
            "ingest": ingest,
            "store": store,
            "load": load,
            "paths_through_node": statistics.median(through),
        },
        "ratios": {"ingest": ingest / bare, "store": store / ingest, "load": load / ingest},
        "ingest_megabytes": {"before": idle, "peak": peak},
    }


def _ingest(home: Path, file: Path, name: str, kind: str) -> tuple[float, float, float]:
    with Workspace(home) as workspace:
        workspace.start_server()
        idle, started = peak_megabytes(), time.perf_counter()
        workspace.ingest(file, name, kind=kind)
        return time.perf_counter() - started, idle, peak_megabytes()


def _bare_loop(graph: Graph, network: Network) -> float:
    sides = {NO_SIDE: None, IN: "in", OUT: "out"}
    nodes = {"number": list(range(network.node_count)), "name": network.names.to_pylist()}
    edges = {
        "number": list(range(network.edge_count)),
        **{name: getattr(network, name).tolist() for name in ("source", "target", "capacity")},
        "source_side": [sides[side] for side in network.source_side.tolist()],
        "target_side": [sides[side] for side in network.target_side.tolist()],
    }
    root = {"key": uuid.uuid4().hex, "id": next_id(graph, "version", 0)}
    with graph.driver.session(database=graph.address.database) as session:
        started = time.perf_counter()
        session.run("CREATE (:SkewflowRoot {key: $key, id: $id})", root).consume()
        for cypher, columns in ((_BARE_NODES, nodes), (_BARE_EDGES, edges)):
            for start in range(0, len(columns["number"]), _BATCH):
                batch = {name: cells[start : start + _BATCH] for name, cells in columns.items()}
                session.run(cypher, batch | root).consume()
        return time.perf_counter() - started


def _look_up(graph: Graph, run: int, name: str) -> float:
    started = time.perf_counter()
    graph.rows(_THROUGH, run=run, name=name)
    return time.perf_counter() - started


@click.command(help=__doc__)
@click.option("--edges", default=100_000)
@click.option("--family", type=click.Choice(FAMILIES), default="random")
@click.option("--kind", type=click.Choice(KINDS), default="bidirected")
@click.option("--terminals", default=16)
@click.option("--home", type=Path, help="Use this workspace, and leave the data in it.")
def main(**arguments: Any) -> None:
    json.dump(measure(**arguments), sys.stdout, indent=2)
    print()


if __name__ == "__main__":
    main()
