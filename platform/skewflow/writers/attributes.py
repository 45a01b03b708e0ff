"""What the exports of a whole graph say of each node and edge."""

import numpy as np
import pyarrow as pa

from skewflow.network.network import Network
from skewflow.results import tables
from skewflow.results.columns import as_arrow
from skewflow.results.explain import verdict
from skewflow.results.fit import fit_in_words
from skewflow.results.summary import method_line, network_fields
from skewflow.solving.solution import Solution
from skewflow.writers.columns import Batch, Column, with_own_columns
from skewflow_solver import IN, NO_SIDE

Subject = Solution | Network


def network_of(subject: Subject) -> Network:
    return subject.network if isinstance(subject, Solution) else subject


def summary_fields(solution: Solution) -> dict[str, object]:
    fit = fit_in_words(solution)
    return {
        **network_fields(solution.network),
        **({"fit": fit, "objective": solution.problem.options.objective} if fit else {}),
        **solution.headline(),
        "explanation": f"{verdict(solution)} {method_line(solution.method, None)}",
    }


def attributes(subject: Subject) -> tuple[dict[str, object], Batch, Batch]:
    """What to say of the whole graph, of its nodes and of its edges."""
    network = network_of(subject)
    graph = summary_fields(subject) if isinstance(subject, Solution) else network_fields(network)
    return graph, _of_nodes(subject, network), _of_edges(subject, network)


def _of_nodes(subject: Subject, network: Network) -> Batch:
    """The `name`, the `terminal` that a node is part of, any `cut` and load, and its own."""
    ours = {"name": network.names}
    if isinstance(subject, Solution):
        ours["terminal"] = subject.terminal_names[subject.problem.arrays.terminal].text()
        if subject.has_cuts:
            ours["cut"] = subject.terminal_names[subject.multiflow.proof.region].text()
        ours |= node_use(subject)
    elif network.meaning.terminals:
        owners = {node: name for name, nodes in network.meaning.terminals.items() for node in nodes}
        ours["terminal"] = pa.array(map(owners.get, network.names.to_pylist()), pa.string())
    return with_own_columns(ours, network.node_columns)


def node_use(solution: Solution) -> Batch:
    """What a planner's graph says of nodes: any `load`, and any `capacity` with `saturated`."""
    if not solution.problem.options.is_planning:
        return {}
    use = tables.nodes(solution, solution.has_paths)
    names = ("capacity", "load", "saturated") if solution.problem.node_capacity else ["load"]
    return {name: as_arrow(use[name]) for name in names if name in use}


def _of_edges(subject: Subject, network: Network) -> Batch:
    ours = {"edge": pa.array(np.arange(network.edge_count)), **plain_edges(network)}
    if isinstance(subject, Solution):
        if subject.has_paths:
            use = tables.loads(subject)
            ours |= {name: as_arrow(use[name]) for name in ("load", "saturated")}
        if subject.has_cuts:
            region = subject.multiflow.proof.region
            ours["in_cut"] = pa.array(region[network.source] != region[network.target])
    return with_own_columns(ours, network.edge_columns)


def plain_edges(network: Network) -> dict[str, Column]:
    """`source`, `target` and `capacity`, and what tells the edges' sides where those vary."""
    columns = {
        "source": network.names.take(network.source),
        "target": network.names.take(network.target),
        "capacity": network.capacities,
    }
    if network.kind == "mixed":
        columns["directed"] = pa.array(network.source_side != NO_SIDE)
    if network.kind == "bidirected":
        words = pa.array(["out", "in"])
        columns["source_side"] = words.take((network.source_side == IN).view(np.int8))
        columns["target_side"] = words.take((network.target_side == IN).view(np.int8))
    return columns
