"""Seeded questions of a planner, and their answers by a program that shares nothing with ours.

The program has a commodity for each pair and a column for each way to cross an edge.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise, permutations

import numpy as np
from scipy.optimize import LinearConstraint, milp

from skewflow_solver.checker import find_faults
from skewflow_solver.core.multiflow import proves_maximum
from skewflow_solver.core.network import INNER, OUT, UNLIMITED, Demands
from skewflow_solver.core.request import Request
from skewflow_solver.solve import solve_multiflow
from tests.support.array_networks import any_network
from tests.support.optima import crossings, edge_rows, sparse_matrix
from tests.support.validity import crossing, walks


def any_question(seed, kind, objective=None, nodes=False, cost=False, unlimited=0.0, size=9):
    """A network with demands for this `objective`, if any, node capacities and costs."""
    network = any_network(seed, kind, most_nodes=size, unlimited=unlimited)
    rng, count = np.random.default_rng([seed, 1]), network.node_count
    largest = max(int(network.capacity.max()), 1)
    if objective:
        network = replace(network, demands=_any_demands(rng, network, kind, objective, largest))
    if nodes:
        limited = rng.random(count) < rng.choice([0.3, 1])
        limits = rng.integers(1, 2 * largest + 1, count) * (rng.random(count) > 0.03)
        network = replace(network, node_capacity=np.where(limited, limits, UNLIMITED))
    if cost:
        network = replace(
            network, cost=rng.integers(rng.choice([3, 1000]), size=network.edge_count)
        )
    return network


def any_routing_question(seed, kind):
    """A network with demands in both directions, metrics that often tie, and failures."""
    network = any_network(seed, kind, most_nodes=14, most_terminals=6, unlimited=0.05)
    rng, count = np.random.default_rng([seed, 2]), network.edge_count
    network = replace(network, demands=_any_demands(rng, network, "directed", "scale", 50))
    metric = rng.integers(1, rng.choice([2, 3, 9]), count) + rng.choice([0, 2**55])
    sets = [rng.permutation(count)[: rng.integers(6)] for _ in range(8)]
    return network, metric, [each.astype(np.int32) for each in (*np.arange(count)[:, None], *sets)]


def _any_demands(rng, network, kind, objective, largest):
    ordered = kind in ("directed", "mixed")
    pairs = [*(permutations if ordered else combinations)(range(network.terminal_count), 2)]
    chosen = np.sort(rng.permutation(len(pairs))[: rng.integers(1, 7)])
    source, target = np.array(pairs, np.int32)[chosen].T.copy()
    unit = Fraction(1, int(rng.choice([1, 1, 10])))
    units = rng.integers(1, largest * unit.denominator + 1, len(chosen))
    if objective == "served":
        units[rng.random(len(units)) < 0.15] = UNLIMITED
    passable = (network.terminal == INNER) | (rng.random(network.node_count) < rng.choice([0.5, 1]))
    return Demands(source, target, units, unit, ordered, objective == "scale", passable)


def _pairs(network):
    """Each pair's demand, which is None if unlimited."""
    if (demands := network.demands) is None:
        return dict.fromkeys(combinations(range(network.terminal_count), 2))
    amounts = [None if n == UNLIMITED else n * demands.unit for n in demands.units.tolist()]
    ends = zip(demands.source.tolist(), demands.target.tolist(), strict=True)
    return dict(zip(ends, amounts, strict=True))


def _passable(network):
    return network.terminal == INNER if network.demands is None else network.demands.passable


