"""The numbers that options take from a network's other columns: costs, prices, limits, lengths.

They are read as capacities are, by `Product`, under the network's `Conventions`.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.edges.formulas import in_words
from skewflow.formats.edges.producers import AB_TO_BA, REVERSE
from skewflow.formats.edges.total import rounding_note
from skewflow.formats.limits import LONGEST_NUMBER, MOST_DECIMALS
from skewflow.formats.tables.cells import flags_of, text_of
from skewflow.formats.tables.headers import key_of, matching
from skewflow.formats.tables.marks import DecimalMark
from skewflow.formats.tables.numbers import GIVE_ZERO_OR_MORE
from skewflow.formats.tables.products import (
    Formula,
    Product,
    Term,
    constant,
    mirrored,
    parse_formula,
)
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.units import conversion, converted, unit_per
from skewflow.formats.tables.words import say_nothing, switches
from skewflow.network.conventions import POINT_USUAL, UNKNOWN_MARK
from skewflow.network.exact import Numbers, one_number
from skewflow.network.network import Network
from skewflow.network.spelling import listing
from skewflow_solver import CAPACITY_LIMIT, NO_SIDE, UNLIMITED, BoolArray

COST_PLACES = 9

_CLOSED_FORWARDS = r"(?i)^([-\x{2212}][\d.,i]|reverse$|backward$)"
_NEGATIVE = r"^[-\x{2212}]"
_ABOVE_ZERO = "Give a metric above 0, or traffic could go round a loop of shortest paths for ever."


class Taken(NamedTuple):
    """A number for each edge or node, and notes on how they were read.

    They are `nominal` if they come from a producer's columns, and its derating is still to count.
    `columns` names all that reading them again would need.
    """

    numbers: Numbers
    notes: list[str]
    nominal: bool
    columns: set[str]


def edge_costs(network: Network, given: str, keyword: str, places: int = COST_PLACES) -> Taken:
    """Costs or lengths: finite, and less than 2^62 units in all. A shut edge needs none."""
    columns = _edges(network, keyword)
    taken = columns.read(given, None, per_unit=True)
    if (unlimited := taken.numbers.units == UNLIMITED).any():
        raise columns.error(given, int(unlimited.argmax()), "is unlimited. Give a finite number.")
    return columns.fitted(given, taken, places)


def edge_metrics(network: Network, given: str, usable: BoolArray) -> Taken:
    """Routing metrics: as costs, but with all the places that fit, and above 0 where `usable`."""
    try:
        taken = edge_costs(network, given, "metric", MOST_DECIMALS)
    except InputError as error:
        raise InputError(str(error).replace(GIVE_ZERO_OR_MORE, _ABOVE_ZERO)) from None
    if (is_free := (taken.numbers.units == 0) & usable).any():
        raise _edges(network, "metric").error(given, int(is_free.argmax()), f"is 0. {_ABOVE_ZERO}")
    return taken


def edge_prices(network: Network, given: str) -> Taken:
    """The price of a unit of capacity, of any size. A blank is unlimited."""
    return _edges(network, "price").read(given, "inf", per_unit=True)


def module_sizes(network: Network, given: str) -> Taken:
    """The capacity that a module adds. A blank is unlimited."""
    return _edges(network, "module").read(given, "inf")


def module_prices(network: Network, given: str) -> Taken:
    """The price of a whole module, which no unit of capacity bears on. A blank is unlimited."""
    return _edges(network, "module").read(given, "inf", per_unit=None)


def edge_ceilings(network: Network, given: str) -> Taken:
    """The most that each capacity may become. A blank is unlimited."""
    return _edges(network, "ceiling").read(given, "inf")


def node_capacities(network: Network, given: str, keyword: str) -> Taken:
    """The most that may visit each node. A blank is unlimited."""

    def place(node: int) -> str:
        return f"{network.origin}, node {network.names[node].as_py()}"

    marks = network.conventions.node_marks
    columns = _Columns(network, keyword, network.node_columns, marks, place)
    return columns.fitted(given, columns.read(given, "inf"), MOST_DECIMALS)


def derating(network: Network) -> Numbers:
    """The share of each edge's nominal capacity that counts."""
    given = " * ".join(network.conventions.derating) or "1"
    return _edges(network, "derating").read(given, None, blank_factor="1").numbers


