"""One table of demands from a reader's parts, by rules that hold for every format."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
import pyarrow as pa

from skewflow.errors import InputError
from skewflow.formats.demands.parts import Found, Place
from skewflow.formats.limits import MOST_DECIMALS
from skewflow.network.demands import DemandTable, Each
from skewflow.network.exact import Numbers, fewest_decimals
from skewflow.network.numbering import Numbering
from skewflow_solver import CAPACITY_LIMIT, BoolArray, Int32Array, Int64Array

_DIGITS = 15  # as many as a float is sure to keep


def assemble(found: Found, factor: Numbers, round_up: bool) -> DemandTable:
    """The demands above zero between different names, each multiplied by the `factor`."""
    origin, parts = found.origin, found.parts
    if not any(part.amounts.units.any() for part in parts):
        raise InputError(f"{origin}: no demand is above zero. Check that it is the right table.")
    numbering = Numbering()
    for part in parts:
        numbering.add(part.names)
    names, numbers = numbering.finish()
    numbers_by_part = np.split(
        numbers, np.cumsum([len(part.names) for part in parts[:-1]], dtype=int)
    )
    sources, targets, amounts, loops = [], [], [], 0
    for part, own in zip(parts, numbers_by_part, strict=True):
        sources.append(own[part.source])
        targets.append(own[part.target])
        units, is_loop = part.amounts.units, sources[-1] == targets[-1]
        loops += int(np.count_nonzero(units[is_loop]))
        amounts.append(Numbers(np.where(is_loop, 0, units), part.amounts.decimals).times(factor))
    if not any(each.units.any() for each in amounts):
        raise InputError(
            f"{origin}: no demand between two different nodes is above zero. "
            "Check that it is the right table."
        )
    (units, decimals), rounding = _fitted(origin, amounts, round_up)
    kept = units != 0
    source, target = np.concatenate(sources), np.concatenate(targets)
    left_out = f"Demands from a node to itself are left out: {loops:,}."
    return DemandTable(
        origin,
        names.to_pylist(),
        _places(found, len(names), numbers, (source, target), kept),
        source[kept],
        target[kept],
        Numbers(units[kept], decimals),
        found.are_zones,
        (*found.notes, *[left_out] * bool(loops), *rounding),
        found.unit,
        found.column,
        _each(found, kept),
    )


def _each(found: Found, kept: BoolArray) -> Each | None:
    if found.each is None:
        return None
    cells = pa.concat_arrays([part.tables for part in found.parts]).dictionary_encode()
    return Each(found.each, cells.dictionary.to_pylist(), cells.indices.to_numpy()[kept])


def _places(
    found: Found, count: int, mentions: Int32Array, ends: Sequence[Int32Array], kept: BoolArray
) -> list[str]:
    """For each of `count` names, where its first `kept` row is, or else its first mention."""
    row_place = _joined([(len(part.source), part.row_place) for part in found.parts])
    name_place = _joined([(len(part.names), part.name_place) for part in found.parts])
    first_row, first_mention = np.full(count, len(kept)), np.full(count, len(mentions))
    for end in ends:
        np.minimum.at(first_row, end[kept], np.flatnonzero(kept))
    np.minimum.at(first_mention, mentions, np.arange(len(mentions)))
    return [
        row_place(row) if row < len(kept) else name_place(mention)
        for row, mention in zip(first_row.tolist(), first_mention.tolist(), strict=True)
    ]


def _joined(runs: Sequence[tuple[int, Place]]) -> Place:
    """The places of items that are numbered through several runs, each a length and its places."""
    starts = list(accumulate((length for length, _ in runs), initial=0))

    def place(item: int) -> str:
        run = bisect_right(starts, item) - 1
        return runs[run][1](item - starts[run])

    return place


def _fitted(origin: str, batches: Sequence[Numbers], up: bool) -> tuple[Numbers, list[str]]:
    """All the amounts in one column, and a note if they had to be rounded, `up` or down.

    They keep as many decimal places as leave their total within 15 digits. Each batch must have no
    more places than it needs.
    """
    finest = max(batch.decimals for batch in batches)
    total = sum(batch.total() * 10 ** (finest - batch.decimals) for batch in batches)
    if total >= CAPACITY_LIMIT * 10**finest:
        raise too_large(origin)
    excess = max(len(str(total)) - _DIGITS, 0)
    places = min(max(finest - excess, 0), MOST_DECIMALS)
    amounts = fewest_decimals(
        np.concatenate([_rounded(each, places, up) for each in batches]), places
    )
    if amounts.total() >= CAPACITY_LIMIT:
        raise too_large(origin)
    if not amounts.units.any():
        raise InputError(
            f"{origin}: every demand is 0 at the limit of {MOST_DECIMALS} decimal places. "
            "Use a smaller unit."
        )
    if places == finest:
        return amounts, []
    note = (
        f"Demands are rounded {'up' if up else 'down'} to {places} decimal "
        f"place{'s' * (places != 1)}, to keep their total within {_DIGITS} digits."
    )
    lost = sum(np.count_nonzero(each.units) for each in batches) - np.count_nonzero(amounts.units)
    return amounts, [f"{note} Those that become 0 are left out: {lost:,}." if lost else note]


def _rounded(numbers: Numbers, places: int, up: bool) -> Int64Array:
    """The units at so many places."""
    lower = numbers.rounded(places)
    units = lower.finer(places).astype(np.int64)
    return units + (lower.finer(numbers.decimals) != numbers.units) if up else units


def too_large(origin: str) -> InputError:
    return InputError(
        f"{origin}: the demands are too large: their total passes the limit of 2^62. "
        "Use a larger unit, and write inf for a demand with no limit."
    )
