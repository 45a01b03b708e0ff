"""Sweeps on a real scheduler with worker processes, all on loopback."""

import logging
import os
import socket
import subprocess
import sys
from decimal import Decimal

import dask
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

from skewflow import solve
from skewflow.catalogue import tables
from skewflow.errors import SkewflowError
from skewflow.store.erasing import erase
from skewflow.sweeps import dispatch, sweeping, tasks
from skewflow.sweeps.cluster import dask_client
from skewflow.sweeps.recording import record_answers
from skewflow.sweeps.records import sweeps_frame, sweeps_of
from tests.support.forks import forked_dask_workers
from tests.support.schedules import BOTH_CATALOGUES
from tests.support.stores import BACKBONE, CAPITALS, EXAMPLES, as_flags, chain, star

EDGES = pd.read_csv(BACKBONE)
ON_BACKBONE = (BACKBONE, "--terminals", ",".join(CAPITALS))


def value_of(edges, **keywords):
    left = [name for name in CAPITALS if name in {*edges["source"], *edges["target"]}]
    return solve(edges, left, **keywords).value


def loopback_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def client():
    with (
        forked_dask_workers(),
        # Dask may go on calling a worker that a test has killed, by default for 30 s.
        dask.config.set({"distributed.comm.timeouts.connect": 10}),
        loopback_cluster(2) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def address(client):
    return client.scheduler.address


@pytest.fixture(scope="module")
def without_each_edge():
    return {edge: value_of(EDGES.drop(edge)) for edge in EDGES.index}


@pytest.fixture
def after_answers(monkeypatch):
    """Have `action` called once, when the first solved answers are kept and more are to come."""

    def arrange(action):
        actions = [action]

        def record(catalogue, id, answered):
            record_answers(catalogue, id, answered)
            if actions and any(scenario.answer.solved for scenario in answered):
                actions.pop()()

        monkeypatch.setattr(dispatch, "_AT_ONCE", 4)
        monkeypatch.setattr(sweeping, "record_answers", record)
        return actions

    return arrange


def fail_edges(workspace, address):
    result = workspace.sweep(BACKBONE, CAPITALS, fail_each_edge=True, scheduler=address)
    return dict(result.scenarios()[["edge", "value"]].to_numpy())


def test_each_edge_failing(workspace, command, address, without_each_edge):
    rows = command("sweep", *ON_BACKBONE, "--fail-each-edge", "--scheduler", address, "--json").json
    assert [(row["value"], row["edge"]) for row in rows] == sorted(
        (value, edge) for edge, value in without_each_edge.items()
    )
    assert all(row["status"] == "optimal" and row["upper_bound"] == row["value"] for row in rows)
    base = workspace.solution(rows[0]["run"])
    assert all(row["change"] == row["value"] - base.value for row in rows)
    idle = set(base.loads().query("load == 0").index)
    assert idle
    assert {row["edge"] for row in rows if not row["solved"]} == idle
    assert command("sweeps", "latest", "--json").json == rows
    assert "Milan - Rome" in command("sweeps", rows[0]["sweep"]).out


def test_each_node_failing_in_a_directed_network(workspace, address):
    result = workspace.sweep(
        BACKBONE, CAPITALS, kind="directed", fail_each_node=True, scheduler=address
    )
    right = {}
    for node in sorted({*EDGES["source"], *EDGES["target"]}):
        rest = EDGES[(EDGES["source"] != node) & (EDGES["target"] != node)]
        right[node] = value_of(rest, kind="directed")
    assert dict(result.scenarios()[["node", "value"]].to_numpy()) == right


def test_an_arc_fails_with_its_mate(workspace, address):
    arcs = pd.DataFrame([("a", "v", 3), ("v'", "a'", 3), ("v", "b", 2), ("b'", "v'", 2)] * 2)
    result = workspace.sweep(
        arcs, ["a", "b"], kind="skew-symmetric", fail_each_edge=True, scheduler=address
    )
    assert result.run.value == 8
    assert result.scenarios().sort_values("edge")["value"].tolist() == [6, 6, 4, 4] * 2


@pytest.mark.parametrize("catalogue_url", ["sqlite", "postgresql"], indirect=True)
def test_changes_are_ranked_and_go_with_their_run(workspace, stores, command, address, tmp_path):
    run = workspace.run(star(tmp_path), ["a", "b", "c"]).run
    table = tmp_path / "changes.csv"
    table.write_text("scenario,edge,capacity\n,0,1\n,0,2.01\nopen,0,inf\nopen,1,inf\n,2,inf\n")
    arguments = ("star", "--terminals", "a,b,c", "--changes", table, "--scheduler", address)
    rows = command("sweep", *arguments, "--json").json
    assert [(row["scenario"], row["edge"], row["value"], row["status"]) for row in rows] == [
        ("open", None, "Infinity", "unbounded"),
        ("c - v at inf", 2, 4, "optimal"),
        ("a - v at 2.01", 0, Decimal("3.005"), "optimal"),
        ("a - v at 1", 0, Decimal("2.5"), "optimal"),
    ]
    table.write_text("edge,capacity\n0,0\n")
    assert [row["value"] for row in command("sweep", *arguments, "--json").json] == [2]
    listed = command("sweeps", "--json").json
    assert [(row["run"], row["answered"]) for row in listed] == [(run.id, 4), (run.id, 1)]
    first = sweeps_of(stores.catalogue, run.id)[0]
    record_answers(stores.catalogue, first.id, first.ranked)  # as a second process would
    assert sweeps_of(stores.catalogue, run.id)[0] == first
    with stores.catalogue.writing() as connection:
        connection.execute(tables.runs.delete())
    erase(stores.graph, run.key)
    assert sweeps_frame(stores.catalogue).empty
    with pytest.raises(SkewflowError, match="base run was deleted"):
        record_answers(stores.catalogue, first.id, first.ranked)


def test_a_stopped_sweep_goes_on(workspace, command, address, after_answers, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    after_answers(interrupt)
    arguments = ("sweep", *ON_BACKBONE, "--fail-each-edge", "--scheduler", address, "--json")
    assert command(*arguments).status == 1
    kept = command("sweeps", "latest", "--json").json
    assert any(row["solved"] for row in kept)
    assert f"Not answered yet: {len(EDGES) - len(kept)}." in command("sweeps", "latest").out
    workspace.run(BACKBONE, CAPITALS)
    second = command(*arguments)
    assert f"{len(kept)} answered earlier" in second.err
    assert f"{len(EDGES) - len(kept)} to solve" in second.err
    assert sorted(row["edge"] for row in second.json) == list(EDGES.index)
    monkeypatch.delattr("skewflow.sweeps.cluster.dask_client")
    assert command(*arguments).json == second.json
    assert len(command("sweeps", "--json").json) == 1


def test_the_network_is_sent_once_and_outlives_its_workers(
    workspace, client, address, after_answers, without_each_edge, monkeypatch
):
    def kill_holders():
        [key] = [key for key in client.who_has() if str(key).startswith("network-")]
        for pid in client.run(os.getpid, workers=list(client.who_has()[key])).values():
            psutil.Process(pid).kill()

    sent, submit = [], Client.submit
    monkeypatch.setattr(Client, "submit", lambda *a, **k: sent.append(a) or submit(*a, **k))
    pending = after_answers(kill_holders)
    assert fail_edges(workspace, address) == without_each_edge
    assert (pending, len(sent)) == ([], 1)


def test_a_failing_task_is_one_message_and_loses_nothing(
    workspace, address, without_each_edge, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "pack", lambda *_: b"")
        with pytest.raises(SkewflowError, match="A task failed on the cluster: EOFError"):
            fail_edges(workspace, address)
    assert fail_edges(workspace, address) == without_each_edge


def test_a_lost_scheduler_is_one_message(workspace, monkeypatch):
    with loopback_cluster(0) as cluster, dask.config.set({"distributed.comm.timeouts.connect": 1}):
        monkeypatch.setattr(dispatch, "_PATIENCE_SECONDS", 0.2)
        monkeypatch.setattr(dispatch, "note", lambda _: cluster.close())
        with pytest.raises(SkewflowError, match="scheduler was lost"):
            fail_edges(workspace, cluster.scheduler_address)


def test_a_scheduler_that_is_down_is_one_message(workspace, command):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": 0.3}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        outcome = command("sweep", *ON_BACKBONE, "--fail-each-edge", "--scheduler", address)
    assert outcome.status == 1
    assert f"Could not reach the Dask scheduler at {address}" in outcome.err


def test_local_workers_need_no_main_guard(workspace, tmp_path):
    (tmp_path / "script.py").write_text(
        "from skewflow.cli.main import main\n"
        f"main(['sweep', {str(BACKBONE)!r}, '--terminals', {','.join(CAPITALS)!r},"
        f" '--changes', {str(EXAMPLES / 'upgrades.csv')!r}, '--workers', '2'])\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert done.stdout.count("Iberian corridor") == 1
    assert done.stderr.endswith(" to solve.\n"), done.stderr


@pytest.mark.slow
def test_a_local_cluster_listens_on_loopback_only():
    with dask_client(1, None, 1) as client:
        worker = psutil.Process(*client.run(os.getpid).values())
        sockets = [*psutil.Process().net_connections(), *worker.net_connections()]
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        assert client.scheduler.address.startswith("tls://")
    assert not worker.is_running()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give one of"),
        (["--fail-each-edge", "--fail-each-node"], "Give one of"),
        (["--fail-each-edge", "--workers", "0"], "--workers is 0"),
        (["--fail-each-edge", "--workers", "1", "--scheduler", "x"], "not both"),
        (["--fail-each-edge", "--scheduler", "no port"], "--scheduler is not understood"),
        (["--changes", "missing.csv"], "missing.csv"),
    ],
)
def test_a_wrong_call_opens_no_store(command, home, arguments, message):
    outcome = command("sweep", *ON_BACKBONE, *arguments)
    assert (outcome.status, home.exists()) == (2, False)
    assert message in outcome.err


def test_before_any_sweep(command, home):
    assert command("sweeps", "--json").json == []
    assert [command("sweeps", which).status for which in ("latest", "1", "x")] == [2, 2, 2]


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_a_sweep_ranks_by_the_factor_and_then_the_cost(workspace, command, address, tmp_path):
    file, keywords = chain(tmp_path, "a,b,2\nb,c,2\na,c,6\n")
    file.write_text(file.read_text() + "a,c,0,1\n")
    (changes := tmp_path / "changes.csv").write_text(
        "scenario,edge,capacity\nidle,2,0\nnarrow,0,2\nshort cut,3,0.5\n"
    )
    keywords |= {"objective": "scale", "changes": changes, "scheduler": address}
    found = command("sweep", file, *as_flags(keywords), "--json").json
    names = ("scenario", "factor", "factor_change", "cost", "solved")
    assert [[row[name] for name in names] for row in found] == [
        ["short cut", *map(Decimal, ("0.55", "0.05", "12.2")), True],
        ["idle", Decimal("0.5"), 0, 12, False],
        ["narrow", Decimal("0.25"), Decimal("-0.25"), 6, True],
    ]
    text = command("sweeps", "latest").out
    assert "Base factor: 0.5, cost 12 (optimal)" in text
    assert "With the base factor: 1." in text

    keywords["demands"].write_text("source,target,demand\nc,a,6\nc,b,2\nb,a,2.0\n")
    assert workspace.sweep(file, **keywords).id == found[0]["sweep"]
    keywords["demands"].write_text("source,target,demand\nb,a,2\na,c,2\nb,c,6\n")
    assert workspace.sweep(file, **keywords).run.id != found[0]["run"]
