"""The short account of a solution that a person reads."""

import numpy as np

from skewflow.display import Block, figure_lines, section
from skewflow.errors import flag
from skewflow.network.amounts import decimals_of
from skewflow.network.network import shown_edges
from skewflow.network.spelling import listing
from skewflow.posing.problem import Problem
from skewflow.results.explain import METHODS, verdict
from skewflow.results.fit import fit_in_words
from skewflow.solving.solution import Solution
from skewflow_solver.arrays import Int32Array, Int64Array

_PAIRS, _CUTS, _EDGES = 10, 5, 3


def summary(solution: Solution) -> list[Block]:
    paths = solution.multiflow.paths
    lines: list[Block] = [
        *opening(solution.problem),
        *filter(None, [fit_in_words(solution)]),
        *figure_lines(solution),
        verdict(solution),
        f"Method: {METHODS[solution.method]}."
        + ("" if paths is None else f" Paths: {len(paths.amount):,}."),
    ]
    if solution.status == "feasible":
        lines.append(_advice(solution))
    if paths is not None and len(paths.amount) and solution.problem.demands is None:
        lines += _pair_lines(solution)
    elif paths is not None and solution.problem.demands is not None and solution.factor is None:
        lines += _short_lines(solution)
    lengths = solution.multiflow.proof.member_lengths()
    if not solution.has_cuts:
        lines += _blame_lines(solution)
    else:
        lines += _cut_lines(solution) if lengths is None else _length_lines(solution, lengths)
    return lines


def opening(problem: Problem) -> list[Block]:
    """What was solved and how it was read, and then a gap."""
    network = problem.network
    return [
        f"{network.origin}: {network.kind}, {network.node_count:,} nodes, "
        f"{network.edge_count:,} edges, {len(problem.terminals.names):,} terminals",
        *network.notes,
        *_label_lines(problem),
        "",
    ]


def _advice(solution: Solution) -> str:
    options = solution.problem.options
    if options.integer and (options.demands is not None or options.cost):
        return "The bounds are those of any amounts, which whole ones may not reach."
    return f"A longer {flag('time_limit')} may narrow the gap."


def _short_lines(solution: Solution) -> list[Block]:
    service, names = solution.service, solution.problem.terminals.shown
    source, target = service.demands.source, service.demands.target
    rows = [
        (
            names[source[k]],
            names[target[k]],
            service.demand[k],
            service.amount[k],
            service.shortfall[k],
        )
        for k in service.short[:_PAIRS]
    ]
    ends = ("from", "to") if solution.has_ordered_pairs else ("between", "and")
    header = (*ends, "demand", "served", "short")
    return section("Pairs that are short", header, rows, len(service.short)) if rows else []


def _blame_lines(solution: Solution) -> list[Block]:
    """The edges and the nodes that the bound rests on, each with its share of that."""
    network, (members, share), lines = solution.network, solution.blame, []
    capacity = decimals_of(solution.problem.arrays.limits[members], 10**solution.problem.decimals)
    edges, nodes = (
        np.flatnonzero((members < network.edge_count) == each) for each in (True, False)
    )
    if len(edges):
        shown = members[edges[:_PAIRS]]
        ends = (network.directory.shown(end[shown]) for end in (network.source, network.target))
        rows = zip(shown.tolist(), *ends, capacity[edges], map(_share, share[edges]), strict=False)
        header = ("edge", "from", "to", "capacity", "share")
        lines += section("Edges to blame", header, [*rows], len(edges))
    if len(nodes):
        names = network.directory.shown(
            (members[nodes[:_PAIRS]] - network.edge_count).astype(np.int32)
        )
        rows = zip(names, capacity[nodes], map(_share, share[nodes]), strict=False)
        lines += section("Nodes to blame", ("node", "capacity", "share"), [*rows], len(nodes))
    return lines


def _share(share: float) -> str:
    return f"{share:6.1%}"


def _label_lines(problem: Problem) -> list[str]:
    """A line that gives each terminal's label and name, as tables show one and JSON the other."""
    terminals = problem.terminals
    pairs = zip(terminals.shown, terminals.keys, strict=True)
    labelled = [f"{label} is node {name}" for label, name in pairs if label != name]
    return [f"Terminals by label: {listing(labelled)}."] if labelled else []


def _pair_lines(solution: Solution) -> list[Block]:
    names, count = solution.problem.terminals.shown, len(solution.pair_tally.amount)
    rows = [(names[s], names[t], amount) for s, t, amount in solution.largest_pairs(_PAIRS)]
    return section("Flow by terminal pair", ("between", "and", "amount"), rows, count)


def _cut_lines(solution: Solution) -> list[Block]:
    names, cuts = solution.problem.terminals.shown, solution.tightest_cuts(_CUTS)
    rows = [(names[t], capacity, _edge_list(solution, edges)) for t, capacity, edges in cuts]
    return section("Tightest cuts", ("terminal", "capacity", "edges"), rows, len(names))


def _length_lines(solution: Solution, lengths: Int64Array) -> list[Block]:
    """The edges that a proof by lengths rests on.

    Under such a proof it is these edges, not the isolating cuts, that hold the value back.
    """
    network, long = solution.network, np.flatnonzero(lengths)
    if not len(long):
        return ["", "No route joins two terminals."]
    shown = long[np.lexsort((network.capacity[long], -lengths[long]))[:_PAIRS]]
    ends = (network.directory.shown(end[shown]) for end in (network.source, network.target))
    capacities = decimals_of(network.capacity[shown], 10**network.decimals)
    rows = list(zip(shown.tolist(), *ends, capacities, strict=True))
    header = ("edge", "from", "to", "capacity")
    return section("Edges that set the bound", header, rows, len(long))


def _edge_list(solution: Solution, edges: Int32Array) -> str:
    named = shown_edges(solution.network, edges[:_EDGES])
    return listing(named, len(edges)) or "none: no route to another terminal"
