"""Finding runs in the catalogue."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from decimal import Decimal
from typing import Any, ClassVar

import pandas as pd
import sqlalchemy as sa

from skewflow.catalogue.attempts import Attempt
from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.deleting import count
from skewflow.catalogue.tables import DELETING, FAILED, SUCCEEDED, Sort, runs, versions
from skewflow.catalogue.versions import IS_CURRENT, Version, list_versions, named, select_versions
from skewflow.display import Block, Summarised
from skewflow.errors import InputError, SkewflowError, called_from_shell
from skewflow.network.conventions import Conventions
from skewflow.posing.demands import ORDERED_KINDS
from skewflow.results.answer import Answer
from skewflow.results.explain import verdict
from skewflow.results.figures import (
    FIGURES,
    OPTIONAL,
    Figures,
    figure_lines,
    figures_of,
    figures_text,
    kept_line,
)
from skewflow.results.fit import fit_in_words
from skewflow.results.highlights import (
    largest_pairs,
    odd_highlights,
    planning_highlights,
    sections,
    tightest_cuts,
    with_amounts,
)
from skewflow.results.planning import shortfall_of
from skewflow.results.summary import method_line

_COUNTS = ("id", "version", "number", "attempts", "missed", "scenarios", "answered")
_OFTEN_BLANK = (*OPTIONAL, "shortfall", "demands", "key", "tags")

OnPublish = Callable[[sa.Connection, int], object]


@dataclass(frozen=True, repr=False)
class Run(Figures, Summarised):
    """The catalogue's record of a run. `state` is `running`, `succeeded`, `failed` or `deleting`.

    It has the `status` and the figures of a `Solution`. Those, and the fields from `method` to
    `seconds`, are None unless it succeeded, and `error` is None unless it failed. `source` is as in
    `Version`, and `options` are those that it was solved with. `job_key` is the `key` that it was
    given, while `key` names its data in the graph.
    """

    sort: ClassVar[Sort] = "run"

    id: int
    version: Version
    state: str
    method: str | None
    proof: str | None
    terminal_count: int | None
    path_count: int | None
    highlights: Mapping[str, Any] | None = field(hash=False)
    seconds: Mapping[str, float] | None = field(hash=False)
    error: str | None
    trigger: str
    started_at: datetime
    finished_at: datetime | None
    source: Mapping[str, Any] = field(hash=False)
    options: Mapping[str, Any] = field(hash=False)
    software: Mapping[str, str] = field(hash=False)
    key: str
    job_key: str | None = None
    tags: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def shortfall(self) -> Decimal | None:
        """How much of the total demand is not served. None if there are no demands."""
        return shortfall_of(self)

    @property
    def unit(self) -> str | None:
        """The unit of its amounts, if the source named it."""
        return Conventions.of_run(self.source).unit

    @property
    def schedule(self) -> str | None:
        """The name of the schedule that made it, if one did."""
        sort, _, name = self.trigger.partition(" ")
        return name if sort == "schedule" else None

    @property
    def start(self) -> int | None:
        """The id of the run that it started from, if any. That one may have been deleted since."""
        start: int | None = self.source.get("start", {}).get("run")
        return start

    def planning_figures(self) -> dict[str, Decimal]:
        """Those that apply of the figures that not every run has."""
        return figures_of(self, OPTIONAL)

    def summary_blocks(self) -> Iterator[Block]:
        version = self.version
        yield f"Run {self.id}: {self.state}"
        size = f"{version.node_count:,} nodes, {version.edge_count:,} edges"
        terminals = f", {self.terminal_count:,} terminals" if self.terminal_count else ""
        yield f"{version}: {version.kind}, {size}{terminals}"
        yield from filter(None, [*self.source["notes"], self.error])
        if (kept := self.highlights) is not None:
            yield ""
            yield from filter(
                None, [kept.get("fit"), *figure_lines(self, self.unit), kept["verdict"]]
            )
            yield from filter(None, [kept_line(self, self.start)])
            yield method_line(str(self.method), self.path_count)
            ordered = "demands" in self.options and version.kind in ORDERED_KINDS
            yield from sections(with_amounts(kept, Decimal), ordered)

    def __repr__(self) -> str:
        outcome = self.state if self.status is None else figures_text(self, self.unit)
        return f"<Run {self.id} of {self.version}: {outcome}>"


def trigger_of(schedule: str) -> str:
    """The `trigger` of a schedule's runs. `Run.schedule` and the view of runs read it back."""
    return f"schedule {schedule}"


