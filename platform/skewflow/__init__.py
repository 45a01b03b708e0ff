"""Maximum free multiflows: how much a network can carry between all of its terminals at once.

The names in `__all__` are the public surface, as far as docs/library.md describes them. The
modules behind them are internal. Each is imported on first use, so the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from skewflow.errors import InputError as InputError, SkewflowError as SkewflowError
from skewflow.progress import show_progress as show_progress

if TYPE_CHECKING:
    from skewflow import paper as paper
    from skewflow.analysis.bottlenecks import (
        Bottlenecks as Bottlenecks,
        find_bottlenecks as find_bottlenecks,
    )
    from skewflow.analysis.describing import Description as Description
    from skewflow.analysis.difference import Difference as Difference, diff as diff
    from skewflow.analysis.transfer import Transfer as Transfer
    from skewflow.analysis.upgrades.plan import Plan as Plan
    from skewflow.api import (
        check as check,
        plan as plan,
        read_network as read_network,
        solve as solve,
        transfer as transfer,
    )
    from skewflow.backups.archive import Backup as Backup
    from skewflow.catalogue.runs import Run as Run
    from skewflow.catalogue.versions import Version as Version
    from skewflow.network.network import Network as Network
    from skewflow.report.reporting import plot as plot, write_report as write_report
    from skewflow.runs.housekeeping import Deleted as Deleted
    from skewflow.runs.questions import Questions as Questions
    from skewflow.runs.running import StoredSolution as StoredSolution
    from skewflow.runs.verifying import Verification as Verification
    from skewflow.schedules.schedules import Schedules as Schedules
    from skewflow.server.status import ServerStatus as ServerStatus
    from skewflow.solving.solution import Solution as Solution
    from skewflow.store.question import Question as Question
    from skewflow.sweeps.records import Sweep as Sweep
    from skewflow.warming import warm as warm
    from skewflow.workspace import Workspace as Workspace
    from skewflow.writers.exporting import export as export
    from skewflow.writers.networkx_graph import to_networkx as to_networkx
else:
    _MODULES = {
        "analysis.bottlenecks": ["Bottlenecks", "find_bottlenecks"],
        "analysis.describing": ["Description"],
        "analysis.difference": ["Difference", "diff"],
        "analysis.transfer": ["Transfer"],
        "analysis.upgrades.plan": ["Plan"],
        "api": ["check", "plan", "read_network", "solve", "transfer"],
        "backups.archive": ["Backup"],
        "catalogue.runs": ["Run"],
        "catalogue.versions": ["Version"],
        "network.network": ["Network"],
        "report.reporting": ["plot", "write_report"],
        "runs.housekeeping": ["Deleted"],
        "runs.questions": ["Questions"],
        "runs.running": ["StoredSolution"],
        "runs.verifying": ["Verification"],
        "schedules.schedules": ["Schedules"],
        "server.status": ["ServerStatus"],
        "solving.solution": ["Solution"],
        "store.question": ["Question"],
        "sweeps.records": ["Sweep"],
        "warming": ["warm"],
        "workspace": ["Workspace"],
        "writers.exporting": ["export"],
        "writers.networkx_graph": ["to_networkx"],
    }
    _HOMES = {name: module for module, names in _MODULES.items() for name in names}
    __all__ = sorted([*_HOMES, "InputError", "SkewflowError", "paper", "show_progress"])

    def __getattr__(name: str) -> object:
        if name == "paper":
            return import_module("skewflow.paper")
        if name not in _HOMES:
            raise AttributeError(f"module 'skewflow' has no attribute {name!r}")
        return getattr(import_module(f"skewflow.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
