"""Notes on a problem whose shape suggests that it is not the one that was meant."""

import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import flag
from skewflow.formats.column_numbers import COST_PLACES, column_numbers
from skewflow.formats.edges.neighbours import but_for_demands
from skewflow.formats.edges.total import rounding_note
from skewflow.formats.edges.unused import NO_NODE_LIMITS, node_notes
from skewflow.formats.limits import MOST_DECIMALS
from skewflow.formats.tables.words import NO, NOTHING, YES
from skewflow.network.demands import DemandTable
from skewflow.network.network import Network
from skewflow.network.spelling import SEARCHED, listing, suggestion
from skewflow.posing.problem import Problem
from skewflow_solver.general.nearest import FAR
from skewflow_solver.general.routes import routed_terminals
from skewflow_solver.planning.router import Router

_MOST_HINTS = 3
_ODD_NUMBER = r"^(\d{1,30}\.0{1,30}|0\d{1,30}|\d(\.\d{1,30})?e\+\d\d)$"


def with_doubts(problem: Problem) -> Problem:
    """The same problem, with these notes after those of its network."""
    network = problem.network
    doubts = [
        *(problem.demands.notes if problem.demands else ()),
        *_of_terminals(problem),
        *_of_groups(problem),
        *_of_names(network),
        *_of_labels(problem),
    ]
    earlier = network.notes
    if isinstance(table := problem.options.demands, DemandTable):
        earlier = tuple(but_for_demands(earlier, table.origin))
    if problem.node_capacity:
        earlier = tuple(note for note in earlier if not note.startswith(NO_NODE_LIMITS))
        doubts += node_notes(network.node_columns, limited=True)
    notes = tuple(dict.fromkeys([*earlier, *doubts, *_of_rounding(problem)]))
    return (
        problem
        if notes == network.notes
        else replace(problem, network=replace(network, notes=notes))
    )


def _of_rounding(problem: Problem) -> Iterator[str]:
    options, cost = problem.options, problem.cost
    if problem.decimals < problem.given_decimals and not options.integer:
        room = "exact sums" if problem.node_capacity else "the unlimited edges"
        yield rounding_note(problem.decimals, f", to leave room for {room}")
    if options.integer and problem.demands and problem.demands.amounts.decimals:
        yield "For whole amounts, each pair's demand is rounded down."
    if (
        cost
        and column_numbers(problem.network, str(options.cost), "cost", MOST_DECIMALS).decimals
        > cost.decimals
    ):
        yield f"Costs are rounded down to {COST_PLACES} decimal places, or fewer if they are large."


def _of_pairs(problem: Problem) -> Iterator[str]:
    arrays, names = problem.solved_arrays, problem.terminals.shown
    if (demands := arrays.demands) is None:
        return
    distance = Router(arrays, demands).distances(np.ones(len(arrays.limits), np.int64))
    if (pairs := np.flatnonzero(distance == FAR)).size:
        word = "to" if demands.ordered else "and"
        shown = [
            f"{names[demands.source[k]]!r} {word} {names[demands.target[k]]!r}"
            for k in pairs[:_MOST_HINTS]
        ]
        yield f"Pairs with a demand and no route: {listing(shown, len(pairs))}."


def _of_terminals(problem: Problem) -> Iterator[str]:
    network, terminals = problem.network, problem.terminals
    if not terminals.names:
        return
    has_edge = np.zeros(network.node_count, np.bool_)
    has_edge[network.source] = has_edge[network.target] = True
    bare = np.flatnonzero(~has_edge & (terminals.by_node >= 0)).astype(np.int32)
    if len(bare):
        known = network.directory.shown(np.flatnonzero(has_edge)[:SEARCHED].astype(np.int32))
        names = network.directory.shown(bare)
        for name in names[:_MOST_HINTS]:
            yield f"The terminal node {name!r} has no edge. {suggestion(name, known) or ''}".strip()
        if rest := names[_MOST_HINTS:]:
            yield f"More terminal nodes with no edge: {listing([*map(repr, rest)])}."
    if problem.demands is not None:
        yield from _of_pairs(problem)
        return
    is_cut_off = np.isin(np.arange(len(terminals.names)), terminals.by_node[has_edge])
    is_cut_off &= ~routed_terminals(problem.solved_arrays)
    if cut_off := [repr(terminals.shown[number]) for number in np.flatnonzero(is_cut_off)]:
        yield f"Terminals with no route to or from another: {listing(cut_off)}."


def _of_groups(problem: Problem) -> Iterator[str]:
    terminals = problem.terminals
    nodes = problem.network.directory.numbers(terminals.names)
    groups = [name for name, node in zip(terminals.names, nodes, strict=True) if node < 0]
    if pairs := _lookalikes(pa.array(groups, pa.string())):
        yield f"These are different terminals, though their names look alike: {pairs}."
    words = {word for word in (*YES, *NO, *NOTHING) if len(word) > 1}
    if odd := [repr(name) for name in groups if name.lower() in words]:
        yield f"Taken as names of groups, and not as yes, no or blank: {listing(odd)}."


def _of_names(network: Network) -> Iterator[str]:
    if pairs := _lookalikes(network.names):
        yield f"These are different nodes, though their names look alike: {pairs}."


def _lookalikes(names: pa.Array) -> str:
    """A list of the names that differ only in case, width or a number's spelling, or else ''."""
    keys = pc.utf8_lower(names)
    is_odd = pc.or_(
        pc.match_substring_regex(keys, _ODD_NUMBER), pc.invert(pc.string_is_ascii(keys))
    )
    if plain := [*map(_plain, keys.filter(is_odd).to_pylist())]:
        keys = pc.replace_with_mask(keys, is_odd, pa.array(plain))
    if keys.equals(names):
        return ""
    codes = pc.dictionary_encode(keys).indices.to_numpy()
    shared = np.flatnonzero(np.bincount(codes)[codes] > 1)
    alike: dict[int, list[str]] = {}
    for code, name in zip(codes[shared].tolist(), names.take(shared).to_pylist(), strict=True):
        alike.setdefault(code, []).append(repr(name))
    return listing([" and ".join(each[:_MOST_HINTS]) for each in alike.values()], most=_MOST_HINTS)


def _plain(name: str) -> str:
    if name.isascii():
        return f"{Decimal(name).normalize():f}"
    return unicodedata.normalize("NFKC", name).casefold()


def _of_labels(problem: Problem) -> Iterator[str]:
    """A text that is one node's id and another's label or name means the id."""
    network = problem.network
    for attribute, column in ("label", "label"), ("name", "original_name"):
        if (labels := network.node_columns.get(column)) is None:
            continue
        meant = pc.index_in(labels, network.names).fill_null(-1).to_numpy()
        clashing = np.flatnonzero((meant >= 0) & (meant != np.arange(len(meant))))
        if len(clashing):
            node = clashing[(problem.terminals.by_node[meant[clashing]] >= 0).argmax()]
            yield (
                f"Ids and {attribute}s clash: {labels[node].as_py()!r} means the node with that "
                f"id, and not the node {network.names[node].as_py()!r}, which has it as its "
                f"{attribute}. To go by {attribute}s, read with {flag('names', attribute)}."
            )
