"""Whether a scenario's demands fit given capacities, and if not, a *metric inequality*.

Give the edges lengths. If the demands fit, the sum of length times capacity reaches the sum of
demand times distance. The converse holds too (Iri, 1971; Onaga and Kakusho, 1971): where they do
not fit, the prices of the maximum concurrent flow are lengths for which that fails.

Everything here is in floats. `added` is always by group, and in units of capacity.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from skewflow_solver.core.layers import one_layer, path_layers
from skewflow_solver.core.network import UNLIMITED, ArrayNetwork
from skewflow_solver.core.offer import NO_GROUP, Offer, needed_by, opened
from skewflow_solver.core.paths import join_paths, paths_at
from skewflow_solver.core.request import Known
from skewflow_solver.general.nearest import FAR
from skewflow_solver.program.generation import Search
from skewflow_solver.program.model import Program
from skewflow_solver.program.sizing.cut_sets import cut_sets
from skewflow_solver.program.solution import Columns, Solution, dot
from skewflow_solver.program.stages import FOR_VERDICTS, stages_for
from skewflow_solver.runtime.arrays import FloatArray, FloatTable, Int64Array
from skewflow_solver.runtime.stopping import Stopped, checkpoint, until

NOISE = 1e-12  # a share of an inequality's sides that floats cannot be trusted with
FITS = 1 - 2e-8  # the share of a factor that counts as reaching it, within the proofs' tolerance
_CUTS_AT_ONCE, _MOST_SUSPECTS = 20, 4
_TRACE = 1e-9  # of its demand: a path that carries less is dropped
_CLOSED = 2**32  # the length of an edge with no capacity
# Lengths are rounded to the first of these scales that serves. Small ones round best in modules.
_SMALL_SCALES = (1, 2, 3, 4)
_SCALES = (*_SMALL_SCALES, 6, 12, 60, 2**10, 2**20, 2**36)


class Inequality(NamedTuple):
    """`own + length @ added >= factor * need`. The lengths are whole, and summed by group."""

    length: Int64Array
    own: float
    need: float

    def lack(self, added: FloatArray, factor: float) -> float:
        return factor * self.need * (1 - NOISE) - self.own - dot(self.length, added)


class Verdict(NamedTuple):
    """Whether some capacities were found to fit. If not, there are mostly inequalities to show."""

    fits: bool
    violated: Sequence[Inequality] = ()


class Scenario:
    """One layer, with a `routing` of all its demands that is kept for as long as it fits."""

    def __init__(self, network: ArrayNetwork, offer: Offer, start: Known) -> None:
        self.network, self.offer, self._start = network, offer, start
        self.sold = np.flatnonzero(offer.group != NO_GROUP)
        self._own = np.where(network.limits == UNLIMITED, inf, network.limits)
        self._last: Solution | None = None

    @cached_property
    def _program(self) -> Program:
        network = opened(self.network, self.offer)
        assert network.demands is not None
        return Program(replace(network, demands=replace(network.demands, scaled=True)))

    @cached_property
    def routing(self) -> Solution:
        return self._program.solution(*self._start)

    @property
    def demand(self) -> float:
        return float(self._program.demand.sum())

    def limits(self, added: FloatArray) -> FloatArray:
        limits = self._own.copy()
        limits[self.sold] += added[self.offer.group[self.sold]]
        return limits

    def needed(self, factor: float) -> FloatArray:
        """What each group must gain for the routing, with the demands times this."""
        return needed_by(self.network, self.offer, self.routing.load * factor)

    def reached(self, added: FloatArray) -> float:
        """The factor at which the routing fits."""
        load = self.routing.load
        return float((self.limits(added)[load > 0] / load[load > 0]).min())

    def judge(self, added: FloatArray, factor: float) -> Verdict:
        """Seek a routing at this factor, until there is one or a simple inequality forbids it."""
        if self.reached(added) >= FITS * factor:
            return Verdict(True)
        if (search := self._search(added)) is None:
            return Verdict(False, [self.inequality((self.limits(added) == 0).astype(np.int64))])

        def violated(scales: Sequence[int]) -> list[Inequality]:
            shares = search.dual.lengths / max(search.dual.lengths.max(), 1)
            tried = (self.inequality(np.rint(shares * scale).astype(np.int64)) for scale in scales)
            return [*islice((each for each in tried if each.lack(added, factor) > 0), 1)]

        def stop_if_settled(_: Search) -> None:
            if search.merit >= factor or (search.ceiling < factor and violated(_SMALL_SCALES)):
                raise Stopped

        search.watcher = stop_if_settled
        self._run(search, FITS * factor)
        fits = self.reached(added) >= FITS * factor
        return Verdict(fits, [] if fits else violated(_SCALES))

    def best_factor(self, added: FloatArray) -> float:
        """The largest factor, with which the routing then fits."""
        if (search := self._search(added)) is not None:
            self._run(search, 0)
        return self.reached(added)

    def _search(self, added: FloatArray) -> Search | None:
        """That for the concurrent flow, from the last one's paths. None if a pair has no route."""
        program = self._program.with_limits(self.limits(added))
        start = _on_open_edges(program, (self._last or self.routing).columns)
        stages = [*FOR_VERDICTS, *stages_for(program)]
        return None if start is None else Search(program, start, stages)

    def _run(self, search: Search, enough: float) -> None:
        with until(inf):
            search.run()
        checkpoint()
        self._last = search.best
        if search.merit >= enough:
            self.routing = _without_traces(search.program, search.best.columns)

    def inequality(self, lengths: Int64Array, need: float | None = None) -> Inequality:
        """That of these lengths, which are by member. Its `need` may be known."""
        if need is None:
            need = dot(self._program.pricer.distances(lengths), self._program.demand)
        by_group = np.zeros(len(self.offer.price), np.int64)
        np.add.at(by_group, self.offer.group[self.sold], lengths[self.sold])
        long = np.flatnonzero(lengths)
        return Inequality(by_group, dot(lengths[long], self._own[long]), need)


