"""Notes on a problem whose shape suggests that it is not the one that was meant."""

import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import flag
from skewflow.formats.edges.directions import NO_DIRECTION
from skewflow.formats.edges.folders import but_for_demands
from skewflow.formats.edges.total import rounding_note
from skewflow.formats.edges.unused import has_words
from skewflow.formats.nodes.table import NODES_IN_USE, SUPPLIES, node_notes, supplies_advice
from skewflow.formats.tables.cells import flags_of, text_of
from skewflow.formats.tables.words import NO, NOTHING, YES
from skewflow.network.demands import DemandTable
from skewflow.network.network import Network, node_numbers
from skewflow.network.spelling import SEARCHED, listing, suggestion
from skewflow.posing.options import SolveOptions
from skewflow.posing.problem import Problem
from skewflow_solver import UNLIMITED, BoolArray, routed_pairs, routed_terminals

DEMANDS_ROUNDED_DOWN = "For whole amounts, each pair's demand is rounded down."
_MOST_HINTS = 3
_ALL = slice(None)
_SAMPLED_ROWS, _NEARLY_ALL = 50, 0.9
_CENTROIDS = "centroids?|is zone|is taz"
_NODE_COSTS = "costs?|tolls?|delay|latency|penalty"
_ODD_NUMBER = r"^(\d{1,30}\.0{1,30}|0\d{1,30}|\d(\.\d{1,30})?e\+\d\d)$"


def with_notes(problem: Problem) -> Problem:
    """The same problem, with these notes after those of its network."""
    network = problem.network
    earlier = [note for note in network.notes if not note.startswith(NODES_IN_USE)]
    if isinstance(table := problem.options.demands, DemandTable):
        earlier = [*but_for_demands(earlier, table.origin)]
    notes = [
        *earlier,
        *(note for taken in problem.taken.values() for note in taken.notes),
        *(problem.demands.notes if problem.demands else ()),
        *_of_mirror_images(network),
        *_of_node_columns(problem),
        *_of_terminals(problem),
        *_of_split_lines(problem),
        *_of_groups(problem),
        *_of_names(network),
        *_of_labels(problem),
        *_of_rounding(problem),
    ]
    noted = replace(problem, network=replace(network, notes=tuple(dict.fromkeys(notes))))
    vars(noted)["taken"] = problem.taken  # Notes change no number, so none is read again.
    return problem if noted.network.notes == network.notes else noted


