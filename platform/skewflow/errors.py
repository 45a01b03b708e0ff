"""The errors that skewflow raises on purpose. Each message says where, what and how to go on."""

import re
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# The notes that any network may have, and that explain no refusal.
_ROUTINE = re.compile(
    r"^(\S+: )?(Read |Took the sheet|Not used for|Nodes are desc|Every node is|This is a trans)"
)

_LEAD = "Notes on the reading:"

_in_shell = False


class SkewflowError(Exception):
    """Something failed that is not the caller's mistake. The command exits with status 1."""


class InputError(SkewflowError, ValueError):
    """The input or the call is wrong. The command exits with status 2."""


@contextmanager
def called_from_shell(in_shell: bool = True) -> Iterator[None]:
    """Within the block, messages from any thread name flags in place of Python's keywords."""
    global _in_shell
    before, _in_shell = _in_shell, in_shell
    try:
        yield
    finally:
        _in_shell = before


def in_shell() -> bool:
    return _in_shell


def flag(keyword: str, value: object = None) -> str:
    """An option as the caller would write it, for a message: `--kind directed` or `kind=...`."""
    if not _in_shell:
        return f"`{keyword}`" if value is None else f"{keyword}={value!r}"
    name = ("--no-" if value is False else "--") + keyword.replace("_", "-")
    return name if value is None or isinstance(value, bool) else f"{name} {shlex.quote(str(value))}"


@contextmanager
def explained_by(notes: Iterable[str]) -> Iterator[None]:
    """End a refusal from the block with the notes on reading that may be its cause."""
    try:
        yield
    except InputError as error:
        if causes := [n for n in notes if not _ROUTINE.search(n) and n not in str(error)]:
            lead = [] if _LEAD in str(error) else [_LEAD]
            error.args = (" ".join([str(error), *lead, *causes]),)
        raise