def _without_traces(program: Program, columns: Columns) -> Solution:
    is_used = columns.amount > _TRACE * program.demand[columns.commodity]
    used = columns.chosen(is_used & (columns.uses.T @ (program.limit == 0) == 0))
    return program.solution(used.paths, used.amount, used.commodity)


def _on_open_edges(program: Program, columns: Columns) -> Solution | None:
    """A start from the columns that take no edge without capacity. None if a pair has no other."""
    is_closed = program.limit == 0
    kept = columns.chosen((columns.uses.T @ is_closed == 0) & (columns.amount > 0))
    is_missing = np.bincount(kept.commodity, minlength=len(program.demand)) == 0
    if is_missing.any():
        distance, commodity, paths = program.pricer.routes(
            _CLOSED * is_closed + 1, FAR * is_missing
        )
        if (distance >= _CLOSED).any():
            return None
        new = program.columns(commodity, paths)._replace(amount=program.demand[commodity])
        kept = kept.joined(new)
    return program.solution(kept.paths, kept.amount, kept.commodity)


class Scenarios:
    """`each` layer of a network. Every pair must have a route, if all on offer is bought."""

    def __init__(self, network: ArrayNetwork, offer: Offer, routing: Known) -> None:
        self._edges = edges = network.edge_count // network.layers
        paths, self.each = routing.paths, []
        layer_of_path = path_layers(network, paths)
        for layer, group in enumerate(offer.group.reshape(network.layers, edges)):
            places = np.flatnonzero((layer_of_path == layer) & (routing.amounts > 0))
            own = paths_at(paths, places)
            start = Known(own._replace(steps=own.steps % (2 * edges)), routing.amounts[places])
            own_offer = replace(offer, group=group)
            self.each.append(Scenario(one_layer(network, layer), own_offer, start))
        self.cuts = cut_sets(network)
        self._suspects: list[Scenario] = []

    def judge(self, added: FloatArray, factor: float, thorough: bool = True) -> Verdict:
        """Whether all fit. Unless it is `thorough`, only those that failed lately are solved."""
        lack = self.cut_lacks(added, factor)
        if len(cuts := np.flatnonzero(lack.max(axis=0) > 0)):
            by_edge = lack.max(axis=0)[cuts] / np.maximum(np.diff(self.cuts.edges.indptr)[cuts], 1)
            worst = cuts[np.argsort(-by_edge, kind="stable")][:_CUTS_AT_ONCE]
            return Verdict(False, [self._cut(int(lack[:, cut].argmax()), cut) for cut in worst])
        for scenario in dict.fromkeys(self._suspects + self.each * thorough):
            checkpoint()
            if not (verdict := scenario.judge(added, factor)).fits:
                self._suspects = [*dict.fromkeys([scenario, *self._suspects])][:_MOST_SUSPECTS]
                return verdict
        return Verdict(True)

    def needed(self, factor: float) -> FloatArray:
        """What each group must gain for all the routings, with the demands times this."""
        return np.asarray(np.max([each.needed(factor) for each in self.each], axis=0))

    def reached(self, added: FloatArray) -> float:
        """The factor at which all the routings fit."""
        return min(each.reached(added) for each in self.each)

    def routings(self) -> list[Solution]:
        return [each.routing for each in self.each]

    def ends_of_groups(self) -> Int64Array:
        """For each group, the two nodes of one of its edges. In the first layer none is down."""
        network, offer, sold = self.each[0].network, self.each[0].offer, self.each[0].sold
        ends = np.zeros((len(offer.price), 2), np.int64)
        ends[offer.group[sold]] = np.column_stack([network.source[sold], network.target[sold]])
        return ends

    def best_factor(self, added: FloatArray, most: float) -> float:
        """The largest factor, up to the `most`, at which all fit. Their routings then do so."""
        factor = most
        for scenario in sorted(self.each, key=lambda each: each.reached(added)):
            if not scenario.judge(added, factor).fits:
                factor = min(scenario.best_factor(added), factor)
        return factor

    def cut_lacks(self, added: FloatArray, factor: float) -> FloatTable:
        """By layer and cut set: how much more the demand that must cross it is than may."""
        limits = np.array([each.limits(added)[: self._edges] for each in self.each])
        return np.asarray(factor * self.cuts.demand * (1 - NOISE) - (self.cuts.edges @ limits.T).T)

    def cut_lengths(self, layer: int) -> csr_array:
        """By cut set and group: how many of the group's edges cross it in this layer."""
        sold, offer = self.each[layer].sold, self.each[layer].offer
        cells = np.ones(len(sold)), (sold, offer.group[sold])
        return self.cuts.edges @ csr_array(cells, (self._edges, len(offer.price)))

    def _cut(self, layer: int, cut: int) -> Inequality:
        scenario, edges = self.each[layer], self.cuts.edges
        lengths = np.zeros(len(scenario.network.limits), np.int64)
        lengths[edges.indices[edges.indptr[cut] : edges.indptr[cut + 1]]] = 1
        return scenario.inequality(lengths, self.cuts.demand[layer, cut])

    def joined(self, routings: Sequence[Solution], factor: float) -> Known:
        """A routing of each layer as one of the whole network, with the demands times this."""
        columns = [routing.columns for routing in routings]
        paths = [
            each.paths._replace(steps=each.paths.steps + np.int32(2 * self._edges * layer))
            for layer, each in enumerate(columns)
        ]
        return Known(join_paths(paths), factor * np.concatenate([each.amount for each in columns]))
