"""The two stores, each opened when it is first needed, and kept in step.

Data goes into the graph under a hidden root, one SQL commit publishes it, and then the root gets
its label. Whatever a crash leaves between those steps, `Stores.reconcile` settles.
"""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any

from skewflow.catalogue.attempts import Attempt, attempt, fail_abandoned, last_id, mark_revealed
from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.deleting import is_published, keys_in
from skewflow.catalogue.runs import Run, latest_run, unrevealed
from skewflow.catalogue.tables import DELETING, Sort
from skewflow.catalogue.versions import Version
from skewflow.errors import SkewflowError, flag
from skewflow.server.private import PrivateServer
from skewflow.settings import Settings
from skewflow.store.graph import Forbidden, Graph
from skewflow.store.migrate import migrate
from skewflow.store.parts import DamageError
from skewflow.store.roots import claim_id, close_root, next_id, read_root, reveal


class Stores:
    """The graph and the catalogue of one workspace."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._opened = ExitStack()
        self._unlabelled: dict[str, str] = {}  # By its key, why a root could not get its label.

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
        """Settle what a crash left: fail its rows, hide its deletions, and label what it published.

        Each command that uses the graph begins with this.
        """
        graph, catalogue = self.graph, self.catalogue
        fail_abandoned(catalogue)
        for _, key in keys_in(catalogue, DELETING):
            close_root(graph, key)
        self._reveal()

    @contextmanager
    def publishing(self, sort: Sort, **columns: Any) -> Iterator[Attempt]:
        """The unit of work that adds a version or a run, with these columns in the catalogue.

        The block writes the graph under the attempt's key, and then finishes the attempt in one
        SQL commit. If it raises, the row fails and nothing ever shows.
        """
        id = next_id(self.graph, sort, last_id(self.catalogue, sort))
        with attempt(self.catalogue, sort, id, **columns) as current:
            claim_id(self.graph, current.key, id, columns.get("version_id"))
            yield current
        self._reveal()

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
    def loading(self, record: Version | Run) -> Iterator[dict[str, Any]]:
        """Yield the root of a version or a run, for the block to load what hangs from it.

        If the block fails, the message says whether the data was deleted meanwhile or is damaged.
        """
        root = self.root(record)
        try:
            yield root
        except SkewflowError as error:
            self._require_published(record)
            if not isinstance(error, DamageError):
                raise
            raise DamageError(
                f"{_named(record)} was changed in the graph: {error}. Run its source again under "
                f"another {flag('name')}."
            ) from None

    def warn_if_wrong_graph(self) -> None:
        """Warn if the graph lacks the latest run, since a query of it would just find nothing."""
        try:
            if run := latest_run(self.catalogue):
                self.root(run)
        except MissingError as error:
            logging.getLogger("skewflow").warning("%s", error)

    def require_revealed(self, *records: Version | Run) -> None:
        """Raise if a user's constraint has kept one of these from getting its label."""
        for record in records:
            if why := self._unlabelled.get(record.key):
                raise Forbidden(why)

    def _reveal(self) -> None:
        for record in unrevealed(self.catalogue):
            if isinstance(record, Run):
                names = {"network": record.version.network, "version": record.version.number}
            else:
                names = {"network": record.network, "number": record.number}
            properties = names | {"created": record.finished_at}
            try:
                if reveal(self.graph, record.sort, record.key, properties):
                    mark_revealed(self.catalogue, record.sort, record.id)
                self._unlabelled.pop(record.key, None)
            except Forbidden as error:
                why = f"{_named(record)} is stored, but hidden from queries. {error}"
                if record.key not in self._unlabelled:
                    logging.getLogger("skewflow").warning("%s", why)
                self._unlabelled[record.key] = why

    def _require_published(self, record: Version | Run) -> None:
        if not is_published(self.catalogue, record.sort, record.key):
            raise MissingError(f"{_named(record)} was deleted. Run its source file again.")


def _named(record: Version | Run) -> str:
    return f"Run {record.id}" if isinstance(record, Run) else f"The network {record}"


class MissingError(SkewflowError):
    """The catalogue lists something that this graph does not hold."""
