"""The ways to say which run is meant."""

from skewflow.catalogue.attempts import fail_abandoned
from skewflow.catalogue.runs import Run, find_run
from skewflow.runs.running import StoredSolution
from skewflow.runs.stores import Stores

RunReference = int | str | Run | StoredSolution


def run_record(stores: Stores, run: RunReference) -> Run:
    """The catalogue's present record of a run."""
    fail_abandoned(stores.catalogue)
    run = run.run if isinstance(run, StoredSolution) else run
    return find_run(stores.catalogue, run.id if isinstance(run, Run) else run)