def edge_flags(network: Network, column: str, blank: bool) -> BoolArray:
    """A column of yes and no, in which a blank cell stands for `blank`."""
    rows = Rows([network.edge_columns[column]], partial(edge_place, network))
    return switches(rows, 0, column, blank, "Write true or false.")


def _edges(network: Network, keyword: str) -> "_Columns":
    place = partial(edge_place, network)
    return _Columns(network, keyword, network.edge_columns, network.conventions.edge_marks, place)


def edge_place(network: Network, edge: int) -> str:
    ends = (network.names[end[edge]].as_py() for end in (network.source, network.target))
    return f"{network.origin}, edge {edge} ({', '.join(ends)})"


class _Columns:
    """The columns of the edges or of the nodes, as the option `keyword` reads them."""

    def __init__(
        self,
        network: Network,
        keyword: str,
        columns: Mapping[str, pa.Array],
        marks: Mapping[str, str],
        place: Callable[[int], str],
    ) -> None:
        self._network, self._keyword, self._marks = network, keyword, marks
        self._of_edges = keyword != "node_capacity"
        self._count = network.edge_count if self._of_edges else network.node_count
        own = [network.conventions.capacity_column or "capacity", "capacity"] * self._of_edges
        self._capacity = dict.fromkeys(own)  # the names by which the capacity itself goes
        columns = {name: cells for name, cells in columns.items() if name not in self._capacity}
        if keyword in ("price", "ceiling", "module"):  # as in `capacity * 2`
            text = network.capacities.text("inf")
            columns |= dict.fromkeys(self._capacity, text)
        self._table = Table(network.origin, list(columns), iter(()))
        self._rows = Rows([*columns.values(), pa.nulls(self._count)], place)

    def read(
        self,
        given: str,
        default: str | None,
        per_unit: bool | None = False,
        blank_factor: str | None = None,
    ) -> Taken:
        """The numbers in the capacities' unit, or `per_unit` of that, or if that is None as given.

        A blank is the `default`.
        """
        along = tuple(self._completed(term, blank_factor) for term in self._parsed(given))
        against, conventions = along, self._network.conventions
        if self._of_edges and not conventions.as_written:
            against = tuple(map(self._way_back, along))
        is_back = self._runs_back() if against != along else np.zeros(self._count, np.bool_)
        is_void = np.zeros(self._count, np.bool_)
        if default is None or against != along:
            is_void = np.where(is_back, self._void(against), self._void(along))
        numbers, notes = self._product(along, ~is_back & ~is_void, default, per_unit)
        if is_back.any():
            back, more = self._product(against, is_back & ~is_void, default, per_unit)
            numbers = back.where(is_back, numbers)
            words = in_words(against, self._table.header)
            notes += [*more, f"Arcs back along their rows take {flag(self._keyword)} from {words}."]
        if default is not None:
            numbers = constant(self._keyword, default).numbers.where(is_void, numbers)
        notes += self._two_way_notes(along, against)
        titles = {term.text for term in along if term.columns}
        needed = {"twin_of", conventions.reversed_by or "", *(t.text for t in along + against)}
        nominal = bool(titles) and titles.isdisjoint([*conventions.derating, *self._capacity])
        return Taken(numbers.rounded(MOST_DECIMALS), notes, nominal, needed)

    def fitted(self, given: str, taken: Taken, places: int) -> Taken:
        """The numbers in 64 bits, rounded down to so many places, or fewer if they are large."""
        numbers = taken.numbers.rounded(places)
        while numbers.total() >= CAPACITY_LIMIT:
            if not numbers.decimals:
                row = int(numbers.units.argmax())
                raise self.error(given, row, "is too large. Use a larger unit.")
            numbers = numbers.rounded(numbers.decimals - 1)
        notes = taken.notes
        if numbers.decimals < taken.numbers.decimals and self._keyword != "length":
            what = {"cost": "Costs", "metric": "Metrics"}.get(self._keyword, "Node capacities")
            notes = [*notes, rounding_note(numbers.decimals, what=what)]
        numbers = Numbers(numbers.units.astype(np.int64), numbers.decimals)
        return taken._replace(numbers=numbers, notes=notes)

    def error(self, given: str, row: int, text: str) -> InputError:
        if any(term.columns for term in self._parsed(given)):
            return self._rows.error(row, f"{given} {text}")
        return InputError(f"{flag(self._keyword)} {text}")

    def _parsed(self, given: str) -> list[Term]:
        return parse_formula(self._table.origin, self._table.header, given, self._unknown)

    def _unknown(self, name: str) -> str:
        names, option = self._table.header, flag(self._keyword)
        if matching([*self._capacity], name):
            return (
                f"{name!r} was taken as the capacity, so {option} cannot have it. If the edges "
                f"have no limit, pass {flag('capacity', 'inf')}. Otherwise give "
                f"{flag('capacity')} another column or a number, or copy this one under a new name."
            )
        lack = "edges have no other" if self._of_edges else "nodes have no"
        add = "Add it to the file" if self._of_edges else f"Add a table with {flag('nodes')}"
        way_on = f"Choose from {listing(names)}" if names else add
        return f"the {lack} column {name!r}. {way_on}, or give {option} one number for all."

    def _completed(self, term: Term, blank: str | None) -> Term:
        conventions = self._network.conventions
        if term.text in self._capacity:
            return term._replace(mark=DecimalMark(), heading=conventions.unit)
        mark = self._marks.get(term.text, POINT_USUAL)
        return term._replace(
            blank=blank,
            zero_is_unlimited=self._of_edges and term.text in conventions.zero_is_unlimited,
            mark=DecimalMark(mark if mark in ".," else None, usual=mark != UNKNOWN_MARK),
        )

    def _way_back(self, term: Term) -> Term:
        if term.column is None or term.text in self._capacity:
            return term
        back = mirrored(term, key_of(term.text), self._table.header, REVERSE, AB_TO_BA)
        return term if back == term else self._completed(back, term.blank)

    def _runs_back(self) -> BoolArray:
        """The edges that lead from their row's target to its source."""
        columns, reversed_by = self._network.edge_columns, self._network.conventions.reversed_by
        is_back = np.zeros(self._count, np.bool_)
        for name, pattern in ("twin_of", "."), (reversed_by, _CLOSED_FORWARDS):
            if name is not None and name in columns:
                is_back |= flags_of(pc.match_substring_regex(text_of(columns[name]), pattern))
        return is_back

    def _void(self, formula: Formula) -> BoolArray:
        """The shut edges that have a blank in the formula, or pgRouting's -1 for no such arc."""
        is_void = np.zeros(self._count, np.bool_)
        for column in (
            term.column for term in formula if term.column is not None and not term.blank
        ):
            cells = text_of(self._rows.columns[column])
            is_void |= say_nothing(cells) | flags_of(pc.match_substring_regex(cells, _NEGATIVE))
        return np.asarray(is_void & (self._network.capacity == 0))

    def _product(
        self, formula: Formula, live: BoolArray, default: str | None, per_unit: bool | None
    ) -> tuple[Numbers, list[str]]:
        product = Product(self._table, formula, self._keyword, default)
        numbers = product.read(self._rows, live, LONGEST_NUMBER).numbers
        wanted, what = self._network.conventions.unit, f"{flag(self._keyword)} is"
        if per_unit is None:
            return numbers, product.notes()
        if not per_unit:
            numbers, notes = converted(numbers, product.unit, wanted, what)
            return numbers, product.notes() + notes
        headings = [product.unit or "", *(term.text for term in formula)]
        per = next(filter(None, map(unit_per, headings)), None)
        if (factor := conversion(wanted, per)) in (None, 1):
            return numbers, product.notes()
        note = f"{what} for one {per}, and is converted to the capacities' {wanted}."
        return numbers.times(one_number(factor)), [*product.notes(), note]

    def _two_way_notes(self, along: Formula, against: Formula) -> list[str]:
        differs = np.zeros(self._count, np.bool_)
        for pair in (pair for pair in zip(along, against, strict=True) if pair[0] != pair[1]):
            one, other = (text_of(self._rows.columns[term.columns[0]]) for term in pair)
            differs |= flags_of(pc.not_equal(one, other)) & (self._network.source_side == NO_SIDE)
        if not differs.any():
            return []
        one, other = (in_words(formula, self._table.header) for formula in (along, against))
        return [
            f"A two-way edge takes {one} both ways, though {other} differs on {differs.sum():,}. "
            f"To give each way its own, and its own capacity, pass {flag('duplex', True)}."
        ]
