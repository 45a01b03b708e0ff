"""A planner's tables: what each pair got, each node's load, and what the bound rests on."""

from math import lcm

import numpy as np
import pyarrow as pa

from skewflow.network.amounts import Amounts
from skewflow.network.symmetry import mate_name
from skewflow.solving.solution import Solution
from skewflow.writers.columns import Batch, Table, in_batches
from skewflow.writers.tables import edge_columns, terminal_names


def demands(solution: Solution) -> Table:
    service = solution.service
    asked = Amounts(service.demands.amounts.units, 10**service.demands.amounts.decimals)
    return in_batches(
        {
            "source": terminal_names(solution, service.demands.source),
            "target": terminal_names(solution, service.demands.target),
            "demand": asked,
            "amount": Amounts(service.units, service.scale),
            "shortfall": Amounts.of(service.shortfall, lcm(asked.scale, service.scale)),
        }
    )


def demand_notes(solution: Solution) -> list[str]:
    """A warning if the table of demands, read back, would take a terminal's name for a node's."""
    terminals = solution.problem.terminals
    named = zip(terminals.keys, terminals.groups.values(), strict=True)
    if all({*members} <= {key, mate_name(key)} for key, members in named):
        return []
    return [
        "The source and target are zones or groups of nodes. To read the file back as demands, "
        "give the same terminals, or for GMNS zones call those columns o_zone_id and d_zone_id."
    ]


def nodes(solution: Solution) -> Table:
    return in_batches({"node": solution.network.names, **node_load_columns(solution)})


def node_load_columns(solution: Solution) -> Batch:
    return {
        "capacity": Amounts(*solution.node_capacity_units),
        "load": Amounts(solution.node_load_units, solution.scale),
        "saturated": pa.array(solution.saturated_nodes),
    }


def limits(solution: Solution) -> Table:
    """A row for an edge leaves `node` blank, and one for a node leaves the edge's columns blank."""
    network, problem, (members, share) = solution.network, solution.problem, solution.blame
    is_edge = members < network.edge_count
    of_edges = edge_columns(solution, np.where(is_edge, members, -1).astype(np.int32))
    return in_batches(
        {
            **{name: cells for name, cells in of_edges.items() if name != "capacity"},
            "node": network.names.take(pa.array(members - network.edge_count, mask=is_edge)),
            "capacity": Amounts(problem.arrays.limits[members], 10**problem.decimals),
            "share": pa.array(share),
        }
    )
