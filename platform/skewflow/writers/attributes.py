"""What the exports of a whole graph say of each node and edge."""

import numpy as np
import pyarrow as pa

from skewflow.network.amounts import Amounts
from skewflow.network.network import Network
from skewflow.solving.solution import Solution
from skewflow.writers.columns import Batch, Column, with_own_columns
from skewflow.writers.planning_tables import node_load_columns
from skewflow.writers.tables import load_columns, summary_fields, terminal_names
from skewflow_solver.network import IN, NO_SIDE

Subject = Solution | Network


def network_of(subject: Subject) -> Network:
    return subject.network if isinstance(subject, Solution) else subject


def attributes(subject: Subject) -> tuple[dict[str, object], Batch, Batch]:
    """What to say of the whole graph, of its nodes and of its edges."""
    network = network_of(subject)
    plain: dict[str, object] = {"network": network.origin, "kind": network.kind}
    graph = summary_fields(subject) if isinstance(subject, Solution) else plain
    return graph, _of_nodes(subject, network), _of_edges(subject, network)


def _of_nodes(subject: Subject, network: Network) -> Batch:
    """The `name`, the `terminal` that a node is part of, any `cut` and load, and its own."""
    ours = {"name": network.names}
    if isinstance(subject, Solution):
        ours["terminal"] = terminal_names(subject, subject.problem.arrays.terminal)
        if subject.has_cuts:
            ours["cut"] = terminal_names(subject, subject.multiflow.proof.region)
        ours |= node_use(subject)
    elif network.meaning.terminals:
        owners = {node: name for name, nodes in network.meaning.terminals.items() for node in nodes}
        ours["terminal"] = pa.array(map(owners.get, network.names.to_pylist()), pa.string())
    return with_own_columns(ours, network.node_columns)


def node_use(solution: Solution) -> Batch:
    """What a planner's graph says of nodes: any `load`, and any `capacity` with `saturated`."""
    has_limits = solution.problem.node_capacity is not None
    if solution.multiflow.paths is None:
        return {"capacity": Amounts(*solution.node_capacity_units)} if has_limits else {}
    if has_limits:
        return node_load_columns(solution)
    is_planning = solution.problem.options.is_planning
    return {"load": node_load_columns(solution)["load"]} if is_planning else {}


def _of_edges(subject: Subject, network: Network) -> Batch:
    ours = {"edge": pa.array(np.arange(network.edge_count)), **plain_edges(network)}
    if isinstance(subject, Solution):
        if subject.multiflow.paths is not None:
            ours |= load_columns(subject)
        if subject.has_cuts:
            region = subject.multiflow.proof.region
            ours["in_cut"] = pa.array(region[network.source] != region[network.target])
    return with_own_columns(ours, network.edge_columns)


def plain_edges(network: Network) -> dict[str, Column]:
    """`source`, `target` and `capacity`, and what tells the edges' sides where those vary."""
    columns = {
        "source": network.names.take(network.source),
        "target": network.names.take(network.target),
        "capacity": Amounts(network.capacity, 10**network.decimals),
    }
    if network.kind == "mixed":
        columns["directed"] = pa.array(network.source_side != NO_SIDE)
    if network.kind == "bidirected":
        words = pa.array(["out", "in"])
        columns["source_side"] = words.take((network.source_side == IN).view(np.int8))
        columns["target_side"] = words.take((network.target_side == IN).view(np.int8))
    return columns
