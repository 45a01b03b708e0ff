"""Maximum free multiflows: how much a network can carry between all of its terminals at once.

The names in `__all__` are the public surface, as far as docs/library.md describes them. The
modules behind them are internal. Each is imported on first use, so the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from skewflow.errors import InputError, SkewflowError
from skewflow.progress import show_progress

if TYPE_CHECKING:
    from skewflow import paper
    from skewflow.analysis.bottlenecks import Bottlenecks, find_bottlenecks
    from skewflow.analysis.difference import Difference, diff
    from skewflow.catalogue.runs import Run
    from skewflow.catalogue.sweeps import Sweep
    from skewflow.catalogue.versions import Version
    from skewflow.network.network import Network
    from skewflow.solving.solution import Solution
    from skewflow.store.question import Question
    from skewflow.workflows.backups.archive import Backup
    from skewflow.workflows.describing import Description, check
    from skewflow.workflows.exporting import export
    from skewflow.workflows.housekeeping import Deleted
    from skewflow.workflows.questions import Questions
    from skewflow.workflows.reporting import plot, write_report
    from skewflow.workflows.runs import StoredSolution
    from skewflow.workflows.scheduling.schedules import Schedules
    from skewflow.workflows.server import ServerStatus
    from skewflow.workflows.solving import read_network, solve
    from skewflow.workflows.verifying import Verification
    from skewflow.workflows.workspace import Workspace
    from skewflow.writers.networkx_graph import to_networkx

_HOMES = {
    "Run": "catalogue.runs",
    "Sweep": "catalogue.sweeps",
    "Version": "catalogue.versions",
    "Bottlenecks": "analysis.bottlenecks",
    "find_bottlenecks": "analysis.bottlenecks",
    "Difference": "analysis.difference",
    "diff": "analysis.difference",
    "Network": "network.network",
    "Solution": "solving.solution",
    "Question": "store.question",
    "Backup": "workflows.backups.archive",
    "Description": "workflows.describing",
    "check": "workflows.describing",
    "export": "workflows.exporting",
    "Deleted": "workflows.housekeeping",
    "Questions": "workflows.questions",
    "plot": "workflows.reporting",
    "write_report": "workflows.reporting",
    "StoredSolution": "workflows.runs",
    "Schedules": "workflows.scheduling.schedules",
    "ServerStatus": "workflows.server",
    "read_network": "workflows.solving",
    "solve": "workflows.solving",
    "Verification": "workflows.verifying",
    "Workspace": "workflows.workspace",
    "to_networkx": "writers.networkx_graph",
}

__all__ = [
    "Backup",
    "Bottlenecks",
    "Deleted",
    "Description",
    "Difference",
    "InputError",
    "Network",
    "Question",
    "Questions",
    "Run",
    "Schedules",
    "ServerStatus",
    "SkewflowError",
    "Solution",
    "StoredSolution",
    "Sweep",
    "Verification",
    "Version",
    "Workspace",
    "check",
    "diff",
    "export",
    "find_bottlenecks",
    "paper",
    "plot",
    "read_network",
    "show_progress",
    "solve",
    "to_networkx",
    "write_report",
]


def __getattr__(name: str) -> object:
    if name == "paper":
        return import_module("skewflow.paper")
    if name not in _HOMES:
        raise AttributeError(f"module 'skewflow' has no attribute {name!r}")
    return getattr(import_module(f"skewflow.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
