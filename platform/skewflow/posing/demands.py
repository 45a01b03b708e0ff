"""A table of demands matched to a network: its terminals, and each pair's whole demand."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.formats.demands.assembly import too_large
from skewflow.formats.tables.units import conversion, converted
from skewflow.network.amounts import decimal_text, to_decimal
from skewflow.network.demands import DemandTable
from skewflow.network.exact import Numbers, fewest_decimals
from skewflow.network.network import Network, names_of, node_numbers
from skewflow.network.spelling import listing
from skewflow.posing.options import Groups
from skewflow.posing.terminals import ResolvedTerminals
from skewflow_solver import CAPACITY_LIMIT, INNER, UNLIMITED, BoolArray, Int32Array

ORDERED_KINDS = ("directed", "mixed")


@dataclass(frozen=True, eq=False)
class PairDemands:
    """Each pair of terminals once, by number and in order, with its demand.

    Unless the network is directed or mixed, `source[k] < target[k]`, and the demand is that of both
    directions together. `notes` say how the table was read and matched.
    """

    source: Int32Array
    target: Int32Array
    amounts: Numbers
    notes: tuple[str, ...] = ()

    @property
    def digest(self) -> str:
        """A hash of the pairs and their demands. Catalogues hold it, so it must never change."""
        units, decimals = self.amounts
        content = np.concatenate([[decimals], self.source, self.target, units]).astype("<i8")
        return hashlib.sha256(content.tobytes()).hexdigest()

    @property
    def total(self) -> Decimal:
        """The sum of the demands, which may be infinite."""
        if UNLIMITED in self.amounts.units:
            return Decimal("Infinity")
        return to_decimal(self.amounts.total(), 10**self.amounts.decimals)

    def chosen(self, pairs: BoolArray) -> "PairDemands":
        amounts = Numbers(self.amounts.units[pairs], self.amounts.decimals)
        return replace(self, source=self.source[pairs], target=self.target[pairs], amounts=amounts)


def are_ordered(network: Network) -> bool:
    """Whether a demand's two directions are different pairs."""
    return network.kind in ORDERED_KINDS


def nodes_named(network: Network, table: DemandTable, groups: Groups) -> Groups:
    """The nodes that each of the table's names means: a zone's, one of the `groups`, or a node.

    A name that means none is an error, unless it has no demand.
    """
    zones = _zones(network) if table.are_zones else {}
    nodes = network.directory.numbers(table.names)
    own, has_demand = names_of(network, nodes.clip(0)), _has_demand(table)
    named = {}
    for place, name in enumerate(table.names):
        node = (own[place],) if nodes[place] >= 0 else None
        if members := zones.get(name) if zones else groups.get(name, node):
            named[name] = members
        elif has_demand[place]:
            raise _unknown(network, name, table.places[place], zones)
    return named


def as_terminals(named: Groups) -> Groups:
    """A terminal for each name. Of two names for the same nodes, the first stands for both."""
    first: dict[tuple[str, ...], str] = {}
    for name, nodes in named.items():
        first.setdefault(nodes, name)
    return {name: nodes for nodes, name in first.items()}


def pair_demands(
    network: Network,
    table: DemandTable,
    named: Groups,
    terminals: ResolvedTerminals,
    ordered: bool = False,
) -> PairDemands:
    """Add up the table's rows by pair. Those that join no two terminals are left out.

    If they are to be `ordered`, a pair's two directions stay apart in any kind of network.
    """
    members = [named.get(name, ()) for name in table.names]
    owners = iter(
        terminals.by_node[node_numbers(network, [n for m in members for n in m])].tolist()
    )
    shared = [{next(owners) for _ in nodes} for nodes in members]
    terminal = np.array([min(each) if len(each) == 1 else INNER for each in shared], np.int64)
    source, target = terminal[table.source], terminal[table.target]
    outside = (source == INNER) | (target == INNER)
    within = ~outside & (source == target)
    notes = (*table.notes, *_left_out(table, outside, within))
    kept = ~outside & ~within
    if not (ordered or are_ordered(network)):
        source, target = np.minimum(source, target), np.maximum(source, target)
    count, (rows, decimals) = len(terminals.names), table.amounts
    pairs, place = np.unique((source * count + target)[kept], return_inverse=True)
    units = np.zeros(len(pairs), np.int64)
    np.add.at(units, place, rows[kept])
    units[place[rows[kept] == UNLIMITED]] = UNLIMITED
    source, target = np.divmod(pairs, count)
    amounts = fewest_decimals(units, decimals)
    return PairDemands(source.astype(np.int32), target.astype(np.int32), amounts, notes)


def in_unit(table: DemandTable, unit: str | None, factor: str | None) -> DemandTable:
    """The demands in the capacities' `unit`, unless their `factor` has converted them already."""
    if factor is not None and conversion(table.unit, unit) == Fraction(factor) != 1:
        note = f"{flag('demand_factor')} converts the demands from {table.unit} to {unit}."
        return replace(table, notes=(*table.notes, note))
    amounts, notes = converted(table.amounts, table.unit, unit, "The demands are")
    if amounts.total() >= CAPACITY_LIMIT:
        raise too_large(table.origin)
    amounts = Numbers(amounts.units.astype(np.int64), amounts.decimals)
    return replace(table, amounts=amounts, notes=(*table.notes, *notes))


def refuse_unlimited(table: DemandTable, reason: str) -> None:
    """For a question whose demands must be finite. `reason` says why, and how to go on."""
    if (rows := np.flatnonzero(table.amounts.units == UNLIMITED)).size:
        source, target = (table.names[end[rows[0]]] for end in (table.source, table.target))
        raise InputError(
            f"{table.origin}: the demand from {source!r} to {target!r} is unlimited, so {reason}"
        )


def _has_demand(table: DemandTable) -> BoolArray:
    has_demand = np.zeros(len(table.names), np.bool_)
    has_demand[table.source] = has_demand[table.target] = True
    return has_demand


def _zones(network: Network) -> Groups:
    """Each zone's nodes: its centroid, whose id is the zone's, or else all that lie in it."""
    if (cells := network.node_columns.get("zone_id")) is None:
        return {}
    zones: dict[str, list[str]] = {}
    for node, zone in zip(network.names.to_pylist(), cells.to_pylist(), strict=True):
        if zone:
            zones.setdefault(zone.removesuffix(".0"), []).append(node)
    return {zone: (zone,) if zone in nodes else tuple(nodes) for zone, nodes in zones.items()}


def _unknown(network: Network, name: str, place: str, zones: Groups) -> InputError:
    if zones:
        return InputError(
            f"{place}: no node has the zone_id {name!r}. Give one that zone, or delete the row. "
            f"The zones are {listing(list(zones))}."
        )
    return InputError(f"{place}: {network.directory.fault(name)} Correct the name, or delete it.")


def _left_out(table: DemandTable, outside: BoolArray, within: BoolArray) -> Iterator[str]:
    for rows, which in (outside, "with an end that is no terminal"), (within, "within a terminal"):
        if rows.any():
            amounts = Numbers(table.amounts.units[rows], table.amounts.decimals)
            total = decimal_text(amounts.total(), 10**amounts.decimals)
            total = "inf" if UNLIMITED in amounts.units else total
            yield f"Demands {which} are left out: {rows.sum():,}, for {total} in all."
