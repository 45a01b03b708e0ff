"""What the picture of a loaded network shows, whichever library draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skewflow.analysis.upgrades.plan import Plan
from skewflow.display import counted, grouped
from skewflow.report import style
from skewflow.report.findings import Findings
from skewflow.report.layout import SIDE, place_nodes
from skewflow.report.loads import Loads
from skewflow.report.words import clipped
from skewflow.solving.solution import Solution
from skewflow_solver import INNER, BoolArray, FloatArray, Int32Array, Int64Array

MOST_LINES = 40_000
_MOST_LABELS, _MOST_DOTS, _MOST_HALOS = 5_000, 140, 40
_BLAMED_WIDTH = 3
_NONE = np.zeros(0, np.int64)


class Rings(NamedTuple):
    """Nodes that are ringed in one colour, and what the key calls them."""

    name: str
    colour: str
    nodes: Int64Array


class Marks(NamedTuple):
    """What a picture shows beside the loads.

    The edges in `orange` have that `name` in the key. Cuts lie between nodes that differ in their
    `region`. `upgraded` edges lie on a band.
    """

    orange: Int64Array = _NONE
    name: str = ""
    region: Int32Array | None = None
    upgraded: Int64Array = _NONE
    rings: Sequence[Rings] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Drawing:
    """The lines, nodes and labels of a network's picture.

    All the edges between two nodes are one line. Lines are in the order to paint them. Line `k`
    joins the nodes `ends[k]`. Its `width` in pixels shows their whole load, and its `level` is that
    of the fullest. `line[e]` is the line of edge `e`, or -1. `labels` are by node, the most wanted
    first. `size` scales the marks, from 1 down as the picture gets crowded. `levels` names and
    colours each level. `blamed` marks the lines of the edges to blame, and `upgraded` those that a
    plan widens.
    """

    places: FloatArray
    ends: Int32Array
    level: Int64Array
    width: FloatArray
    cut: BoolArray
    line: Int64Array
    terminal_nodes: Int64Array
    inner_nodes: Int64Array
    labels: dict[int, str]
    size: float
    terminal_size: float
    notes: list[str]
    levels: list[style.Level]
    rings: list[Rings]
    blamed: BoolArray
    upgraded: BoolArray
    has_cuts: bool

    @property
    def sparse(self) -> bool:
        """Whether there is room to mark every node."""
        return len(self.inner_nodes) <= _MOST_DOTS

    @property
    def colours(self) -> list[str]:
        return [self.levels[level].colour for level in self.level.tolist()]

    @property
    def legend(self) -> list[style.Level]:
        return [self.levels[level] for level in np.unique(self.level)]

    @property
    def ring_size(self) -> float:
        return max(style.RING * self.size, self.terminal_size + 7)

    @property
    def halos(self) -> FloatArray:
        """The middles of the blamed lines, if they are few and would be lost among the others."""
        are_lost = not self.sparse and self.blamed.sum() <= _MOST_HALOS
        return np.asarray(self.places[self.ends[self.blamed & are_lost]].mean(axis=1))

    def bands(self) -> tuple[FloatArray, FloatArray]:
        """The places of each upgraded line's ends, and the width in pixels of the band under it."""
        extra = style.BAND * max(self.size, 0.6)
        return self.places[self.ends[self.upgraded]], self.width[self.upgraded] + extra

    def cut_marks(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The middle, the direction in radians and the length in pixels of each cut's stroke."""
        one, other = self.places[self.ends[self.cut].T]
        across, up = (other - one).T
        length = self.width[self.cut] + min(11 * self.size, 0.8 * self.terminal_size)
        return (one + other) / 2, np.arctan2(up, across) + np.pi / 2, length


def marks_of(solution: Solution, found: Findings, plan: Plan | None = None) -> Marks:
    """A solution's bottlenecks and cuts, or what is to blame, with its full nodes and upgrades."""
    members, count = found.members.astype(np.int64), solution.network.edge_count
    nodes = members[members >= count] - count
    rings = [Rings(f"node {found.name}", style.ORANGE, nodes)]
    if solution.problem.node_capacity is not None and solution.has_paths:
        full = np.setdiff1d(np.flatnonzero(solution.saturated_nodes), nodes)
        rings.insert(0, Rings("full node", style.LEVELS[style.FULL].colour, full))
    notes = []
    if solution.factor is not None and solution.has_paths:
        notes.append(f"The loads are those of {grouped(solution.factor)} times the demands.")
    region = solution.multiflow.proof.region if solution.has_cuts else None
    upgraded = np.array([*plan.details.purchase.added], np.int64) if plan else _NONE
    return Marks(members[members < count], found.name, region, upgraded, rings, notes)


def draw(loads: Loads, marks: Marks) -> Drawing:
    network, has_cuts = loads.network, marks.region is not None
    places, notes = place_nodes(network)
    ends, line = _lines(network.source, network.target)
    edge_level = loads.levels()
    edge_level[marks.orange] = style.BOTTLENECK
    joins = line >= 0
    level = np.zeros(len(ends), np.int64)
    np.maximum.at(level, line[joins], edge_level[joins])
    load = np.bincount(line[joins], loads.floats[joins], len(ends)).astype(np.float64)
    region = np.zeros(network.node_count) if marks.region is None else marks.region
    cut = region[ends[:, 0]] != region[ends[:, 1]]
    upgraded = np.isin(np.arange(len(ends)), line[marks.upgraded])
    kept = np.lexsort((load, cut, level >= style.BOTTLENECK, upgraded))[-MOST_LINES:]
    kept = kept[np.lexsort((load[kept], level[kept]))]
    rank = np.full(len(ends) + 1, -1)  # with a last place for the loops
    rank[kept] = np.arange(len(kept))
    notes += [*_omissions(line, rank[line], loads.floats, marks), *marks.notes]
    ends, load = ends[kept], load[kept]
    size = float(np.clip((100 / max(len(kept), 1)) ** 0.28, 0.22, 1))
    is_terminal = loads.terminals.by_node != INNER
    terminals, nodes = np.flatnonzero(is_terminal), np.unique(ends).astype(np.int64)
    traffic = np.bincount(ends.ravel(), np.repeat(load, 2), network.node_count)
    named = np.union1d(terminals, nodes)
    ringed = np.concatenate([_NONE, *(rings.nodes for rings in marks.rings)])
    order = np.lexsort((-traffic[named], ~np.isin(named, ringed), ~is_terminal[named]))
    named = named[order][:_MOST_LABELS]
    blamed = (level[kept] == style.BOTTLENECK) & (not has_cuts)
    levels = list(style.LEVELS)
    levels[style.BOTTLENECK] = style.Level(marks.name, style.ORANGE)
    return Drawing(
        places=places,
        ends=ends,
        level=level[kept],
        width=np.maximum(_widths(load, size), _BLAMED_WIDTH * blamed),
        cut=cut[kept],
        line=rank[line],
        terminal_nodes=terminals,
        inner_nodes=nodes[~is_terminal[nodes]],
        labels={node: clipped(loads.words.nodes[node]) for node in named.tolist()},
        size=size,
        terminal_size=float(np.clip(0.08 * SIDE / np.sqrt(len(terminals)), 2.5, 12)),
        notes=notes,
        levels=levels,
        rings=[rings for rings in marks.rings if len(rings.nodes)],
        blamed=blamed,
        upgraded=upgraded[kept],
        has_cuts=has_cuts,
    )


def _lines(source: Int32Array, target: Int32Array) -> tuple[Int32Array, Int64Array]:
    """The pairs of different nodes that edges join, and each edge's pair, or -1 for a loop."""
    key = np.minimum(source, target).astype(np.int64) << 32 | np.maximum(source, target)
    line = np.full(len(key), -1)
    pairs, line[source != target] = np.unique(key[source != target], return_inverse=True)
    return np.column_stack(np.divmod(pairs, 1 << 32)).astype(np.int32), line


def _widths(load: FloatArray, size: float) -> FloatArray:
    """Each line's width in pixels, by its load.

    A few outsize loads do not make all the others thin.
    """
    usual = np.quantile(load[load > 0], 0.95) if load.any() else 1
    return np.asarray(0.3 + size * (0.9 + 5.5 * np.minimum((load / usual) ** 0.75, 1.6)))


def _omissions(line: Int64Array, drawn: Int64Array, load: FloatArray, marks: Marks) -> list[str]:
    notes, left_out = [], (line >= 0) & (drawn < 0)
    if len(np.unique(drawn[drawn >= 0])) < (drawn >= 0).sum():
        notes.append("Edges between the same two nodes are one line, coloured by the fullest.")
    if left_out.any():
        share = f", with {load[left_out].sum() / load.sum():.1%} of all load" if load.any() else ""
        first = "Edges in orange or red" if marks.region is None else "Bottlenecks, cuts"
        notes.append(
            f"Reduced drawing: {left_out.sum():,} of {len(line):,} edges are left out{share}. "
            f"{first} and the most loaded edges come first."
        )
    if loops := int((line < 0).sum()):
        notes.append(f"Not drawn: {counted(loops, 'loop')}.")
    return notes
