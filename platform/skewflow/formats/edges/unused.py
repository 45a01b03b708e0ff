"""Saying which columns were not used, and warning of those that may bear on the answer."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import pyarrow.compute as pc

from skewflow.errors import flag
from skewflow.formats.edges.directions import ALONG, BOTH, ways_by_word
from skewflow.formats.edges.producers import Producer, is_like
from skewflow.formats.edges.states import where_flags
from skewflow.formats.limits import LONGEST_NAME
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import shown, sizes_of, text_of
from skewflow.formats.tables.headers import key_of, listed
from skewflow.formats.tables.margins import UNIT_KEYS
from skewflow.formats.tables.products import Formula
from skewflow.formats.tables.table import Rows
from skewflow.formats.tables.units import base_unit
from skewflow.formats.tables.words import NO, YES

_MOST_VALUES = 8
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")
ON = (
    "active|activated|aktiv|in ?service|in use|enabled|available|operational|operating|online|"
    "energi[sz]ed|lit|is up|exists|built|usable"
)
OFF = (
    "inactive|out ?of ?service|disabled|unavailable|offline|outage|failed|faulty|blocked|planned|"
    "under construction|decommissioned|retired|deleted|is down"
)
_STATE = f"{ON}|{OFF}|status|state|closed|open|modes|allowed us(es)?|access|tsysset"


class Unused(NamedTuple):
    """A column that was not used, with its first few different `values`, and how the rest was read.

    `capacity` is the formula as an option would give it. `way` is `ALONG` or `BOTH`, if all edges
    are so.
    """

    title: str
    values: Sequence[str]
    capacity: str
    way: int | None
    options: ReadOptions

    @property
    def words(self) -> set[str]:
        return {value.lower() for value in self.values}

    @property
    def has_amounts(self) -> bool:
        return any(re.match(r"\W*\d", value) for value in self.values)

    def is_called(self, pattern: str) -> bool:
        return has_words(self.title, pattern)


def has_words(title: str, pattern: str) -> bool:
    """Whether `pattern` matches whole words of a title, such as `in service` in `isInService`."""
    words = " ".join(_WORD.findall(title[:LONGEST_NAME])).lower()
    return bool(re.search(rf"\b({pattern})\b", words))


def _of_state(column: Unused) -> str | None:
    on, off = (NO, YES) if column.is_called(OFF) else (YES, NO)
    is_switch = column.is_called(f"{ON}|{OFF}") and column.words <= {*YES, *NO, ""}
    if not column.words & off and (is_switch or len(column.values) == 1):
        return None
    kept = [value for value in column.values if is_switch and value.lower() in {*on, ""}]
    flags = where_flags([f"{column.title}={value}" for value in kept or ["VALUE"]])
    values = ", ".join(map(shown, column.values[: _MOST_VALUES - 1]))
    more = " and others" if len(column.values) >= _MOST_VALUES else ""
    return f"It holds {values}{more}. If only some of these edges are in use, pass {flags}."


def _of_direction(column: Unused) -> str | None:
    ways = {ways_by_word(column.title).get(word, word) for word in column.words - {""}}
    if ways == {column.way}:
        return None
    mend = "" if all(isinstance(way, int) for way in ways) else "write yes, no or -1 in it, and "
    flags = flag("direction", column.title)
    flags += f" in place of {flag('kind')}" if column.options.kind else ""
    return f"If it says which edges are one-way, {mend}pass {flags}."


def _of_opposite(column: Unused) -> str | None:
    advice = "If it holds from target to source, call the columns capacity and reverse_capacity."
    return advice if column.has_amounts else None


def _of_factor(column: Unused) -> str | None:
    if not column.has_amounts or column.words <= {"1", "1.0", ""}:
        return None
    share = " * 0.01" if column.is_called("percent|pct") or "%" in column.title else ""
    product = f"{column.capacity} * {column.title}{share}"
    return f"If it multiplies the capacity, pass {flag('capacity', product)}."


def _of_losses(column: Unused) -> str | None:
    advice = _of_factor(column) if column.is_called("efficiency$") else ""
    if advice is None or column.words <= {"0", "0.0", ""}:
        return None
    return f"Losses are left out: a path carries one amount all the way. {advice}".strip()


def _of_units(column: Unused) -> str | None:
    if len(column.words - {""}) < 2:
        return None
    if not all(map(base_unit, filter(None, column.values))):
        return "If those are the capacities' units, they differ. Convert them to one."
    product = f"{column.capacity} * {column.title}"
    return f"If those are the capacities' units, pass {flag('capacity', product)}."


def _of_rival(column: Unused) -> str | None:
    if not column.has_amounts or column.words <= {"0", "0.0", ""}:
        return None
    return f"If it is the capacity, pass {flag('capacity', column.title)}."


_CAPACITY = (
    r"cap|capacit\w*|kapazit\w*|bw|bandwidth|rating|rate|throughput|[kmgt]bps|mva|[sp] nom|ampacity"
    r"|link ?speed|(?<!speed )limit|max ?flow"
)
_OPPOSITE = r"reverse|rev|back\w*|ba|opposite|return"
_SUSPECTS: dict[str, Callable[[Unused], str | None]] = {
    rf"({_OPPOSITE}) ({_CAPACITY})|({_CAPACITY}) ({_OPPOSITE})": _of_opposite,
    r"one ?way|two ?way|both ?ways|(bi|uni) ?dir\w*|(un)?directed|directions?|directional|dir"
    r"|duplex|reversible": _of_direction,
    _STATE: _of_state,
    r"efficiency|loss|losses": _of_losses,
    r"parallel|circuits|lanes|fib(re|er)s|channels|wavelengths|lambdas|cables|multiplicity|quantity"
    r"|qty|df|derat\w*|max pu|max loading|capacity factor": _of_factor,
}


class UnusedColumns:
    """Watches a table's columns that gave no end, capacity, direction or state."""

    def __init__(
        self,
        header: Sequence[str],
        used: Collection[int | None],
        producer: Producer,
        formula: Formula,
        options: ReadOptions,
    ) -> None:
        self._header, self._producer, self._formula = header, producer, formula
        self._options = options
        self._unused = [i for i, title in enumerate(header) if title and i not in used]
        self._filled: set[int] = set()
        self._advisers = {i: adviser for i in self._unused if (adviser := self._adviser(header[i]))}
        self._values: dict[int, dict[str, None]] = {column: {} for column in self._advisers}

    def watch(self, rows: Rows) -> None:
        for column in self._unused:
            if column not in self._filled and sizes_of(text_of(rows.columns[column])).any():
                self._filled.add(column)
        for column, values in self._values.items():
            if len(values) < _MOST_VALUES:
                found = pc.unique(text_of(rows.columns[column]))[:_MOST_VALUES]
                values |= dict.fromkeys(found.to_pylist())

    def notes(self, one_way: int, two_way: int) -> Iterator[str]:
        """A note for each suspect, and one for all the rest. Blank columns go unmentioned."""
        way = None if one_way and two_way else ALONG if one_way else BOTH
        capacity, rest = " * ".join(term.text for term in self._formula), []
        for column in sorted(self._filled):
            title, adviser = self._header[column], self._advisers.get(column)
            unused = Unused(title, [*self._values.get(column, ())], capacity, way, self._options)
            if adviser and (advice := adviser(unused)):
                yield f"{shown(title)} is not used. {advice}"
            else:
                rest.append(title)
        if rest:
            yield f"Not used for capacity or direction: {listed(rest)}."

    def _adviser(self, title: str) -> Callable[[Unused], str | None] | None:
        key, producer = key_of(title), self._producer
        for pattern, text in producer.omissions.items():
            if is_like(key, pattern):
                return lambda column: None if column.words <= {*NO, ""} else text
        if is_like(key, producer.harmless):
            return None
        if is_like(key, producer.sorts):
            return _of_state
        first = self._formula[0]
        own = key_of(first.text) if first.column is not None else ""
        if key.removeprefix(own) in UNIT_KEYS:
            return _of_units
        for pattern, adviser in _SUSPECTS.items():
            if has_words(title, pattern):
                return adviser
        # If the caller chose the capacity, others are no surprise, unless they are called after it.
        is_rival = self._options.capacity is None and has_words(title, _CAPACITY)
        return _of_rival if is_rival or (len(own) > 2 and key.startswith(own)) else None
