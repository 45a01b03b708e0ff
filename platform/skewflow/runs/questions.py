"""The ready-made questions about a stored run."""

import operator
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from skewflow.analysis.bottlenecks import TIME_LIMIT, Bottlenecks, find_bottlenecks
from skewflow.catalogue.runs import Run, require_result, runs_with_paths
from skewflow.errors import InputError, flag, in_shell
from skewflow.network.directory import Directory
from skewflow.network.spelling import listing, node_name, suggestion
from skewflow.options.values import whole_number
from skewflow.posing.options import Groups, SolveOptions
from skewflow.posing.terminals import ResolvedTerminals, resolve
from skewflow.runs.running import load_solution
from skewflow.runs.stores import Stores
from skewflow.store import question_cypher as cypher
from skewflow.store.question import Parameter, Question, Scales
from skewflow.store.reading import Reader
from skewflow.store.version_loading import has_labels, read_directory

_NODE_COLUMNS = ("node", "nodes", "source", "target", "leaves", "enters")


class Questions:
    """What can be asked of `run`. Each method checks its arguments against the run.

    Paths come widest first, a row each: `path` (its number), `source` and `target` (terminals),
    `amount`, and lists `nodes` and `edges`. A `limit` keeps the first rows. A node or a terminal
    may be given by its label, and the rows give names.
    """

    def __init__(self, stores: Stores, run: Run) -> None:
        require_result(run)
        stores.reconcile()
        stores.require_revealed(run, run.version)
        self.run, self._stores = run, stores
        root = stores.root(run)
        self._scales = Scales.of(root, stores.root(run.version))
        self._has_cuts: bool = root.get("has_cuts", True)
        self._options = SolveOptions.from_json(run.options)

    def paths_between(self, one: object, other: object, /, limit: int | None = None) -> Question:
        """The paths between two terminals, in either direction."""
        self._require_paths()
        first, second = self._terminal(one), self._terminal(other)
        if first == second:
            raise InputError(f"The terminal {first!r} is given twice. Give two different ones.")
        return self._first(cypher.PATHS_BETWEEN, limit, one=first, other=second)

    def paths_through(self, node: object, /, limit: int | None = None) -> Question:
        """The paths that cross a node, or end at it."""
        self._require_paths()
        return self._first(cypher.PATHS_THROUGH, limit, node=self._node(node))

    def paths_along(
        self,
        edge: int | tuple[object, object] | None = None,
        /,
        limit: int | None = None,
        *,
        id: str | None = None,
    ) -> Question:
        """The paths along an edge: give its number, its two ends, or the source's `id` for it.

        Two ends stand for all the edges between them, in either direction.
        """
        self._require_paths()
        if (edge is None) == (id is None):
            raise InputError("Name the edge in one way: by its number, its two ends or its id.")
        if isinstance(edge, tuple | list) and len(edge) == 2:
            one, other = map(self._node, edge)
            if not self._rows(cypher.FIND_ENDS, one=one, other=other):
                raise InputError(
                    f"No edge of {self.run.version} joins {one!r} and {other!r}. Give the two "
                    "ends of one edge."
                )
            return self._first(cypher.PATHS_ALONG_ENDS, limit, one=one, other=other)
        number, one, other = self._numbered(edge) if id is None else self._identified(id)
        return self._first(cypher.PATHS_ALONG_EDGE, limit, edge=number, one=one, other=other)

    def busiest_edges(self, limit: int = 10) -> Question:
        """The edges that carry most: `load`, `capacity`, `saturated` and a count of `paths`."""
        self._require_paths()
        return self._question(cypher.BUSIEST_EDGES, limit=_limit(limit))

    def cuts(self, terminal: object = None, /) -> Question:
        """A row for each edge of a terminal's isolating cut, or of every terminal's.

        A cut with no edges has one row, whose `edge` is None.
        """
        if not self._has_cuts:
            raise InputError(
                f"Run {self.run.id} has demands or node capacities, so the terminals' cuts do not "
                "set its bound, and were not computed. Ask for its limits instead."
            )
        if terminal is None:
            return self._question(cypher.CUTS)
        return self._question(cypher.ONE_CUT, terminal=self._terminal(terminal))

    def share(self, node: object = None, /, limit: int = 10) -> Question:
        """The `amount` on the paths through a node, and its `share` of the value.

        With no node, the nodes outside the terminals that have the largest shares.
        """
        self._require_paths()
        if node is not None:
            return self._question(cypher.ONE_SHARE, node=self._node(node))
        is_free = self._options.demands is None
        template = cypher.LARGEST_SHARES if is_free else cypher.LARGEST_SHARES_WITH_DEMANDS
        return self._question(template, limit=_limit(limit))

    def demands(self, limit: int | None = None) -> Question:
        """Each pair's `demand`, the `amount` that it got and its `shortfall`, the largest first.

        A run that kept no paths has only the demands.
        """
        if self._options.demands is None:
            raise InputError(
                f"Run {self.run.id} has no demands. Run {self.run.version} with {flag('demands')}."
            )
        return self._first(cypher.DEMANDS, limit)

    def nodes(self, limit: int | None = None) -> Question:
        """Each `node` that has a `capacity`, with its `load` and `saturated`, the fullest first.

        A run that kept no paths has only the capacities.
        """
        if self._options.node_capacity is None:
            raise InputError(
                f"Run {self.run.id} has no node capacities. Ask for a node's share instead, or run "
                f"{self.run.version} with {flag('node_capacity')}."
            )
        return self._first(cypher.NODES, limit)

    def limits(self, limit: int | None = None) -> Question:
        """The edges and nodes that the bound rests on, the largest `share` of it first.

        An edge has `edge`, `source` and `target`, and a node has `node`. Both have a `capacity`.
        """
        if not self._options.is_planning:
            raise InputError(
                f"Run {self.run.id} has no demands, node capacities or costs, so no limits were "
                "stored. Ask for its cuts or its bottlenecks instead."
            )
        return self._first(cypher.LIMITS, limit)

    def path(self, number: int, /) -> Question:
        """One path, a row a step. Its Cypher returns real nodes and relationships, to be drawn."""
        number = self._below(number, self._require_paths(), "path")
        return self._question(cypher.ONE_PATH, path=number)

    def history(
        self,
        *,
        id: str | None = None,
        ends: tuple[object, object] | None = None,
        between: tuple[object, object] | None = None,
    ) -> Question:
        """The `amount` in each `run` of this one's network, oldest first, by one of three ways.

        That is the load of the edge with this `id`, or of all between two `ends`, or the flow
        `between` two terminals. It is None in a run that lacks them.
        """
        if [id, ends, between].count(None) != 2:
            ways = f"{flag('edge_id' if in_shell() else 'id')}, {flag('ends')}, {flag('between')}"
            raise InputError(f"Say what to follow, by one of {ways}.")
        network = self.run.version.network
        named: dict[str, Parameter] = {"runs": runs_with_paths(self._stores.catalogue, network)}
        if id is not None:
            template, what = cypher.HISTORY_BY_ID, f"an edge with the id {_text(id)!r}"
            named["id"] = _text(id)
        else:
            find = self._node if ends else self._terminal
            one, other = (_or_as_given(find, name) for name in ends or between or ())
            template = cypher.HISTORY_BY_ENDS if ends else cypher.HISTORY_BETWEEN
            what = f"{'an edge between' if ends else 'the terminals'} {one!r} and {other!r}"
            named |= {"one": one, "other": other}
        question = Question(self._stores.graph, template, named, self._scales)
        if question.frame()["amount"].isna().all():
            raise InputError(f"No run of {network} that kept its paths has {what}. Check the name.")
        return question

    def bottlenecks(
        self, time_limit: float = TIME_LIMIT, *, both_ways: bool = False
    ) -> Bottlenecks:
        """The edges that would raise the value if widened alone. This one has no Cypher."""
        self._require_paths()
        return find_bottlenecks(
            load_solution(self._stores, self.run), time_limit, both_ways=both_ways
        )

    def _question(self, template: str, **parameters: str | int) -> Question:
        parameters = {"run": self.run.id, **parameters}
        return Question(self._stores.graph, template, parameters, self._scales)

    def _first(self, template: str, limit: int | None, **parameters: str | int) -> Question:
        if limit is None:
            return self._question(template, **parameters)
        return self._question(f"{template} LIMIT $limit", limit=_limit(limit), **parameters)

    def _rows(self, query: str, **parameters: str | int) -> Sequence[Sequence[Any]]:
        ids = {"run": self.run.id, "version": self.run.version.id}
        return self._stores.graph.rows(query, **ids, **parameters)

    def _require_paths(self) -> int:
        if self.run.path_count is None:
            raise InputError(
                f"Run {self.run.id} was made with {flag('value_only')}, so it has "
                f"{'cuts' if self._has_cuts else 'limits'} but no paths. "
                f"Run {self.run.version} again without that flag."
            )
        return self.run.path_count

    @cached_property
    def _directory(self) -> Directory:
        """The nodes' names and labels.

        It takes a pass over the nodes, so it is read only where a name alone will not do.
        """
        with self._stores.loading(self.run.version) as root:
            return read_directory(Reader(self._stores.graph), root, str(self.run.version))

    @cached_property
    def _groups(self) -> Groups:
        return {name: tuple(nodes) for name, nodes in self._rows(cypher.TERMINALS)}

    @cached_property
    def _terminals(self) -> ResolvedTerminals:
        return resolve(self._directory, self._groups, False, str(self.run.version))

    def _node(self, node: object) -> str:
        if self._rows(cypher.FIND_NODE, node=(name := _text(node))):
            return name
        return str(self._directory.names[self._directory.find([name], InputError)[0]].as_py())

    def _terminal(self, terminal: object) -> str:
        if (name := _text(terminal)) in self._groups:
            return name
        known = self._terminals
        for texts in (known.keys, known.shown):
            if name in texts:
                return known.names[texts.index(name)]
        hint = suggestion(name, known.names + known.shown)
        hint = hint or f"Its terminals are {listing(known.names)}."
        raise InputError(f"{name!r} is not a terminal of run {self.run.id}. {hint}")

    def _numbered(self, edge: object) -> Sequence[Any]:
        number = self._below(edge, self.run.version.edge_count, "edge")
        return self._rows(cypher.FIND_EDGE, property="number", value=number, limit=1)[0]

    def _identified(self, id: str) -> Sequence[Any]:
        found = self._rows(cypher.FIND_EDGE, property="id", value=_text(id), limit=2)
        if len(found) != 1:
            raise InputError(
                f"{'More than one' if found else 'No'} edge of {self.run.version} has the id "
                f"{_text(id)!r}. Give the edge's number or its two ends."
            )
        return found[0]

    def _below(self, number: Any, count: int, what: str) -> int:
        if not hasattr(number, "__index__") or not 0 <= number < count:
            known = f"Give a number from 0 to {count - 1}." if count else f"It has no {what}s."
            raise InputError(f"Run {self.run.id} has no {what} {number!r}. {known}")
        return operator.index(number)


def with_labels(questions: Questions, frame: pd.DataFrame) -> pd.DataFrame:
    """An answer for a person: its nodes and terminals go by their labels, if there are any."""
    if not has_labels(questions._stores.root(questions.run.version)):
        return frame
    terminals = dict(zip(questions._terminals.names, questions._terminals.shown, strict=True))
    labels = dict.fromkeys(_NODE_COLUMNS, questions._directory.shown_by_name)
    labels["terminal"] = terminals
    if "path" in frame or "demand" in frame:
        labels |= {"source": terminals, "target": terminals}
    frame = frame.copy()
    for name in labels.keys() & frame.columns:
        get: Any = labels[name].get
        frame[name] = [[*map(get, c)] if isinstance(c, list) else get(c) for c in frame[name]]
    return frame


def _or_as_given(find: Callable[[object], str], name: object) -> str:
    """What `find` makes of a name or a label. Another run may know one that this run does not."""
    try:
        return find(name)
    except InputError:
        return _text(name)


def _text(name: object) -> str:
    """A name as it is stored. Bytes that a shell passed undecoded match nothing."""
    return node_name(name).encode(errors="replace").decode()


def _limit(limit: int) -> int:
    return min(int(whole_number(1).checked("limit", limit)), 2**31 - 1)
