"""Trials in which a fault strikes a command, and all that must hold afterwards.

The network is a star whose terminals have one edge each, so its value is half their capacities.
"""

import os
import time
from contextlib import closing, contextmanager, suppress
from urllib.parse import urlsplit

import pytest

from skewflow.backups.catalogue_copy import records
from skewflow.catalogue.deleting import count
from skewflow.catalogue.tables import notices
from skewflow.cli.main import main
from skewflow.errors import InputError
from skewflow.progress import show_progress
from skewflow.runs.housekeeping import clean, delete_network
from skewflow.runs.stores import Stores
from skewflow.schedules.records import remove_schedule
from skewflow.schedules.ticks import last_ticks
from skewflow.settings import read_settings
from skewflow.workspace import Workspace, stores_of
from tests.support.proxy import Proxy
from tests.support.schedules import pass_time
from tests.support.stores import graph_size
from tests.support.victims import Victim

COMMANDS = ("ingest", "run", "worker", "delete", "backup", "restore", "steps")
COMMANDS += (
    "parts",
    "delta",
    "held",
    "key",
)  # `run`, `ingest`, `worker` and `run`, as jobs use them

_TERMINALS = ",".join(f"t{k}" for k in range(30))
_HEADER = "source,target,capacity\n"
_NOTES = ("Starting Neo4j", "Restarting Neo4j", "The same content", "Compiling", "This answer is")
_SHOWN = {
    "runs": """MATCH (r:Run {network: $network}) OPTIONAL MATCH (r)-[:HAS_PATH]->(p:Path)
        WITH r, sum(p.amount) AS total
        RETURN r.id, r.value = total AND r.latest <> EXISTS {
            (later:Run {network: $network}) WHERE later.id > r.id }""",
    "versions": """MATCH (v:NetworkVersion {network: $network})
        RETURN v.id, v.edge_count = COUNT { (v)-[:HAS_NODE]->()-[:EDGE]->() }""",
}


def kill_client(victim, delay=0):
    if delay:
        victim.resume()
        time.sleep(delay)
    victim.process.kill()


def drop_connection(proxy, after_bytes):
    def drop(victim):
        proxy.drop_after(after_bytes)
        victim.resume()

    return drop


@contextmanager
def proxied(variable, set_variable):
    """Put a `Proxy` before the loopback server that this environment variable names."""
    address = os.environ[variable]
    port = urlsplit(address).port
    with closing(Proxy(port)) as proxy:
        set_variable(variable, address.replace(f":{port}", f":{proxy.port}"))
        yield proxy
        set_variable(variable, address)


