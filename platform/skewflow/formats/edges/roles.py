"""The record of how a table of edges was read: the role of each column, and the table's layout.

A schedule compares the roles from one tick to the next, and a delta needs the layout. Formats 1
and 2 recorded neither, so their roles are taken from the note that says how a table was read.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from skewflow.network.batches import Kind
from skewflow.network.conventions import Conventions

NOTHING = "nothing"
QUOTED = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""

# The options that say what a table's cells mean, whatever file holds them.
_MEANING = (
    *("kind", "source", "target", "capacity", "default_capacity", "decimals", "where"),
    *("direction", "duplex", "names"),
)
_HEADLINE = re.compile(
    rf"""Read\ (?:(?P<part>\S+)\ )?as\ [^:]+:
    (?:\ source(?:\ from\ (?P<source>{QUOTED}))?,)?
    (?:\ target(?:\ from\ (?P<target>{QUOTED}))?,)?
    \ capacity(?:\ from)?\ ?(?P<capacity>(?:{QUOTED}|[^,;'"])*?)
    (?:\ for\ every\ edge)?(?P<rest>[,;].*|\.)""",
    re.VERBOSE,
)


class TableLayout(NamedTuple):
    """All that it takes to write a network's edges as the table that they were read from.

    For each column of the `header`, `kept_as` has the name of the edges' column that holds it, or
    one of the `RESERVED` names, or None. `comments` are the lines that showed the producer. The
    other fields are those of `Content`, `Table` and `Producer`.
    """

    header: Sequence[str]
    kept_as: Sequence[str | None]
    options: Mapping[str, Any]
    title: str = "a table"
    named: bool = True
    kind: Kind | None = None
    producer: str | None = None
    comments: Sequence[str] = ()
    prefixes: Sequence[str] | None = None
    unit_of_cells: str | None = None


def meaning_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in _MEANING if options.get(name) is not None}


def of_part(part: str | None, roles: Mapping[str, str]) -> dict[str, str]:
    """The roles, told apart from those of a folder's other tables."""
    return {f"{role} in {part}" if part else role: words for role, words in roles.items()}


def roles_of(conventions: Conventions) -> dict[str, str]:
    """A network's roles, with its unit as one more."""
    return {**conventions.roles, "unit": conventions.unit or NOTHING}


def recorded_roles(source: Mapping[str, Any]) -> dict[str, str]:
    """The roles in the catalogue's record of a source, as far as that shows them."""
    if (conventions := Conventions.of_version(source)).roles:
        return roles_of(conventions)
    # Format 1 said no more of a graph file whose capacities had the usual heading.
    notes = (re.sub(r"^(Read as [^:]+)\.$", r"\1: capacity.", note) for note in source["notes"])
    headlines = filter(None, map(_HEADLINE.fullmatch, notes))
    return {role: words for found in headlines for role, words in _noted_roles(found).items()}


def changed_roles(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    """In words, each role that both know and that another column has taken over."""
    return [
        f"the {role} was {words} and is now {after[role]}"
        for role, words in before.items()
        if after.get(role, words).casefold() != words.casefold()
    ]


def _noted_roles(headline: re.Match[str]) -> dict[str, str]:
    roles = {end: headline[end] or repr(end) for end in ("source", "target")}
    capacity, rest = headline["capacity"], headline["rest"]
    if not capacity or capacity.startswith("times"):  # Format 1 left out the usual heading.
        capacity = f"'capacity' {capacity}".strip()
    if not capacity[0].isalpha():  # as are the words for what a format counts
        roles["capacity"] = capacity
    if found := re.search(rf"direction from ({QUOTED}(?: and {QUOTED})?)", rest):
        roles["direction"] = found[1]
    elif found := re.fullmatch(r", ([^,]+), ([^,]+)\.", rest):
        roles["direction"] = f"{found[1]!r} and {found[2]!r}"
    elif "nothing gives" in rest or (rest == "." and "as CSV: " in headline[0]):
        roles["direction"] = NOTHING
    return of_part(headline["part"], roles)
