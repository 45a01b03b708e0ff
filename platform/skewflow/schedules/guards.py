"""Judging what a tick has read against the last good tick, before anything is stored."""

import hashlib
import json
import shlex
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from fractions import Fraction
from typing import NamedTuple

from skewflow.catalogue.tables import FAILED, HELD
from skewflow.errors import InputError, SkewflowError, flag
from skewflow.formats.edges.roles import changed_roles, recorded_roles
from skewflow.network.demands import DemandTable
from skewflow.posing.problem import Problem
from skewflow.runs.ingest import NOTABLE_LOSS, loss_beyond
from skewflow.runs.staging import Loaded, Staged, noted
from skewflow.runs.stores import Stores
from skewflow.schedules.options import seconds_of, share_of
from skewflow.schedules.records import Schedule
from skewflow.schedules.ticks import last_run
from skewflow.store.roots import read_root


class Baseline(NamedTuple):
    """What a good tick read: the columns' `roles`, how many edges and demands, and its notes."""

    roles: Mapping[str, str]
    edges: int
    pairs: int
    notes: Sequence[str] = ()

    @classmethod
    def of(cls, problem: Problem, roles: Mapping[str, str]) -> "Baseline":
        pairs = 0 if problem.demands is None else len(problem.demands.source)
        if isinstance(table := problem.options.demands, DemandTable) and table.column:
            roles = {**roles, "demand": repr(table.column)}
        return cls(roles, problem.network.edge_count, pairs)


class Findings(NamedTuple):
    """What a tick that may go on has found: the next `baseline`, and the notes to tell of."""

    baseline: Baseline
    new_notes: Sequence[str]


class Stopped(SkewflowError):
    """A tick must publish nothing, and ends in this `state`. `digest` stands for its files."""

    def __init__(self, reason: str, state: str, digest: str) -> None:
        super().__init__(reason)
        self.state, self.digest = state, digest


def judge(
    stores: Stores, schedule: Schedule, loaded: Loaded, changed_at: datetime, accepted: str | None
) -> tuple[Staged, Findings]:
    """The problem with all its notes, and the findings. The newest file was `changed_at`.

    Raises `Stopped` if it is read otherwise than before or fails a guard, unless its files are
    the `accepted` ones.
    """
    found = Baseline(recorded_roles(loaded.source), loaded.network.edge_count, 0)
    before = _baseline(stores, schedule) or found
    try:
        staged = loaded.posed()
    except InputError:  # A file that is cut short may well lack a terminal, so the cut comes first.
        _guard(schedule, loaded, before, found._replace(pairs=before.pairs), changed_at, accepted)
        raise
    found = Baseline.of(staged.problem, found.roles)
    _guard(schedule, loaded, before, found, changed_at, accepted)
    losses = _losses(before, found, NOTABLE_LOSS)
    staged = noted(staged, [f"{loss} Check that none are missing." for loss in losses])
    notes = staged.problem.network.notes
    new_notes = [note for note in notes if note not in before.notes]
    return staged, Findings(found._replace(notes=notes), new_notes)


def _guard(
    schedule: Schedule,
    loaded: Loaded,
    before: Baseline,
    found: Baseline,
    changed_at: datetime,
    accepted: str | None,
) -> None:
    origin, policy, reasons = loaded.network.origin, schedule.policy, []
    if changes := changed_roles(before.roles, found.roles):
        reasons.append(f"The columns would not be read as before: {'; '.join(changes)}.")
    if policy.max_shrink is not None:
        beyond = f"That is more than {flag('max_shrink', policy.max_shrink)}."
        losses = _losses(before, found, share_of(policy.max_shrink))
        reasons += [f"{loss} {beyond}" for loss in losses]
    age = (datetime.now(UTC) - changed_at).total_seconds()
    if policy.max_age is not None and age > seconds_of(policy.max_age):
        reasons.append(
            f"Nothing has come since {changed_at:%Y-%m-%d %H:%M:%S} UTC. That is longer ago than "
            f"{flag('max_age', policy.max_age)}."
        )
    digest = hashlib.sha256(json.dumps([origin, loaded.source["files"]]).encode()).hexdigest()
    if reasons and digest != accepted:
        accept = f"`skewflow schedule accept {shlex.quote(schedule.name)}`"
        reasons.append(f"Mend the source, or let it through with {accept}.")
        raise Stopped(" ".join(reasons), FAILED if changes else HELD, digest)


def _losses(before: Baseline, found: Baseline, share: Fraction) -> Iterator[str]:
    if loss := loss_beyond(share, before.edges, found.edges):
        yield f"The edges fell {loss}."
    if loss := loss_beyond(share, before.pairs, found.pairs):
        yield f"The pairs with demand fell {loss}."


def _baseline(stores: Stores, schedule: Schedule) -> Baseline | None:
    """The schedule's own, or if it is of an earlier release, that of its last good run."""
    if schedule.baseline:
        return Baseline(**schedule.baseline)
    if (run := last_run(stores.catalogue, schedule.name)) is None:
        return None
    pairs = (read_root(stores.graph, run.key) or {}).get("demand_count", 0)
    return Baseline(recorded_roles(run.source), run.version.edge_count, pairs, run.source["notes"])
