"""A stored sweep from start to finish."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from skewflow.catalogue.provenance import fingerprints
from skewflow.catalogue.versions import Version
from skewflow.formats.loading import Source
from skewflow.formats.options import ReadOptions
from skewflow.posing.options import SolveOptions
from skewflow.runs.running import StoredSolution, load_answer, run_staged
from skewflow.runs.staging import Staged, as_stored, stage
from skewflow.runs.stores import Stores
from skewflow.scenarios.scenario import content_hash
from skewflow.sweeps.answering import read_rows, sweeper_of
from skewflow.sweeps.options import SweepOptions
from skewflow.sweeps.recording import TRIGGER, find_base, finish_sweep, open_sweep, record_answers
from skewflow.sweeps.records import find_sweep
from skewflow.sweeps.sweep import Sweep


def sweep(
    stores: Stores,
    network: Source | Version,
    name: str | None,
    plan: SweepOptions,
    read_options: ReadOptions,
    options: SolveOptions,
) -> Sweep:
    """Answer each scenario of `plan` that an earlier sweep like it has left unanswered."""
    paths = [Path(plan.changes).expanduser()] if isinstance(plan.changes, str) else []
    with fingerprints(paths) as files:
        rows = read_rows(plan, read_options)
    staged = as_stored(stores, stage(stores, network, name, read_options, options, plan.each))
    sweeper = sweeper_of(staged.problem, plan, rows)
    digests = [demands.digest for name, demands in sweeper.tables.items() if name and demands]
    digest = content_hash(plan.kind, sweeper.scenarios, digests)
    base = _base(stores, replace(staged, problem=sweeper.problem), digest)
    catalogue, count = stores.catalogue, len(sweeper.scenarios)
    id, answered = open_sweep(catalogue, base.run.id, plan.kind, digest, count, files)
    with closing(sweeper.answers(base, f"Sweep {id}, of run {base.run.id}", answered)) as batches:
        for batch in batches:
            record_answers(catalogue, id, batch)
    finish_sweep(catalogue, id)
    notes = dict.fromkeys([*base.network.notes, *sweeper.notes])
    return replace(find_sweep(catalogue, id), notes=[*notes])


def _base(stores: Stores, staged: Staged, digest: str) -> StoredSolution:
    if run := find_base(stores.catalogue, staged.version().id, staged.problem, digest):
        return load_answer(stores, run, staged.problem.network)
    return run_staged(stores, staged, TRIGGER)
