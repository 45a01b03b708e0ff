"""Checking a stored run from the stores alone."""

from collections.abc import Iterator
from dataclasses import dataclass

from skewflow.catalogue.runs import Run, outcome, require_result
from skewflow.catalogue.tables import SUCCEEDED
from skewflow.errors import InputError
from skewflow.network.collect import stream_of
from skewflow.results.figures import OPTIONAL
from skewflow.results.highlights import planning_highlights, with_amounts
from skewflow.runs.running import StoredSolution, load_solution
from skewflow.runs.stores import MissingError, Stores, known_by
from skewflow.solving.solve import find_faults
from skewflow.store.auditing import Auditor, digests
from skewflow.store.content import content_hash
from skewflow.store.overlapping import collecting_seldom
from skewflow.store.parts import DamageError
from skewflow.store.reading import Root
from skewflow.store.run_writing import run_batches, run_properties
from skewflow.store.schema import PARTS, parts_under
from skewflow.store.spool import spooled
from skewflow.store.version_writing import version_batches
from skewflow_solver import workers


@dataclass(frozen=True)
class Verification:
    """What is wrong with a stored run. It is true when `faults` is empty."""

    run: Run
    faults: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.faults


def verify(stores: Stores, run: Run) -> Verification:
    """Check the network and demands against their hashes, the paths, the proofs and all derived."""
    if run.state == SUCCEEDED:
        stores.reconcile()  # A wrong setting is an error, not a fault of the run.
    try:
        require_result(run)  # A run with no result needs no graph to be opened.
        auditor = Auditor(stores.graph)
        solution = load_solution(stores, run, auditor)
        root = stores.root(run)
    except (DamageError, MissingError, InputError) as error:
        return Verification(run, (str(error),))
    with collecting_seldom(), workers(1) as thread:
        # The server finds the other parts while this thread works out what they should hold.
        reading = thread.submit(auditor.read_unread, root, parts_under(root))
        if faults := [*_network_faults(auditor, solution)] or find_faults(solution):
            return Verification(run, tuple(faults))
        faults = [*_figure_faults(root, solution)]
        # A terminal's stored nodes are those in the run's options. Format 1 has them as typed.
        groups = solution.problem.options.terminals or solution.network.meaning.terminals
        expected = digests(
            run_batches(solution, groups, solution.has_paths and root.get("has_steps", False))
        )
        reading.result()
    faults += [
        f"The {part} in the graph do not agree with the run's exact amounts and steps."
        for part in auditor.differing(parts_under(root), expected)
    ]
    return Verification(run, tuple(faults))


def _network_faults(auditor: Auditor, solution: StoredSolution) -> Iterator[str]:
    version = solution.run.version
    with spooled(stream_of(solution.network)) as spool:
        if content_hash(spool) != version.content_hash:
            yield f"The network {version} in the graph no longer has the hash in the catalogue."
            return
        expected = digests(version_batches(spool))
        for part in auditor.differing(PARTS["version"], expected):
            yield f"The {part} of the network {version} were changed in the graph."


def _figure_faults(root: Root, solution: StoredSolution) -> Iterator[str]:
    run = solution.run
    if "Run" not in root["labels"]:
        yield "Its node in the graph has lost the label Run."
    if root["solves"] != [run.version.id]:
        yield f"Its node in the graph does not lead by SOLVES to {run.version} alone."
    # A figure that neither store has was added by a later release.
    later = [name for name in OPTIONAL if name not in root and getattr(run, name) is None]
    expected = run_properties(solution) | {"id": run.id, "version_id": run.version.id}
    expected |= known_by(run)
    for name, value in expected.items():
        if root.get(name) != value and name.removesuffix("_exact") not in later:
            yield f"The graph gives the {name} as {root.get(name)}, but it is {value}."
    for name, value in outcome(solution).items():
        if name not in ("highlights", *later) and getattr(run, name) != value:
            yield f"The catalogue gives the {name} as {getattr(run, name)}, but it is {value}."
    for name, value in with_amounts(planning_highlights(solution, "names"), "{:f}".format).items():
        if (run.highlights or {}).get(name) != value:
            yield f"The catalogue's highlight {name} does not agree with the run."