class Trials:
    """Trials on the stores that the environment names, whose catalogue starts empty."""

    def __init__(self, folder, random):
        self.folder, self.random, self._steps = folder, random, {}
        self.network = f"star-{random.getrandbits(32):x}"
        self.file, self.archive = folder / f"{self.network}.csv", folder / "backup.zip"
        self._graph_size = self._size()

    def strike(self, command, fault, mend=lambda: None, share=None):
        """Call `fault(victim)` at a step of `command`, then `mend()`, and check the stores.

        `share` is how far through its steps, and is random by default. Returns the exit status,
        or None if the command ended before the step.
        """
        if command not in self._steps:
            unharmed = Victim(self._prepare(command), None, self.folder / "log")
            status, said = unharmed.finish()
            assert status == 0, said
            self._steps[command] = unharmed.steps
            self._tidy()
        step = int(self._steps[command] * (self.random.random() if share is None else share))
        arguments = self._prepare(command)
        victim = Victim(arguments, step, self.folder / "log")
        try:
            if victim.halted:
                fault(victim)
            status, said = victim.finish()
            mend()
            self._check_messages(command, status, said)
            self._check_stores()
            self._go_on(command, arguments)
            self._check_stores()
            self._tidy()
        except BaseException as error:
            victim.process.kill()
            error.add_note(f"{command}, at step {step} of {self._steps[command]}")
            raise
        return status if victim.halted else None

    def _prepare(self, command):
        capacities = [2 * self.random.randrange(5, 10) for _ in range(30)]
        rows = [f"t{k},v,{capacity}\n" for k, capacity in enumerate(capacities)]
        self.file.write_text(_HEADER + "".join(rows))
        self.value = sum(capacities) // 2
        solving = [self.file, "--terminals", _TERMINALS]
        self.archive.unlink(missing_ok=True)
        if command in ("delete", "backup", "restore"):
            _succeed("run", *solving)
        if command == "steps":
            _succeed("run", *solving, "--no-steps")
        if command == "restore":
            _succeed("backup", self.archive)
        if command in ("worker", "held"):
            self._schedule(solving, rows, is_held=command == "held")
        parts = self.folder / "parts"
        parts.mkdir(exist_ok=True)
        for number in range(3):
            (parts / f"{number}.csv").write_text(_HEADER + "".join(rows[number::3]))
        if command == "delta":
            _succeed("ingest", parts, "--name", self.network)
            self.file.write_text(f"{_HEADER}v,t0,20\nt1,spare,4\n")
        return {
            "ingest": ["ingest", self.file],
            "run": ["run", *solving],
            "worker": ["worker", "--once"],
            "delete": ["delete", "network", self.network, "--with-runs"],
            "backup": ["backup", self.archive],
            "restore": ["restore", self.archive, "--replace"],
            "steps": ["steps", "latest"],
            "parts": ["run", parts, *solving[1:], "--name", self.network],
            "delta": ["ingest", self.file, "--onto", self.network],
            "held": ["worker", "--once"],
            "key": ["run", *solving, "--key", "tonight"],
        }[command]

    def _schedule(self, solving, rows, is_held):
        """Add a schedule. If its next tick `is_held`, it has had a good one, of a larger file."""
        if is_held:
            self.file.write_text(_HEADER + "".join(rows) + "v,spare,1\n" * 9)
        policy = ["--max-shrink", "10%", "--keep", 1, "--keep-versions", 1]
        _succeed("schedule", "add", "s", *solving, "--cron", "@yearly", "--settle", 0, *policy)
        if is_held:
            _succeed("worker", "--once")
            self.file.write_text(_HEADER + "".join(rows))
            with Workspace() as workspace:
                pass_time(stores_of(workspace).catalogue, days=366)

    def _check_messages(self, command, status, said):
        lines = [line for line in said.splitlines() if not line.startswith(_NOTES)]
        assert status in (0, 1, -9), said
        assert "Traceback" not in said, said
        if command not in ("worker", "held") and status >= 0:  # A worker also logs each setback.
            assert len(lines) == status, said

    def _check_stores(self):
        """Cypher must be right before any command has had the chance to put it right."""
        with Workspace() as workspace:
            stores = stores_of(workspace)
            self._shown(stores)
            stores.reconcile()
            shown = self._shown(stores)
            for name, sort in (("runs", "run"), ("versions", "version")):
                rows = records(stores.catalogue, sort)
                assert shown[name] == [row.id for row in rows if row.state == "succeeded"]
                assert {row.state for row in rows} <= {"succeeded", "failed", "deleting"}
            for run in workspace.runs().itertuples():
                if run.state == "succeeded":
                    assert (workspace.verify(run.id).faults, run.value) == ((), self.value)
                else:
                    with pytest.raises(InputError, match=f"Run {run.id} (failed|is being del)"):
                        workspace.solution(run.id)

    def _shown(self, stores):
        found = {k: stores.graph.rows(q, network=self.network) for k, q in _SHOWN.items()}
        assert all(whole for rows in found.values() for _, whole in rows), found
        return {name: sorted(id for id, _ in rows) for name, rows in found.items()}

    def _go_on(self, command, arguments):
        """The next command works, and finishes the job."""
        with Workspace() as workspace:
            catalogue = stores_of(workspace).catalogue
            if command == "backup" and self.archive.exists():
                _succeed("restore", self.archive, "--replace")
            if command in ("worker", "held"):
                pass_time(catalogue, seconds=61)
            _succeed(
                *(["clean"] if command == "delete" and workspace.networks().empty else arguments)
            )
            results = (workspace.runs()["state"] == "succeeded").sum()
            versions = {"delete": 0, "delta": 2}.get(command, 1)
            assert len(workspace.networks(all_versions=True)) == versions
            assert (results > 0) == (command not in ("ingest", "delete", "delta"))
            assert results == 1 or command not in ("key", "held")
            if command == "steps":
                assert not workspace.add_steps()
            if command == "delta":
                capacity = workspace.network(self.network).capacity.tolist()
                assert (len(capacity), capacity[0], capacity[-1]) == (31, 20, 4)
            if command == "held":
                with catalogue.connected() as connection:
                    states = [tick.state for tick in last_ticks(connection, "s", None)]
                    assert (states, count(connection, notices)) == (["succeeded", "held"], 1)
            if command == "worker":
                with catalogue.connected() as connection:
                    [tick] = last_ticks(connection, "s", None)
                assert (tick.state, tick.value, results) == ("succeeded", self.value, 1), tick

    def _tidy(self):
        """Housekeeping finds everything: the graph is left as it was before the trials."""
        with Workspace() as workspace:
            with suppress(InputError):
                remove_schedule(stores_of(workspace).catalogue, "s")
            clean(stores_of(workspace))
            if not workspace.networks().empty:
                delete_network(stores_of(workspace), self.network, with_runs=True)
        assert self._size() == self._graph_size

    def _size(self):
        with closing(Stores(read_settings())) as stores:
            return graph_size(stores)


def _succeed(*arguments):
    status = main(list(map(str, arguments)))
    show_progress(False)
    assert status == 0, arguments
