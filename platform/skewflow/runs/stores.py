"""The two stores, each opened when it is first needed, and kept in step.

Data goes into the graph under a hidden root, one SQL commit publishes it, and then the root gets
its label. Whatever a crash leaves between those steps, `Stores.reconcile` settles.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any

from skewflow.catalogue import tables
from skewflow.catalogue.attempts import fail_abandoned, mark_revealed, unrevealed
from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.deleting import is_published, keys_in
from skewflow.catalogue.runs import Run, latest_run
from skewflow.catalogue.versions import Version, list_versions
from skewflow.errors import SkewflowError
from skewflow.server.private import PrivateServer
from skewflow.settings import Settings
from skewflow.store.graph import Graph
from skewflow.store.migrate import migrate
from skewflow.store.parts import damage_in
from skewflow.store.roots import close_root, read_root, reveal


class Stores:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._opened = ExitStack()

    @cached_property
    def catalogue(self) -> Catalogue:
        catalogue = Catalogue(self.settings.catalogue_url, self.settings.home)
        self._opened.callback(catalogue.close)
        return catalogue

    @cached_property
    def graph(self) -> Graph:
        """The user's Neo4j, else the private one, which is started whenever it is found down."""
        _ = self.catalogue  # A catalogue that is refused must leave the graph untouched too.
        if self.settings.neo4j:
            graph = Graph(self.settings.neo4j)
        else:
            server = PrivateServer(self.settings.home)
            graph = Graph(server.start(), restart=server.start)
        self._opened.callback(graph.close)
        migrate(graph)
        return graph

    def close(self) -> None:
        """Close the connections. The private server stays up."""
        self._opened.close()
        for store in ("graph", "catalogue"):
            self.__dict__.pop(store, None)

    def reconcile(self) -> None:
        """Fail what a dead process left running, label what is published and hide what is not."""
        graph, catalogue = self.graph, self.catalogue
        fail_abandoned(catalogue)
        for _, key in keys_in(catalogue, tables.DELETING):
            close_root(graph, key)
        waiting = unrevealed(catalogue, tables.versions)
        for version in list_versions(catalogue, tables.versions.c.id.in_(waiting)):
            names = {"network": version.network, "number": version.number}
            if reveal(graph, "version", version.key, names | {"created": version.finished_at}):
                mark_revealed(catalogue, tables.versions, version.id)
        for id in unrevealed(catalogue, tables.runs):
            if not (run := latest_run(catalogue, tables.runs.c.id == id)):
                continue
            names = {"network": run.version.network, "version": run.version.number}
            if reveal(graph, "run", run.key, names | {"created": run.finished_at}):
                mark_revealed(catalogue, tables.runs, run.id)

    def root(self, record: Version | Run) -> dict[str, Any]:
        """The properties of a version's or a run's root. Raises if the graph lacks it."""
        root = read_root(self.graph, record.key)
        if root is None:
            self._require_published(record)
            raise MissingError(
                f"{_named(record)} is in the catalogue, but not in the graph at "
                f"{self.graph.address.uri}. Set SKEWFLOW_NEO4J_URI to the Neo4j that it was stored "
                "in. If that was emptied, restore a backup, or run its source file again."
            )
        return root

    @contextmanager
    def reading(self, record: Version | Run) -> Iterator[dict[str, Any]]:
        """Yield the root, and tell a deletion during the block from damage."""
        root = self.root(record)
        try:
            with damage_in(_named(record)):
                yield root
        except SkewflowError:
            self._require_published(record)
            raise

    def _require_published(self, record: Version | Run) -> None:
        table = tables.runs if isinstance(record, Run) else tables.versions
        if not is_published(self.catalogue, table, record.key):
            raise MissingError(f"{_named(record)} was deleted. Run its source file again.")


def _named(record: Version | Run) -> str:
    return f"Run {record.id}" if isinstance(record, Run) else f"The network {record}"


class MissingError(SkewflowError):
    """The catalogue lists something that this graph does not hold."""
