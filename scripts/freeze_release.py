"""Record what the installed release stores and what it promises, for `tests/releases/`.

    python -m scripts.freeze_release FOLDER

It writes a backup, a SQLite catalogue with the graph that goes with it, what the commands print
about them, and the public surface. Those files are never made again for the same release.
"""

import gzip
import json
import os
import shutil
import socket
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import neo4j

import skewflow
from tests.releases.recording import printed_answers, public_surface

FIRST_ID = 900_000  # far above the ids that other tests take from the graph they share
HEADER = "source,target,capacity"
FILES = {
    "star.csv": f"{HEADER},km\na,v,1.5,4.90\nb,v,2,7\nc,v,inf,\n",
    "odd.csv": f"{HEADER}\na,u,1\nb,u,1\nc,u,1\na,v,1\nb,v,1\nc,v,1\n",
    "arcs.csv": f"{HEADER}\na,c,2\nc,u,1\nv,a,3\na,v,2\nw,v,1\nb,u,3\nu,w,1\nw,v,3\nv,b,2\n",
    "turns.csv": f"{HEADER},source_side,target_side\na,b,1,out,in\n"
    + "".join(
        f"a,{u},1,out,in\nb,{u},1,out,in\n{u},{v},1,out,in\n{v},{v},1,out,out\n"
        for u, v in ("uv", "xy")
    ),
    "skew.csv": f"{HEADER}\ns,v,2\nv',s',2\nv,t',3\nt,v',3\n",
    "ring.csv": f"{HEADER}\n1,2,4\n2,3,2\n3,4,4\n4,5,6\n5,1,3\n2,5,1\n",
    "towns.csv": "node,label\n1,Ås\n2,Bodø\n3,Voss\n4,Hamar\n5,Moss\n",
    "wider.csv": f"{HEADER}\n2,3,5\n5,1,inf\n",
    "chain.csv": f"{HEADER},km\na,b,4,1\nb,c,4,2.5\nc,spur,1,7\n",
    "routers.csv": "name,most\na,\nb,5\nc,10\nspur,0.25\n",
    "trips.csv": "source,target,demand\na,b,2\nb,c,2\na,c,4.5\n",
    "back.csv": "source,target,demand\nc,a,3\n",
    "streets.csv": f"{HEADER},reverse_capacity,cost,reverse_cost\na,b,8,6,1,4\nb,c,8,6,2,5\n",
    "commas.csv": "source;target;capacity (Mbps);km\na;b;2,5;1.300\nb;c;900;inf\na;c;1;2\n",
    "sites.csv": "node;limit (Gbps)\na;1.250\nb;inf\nc;2\n",
    "mates.csv": f"{HEADER},km\na,c,2,1\na,c,2,9\nc',a',2,9\nc',a',2,1\n",
}


def fill(workspace: skewflow.Workspace) -> None:
    """A run for each kind of proof and of terminal, three sweeps and two schedules."""
    abc = ["a", "b", "c"]
    workspace.run("star.csv", abc)
    workspace.run("star", abc, value_only=True)
    workspace.run("odd.csv", abc, integer=True)
    workspace.run("arcs.csv", abc, kind="directed")
    workspace.run("turns.csv", ["a", "b"], integer=True)
    workspace.run("skew.csv", ["s", "t"], kind="skew-symmetric")
    workspace.run("ring.csv", ["Ås", "Voss", "Hamar"], nodes="towns.csv")
    workspace.run("ring", {"west": ["Ås", "2"], "east": ["Hamar"]})
    workspace.sweep("ring", ["1", "3", "4"], fail_each_edge=True, workers=1)
    workspace.sweep("ring", ["1", "3", "4"], changes="wider.csv", workers=1)
    workspace.sweep("ring", ["Ås", "Voss", "Hamar"], fail_each_edge=True, workers=1)
    workspace.schedules.add("yearly", "odd", abc, cron="@yearly", keep=3)
    workspace.schedules.add("files", "star.csv", abc, cron="@yearly", settle=0, decimals=0)
    fill_for_planners(workspace)
    workspace.schedules.work(once=True)


def fill_for_planners(workspace: skewflow.Workspace) -> None:
    """Runs, a sweep and a schedule with demands, node capacities and costs."""
    asked = {"demands": "trips.csv", "node_capacity": "most", "cost": "km"}
    workspace.run("chain.csv", nodes="routers.csv", **asked)
    workspace.run("chain", objective="scale", **asked)
    workspace.run("chain", value_only=True, **asked)
    workspace.run("chain", integer=True, demands="trips.csv", closed_terminals=True)
    workspace.run("chain", ["a", "c"], node_capacity=3)
    workspace.run("chain", ["a", "c"], cost="km")
    workspace.sweep("chain", objective="scale", fail_each_edge=True, workers=1, **asked)
    workspace.schedules.add("trips", "chain", cron="@yearly", settle=0, objective="scale", **asked)
    # A run keeps the numbers that its release took from these columns, whatever a later one takes.
    workspace.run("streets.csv", demands="back.csv", cost="cost")
    limits = {"nodes": "sites.csv", "node_capacity": "limit (Gbps)"}
    workspace.run("commas.csv", ["a", "c"], decimal_mark=",", **limits)
    workspace.run("mates.csv", kind="skew-symmetric", demands="back.csv", cost="km")


def whole_graph(driver: neo4j.Driver) -> dict[str, list[object]]:
    """Every node and relationship, exactly as Neo4j holds it."""
    nodes = driver.execute_query("MATCH (n) WHERE NOT n:SkewflowStore RETURN n").records
    links = driver.execute_query("MATCH (a)-[r]->(b) RETURN elementId(a), r, elementId(b)").records
    place = {node.element_id: k for k, [node] in enumerate(nodes)}
    return {
        "nodes": [[sorted(node.labels), dict(node)] for [node] in nodes],
        "relationships": [[place[a], link.type, dict(link), place[b]] for a, link, b in links],
    }


def freeze(workspace: skewflow.Workspace, folder: Path) -> None:
    server = workspace.start_server()
    login = "neo4j", server.password_file.read_text().strip()
    with neo4j.GraphDatabase.driver(server.uri, auth=login) as driver:
        skip = "MATCH (s:SkewflowStore) SET s.last_run = $id, s.last_version = $id"
        driver.execute_query(skip, id=FIRST_ID)
        fill(workspace)
        graph = json.dumps(whole_graph(driver), default=lambda time: time.iso_format())
    (folder / "graph.json.gz").write_bytes(gzip.compress(graph.encode(), mtime=0))
    (folder / "answers.json").write_text(_lines(printed_answers()))
    (folder / "surface.json").write_text(_lines(public_surface()))
    workspace.backup(folder / "backup.zip")
    with closing(sqlite3.connect(server.home / "catalogue.sqlite")) as catalogue:
        catalogue.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    shutil.copy(server.home / "catalogue.sqlite", folder)


def _lines(entries: dict[str, object]) -> str:
    lines = (f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def main() -> None:
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    socket.gethostname = lambda: "example"  # The catalogue records who wrote each row.
    with tempfile.TemporaryDirectory(prefix="networks-") as scratch:
        os.chdir(scratch)
        os.environ.update(SKEWFLOW_HOME="home", SKEWFLOW_NEO4J_URI="", SKEWFLOW_CATALOGUE_URL="")
        for name, text in FILES.items():
            Path(name).write_text(text)
        with skewflow.Workspace() as workspace:
            try:
                freeze(workspace, folder)
            finally:
                workspace.stop_server()


if __name__ == "__main__":
    main()
