"""Describing a network before it is solved."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from skewflow.display import cell_text
from skewflow.errors import flag
from skewflow.network.network import Network, names_of
from skewflow.network.spelling import listing
from skewflow.posing.notes import with_notes
from skewflow.posing.options import SolveOptions
from skewflow.posing.problem import pose
from skewflow.posing.refusals import refusals_in_words, unfolded
from skewflow.results.explain import METHODS
from skewflow_solver import (
    UNLIMITED,
    Request,
    check_request,
    components,
    first_method,
    joined_terminals,
    unbalanced_nodes,
    with_stand_ins,
)

# Peak memory of `skewflow solve` on the random benchmark networks; that of a search is rough.
_BYTES_TO_START = 300 * 10**6
_BYTES_AN_EXACT_EDGE, _BYTES_A_SEARCHED_EDGE = 250, 1500


@dataclass(frozen=True)
class Description:
    """A network's size and shape, and what solving it will take.

    `components` counts the parts that edges of some capacity join, whatever their sides, and an
    isolated terminal shares its part with no other. `method` gives the first answer; if `exact`,
    that answer is the proved maximum and no search follows. `memory` is an estimate, in bytes.
    """

    origin: str
    kind: str
    notes: tuple[str, ...]
    nodes: int
    edges: int
    unlimited_edges: int
    terminals: int
    components: int
    unbalanced_nodes: list[str]
    isolated_terminals: list[str]
    method: str
    exact: bool
    memory: int


def describe(network: Network, options: SolveOptions) -> Description:
    is_free = options.demands is None
    has_terminals = options.terminals is not None or network.meaning.terminals or not is_free
    problem = with_notes(pose(network, options, least_terminals=2 if has_terminals else 0))
    arrays = problem.solved_arrays
    with refusals_in_words(problem):
        if options.is_planning:
            method = "linear"
            if has_terminals:
                check_request(arrays, Request(options.integer))
        else:
            method = first_method(
                with_stand_ins(arrays) if has_terminals else arrays, options.integer
            )
    exact = method in ("halving", "doubled")
    bytes_an_edge = _BYTES_AN_EXACT_EDGE if exact else _BYTES_A_SEARCHED_EDGE
    component = components(arrays, arrays.capacity != 0)
    return Description(
        origin=network.origin,
        kind=network.kind,
        notes=problem.network.notes,
        nodes=network.node_count,
        edges=network.edge_count,
        unlimited_edges=int((network.capacity == UNLIMITED).sum()),
        terminals=len(problem.terminals.names),
        components=len(np.unique(component)),
        unbalanced_nodes=names_of(network, unfolded(problem, unbalanced_nodes(arrays))),
        isolated_terminals=[
            *compress(problem.terminals.names, ~joined_terminals(arrays, component))
        ],
        method=method,
        exact=exact,
        memory=_BYTES_TO_START + bytes_an_edge * arrays.edge_count,
    )


def description_text(network: Description) -> str:
    """What `skewflow check` says to a person."""
    unlimited = f" ({network.unlimited_edges:,} unlimited)" if network.unlimited_edges else ""
    search = (
        "The answer will be the proved maximum."
        if network.exact
        else f"If a gap to the bound remains, a search follows within {flag('time_limit')}."
    )
    facts = {
        "Kind": network.kind,
        "Nodes": f"{network.nodes:,}",
        "Edges": f"{network.edges:,}{unlimited}",
        "Terminals": f"{network.terminals:,}"
        if network.terminals
        else f"none; give {flag('terminals')}",
        "Components": f"{network.components:,}",
        "Unbalanced nodes": _counted(network.unbalanced_nodes),
        "Isolated terminals": _counted(network.isolated_terminals),
        "Method": f"{METHODS[network.method]}. {search}",
        "Memory": f"about {network.memory / 10**9:.1f} GB",
    }
    lines = [network.origin, *network.notes, "", *(f"{k + ':':<20}{v}" for k, v in facts.items())]
    return "\n".join(map(cell_text, lines))


def _counted(names: list[str]) -> str:
    return f"{len(names):,}: {listing(names)}" if names else "none"
