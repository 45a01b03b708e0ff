"""Sending what no longer fits of an earlier answer along detours, over the capacity that is spare.

Most failures are survived in this way, and the earlier proof then shows that the answer is still
the best, with no program to solve. The detours are chosen greedily, so they may be long.
"""

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import CAPACITY_LIMIT, UNLIMITED, ArrayNetwork, Demands, exact_sum
from skewflow_solver.core.overlap import with_amounts
from skewflow_solver.core.paths import join_paths
from skewflow_solver.core.proofs import LINEAR_TOLERANCE
from skewflow_solver.core.request import Earlier, Start
from skewflow_solver.core.steps import edge_of
from skewflow_solver.core.tally import demand_of, edge_loads, node_loads, path_nodes
from skewflow_solver.general.pair_routes import Router
from skewflow_solver.general.trimming import cut_down, demanded, room_of
from skewflow_solver.runtime.arrays import Int64Array

_MOST_ROUNDS = 12
_BLOCKED = 2**40  # the length of a full member


def with_detours(network: ArrayNetwork, earlier: Earlier, start: Start) -> Start | None:
    """The start with detours for the pairs that it leaves short, unless those cannot be enough."""
    demands = network.demands
    if demands is None or network.cost is not None:
        return None
    if (lack := _to_meet_the_bound(demands, earlier, start)) is None:
        return None
    parts = [with_amounts(start.paths, start.fitting)]
    np.subtract.at(lack, demand_of(network, demands, parts[0]), parts[0].amount)
    spare = room_of(network.limits, start.denominator) - _member_loads(network, parts[0])
    router = Router(network, demands)
    for _ in range(_MOST_ROUNDS):
        known = np.where(lack > 0, _BLOCKED, 0)
        distance, routes = router.shortest(np.where(spare > 0, 1, _BLOCKED), known, 0)
        pairs = np.flatnonzero(distance < known)
        amount = cut_down(lack[pairs], _visits(network, routes), spare)
        parts.append(with_amounts(routes, amount))
        spare -= _member_loads(network, parts[-1])
        lack[pairs] -= amount
        if not lack[pairs].any():
            break
    paths = join_paths(parts)
    return start._replace(paths=paths, fitting=paths.amount)


def _to_meet_the_bound(demands: Demands, earlier: Earlier, start: Start) -> Int64Array | None:
    """What each pair must get for the start's proof to be tight, if that is known."""
    proof, factor = start.proof, earlier.multiflow.factor
    if proof is None or UNLIMITED in demands.units:
        return None
    if demands.scaled:
        if factor is None or not factor <= proof.bound <= factor * (1 + LINEAR_TOLERANCE):
            return None
    elif (lengths := proof.member_lengths()) is None or lengths.any():
        return None  # Capacity holds the value back, so some pairs must stay short.
    times = (factor if demands.scaled and factor else 1) * demands.unit * start.denominator
    if exact_sum(demands.units) * times >= CAPACITY_LIMIT // 2:
        return None
    return demanded(demands.units, times, up=demands.scaled)


def _member_loads(network: ArrayNetwork, paths: Paths) -> Int64Array:
    load = edge_loads(paths, network.edge_count)
    return load if network.node_capacity is None else np.append(load, node_loads(network, paths))


def _visits(network: ArrayNetwork, paths: Paths) -> tuple[Int64Array, Int64Array]:
    """For each use that a path makes of a member: the path, and the member."""
    numbers = np.arange(len(paths.amount))
    path, member = np.repeat(numbers, np.diff(paths.first_step)), edge_of(paths.steps)
    if network.node_capacity is not None:
        nodes, first = path_nodes(network, paths)
        path = np.append(path, np.repeat(numbers, np.diff(first)))
        member = np.append(member, network.edge_count + nodes)
    return path, member.astype(np.int64)