def outcome(answer: Answer) -> dict[str, Any]:
    """The values to record for a run that succeeded, by column. `show` then needs no graph."""
    names = answer.terminals
    lists = {"pairs": largest_pairs(answer, names), "cuts": tightest_cuts(answer, names, len)}
    kept = {"verdict": verdict(answer), **lists, **planning_highlights(answer, "names")}
    kept |= odd_highlights(answer, "names")
    if answer.problem.demands is not None:
        with called_from_shell(True):  # It may name a flag, and `skewflow show` prints it.
            kept["fit"] = fit_in_words(answer)
    return {
        **dict.fromkeys(FIGURES),
        **answer.headline(),
        "terminal_count": len(answer.terminals),
        "path_count": len(answer.path_arrays.amount) if answer.has_paths else None,
        "highlights": with_amounts(kept, "{:f}".format),
    }


def find_run(catalogue: Catalogue, reference: int | str) -> Run:
    """The run of this id, or the newest that succeeded for `latest` and `NETWORK@latest`."""
    network, _, last = str(reference).rpartition("@")
    if network and last == "latest":
        if run := latest_run(catalogue, of_network(network)):
            return run
        raise InputError(f"No run of {network!r} has succeeded. See `skewflow runs`.")
    if reference == "latest":
        if run := latest_run(catalogue):
            return run
        raise InputError("No run has succeeded yet. Make one with `skewflow run FILE`.")
    is_id = re.fullmatch(r"[0-9]{1,9}", str(reference))
    if is_id and (run := latest_run(catalogue, runs.c.id == int(reference), state=None)):
        return run
    raise InputError(
        f"There is no run {reference}. Give an id from `skewflow runs`, latest, or NETWORK@latest."
    )


def of_network(network: str) -> sa.ColumnElement[bool]:
    """The condition that a run is of the network `NAME`, or of its version `NAME@NUMBER`."""
    return runs.c.version_id.in_(sa.select(versions.c.id).where(*named(network)))


def keyed_run(catalogue: Catalogue, network: str, key: str) -> Run | None:
    """The run of this network that has succeeded under `key`."""
    return latest_run(catalogue, runs.c.job_key == key, of_network(network))


class KeyTaken(SkewflowError):
    """Another run was published under the same key first, so the run `loser` was not."""

    def __init__(self, loser: int) -> None:
        super().__init__("Another run succeeded under the same key meanwhile.")
        self.loser = loser


def latest_run(catalogue: Catalogue, *conditions: Any, state: str | None = SUCCEEDED) -> Run | None:
    """The newest run that meets `conditions`."""
    chosen = runs.select().where(*conditions, runs.c.state == state if state else sa.true())
    with catalogue.connected() as connection:
        row = connection.execute(chosen.order_by(runs.c.id.desc()).limit(1)).first()
        found = row and select_versions(connection, versions.c.id == row.version_id)
    if not (row and found):
        return None
    values: dict[str, Any] = row._asdict() | {"version": found[0], "tags": row.tags or {}}
    return Run(**{column.name: values[column.name] for column in fields(Run)})


def publish_run(
    catalogue: Catalogue, attempt: Attempt, columns: Mapping[str, Any], also: OnPublish | None
) -> None:
    """Record that a run succeeded, in one commit with whatever `also` writes.

    Raises `KeyTaken` if another run of its network has succeeded under its key.
    """
    own = (
        sa.select(runs.c.job_key, versions.c.network).join(versions).where(runs.c.id == attempt.id)
    )
    with catalogue.writing() as connection:
        key, network = connection.execute(own).first() or (None, "")
        rivals = runs.c.job_key == key, runs.c.state == SUCCEEDED, of_network(network)
        if key is not None and count(connection, runs, *rivals):
            raise KeyTaken(attempt.id)
        attempt.finish(connection, SUCCEEDED, **columns)
        if also:
            also(connection, attempt.id)