def _of_mirror_images(network: Network) -> Iterator[str]:
    """A file that lists each link both ways most likely has a row for each direction."""
    if not any(NO_DIRECTION in note for note in network.notes):
        return
    rows = network.source != network.target
    if "twin_of" in network.edge_columns:
        rows &= flags_of(network.edge_columns["twin_of"].is_null())
    source, target, count = network.source[rows], network.target[rows], np.int64(network.node_count)

    def share_mirrored(step: int) -> float:
        is_start = np.zeros(count, np.bool_)
        is_start[target[::step]] = True
        near = is_start[source]  # Few rows can mirror a sample, so few need sorting.
        images = target[::step] * count + source[::step]
        return float(np.isin(images, source[near] * count + target[near]).mean())

    is_likely = len(source) and share_mirrored(len(source) // _SAMPLED_ROWS + 1) > 0.5
    if is_likely and (share := share_mirrored(1)) >= _NEARLY_ALL:
        which = "Every row has" if share == 1 else "Nearly every row has"
        drop = f" in place of {flag('duplex', True)}" * (network.kind == "directed")
        yield (
            f"{which} its mirror image, and each is read as two-way, so links count twice. If "
            f"a row is one direction of its link, pass {flag('kind', 'directed')}{drop}."
        )


def _of_node_columns(problem: Problem) -> Iterator[str]:
    network, options, limits = problem.network, problem.options, problem.taken.get("node_capacity")
    unused = [name for name in network.node_columns if not (limits and name in limits.columns)]
    yield from node_notes(unused, limited=limits is not None)
    for title in unused:
        if note := _node_column_note(title, options):  # Only a suspect's cells are worth reading.
            words = text_of(network.node_columns[title]).unique().to_pylist()
            if not {word.lower() for word in words} <= {*NO, *NOTHING}:
                yield note
    if limits and limits.nominal:  # One number for all nodes singles none out.
        limited = limits.numbers.units != UNLIMITED
        yield from _without_edges(network, limited, "limited node", "limited nodes")


def _node_column_note(title: str, options: SolveOptions) -> str | None:
    unused = f"The nodes' {title!r} is not used"
    if has_words(title, SUPPLIES) and not options.demands:
        return f"{unused}. If it holds supplies and needs, {supplies_advice()}"
    if has_words(title, _CENTROIDS) and options.demands and not options.closed_terminals:
        return (
            f"{unused}, so paths may pass through centroids. To keep them out, pass "
            f"{flag('closed_terminals', True)}."
        )
    if has_words(title, _NODE_COSTS) and options.cost:
        return f"{unused}: only edges have a cost."
    return None


def _without_edges(network: Network, chosen: BoolArray, one: str, several: str) -> Iterator[str]:
    """Notes on the `chosen` nodes that no edge touches, which are most likely misspelt."""
    has_edge = _has_edge(network)
    if len(bare := np.flatnonzero(chosen & ~has_edge).astype(np.int32)):
        known = network.directory.shown(np.flatnonzero(has_edge)[:SEARCHED].astype(np.int32))
        names = network.directory.shown(bare)
        for name in names[:_MOST_HINTS]:
            yield f"The {one} {name!r} has no edge. {suggestion(name, known) or ''}".strip()
        if rest := names[_MOST_HINTS:]:
            yield f"More {several} with no edge: {listing([*map(repr, rest)])}."


def _has_edge(network: Network, among: BoolArray | slice = _ALL) -> BoolArray:
    has_edge = np.zeros(network.node_count, np.bool_)
    has_edge[network.source[among]] = has_edge[network.target[among]] = True
    return has_edge


def _of_split_lines(problem: Problem) -> Iterator[str]:
    """No path passes through a terminal, though a GFA file's lines may."""
    network, inner_ends = problem.network, problem.network.conventions.inner_ends
    if inner_ends is None or (problem.demands and not problem.options.closed_terminals):
        return
    is_passed = _has_edge(network, among=network.capacity != 0)
    is_passed[node_numbers(network, [*network.meaning.terminals])] = False
    is_passed[node_numbers(network, inner_ends)] = True
    if names := network.names.filter(is_passed & (problem.terminals.by_node >= 0)).to_pylist():
        yield (
            f"P or W lines pass through the terminals {listing([*map(repr, names)])}. Those lines "
            "are split in pieces there, and the value counts the pieces, not whole haplotypes. To "
            f"count whole ones, name only their outer ends with {flag('terminals')}."
        )


def _of_rounding(problem: Problem) -> Iterator[str]:
    options = problem.options
    if problem.decimals < problem.given_decimals and not options.integer:
        room = "exact sums" if problem.node_capacity else "the unlimited edges"
        yield rounding_note(problem.decimals, f", to leave room for {room}")
    if options.integer and problem.demands and problem.demands.amounts.decimals:
        yield DEMANDS_ROUNDED_DOWN


def _of_pairs(problem: Problem) -> Iterator[str]:
    arrays, names = problem.solved_arrays, problem.terminals.shown
    if (demands := arrays.demands) is None:
        return
    if (pairs := np.flatnonzero(~routed_pairs(arrays, demands))).size:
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
    yield from _without_edges(network, terminals.by_node >= 0, "terminal node", "terminal nodes")
    if problem.demands is not None:
        yield from _of_pairs(problem)
        return
    is_cut_off = np.isin(np.arange(len(terminals.names)), terminals.by_node[_has_edge(network)])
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
