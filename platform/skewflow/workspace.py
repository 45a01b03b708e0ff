"""The library's face for stored networks and runs."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any, Self, Unpack

import pandas as pd

from skewflow.backups.archive import Backup
from skewflow.backups.restoring import restore
from skewflow.backups.saving import backup
from skewflow.catalogue.attempts import fail_abandoned
from skewflow.catalogue.runs import Run, runs_frame
from skewflow.catalogue.versions import Version, versions_frame
from skewflow.errors import InputError, flag
from skewflow.formats.loading import Source
from skewflow.formats.options import ReadOptions
from skewflow.network.network import Network
from skewflow.options.keywords import ReadKeywords, RunKeywords, SweepKeywords, Tags
from skewflow.options.signatures import public
from skewflow.posing.options import SolveOptions, Terminals
from skewflow.report.run_report import report_run
from skewflow.results.columns import with_floats
from skewflow.runs import housekeeping
from skewflow.runs.deltas import ingest_onto
from skewflow.runs.housekeeping import Deleted
from skewflow.runs.ingest import ingest, load_version, named_version, snapshot
from skewflow.runs.options import TAGS, RunOptions
from skewflow.runs.questions import Questions
from skewflow.runs.running import (
    RunReference,
    StoredSolution,
    add_steps,
    load_solution,
    run_record,
    run_source,
)
from skewflow.runs.stores import Stores
from skewflow.runs.verifying import Verification, verify
from skewflow.schedules.schedules import Schedules
from skewflow.server.private import PrivateServer
from skewflow.server.status import ServerStatus, server_status
from skewflow.settings import read_settings
from skewflow.solving.solution import Solution
from skewflow.solving.solve import split_options
from skewflow.store.querying import query_frame
from skewflow.sweeps.options import SweepOptions
from skewflow.sweeps.records import find_sweep, sweeps_frame
from skewflow.sweeps.sweep import Sweep
from skewflow.sweeps.sweeping import sweep


class Workspace:
    """A graph store and a catalogue. Each is opened, or started, only when it is first needed.

    An argument that is left out comes from the variable of its name, such as `SKEWFLOW_NEO4J_URI`.
    With no URI a private Neo4j runs under `home`, and with no URL the catalogue is SQLite there.
    Wherever a run is asked for, give its id, `"latest"` or `"NETWORK@latest"`.
    """

    def __init__(
        self,
        home: str | PathLike[str] | None = None,
        *,
        neo4j_uri: str | None = None,
        neo4j_user: str | None = None,
        neo4j_password: str | None = None,
        neo4j_database: str | None = None,
        catalogue_url: str | None = None,
    ) -> None:
        neo4j = neo4j_uri, neo4j_user, neo4j_password, neo4j_database
        self._stores = Stores(read_settings(home, *neo4j, catalogue_url))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. The private Neo4j stays up until `skewflow db stop`."""
        self._stores.close()

    @public(ReadOptions)
    def ingest(
        self,
        network: Source,
        /,
        name: str | None = None,
        *,
        onto: Version | str | None = None,
        **keywords: Unpack[ReadKeywords],
    ) -> Version:
        """Store a file, frame or graph as a version of `name`, unless its content is one.

        The name is by default the file's. With `onto`, the table has only the rows to change, add
        or delete in that stored network, and the name is by default that network's.
        """
        options = ReadOptions.among(keywords)
        if onto is None:
            return ingest(self._stores, network, name, options)
        return ingest_onto(self._stores, network, onto, name, options)

    @public(ReadOptions)
    def snapshot(
        self,
        name: str | None = None,
        *,
        relationship: str | None = None,
        node_key: str | None = None,
        query: str | None = None,
        **keywords: Unpack[ReadKeywords],
    ) -> Version:
        """Store your own graph, from the same Neo4j database, as a version. It is only read.

        Give a `relationship` type, whose nodes are named by their property `node_key` (default
        `name`), or a `query` whose rows are read like those of a CSV.
        """
        return snapshot(
            self._stores, name, relationship, node_key, query, ReadOptions.among(keywords)
        )

    @public(RunOptions, SolveOptions, ReadOptions)
    def run(
        self,
        network: Source | Version,
        /,
        terminals: Terminals | None = None,
        *,
        name: str | None = None,
        start: RunReference | Solution | None = None,
        on_solved: Callable[[Solution], object] | None = None,
        **keywords: Unpack[RunKeywords],
    ) -> StoredSolution:
        """Solve a stored network, or anything that `ingest` takes, and store the result.

        A stored network is a `Version`, `NAME` or `NAME@NUMBER`. Any other is stored under `name`,
        by default its file's. Storing takes far longer than solving, so `on_solved` is called with
        the `Solution` as soon as that is checked, on another thread. It is not stored yet then.

        Given a run or a solution as its `start`, it keeps what it can of those paths.
        """
        job, options = RunOptions.among(keywords), split_options(terminals, keywords)
        return run_source(self._stores, network, name, *options, job, on_solved, start)

    @public()
    def networks(self, all_versions: bool = False, *, floats: bool = False) -> pd.DataFrame:
        """A row for each network's current version, or with `all_versions` for each."""
        return with_floats(versions_frame(self._stores.catalogue, all_versions), floats)

    def network(self, network: Version | str, /) -> Network:
        """The stored network `NAME` or `NAME@NUMBER`, in memory."""
        return load_version(self._stores, named_version(self._stores, network))

    @public()
    def runs(
        self, *, network: str | None = None, tag: Tags | None = None, floats: bool = False
    ) -> pd.DataFrame:
        """A row for each run, oldest first, or for those of a `network` or with every `tag`."""
        tags = None if tag is None else TAGS.checked("tag", tag)
        fail_abandoned(self._stores.catalogue)
        return with_floats(runs_frame(self._stores.catalogue, network, tags or {}), floats)

    def show(self, run: RunReference = "latest") -> Run:
        """The catalogue's record of a run."""
        return run_record(self._stores, run)

    def solution(self, run: RunReference = "latest") -> StoredSolution:
        """A run's whole solution, read back from the graph."""
        return load_solution(self._stores, self.show(run))

    def query(
        self, cypher: str, parameters: Mapping[str, Any] | None = None, /, **more: Any
    ) -> pd.DataFrame:
        """The rows of a read-only query. Nodes and relationships come as their properties.

        Further keywords are parameters too. The graph holds no `Decimal`s, so `floats=True`
        changes nothing.
        """
        self._stores.reconcile()
        self._stores.warn_if_wrong_graph()
        self._stores.warn_of_missing_steps(cypher)
        return query_frame(self._stores.graph, cypher, {**(parameters or {}), **more})

    def add_steps(self, run: RunReference = "latest") -> bool:
        """Give a run its `STEP` and `THROUGH` relationships. Returns whether it lacked them."""
        return add_steps(self._stores, self.show(run))

    def verify(self, run: RunReference = "latest") -> Verification:
        """Check a run's network, paths and proof again, from the stores alone."""
        return verify(self._stores, self.show(run))

    def ask(self, run: RunReference = "latest") -> Questions:
        """The ready-made questions about a run."""
        return Questions(self._stores, self.show(run))

    def report(
        self,
        path: str | PathLike[str],
        /,
        run: RunReference | None = None,
        *,
        sweep: int | str | None = None,
        title: str | None = None,
    ) -> Run:
        """Write the report of a run, by default the latest, with its provenance and history.

        It ranks the scenarios of `sweep`, by default the run's newest. `title` is its heading.
        """
        return report_run(self._stores, run, path, sweep, title)

    @property
    def schedules(self) -> Schedules:
        """Adding, listing and carrying out schedules."""
        return Schedules(self._stores)

    @public(SweepOptions, SolveOptions, ReadOptions)
    def sweep(
        self,
        network: Source | Version,
        /,
        terminals: Terminals | None = None,
        *,
        name: str | None = None,
        **keywords: Unpack[SweepKeywords],
    ) -> Sweep:
        """Solve each scenario of `fail` or of `changes`, rank them, and store the answers.

        `network` and `name` are as in `run`. The same call again goes on where this one stopped.
        """
        plan = SweepOptions.among(keywords)
        return sweep(self._stores, network, name, plan, *split_options(terminals, keywords))

    def sweeps(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each sweep, oldest first."""
        return with_floats(sweeps_frame(self._stores.catalogue), floats)

    def show_sweep(self, sweep: int | str = "latest") -> Sweep:
        """A sweep with the scenarios that it has answered."""
        return find_sweep(self._stores.catalogue, sweep)

    def delete_runs(self, *runs: RunReference) -> Deleted:
        """Delete runs, with their sweeps, from both stores. Their networks stay."""
        ids = {self.show(run).id for run in runs}
        return Deleted(runs=housekeeping.delete_runs(self._stores, ids))

    @public()
    def delete_network(self, network: Version | str, /, *, with_runs: bool = False) -> Deleted:
        """Delete every version of the network `NAME`, or the one version `NAME@NUMBER`.

        A network that has runs is refused, unless `with_runs` says to delete those too.
        """
        return housekeeping.delete_network(self._stores, network, with_runs=with_runs)

    @public()
    def clean(self, *, failed_runs: bool = False, unused_versions: bool = False) -> Deleted:
        """Erase what failed or killed commands left in the graph.

        `failed_runs` deletes those runs' records too. `unused_versions` deletes each version that
        is not its network's current one, and that no run or schedule uses.
        """
        return housekeeping.clean(
            self._stores, failed_runs=failed_runs, unused_versions=unused_versions
        )

    def backup(self, file: str | PathLike[str], /) -> Backup:
        """Write the catalogue and its part of the graph to one file."""
        return backup(self._stores, file)

    @public()
    def restore(self, file: str | PathLike[str], /, *, replace: bool = False) -> Backup:
        """Fill an empty catalogue and its graph from a backup; `replace` empties them first."""
        return restore(self._stores, file, replace=replace)

    @public()
    def start_server(self, *, browser: bool = False) -> ServerStatus:
        """Start the private Neo4j now, or check that the configured one answers.

        With `browser` it serves Neo4j Browser on loopback, and is started again if it did not.
        """
        settings = self._stores.settings
        if browser and settings.neo4j:
            raise InputError(
                f"{flag('browser', True)} is for the private Neo4j, and SKEWFLOW_NEO4J_URI names "
                "another. Open that server's own Browser, usually on its port 7474."
            )
        if browser:
            self.close()
            PrivateServer(settings.home).start(browser=True)
        self._stores.reconcile()
        return self.server_status()

    def stop_server(self) -> bool:
        """Stop the private Neo4j, and return whether it was running. Its data stays."""
        self.close()
        return PrivateServer(self._stores.settings.home).stop()

    def server_status(self) -> ServerStatus:
        """Whether Neo4j is up, and how to reach it. Starts nothing."""
        return server_status(self._stores.settings)


def stores_of(workspace: Workspace) -> Stores:
    """A workspace's stores, for the package's other workflows."""
    return workspace._stores