def reference(network, integer=False, for_sale=None, budget=UNLIMITED, ducts=(), earlier=()):
    """The best score, and the least cost at it if there are costs. None if there is no bound.

    `for_sale` has the edges, the price and the room of each group that can be widened. The cost is
    then that of the widening. `ducts` has the edges and the limit of each capacity that is shared.
    With the steps and the amount of some `earlier` paths, the cost is minus the flow kept on them.
    """
    demands, owner, passable = network.demands, network.terminal.tolist(), _passable(network)
    scaled, ordered = (demands.scaled, demands.ordered) if demands else (False, False)
    cost = np.zeros(network.edge_count) if network.cost is None else network.cost
    columns, high = [], {("edge", k): limit for k, limit in enumerate(network.capacity)}
    if network.node_capacity is not None:
        high |= {("node", k): limit for k, limit in enumerate(network.node_capacity)}
    high |= {("duct", k): limit for k, (_, limit) in enumerate(ducts)}
    for pair, amount in _pairs(network).items():
        high["pair", pair] = UNLIMITED if amount is None or scaled else float(amount)
        for edge, start, leaves, end, enters in crossings(network):
            # A crossing either begins the path or goes on from one, and either ends it or not.
            befores = [{("at", pair, start, -leaves): -1}] * bool(passable[start])
            if owner[start] == pair[0] and (leaves == OUT or not ordered):
                befores.append({("node", start): 1, ("pair", pair): 1, ("at", pair): 1})
            afters = [{("at", pair, end, enters): 1}] + [{}] * (owner[end] == pair[1])
            for before in befores:
                for after in afters:
                    entries = Counter({("edge", edge): 1, ("node", end): 1})
                    for more in before, after:
                        entries.update(more)
                    entries.update(("duct", k) for k, duct in enumerate(ducts) if edge in duct[0])
                    entries["at", pair] *= scaled
                    columns.append((entries, ("pair", pair) in before and not scaled, cost[edge]))
    wanted = {("at", pair): -float(amount or 0) for pair, amount in _pairs(network).items()}
    columns.append((wanted if scaled else {}, scaled, 0))
    for edges, price, room in for_sale or ():
        high |= {("room", edges): room, ("budget",): budget}
        uses = {("room", edges): 1, ("budget",): price} | {("edge", edge): -1 for edge in edges}
        columns.append((uses, 0, price))
    rows = edge_rows(network)
    for k, (steps, amount) in enumerate(earlier):
        legs = [crossing(rows[step // 2], step % 2) for step in steps]
        nodes = [legs[0][0], *(leg[2] for leg in legs)]
        ends = owner[nodes[0]], owner[nodes[-1]]
        high["earlier", k] = float(amount)
        uses = Counter([("earlier", k), ("pair", ends if ordered else tuple(sorted(ends)))])
        uses.update([*(("edge", step // 2) for step in steps), *(("node", n) for n in nodes)])
        columns.append((uses, 1, -1))
    has_costs = network.cost is not None or for_sale or earlier
    return _best_then_cheapest(columns, high, integer, has_costs)


def _best_then_cheapest(columns, high, integer, has_costs):
    number = defaultdict(lambda: len(number))
    cells = [
        (number[row], k, a) for k, (rows, _, _) in enumerate(columns) for row, a in rows.items()
    ]
    matrix = sparse_matrix(cells, len(number) + 1, len(columns))
    limits = [0 if row[0] == "at" else high.get(row, UNLIMITED) for row in number]
    upper = [np.inf if limit == UNLIMITED else limit for limit in limits] + [0]
    lower = [0 if row[0] == "at" else -np.inf for row in number] + [0]
    gain, price = (np.array([column[k] for column in columns], float) for k in (1, 2))
    rules, whole = [LinearConstraint(matrix, lower, upper)], np.full(len(gain), integer)
    best = milp(-gain, constraints=rules, integrality=whole)
    if not best.success:
        return None
    if not has_costs:
        return -best.fun, None
    rules.append(LinearConstraint(gain, -best.fun * (1 - 1e-12), np.inf))
    return -best.fun, milp(price, constraints=rules, integrality=whole).fun


def is_optimal(found, integer=False):
    return proves_maximum(found, integer) and (found.cost is None or found.cost.proved_least)


def planned(network, earlier=None, **request):
    """The solver's answer, which the product's checker and the checks here have passed."""
    found = solve_multiflow(network, Request(**request), earlier)
    assert not find_faults(network, found, request.get("integer", False))
    rows, pairs, passable = edge_rows(network), _pairs(network), _passable(network)
    ordered, used, paid = network.demands and network.demands.ordered, Counter(), 0
    for units, steps in zip(found.paths.amount.tolist(), walks(found.paths), strict=True):
        legs = [crossing(rows[step // 2], step % 2) for step in steps]
        for (_, _, node, arrives), (again, leaves, _, _) in pairwise(legs):
            assert (node, arrives, True) == (again, -leaves, passable[node])
        nodes, amount = [legs[0][0], *(leg[2] for leg in legs)], Fraction(units, found.denominator)
        ends = [int(network.terminal[node]) for node in (nodes[0], nodes[-1])]
        pair = tuple(ends if ordered else sorted(ends))
        assert pair in pairs
        assert legs[0][1] == OUT or not ordered
        for key in (pair, *(s // 2 for s in steps), *(network.edge_count + n for n in nodes)):
            used[key] += amount
        if network.cost is not None:
            paid += amount * sum(int(network.cost[step // 2]) for step in steps)
    assert all(n == UNLIMITED or used[k] <= n for k, n in enumerate(network.limits.tolist()))
    assert sum(used[pair] for pair in pairs) == found.value
    assert paid == (found.cost.amount if found.cost else 0)
    for pair, amount in pairs.items():
        if found.factor is None:
            assert amount is None or used[pair] <= amount
        else:
            assert used[pair] >= found.factor * amount
    return found