def unrevealed(
    catalogue: Catalogue, present: Callable[[list[str]], list[str]]
) -> Iterator[Version | Run]:
    """What was published, but may lack its label in the graph, if that has its key `present`.

    Versions come first. Those that are to be marked as current or latest come before the rest.
    """
    for table, rank in ((versions, IS_CURRENT), (runs, runs.c.id)):
        waiting = sa.select(table.c.key).filter_by(state=SUCCEEDED, revealed=False)
        with catalogue.connected() as connection:
            keys = list(connection.scalars(waiting.order_by(rank.desc())))
        for key in keys and present(keys):
            if table is versions:
                yield from list_versions(catalogue, versions.c.key == key)
            elif run := latest_run(catalogue, runs.c.key == key):
                yield run


def newest_keys(catalogue: Catalogue, others: Collection[str]) -> dict[str, bool]:
    """True for the keys of each network's current version and newest run.

    Those of the `others` that are this catalogue's too are False.
    """
    published = runs.c.state == SUCCEEDED, versions.c.state == SUCCEEDED
    last = sa.select(sa.func.max(runs.c.id)).join(versions).where(*published)
    newest = (
        sa.select(versions.c.key).where(IS_CURRENT),
        sa.select(runs.c.key).where(runs.c.id.in_(last.group_by(versions.c.network))),
    )
    with catalogue.connected() as connection:
        found = dict.fromkeys(connection.scalars(sa.union_all(*newest)), True)
        for table in (versions, runs) if (rest := {*others} - {*found}) else ():
            own = sa.select(table.c.key).where(table.c.key.in_(rest))
            found |= dict.fromkeys(connection.scalars(own), False)
    return found


def runs_with_paths(catalogue: Catalogue, network: str | None = None) -> list[int]:
    kept = [runs.c.state == SUCCEEDED, runs.c.path_count.is_not(None)]
    kept += [] if network is None else [of_network(network)]
    with catalogue.connected() as connection:
        return list(connection.scalars(sa.select(runs.c.id).where(*kept).order_by(runs.c.id)))


def require_result(run: Run) -> None:
    """Raise `InputError` unless `run` has a result to read."""
    if run.state == FAILED:
        raise InputError(f"Run {run.id} failed, so it has no paths or cuts. {run.error}")
    if run.state == DELETING:
        raise InputError(f"Run {run.id} is being deleted. `skewflow clean` finishes that.")
    if run.state != SUCCEEDED:
        raise InputError(f"Run {run.id} is {run.state}, so it has no paths or cuts. Try later.")


def runs_frame(catalogue: Catalogue, network: str | None, tags: Mapping[str, str]) -> pd.DataFrame:
    """A row for each run that has these tags, and is of this network if one is named."""
    outcome = ("state", "status", "value", "upper_bound", *OPTIONAL)
    chosen = sa.select(
        runs.c.id,
        versions.c.network,
        versions.c.number.label("version"),
        *(runs.c[name] for name in (*outcome, "trigger", "started_at", "finished_at", "error")),
        runs.c.job_key.label("key"),
        runs.c.tags,
    )
    chosen = chosen.join(versions).where(versions.c.state == SUCCEEDED)
    chosen = chosen.where(*([] if network is None else named(network))).order_by(runs.c.id)
    with catalogue.connected() as connection:
        rows = connection.execute(chosen)
        tagged = (tuple(row) for row in rows if tags.items() <= (row.tags or {}).items())
        return listing_frame(tagged, rows.keys())


def selected_frame(catalogue: Catalogue, chosen: sa.Select[Any]) -> pd.DataFrame:
    with catalogue.connected() as connection:
        rows = connection.execute(chosen)
        return listing_frame(map(tuple, rows), rows.keys())


def listing_frame(rows: Iterable[Any], columns: Iterable[str]) -> pd.DataFrame:
    """Rows of the catalogue with the types of their columns, less the figures that none has."""
    frame = pd.DataFrame(list(rows), columns=list(columns), dtype=object)
    blank = [n for n in _OFTEN_BLANK if n in frame and frame[n].isna().all()]
    times = {name: "datetime64[us, UTC]" for name in frame if str(name).endswith("_at")}
    return frame.drop(columns=blank).astype(times | {n: "int64" for n in _COUNTS if n in frame})
