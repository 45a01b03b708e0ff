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
    from skewflow.analysis.describing import Description
    from skewflow.analysis.difference import Difference, diff
    from skewflow.api import check, read_network, solve
    from skewflow.backups.archive import Backup
    from skewflow.catalogue.runs import Run
    from skewflow.catalogue.versions import Version
    from skewflow.network.network import Network
    from skewflow.report.reporting import plot, write_report
    from skewflow.runs.housekeeping import Deleted
    from skewflow.runs.questions import Questions
    from skewflow.runs.running import StoredSolution
    from skewflow.runs.verifying import Verification
    from skewflow.schedules.schedules import Schedules
    from skewflow.server.status import ServerStatus
    from skewflow.solving.solution import Solution
    from skewflow.store.question import Question
    from skewflow.sweeps.records import Sweep
    from skewflow.workspace import Workspace
    from skewflow.writers.exporting import export
    from skewflow.writers.networkx_graph import to_networkx

_HOMES = {
    "Run": "catalogue.runs",
    "Sweep": "sweeps.records",
    "Version": "catalogue.versions",
    "Bottlenecks": "analysis.bottlenecks",
    "find_bottlenecks": "analysis.bottlenecks",
    "Difference": "analysis.difference",
    "diff": "analysis.difference",
    "Network": "network.network",
    "Solution": "solving.solution",
    "Question": "store.question",
    "Backup": "backups.archive",
    "Description": "analysis.describing",
    "check": "api",
    "export": "writers.exporting",
    "Deleted": "runs.housekeeping",
    "Questions": "runs.questions",
    "plot": "report.reporting",
    "write_report": "report.reporting",
    "StoredSolution": "runs.running",
    "Schedules": "schedules.schedules",
    "ServerStatus": "server.status",
    "read_network": "api",
    "solve": "api",
    "Verification": "runs.verifying",
    "Workspace": "workspace",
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
