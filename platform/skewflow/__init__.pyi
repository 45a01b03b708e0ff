from . import paper as paper
from .analysis.bottlenecks import Bottlenecks as Bottlenecks, find_bottlenecks as find_bottlenecks
from .analysis.describing import Description as Description
from .analysis.difference import Difference as Difference, diff as diff
from .analysis.transfer import Transfer as Transfer
from .analysis.upgrades.plan import Plan as Plan
from .api import (
    check as check,
    plan as plan,
    read_network as read_network,
    route as route,
    solve as solve,
    sweep as sweep,
    transfer as transfer,
)
from .backups.archive import Backup as Backup
from .catalogue.runs import Run as Run
from .catalogue.versions import Version as Version
from .errors import InputError as InputError, SkewflowError as SkewflowError
from .network.network import Network as Network
from .progress import show_progress as show_progress
from .report.figure import plot as plot
from .report.reporting import write_report as write_report
from .routing.routing import Routing as Routing
from .runs.housekeeping import Deleted as Deleted
from .runs.questions import Questions as Questions
from .runs.running import StoredSolution as StoredSolution
from .runs.verifying import Verification as Verification
from .schedules.schedules import Schedules as Schedules
from .server.status import ServerStatus as ServerStatus
from .solving.solution import Solution as Solution
from .store.question import Question as Question
from .sweeps.sweep import Ranking as Ranking, Sweep as Sweep
from .warming import warm as warm
from .workspace import Workspace as Workspace
from .writers.exporting import export as export
from .writers.networkx_graph import to_networkx as to_networkx
