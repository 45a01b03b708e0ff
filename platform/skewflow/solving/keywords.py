"""The keyword arguments that the library's entry points share, and what they become."""

from collections import Counter
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

from skewflow.errors import InputError
from skewflow.formats import ReadKeywords, ReadOptions, read_terminals
from skewflow.network.names import node_name
from skewflow.solving.options import Method, SolveOptions

Terminals = Iterable[Any] | Mapping[Any, Iterable[Any]]


class Keywords(ReadKeywords, total=False):
    """How to read a network and how to solve it. Each is the command-line flag of that name."""

    terminals_file: str | PathLike[str] | None
    integer: bool
    time_limit: float
    method: Method
    shorten: bool | None
    length: str | None
    value_only: bool


def read_options(keywords: Mapping[str, Any]) -> ReadOptions:
    """The options for `ReadKeywords`, whose numbers and paths become text."""
    return ReadOptions(**keywords)


def split_keywords(
    terminals: Terminals | None, keywords: Keywords
) -> tuple[ReadOptions, SolveOptions]:
    given: dict[str, Any] = {key: value for key, value in keywords.items() if value is not None}
    if unknown := given.keys() - Keywords.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if "terminals_file" in given:
        if terminals is not None:
            raise InputError("Give --terminals or --terminals-file, not both.")
        terminals = read_terminals(given.pop("terminals_file"))
    reading = {key: given.pop(key) for key in ReadKeywords.__optional_keys__ & given.keys()}
    groups = None if terminals is None else _groups(terminals)
    return read_options(reading), SolveOptions(terminals=groups, **given)


def _groups(terminals: Terminals) -> dict[str, tuple[str, ...]]:
    if isinstance(terminals, str):
        raise InputError(f"terminals is the text {terminals!r}. Give a list of nodes.")
    if isinstance(terminals, Mapping):
        groups = [(node_name(name), _members(name, nodes)) for name, nodes in terminals.items()]
    else:
        groups = [(name, (name,)) for name in map(node_name, terminals)]
    for name, count in Counter(name for name, _ in groups).items():
        if count > 1:
            raise InputError(f"The terminal {name!r} is listed twice. List each terminal once.")
    return dict(groups)


def _members(terminal: object, nodes: Iterable[Any]) -> tuple[str, ...]:
    if isinstance(nodes, str) or not isinstance(nodes, Iterable):
        raise InputError(f"The terminal {terminal!r} is given {nodes!r}. Give a list of nodes.")
    if members := tuple(dict.fromkeys(map(node_name, nodes))):
        return members
    raise InputError(f"The terminal {terminal!r} has no nodes. Give it one, or leave it out.")
